"""One of slabscope's own pages as a tree."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

_VOID = frozenset({"br", "meta", "hr", "img"})
# Users' text is escaped in a page, so it can neither open nor close one of these.
_SVG = re.compile(r"<svg\b.*?</svg>", re.DOTALL)


@dataclass
class Element:
    tag: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: "list[Element | str]" = field(default_factory=list)
    source: str = ""
    """Of an SVG, which is not taken apart."""

    @property
    def classes(self) -> set[str]:
        return set(self.attributes.get("class", "").split())

    @property
    def elements(self) -> "list[Element]":
        return [each for each in self.children if isinstance(each, Element)]

    @property
    def text(self) -> str:
        return "".join(each if isinstance(each, str) else each.text for each in self.children)

    def all(self, tag: str) -> "list[Element]":
        return [found for each in self.elements for found in ([each] if each.tag == tag else each.all(tag))]


def parsed(page: str) -> Element:
    parser = _Parser(_SVG.findall(page))
    parser.feed(_SVG.sub("<svg></svg>", page))
    parser.close()
    return parser.open[0]


class _Parser(HTMLParser):
    def __init__(self, drawings: list[str]) -> None:
        super().__init__()
        self.open, self._drawings = [Element("page")], iter(drawings)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = Element(tag, {name: value or "" for name, value in attrs})
        element.source = next(self._drawings) if tag == "svg" else ""
        self.open[-1].children.append(element)
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        if tag not in _VOID:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        self.open[-1].children.append(data)

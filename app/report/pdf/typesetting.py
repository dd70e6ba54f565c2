"""From the page's elements to pages. One that has no rule here is set as plain text, so nothing is lost."""

import io
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    KeepTogether,
    PageTemplate,
    Spacer,
    Table,
)

from app.report.pdf.lettering import RED, REGULAR, Look, font_for, paragraph, runs_of
from app.report.pdf.markup import Element, parsed
from app.report.pdf.pictures import picture
from app.report.pdf.tables import table
from app.report.rendering import FAINT, INK

_SIDE, _TOP, _FOOT = 15 * mm, 13 * mm, 19 * mm
_WIDTH = A4[0] - 2 * _SIDE
_GUTTER = 7 * mm
_BLUE = "#005A8D"
# By the record's status: the colour of a line, and that of the ground behind it.
_TONES = {"ok": (_BLUE, "#E9F3F9"), "warned": ("#8A4B00", "#FFE9B8"), "unusable": (RED, "#FDE3DC")}
# And by a verdict's tone.
_TONES |= {"good": ("#0B5D31", "#DFF3E6"), "warning": _TONES["warned"], "fault": _TONES["unusable"]}
_INLINE = frozenset({"span", "b", "strong", "em", "i", "code", "small", "br", "sub", "sup", "a"})
_LOOKS = {
    "h1": Look(16, bold=True),
    "h2": Look(9.8, _BLUE, bold=True),
    "h3": Look(8, FAINT),
    "kind": Look(9, FAINT),
    "origin": Look(8.5, align="right"),
    "caption": Look(7, FAINT),
    "reminder": Look(8, FAINT),
    "signature": Look(7, FAINT),
    "variation": Look(bold=True),
    "end": Look(8.5, bold=True, align="center"),
}
# ReportLab's fonts are shared by all threads.
_TYPESETTING = threading.Lock()


@dataclass(frozen=True)
class Footer:
    """What every page says, since one may be passed on without the rest."""

    title: str
    stamp: str
    numbering: Callable[[int, int], str]
    """From the page's number and the number of pages."""


def typeset(page: str, footer: Footer) -> bytes:
    tree, data = parsed(page), io.BytesIO()
    body = tree.all("body")[0]
    setter = _Setter(tree.all("style")[0].text, next(iter(body.classes & _TONES.keys())))

    class Numbered(Canvas):  # type: ignore[misc]
        """Each foot is a form that is filled in at the end, when the number of pages is known."""

        def showPage(self) -> None:
            self.doForm(f"foot{self.getPageNumber()}")
            super().showPage()

        def save(self) -> None:
            count = self.getPageNumber() - 1
            for number in range(1, count + 1):
                self.beginForm(f"foot{number}")
                _write_foot(self, footer, footer.numbering(number, count))
                self.endForm()
            super().save()

    with _TYPESETTING:
        font_for(" ")  # Registers the fonts.
        frame = Frame(_SIDE, _FOOT, _WIDTH, A4[1] - _TOP - _FOOT, 0, 0, 0, 0)
        document = BaseDocTemplate(
            data,
            pagesize=A4,
            pageTemplates=[PageTemplate(frames=[frame])],
            title=tree.all("title")[0].text,
            author="",
            subject="",
            creator="slabscope",
            initialFontName=REGULAR,
        )
        document.build(setter.inside(body, Look(), _WIDTH), canvasmaker=Numbered)
    return data.getvalue()


def _write_foot(canvas: Canvas, footer: Footer, numbering: str) -> None:
    for text, look, width, height in (
        (footer.stamp, Look(7, RED, bold=True, align="center"), _WIDTH, 13.5 * mm),
        (footer.title, Look(7, FAINT), 0.85 * _WIDTH, 9.5 * mm),
        (numbering, Look(7, FAINT, align="right"), _WIDTH, 9.5 * mm),
    ):
        line = paragraph([(text, look)], look)
        line.wrap(width, _FOOT)
        line.drawOn(canvas, _SIDE, height)


@dataclass(frozen=True)
class _Setter:
    style_sheet: str
    status: str

    def inside(self, element: Element, look: Look, width: float) -> list[Flowable]:
        flow: list[Flowable] = []
        for inline, group in groupby(element.children, lambda x: isinstance(x, str) or x.tag in _INLINE):
            parts = list(group)
            if not inline:
                flow += [
                    each for x in parts if isinstance(x, Element) for each in self._block(x, look, width)
                ]
            elif any(text.strip() for text, _ in runs_of(parts, look)):
                flow.append(paragraph(runs_of(parts, look), look, before=2.5))
        return flow

    def _block(self, element: Element, look: Look, width: float) -> list[Flowable]:
        tag, classes = element.tag, element.classes
        look = next((_LOOKS[name] for name in (*sorted(classes), tag) if name in _LOOKS), look)
        tone, tint = _TONES[self.status]
        if tag == "svg":
            return [picture(element.source, self.style_sheet, width)]
        if tag == "table":
            return [*table(element, look, width)]
        if tag in ("ol", "ul"):
            return [self._list(element, look, width)] if element.elements else []
        if tag == "section":
            flow = self.inside(element, look, width)
            start: list[Flowable] = [Spacer(0, 2.5 * mm)]
            return (
                [*start, CondPageBreak(25 * mm), *flow] if "long" in classes else [KeepTogether(start + flow)]
            )
        if tag == "header":
            return [self._columns(element, look, width, (0.72, 0.28), ("LINEBELOW", 1.5, INK))]
        if "columns" in classes and all("signature" in each.classes for each in element.elements):
            return [self._columns(element, look, width, (0.5, 0.5))]
        if "columns" in classes:  # One below the other, so that each may run on to the next page.
            return [
                KeepTogether([*self._block(each, look, width), Spacer(0, 2.5 * mm)])
                for each in element.elements
            ]
        if "signature" in classes:
            line = _band(self.inside(element, look, width), width, ("LINEABOVE", 0.6, INK), padding=0)
            return [Spacer(0, 12 * mm), line]
        if "simulated" in classes:
            words = self.inside(element, Look(9, "#6B2C70", bold=True, align="center"), width)
            return [
                Spacer(0, 2.5 * mm),
                _band(words, width, ("BOX", 1.2, "#6B2C70"), ("BACKGROUND", "#F5EBF6")),
            ]
        if "revision" in classes:
            return [
                Spacer(0, 2.5 * mm),
                _band(self.inside(element, Look(bold=True), width), width, ("BOX", 1.0, INK)),
            ]
        if "outcome" in classes:
            tone, tint = _TONES[next(iter(classes & _TONES.keys()))]
            words = self.inside(element, Look(14, tone, bold=True), width)
            return [_band(words, width, ("BOX", 1.2, tone), ("BACKGROUND", tint))]
        if "verdict" in classes:
            words = self.inside(element, Look(9.5, tone, bold=True), width)
            return [_band(words, width, ("BOX", 1.0, tone), ("BACKGROUND", tint))]
        if "result" in classes:
            look = Look(9.5, struck=self.status == "unusable")
        return self.inside(element, look, width)

    def _list(self, element: Element, look: Look, width: float) -> Table:
        """The warnings are numbered, with a bar of their colour beside them."""
        numbered, indent = element.tag == "ol", 8 * mm
        rows = [
            [
                paragraph([(f"{number}." if numbered else "•", look)], replace(look, align="right")),
                paragraph(runs_of(item.children, look), look),
            ]
            for number, item in enumerate(element.elements, 1)
        ]
        bar = [("LINEBEFORE", (0, 0), (0, -1), 2.5, _TONES[self.status][0])] if numbered else []
        style: list[Any] = [*_whole(("VALIGN", "TOP"), ("LEFTPADDING", 0), ("RIGHTPADDING", 4)), *bar]
        return Table(rows, [indent, width - indent], style=style, splitInRow=40, spaceBefore=2)

    def _columns(
        self, element: Element, look: Look, width: float, shares: tuple[float, float], *rules: tuple[Any, ...]
    ) -> Table:
        widths = [share * width for share in shares]
        cells = [
            self._block(each, look, room - _GUTTER)
            for each, room in zip(element.elements, widths, strict=True)
        ]
        valign = "BOTTOM" if element.tag == "header" else "TOP"
        style = _whole(("VALIGN", valign), ("LEFTPADDING", 0), ("RIGHTPADDING", 0), *rules)
        return Table([cells], widths, style=style, splitInRow=40)


def _band(flow: list[Flowable], width: float, *rules: tuple[Any, ...], padding: float = 6) -> Table:
    return Table([[flow]], [width], style=_whole(("LEFTPADDING", padding), *rules), hAlign="LEFT")


def _whole(*rules: tuple[Any, ...]) -> list[Any]:
    """Table rules that hold for every cell."""
    return [(name, (0, 0), (-1, -1), *values) for name, *values in rules]

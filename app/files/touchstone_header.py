"""The option line and the keywords of a Touchstone file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from app.files.columns import is_header
from app.files.hints import DATA_FORMATS, UNIT_NAMES, DataFormat
from app.files.table import COMMENT_MARKS, is_data
from app.files.text import MAX_POINTS, Line, TextFile, quoted, words
from nrw.values.phrases import phrase

_KINDS = ("s", "z", "y", "h", "g")
_KEYWORD = re.compile(r"\[([a-z -]+)\][ ,]*(.*)")
_CHOICES = {
    "two-port data order": ("12_21", "21_12"),
    "matrix format": ("full", "lower", "upper"),
}


@dataclass(frozen=True)
class Options:
    """The defaults are those of the standard."""

    unit: str = "ghz"
    kind: str = "s"
    form: DataFormat = "ma"
    references: tuple[complex, ...] = field(default=(), compare=False)
    """Field solvers write zero, or none, for data that are referred to each port's own wave."""


@dataclass
class Header:
    options: Options = field(default_factory=Options)
    keywords: dict[str, Line] = field(default_factory=dict)
    """The line and the argument of each keyword of version 2."""

    def argument(self, keyword: str) -> str:
        return self.keywords.get(keyword, (0, ""))[1]

    def count(self, keyword: str) -> int | None:
        return int(self.argument(keyword)) if keyword in self.keywords else None


def is_touchstone(head: Sequence[Line]) -> bool:
    texts = [words(text.partition("!")[0]) for _, text in head]
    if any(text.startswith("[version]") or _option_words(text) for text in texts):
        return True
    # A bare # asks for the defaults, unless it is one of the comments above some other table.
    return "#" in texts and all(text in ("", "#") for text in texts)


def read_header(file: TextFile, lines: Iterator[Line]) -> tuple[Header, Line]:
    """Read up to the first row of data, and give that row back."""
    header, started, stated, open_keyword = Header(), False, None, ""
    for number, raw in lines:
        text = words(raw.partition("!")[0])
        keyword = _KEYWORD.fullmatch(text)
        if open_keyword == "begin information" and text != "[end information]":
            continue
        if tokens := _option_words(text):
            header.options, started = _options(file, number, tokens), True
            if header.options != (stated := stated or header.options):
                raise file.fault(
                    number, phrase("this option line contradicts an earlier one. Save the file again.")
                )
            header.options = stated
        elif keyword and (started or keyword[1] == "version"):
            open_keyword, started = keyword[1], True
            header.keywords[open_keyword] = _checked(file, open_keyword, (number, keyword[2]))
        elif not text or (text[0] in COMMENT_MARKS and not is_data(raw)):
            continue
        elif open_keyword == "reference" and len(references(header)) < (header.count("number of ports") or 0):
            line, earlier = header.keywords["reference"]
            header.keywords["reference"] = _checked(file, "reference", (line, f"{earlier} {text}"))
        elif is_data(raw):
            return header, (number, raw)
        elif started and not is_header(text):
            raise file.fault(
                number, phrase("{text} is not a row of numbers. Save the file again.", text=quoted(raw))
            )
    raise file.fault(None, phrase("it has a Touchstone header, but no data. Save it again."))


def references(header: Header) -> list[float]:
    return [float(each) for each in _reference_words(header.argument("reference"))]


def _reference_words(text: str) -> list[str]:
    text = re.sub(r"(?<!\d),|,(?!\d)", " ", text)
    # A comma between digits marks decimals, unless the numbers show that it cannot.
    listed = "." in text or any(token.count(",") > 1 for token in text.split())
    return text.replace(",", " " if listed else ".").split()


def _option_words(text: str) -> list[str]:
    """The words of an option line. Some programs start their comments with # too, and those give none."""
    tokens = re.findall(r"[^ ,]+", re.sub(r"(?<=\d),(?=\d)", ".", text[1:])) if text.startswith("#") else []
    known = [token in (*UNIT_NAMES, *_KINDS, *DATA_FORMATS, "r") for token in tokens]
    return tokens if known and known[0] and (all(known) or sum(known) >= 2) else []


def _options(file: TextFile, line: int, tokens: list[str]) -> Options:
    options = Options()
    for token in tokens:
        if token in UNIT_NAMES:
            options = replace(options, unit=token)
        elif token in _KINDS:
            options = replace(options, kind=token)
        elif token in DATA_FORMATS:
            options = replace(options, form=token)
        elif (ohms := _impedance(token)) is not None:  # Version 1.1 lists one for each port.
            options = replace(options, references=(*options.references, ohms))
        elif token not in ("r", "ohm", "ohms"):
            raise file.fault(
                line,
                phrase(
                    "{token} has no meaning in an option line, which names the frequencies' unit, S, the "
                    "form (RI, MA or DB) and the impedance. Save the file again, as a frequency sweep.",
                    token=quoted(token),
                ),
            )
    return options


def _impedance(text: str) -> complex | None:
    try:
        ohms = complex(text)
    except ValueError:
        return None
    return ohms if 0 <= ohms.real < 1e12 and abs(ohms.imag) < 1e12 else None


def _checked(file: TextFile, keyword: str, line: Line) -> Line:
    number, argument = line
    if keyword == "mixed-mode order":
        raise file.fault(number, phrase("it holds mixed-mode parameters. Save single-ended S-parameters."))
    if keyword.startswith("number of"):
        valid = bool(re.fullmatch(r"[1-9][0-9]{0,11}", argument))
    elif keyword == "reference":
        valid = all(
            _impedance(each) is not None and "j" not in each and "(" not in each
            for each in _reference_words(argument)
        )
    else:
        valid = argument in _CHOICES.get(keyword, (argument,))
    if not valid:
        raise file.fault(
            number,
            phrase(
                "{argument} is no value for [{keyword}]. Correct it.",
                argument=quoted(argument),
                keyword=keyword,
            ),
        )
    if keyword == "number of frequencies" and int(argument) > MAX_POINTS:
        raise file.too_many_points(number)
    return line

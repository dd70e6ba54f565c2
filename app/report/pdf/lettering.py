"""Text in a PDF: each letter in the first font that has it, and never taken as markup."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache
from itertools import dropwhile, groupby
from pathlib import Path
from typing import Literal
from xml.sax.saxutils import escape

import matplotlib
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from app.report.fonts import japanese_font
from app.report.pdf.markup import Element
from app.report.rendering import FAINT, INK

REGULAR, BOLD, JAPANESE = "slabscope-regular", "slabscope-bold", "slabscope-japanese"
RED = "#A3200B"
_SPACES = re.compile(r"[ \t\r\n]+")
_BREAK = "\n"
_GAP = 3 * "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Look:
    size: float = 8.0
    colour: str = INK
    bold: bool = False
    struck: bool = False
    align: Literal["left", "center", "right"] = "left"


Run = tuple[str, Look]


@cache
def _letters() -> dict[str, frozenset[int]]:
    """Registers the fonts, and gives the characters of each."""
    own = Path(matplotlib.get_data_path(), "fonts", "ttf")
    files = {REGULAR: own / "DejaVuSans.ttf", BOLD: own / "DejaVuSans-Bold.ttf", JAPANESE: japanese_font()}
    fonts = {name: TTFont(name, str(path)) for name, path in files.items()}
    for name, font in fonts.items():
        pdfmetrics.registerFont(font)
        pdfmetrics.registerFontFamily(name, name, name, name, name)
    return {name: frozenset(font.face.charToGlyph) for name, font in fonts.items()}


def font_for(letter: str, *, bold: bool = False) -> str | None:
    """None also for a script that runs from right to left, since it would be set backwards."""
    if unicodedata.bidirectional(letter) in ("R", "AL"):
        return None
    order = (BOLD, REGULAR, JAPANESE) if bold else (REGULAR, JAPANESE)
    return next((name for name in order if ord(letter) in _letters()[name]), None)


def missing_letters(text: str) -> str:
    """Those that a PDF shows as boxes."""
    return "".join(each for each in dict.fromkeys(text) if not (each.isspace() or font_for(each)))


def pieces(text: str, *, bold: bool) -> list[tuple[str, str]]:
    """Each stretch of the text, with its font."""
    shown = (each if font_for(each) else " " if each.isspace() else "□" for each in text)
    return [
        ("".join(letters), font or REGULAR)
        for font, letters in groupby(shown, lambda each: font_for(each, bold=bold))
    ]


def runs_of(parts: list[Element | str], look: Look) -> list[Run]:
    runs: list[Run] = []
    for part in parts:
        if isinstance(part, str):
            runs.append((_SPACES.sub(" ", part), look))
        elif part.tag == "br":
            runs.append((_BREAK, look))
        elif part.attributes.get("aria-hidden") != "true":
            runs += runs_of(part.children, _inner_look(part, look))
            runs += [(_BREAK, look)] if part.tag in ("p", "li", "div") else []
            if part.tag == "span" and not part.classes:  # One of a row of facts.
                runs.append((_GAP, look))
    return runs


def _inner_look(element: Element, look: Look) -> Look:
    if element.tag in ("b", "strong"):
        return replace(look, bold=True, colour=RED if element.tag == "strong" else look.colour)
    if element.tag in ("small", "code") or "limit" in element.classes:
        return replace(look, size=6.8, colour=FAINT, bold=False)
    return look


def width_of(runs: list[Run]) -> float:
    """Of the longest line, if none were wrapped."""
    widths = [0.0]
    for text, look in runs:
        if text == _BREAK:
            widths.append(0.0)
        else:
            parts = pieces(text, bold=look.bold)
            widths[-1] += sum(pdfmetrics.stringWidth(part, font, look.size) for part, font in parts)
    return max(widths)


def paragraph(runs: list[Run], look: Look, before: float = 0.0, after: float = 0.0) -> Paragraph:
    _letters()
    runs = list(dropwhile(lambda run: run[0] == " ", runs))
    is_japanese = any(font_for(letter) == JAPANESE for text, _ in runs for letter in text)
    style = ParagraphStyle(
        "text",
        fontName=REGULAR,
        fontSize=look.size,
        leading=1.3 * look.size,
        alignment={"left": 0, "center": 1, "right": 2}[look.align],
        spaceBefore=before,
        spaceAfter=after,
        wordWrap="CJK" if is_japanese else None,  # It has no spaces to break a line at.
    )
    return Paragraph("".join(_marked_up(*each) for each in runs), style)


def _marked_up(text: str, look: Look) -> str:
    if text == _BREAK:
        return "<br/>"
    marked = "".join(
        f'<font name="{font}" size="{look.size}" color="{look.colour}">{escape(part)}</font>'
        for part, font in pieces(text, bold=look.bold)
    )
    return f"<strike>{marked}</strike>" if look.struck else marked

"""The style, the heading and the fonts of every figure, and its PNG or SVG. Any thread may call these."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.text import Text

from app.exports.facts import SIMULATED, date_text, stamp_text
from app.exports.plain_text import printable, shortened
from app.exports.record import Labelled
from app.language import current_language, translated
from app.report.fonts import japanese_font

WIDTH = 7.1  # Inches: that of the text on an A4 page.
_DOTS_PER_INCH = 200
_HEADING = 0.62
INK, FAINT = "#1B2430", "#566170"
_STATUS_COLOURS = {"ok": FAINT, "warned": "#8A4B00", "unusable": "#A3200B"}
_STYLE: dict[Any, Any] = {
    "font.size": 7.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.titlesize": 8.5,
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # Nothing stands above a frame, and looking for it measures every tick again.
    "axes.edgecolor": "#8B95A1",
    "axes.labelcolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": INK,
    "grid.alpha": 0.1,
    "grid.linewidth": 0.5,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "legend.frameon": False,
    "svg.hashsalt": "slabscope",
}
# The Japanese font has no bold, and matplotlib would complain of that.
_BOLD = {"family": "DejaVu Sans", "weight": "bold"}
# matplotlib's settings and fonts are shared by all threads.
_DRAWING = threading.Lock()


def sheet_for(record: Labelled, height: float, value: str | None) -> tuple[Figure, Figure | SubFigure]:
    """A figure and the part of it to draw on. With a headline `value`, it has a heading above that."""
    figure = Figure(figsize=(WIDTH, height + _HEADING * (value is not None)), layout="constrained")
    if value is None:
        return figure, figure
    grid = figure.add_gridspec(2, height_ratios=[_HEADING, height])
    _write_heading(figure.add_subfigure(grid[0]), record, value)
    return figure, figure.add_subfigure(grid[1])


def stamp(axes: Axes, record: Labelled) -> None:
    axes.set_title(stamp_text(record), _BOLD, "right", color=_STATUS_COLOURS["unusable"], size=7)


def svg_element(draw: Callable[[], Figure]) -> str:
    """For a page that has its own title. It must hold none of the user's text."""
    text = rendered(draw, "svg").decode()
    return text[text.index("<svg") :]


def _write_heading(area: SubFigure, record: Labelled, value: str) -> None:
    area.text(0.01, 0.62, drawable(shortened(record.sample, 58)), size=11)
    area.text(0.99, 0.62, date_text(record.date), ha="right", color=FAINT)
    area.text(0.01, 0.34, value + ".  " + (SIMULATED if record.simulated else ""))
    codes = ", ".join(each.codes[0] for each in record.all_findings)
    verdict = shortened(translated(record.verdict) + (f"  [{codes}]" if codes else ""), 105)
    area.text(
        0.01, 0.1, verdict, None if record.status == "ok" else _BOLD, color=_STATUS_COLOURS[record.status]
    )


def rendered(draw: Callable[[], Figure], kind: str) -> bytes:
    data = io.BytesIO()
    unsigned = dict.fromkeys(("Software",) if kind == "png" else ("Creator", "Date", "Format", "Type"))
    with _own_style():
        figure = draw()
        if current_language() != "en":
            _translate(figure)
        figure.set_dpi(_DOTS_PER_INCH)
        if layout := figure.get_layout_engine():
            # Left to savefig, the layout would cost a whole second drawing.
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(data, format=kind, dpi=_DOTS_PER_INCH, metadata=unsigned)
    return data.getvalue()


def _translate(figure: Figure) -> None:
    for each in figure.findobj(Text):
        each.set_text(translated(each.get_text()))
        if each.get_fontweight() == "bold" and not each.get_text().isascii():
            each.set(family=list(_fonts()), weight="normal")


@contextmanager
def _own_style() -> Iterator[None]:
    """The same figure whatever the user's matplotlibrc says, and the user's settings back afterwards."""
    with _DRAWING, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.family": list(_fonts())})
        yield


@cache
def _fonts() -> dict[str, frozenset[int]]:
    """Each family, in the order in which they are tried, with the characters that it has."""
    font_manager.fontManager.addfont(japanese_font())
    paths = (font_manager.findfont("DejaVu Sans"), str(japanese_font()))
    return {font.family_name: frozenset(font.get_charmap()) for font in map(font_manager.get_font, paths)}


def drawable(text: str) -> str:
    return "".join(
        each if any(ord(each) in has for has in _fonts().values()) else "□" for each in printable(text)
    )

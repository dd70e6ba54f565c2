"""The curves of a result as one figure, in PNG or SVG. Any thread may call these."""

import io
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from app.exports.facts import SIMULATED, date_text, stamp_text
from app.exports.plain_text import printable, shortened
from app.exports.readouts import COVERAGE, READOUTS, frequency_unit, headline, plain_curves
from app.exports.record import Record
from app.report.fonts import japanese_font
from app.report.panels import draw_panel, legend_entries, off_scale_entry
from nrw import Result

_WIDTH = 7.1  # Inches: that of the text on an A4 page.
# By the number of rows; each leaves room for the result on the first page.
_HEIGHTS = {2: 4.05, 3: 4.5, 4: 4.8}
_INK, _FAINT = "#1B2430", "#566170"
_STATUS_COLOURS = {"ok": _FAINT, "warned": "#8A4B00", "unusable": "#A3200B"}
_STYLE: dict[Any, Any] = {
    "font.size": 7.5,
    "text.color": _INK,
    "text.parse_math": False,
    "axes.titlesize": 8.5,
    "axes.titlepad": 4,
    "axes.edgecolor": "#8B95A1",
    "axes.labelcolor": _FAINT,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": _INK,
    "grid.alpha": 0.1,
    "grid.linewidth": 0.5,
    "xtick.color": _FAINT,
    "ytick.color": _FAINT,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "legend.frameon": False,
    "svg.hashsalt": "slabscope",
}
# The Japanese font has no bold, and matplotlib would complain of that.
_BOLD = {"family": "DejaVu Sans", "weight": "bold"}
# matplotlib's settings and fonts are shared by all threads.
_DRAWING = threading.Lock()


def png_file(record: Record) -> bytes:
    return _rendered(partial(draw_figure, record, titled=True), "png")


def svg_file(record: Record) -> bytes:
    return _rendered(partial(draw_figure, record, titled=True), "svg")


def svg_element(record: Record) -> str:
    """For a page that has its own title. It holds none of the user's text."""
    text = _rendered(partial(draw_figure, record, titled=False), "svg").decode()
    return text[text.index("<svg") :]


def comparison_file(results: Mapping[str, Result], true_eps: float, kind: str) -> bytes:
    """ε′ of each result side by side, under its title, with the plain curve and the truth."""

    def draw() -> Figure:
        figure = Figure(figsize=(_WIDTH, 2.7), layout="constrained")
        for axes, (title, result) in zip(figure.subplots(1, len(results)), results.items(), strict=True):
            draw_panel(axes, result, READOUTS["eps_real"], plain_curves(result).get("eps_real"))
            truth = axes.axhline(true_eps, color=_INK, linewidth=0.6, label="Truth")
            axes.set_title(title, loc="right")
            axes.set_xlabel(f"Frequency ({frequency_unit(result.frequency)[0]})")
        entries = [*legend_entries(result), truth]
        figure.legend(handles=entries, loc="outside lower center", ncols=len(entries))
        return figure

    return _rendered(draw, kind)


def draw_figure(record: Record, *, titled: bool) -> Figure:
    result, readouts = record.result, headline(record.result, terahertz=record.terahertz)
    # The chief quantity has the top row to itself where that leaves no hole.
    names = [each.name for each in readouts]
    names = names[:1] * (len(names) % 2) + names
    rows: list[Any] = [names[start : start + 2] for start in range(0, len(names), 2)]
    height = _HEIGHTS[len(rows)]
    heading = 0.62 if titled else 0.0
    figure = Figure(figsize=(_WIDTH, height + heading), layout="constrained")
    below: Figure | SubFigure = figure
    if titled:
        grid = figure.add_gridspec(2, height_ratios=[heading, height])
        _write_heading(figure.add_subfigure(grid[0]), record)
        below = figure.add_subfigure(grid[1])
    panels, plain = below.subplot_mosaic(rows), plain_curves(result)
    for readout in readouts:
        axes = panels[readout.name]
        draw_panel(axes, result, readout, plain.get(readout.name))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        _put_power_in_ticks(axes)
    for name in rows[-1]:
        panels[name].set_xlabel(f"Frequency ({frequency_unit(result.frequency)[0]})")
    entries = legend_entries(result) + off_scale_entry(list(panels.values()))
    below.legend(handles=entries, loc="outside lower center", ncols=len(entries))

    panels[names[0]].set_title(stamp_text(record), _BOLD, "right", color=_STATUS_COLOURS["unusable"], size=7)
    return figure


def _put_power_in_ticks(axes: Axes) -> None:
    """A common factor above the axis would run into the title, and is easily missed."""
    low, high = axes.get_ylim()
    if not 1e-4 <= max(abs(low), abs(high)) < 1e6:
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}".replace("-", "−"))


def _write_heading(area: SubFigure, record: Record) -> None:
    chief = headline(record.result)[0]
    value = f"{chief.symbol} = {chief.text(record.result.quantities[chief.name])} (median, k = {COVERAGE})"
    area.text(0.01, 0.62, _drawable(shortened(record.sample, 58)), size=11)
    area.text(0.99, 0.62, date_text(record.date), ha="right", color=_FAINT)
    area.text(0.01, 0.34, f"{value}.  {SIMULATED if record.simulated else ''}")
    codes = ", ".join(each.codes[0] for each in record.all_findings)
    verdict = shortened(f"{record.verdict}  [{codes}]" if codes else record.verdict, 105)
    area.text(
        0.01, 0.1, verdict, None if record.status == "ok" else _BOLD, color=_STATUS_COLOURS[record.status]
    )


def _rendered(draw: Callable[[], Figure], kind: str) -> bytes:
    data = io.BytesIO()
    unsigned = dict.fromkeys(("Software",) if kind == "png" else ("Creator", "Date", "Format", "Type"))
    with _own_style():
        draw().savefig(data, format=kind, dpi=200, metadata=unsigned)
    return data.getvalue()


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


def _drawable(text: str) -> str:
    return "".join(
        each if any(ord(each) in has for has in _fonts().values()) else "□" for each in printable(text)
    )

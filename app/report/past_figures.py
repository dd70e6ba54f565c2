"""Past measurements as figures: laid over each other, or as a control chart."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from app.exports.control import ControlChart
from app.exports.facts import stamp_text
from app.exports.past import Past, cautions, colour_of, shared_readouts
from app.exports.plain_text import shortened, text_width
from app.exports.readouts import COVERAGE, Readout, axis_limits, frequency_unit
from app.exports.record import Record
from app.language import tr, translated
from app.report.panels import CURVE, FLAGGED, PLAIN
from app.report.rendering import FAINT, INK, WIDTH, drawable, rendered

_LINE = 0.16  # Inches.
_LETTERS = 118
_DASHES = ("-", "--", "-.", ":")


def overlay_png(compared: Sequence[Past]) -> bytes:
    return rendered(partial(_overlay, compared), "png")


def overlay_svg(compared: Sequence[Past]) -> bytes:
    return rendered(partial(_overlay, compared), "svg")


def control_png(chart: ControlChart) -> bytes:
    return rendered(partial(_control, chart), "png")


def control_svg(chart: ControlChart) -> bytes:
    return rendered(partial(_control, chart), "svg")


def _overlay(compared: Sequence[Past]) -> Figure:
    records = {n: each.record for n, each in enumerate(compared) if isinstance(each.record, Record)}
    readouts = shared_readouts(list(records.values()))
    rows = -(-len(readouts) // 2)
    words = [tr("Bands: uncertainty, k = {k}. Flagged points are left out.", k=COVERAGE), *cautions(compared)]
    figure, above = _sheet(2.0 * rows + 1.15 * _LINE * len(compared), words)
    unit, scale = frequency_unit(max((each.result.frequency for each in records.values()), key=np.max))
    for place, readout in enumerate(readouts, 1):
        axes = above.add_subplot(rows, min(len(readouts), 2), place)
        _draw_curves(axes, records, readout, scale)
        axes.set_title(f"{translated(readout.title)}, {readout.label}", loc="left")
        axes.set_xlabel(tr("Frequency ({unit})", unit=unit))
    keys = [Line2D([], [], **_stroke(n), label=drawable(_key(each))) for n, each in enumerate(compared)]
    above.legend(handles=keys, labels=[each.get_label() for each in keys], loc="outside lower left")
    return figure


def _stroke(place: int) -> dict[str, Any]:
    return {"color": colour_of(place), "linestyle": _DASHES[place % len(_DASHES)], "linewidth": 1.1}


def _key(past: Past) -> str:
    title = f"{shortened(past.entry.sample, 36)}, {past.entry.date:%Y-%m-%d %H:%M}"
    if not isinstance(record := past.record, Record):
        return f"{title}: {tr('no result')}"
    codes = ", ".join(each.codes[0] for each in record.all_findings)
    return shortened(f"{title}  {translated(stamp_text(record))}{f' [{codes}]' if codes else ''}", 105)


def _draw_curves(axes: Axes, records: dict[int, Record], readout: Readout, scale: float) -> None:
    ends: list[float] = []
    for place, record in records.items():
        result = record.result
        if readout not in shared_readouts([record]) or not result.good.any():
            continue
        quantity, x = result.quantities[readout.name], result.frequency * scale
        y, standard = (
            np.where(result.good, each * readout.scale, np.nan)
            for each in (quantity.values, quantity.uncertainty)
        )
        axes.fill_between(
            x, y - COVERAGE * standard, y + COVERAGE * standard, color=colour_of(place), alpha=0.16, lw=0
        )
        axes.plot(x, y, **_stroke(place))
        ends += axis_limits(y, standard, result.good)
    if ends:
        axes.set_ylim(min(ends), max(ends))
    axes.margins(x=0)


def _control(chart: ControlChart) -> Figure:
    figure, above = _sheet(3.3, [chart.verdict, chart.rule, *chart.cautions])
    axes, scale, points = above.add_subplot(), chart.readout.scale, chart.points
    y = np.array([each.value * scale for each in points])
    axes.plot(y, "o-", color=CURVE, ms=3.5, lw=0.9, label=tr("Measurement"))
    if limits := chart.limits:
        axes.axhline(limits.centre * scale, color=INK, lw=0.7, label=tr("Centre"))
        axes.axhline(limits.low * scale, color=FLAGGED, lw=0.9, ls="--", label=tr("Limits, 3σ"))
        axes.axhline(limits.high * scale, color=FLAGGED, lw=0.9, ls="--")
    for label, marked, style in (
        (tr("Out of control"), [bool(x.broken) for x in points], {"marker": "X", "color": FLAGGED, "ms": 9}),
        (
            tr("With a warning"),
            [bool(x.warnings) for x in points],
            {"marker": "^", "color": PLAIN, "ms": 12, "mfc": "none"},
        ),
    ):
        if any(marked):
            axes.plot(np.flatnonzero(marked), y[marked], ls="", label=label, **style)  # type: ignore[arg-type]
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axes.xaxis.set_major_formatter(
        lambda x, _: f"{points[int(x)].entry.date:%Y-%m-%d}" if 0 <= x < len(points) else ""
    )
    axes.set_title(
        drawable(f"{shortened(points[-1].entry.sample, 40)}: {translated(chart.title)}"), loc="left"
    )
    above.legend(loc="outside lower center", ncols=5)
    return figure


def _sheet(height: float, sentences: Sequence[str]) -> tuple[Figure, SubFigure]:
    """A figure with these sentences at its foot, and the part above them."""
    texts = [drawable(translated(each)) for each in sentences if each]
    lines = [line for each in texts for line in textwrap.wrap(each, _LETTERS * len(each) // text_width(each))]
    foot = _LINE * (len(lines) + 0.5)
    figure = Figure(figsize=(WIDTH, height + foot), layout="constrained")
    grid = figure.add_gridspec(2, height_ratios=[height, foot])
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    below.text(0.015, 0.95, "\n".join(lines), va="top", color=FAINT, linespacing=1.4)
    return figure, above

"""The curves of a result as one figure, in PNG or SVG. Any thread may call these."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from app.exports.dispersion import model_curves
from app.exports.facts import headline_lengths
from app.exports.readouts import COVERAGE, READOUTS, frequency_unit, headline, plain_curves
from app.exports.record import Record
from app.report.losses import draw_absorber
from app.report.markers import draw_marks, mark_entries
from app.report.panels import draw_panel, legend_entries, off_scale_entry
from app.report.rendering import INK, WIDTH, rendered, sheet_for, stamp
from nrw import Result
from nrw.prediction.absorber import reflection_loss
from nrw.values.criteria import REFLECTION_LOSS
from nrw.values.phrases import phrase

# By the number of rows; each leaves room for the result on the first page.
_HEIGHTS = {2: 4.05, 3: 4.5, 4: 4.8, 5: 5.6}


def png_file(record: Record) -> bytes:
    return rendered(partial(draw_figure, record, titled=True), "png")


def svg_file(record: Record) -> bytes:
    return rendered(partial(draw_figure, record, titled=True), "svg")


def comparison_file(results: Mapping[str, Result], true_eps: float, kind: str) -> bytes:
    """ε′ of each result side by side, under its title, with the plain curve and the truth."""

    def draw() -> Figure:
        figure = Figure(figsize=(WIDTH, 2.7), layout="constrained")
        for axes, (title, result) in zip(figure.subplots(1, len(results)), results.items(), strict=True):
            draw_panel(axes, result, READOUTS["eps_real"], plain_curves(result).get("eps_real"))
            truth = axes.axhline(true_eps, color=INK, linewidth=0.6, label=phrase("Truth"))
            axes.set_title(title, loc="right")
            axes.set_xlabel(phrase("Frequency ({unit})", unit=frequency_unit(result.frequency)[0]))
        entries = [*legend_entries(result), truth]
        figure.legend(handles=entries, loc="outside lower center", ncols=len(entries))
        return figure

    return rendered(draw, kind)


def draw_figure(record: Record, *, titled: bool) -> Figure:
    result, readouts = record.result, headline(record.result, terahertz=record.terahertz)
    # The chief quantity has the top row to itself where that leaves no hole.
    names = [each.name for each in readouts]
    names = names[:1] * (len(names) % 2) + names
    rows: list[Any] = [names[start : start + 2] for start in range(0, len(names), 2)]
    if absorber := reflection_loss(result):
        rows.append(["absorber", "absorber"])
    figure, below = sheet_for(record, _HEIGHTS[len(rows)], _chief_value(result) if titled else None)
    panels, plain, model = below.subplot_mosaic(rows), plain_curves(result), model_curves(result)
    if absorber:
        draw_absorber(panels["absorber"], absorber)
        draw_marks(panels["absorber"], record, REFLECTION_LOSS)
    for readout in readouts:
        axes = panels[readout.name]
        draw_panel(axes, result, readout, plain.get(readout.name), model.get(readout.name))
        draw_marks(axes, record, readout.name)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        _put_power_in_ticks(axes)
    for name in rows[-1]:
        panels[name].set_xlabel(phrase("Frequency ({unit})", unit=frequency_unit(result.frequency)[0]))
    entries = (
        legend_entries(result)
        + mark_entries(record, list(panels.values()))
        + off_scale_entry(list(panels.values()))
    )
    below.legend(handles=entries, loc="outside lower center", ncols=len(entries))

    stamp(panels[names[0]], record)
    return figure


def _chief_value(result: Result) -> str:
    for name, text in headline_lengths(result)[:1]:
        return name + f" = {text} (k = {COVERAGE})"
    chief = headline(result)[0]
    return phrase(
        "{symbol} = {text} (median, k = {k})",
        symbol=chief.symbol,
        text=chief.text(result.quantities[chief.name]),
        k=COVERAGE,
    )


def _put_power_in_ticks(axes: Axes) -> None:
    """A common factor above the axis would run into the title, and is easily missed."""
    low, high = axes.get_ylim()
    if not 1e-4 <= max(abs(low), abs(high)) < 1e6:
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:.6g}".replace("-", "−"))

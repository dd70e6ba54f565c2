"""The curves of a prediction as one figure, in PNG or SVG."""

from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from app.exports.prediction import PredictionRecord, figures, prediction_basis
from app.exports.readouts import COVERAGE, frequency_unit
from app.exports.stack import angle_text
from app.report.losses import SECOND, draw_absorber, draw_losses
from app.report.panels import BAND, CURVE, FLAGGED_BAND, PLAIN
from app.report.rendering import rendered, sheet_for, stamp
from nrw.prediction.outcome import Losses
from nrw.values.arrays import RealArray
from nrw.values.phrases import phrase, uncapitalised

_ROW = 1.65  # Inches.


def png_file(record: PredictionRecord) -> bytes:
    return rendered(partial(draw_figure, record, titled=True), "png")


def svg_file(record: PredictionRecord) -> bytes:
    return rendered(partial(draw_figure, record, titled=True), "svg")


def draw_figure(record: PredictionRecord, *, titled: bool) -> Figure:
    found, stack, best = record.prediction, record.prediction.stack, record.prediction.best
    (title, text), *_ = figures(found)
    value = prediction_basis(found) + ": " + uncapitalised(title) + f" {text} (k = {COVERAGE})"
    figure, below = sheet_for(record, _ROW * (3 if best else 2) + 0.3, value if titled else None)
    rows = below.subplots(3 if best else 2, 1 if stack.metal else 2, squeeze=False)
    (unit, scale), slant = frequency_unit(found.frequency), angle_text(stack.angle, stack.polarisation)
    x = found.frequency * scale
    if absorber := found.absorber:
        draw_absorber(rows[0, 0], absorber)
        rows[0, 0].set_xlabel(phrase("Frequency ({unit})", unit=unit))
    else:
        _draw_row(list(rows[0]), x, [found.against_frequency], phrase("Frequency ({unit})", unit=unit), slant)
    for axes in rows[0] if found.outside.any() else ():
        across = axes.get_xaxis_transform()
        axes.fill_between(x, 0, 1, where=found.outside, transform=across, color=FLAGGED_BAND, lw=0, zorder=0)
    # The polarisation that was asked for has the same line in every plot.
    sides = sorted(found.against_angle, key=lambda each: each != stack.polarisation)
    angles = np.degrees(found.angles)
    _draw_row(
        list(rows[1]),
        angles,
        [found.against_angle[x] for x in sides],
        phrase("Angle (°)"),
        phrase("over the band"),
    )
    entries: list[Artist] = [
        Line2D([], [], color=CURVE, label=sides[0].upper()),
        Line2D([], [], color=SECOND, linestyle="--", label=sides[1].upper()),
        Patch(color=BAND, label=phrase("Uncertainty, k = {k}", k=COVERAGE)),
    ]
    if best:
        label = phrase("Thickness of layer {layer} (mm)", layer=best.layer)
        _draw_row(list(rows[2]), best.tried * 1e3, [best.against_thickness], label, phrase("over the band"))
        marks = [each.axvline(best.thickness.value * 1e3, color=PLAIN, lw=0.8, ls="-.") for each in rows[2]]
        marks[0].set_label(phrase("Best thickness"))
        entries.append(marks[0])
    entries += [Patch(color=FLAGGED_BAND, label=phrase("Outside a measured band"))] * bool(
        found.outside.any()
    )
    below.legend(handles=entries, loc="outside lower center", ncols=len(entries))
    stamp(rows[0, -1], record)
    return figure


def _draw_row(row: list[Axes], x: RealArray, curves: list[Losses], label: str, how: str) -> None:
    if passed := [(each.one_way.db, each.one_way.uncertainty) for each in curves if each.one_way]:
        draw_losses(row[0], x, *passed, downwards=False)
        row[0].set_title(phrase("One-way loss (dB), {how}", how=how), loc="left")
    draw_losses(
        row[-1], x, *((each.reflection.db, each.reflection.uncertainty) for each in curves), downwards=True
    )
    row[-1].set_title(
        phrase("Reflection (dB)") if passed else phrase("Reflection (dB), {how}", how=how), loc="left"
    )
    for axes in row:
        axes.set_xlabel(label)

"""One quantity against frequency, with its band of uncertainty and its flagged points."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from app.exports.readouts import COVERAGE, Readout, axis_limits, frequency_unit
from nrw.values.arrays import Indices, Mask, RealArray
from nrw.values.phrases import phrase
from nrw.values.result import Result

# From the palette of Okabe and Ito. Each mark also has its own shape, for a printer with no colour.
CURVE, BAND, FLAGGED, FLAGGED_BAND, PLAIN = "#0072B2", "#C4DFEF", "#D55E00", "#FBEBDF", "#666666"

_DASHES = (0, (4, 2))
_MODEL: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": (0, (6, 1.2, 1, 1.2))}
_MOST_POINTS = 1000
_MOST_MARKS = 90
# The plain result may widen an axis by this many of its spans; any more would flatten the result itself.
_ROOM_FOR_PLAIN = 4.0


def draw_panel(
    axes: Axes, result: Result, readout: Readout, plain: RealArray | None, model: RealArray | None = None
) -> None:
    quantity, good = result.quantities[readout.name], result.good
    frequency = result.frequency * frequency_unit(result.frequency)[1]
    values, standard = quantity.values * readout.scale, quantity.uncertainty * readout.scale
    limits = axis_limits(values, standard, good)
    if plain is not None:
        limits = _draw_plain(axes, frequency, plain * readout.scale, good, limits)

    shown = _outline(values, good)
    with np.errstate(invalid="ignore"):
        edges = (values - COVERAGE * standard, values + COVERAGE * standard)
    lower, upper = (_near(np.where(good, edge, np.nan), limits)[shown] for edge in edges)
    axes.fill_between(frequency[shown], lower, upper, color=BAND, linewidth=0, zorder=1)
    curve = _near(np.where(good, values, np.nan), limits)[shown]
    # A good point between two flagged ones has no line to stand on.
    beside = np.pad(np.isfinite(curve), 1)
    alone = np.flatnonzero(~(beside[:-2] | beside[2:])).tolist()
    axes.plot(frequency[shown], curve, ".-", markevery=alone, ms=3, color=CURVE, linewidth=1.1, zorder=3)
    if model is not None:
        drawn = _outline(model, np.ones_like(good))
        axes.plot(
            frequency[drawn], _near(model * readout.scale, limits)[drawn], **_MODEL, zorder=3.5, gid="model"
        )
    _mark_flagged(axes, frequency, values, good, limits)
    _mark_off_scale(axes, frequency[good], values[good], limits, CURVE)

    axes.set_ylim(limits)
    if frequency.size > 1:
        axes.set_xlim(frequency[0], frequency[-1])
    axes.set_title(readout.title + f", {readout.label}", loc="left")


def legend_entries(result: Result) -> list[Artist]:
    entries: list[Artist] = []
    if result.good.any():
        entries.append(
            Line2D([], [], color=CURVE, label=phrase("Corrected") if result.plain else phrase("Result"))
        )
        entries.append(Patch(color=BAND, label=phrase("Uncertainty, k = {k}", k=COVERAGE)))
    if result.dispersion:
        entries.append(Line2D([], [], **_MODEL, label=phrase("Model")))
    if result.plain:
        entries.append(
            Line2D([], [], color=PLAIN, linewidth=0.9, linestyle=_DASHES, label=phrase("Plain, with no fit"))
        )
    if not result.good.all():
        entries.append(Line2D([], [], color=FLAGGED, marker="x", ms=4, linestyle="", label=phrase("Flagged")))
    return entries


def off_scale_entry(panels: list[Axes]) -> list[Artist]:
    if not any(line.get_gid() == "off-scale" for axes in panels for line in axes.lines):
        return []
    return [Line2D([], [], color=PLAIN, marker="^", ms=4, linestyle="", label=phrase("Off scale"))]


def _draw_plain(
    axes: Axes, frequency: RealArray, plain: RealArray, good: Mask, limits: tuple[float, float]
) -> tuple[float, float]:
    """Returns the limits, widened to show it."""
    (low, high), finite = limits, plain[np.isfinite(plain)]
    if not finite.size:
        return limits
    room = _ROOM_FOR_PLAIN * (high - low)
    least, most = np.percentile(finite, [5, 95], method="nearest")
    margin = 0.12 * (min(max(high, most), high + room) - max(min(low, least), low - room))
    limits = (min(low, max(least - margin, low - room)), max(high, min(most + margin, high + room)))
    shown = _outline(plain, good)
    axes.plot(frequency[shown], _near(plain, limits)[shown], color=PLAIN, lw=0.8, linestyle=_DASHES, zorder=2)
    if not ((finite > limits[0]) & (finite < limits[1])).any():
        _mark_off_scale(axes, frequency, plain, limits, PLAIN)
    return limits


def _mark_flagged(
    axes: Axes, frequency: RealArray, values: RealArray, good: Mask, limits: tuple[float, float]
) -> None:
    if good.all():
        return
    # The shading also marks points that have no value to put a cross on.
    count = min(frequency.size, _MOST_POINTS // 4)
    starts = np.linspace(0, frequency.size, count, endpoint=False).astype(int)
    borders = np.concatenate([frequency[:1], (frequency[1:] + frequency[:-1]) / 2, frequency[-1:]])
    borders = borders[np.append(starts, frequency.size)]
    changes = np.flatnonzero(np.diff(np.pad(np.logical_or.reduceat(~good, starts), 1)))
    spans = [(start, stop - start) for start, stop in borders[changes].reshape(-1, 2)]
    axes.broken_barh(
        spans, (0, 1), transform=axes.get_xaxis_transform(), color=FLAGGED_BAND, lw=0.4, zorder=0
    )

    inside = ~good & (values >= limits[0]) & (values <= limits[1])
    marked = _thinned(np.flatnonzero(inside), _MOST_MARKS)
    axes.plot(frequency[marked], values[marked], "x", color=FLAGGED, ms=3, mew=0.7, zorder=4, gid="flagged")
    _mark_off_scale(axes, frequency[~good], values[~good], limits, FLAGGED)


def _mark_off_scale(
    axes: Axes, frequency: RealArray, values: RealArray, limits: tuple[float, float], colour: str
) -> None:
    for marker, height, beyond in (("v", 0.02, values < limits[0]), ("^", 0.98, values > limits[1])):
        where = frequency[_thinned(np.flatnonzero(beyond), _MOST_MARKS // 4)]
        if where.size:
            heights, across = np.full(where.size, height), axes.get_xaxis_transform()
            axes.plot(
                where,
                heights,
                marker,
                transform=across,
                color=colour,
                ms=3.5,
                mew=0,
                zorder=4,
                gid="off-scale",
            )


def _near(values: RealArray, limits: tuple[float, float]) -> RealArray:
    """Held within sight of the axis: the renderers fail on a point that is very far off."""
    reach = 20 * (limits[1] - limits[0])
    return np.clip(values, limits[0] - reach, limits[1] + reach)


def _thinned(points: Indices, most: int) -> Indices:
    return points[:: -(-points.size // most) or 1]


def _outline(values: RealArray, good: Mask) -> Indices:
    """The points to draw. Of a long sweep, the lowest and the highest good one of each stretch."""
    if values.size <= _MOST_POINTS:
        return np.arange(values.size)
    usable, chosen = good & np.isfinite(values), [0, values.size - 1]
    for stretch in np.array_split(np.arange(values.size), _MOST_POINTS // 2):
        kept = stretch[usable[stretch]] if usable[stretch].any() else stretch[:1]
        chosen += [kept[values[kept].argmin()], kept[values[kept].argmax()]]
    return np.unique(chosen)

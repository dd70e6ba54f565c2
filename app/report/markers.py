"""Markers and limits on a plot of a quantity against frequency."""

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from app.exports.marks import limit_lines, marker_points
from app.exports.readouts import COVERAGE, frequency_unit
from app.exports.record import Record
from app.language import tr

MARKER, LIMIT = "#1B2430", "#A3200B"

_SHADE = "#E9ECEF"
_ROOM = 3.0  # Spans by which a limit may widen an axis. One that is further off would flatten the curve.


def draw_marks(axes: Axes, record: Record, name: str) -> None:
    scale, (low, high) = frequency_unit(record.result.frequency)[1], axes.get_ylim()
    for each in marker_points(record, name):
        start, stop = each.marker.low * scale, each.marker.high * scale
        if each.marker.is_band:
            axes.axvspan(start, stop, color=_SHADE, lw=0, zorder=0, gid="marker")
        else:
            axes.axvline(start, color=MARKER, lw=0.5, linestyle=":", zorder=2, gid="marker")
        if each.trusted:
            spread, reach = COVERAGE * each.uncertainty, (stop - start) / 2 or None
            axes.errorbar(
                (start + stop) / 2, each.value, spread, reach, "D", color=MARKER, ms=3, lw=0.8, zorder=5
            )
    span = high - low
    near = [each for each in limit_lines(record, name) if low - _ROOM * span < each < high + _ROOM * span]
    for level in near:
        axes.axhline(level, color=LIMIT, lw=0.9, linestyle=(0, (5, 2)), zorder=4, gid="limit")
    margin = 0.08 * (max([high, *near]) - min([low, *near]))
    axes.set_ylim(min([low, *(e - margin for e in near)]), max([high, *(e + margin for e in near)]))


def mark_entries(record: Record, panels: list[Axes]) -> list[Artist]:
    entries: list[Artist] = []
    if any(each.values for each in record.readings):
        entries.append(Line2D([], [], color=MARKER, marker="D", ms=3, linestyle="", label=tr("Marker")))
    if any(line.get_gid() == "limit" for axes in panels for line in axes.lines):
        entries.append(Line2D([], [], color=LIMIT, lw=0.9, linestyle=(0, (5, 2)), label=tr("Limit")))
    return entries

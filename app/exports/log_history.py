"""What a log has shown so far, in a size that does not grow with its length."""

import csv
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.exports.conformity import LIMITABLE
from app.exports.log_rows import END, GAP, THICKNESS
from app.exports.readouts import COVERAGE, Readout, plus_minus, rounded
from nrw import InputError
from nrw.values.arrays import RealArray
from nrw.values.phrases import counted, listed, phrase

MOST_POINTS = 1000
_MOST_REMARKS = 20
_LONGEST_LINE = 100_000
_RANK = {"ok": 0, "warned": 1, "unusable": 2, GAP: 3}

LOG_CAUTION = phrase(
    "Each row allows for a usual drift of the bench. A larger drift, or a change of thickness, can look like "
    "a change of the material. Afterwards, capture the empty holder and measure the thickness again."
)


class Point(NamedTuple):
    seconds: float
    status: str
    values: tuple[float, ...]
    """Of each plotted quantity, its value and its standard uncertainty, in the unit that people read."""
    codes: str


@dataclass(frozen=True, eq=False)
class LogHistory:
    header: tuple[str, ...]
    started: datetime | None = None
    points: tuple[Point, ...] = ()
    """Thinned once there are many. Of neighbouring rows the worst is kept, so no gap is lost from view."""
    counts: Mapping[str, int] = field(default_factory=dict)
    """Of all the rows, by their status."""
    remarks: tuple[tuple[float, str], ...] = ()
    """The first and the latest, each with its time."""
    simulated: bool = False

    @property
    def readouts(self) -> tuple[Readout, ...]:
        """The thickness where that is the result, and else the first two quantities."""
        by_column = {each.column: each for each in LIMITABLE.values()}
        names = [name for name in self.header if name in by_column]
        return tuple(by_column[name] for name in names[: 1 if names[:1] == [THICKNESS] else 2])

    @property
    def rows(self) -> int:
        """Those with values."""
        return sum(count for status, count in self.counts.items() if status not in (GAP, END))

    @property
    def time_unit(self) -> tuple[str, float]:
        """And the factor that takes seconds to it."""
        last = self.points[-1].seconds if self.points else 0.0
        return ("h", 1 / 3600) if last > 3 * 3600 else ("min", 1 / 60) if last > 180 else ("s", 1.0)

    def curve(self, place: int) -> tuple[RealArray, RealArray, RealArray]:
        """The times in `time_unit`, and the values and uncertainties of this one of `readouts`."""
        table = np.array([(each.seconds, *each.values[2 * place : 2 * place + 2]) for each in self.points])
        return table[:, 0] * self.time_unit[1], table[:, 1], table[:, 2]

    def with_row(self, texts: Mapping[str, str]) -> "LogHistory":
        status, seconds = texts["status"], float(texts["elapsed_s"])
        if not math.isfinite(seconds) or status not in (*_RANK, END):
            raise ValueError(status)
        values = tuple(
            float(texts[prefix + each.column] or "nan") * (each.scale if each.column == THICKNESS else 1)
            for each in self.readouts
            for prefix in ("", "u_")
        )
        points = self.points + (Point(seconds, status, values, texts["warning_codes"]),) * (status != END)
        remarks = self.remarks + ((seconds, texts["remark"]),) * bool(texts["remark"])
        half = _MOST_REMARKS // 2
        return replace(
            self,
            started=self.started or datetime.fromisoformat(texts["time"]),
            points=_thinned(points) if len(points) > MOST_POINTS else points,
            counts={**self.counts, status: self.counts.get(status, 0) + 1},
            remarks=remarks[:half] + remarks[half:][-half:],
            simulated=self.simulated or texts["simulated"] == "1",
        )


def read_log(path: Path) -> LogHistory:
    """A last line that a power cut has left unfinished is passed over."""
    try:
        rows = csv.reader(_whole_lines(path))
        history = LogHistory(tuple(next(rows)))
        for row in rows:
            history = history.with_row(dict(zip(history.header, row, strict=True)))
    except OSError as error:
        raise InputError(
            phrase("The log {path} cannot be read: {cause}.", path=path, cause=error.strerror)
        ) from error
    except (ValueError, KeyError, StopIteration, csv.Error) as error:
        raise InputError(
            phrase("The log {path} is damaged, or another program has changed it. Restore it.", path=path)
        ) from error
    return history


def duration_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02d}:{rest:02d}"


def point_text(history: LogHistory, point: Point) -> str:
    pairs = zip(history.readouts, point.values[::2], point.values[1::2], strict=True)
    return "; ".join(f"{e.symbol} {plus_minus(value, COVERAGE * u, e.unit)}" for e, value, u in pairs)


def log_facts(history: LogHistory, *, running: bool = False) -> list[tuple[str, str]]:
    usable = [each for each in history.points if each.status in ("ok", "warned")]
    doubted, gaps = history.rows - history.counts.get("ok", 0), history.counts.get(GAP, 0)
    rows = counted(
        "{count} row, {doubted} with a warning",
        "{count} rows, {doubted} with a warning",
        history.rows,
        doubted=doubted,
    )
    facts = []
    if usable:
        first, last = usable[0], usable[-1]
        for each in dict.fromkeys((first, last)):
            facts.append((phrase("At {time}", time=duration_text(each.seconds)), point_text(history, each)))
        change, chief = last.values[0] - first.values[0], history.readouts[0]
        size = f"{rounded(change, last.values[1])} {chief.unit}".rstrip()
        facts += [(phrase("Change of {symbol}", symbol=chief.symbol), size)] if last is not first else []
    facts.append(
        (phrase("Rows"), listed([rows, counted("{count} gap", "{count} gaps", gaps)]) if gaps else rows)
    )
    if not (running or END in history.counts):
        facts.append((phrase("End"), phrase("The log has no end mark: it still runs, or it was broken off.")))
    return facts


def _whole_lines(path: Path) -> Iterator[str]:
    with path.open("rb") as stream:
        while (line := stream.readline(_LONGEST_LINE)).endswith(b"\n"):
            yield line.decode("utf-8-sig")
        if len(line) == _LONGEST_LINE:
            raise ValueError


def _thinned(points: tuple[Point, ...]) -> tuple[Point, ...]:
    first, *middle, last = points
    width = max(each.seconds for each in points) / (MOST_POINTS // 2) or 1.0
    bins = [list(each) for _, each in groupby(middle, lambda point: point.seconds // width)]
    # A clock that was set back could make a bin of every point.
    bins = (
        bins if len(bins) < MOST_POINTS * 0.75 else [middle[at : at + 2] for at in range(0, len(middle), 2)]
    )
    return (first, *(max(each, key=lambda point: _RANK[point.status]) for each in bins), last)

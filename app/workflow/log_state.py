"""A log against time: what the user asked for, and how it stands."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from app.exports.log_history import LogHistory
from app.quantities import parse_number, plain_characters
from nrw import InputError
from nrw.values.phrases import phrase

USUAL_INTERVAL = 10.0
_SECONDS = {"s": 1, "min": 60, "h": 3600}
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 1.0, 86_400.0


@dataclass(frozen=True, eq=False)
class LogOrder:
    interval: float = USUAL_INTERVAL
    """Seconds from row to row. A slow sweep or a slow fit makes it longer."""
    duration: float | None = None
    """With none, it runs until it is stopped."""

    def __post_init__(self) -> None:
        if self.duration is not None and not 0 < self.duration < math.inf:
            raise InputError(phrase("A log needs a duration above zero, such as 30min or 2h."))


@dataclass(frozen=True, eq=False)
class Log:
    number: int
    path: Path
    history: LogHistory
    running: bool = False
    trouble: str = ""
    """Why no rows are coming, or why they are not on the disk."""
    warnings: tuple[str, ...] = ()
    """Of the newest row."""


def parse_duration(text: str, default_unit: str | None = None) -> float:
    """Seconds. `default_unit` is for a field whose label shows the unit."""
    found = re.fullmatch(r"([0-9.,]+) ?(s|min|h)?", plain_characters(text).strip().lower())
    if not (found and (unit := found[2] or default_unit)):
        raise InputError(phrase("'{text}' is not a time. Give one such as 10s, 30min or 2h.", text=text))
    return parse_number(found[1]) * _SECONDS[unit]


def parse_interval(text: str, default_unit: str | None = None) -> float:
    seconds = parse_duration(text, default_unit)
    if not _SHORTEST_INTERVAL <= seconds <= _LONGEST_INTERVAL:
        raise InputError(phrase("The time between rows must be from 1 s to 24 h. Give one such as 10s."))
    return seconds

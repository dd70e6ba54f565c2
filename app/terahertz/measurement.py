"""What a file of traces holds, whatever its format."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from nrw.values.arrays import RealArray

SAMPLE = re.compile(r"sam|signal|field", re.IGNORECASE)
REFERENCE = re.compile(r"ref(?!l)", re.IGNORECASE)
BASELINE = re.compile(r"baseline|\bair\b", re.IGNORECASE)


class Dataset(NamedTuple):
    """A trace as it was saved, before the unit of its time is settled."""

    time: RealArray
    field: RealArray
    unit: str | None
    name: str


@dataclass(frozen=True, eq=False)
class Measurement:
    """A group of a dotTHz file, or all of a text file."""

    path: Path
    name: str
    datasets: Mapping[str, Callable[[], Dataset]]
    """By name, each read only when it is called."""
    thickness: float | None = None
    reference_thickness: float | None = None
    """Where the dataset called the reference is not of the empty beam."""
    in_reflection: bool = False
    simulated: bool = False

    def dataset_like(self, pattern: re.Pattern[str]) -> str | None:
        """The one name that fits, if only one does."""
        names = [name for name in self.datasets if pattern.search(name)]
        return names[0] if len(names) == 1 else None

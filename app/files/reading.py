"""The one way in for S-parameter files."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from app.files.stated import Stated
from nrw import InputError, TwoPort


@dataclass(frozen=True, kw_only=True)
class Reading(Stated):
    capture: TwoPort
    notes: tuple[str, ...] = ()


def read_file(path: str | Path, *, ports: tuple[int, int] | None = None) -> Reading:
    from skrf.io import Touchstone

    try:
        frequency, s = Touchstone(str(path)).get_sparameter_arrays()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}.") from error
    if ports:
        chosen = np.array(ports) - 1
        s = s[:, chosen][:, :, chosen]
    return Reading(capture=TwoPort(frequency, s, Path(path).name))

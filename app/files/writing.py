"""S-parameters as Touchstone text, with what is known of the sample in its comments."""

import math
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from nrw import TwoPort
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.fixture import Fixture, Planes

SWITCH_TERMS_COMMENT = "Switch terms: forward (a2/b2) as S21, reverse (a1/b1) as S12"


def touchstone_text(
    capture: TwoPort,
    comments: Iterable[str] = (),
    *,
    sample: str | None = None,
    thickness: float | None = None,
    fixture: Fixture | None = None,
    planes: Planes | None = None,
    metal: bool = False,
    angle: float | None = None,
    polarisation: str | None = None,
    raw: bool = False,
    simulated: bool = False,
    one_port: bool = False,
) -> str:
    """Touchstone 1, to be saved as UTF-8. `read_file` gives back every number and keyword.

    `thickness` is that of all that stood in the holder. `raw` says that the data still need a calibration.
    A parameter that was not measured is written as zeros, unless `one_port` asks for S11 alone.
    """
    statements = {
        "name": sample,
        "thickness[mm]": f"{Decimal(repr(float(thickness))).scaleb(3):f}" if thickness else None,
        "fixture": fixture.name if fixture else None,
        "planes": planes,
        "metal behind": "yes" if metal else None,
        "angle of incidence[deg]": f"{math.degrees(angle):.14g}" if angle else None,
        "polarisation": polarisation if angle else None,
        "raw": "yes" if raw else None,
        "plane wave": "yes" if capture.history.plane_wave else None,
        "simulated": "yes" if simulated else None,
    }
    header = [f" {comment}" for comment in ([comments] if isinstance(comments, str) else comments)]
    header += [f"{key}={value}" for key, value in statements.items() if value]
    # Touchstone 1 goes down the columns of a two-port: S11, S21, S12, S22.
    parts = np.ascontiguousarray(capture.s.transpose(0, 2, 1)).reshape(-1, 4).view(float)
    columns = 3 if one_port else 9
    rows = np.column_stack([capture.frequency, parts])[:, :columns].tolist()
    names = "!freq ReS11 ImS11 ReS21 ImS21 ReS12 ImS12 ReS22 ImS22"
    lines = [
        *(f"!{_one_line(line)}" for line in header),
        "# Hz S RI R 50",
        " ".join(names.split()[:columns]),
        *(" ".join(map(repr, row)) for row in rows),
    ]
    return "\n".join(lines) + "\n"


def switch_terms_as_two_port(frequency: RealArray, terms: tuple[ComplexArray, ComplexArray]) -> TwoPort:
    """The forward and the reverse term, in the columns that SWITCH_TERMS_COMMENT names."""
    s = np.zeros((frequency.size, 2, 2), complex)
    s[:, 1, 0], s[:, 0, 1] = terms
    return TwoPort(frequency, s)


def _one_line(text: str) -> str:
    """A line break in a user's text would end the comment, and what followed would be taken for data."""
    return "".join(each if each.isprintable() or each == "\u3000" else " " for each in text)

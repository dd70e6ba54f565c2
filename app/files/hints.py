"""What the user can say of a file that does not say it itself."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.quantities import plain_characters
from nrw import InputError

Ports: TypeAlias = tuple[int, int]
"""Two port numbers, from 1. As a parameter, (2, 1) is S21."""
DataFormat: TypeAlias = Literal["ri", "ma", "db"]

DATA_FORMATS: dict[DataFormat, str] = {
    "ri": "real and imaginary parts",
    "ma": "magnitude and angle",
    "db": "dB and angle",
}
UNIT_NAMES = {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz", "thz": "THz"}
TOUCHSTONE_ORDER: tuple[Ports, ...] = ((1, 1), (2, 1), (1, 2), (2, 2))


@dataclass(frozen=True, kw_only=True)
class Hints:
    """Each counts only for a file that is silent or plainly wrong, so one set can serve mixed files."""

    ports: Ports | None = None
    """The file's ports that face the front and the back of the sample."""
    frequency_unit: str | None = None
    data_format: DataFormat | None = None
    columns: tuple[Ports, ...] = ()
    """The parameter in each pair of columns."""

    def __post_init__(self) -> None:
        if self.ports and (len(self.ports) != 2 or len(set(self.ports)) != 2 or min(self.ports) < 1):
            raise InputError("The ports must be two different numbers from 1 up, such as 1,3.")
        if self.frequency_unit and self.frequency_unit.lower() not in UNIT_NAMES:
            raise InputError(f"'{self.frequency_unit}' is not one of {', '.join(UNIT_NAMES.values())}.")
        if self.data_format and self.data_format not in DATA_FORMATS:
            raise InputError(f"'{self.data_format}' is not one of {', '.join(DATA_FORMATS)}.")


def parse_ports(text: str) -> Ports:
    match = re.fullmatch(r"([0-9]{1,3})[,; ]+([0-9]{1,3})", plain_characters(text).strip())
    if not match:
        raise InputError(f"'{text}' is not a pair of ports. Write it as in 1,3.")
    return int(match[1]), int(match[2])


def parse_columns(text: str) -> tuple[Ports, ...]:
    names = re.findall(r"[^,;\s]+", plain_characters(text).lower())
    if (
        not names
        or len(set(names)) < len(names)
        or not all(re.fullmatch("s[1-9]{2}", each) for each in names)
    ):
        raise InputError(f"'{text}' is not a list of S-parameters. Name each once, as in S11,S21.")
    return tuple((int(name[1]), int(name[2])) for name in names)


def parameter_name(ports: Ports) -> str:
    return f"S{ports[0]}{',' if max(ports) > 9 else ''}{ports[1]}"

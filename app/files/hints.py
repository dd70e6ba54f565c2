"""What the user can say of a file that does not say it itself."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.quantities import plain_characters
from nrw import InputError
from nrw.values.phrases import listed, phrase

Ports: TypeAlias = tuple[int, int]
"""Two port numbers, from 1. As a parameter, (2, 1) is S21."""
DataFormat: TypeAlias = Literal["ri", "ma", "db"]

DATA_FORMATS: dict[DataFormat, str] = {
    "ri": phrase("real and imaginary parts"),
    "ma": phrase("magnitude and angle"),
    "db": phrase("dB and angle"),
}
UNIT_NAMES = {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz", "thz": "THz"}
TOUCHSTONE_ORDER: tuple[Ports, ...] = ((1, 1), (2, 1), (1, 2), (2, 2))


@dataclass(frozen=True, kw_only=True)
class Hints:
    """Each counts only for a file that is silent or plainly wrong, so one set can serve mixed files."""

    ports: tuple[int, ...] | None = None
    """The file's ports that face the front and the back of the sample, or the one port of a reflection."""
    frequency_unit: str | None = None
    data_format: DataFormat | None = None
    columns: tuple[Ports, ...] = ()
    """The parameter in each pair of columns."""

    def __post_init__(self) -> None:
        if self.ports and not (len(set(self.ports)) == len(self.ports) <= 2 and min(self.ports) >= 1):
            raise InputError(
                phrase("The ports must be two different numbers from 1 up, such as 1,3, or only one.")
            )
        if self.frequency_unit and self.frequency_unit.lower() not in UNIT_NAMES:
            raise InputError(
                phrase(
                    "'{unit}' is not one of {choices}.",
                    unit=self.frequency_unit,
                    choices=listed(UNIT_NAMES.values()),
                )
            )
        if self.data_format and self.data_format not in DATA_FORMATS:
            raise InputError(
                phrase(
                    "'{data_format}' is not one of {choices}.",
                    data_format=self.data_format,
                    choices=listed(DATA_FORMATS),
                )
            )


def parse_ports(text: str) -> tuple[int, ...]:
    """A pair of ports, or the one port of a reflection."""
    match = re.fullmatch(r"([0-9]{1,3})(?:[,; ]+([0-9]{1,3}))?", plain_characters(text).strip())
    if not match:
        raise InputError(
            phrase("'{text}' is not a pair of ports, or one port. Write it as in 1,3.", text=text)
        )
    return tuple(int(port) for port in match.groups() if port)


def parse_columns(text: str) -> tuple[Ports, ...]:
    names = re.findall(r"[^,;\s]+", plain_characters(text).lower())
    if (
        not names
        or len(set(names)) < len(names)
        or not all(re.fullmatch("s[1-9]{2}", each) for each in names)
    ):
        raise InputError(
            phrase("'{text}' is not a list of S-parameters. Name each once, as in S11,S21.", text=text)
        )
    return tuple((int(name[1]), int(name[2])) for name in names)


def parameter_name(ports: Ports) -> str:
    return f"S{ports[0]}{',' if max(ports) > 9 else ''}{ports[1]}"

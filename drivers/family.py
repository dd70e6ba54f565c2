"""What a family of analysers must supply. `Analyser` does all that they have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from drivers.connection import Connection
from drivers.errors import BadReply
from drivers.guest import Guest
from drivers.sweep import ComplexArray, RealArray

S_PARAMETERS = ("S11", "S12", "S21", "S22")
SWITCH_TERMS = ("forward", "reverse")
# No S-parameter or ratio comes near this. Marks for a missing value (9.91e37) and misread bytes do.
_LARGEST_VALUE = 1e9


@dataclass(frozen=True)
class Commands:
    """Headers for channel 1, without their question marks. The defaults are the commonest spellings."""

    axis: str
    trigger: tuple[str, ...]
    """Starts one sweep, and ends with a query that is answered when the sweep is over."""
    start: str = "SENS1:FREQ:STAR"
    stop: str = "SENS1:FREQ:STOP"
    points: str = "SENS1:SWE:POIN"
    spacing: str = "SENS1:SWE:TYPE"
    if_bandwidth: str = "SENS1:BWID"
    powers: tuple[str, ...] = ("SOUR1:POW",)
    """The first is the one reported. The others are set with it where they exist."""
    averaging: str = "SENS1:AVER"
    average_count: str = "SENS1:AVER:COUN"
    correction: str = "SENS1:CORR:STAT"
    sweep_time: str | None = "SENS1:SWE:TIME"
    abort: tuple[str, ...] = ()
    local: tuple[str, ...] = ()
    """Gives the front panel back."""


class Family(ABC):
    """Every change goes through `guest`, which takes it back on leaving. Any method may run many times."""

    name: ClassVar[str]
    title: ClassVar[str]
    identities: ClassVar[str]
    """A pattern for the replies to *IDN? that this family gives."""
    commands: ClassVar[Commands]

    def __init__(self, connection: Connection, guest: Guest) -> None:
        self.connection, self.guest = connection, guest

    @abstractmethod
    def take_control(self) -> None:
        """Stop the sweeps, and ask for blocks of little-endian doubles."""

    @abstractmethod
    def define_traces(self, corrected: bool) -> None:
        """See that the S-parameters are measured, and for raw data the switch terms if possible."""

    @abstractmethod
    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        """One of S_PARAMETERS or SWITCH_TERMS from the last sweep. None for a switch term it cannot give."""

    def read_axis(self, max_points: int) -> RealArray:
        return self.connection.query_reals(f"{self.commands.axis}?", max_count=max_points)

    def interpolates(self) -> bool | None:
        """Whether the calibration in use was made on another sweep. None where the analyser does not say."""
        return None

    def read_complex(self, *commands: str, points: int) -> ComplexArray:
        values = self.connection.query_reals(*commands, max_count=2 * points)
        with np.errstate(invalid="ignore"):
            plausible = values.size == 2 * points and np.abs(values).max() < _LARGEST_VALUE
        if not plausible:
            raise BadReply(
                f"The analyser's reply to {commands[-1]} is not {points} measured values. Check its display "
                "for an overload, or try another kind of link."
            )
        return values.view(np.complex128)

    def switch_correction_off(self) -> None:
        self.guest.set(self.commands.correction, "0")


def defined_as(replies: Sequence[str], parameters: Sequence[str]) -> bool:
    """Whether an analyser reports these parameters, whatever punctuation and detector it adds."""
    reported, wanted = (
        [re.sub(r"[\W_]|SAM", "", text.upper()) for text in each] for each in (replies, parameters)
    )
    return reported == wanted

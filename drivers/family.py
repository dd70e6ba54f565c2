"""What a family of analysers must supply. `Analyser` does all that they have in common."""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from drivers.arrays import Axis, axis_in, values_in
from drivers.calibration import Calibration, Kind
from drivers.connection import Connection
from drivers.errors import BadReply, InstrumentError
from drivers.guest import Guest, number
from drivers.sweep import ComplexArray, SweepSettings
from drivers.wiring import PARAMETERS, SWITCH_TERMS, Wiring, numbered
from drivers.wording import phrase

CALIBRATION = phrase("the calibration")
# No S-parameter or ratio comes near this. Marks for a missing value (9.91e37) and misread bytes do.
_LARGEST_VALUE = 1e9
_MAX_SEGMENTED_POINTS = 200_001


@dataclass(frozen=True)
class Commands:
    """Headers without their question marks, with `{ch}` for the channel. None is one that does not exist.

    The defaults are the commonest spellings.
    """

    axis: str
    trigger: tuple[str, ...]
    """Starts one sweep, and ends with a query that is answered when the sweep is over."""
    port_count: str | None
    format: str = "FORM"
    formats: tuple[str, ...] = ("REAL,64", "REAL,32", "ASC,0")
    """From the best to text."""
    byte_order: str | None = "FORM:BORD"
    start: str = "SENS{ch}:FREQ:STAR"
    stop: str = "SENS{ch}:FREQ:STOP"
    points: str = "SENS{ch}:SWE:POIN"
    spacing: str | None = "SENS{ch}:SWE:TYPE"
    if_bandwidth: str = "SENS{ch}:BWID"
    powers: tuple[str, ...] = ("SOUR{ch}:POW",)
    """The first is the one reported. The others are set with it where they exist. `{port}` is each port."""
    power_mode: str | None = None
    """A setting that changes by itself when a power is set."""
    averaging: str | None = "SENS{ch}:AVER"
    average_count: str = "SENS{ch}:AVER:COUN"
    correction: str = "SENS{ch}:CORR:STAT"
    sweep_time: str | None = "SENS{ch}:SWE:TIME"
    abort: tuple[str, ...] = ()
    local: tuple[str, ...] = ()
    """Gives the front panel back."""

    def at(self, wiring: Wiring) -> "Commands":
        def filled(header: Any) -> Any:
            if isinstance(header, tuple):
                spelt = (one.format(ch=wiring.channel, port=port) for one in header for port in wiring.ports)
                return tuple(dict.fromkeys(spelt))
            return header and header.format(ch=wiring.channel)

        return replace(self, **{name: filled(header) for name, header in asdict(self).items()})


class Family(ABC):
    """Every change goes through `guest`, which takes it back on leaving. Any method may run many times."""

    name: ClassVar[str]
    title: ClassVar[str]
    identities: ClassVar[str]
    """A pattern for the replies to *IDN? that this family gives."""
    headers: ClassVar[Commands]
    correction_may_hold_sweep: ClassVar[bool] = False
    """Whether, for raw data, the correction must go off before the sweep is changed."""

    def __init__(self, connection: Connection, guest: Guest, wiring: Wiring) -> None:
        self.connection, self.guest, self.wiring = connection, guest, wiring
        self.commands = self.headers.at(wiring)
        self.ch = str(wiring.channel)
        self.format = ""
        self.tells_of_interpolation = False
        """Whether the state in the last `calibration` came from the analyser."""
        self._formats = self.commands.formats
        self._byte_order: str | None = None

    @abstractmethod
    def channels(self) -> Collection[int] | None:
        """The channels that exist, or None if the analyser does not say."""

    @abstractmethod
    def take_control(self) -> None:
        """Stop the sweeps."""

    @abstractmethod
    def define_traces(self, parameters: Sequence[str], corrected: bool) -> bool:
        """See that these S-parameters are measured, and say whether they are.

        With all four of them raw, the switch terms are measured too if possible.
        """

    @abstractmethod
    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        """An S-parameter or switch term from the last sweep. None for a switch term that it cannot give."""

    @abstractmethod
    def calibration(self, parameters: Sequence[str]) -> Calibration:
        """What corrects these S-parameters. They are defined, and the correction is switched on."""

    def check_wiring(self) -> None:
        """Before any command names the channel: some analysers would make a new, uncalibrated one."""
        channels = self.channels()
        if channels and self.wiring.channel not in channels:
            raise InstrumentError(
                phrase(
                    "The analyser has no channel {channel}, only {channels}. Choose the channel that is set "
                    "up for the bench.",
                    channel=self.wiring.channel,
                    channels=numbered("channel", sorted(channels)),
                )
            )
        if (highest := max(self.wiring.ports)) > 2:
            header = self.commands.port_count
            reply = self.connection.query_optional(f"{header}?") if header else "2"
            if reply is not None and (count := round(number(reply))) < highest:
                raise InstrumentError(
                    phrase(
                        "The analyser has no port {highest}: it has {count}. Choose the ports that the "
                        "antennas are connected to.",
                        highest=highest,
                        count=count,
                    )
                )

    def choose_format(self) -> None:
        """The best that the analyser takes. Whatever it then sends is read for what it is."""
        self.format = self.guest.set_first(self.commands.format, self._formats)
        self.guest.watch(f"{self.commands.format}?", phrase("the data format"))
        header = self.commands.byte_order
        if header and self.connection.query_optional(f"{header}?") is not None:
            self.guest.set_first(header, ["SWAP"])
            self.guest.watch(f"{header}?", phrase("the data format"))

    def read_axis(self, settings: SweepSettings) -> Axis:
        """The first call shows whether binary data get through."""
        # A segmented sweep's points are not those of the linear sweep that lies behind it.
        points, band = settings.points if settings.linear else None, (settings.start, settings.stop)
        query, count = f"{self.commands.axis}?", points or _MAX_SEGMENTED_POINTS
        axis = None
        if self._byte_order is None and len(self._formats) > 1:
            axis = axis_in(
                self.connection.attempt(lambda: self.transfer(query, count=count)) or b"", points, band
            )
            if axis is None:
                self._formats = self._formats[-1:]
                self.choose_format()
        if (axis := axis or axis_in(self.transfer(query, count=count), points, band)) is None:
            raise BadReply(
                phrase("The analyser's list of frequencies does not match its sweep. Connect again.")
            )
        self._byte_order = axis.byte_order
        return axis

    def read_complex(self, *commands: str, points: int) -> ComplexArray:
        values = values_in(self.transfer(*commands, count=2 * points), 2 * points, self._byte_order or "<")
        with np.errstate(invalid="ignore"):
            if values is not None and np.abs(values).max() < _LARGEST_VALUE:
                return values.view(np.complex128)
        raise BadReply(
            phrase(
                "The analyser's reply to {command} is not {points} measured values. Check its display for "
                "an overload, or try another kind of link.",
                command=commands[-1],
                points=points,
            )
        )

    def transfer(self, *commands: str, count: int) -> bytes:
        return self.connection.query_array(*commands, max_count=count)

    def s_parameters(self, names: Sequence[str]) -> dict[str, str]:
        """Each by the analyser's name for it."""
        return {name: self.wiring.spell(name) for name in names}

    def wave_ratios(self, ratios: Mapping[str, str], names: Sequence[str]) -> dict[str, str]:
        """Those of `ratios` that stand for these S-parameters, with the switch terms if both ports drive."""
        wanted = (*names, *SWITCH_TERMS) if tuple(names) == PARAMETERS["both"] else names
        return {name: self.wiring.spell(ratios[name]) for name in wanted}

    def switch_correction_off(self) -> None:
        self.guest.set(self.commands.correction, "0")

    def about_calibration(self, query: str) -> str | None:
        """The reply without its quotes, or None. From now on a change in it stops the sweeps."""
        if (reply := self.connection.query_optional(query)) is None:
            return None
        self.guest.watch(query, CALIBRATION)
        return reply.strip("'\" ")


def kind_named(reply: str | None, patterns: Mapping[Kind, str]) -> Kind:
    """The first kind whose pattern the reply starts with."""
    matching = (kind for kind, pattern in patterns.items() if re.match(pattern, reply or "", re.IGNORECASE))
    return next(matching, "unknown")


def numbers_in(text: str) -> tuple[int, ...]:
    """Ports or channels. A zero only fills a place."""
    return tuple(int(digits) for digits in re.findall("[0-9]{1,4}", text) if int(digits))


def defined_as(replies: Sequence[str], parameters: Sequence[str]) -> bool:
    """Whether an analyser reports these parameters, whatever punctuation and detector it adds."""
    reported, wanted = (
        [re.sub(r"[\W_]|SAM|AVG", "", text.upper()) for text in each] for each in (replies, parameters)
    )
    return reported == wanted

"""What the families share: IEEE 488.2, the error queue and the stimulus."""

import contextlib
import copy
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any, ClassVar

from simulated_instrument.channel import Channel, Quantity
from simulated_instrument.dialects.replies import Replies
from simulated_instrument.scpi import Call, Code, CommandTable, ScpiError, commands_in, short_form

SERIAL = "SIMULATED"
_ERROR_QUEUE_LENGTH = 100
# For all the replies to one message. The largest single one, nine columns of 100,001 as text, fits.
_MAX_REPLY_BYTES = 32 << 20


def is_simulated(identity: str) -> bool:
    """Whether this reply to *IDN? came from the simulator."""
    return SERIAL in [field.strip() for field in identity.split(",")]


def steps(*mantissas: float) -> tuple[float, ...]:
    """IF bandwidths from 1 Hz to 1 MHz."""
    return (*(mantissa * 10**decade for decade in range(6) for mantissa in mantissas), 1e6)


class _GivenUp(Exception):
    """A device clear has ended the wait for a sweep."""


class Dialect(Replies, ABC):
    """One analyser as its commands show it. A subclass fills `commands` in `define`."""

    identity: ClassVar[str]
    usual_port: ClassVar[int] = 5025
    greeting: ClassVar[bytes] = b""
    """What stands before the first reply of a connection."""
    bandwidths: ClassVar[tuple[float, ...]] = steps(1, 1.5, 2, 3, 5, 7)
    max_points: ClassVar[int] = 100_001
    clamps: ClassVar[bool] = False
    """Whether a number out of range is silently clamped instead of rejected."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.commands = CommandTable(channel.cabling.channel)
        self.panel: dict[str, Any] = {}
        """Every setting that is not the channel's."""
        self.errors: list[Code] = []
        self.turn = threading.Condition()
        """Held while a message runs, except while it waits for a sweep."""
        self._event_status = 0
        self._client = threading.local()
        self._define_common()
        self.define()
        self._factory_panel = copy.deepcopy(self.panel)
        channel.trace_sources = self.trace_sources

    @abstractmethod
    def define(self) -> None:
        """Add the family's commands, and its defaults to `panel`."""

    @abstractmethod
    def trace_sources(self) -> set[int]:
        """The ports that the traces need driven."""

    def execute(self, message: str) -> bytes | None:
        """Run one message, and give the reply without its terminator. An error discards the rest."""
        replies, size = [], 0
        with self.turn:
            try:
                for header, arguments in commands_in(message):
                    self.before_command()
                    handler, suffix = self.commands.find(header)
                    reply = handler(Call(suffix, arguments))
                    if reply is not None:
                        replies.append(self.encode(reply))
                        size += len(replies[-1])
                    if size > _MAX_REPLY_BYTES:
                        raise ScpiError(Code.TOO_MUCH_DATA)
            except ScpiError as error:
                self.report(error.code)
                return None
            except _GivenUp:
                return None
            finally:
                self.turn.notify_all()
        return b";".join(replies) if replies else None

    @contextlib.contextmanager
    def waiting_until(self, given_up: threading.Event) -> Iterator[None]:
        """Lets an event end this thread's waits for a sweep. Whoever sets it must notify `turn`."""
        self._client.given_up = given_up
        try:
            yield
        finally:
            self._client.given_up = None

    @property
    def status_byte(self) -> int:
        return 4 if self.errors else 0

    def measurable(self, quantity: Quantity) -> Quantity:
        if max(quantity.ports) > self.channel.port_count:
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return quantity

    def before_command(self) -> None:
        """For a family that holds commands back."""

    def report(self, code: Code) -> None:
        self._event_status |= {-1: 32, -2: 16}.get(int(code / 100), 8)
        if len(self.errors) < _ERROR_QUEUE_LENGTH:
            self.errors.append(code)
        else:
            self.errors[-1] = Code.QUEUE_OVERFLOW

    def state(self) -> dict[str, Any]:
        """All that a guest could leave changed."""
        with self.turn:
            channel = {**asdict(self.channel.stimulus), "correction": self.channel.correction}
            return {**channel, **copy.deepcopy(self.panel)}

    def preset(self) -> None:
        self.panel.update(copy.deepcopy(self._factory_panel))
        self.channel.change(**asdict(self.channel.default))
        self.channel.correction = False
        self.channel.run_freely(True)

    def wait_for_sweep(self) -> None:
        while seconds := self.channel.time_left():
            if (given_up := getattr(self._client, "given_up", None)) and given_up.is_set():
                raise _GivenUp
            self.turn.wait(min(seconds, 60))

    def option(self, header: str, key: str, options: str) -> None:
        """A setting that is one of several words. The first is the default."""
        self.panel[key] = short_form(options.split("|")[0])
        self.commands[header] = lambda call: self.panel.update({key: call.choice(options)})
        self.commands[header + "?"] = lambda _: self.panel[key]

    def switch(self, header: str, key: str, default: bool) -> None:
        self.panel[key] = default
        self.commands[header] = lambda call: self.panel.update({key: call.flag()})
        self.commands[header + "?"] = lambda _: self.panel[key]

    def count(self, header: str, key: str, highest: int) -> None:
        """A whole number from 1 up, which is also its default."""
        self.panel[key] = 1
        self.commands[header] = lambda call: self.panel.update({key: round(call.number(1, highest))})
        self.commands[header + "?"] = lambda _: self.panel[key]

    def stimulus_option(self, header: str, field: str, options: str) -> None:
        self.commands[header] = lambda call: self.channel.change(**{field: call.choice(options)})
        self.commands[header + "?"] = lambda _: getattr(self.channel.stimulus, field)

    def stimulus_number(self, header: str, field: str, lowest: float, highest: float) -> None:
        kind = type(getattr(self.channel.default, field))

        def change(call: Call) -> None:
            clamp = self.clamps or field in ("start", "stop")
            self.channel.change(**{field: kind(call.number(lowest, highest, clamp=clamp))})

        def query(call: Call) -> object:
            if call.arguments:
                return kind(lowest if call.choice("MINimum|MAXimum") == "MIN" else highest)
            return kind(getattr(self.channel.stimulus, field))

        self.commands[header], self.commands[header + "?"] = change, query

    def bandwidth_setting(self, header: str) -> None:
        def change(call: Call) -> None:
            asked = call.number(self.bandwidths[0], self.bandwidths[-1], clamp=True)
            self.channel.change(if_bandwidth=float(self.round_bandwidth(asked)))

        self.commands[header] = change
        self.commands[header + "?"] = lambda _: float(self.channel.stimulus.if_bandwidth)

    def round_bandwidth(self, asked: float) -> float:
        return min(step for step in self.bandwidths if step >= asked)

    def set_correction(self, call: Call) -> None:
        if call.flag() and not self.channel.can_correct:
            raise ScpiError(Code.SETTINGS_CONFLICT)
        self.channel.correction = call.flag()

    def _define_common(self) -> None:
        commands, channel = self.commands, self.channel
        commands["*IDN?"] = lambda _: self.identity
        commands["*OPT?"] = lambda _: '""'
        commands["*OPC?"] = self._operation_complete
        commands["*WAI"] = lambda _: self.wait_for_sweep()
        commands["*CLS"] = self._clear_status
        commands["*ESR?"] = self._read_event_status
        commands["*STB?"] = lambda _: self.status_byte
        commands["*ESE"] = commands["*SRE"] = lambda _: None
        commands["*RST"] = commands["SYSTem:PRESet"] = lambda _: self.preset()
        commands["SYSTem:ERRor[:NEXT]?"] = lambda _: self.next_error()
        self.stimulus_number("SENSe@:FREQuency:STARt", "start", *channel.band)
        self.stimulus_number("SENSe@:FREQuency:STOP", "stop", *channel.band)
        commands["SENSe@:AVERage[:STATe]"] = lambda call: channel.change(averaging=call.flag())
        commands["SENSe@:AVERage[:STATe]?"] = lambda _: channel.stimulus.averaging
        commands["SENSe@:AVERage:CLEar"] = lambda _: channel.restart_average()
        commands["SENSe@:CORRection[:STATe]"] = self.set_correction
        commands["SENSe@:CORRection[:STATe]?"] = lambda _: channel.correction

    def next_error(self) -> str:
        return self.error_text(self.errors.pop(0) if self.errors else None)

    def _operation_complete(self, _: Call) -> int:
        self.wait_for_sweep()
        return 1

    def _clear_status(self, _: Call) -> None:
        self.errors.clear()
        self._event_status = 0

    def _read_event_status(self, _: Call) -> int:
        status, self._event_status = self._event_status, 0
        return status

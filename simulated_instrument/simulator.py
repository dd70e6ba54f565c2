"""A whole simulated analyser, and the hands of whoever stands next to it."""

import ipaddress
import re
from collections.abc import Mapping
from typing import Any, Self

from simulated_instrument.bench import Bench
from simulated_instrument.channel import Channel
from simulated_instrument.dialects import DIALECTS
from simulated_instrument.faults import Fault, FaultKind
from simulated_instrument.holder import Scene
from simulated_instrument.physics import RealArray
from simulated_instrument.scpi import Call, Code, ScpiError
from simulated_instrument.server import LinkState, Server

LOOPBACK = "127.0.0.1"


class Simulator:
    """Serves `bench` at `resource` from the moment it is made until it is closed.

    `sweep_time` fixes the seconds of one two-port sweep; None derives them from points and IF bandwidth.
    `calibrated` gives the analyser a calibration of its own, switched on.
    `frequency` becomes its sweep, point for point, and the limits of its band.
    `scenes` are what a client can put in the holder by name, with SIMulator:PLACe.
    """

    def __init__(
        self,
        bench: Bench,
        model: str = "pna",
        *,
        sweep_time: float | None = None,
        calibrated: bool = False,
        frequency: RealArray | None = None,
        scenes: Mapping[str, Scene] | None = None,
        host: str = LOOPBACK,
        port: int = 0,
    ) -> None:
        if model not in DIALECTS:
            raise ValueError(f"The simulated models are {', '.join(DIALECTS)}, not {model!r}.")
        self.bench = bench
        self._scenes = dict(scenes or {})
        self.placed = ""
        """The name of the scene that was placed last."""
        self._channel = Channel(bench, sweep_time=sweep_time, calibrated=calibrated, grid=frequency)
        self._dialect = DIALECTS[model](self._channel)
        self._dialect.commands["SIMulator:CATalog?"] = lambda _: f'"{",".join(self._scenes)}"'
        self._dialect.commands["SIMulator:PLACe"] = self._place_for_client
        self._dialect.commands["SIMulator:PLACe?"] = lambda _: f'"{self.placed}"'
        self._server = Server(self._dialect, host, port)
        listening, self.port = self._server.address
        self.is_local = ipaddress.ip_address(listening).is_loopback
        self.resource = f"TCPIP0::{LOOPBACK if listening == '0.0.0.0' else listening}::{self.port}::SOCKET"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._server.stop()
        with self._dialect.turn:
            self._channel.abort()
            self._dialect.turn.notify_all()

    @property
    def sweeps(self) -> int:
        """How many sweeps have ended."""
        return self._channel.sweeps

    @property
    def pending_faults(self) -> int:
        return len(self._server.faults)

    def place(self, name: str) -> None:
        """Put one of `scenes` on the bench."""
        self.bench.place(self._scenes[name].content, self._scenes[name].travel)
        self.placed = name

    def inject(self, kind: FaultKind, *, after: int = 0, on: str = "", delay: float = 10.0) -> None:
        """Let `after` messages that match the pattern `on` pass, then strike once.

        `drop` closes the connection, and `stall` leaves it open but deaf. `late` holds the next reply back
        for `delay` seconds, and `cut` sends only half of the next block.
        """
        self._server.faults.add(Fault(kind, after, re.compile(on, re.IGNORECASE), delay))

    def set_link(self, state: LinkState) -> None:
        """`closed` hangs up on every client, and `silent` ignores them, until the link is `up` again."""
        self._server.link = state
        if state == "closed":
            self._server.drop_clients()

    def front_panel(self, *, correction: bool | None = None, **stimulus: object) -> None:
        """Change the correction, or any field of `Stimulus`, behind the client's back."""
        with self._dialect.turn:
            self._channel.change(**stimulus)
            if correction is not None:
                self._channel.correction = correction
            self._dialect.turn.notify_all()

    def send(self, message: str) -> str | None:
        """Run SCPI as a second client would, untouched by faults, and give the reply if there is one."""
        reply = self._dialect.execute(message)
        return None if reply is None else reply.decode("latin-1")

    def forget(self, header: str) -> None:
        """Lose a command, such as "SENS1:SWE:TIME?", as other firmware might."""
        with self._dialect.turn:
            self._dialect.commands.remove(header)

    def state(self) -> dict[str, Any]:
        """Every setting, to compare before and after a client's visit."""
        return self._dialect.state()

    def _place_for_client(self, call: Call) -> None:
        if (name := call.string(bare=True)) not in self._scenes:
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        self.place(name)

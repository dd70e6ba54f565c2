"""A whole simulated analyser, and the hands of whoever stands next to it."""

import ipaddress
import re
from collections.abc import Mapping, Sequence
from typing import Any, Self

from simulated_instrument.bench import Bench
from simulated_instrument.cabling import Cabling, CalibrationName, own_calibration
from simulated_instrument.channel import Channel
from simulated_instrument.dialects import DIALECTS
from simulated_instrument.dialects.replies import DATA_FORMS, DataForm
from simulated_instrument.faults import Fault, FaultKind
from simulated_instrument.holder import Scene
from simulated_instrument.links import LINKS, LinkName
from simulated_instrument.links.conversation import LinkState
from simulated_instrument.physics import RealArray
from simulated_instrument.scpi import Call, Code, ScpiError
from simulated_instrument.server import Server

LOOPBACK = "127.0.0.1"


class Simulator:
    """Serves `bench` at `resource` from the moment it is made until it is closed.

    `sweep_time` fixes the seconds of one two-port sweep; None derives them from points and IF bandwidth.
    `calibrated` gives the analyser a calibration of its own, switched on: a sufficient one, or the one named.
    `frequency` becomes its sweep, point for point, and the limits of its band.
    `scenes` are what a client can put in the holder by name, with SIMulator:PLACe.
    `link` is the protocol, and `data` the best form of numbers that gets through [as on the model].
    `ports` and `channel` are where the bench is. With `one_path`, the extender at the back only receives.
    """

    def __init__(
        self,
        bench: Bench,
        model: str = "pna",
        *,
        sweep_time: float | None = None,
        calibrated: bool | CalibrationName = False,
        frequency: RealArray | None = None,
        scenes: Mapping[str, Scene] | None = None,
        host: str = LOOPBACK,
        port: int = 0,
        link: LinkName = "socket",
        data: DataForm | None = None,
        ports: Sequence[int] = (1, 2),
        channel: int = 1,
        one_path: bool = False,
    ) -> None:
        if model not in DIALECTS:
            raise ValueError(f"The simulated models are {', '.join(DIALECTS)}, not {model!r}.")
        if link not in LINKS or data not in (None, *DATA_FORMS):
            raise ValueError(f"The links are {', '.join(LINKS)}, and data come as {', '.join(DATA_FORMS)}.")
        self.bench = bench
        self._scenes = dict(scenes or {})
        self.placed = ""
        """The name of the scene that was placed last."""
        cabling = Cabling(tuple(ports), channel, one_path)
        self._channel = Channel(
            bench, sweep_time=sweep_time, calibrated=calibrated, grid=frequency, cabling=cabling
        )
        self._dialect = DIALECTS[model](self._channel)
        self._dialect.best_data = data or (self._dialect.data_on_socket if link == "socket" else "real64")
        self._dialect.commands["SIMulator:CATalog?"] = lambda _: f'"{",".join(self._scenes)}"'
        self._dialect.commands["SIMulator:PLACe"] = self._place_for_client
        self._dialect.commands["SIMulator:PLACe?"] = lambda _: f'"{self.placed}"'
        self._protocol = LINKS[link](self._dialect)
        self._server = Server(self._protocol, host, port)
        listening, self.port = self._server.address
        self.is_local = ipaddress.ip_address(listening).is_loopback
        self.resource = self._protocol.resource.format(
            host=LOOPBACK if listening == "0.0.0.0" else listening, port=self.port
        )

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
        return len(self._protocol.faults)

    def place(self, name: str) -> None:
        """Put one of `scenes` on the bench."""
        self.bench.place(self._scenes[name].content, self._scenes[name].travel)
        self.placed = name

    def inject(self, kind: FaultKind, *, after: int = 0, on: str = "", delay: float = 10.0) -> None:
        """Let `after` messages that match the pattern `on` pass, then strike once.

        `drop` closes the connection, and `stall` leaves it open but deaf. `late` holds the next reply back
        for `delay` seconds, and `cut` sends only half of the next array.
        """
        self._protocol.faults.add(Fault(kind, after, re.compile(on, re.IGNORECASE), delay))

    def set_link(self, state: LinkState) -> None:
        """`closed` hangs up on every client, and `silent` ignores them, until the link is `up` again."""
        self._protocol.state = state
        if state == "closed":
            self._server.drop_clients()

    def front_panel(self, *, correction: bool | None = None, **stimulus: object) -> None:
        """Change the correction or any field of `Stimulus`, behind the client's back."""
        with self._dialect.turn:
            self._channel.change(**stimulus)
            if correction is not None:
                self._channel.correction = correction
            self._dialect.turn.notify_all()

    def recall_calibration(self, calibration: CalibrationName) -> None:
        """Not public: as someone would at the front panel."""
        with self._dialect.turn:
            self._channel.calibration = own_calibration(calibration, self._channel.cabling.ports)

    def calibrate_on_every_sweep(self) -> None:
        """Not public: its own calibration is never interpolated, as if it were made anew for each sweep."""
        self._channel.recalibrated = True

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

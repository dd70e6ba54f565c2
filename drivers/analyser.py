"""The one interface to every analyser.

The analyser's averaging is switched off and whole sweeps are averaged here, because a running average
remembers what stood in the holder before. Data are read as 64-bit numbers or, where the analyser or the link
cannot send those, as 32-bit numbers or text. No frequency is refused for lying outside a model's range, since
extenders change that range.

After each sweep the band, points, sweep type, IF bandwidth, power, averaging, calibration, traces, trigger
and data format are read again, and a sweep during which one changed is thrown away. A change that is made and
undone within one sweep may go unnoticed. So does a new calibration of the same kind, except at Rohde &
Schwarz, which tells its date.

A reply is awaited for 4 s, plus 1.5 times the sweep time for a sweep; then the error queue is read. After a
late reply or a cut block the link is opened anew, so that nothing old can pass for an answer. TCP keep-alive
should show a pulled cable within 10 s. Reconnecting checks the identity and puts the sweep back, except for a
power that was not set here.
"""

import contextlib
import logging
import math
import time
from collections.abc import Callable, Iterator
from typing import Self

import numpy as np

from drivers.connection import Connection
from drivers.errors import BadReply, Cancelled, InstrumentError, LinkError, NoReply, Rejected, SettingsChanged
from drivers.family import CALIBRATION, Family
from drivers.guest import Guest
from drivers.leaving import leave
from drivers.preparation import Request, Setup, present_settings, set_up, set_up_again
from drivers.stimulus import Stimulus
from drivers.sweep import ComplexArray, RealArray, Sweep, SweepSettings
from drivers.wiring import PARAMETERS, SWITCH_TERMS, Paths, Wiring
from drivers.wording import listed, phrase

NO_SWITCH_TERMS = phrase(
    "This analyser gives no switch terms, so TRL cannot remove the mismatch of its idle port. That leaves a "
    "ripple in ε and μ that the uncertainty does not include, worst on samples that reflect strongly. An "
    "attenuator before each antenna reduces it, and the analyser's own calibration avoids it."
)

# Band changes and retrace are not in the sweep time that an analyser reports.
_SWEEP_MARGIN = 1.5


class Analyser:
    """One channel and its ports. Get one from `connect`, and use it from one thread at a time.

    After any failure the next sweep reconnects and checks the settings first.
    """

    def __init__(self, connection: Connection, family: type[Family], wiring: Wiring) -> None:
        self.resource, self.identity, self.model = connection.resource, connection.identity, family.name
        self.ports, self.channel = wiring.ports, wiring.channel
        self._connection = connection
        self._guest = Guest(connection)
        self._family = family(connection, self._guest, wiring)
        self._family.check_wiring()
        self._stimulus = Stimulus(connection, self._guest, self._family.commands)
        self._setup: Setup | None = None
        self._own_power = self._in_step = self._interrupted = self._closed = False
        self._slowest_sweep = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def frequency(self) -> RealArray:
        """The analyser's own list of the frequencies that it sweeps."""
        return self._configured().frequency

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of the last `configure`, such as a value that the analyser rounded."""
        return self._configured().notes

    @property
    def calibration_warnings(self) -> tuple[str, ...]:
        """Those of the `notes` that doubt the analyser's calibration, and so bear on the result."""
        return self._configured().calibration_warnings

    @property
    def sweep_time(self) -> float:
        """The seconds that `sweep` is expected to take at most, averaging included."""
        return self._configured().sweep_time * self._configured().settings.averages

    def settings(self) -> SweepSettings:
        """What the analyser is set to at this moment. Asking changes nothing."""
        if self._setup is not None and self._in_step:
            with contextlib.suppress(SettingsChanged), self._operation():
                self._guest.check_undisturbed()
                return self._setup.settings
        with self._operation():
            return present_settings(self._family, self._stimulus)

    def configure(
        self,
        *,
        start: float | None = None,
        stop: float | None = None,
        points: int | None = None,
        if_bandwidth: float | None = None,
        averages: int | None = None,
        power: float | None = None,
        corrected: bool | None = False,
        paths: Paths | None = None,
    ) -> SweepSettings:
        """Take control, set what is given, and read back what the analyser made of it.

        `corrected` chooses raw data, the analyser's own calibration, or with None whichever is on. A
        calibration that does not cover the sweep raises InsufficientCalibration.
        `paths` is "both", "forward" for S11 and S21, or "reflection" for S11. With None it is as much as the
        analyser and its calibration offer.
        """
        given = {"start": start, "stop": stop, "points": points, "if_bandwidth": if_bandwidth, "power": power}
        numbers = {name: value for name, value in given.items() if value is not None}
        if not all(map(math.isfinite, numbers.values())) or (averages is not None and averages < 1):
            raise ValueError(phrase("Settings must be finite numbers, and the averages at least 1."))
        if paths is not None and paths not in PARAMETERS:
            raise ValueError(
                phrase(
                    "The paths are one of {choices}, not {paths!r}.", choices=listed(PARAMETERS), paths=paths
                )
            )
        stimulus = {name: f"{value:.15g}" for name, value in numbers.items()}
        if numbers.keys() & {"start", "stop", "points"}:
            stimulus["spacing"] = "LIN"
        self._setup, self._in_step, self._slowest_sweep = None, False, 0.0
        self._own_power |= power is not None
        with self._operation():
            self._setup = set_up(self._family, self._stimulus, Request(stimulus, averages, corrected, paths))
        self._in_step = True
        return self._setup.settings

    def sweep(self, progress: Callable[[int, int], None] | None = None) -> Sweep:
        """Trigger and read a new sweep. `progress` is given the averages done and their total."""
        setup = self._in_control()
        started = time.perf_counter()
        names = PARAMETERS[setup.settings.paths]
        traces, finished = self._measure(setup, names, progress)
        assert traces is not None
        s = np.zeros((setup.frequency.size, 2, 2), complex)
        s.reshape(-1, 4)[:, [PARAMETERS["both"].index(name) for name in names]] = traces
        s.flags.writeable = False
        return Sweep(setup.frequency, s, setup.settings, started, finished)

    def switch_terms(self) -> tuple[ComplexArray, ComplexArray] | None:
        """Forward a2/b2 and reverse a1/b1, to be measured on the thru.

        None if the analyser cannot give them (see NO_SWITCH_TERMS), if its data are corrected already, or if
        only one port drives.
        """
        setup = self._in_control()
        needless = setup.settings.corrected or setup.settings.paths != "both"
        traces = None if needless else self._measure(setup, SWITCH_TERMS)[0]
        return None if traces is None else (traces[:, 0].copy(), traces[:, 1].copy())

    def reconnect(self) -> None:
        """Open a new link and put the configured sweep back. Raises SettingsChanged if that fails."""
        self._in_step = False
        with self._operation():
            self._connection.open()
            if self._setup is not None:
                set_up_again(self._family, self._stimulus, self._setup, own_power=self._own_power)
                self._in_step = True

    def close(self) -> bool:
        """Put back all that was changed, and hang up. Gives False, and logs why, if that is in doubt."""
        if self._closed:
            return True
        self._closed = True
        cancel, self._connection.cancel = self._connection.cancel, None
        cancelled = cancel is not None and cancel.is_set()
        try:
            doubt = leave(self._family, hasty=cancelled or self._interrupted or self._connection.unreachable)
        finally:
            self._connection.close()
        if doubt:
            logging.getLogger(__name__).warning(
                "Warning: the analyser %s. Check its sweep mode, traces and correction.", doubt
            )
        return not doubt

    def _configured(self) -> Setup:
        if self._setup is None:
            raise InstrumentError(phrase("The analyser's sweep is not set up. Set it up before measuring."))
        return self._setup

    def _in_control(self) -> Setup:
        setup = self._configured()
        if not self._in_step:
            self.reconnect()
        return setup

    @contextlib.contextmanager
    def _operation(self) -> Iterator[None]:
        if self._closed:
            raise InstrumentError(phrase("The connection to the analyser is closed. Connect again."))
        self._interrupted = False
        try:
            yield
        except SettingsChanged:
            # Still in step: sweeps go on being refused until the caller decides what to do.
            raise
        except BaseException as error:
            self._in_step = False
            self._interrupted = isinstance(error, Cancelled | KeyboardInterrupt | SystemExit)
            raise

    def _measure(
        self, setup: Setup, names: tuple[str, ...], progress: Callable[[int, int], None] | None = None
    ) -> tuple[ComplexArray | None, float]:
        """The mean of each named trace, as columns, and when the last sweep ended."""
        count = setup.settings.averages
        total: ComplexArray = np.zeros((setup.frequency.size, len(names)), complex)
        with self._operation():
            for done in range(1, count + 1):
                with self._watching(setup):
                    finished = self._trigger(setup)
                    traces = self._read(names, setup.frequency.size)
                if traces is None:
                    return None, finished
                total += traces
                if progress:
                    progress(done, count)
        total /= count
        return total, finished

    def _read(self, names: tuple[str, ...], points: int) -> ComplexArray | None:
        traces = np.empty((points, len(names)), complex)
        for column, name in enumerate(names):
            if (trace := self._family.read_trace(name, points)) is None:
                return None
            traces[:, column] = trace
        if names != SWITCH_TERMS and not traces.any():
            raise Rejected(
                phrase("The analyser sent nothing but zeros. Check that its source is on and sweeping.")
            )
        return traces

    @contextlib.contextmanager
    def _watching(self, setup: Setup) -> Iterator[None]:
        """Data count only if the settings are still the same once they have been read."""
        try:
            yield
        except (BadReply, NoReply, Rejected):
            # A changed sweep or a deleted trace shows first as a wrong or missing reply. What some
            # analysers say of their calibration depends on the trace at which the reading broke off.
            with contextlib.suppress(LinkError, Rejected):
                self._guest.check_undisturbed(but=CALIBRATION)
            raise
        self._guest.check_undisturbed()
        # A table of segments can change while the start, the stop and the points stay.
        axis = setup.frequency
        if not setup.settings.linear and not np.array_equal(
            self._family.read_axis(setup.settings).frequency, axis
        ):
            raise SettingsChanged(
                phrase(
                    "Settings have changed on the analyser: the frequencies. Put them back, or calibrate "
                    "again."
                )
            )

    def _trigger(self, setup: Setup) -> float:
        allowed = self._connection.timeout + _SWEEP_MARGIN * max(setup.sweep_time, self._slowest_sweep)
        started = time.perf_counter()
        try:
            reply = self._connection.query(*self._family.commands.trigger, timeout=allowed)
        except LinkError:
            # The sweep may be slower than the analyser says, as when other channels take turns with it.
            self._slowest_sweep = max(self._slowest_sweep, time.perf_counter() - started)
            raise
        if reply.lstrip("+") != "1":
            self._connection.close()
            raise BadReply(
                phrase("The analyser answered *OPC? with {reply!r}. Connect again.", reply=reply[:40])
            )
        finished = time.perf_counter()
        self._slowest_sweep = finished - started
        return finished

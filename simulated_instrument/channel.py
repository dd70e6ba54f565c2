"""What every analyser has behind its commands: a stimulus, sweeps that take time, and the data they leave."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from simulated_instrument.bench import Bench
from simulated_instrument.cabling import PORTS, Cabling, CalibrationName, OwnCalibration, own_calibration
from simulated_instrument.physics import ComplexArray, RealArray, matrices

_RAW, _CORRECTED, _INCIDENT = range(3)
# Settling at each point and retrace after each direction, typical of a bench analyser.
_SECONDS_PER_POINT = 20e-6
_RETRACE = 5e-3
# What leaks into a port with nothing on it, and what a ratio shows whose reference receiver has no signal.
_LEAKAGE, _NOISE_OVER_NOISE = 1e-6, 0.3
_USUAL_CABLING = Cabling()

Wave: TypeAlias = tuple[str, int]
"""The incident wave "a" or the outgoing wave "b", and its port."""


@dataclass(frozen=True)
class Quantity:
    """What a trace shows while the port `source` drives: one wave, or the ratio of two."""

    source: int
    numerator: Wave
    denominator: Wave | None = None
    is_s_parameter: bool = False

    @property
    def ports(self) -> set[int]:
        return {self.source, self.numerator[1], (self.denominator or self.numerator)[1]}


S_PARAMETERS = {f"S{i}{j}": Quantity(j, ("b", i), ("a", j), True) for i in PORTS for j in PORTS}


@dataclass(frozen=True)
class Stimulus:
    start: float = 60e9
    stop: float = 90e9
    points: int = 201
    spacing: str = "LIN"
    if_bandwidth: float = 1e3
    power: float = -5.0
    averaging: bool = False
    average_count: int = 1
    average_mode: str = "SWE"

    @property
    def grid(self) -> tuple[float, float, int, str]:
        return self.start, self.stop, self.points, self.spacing


class Channel:
    """Holds the last finished sweep until another ends, so a client that does not trigger reads stale data.

    Nothing runs in the background: each access first catches up with the clock.
    """

    def __init__(
        self,
        bench: Bench,
        *,
        sweep_time: float | None,
        calibrated: bool | CalibrationName,
        grid: RealArray | None,
        cabling: Cabling = _USUAL_CABLING,
    ) -> None:
        self.cabling = cabling
        if calibrated is True:
            calibrated = "one-path" if cabling.one_path else "two-port"
        self.calibration = own_calibration(calibrated, cabling.ports) if calibrated else None
        self.correction = bool(calibrated)
        self.port_count = 4 if max(cabling.ports) > 2 or calibrated == "other-ports" else 2
        self._chance = np.random.default_rng(0)
        self.interpolates = True
        """Whether the calibration follows to other frequencies. If not, it switches itself off."""
        self.recalibrated = False
        """Whether someone calibrates afresh on whatever sweep is set."""
        self.sweeps = 0
        self.trace_sources: Callable[[], set[int]] = lambda: set(cabling.ports)
        """The ports that the traces need driven. The dialect sets it."""
        self._bench, self._sweep_time, self._grid = bench, sweep_time, grid
        # Without a grid, extenders reach far beyond what the limit queries of the base unit admit to.
        self.band = (1e5, 1.1e12) if grid is None else (_tuned(grid[0]), _tuned(grid[-1]))
        self.default = Stimulus() if grid is None else Stimulus(*self.band, points=grid.size)
        self._running: tuple[float, ComplexArray, set[int]] | None = None
        self._free_since: float | None = time.perf_counter()
        self._averaged = 0
        self.stimulus = self.default
        self._discard_data()

    def change(self, **values: object) -> None:
        """Change the stimulus. A start above the stop takes the stop with it, and the other way round."""
        self._catch_up()
        old, new = self.stimulus, replace(self.stimulus, **values)  # type: ignore[arg-type]
        new = replace(new, start=_tuned(new.start), stop=_tuned(new.stop))
        if new.start > new.stop:
            new = replace(new, stop=new.start) if "start" in values else replace(new, start=new.stop)
        self.stimulus = new
        if new.grid != old.grid:
            self.correction &= self.can_correct
            self._discard_data()

    @property
    def can_correct(self) -> bool:
        return self.calibration is not None and (self.interpolates or self.on_calibrated_grid)

    @property
    def on_calibrated_grid(self) -> bool:
        return self.recalibrated or self.stimulus.grid == self.default.grid

    def calibration_of(self, quantity: Quantity) -> OwnCalibration | None:
        """What corrects this quantity at the moment."""
        own = self.calibration if self.correction and quantity.is_s_parameter else None
        return own if own and own.covers(quantity.numerator[1], quantity.source) else None

    def pass_time(self) -> float:
        """Seconds for one source direction."""
        if self._sweep_time is not None:
            return self._sweep_time / 2
        repeats = self._averages if self.stimulus.average_mode == "POIN" else 1
        dwell = repeats * 1.05 / self.stimulus.if_bandwidth + _SECONDS_PER_POINT
        return self.stimulus.points * dwell + _RETRACE

    def run_freely(self, on: bool) -> None:
        if on == (self._free_since is not None):
            return
        self._catch_up(free_run=True)
        self._running, self._free_since = None, time.perf_counter() if on else None

    def trigger(self, count: int = 1) -> None:
        """Start `count` sweeps of what is in the holder now."""
        self.run_freely(False)
        self._catch_up()
        sources = self._sources()
        end = time.perf_counter() + count * len(sources) * self.pass_time()
        self._running = (end, self._acquire(count), sources)

    def abort(self) -> None:
        self._catch_up()
        self._running = None

    def restart_average(self) -> None:
        self._averaged = 0

    def time_left(self) -> float:
        """Seconds until the triggered sweep ends."""
        self._catch_up()
        return 0.0 if self._running is None else max(self._running[0] - time.perf_counter(), 1e-6)

    def data(self, quantity: Quantity, *, raw: bool = False) -> ComplexArray:
        self._catch_up(free_run=True)
        ports, port = self.cabling.ports, quantity.numerator[1]
        if quantity.ports <= set(ports):
            held = self._held[:, :, ports.index(port), ports.index(quantity.source)]
            if quantity.is_s_parameter:
                own = None if raw else self.calibration_of(quantity)
                return held[_CORRECTED if own and own.kind != "response" else _RAW]
            if port != quantity.source and (quantity.numerator[0], quantity.denominator) == (
                "a",
                ("b", port),
            ):
                return held[_INCIDENT]
        above = self._wave(quantity.numerator, quantity.source)
        if quantity.denominator is None:
            return above
        below = self._wave(quantity.denominator, quantity.source)
        return np.divide(above, below, out=np.zeros_like(above), where=below != 0)

    @property
    def _averages(self) -> int:
        return self.stimulus.average_count if self.stimulus.averaging else 1

    def _wave(self, wave: Wave, source: int) -> ComplexArray:
        kind, port = wave
        ports = self.cabling.ports
        if not {port, source} <= set(ports):
            # An open port sends all back, and nothing on.
            return (port == source) + _LEAKAGE * self._noise(self.stimulus.points)
        outgoing, _, incident = self._held[:, :, ports.index(port), ports.index(source)]
        if kind == "b":
            return outgoing
        return incident if port == source else incident * outgoing

    def _sources(self) -> set[int]:
        return self.trace_sources() | (
            self.calibration.sources if self.calibration and self.correction else set()
        )

    def _noise(self, *shape: int) -> ComplexArray:
        return self._chance.standard_normal((*shape, 2)).view(complex)[..., 0]

    def _discard_data(self) -> None:
        stimulus = self.stimulus
        spread = np.geomspace if stimulus.spacing == "LOG" else np.linspace
        self.frequency: RealArray = spread(stimulus.start, stimulus.stop, stimulus.points)
        if stimulus.spacing in ("CW", "POW"):
            self.frequency = np.full(stimulus.points, stimulus.start)
        elif self._grid is not None and self._grid.size == stimulus.points and stimulus.spacing == "LIN":
            on_grid = np.allclose(self.frequency[[0, -1]], self.band, rtol=1e-9, atol=0)
            self.frequency = self._grid if on_grid else self.frequency
        self._held = np.zeros((3, stimulus.points, 2, 2), complex)
        self._running, self._averaged = None, 0
        if self._free_since is not None:
            self._free_since = time.perf_counter()

    def _catch_up(self, *, free_run: bool = False) -> None:
        now = time.perf_counter()
        if self._running is not None and now >= self._running[0]:
            self._keep(*self._running[1:])
            self._running = None
        if free_run and self._free_since is not None and now >= self._free_since + 2 * self.pass_time():
            self._keep(self._acquire(1), self._sources())
            self._free_since = now

    def _keep(self, data: ComplexArray, sources: set[int]) -> None:
        self.sweeps += 1
        for side, port in enumerate(self.cabling.ports):
            if port in sources:
                self._held[..., side] = data[..., side]

    def _acquire(self, count: int) -> ComplexArray:
        by_point = self.stimulus.average_mode == "POIN"
        fresh = self._averages if by_point else min(count, self._averages)
        reading = self._bench.measure(self.frequency, if_bandwidth=self.stimulus.if_bandwidth, averages=fresh)
        forward, reverse = reading.switch_terms
        data = np.stack([reading.raw, reading.corrected, matrices(1, reverse, forward, 1)])
        if self.cabling.one_path:
            data[:_INCIDENT, :, :, 1] = _NOISE_OVER_NOISE * self._noise(self.stimulus.points, 2)
        # A sweep average that was not restarted still holds what stood there before.
        self._averaged = min(self._averaged + fresh, self._averages)
        weight = fresh / self._averaged
        return data if weight == 1 else weight * data + (1 - weight) * self._held


def _tuned(frequency: float) -> float:
    """The source resolves as many digits as the replies show, so a value that is read can be set again."""
    return float(f"{frequency:.11e}")

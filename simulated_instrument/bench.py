"""The free-space bench: a holder between two antennas, with noise, a stray echo and drift."""

import threading
from dataclasses import dataclass

import numpy as np

from simulated_instrument.antennas import PORT_1, PORT_2, seen_by_receivers, with_switch
from simulated_instrument.holder import (
    Content,
    MeasuredSample,
    Recording,
    Scene,
    plane_wave,
    resample,
    response,
)
from simulated_instrument.physics import ComplexArray, Mode, RealArray, Stack, matrices, propagation
from simulated_instrument.real import RealBench, Rig

REFERENCE_BANDWIDTH = 1e3
USUAL_NOISE = 3e-4
_USUAL_ECHO = 5e-4
# The stray paths of S11, S12, S21 and S22 differ in length.
_ECHO_DELAY_RATIOS = np.array([[1.0, 1.17], [1.17, 1.09]])


@dataclass(frozen=True, eq=False)
class Reading:
    """One sweep of the bench."""

    raw: ComplexArray
    corrected: ComplexArray
    """The same sweep after a perfect calibration of the new bench. Noise, the stray echo and drift remain."""
    switch_terms: tuple[ComplexArray, ComplexArray]
    """Forward a2/b2 and reverse a1/b1."""


class Bench:
    """Safe to use from several threads. The same seed and the same calls give the same sweeps.

    `noise` is the rms scatter of one corrected complex value at 1 kHz IF bandwidth without averaging.
    `mismatch` is about how much each antenna reflects back at the holder; TRL removes those echoes.
    `echo` is what a stack scatters by way of the room, `echo_delay` late; only a time gate removes that.
    `drift` is the path in metres that port 2 gains with each sweep.

    `real` adds a beam, tilt and cables that drift. Its antennas take the place of `mismatch`, its `noise` is
    that of a raw value, and it has no `echo` unless one is given.
    """

    def __init__(
        self,
        *,
        seed: int | None = 0,
        noise: float = USUAL_NOISE,
        mismatch: float = 0.1,
        echo: float | None = None,
        echo_delay: float = 1.5e-9,
        drift: float = 0.0,
        broad_wall: float | None = None,
        real: RealBench | None = None,
    ) -> None:
        if echo is None:
            echo = 0.0 if real else _USUAL_ECHO
        self._random = np.random.default_rng(seed)
        self._noise, self._mismatch, self._broad_wall = noise, mismatch, broad_wall
        phases = self._random.uniform(0, 2 * np.pi, (2, 2))
        self._echoes = echo * np.exp(1j * (phases + phases.T))
        self._echo_delays = echo_delay * _ECHO_DELAY_RATIOS
        self._drift_per_sweep, self._drifted_path, self._drifted_db = drift, 0.0, 0.0
        self._scene = Scene()
        self._lock = threading.Lock()
        # With chance of its own, so that what is drawn for a placement does not depend on the sweeps so far.
        self._rig = Rig(real, self._random.spawn(1)[0], broad_wall) if real else None

    @property
    def scene(self) -> Scene:
        return self._scene

    def place(self, content: Content, travel: float = 0.0) -> None:
        """Put this in the holder (None empties it), with the port 2 antenna `travel` metres back."""
        with self._lock:
            self._scene = Scene(content, travel)
            if self._rig:
                self._rig.handle(content)

    def alter(self, content: Content) -> None:
        """What is in the holder has changed by itself, so its tilt and the cables stay as they are."""
        with self._lock:
            self._scene = Scene(content, self._scene.travel)

    @property
    def tilt(self) -> tuple[float, float]:
        """Of what is in the holder, in radians about each axis. Set it to square the sample."""
        return self._rig.tilt if self._rig else (0.0, 0.0)

    @tilt.setter
    def tilt(self, angles: tuple[float, float]) -> None:
        self._real("tilt").tilt = angles

    def waist_at(self, frequency: RealArray) -> RealArray:
        """The radius in metres at which the beam's field has fallen to 1/e."""
        return self._real("waist").waist_at(np.asarray(frequency, dtype=float))

    def age(self, share: float = 1.0) -> None:
        """Set the drift of a real bench: 0 is as it was calibrated, and 1 the full size."""
        self._real("age").age = share

    def _real(self, wanted: str) -> Rig:
        if self._rig is None:
            raise ValueError(f"The ideal bench has no {wanted}. Make it with real=RealBench(centre).")
        return self._rig

    def drift_by(self, path: float, gain_db: float = 0.0) -> None:
        """Lengthen the path of port 2 and change its level for good, as a bent or warmed cable does."""
        with self._lock:
            self._drifted_path += path
            self._drifted_db += gain_db

    def measure(
        self, frequency: RealArray, *, if_bandwidth: float = REFERENCE_BANDWIDTH, averages: int = 1
    ) -> Reading:
        """Sweep what is in the holder at this moment."""
        with self._lock:
            scene, rig = self._scene, self._rig
            if isinstance(scene.content, Recording):
                s = response(frequency, scene.content, Mode())
                return Reading(s, s, _recorded_switch_terms(scene.content, frequency))
            path, gain_db = self._drifted_path, self._drifted_db
            self._drifted_path += self._drift_per_sweep
            scatter = self._random.standard_normal((frequency.size, 12)).view(complex)
            scatter *= self._noise * np.sqrt(if_bandwidth / REFERENCE_BANDWIDTH / averages / 2)
            measured = np.ones((2, 2), dtype=bool)
            if isinstance(scene.content, MeasuredSample):
                # What its file never measured stays zero, as on an analyser, and is not passed off as noise.
                measured = np.asarray(scene.content.s.any(axis=0))
            noise = scatter[:, :4].reshape(-1, 2, 2) * measured
            if rig:
                s = self._with_echo(frequency, scene, rig.between_antennas(frequency, scene))
                ports, s = rig.seen(frequency, s, self._line(frequency, path, gain_db), noise)
                raw, s = with_switch(frequency, ports), s * measured
            else:
                s = plane_wave(frequency, scene.content, self._broad_wall)
                line = self._line(frequency, scene.travel + path, gain_db)
                s = self._with_echo(frequency, scene, s) * matrices(1, line, line, line**2) + noise
                raw = seen_by_receivers(frequency, s, self._mismatch)
        forward, reverse = PORT_2.switch_term(frequency), PORT_1.switch_term(frequency)
        return Reading(raw, s, (forward + scatter[:, 4], reverse + scatter[:, 5]))

    def _with_echo(self, frequency: RealArray, scene: Scene, s: ComplexArray) -> ComplexArray:
        if not isinstance(scene.content, Stack):
            return s
        return s + self._echoes * np.exp(-2j * np.pi * np.multiply.outer(frequency, self._echo_delays))

    def _line(self, frequency: RealArray, path: float, gain_db: float) -> ComplexArray:
        return np.exp(gain_db * np.log(10) / 20 - 1j * propagation(frequency, 1, self._broad_wall) * path)


def _recorded_switch_terms(recording: Recording, frequency: RealArray) -> tuple[ComplexArray, ComplexArray]:
    if recording.switch_terms is None:
        return np.zeros(frequency.size, complex), np.zeros(frequency.size, complex)
    forward, reverse = (resample(recording.frequency, term, frequency) for term in recording.switch_terms)
    return forward, reverse

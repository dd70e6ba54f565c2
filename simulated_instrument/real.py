"""What a real bench adds to the ideal one: a beam, tilt, and cables that drift.

The sizes are plausible ones, not those of one measured bench. The beam is Gaussian: a sum of TE and TM plane
waves. The part of it that misses a narrow stack passes round it. The cables and the antennas' distance drift
only on `Bench.age`. A waveguide has no beam and no tilt.
"""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from simulated_instrument.antennas import PORT_1, PORT_2, connect, delay, undoing
from simulated_instrument.beam import Waves, gaussian_beam, one_wave, tilt_loss, turned_beam
from simulated_instrument.holder import Content, Plate, Scene, is_turned
from simulated_instrument.horns import Antenna
from simulated_instrument.physics import LIGHT_SPEED, ComplexArray, Mode, RealArray, Stack, matrices


@dataclass(frozen=True)
class RealBench:
    """The sizes of a real bench's faults; the defaults are the standard ones. Zero switches one off.

    Angles are in radians. A cable's phase is a delay, one way, stated at `centre`; its level is relative.
    """

    centre: float
    """The middle of the band, in hertz."""
    _: KW_ONLY
    beam: bool = True
    """False gives plane waves. The waist then still sets what tilt, a wedge and a narrow sample do."""
    waist_wavelengths: float = 2.5
    """At `centre`."""
    waist_power: float | None = None
    """The waist goes as the frequency to minus this power. None draws it from 0 to 1."""
    tilt: float = math.radians(0.3)
    """Rms about each axis, drawn for each thing that is put in the holder."""
    cable_phase: float | tuple[float, float] = math.radians(1.0)
    cable_level: float | tuple[float, float] = 3e-3
    """The drift at full age: the rms from which it is drawn, or a pair that states it for each port."""
    capture_phase: float = math.radians(0.1)
    capture_level: float = 3e-4
    """Rms of each cable, drawn afresh whenever the holder is touched."""
    distance: float = 20e-6
    """How far the port 2 antenna has crept back at full age."""
    reflection: float = 0.05
    transmission: float = 0.8
    antenna_delay: float = 1.5e-9
    """Of the antennas: each reflection is within a fifth of this size; and seconds to the holder."""
    horns: bool = False
    """Broadband horns, which reflect at four places and differently over the band."""
    cable_ends: bool = False
    """The analyser's own calibration ends at the cables, so corrected data still hold the antennas."""

    def __post_init__(self) -> None:
        if not (0 < self.centre < math.inf and 0 < self.waist_wavelengths < math.inf):
            raise ValueError("A real bench needs a centre frequency and a waist above zero.")
        if not (0 <= self.reflection <= 0.4 and 0 < self.transmission <= 1):
            raise ValueError("An antenna reflects from 0 to 0.4, and transmits more than 0 and up to 1.")


class Rig:
    """One real bench: what chance has given it, and how it stands now."""

    def __init__(self, sizes: RealBench, random: np.random.Generator, broad_wall: float | None) -> None:
        self._sizes, self._random, self._broad_wall = sizes, random, broad_wall
        # Everything is drawn, wanted or not, so that switching one effect off leaves the others as they were.
        power, phases, levels = random.random(), random.normal(size=2), random.normal(size=2)
        self._power = power if sizes.waist_power is None else sizes.waist_power
        self._drift = np.array([_stated(sizes.cable_phase, phases), _stated(sizes.cable_level, levels)])
        self._antennas = [Antenna.drawn(random, sizes.reflection, sizes.transmission) for _ in range(2)]
        self._handling = np.zeros((2, 2))
        self._kept: tuple[Scene, RealArray, Waves, tuple[float, float]] | None = None
        self.tilt, self.age = (0.0, 0.0), 0.0

    def handle(self, content: Content) -> None:
        """Someone puts this in the holder, never quite square, and stirs the cables."""
        sizes, (about_x, about_y) = self._sizes, self._random.normal(size=2).tolist()
        tilt = sizes.tilt * self._can_tilt(content)
        self.tilt = (tilt * about_x, tilt * about_y)
        self._handling = self._random.normal(size=(2, 2)) * [[sizes.capture_phase], [sizes.capture_level]]

    def waist_at(self, frequency: RealArray) -> RealArray:
        sizes = self._sizes
        return (
            sizes.waist_wavelengths * LIGHT_SPEED / sizes.centre * (frequency / sizes.centre) ** -self._power
        )

    def between_antennas(self, frequency: RealArray, scene: Scene) -> ComplexArray:
        """S-parameters at the plane that both ports shared when the bench was new."""
        angle = scene.content.angle if is_turned(scene.content) else 0.0
        kept = self._kept
        if (
            kept is None
            or kept[0] is not scene
            or not np.array_equal(kept[1], frequency)
            or (angle and kept[3] != self.tilt)
        ):
            kept = self._kept = (scene, frequency.copy(), self._waves(frequency, scene.content), self.tilt)
        s = kept[2].summed(scene.travel + self.age * self._sizes.distance)
        if not self._can_tilt(scene.content):
            return s
        return s * tilt_loss(frequency, self.waist_at(frequency), (self.tilt[0], angle + self.tilt[1]))

    def seen(
        self, frequency: RealArray, s: ComplexArray, bend: ComplexArray, noise: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """`s` at the analyser's ports, and after its own calibration. `bend` is more drift at port 2."""
        near, far = (self._box(frequency, each) for each in self._antennas)
        far = far[:, ::-1, ::-1]
        phases, levels = (self.age * self._drift + self._handling)[:, :, None]
        first, second = np.exp(levels - 1j * phases * frequency / self._sizes.centre)
        at_ends = connect(connect(near, s), far) * _cables(first, second * bend) + noise
        ports = at_ends * _cables(delay(frequency, PORT_1.cable_delay), delay(frequency, PORT_2.cable_delay))
        if self._sizes.cable_ends:
            return ports, at_ends
        return ports, connect(connect(undoing(near), at_ends), undoing(far))

    def _can_tilt(self, content: Content) -> bool:
        return self._broad_wall is None and isinstance(content, Plate | Stack)

    def _waves(self, frequency: RealArray, content: Content) -> Waves:
        if self._broad_wall is not None:
            stack = content if isinstance(content, Stack) else Stack(())
            return one_wave(frequency, content, Mode.meeting(frequency, stack, self._broad_wall), None)
        if is_turned(content):
            return turned_beam(
                frequency, content, self.waist_at(frequency), self.tilt, spread=self._sizes.beam
            )
        if self._sizes.beam:
            return gaussian_beam(frequency, content, self.waist_at(frequency))
        return one_wave(frequency, content, Mode(), self.waist_at(frequency))

    def _box(self, frequency: RealArray, antenna: Antenna) -> ComplexArray:
        own = antenna.horn(frequency, self._sizes.centre) if self._sizes.horns else antenna.plain()
        return own * _cables(np.ones(1), delay(frequency, self._sizes.antenna_delay))


def _stated(size: float | tuple[float, float], drawn: RealArray) -> RealArray:
    return np.array(size, dtype=float) if np.ndim(size) else np.multiply(size, drawn)


def _cables(first: ComplexArray, second: ComplexArray) -> ComplexArray:
    """What matched lines at the two ports multiply each parameter by."""
    return matrices(first**2, first * second, first * second, second**2)

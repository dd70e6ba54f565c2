"""The antennas of a real bench, as two-ports with port 1 at the cable and port 2 at the aperture."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from simulated_instrument.antennas import connect, delay
from simulated_instrument.physics import ComplexArray, RealArray, matrices

# A horn's connector, throat, flare and aperture: seconds from the part before, share of the reflection,
# and the power of the frequency that it goes with. The feed is worst at the top of the band, the aperture
# at the bottom.
_PARTS = ((0.03e-9, 0.6, 0.4), (0.12e-9, 0.9, 0.0), (0.25e-9, 0.4, -0.2), (0.35e-9, 0.6, -0.5))
_CUTOFF = 0.1  # Of the ridged throat, as a share of the centre frequency: 1 GHz in a horn for 2–18 GHz.


@dataclass(frozen=True, eq=False)
class Antenna:
    reflections: ComplexArray
    """Four, each of about the stated size. A plain antenna uses the first two."""
    transmission: float
    lengths: RealArray
    """Of a horn's parts, against the usual ones."""

    @classmethod
    def drawn(cls, random: np.random.Generator, reflection: float, transmission: float) -> "Antenna":
        sizes, turns, lengths = random.uniform(0.8, 1.2, 4), random.random(4), random.uniform(0.8, 1.2, 4)
        return cls(reflection * sizes * np.exp(2j * np.pi * turns), transmission, lengths)

    def plain(self) -> ComplexArray:
        """One reflection on each side, the same at every frequency."""
        return matrices(self.reflections[0], self.transmission, self.transmission, self.reflections[1])

    def horn(self, frequency: RealArray, centre: float) -> ComplexArray:
        """Four lossless steps with every bounce between them, along a guide that has loss and dispersion."""
        guided = np.sqrt(frequency**2 - (_CUTOFF * centre) ** 2 + 0j).conj()
        parts = []
        for (seconds, share, power), drawn, length in zip(
            _PARTS, self.reflections, self.lengths, strict=True
        ):
            line = self.transmission ** (1 / len(_PARTS)) * delay(guided, seconds * length)
            step = share * drawn * np.clip(frequency / centre, 0.15, 3) ** power
            passed = np.sqrt(1 - np.abs(step) ** 2) * line
            parts.append(matrices(step * line**2, passed, passed, -step.conj()))
        return reduce(connect, parts)

"""A terahertz time-domain spectrometer: pulses through `physics`, cut off where the record ends."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simulated_instrument.physics import ComplexArray, RealArray, Stack, stack_response

_PERIOD = 1.6e-9  # Seconds. Echoes must have died by then, or they would wrap round into the record.


class Waveform(NamedTuple):
    time: RealArray
    field: RealArray

    def save(self, path: Path) -> Path:
        """As two columns of text."""
        rows = np.column_stack([self.time * 1e12, self.field])
        header = "Simulated by slabscope\nTime [ps]\tSignal [a.u.]"
        np.savetxt(path, rows, fmt=("%.6f", "%.8e"), delimiter="\t", header=header, encoding="utf-8")
        return path


@dataclass(frozen=True)
class Spectrometer:
    """With nothing in the beam the pulse arrives at time zero, with a height of about 1."""

    start: float = -10e-12
    stop: float = 60e-12
    step: float = 0.04e-12
    width: float = 0.3e-12
    """The spectrum peaks near 0.22 over this."""
    noise: float = 1e-4
    level: float = 0.0
    """The detector's DC offset."""
    ghost: tuple[float, float] = (0.0, 0.0)
    """The height and the delay of an echo from the emitter, which follows every pulse."""
    humidity: float = 0.0
    """The attenuation at the centre of the water lines, in nepers."""
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def transmission(self, stack: Stack | None = None) -> Waveform:
        """With no stack, the reference."""
        return self._record(1.0 if stack is None else stack_response(self._frequency, stack)[:, 1, 0])

    def reflection(self, stack: Stack | None = None) -> Waveform:
        """At normal incidence. With no stack, the mirror; a stack stands its `offset` behind that."""
        return self._record(-1.0 if stack is None else stack_response(self._frequency, stack)[:, 0, 0])

    @property
    def _frequency(self) -> RealArray:
        return np.fft.rfftfreq(2 * round(_PERIOD / self.step / 2), self.step)[1:].astype(float)

    def _pulse(self) -> ComplexArray:
        """One cycle, with the slow tail that the lifetime of the carriers gives it."""
        frequency = self._frequency
        x = np.pi * frequency * self.width
        pulse = 6j * self.width / self.step * x * np.exp(-(x**2)) / (1 + 0.7j * x)
        for line in (0.557e12, 0.752e12, 1.097e12, 1.163e12, 1.669e12):
            damping = 1j * frequency * 8e9
            pulse = pulse * np.exp(-self.humidity * damping / (line**2 - frequency**2 + damping))
        return pulse * (1 + self.ghost[0] * np.exp(-2j * np.pi * frequency * self.ghost[1]))

    def _record(self, response: ComplexArray | float) -> Waveform:
        spectrum = self._pulse() * response * np.exp(2j * np.pi * self._frequency * self.start)
        time = self.start + self.step * np.arange(round((self.stop - self.start) / self.step) + 1)
        clean = np.fft.irfft(np.concatenate([[0], spectrum]))[: time.size]
        return Waveform(time, clean + self.level + self.noise * self.random.standard_normal(time.size))

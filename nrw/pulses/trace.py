"""One record of a field against time, and its spectrum."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase

FEWEST_SAMPLES = 32
_ROUNDING = 0.26  # Of a step. Times this near an even grid were only saved with few digits.
_WIDEST_HOLE = 10  # Steps.
_LARGEST = 1e30  # In any unit. Within this and its inverse, a power spectrum cannot overflow.
_EDGE = 1.5e-12  # Seconds over which each end is brought to zero, so that it adds no false high frequencies.
# Errors of the delay line grow with the pulse. On measured traces they lie 70 to 80 dB under its spectrum.
_DYNAMIC_RANGE = 3e-4


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly spaced samples, on the spectrometer's own time axis. Make one with `Trace.sampled`."""

    start: float
    step: float
    field: RealArray
    name: str

    @classmethod
    def sampled(cls, time: RealArray, field: RealArray, name: str) -> "Trace":
        """From finite values at times that rise or fall throughout, in even steps or not."""
        if time.size < FEWEST_SAMPLES:
            raise InputError(
                phrase(
                    "{name} has {count} points, too few for a pulse. Save the whole trace.",
                    name=name,
                    count=time.size,
                )
            )
        if field[1:-1].min() == field[1:-1].max():
            raise InputError(
                phrase("{name} holds no pulse: its signal is constant. Record it again.", name=name)
            )
        if not 1 / _LARGEST < np.abs(field).max() < _LARGEST or np.abs(time).max() > _LARGEST:
            raise InputError(
                phrase(
                    "{name} holds numbers far out of any range. Check that it is the right file.", name=name
                )
            )
        if time[0] > time[-1]:
            time, field = time[::-1], field[::-1]
        steps, count = np.diff(time), np.arange(time.size)
        usual = float(np.median(steps))
        if steps.min() <= 0 or steps.max() > _WIDEST_HOLE * usual:
            raise InputError(
                phrase("The times of {name} repeat or jump. Save one whole scan in each file.", name=name)
            )
        step, start = np.polyfit(count, time - time[0], 1)
        if np.abs(time[0] + start + step * count - time).max() <= _ROUNDING * step:
            return cls(float(time[0] + start), float(step), field, name)
        from scipy.interpolate import CubicSpline  # Slow to load, and seldom needed.

        even = np.arange(int(np.ptp(time) / usual) + 1)
        return cls(float(time[0]), usual, CubicSpline((time - time[0]) / usual, field)(even), name)

    @property
    def time(self) -> RealArray:
        return self.start + self.step * np.arange(self.field.size)

    @property
    def end(self) -> float:
        return self.start + self.step * (self.field.size - 1)

    @cached_property
    def peak(self) -> float:
        """When the field is strongest."""
        return self.start + self.step * int(np.argmax(np.abs(self.field - np.median(self.field))))

    @property
    def edge(self) -> float:
        """How much of the record's end is spent on bringing it to zero."""
        return max(min(_EDGE, (self.end - self.peak) / 5), self.step)

    @cached_property
    def centre_frequency(self) -> float:
        """Half of the pulse lies below this. Only its own surroundings count, so that drift has no say."""
        frequency, magnitude = self._magnitude(np.gradient(self._pulse))
        power = (magnitude[1:] / frequency[1:]) ** 2 * (magnitude[1:] > 0.3 * magnitude.max())
        return float(frequency[1 + np.searchsorted(np.cumsum(power), power.sum() / 2)])

    @cached_property
    def noise(self) -> float:
        """Rms noise of `spectrum`: the level that it settles to, far above the pulse's frequencies."""
        _, magnitude = self._magnitude(self._pulse)
        plateaus = np.array_split(magnitude[magnitude.size // 2 :], 2)
        floor = min(np.median(each) for each in plateaus) / math.sqrt(math.log(2))
        return float(max(floor, _DYNAMIC_RANGE * magnitude.max()))

    def spectrum(self, frequency: RealArray) -> ComplexArray:
        """The Fourier integral over absolute time, so that traces on different grids can be compared."""
        # The sum runs within blocks and then over them, which takes few exponentials at any frequencies.
        size = math.isqrt(self.field.size) + 1
        blocks = np.pad(self._pulse, (0, size * size - self.field.size)).reshape(size, size)
        angles = -2 * np.pi * np.outer(frequency, self.step * np.arange(size))
        total = (np.exp(1j * angles) @ blocks.T * np.exp(1j * size * angles)).sum(axis=1)
        return total * self.step * np.exp(-2j * np.pi * frequency * self.start)

    @cached_property
    def _pulse(self) -> RealArray:
        """The field less its DC offset, which shows best before the pulse, and with both ends at zero."""
        time, lead = self.time - self.start, self.peak - self.start
        quiet = self.field[time < lead / 2]
        level = np.median(quiet if quiet.size >= FEWEST_SAMPLES else self.field)
        rise = max(min(_EDGE, lead / 3), self.step)
        ramp = np.minimum(np.minimum(time / rise, time[::-1] / self.edge), 1)
        return (self.field - level) * np.sin(np.pi / 2 * ramp) ** 2

    def _magnitude(self, values: RealArray) -> tuple[RealArray, RealArray]:
        return np.fft.rfftfreq(values.size, self.step), np.abs(np.fft.rfft(values)) * self.step

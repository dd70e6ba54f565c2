"""The eight-term error model of a four-receiver analyser, and how to undo it."""

from typing import NamedTuple, TypeAlias

import numpy as np

from nrw.values.arrays import ComplexArray
from nrw.waves.scattering import Scattering

SwitchTerms: TypeAlias = tuple[ComplexArray, ComplexArray]


class ErrorTerms(NamedTuple):
    """Pairs are for port 1 and port 2."""

    directivity: tuple[ComplexArray, ComplexArray]
    gain: Scattering
    """One over each parameter's tracking."""
    match: tuple[ComplexArray, ComplexArray]

    @classmethod
    def from_rows(cls, rows: ComplexArray) -> "ErrorTerms":
        return cls((rows[0], rows[1]), Scattering(*rows[2:6]), (rows[6], rows[7]))

    def rows(self) -> ComplexArray:
        """As [8, n], the form in which a sweep's history carries them."""
        rows = np.stack([*self.directivity, *self.gain, *self.match])
        rows.flags.writeable = False
        return rows

    def put_on(self, s: Scattering) -> Scattering:
        """The raw sweep, less the switch terms, that `remove_from` turns into `s`. No gain may be zero."""
        first, second = self.match
        near, far, across = 1 - s.s11 * first, 1 - s.s22 * second, s.s21 * s.s12
        scale = 1 / (near * far - across * first * second)
        return Scattering(
            self.directivity[0] + (s.s11 * far + second * across) * scale / self.gain.s11,
            s.s21 * scale / self.gain.s21,
            s.s12 * scale / self.gain.s12,
            self.directivity[1] + (s.s22 * near + first * across) * scale / self.gain.s22,
        )

    def remove_from(self, raw: Scattering) -> Scattering:
        n11 = (raw.s11 - self.directivity[0]) * self.gain.s11
        n22 = (raw.s22 - self.directivity[1]) * self.gain.s22
        n21, n12 = raw.s21 * self.gain.s21, raw.s12 * self.gain.s12
        first, second = self.match
        near, far, across = 1 + n11 * first, 1 + n22 * second, n21 * n12
        scale = 1 / (near * far - across * first * second)
        return Scattering(
            (n11 * far - second * across) * scale,
            n21 * scale,
            n12 * scale,
            (n22 * near - first * across) * scale,
        )

    def with_plane_moved(self, line: ComplexArray) -> "ErrorTerms":
        """With the plane that both ports share moved towards port 2, along a line of this transmission."""
        return self.with_reflections_times(1 / line**2, line**2)

    def with_reflections_times(self, first: ComplexArray, second: ComplexArray) -> "ErrorTerms":
        """Terms that give S11 and S22 larger by these factors."""
        gain = self.gain._replace(s11=self.gain.s11 * first, s22=self.gain.s22 * second)
        return ErrorTerms(self.directivity, gain, (self.match[0] / first, self.match[1] / second))


def without_switch(raw: Scattering, switch: SwitchTerms | None) -> Scattering:
    """As if the idle port were a perfect load (Marks 1997)."""
    if switch is None:
        return raw
    forward, reverse = raw.s21 * switch[0], raw.s12 * switch[1]
    scale = 1 / (1 - forward * reverse)
    return Scattering(
        (raw.s11 - raw.s12 * forward) * scale,
        (raw.s21 - raw.s22 * forward) * scale,
        (raw.s12 - raw.s11 * reverse) * scale,
        (raw.s22 - raw.s21 * reverse) * scale,
    )

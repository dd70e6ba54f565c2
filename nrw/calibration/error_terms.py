"""The eight-term error model of a four-receiver analyser, and how to undo it."""

from typing import NamedTuple, TypeAlias

from nrw.values.arrays import ComplexArray
from nrw.waves.scattering import Scattering

SwitchTerms: TypeAlias = tuple[ComplexArray, ComplexArray]


class ErrorTerms(NamedTuple):
    """Pairs are for port 1 and port 2."""

    directivity: tuple[ComplexArray, ComplexArray]
    gain: Scattering
    """One over each parameter's tracking."""
    match: tuple[ComplexArray, ComplexArray]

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
        twice = line * line
        gain = self.gain._replace(s11=self.gain.s11 / twice, s22=self.gain.s22 * twice)
        return ErrorTerms(self.directivity, gain, (self.match[0] * twice, self.match[1] / twice))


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

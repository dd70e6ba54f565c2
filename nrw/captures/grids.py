"""The frequencies that several captures share, and bringing a capture onto them."""

import numpy as np

from nrw.values.arrays import Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import wavenumber
from nrw.values.phrases import phrase
from nrw.values.settings import Settings
from nrw.values.twoport import TwoPort, between, evenly_spaced, phase_step, same_grid, within
from nrw.values.wording import band_text
from nrw.waves.scattering import Scattering

_NOT_PASSIVE = 1.2  # Data beyond this are what the band was narrowed to leave out.


def common_points(stack: TwoPort, captures: list[TwoPort], settings: Settings) -> slice:
    inside = within(stack.frequency, settings.band)
    if not inside.any():
        raise outside_band(stack)
    for capture in captures:
        inside &= between(stack.frequency, capture.frequency[0], capture.frequency[-1])
    for table in (layer.table for layer in settings.neighbours if layer.table is not None):
        inside &= between(stack.frequency, table.frequency[0], table.frequency[-1])
    if not inside.any():
        bands = ", ".join(f"{each.name} {band_text(each.frequency)}" for each in (stack, *captures))
        raise InputError(
            phrase("The captures share no frequency ({bands}). Measure all of them in one band.", bands=bands)
        )
    return as_slice(inside)


def room_to_gate(capture: TwoPort, used: slice, settings: Settings) -> slice:
    """The used points and all the sound ones around them: the wider the band, the sharper a gate."""
    if settings.gate is None:
        return used
    guided = wavenumber(capture.frequency) > settings.fixture.cutoff_wavenumber
    sound = guided & (np.abs(capture.s).max(axis=(1, 2)) < _NOT_PASSIVE) & ~capture.weak_points
    unsound = np.flatnonzero(~sound)
    below, above = unsound[unsound < used.start], unsound[unsound >= used.stop]
    wide = slice(int(below.max(initial=-1)) + 1, int(above.min(initial=sound.size)))
    return wide if evenly_spaced(capture.frequency[wide]) else used


def as_slice(inside: Mask) -> slice:
    first, last = np.flatnonzero(inside)[[0, -1]]
    return slice(int(first), int(last) + 1)


def outside_band(capture: TwoPort) -> InputError:
    return InputError(
        phrase(
            "{name} covers {band}, and has no point in the band that was asked for. Choose limits inside "
            "that, the lower one first.",
            name=capture.name or phrase("The sweep"),
            band=band_text(capture.frequency),
        )
    )


def holds_grid(own: RealArray, wanted: RealArray) -> bool:
    return same_grid(own[between(own, wanted[0], wanted[-1])], wanted)


def on_grid(capture: TwoPort, frequency: RealArray) -> Scattering:
    if holds_grid(capture.frequency, frequency):
        return Scattering.from_matrices(capture.s[between(capture.frequency, frequency[0], frequency[-1])])
    # S11 turns twice as fast as S21; at a radian a point, a spline is still good to a few thousandths.
    if capture.frequency.size < 4 or abs(phase_step(capture.s[:, 1, 0])) > 0.5:
        raise InputError(
            phrase(
                "{name} has too few points to be interpolated. Measure it with the same sweep as the stack.",
                name=capture.name,
            )
        )
    from scipy.interpolate import CubicSpline  # Slow to load, and seldom needed.

    return Scattering.from_matrices(CubicSpline(capture.frequency, capture.s)(frequency))

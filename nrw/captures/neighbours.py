"""The front and back layers, each at its own faces."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.calibration import gating
from nrw.calibration.noise import independent_cells, noise_of, without_dead_reverse
from nrw.captures.grids import as_slice, on_grid, outside_band, room_to_gate
from nrw.captures.origin import require_frequency_sweep
from nrw.values.arrays import Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.settings import Gate, Layer, Settings, Tolerances
from nrw.values.twoport import TwoPort, between, within
from nrw.values.wording import band_text
from nrw.waves.planes import FARTHEST_OFFSET, delay_length, to_faces
from nrw.waves.scattering import S11, S22, Scattering
from nrw.waves.slab import Wave, slab

# A sheet is taken as symmetric when S11 and S22 differ by less than this, beyond its noise and ripple.
_ASYMMETRY = 0.01
TURNED_AWAY = 0.02
"""An S11 below this, from a turned sheet, is what the bench leaves after the reflection has missed it."""


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A front or back layer at its faces, on the frequencies of the result."""

    layer: Layer
    label: str
    place: int
    """In the stack, from port 1."""
    scattering: Scattering
    noise: RealArray
    """Before the gate, as [4, n]."""
    weak: Mask
    stood: tuple[float, float] | None = None
    """The offset of its capture and the uncertainty of that, if its symmetry shows it."""
    one_way: bool = False
    """Measured from port 1 alone, and taken to be symmetric."""


def neighbour_at_faces(
    layer: Layer, capture: TwoPort, label: str, stack: TwoPort, settings: Settings
) -> TwoPort:
    capture = without_dead_reverse(replace(capture, name=capture.name or phrase("The {label}", label=label)))
    if settings.angle and np.median(np.abs(capture.s[:, 0, 0])) < TURNED_AWAY:
        capture = capture.with_s(capture.s * (1 - np.eye(2)))
    if not ((capture.has_reflection or settings.angle) and capture.measured[1, 0]):
        raise InputError(
            phrase(
                "{name} lacks S11 or S21. Measure both for the {label}, or give its ε.",
                name=capture.name,
                label=label,
            )
        )
    if not settings.record:
        require_frequency_sweep(capture)
    shared = between(stack.frequency, capture.frequency[0], capture.frequency[-1])
    inside = within(capture.frequency, settings.band)
    if np.count_nonzero(shared) < min(2, stack.frequency.size):
        raise InputError(
            phrase(
                "{name} covers {band}, but {stack} covers {stack_band}. Measure the {label} in the same "
                "band.",
                name=capture.name,
                band=band_text(capture.frequency),
                stack=stack.name or phrase("the stack"),
                stack_band=band_text(stack.frequency),
                label=label,
            )
        )
    if not inside.any():
        raise outside_band(capture)
    points = room_to_gate(capture, as_slice(inside), settings)
    planes = settings.planes_without_metal
    return to_faces(capture.at(points), settings.fixture, planes, layer.thickness, angle=settings.angle)


def neighbour_on(
    wave: Wave,
    layer: Layer,
    label: str,
    place: int,
    capture: TwoPort | None,
    gate: Gate | None,
    stated: Tolerances,
) -> Neighbour:
    if capture is None:
        nothing = np.zeros((4, wave.frequency.size))
        known = slab(wave, layer.thickness, *layer.material(wave.frequency))
        return Neighbour(layer, label, place, known, nothing, nothing[0] > 0)
    own = capture.frequency
    noise = np.stack([np.interp(wave.frequency, own, each) for each in noise_of(capture, stated.noise)])
    weak = np.interp(wave.frequency, own, capture.weak_points) > 0
    sheet = on_grid(capture if gate is None else gating.apply_gate(capture, gate), wave.frequency)
    if not capture.has_reverse:
        return Neighbour(layer, label, place, Scattering.symmetric(*sheet[:2]), noise, weak, one_way=True)
    trusted = np.flatnonzero(~weak)
    stood = _stood(sheet.at(trusted), wave.at(trusted), noise[:, trusted], stated) if trusted.size else None
    return Neighbour(layer, label, place, sheet, noise, weak, stood)


def _stood(sheet: Scattering, wave: Wave, noise: RealArray, stated: Tolerances) -> tuple[float, float] | None:
    """At its faces a single sheet has S11 = S22, and an offset g turns S22/S11 by 4·β0·g."""
    offset = delay_length(sheet.s11 * sheet.s22.conj(), wave, farthest=4 * FARTHEST_OFFSET) / 4
    scatter = float(np.sqrt(np.mean(noise[[S11, S22]] ** 2) + stated.ripple**2))
    asymmetry = np.sqrt(np.mean(np.abs(sheet.s11 * wave.air(-4 * offset) - sheet.s22) ** 2))
    lever = 4 * np.abs(sheet.s11) * wave.beta0
    from_scatter = scatter / np.sqrt(np.mean(lever**2) * independent_cells(lever.size) + 1e-300)
    u_offset = float(np.hypot(from_scatter, np.sqrt(2) * stated.phase / (4 * wave.beta0.mean())))
    if asymmetry > _ASYMMETRY + 2 * scatter or u_offset > max(stated.placement, abs(offset) / 3):
        return None
    return offset, u_offset

"""The front and back layers, each at its own faces."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.calibration import gating
from nrw.calibration.noise import independent_cells, noise_of, without_dead_reverse
from nrw.captures.grids import as_slice, between, in_band, on_grid, outside_band, room_to_gate
from nrw.values.arrays import Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.settings import Gate, Layer, Settings, Tolerances
from nrw.values.twoport import TwoPort
from nrw.values.wording import band_text
from nrw.waves.planes import slid, symmetric_offset, to_faces
from nrw.waves.scattering import S11, S22, Scattering
from nrw.waves.slab import Wave

# A sheet is taken as symmetric when S11 and S22 differ by less than this, beyond its noise and ripple.
_ASYMMETRY = 0.01


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A front or back layer at its faces, on the frequencies of the result."""

    layer: Layer
    label: str
    scattering: Scattering
    noise: RealArray
    """Before the gate, as [4, n]."""
    weak: Mask
    offset: float | None = None
    """Where its capture stood, if that was asked for and its symmetry showed it."""
    u_offset: float = 0.0
    one_way: bool = False
    """Measured from port 1 alone, and taken to be symmetric."""

    def as_stated(self, wave: Wave) -> Scattering:
        """With its capture taken to have stood on the plane."""
        return slid(self.scattering, wave, -(self.offset or 0.0))


def neighbour_at_faces(
    layer: Layer, capture: TwoPort, label: str, stack: TwoPort, settings: Settings
) -> TwoPort:
    capture = without_dead_reverse(replace(capture, name=capture.name or f"The {label}"))
    if not (capture.has_reflection and capture.s[:, 1, 0].any()):
        raise InputError(f"{capture.name} lacks S11 or S21. Measure both for the {label}, or give its ε.")
    shared = between(stack.frequency, capture.frequency[0], capture.frequency[-1])
    inside = in_band(capture.frequency, settings)
    if np.count_nonzero(shared) < min(2, stack.frequency.size):
        raise InputError(
            f"{capture.name} covers {band_text(capture.frequency)}, but {stack.name or 'the stack'} covers "
            f"{band_text(stack.frequency)}. Measure the {label} in the same band."
        )
    if not inside.any():
        raise outside_band(capture)
    points = room_to_gate(capture, as_slice(inside), settings)
    return to_faces(capture.at(points), settings.fixture, settings.convention, layer.thickness)


def measured_neighbour(
    layer: Layer, label: str, capture: TwoPort, wave: Wave, gate: Gate | None, settings: Settings
) -> Neighbour:
    own = capture.frequency
    noise = np.stack(
        [np.interp(wave.frequency, own, each) for each in noise_of(capture, settings.tolerances.noise)]
    )
    weak = np.interp(wave.frequency, own, capture.weak_points) > 0
    sheet = on_grid(capture if gate is None else gating.apply_gate(capture, gate), wave.frequency)
    if not capture.has_reverse:
        return Neighbour(layer, label, Scattering.symmetric(sheet.s11, sheet.s21), noise, weak, one_way=True)
    as_stated = Neighbour(layer, label, sheet, noise, weak)
    return centred_sheet(as_stated, wave, settings.tolerances) if fits_placement(settings) else as_stated


def fits_placement(settings: Settings) -> bool:
    return "gaps" in settings.fit or "offset" in settings.fit


def centred_sheet(neighbour: Neighbour, wave: Wave, tolerances: Tolerances) -> Neighbour:
    """At its true faces, if it is one symmetric sheet whose reflection shows where it stood."""
    sheet, trusted = neighbour.scattering, np.flatnonzero(~neighbour.weak)
    if neighbour.offset is not None or not trusted.size:
        return neighbour
    offset = symmetric_offset(sheet.at(trusted), wave.at(trusted))
    centred = slid(sheet, wave, offset)
    scatter = float(np.sqrt(np.mean(neighbour.noise[[S11, S22]][:, trusted] ** 2) + tolerances.ripple**2))
    asymmetry = np.sqrt(np.mean(np.abs(centred.s11 - centred.s22)[trusted] ** 2))
    lever = 4 * np.abs(sheet.s11[trusted]) * wave.beta0[trusted]
    from_scatter = scatter / np.sqrt(np.mean(lever**2) * independent_cells(trusted.size) + 1e-300)
    u_offset = float(np.hypot(from_scatter, np.sqrt(2) * tolerances.phase / (4 * wave.beta0.mean())))
    if asymmetry > _ASYMMETRY + 2 * scatter or u_offset > max(tolerances.placement, abs(offset) / 3):
        return neighbour
    return replace(neighbour, scattering=centred, offset=offset, u_offset=u_offset)

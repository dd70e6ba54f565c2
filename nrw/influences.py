"""The inputs of the uncertainty budget, each as the error that one standard uncertainty of it makes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from nrw.arrays import ComplexArray, RealArray
from nrw.fitting import Fit
from nrw.preparation import Neighbour, Sweep
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS, Problem
from nrw.scattering import S11, S12, S21, S22, Scattering
from nrw.settings import Settings, Tolerances
from nrw.slab import slab
from nrw.slopes import RELATIVE_STEP, length_slopes

LAYER_THICKNESS = "thickness of the layer"
MISFIT = "misfit of the model"


@dataclass(frozen=True, eq=False)
class Common:
    """One real error that all frequencies share. `error` is what it does to the model, as [k, n]."""

    name: str
    error: ComplexArray
    thickness: float = 0.0


@dataclass(frozen=True, eq=False)
class Scatter:
    """Complex errors of a capture that differ from point to point."""

    noise_name: str
    ripple_name: str
    noise: RealArray
    """Rms of each of its parameters, as [j, n]."""
    slopes: ComplexArray | None
    """What each of them does to the model, as [j, k, n]; None for the stack's own."""


@dataclass(frozen=True, eq=False)
class Misfit:
    """What the data showed beyond the stated tolerances, where that was too little to call a fault."""

    ripple: RealArray | float = 0.0
    """The rms in S by which they miss the model, around each frequency."""
    lengths: RealArray | None = None
    """A change of the geometry that they hint at, as a standard uncertainty."""


@dataclass(frozen=True, eq=False)
class Influences:
    common: list[Common]
    scatter: list[Scatter]
    by_length: ComplexArray
    """The model's slope against each length of the geometry, as [g, k, n]."""


def u_layer_thickness(settings: Settings) -> float:
    if settings.u_thickness is not None:
        return settings.u_thickness
    # A tolerance meant for sheets would swamp a film; a film's thickness is seldom known to better than this.
    film = 0.1 * settings.thickness if settings.method == "sheet" else np.inf
    return min(settings.tolerances.thickness, film)


def influences(
    sweep: Sweep, fit: Fit, misfit: Misfit, material: ComplexArray, base: ComplexArray
) -> Influences:
    problem, settings, geometry = sweep.problem, sweep.bench.settings, fit.geometry
    tolerances, used = settings.tolerances, list(problem.used)
    by_length = length_slopes(
        partial(problem.predict, material=material), geometry, np.arange(geometry.size), base
    )

    common = [Common("calibration", error[used]) for error in _tracking_errors(problem.measured, tolerances)]
    if THICKNESS not in fit.free:
        u_thickness = u_layer_thickness(settings)
        common.append(Common(LAYER_THICKNESS, u_thickness * by_length[THICKNESS], u_thickness))
    if OFFSET not in fit.free:
        common.append(Common("placement", tolerances.placement * by_length[OFFSET]))
    # A film is deposited on its substrate, so no air lies between the two.
    if not (settings.method == "sheet" and len(settings.neighbours) == 1):
        gaps = (gap for gap in range(FIRST_GAP, geometry.size) if gap not in fit.free)
        common += [Common("air gaps", tolerances.gap * by_length[gap]) for gap in gaps]
    if misfit.lengths is not None:
        common.append(Common(MISFIT, np.tensordot(misfit.lengths, by_length, 1), misfit.lengths[THICKNESS]))
    scatter = [Scatter("noise", "calibration", sweep.noise[used], None)]

    layer = problem.layer(geometry[THICKNESS], material)
    for place, neighbour in enumerate(sweep.bench.neighbours):
        slopes = _neighbour_slopes(problem, place, geometry, layer, base)
        for name, change, thicker in neighbour_errors(neighbour, problem, tolerances):
            if neighbour.one_way:
                change = change[[S11, S21, S21, S11]]
            # A thicker neighbour also pushes more air aside.
            displaced = thicker * by_length[PATH] if problem.fixed_antennas else 0
            common.append(Common(name, (slopes * change[:, None]).sum(axis=0) - displaced))
        if neighbour.layer.capture is not None:
            name, noise = f"capture of the {neighbour.label}", neighbour.noise
            if neighbour.one_way:
                slopes, noise = slopes[[S11, S21]] + slopes[[S22, S12]], noise[[S11, S21]]
            scatter.append(Scatter(name, name, noise, slopes))
    return Influences(common, scatter, by_length)


def _tracking_errors(capture: Scattering, tolerances: Tolerances) -> Iterator[ComplexArray]:
    """Level and phase, of the reflection at each port and of the transmission, each on its own."""
    s = np.stack(capture)
    for touched in ([S11], [S22], [S21, S12]):
        part = np.zeros_like(s)
        part[touched] = s[touched]
        yield tolerances.magnitude * part
        yield 1j * tolerances.phase * part


def _neighbour_slopes(
    problem: Problem, place: int, geometry: RealArray, layer: Scattering, base: ComplexArray
) -> ComplexArray:
    parts = [*problem.front, *problem.back]
    nudges = RELATIVE_STEP * np.eye(4)[:, :, None]
    parts[place] = Scattering(*(own + nudge for own, nudge in zip(parts[place], nudges, strict=True)))
    nudged = problem.between(parts)
    return (nudged.response(nudged.surroundings(geometry), layer).swapaxes(0, 1) - base) * (1 / RELATIVE_STEP)


def neighbour_errors(
    neighbour: Neighbour, problem: Problem, tolerances: Tolerances
) -> Iterator[tuple[str, ComplexArray, float]]:
    """Each input's name, its change to the neighbour's four parameters, and to its thickness."""
    layer, wave, s = neighbour.layer, problem.wave, np.stack(neighbour.scattering)
    u_thickness = tolerances.thickness if layer.u_thickness is None else layer.u_thickness
    thickness_name = f"thickness of the {neighbour.label}"
    if layer.capture is None:
        eps, mu = layer.material(wave.frequency)
        doubt, name = tolerances.known_eps * np.abs(eps), f"ε of the {neighbour.label}"
        errors = [(thickness_name, u_thickness, 0 * doubt), (name, 0.0, doubt), (name, 0.0, 0.1j * doubt)]
        if layer.table is not None:
            # Its own trace fixed the delay (n − 1)·l, so an error in l came with one in ε.
            errors = [
                (thickness_name, u_thickness, -2 * (eps - np.sqrt(eps)) * u_thickness / layer.thickness)
            ]
            for error in _tracking_errors(neighbour.scattering, tolerances):
                yield f"capture of the {neighbour.label}", error * np.array([0, 1, 1, 0])[:, None], 0.0
        for name, thicker, denser in errors:
            small = 1e-4
            changed = slab(wave, layer.thickness + small * thicker, eps + small * denser, mu)
            yield name, (np.stack(changed) - s) / small, thicker
        return
    if problem.fixed_antennas:
        # The capture holds the true sheet; the thickness only says where its back face is.
        yield (
            thickness_name,
            -1j * wave.beta0 * u_thickness * np.array([0, 1, 1, 2])[:, None] * s,
            u_thickness,
        )
    placement = tolerances.placement if neighbour.offset is None else neighbour.u_offset
    yield "placement", 2j * wave.beta0 * placement * np.array([1, 0, 0, -1])[:, None] * s, 0.0
    for error in _tracking_errors(neighbour.scattering, tolerances):
        yield f"capture of the {neighbour.label}", error, 0.0

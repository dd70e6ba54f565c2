"""The inputs of the uncertainty budget, each as the error that one standard uncertainty of it makes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from nrw.calibration.noise import tracking_errors
from nrw.captures.neighbours import Neighbour
from nrw.captures.preparation import Sweep
from nrw.fitting import Fit
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS, Problem
from nrw.slopes import RELATIVE_STEP, length_slopes
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.settings import Tolerances, u_layer_thickness, u_neighbour_thickness
from nrw.waves.scattering import S11, S12, S21, S22, Scattering
from nrw.waves.slab import Wave, slab

LAYER_THICKNESS = "thickness of the layer"
MISFIT = "misfit of the model"

_Error: TypeAlias = tuple[str, ComplexArray, float]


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


def influences(
    sweep: Sweep, fit: Fit, misfit: Misfit, material: ComplexArray, base: ComplexArray
) -> Influences:
    problem, settings, geometry = sweep.problem, sweep.bench.settings, fit.geometry
    tolerances, used = settings.tolerances, list(problem.used)
    by_length = length_slopes(
        partial(problem.predict, material=material), geometry, np.arange(geometry.size), base
    )

    common = [Common("calibration", error[used]) for error in tracking_errors(problem.measured, tolerances)]
    if THICKNESS not in fit.free:
        u_thickness = u_layer_thickness(settings)
        common.append(Common(LAYER_THICKNESS, u_thickness * by_length[THICKNESS], u_thickness))
    if OFFSET not in fit.free:
        common.append(Common("placement", tolerances.placement * by_length[OFFSET]))
        if settings.neighbours or settings.method != "nrw":
            # Both directions together cancel the first order. The second has an rms of √3 times its mean.
            second = np.sqrt(3) * 2 * (problem.wave.beta0 * tolerances.placement) ** 2
            common.append(Common("placement", base * second * np.isin(used, (S11, S22))[:, None]))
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
            # A thicker neighbour also pushes more air aside.
            displaced = thicker * by_length[PATH] if problem.fixed_antennas else 0
            common.append(Common(name, (slopes * change[:, None]).sum(axis=0) - displaced))
        if neighbour.layer.capture is not None:
            name, noise = f"capture of the {neighbour.label}", neighbour.noise
            if neighbour.one_way:
                slopes, noise = slopes[[S11, S21]] + slopes[[S22, S12]], noise[[S11, S21]]
            scatter.append(Scatter(name, name, noise, slopes))
    return Influences(common, scatter, by_length)


def _neighbour_slopes(
    problem: Problem, place: int, geometry: RealArray, layer: Scattering, base: ComplexArray
) -> ComplexArray:
    parts = [*problem.front, *problem.back]
    nudges = RELATIVE_STEP * np.eye(4)[:, :, None]
    parts[place] = Scattering(*(own + nudge for own, nudge in zip(parts[place], nudges, strict=True)))
    nudged = problem.between(parts)
    return (nudged.response(nudged.surroundings(geometry), layer).swapaxes(0, 1) - base) * (1 / RELATIVE_STEP)


def neighbour_errors(neighbour: Neighbour, problem: Problem, tolerances: Tolerances) -> Iterator[_Error]:
    """Each input's name, its change to the neighbour's four parameters, and to its thickness."""
    layer = neighbour.layer
    u_thickness = u_neighbour_thickness(layer, tolerances)
    if layer.capture is None:
        yield from _errors_of_a_material(neighbour, problem.wave, tolerances, u_thickness)
        return
    for name, change, thicker in _errors_of_a_capture(neighbour, problem, tolerances, u_thickness):
        yield name, change[[S11, S21, S21, S11]] if neighbour.one_way else change, thicker


def _errors_of_a_capture(
    neighbour: Neighbour, problem: Problem, tolerances: Tolerances, u_thickness: float
) -> Iterator[_Error]:
    turning = 1j * problem.wave.beta0 * np.stack(neighbour.scattering)
    if problem.fixed_antennas:
        # The capture holds the true sheet; the thickness only says where its back face is.
        crossings = np.array([[0], [1], [1], [2]])
        yield f"thickness of the {neighbour.label}", -u_thickness * crossings * turning, u_thickness
    placement = tolerances.placement if neighbour.offset is None else neighbour.u_offset
    yield "placement", placement * np.array([[2], [0], [0], [-2]]) * turning, 0.0
    for error in tracking_errors(neighbour.scattering, tolerances):
        yield f"capture of the {neighbour.label}", error, 0.0


def _errors_of_a_material(
    neighbour: Neighbour, wave: Wave, tolerances: Tolerances, u_thickness: float
) -> Iterator[_Error]:
    layer, label = neighbour.layer, neighbour.label
    eps, mu = layer.material(wave.frequency)

    def change(thicker: float, denser: ComplexArray | complex) -> ComplexArray:
        small = 1e-4
        changed = slab(wave, layer.thickness + small * thicker, eps + small * denser, mu)
        return (np.stack(changed) - np.stack(neighbour.scattering)) / small

    if layer.table is None:
        doubt = tolerances.known_eps * abs(layer.eps)
        yield f"thickness of the {label}", change(u_thickness, 0), u_thickness
        yield f"ε of the {label}", change(0, doubt), 0.0
        yield f"ε of the {label}", change(0, 0.1j * doubt), 0.0
        return
    # Its own trace fixed the delay (n − 1)·l, so an error in l came with one in ε.
    denser = -2 * (eps - np.sqrt(eps)) * u_thickness / layer.thickness
    yield f"thickness of the {label}", change(u_thickness, denser), u_thickness
    for error in tracking_errors(neighbour.scattering, tolerances):
        yield f"capture of the {label}", error * np.array([[0], [1], [1], [0]]), 0.0

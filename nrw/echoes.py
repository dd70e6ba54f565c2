"""The stack as a time record shows it: only the echoes that arrive before the record ends.

A swept analyser sees every echo. A pulsed spectrometer stops, and a model with all the echoes would then put
a false ripple into the curves. Here the response is a sum over rays, each of which crosses every layer some
number of times, and a ray counts if it arrives in time.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from nrw.arrays import ComplexArray
from nrw.fixture import SPEED_OF_LIGHT
from nrw.problem import FIRST_GAP, OFFSET, Problem, Surroundings
from nrw.scattering import S11, S21, Scattering, cascade
from nrw.settings import RecordEnd
from nrw.slab import Wave, slab
from nrw.twoport import phase_step

_NEGLIGIBLE = 2e-5  # Of the incident pulse: below the dynamic range of a spectrometer.
# A layer whose round trip is this small a part of the record keeps all its echoes, in closed form.
_THIN = 0.03


class _Ray(NamedTuple):
    """A pulse about to cross a layer, with how often it has crossed each. Outside the stack it has left."""

    layer: int
    direction: int
    crossings: tuple[int, ...]


_Filter: TypeAlias = Callable[[_Ray, ComplexArray], bool]


@dataclass(frozen=True, eq=False)
class RecordedProblem(Problem):
    thick: tuple[bool, ...]
    """For each layer from port 1, whether its echoes are followed ray by ray."""
    rays: frozenset[_Ray]
    """Chosen once, so that the model stays smooth while a solver moves it."""

    has_all_echoes: ClassVar[bool] = False

    def passed_by_neighbours(self, around: Surroundings) -> ComplexArray:
        geometry = around.geometry
        passed = self.wave.air(
            geometry[OFFSET] + geometry[FIRST_GAP:].sum(axis=0) + self.air_behind(geometry)
        )
        for gamma, passage in map(_surface_and_passage, (*self.front, *self.back)):
            passed = passed * (1 - gamma**2) * passage
        return passed

    def response(self, around: Surroundings, layer: Scattering) -> ComplexArray:
        geometry, air = around.geometry, self.wave.air
        spaces = [
            air(length) for length in (geometry[OFFSET], *geometry[FIRST_GAP:], self.air_behind(geometry))
        ]
        out = _trace([*self.front, layer, *self.back], spaces, self.thick, lambda ray, _: ray in self.rays)
        return np.stack(np.broadcast_arrays(*(out[each] for each in self.used)))


def within_record(problem: Problem, record: RecordEnd) -> Problem:
    """The neighbours must be single sheets of known material."""
    wave = problem.wave
    neighbours = [_delay(_surface_and_passage(each)[1], wave) for each in (*problem.front, *problem.back)]
    own = max(_delay(problem.measured.s21, wave) - sum(neighbours), 0.0)
    delays = [*neighbours[: len(problem.front)], own, *neighbours[len(problem.front) :]]
    thick = tuple(2 * delay > _THIN * record.transmission for delay in delays)
    # The layer under test is not known yet. Taken as dense and lossless, it loses no ray that matters.
    index = 1.5 * max(own * SPEED_OF_LIGHT / problem.thickness, 1.5)
    parts = [*problem.front, slab(wave, problem.thickness, index**2), *problem.back]
    followed = np.compress(thick, delays)
    rays, late = set(), False

    def arrives(ray: _Ray, amplitude: ComplexArray) -> bool:
        nonlocal late
        if np.abs(amplitude).max() < _NEGLIGIBLE:
            return False
        so_far, place = float(followed @ ray.crossings), ray.layer + (ray.direction < 0)
        soonest_through = so_far - followed[:place].sum() if ray.layer >= 0 else np.inf
        soonest_back = so_far + followed[:place].sum() if ray.layer < followed.size else np.inf
        if soonest_through <= record.transmission or (
            S11 in problem.used and soonest_back <= record.reflection
        ):
            rays.add(ray)
            return True
        late = late or ray.layer >= 0 or S11 in problem.used
        return False

    if any(thick):
        _trace(parts, [wave.air(0.0)] * (len(parts) + 1), thick, arrives)
    if not late:
        return problem
    shared = {each.name: getattr(problem, each.name) for each in fields(Problem)}
    return RecordedProblem(**shared, thick=thick, rays=frozenset(rays))


def _delay(transmission: ComplexArray, wave: Wave) -> float:
    step = float(np.ptp(wave.frequency)) / max(transmission.size - 1, 1)
    return phase_step(transmission) / (2 * np.pi * step) if step else 0.0


def _surface_and_passage(sheet: Scattering) -> tuple[ComplexArray, ComplexArray]:
    """Γ and T of a single sheet, from its S-parameters."""
    reflection, transmission = (sheet.s11 + sheet.s22) / 2, (sheet.s21 + sheet.s12) / 2
    middle = 1 + reflection**2 - transmission**2
    root = np.sqrt(middle**2 - 4 * reflection**2)
    larger = np.where(np.abs(middle + root) > np.abs(middle - root), middle + root, middle - root)
    gamma = 2 * reflection / (larger + 1e-300)
    return gamma, transmission / (1 - reflection * gamma)


def _trace(
    parts: Sequence[Scattering], spaces: Sequence[ComplexArray], thick: Sequence[bool], counts: _Filter
) -> dict[int, ComplexArray]:
    """S11 and S21 as sums over the rays that count. `spaces` is the air around and between the parts."""
    # A boundary is all between the insides of two thick layers; its own echoes take no time.
    boundaries, passages = [Scattering.line(spaces[0])], []
    for part, space, followed in zip(parts, spaces[1:], thick, strict=True):
        if followed:
            gamma, passage = _surface_and_passage(part)
            surface = Scattering(gamma, 1 + gamma, 1 - gamma, -gamma)
            boundaries[-1] = cascade(boundaries[-1], surface)
            boundaries.append(surface.turned())
            passages.append(passage)
        else:
            boundaries[-1] = cascade(boundaries[-1], part)
        boundaries[-1] = boundaries[-1].extended(1.0, space)

    out = {S11: boundaries[0].s11, S21: 0 * boundaries[0].s21}
    rays = {_Ray(0, 1, (0,) * len(passages)): boundaries[0].s21}
    while rays:
        after: dict[_Ray, ComplexArray] = defaultdict(lambda: np.zeros(1))
        for ray, amplitude in rays.items():
            layer, direction, crossings = ray
            if not counts(ray, amplitude):
                continue
            if not 0 <= layer < len(passages):
                side = S11 if layer < 0 else S21
                out[side] = out[side] + amplitude
                continue
            amplitude = amplitude * passages[layer]
            crossings = (*crossings[:layer], crossings[layer] + 1, *crossings[layer + 1 :])
            ahead = boundaries[layer + 1] if direction > 0 else boundaries[layer].turned()
            for onward, share in (
                (_Ray(layer + direction, direction, crossings), ahead.s21),
                (_Ray(layer, -direction, crossings), ahead.s11),
            ):
                after[onward] = after[onward] + amplitude * share
        rays = after
    return out

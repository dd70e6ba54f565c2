"""The layer under test within its surroundings, and the material that makes it answer as was measured."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.inversion.branch import BranchRule, Choice
from nrw.inversion.projection import pseudo_inverse
from nrw.model.derivatives import RELATIVE_STEP
from nrw.model.forward import Model
from nrw.model.parameters import GAINS
from nrw.model.surroundings import Surroundings
from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray, finite
from nrw.waves.scattering import Scattering, of_specimen
from nrw.waves.slab import slab

MOST_ITERATIONS = 40
_LAST_STEP = 1e-6  # Relative. Convergence is fast, so the error that is left is far smaller.
_AT_REST = 1e-3  # The last step, relative. With a large residual the solver only creeps towards its answer.
_LARGEST_PHASE_STEP = 0.4  # Radians in one iteration: short enough to stay on the branch.
_NEAR_RESONANCE = 0.2  # |1 − T²|, below which the impedance is mostly noise.


@dataclass(frozen=True, eq=False)
class Solution:
    material: ComplexArray
    choice: Choice | None
    arrived: Mask | bool = True
    """Where an iterative method came to rest."""
    beta: ComplexArray | None = None
    """Of the closed form, whose branch ε and μ alone do not fix."""

    @property
    def eps(self) -> ComplexArray:
        return self.material[0]

    @property
    def mu(self) -> ComplexArray:
        return self.material[1] if len(self.material) > 1 else np.ones_like(self.eps)

    def without_spikes(self, around: Surroundings) -> ComplexArray:
        """At a half-wave resonance εμ holds, and μ is taken from either side of it."""
        if self.beta is None:
            return self.material
        frequency, length = around.wave.frequency, self.beta * around.thickness
        sound = (np.abs(1 - np.exp(-2j * length)) > _NEAR_RESONANCE) | (length.real < np.pi / 2)
        mu = np.interp(frequency, frequency[sound], self.mu[sound]) if sound.any() else np.ones_like(length)
        return np.stack([self.eps * self.mu / mu, mu])


@dataclass(frozen=True, eq=False)
class Embedded:
    """Each specimen within its surroundings, and what was measured of the whole: four rows for each."""

    arounds: tuple[Surroundings, ...]
    gain: ComplexArray
    """What undoes the errors of the capture itself, for each row."""
    traces: ComplexArray
    used: tuple[int, ...]
    excess: ComplexArray | float = 0.0
    """What the beam adds to each row."""
    rule: BranchRule = BranchRule()  # noqa: RUF009 (it is frozen)
    iterations: int = MOST_ITERATIONS

    @classmethod
    def of(cls, model: Model, values: RealArray, traces: ComplexArray, used: tuple[int, ...]) -> "Embedded":
        terms = model.parameters.terms_at(values)
        errors = np.broadcast_arrays(*(terms[name, each.tested] for each in model.stacks for name in GAINS))
        arounds = tuple(model.surroundings(terms, each) for each in model.stacks)
        return cls(arounds, np.exp(-np.reshape(errors, (len(errors), -1))), traces, used).holding(
            traces, used
        )

    def holding(self, traces: ComplexArray, used: tuple[int, ...]) -> "Embedded":
        """The same, with another sweep of the stack."""
        return replace(self, traces=traces * self.gain - self.excess, used=used)

    def alone(self, number: int) -> "Embedded":
        """One specimen, to be solved and not to hold another sweep."""
        traces, used = self.traces[4 * number : 4 * number + 4], of_specimen(self.used, number)
        return replace(self, arounds=(self.arounds[number],), traces=traces, used=used)

    def at(self, points: Indices) -> "Embedded":
        """Some frequencies, likewise."""
        return replace(self, arounds=tuple(e.at(points) for e in self.arounds), traces=self.traces[:, points])

    @property
    def around(self) -> Surroundings:
        return self.arounds[0]

    @property
    def measured(self) -> Scattering:
        return Scattering(*self.traces[:4])

    @property
    def observed(self) -> ComplexArray:
        return self.traces[list(self.used)]

    @property
    def longest_path(self) -> float:
        """Through the material, of the wave that is measured. On metal it crosses twice."""
        return max(float(each.unknown_thickness) * (1 + each.metal) for each in self.arounds)

    def predict(self, material: ComplexArray) -> ComplexArray:
        rows = [
            each.response(slab(each.wave, each.thickness, *material), used, material)
            for number, each in enumerate(self.arounds)
            if (used := of_specimen(self.used, number))
        ]
        return rows[0] if len(rows) == 1 else np.concatenate(rows)


def settle(task: Embedded, material: ComplexArray, choice: Choice | None) -> Solution:
    """Gauss-Newton at each frequency alone, from `material`, [p, n].

    Materials that are the same at every frequency may be settled many at once, as [p, count, 1].
    """
    observed, wave, constant = task.observed, task.around.wave, material.ndim == 3
    rows = np.eye(len(material)).reshape(len(material), -1, *(1,) * (material.ndim - 1))
    for _ in range(task.iterations):
        size = np.abs(material) + 1
        base, nudges = task.predict(material), RELATIVE_STEP * size
        slopes = np.array([task.predict(material + row * nudges) - base for row in rows]) * (
            1 / nudges[:, None]
        )
        step = _shared_step(slopes, observed[:, None] - base) if constant else _step(slopes, observed - base)
        relative = (np.abs(step) / size).max(axis=0)
        beta = np.abs(wave.beta(material.prod(axis=0)))
        turned = relative * (beta[..., -1:] if constant else beta) * task.longest_path / 2
        step = step / np.maximum(1, np.maximum(turned / _LARGEST_PHASE_STEP, 2 * relative))
        material = material + finite(step, 0.0)
        if not (relative > _LAST_STEP).any():
            break
    return Solution(material, choice, relative < _AT_REST)


def _step(slopes: ComplexArray, missed: ComplexArray) -> ComplexArray:
    return (pseudo_inverse(slopes) * missed).sum(axis=1)


def _shared_step(slopes: ComplexArray, missed: ComplexArray) -> ComplexArray:
    """All frequencies count as rows of one problem, and the materials take their place."""
    count = missed.shape[1]
    rows = slopes.swapaxes(2, 3).reshape(len(slopes), -1, count)
    return _step(rows, missed.swapaxes(1, 2).reshape(-1, count))[..., None]

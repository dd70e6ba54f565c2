"""The model joined to the data: the χ² that a fit lowers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.calibration.noise import independent_cells
from nrw.captures.preparation import Sweep
from nrw.inversion.embedded import Embedded
from nrw.inversion.stray_echoes import late_echoes
from nrw.model.forward import Model
from nrw.model.material import Shape
from nrw.values.arrays import ComplexArray, Indices, RealArray, finite
from nrw.values.twoport import evenly_spaced, phase_step
from nrw.waves.scattering import S21

MOST_STRAIN = 5.0
"""Priors. Among fifty parameters, chance goes so far once in 30,000 fits."""
_TAKEN = 0.25  # Complex values that a parameter takes from the data: it is real, and its prior sets half.
_MOST_ALIKE = 0.9  # The correlation of neighbouring cells at which a band counts as two or three samples.
_LARGEST_STEP = 0.7  # Radians of S21 between two points. S11 turns twice as fast.


@dataclass(frozen=True, eq=False)
class Objective:
    model: Model
    observed: ComplexArray
    weight: RealArray
    """One over the scatter to expect at each point, or zero where a point is not to be trusted."""
    averaged_weight: RealArray
    """The same for the mean of an independent cell."""
    samples: float
    """As how many independent real values one row of the data counts."""
    free: Indices
    prior: RealArray
    least_scatter: float | None = None
    """Where the fit itself is to find the scatter of a cell's mean: the least that is believed, in S."""
    missed: tuple[RealArray, RealArray] | None = None
    """After condensing: the frequencies, and the square of each point's miss in the stack's capture."""

    @classmethod
    def of(cls, sweep: Sweep, model: Model) -> "Objective":
        size, table, trusted = sweep.weak.size, model.parameters, ~sweep.weak | sweep.weak.all()
        rows = [sweep.traces[each] for each in model.used]
        rows += [row for place in model.plain for row in model.sheets[place].captured or ()]
        cells, observed = independent_cells(size), np.stack(rows)
        weight, free = trusted / sweep.scatter(), table.where(lambda each: each.free and each.prior)
        whole = cls(model, observed, weight, weight, 2 * cells, free, table.column("prior"))
        # A record's frequencies are no closer than its phase needs, so few of them can be averaged.
        averaged = whole.stride(cells) if model.record else size / cells
        return replace(whole, averaged_weight=trusted / sweep.scatter(averaged))

    @property
    def size(self) -> int:
        return self.weight.size

    def is_like(self, other: "Objective") -> bool:
        """Whether an answer to one is a start for the other."""
        same = self.model.used == other.model.used and np.array_equal(self.free, other.free)
        return same and np.array_equal(self.prior, other.prior)

    def loosened(self, which: Indices) -> "Objective":
        """With these parameters free to be anything."""
        prior = self.prior.copy()
        prior[which] = self.model.parameters.column("reach")[which]
        return replace(self, prior=prior, free=np.union1d(self.free, which))

    def using(self, used: tuple[int, ...]) -> "Objective":
        dropped = [row for row, each in enumerate(self.model.used) if each not in used]
        return replace(
            self, model=replace(self.model, used=used), observed=np.delete(self.observed, dropped, 0)
        )

    def at(self, points: Indices) -> "Objective":
        few = replace(self, model=self.model.at(points), observed=self.observed[:, points])
        return replace(few, weight=self.weight[points], averaged_weight=self.averaged_weight[points])

    def stride(self, count: int) -> int:
        """For about `count` evenly spaced points, or more where fewer would lose track of the phase."""
        used = self.model.used
        step = abs(phase_step(self.observed[used.index(S21) if S21 in used else 0]))
        return max(min(self.size // count, int(_LARGEST_STEP / max(step, 1e-9))), 1)

    def thinned(self, count: int) -> "Objective":
        return self.at(np.arange(0, self.size, self.stride(count)))

    @property
    def oversampling(self) -> float:
        """A record's noise lies where its echoes do, so points closer than one over its length share it."""
        record, frequency = self.model.record, self.model.wave.frequency
        if record is None or frequency.size < 2:
            return 1.0
        return float((frequency.size - 1) / np.ptp(frequency) / record.end.transmission)

    def condensed(
        self, values: RealArray, shape: Shape, material: ComplexArray
    ) -> tuple["Objective", Indices]:
        """Few points that say what all do: a model that is nearly right, plus its mean error nearby."""
        predicted = self.model.predict(self.model.parameters.terms_at(values), shape, material)
        missed = np.nan_to_num(self.observed - predicted)
        squares = np.mean(np.abs(missed[: len(self.model.used)]) ** 2, axis=0)
        raw = (self.model.wave.frequency[self.weight > 0], squares[self.weight > 0])
        if evenly_spaced(self.model.wave.frequency) and self.weight.all():
            missed -= late_echoes(missed)
        stride = self.stride(independent_cells(self.size))
        points, width = np.arange(stride // 2, self.size - stride // 2, stride), stride // 2 * 2 + 1
        shares = sliding_window_view(self.weight**2, width)[::stride]
        mean = (sliding_window_view(missed, width, axis=1)[:, ::stride] * shares).sum(axis=2)
        few, observed = self.at(points), predicted[:, points] + mean / (shares.sum(axis=1) + 1e-300)
        return replace(few, observed=observed, weight=few.averaged_weight, missed=raw), points

    def embedded(self, values: RealArray) -> Embedded:
        rows, used = np.zeros((4 * len(self.model.stacks), self.size), dtype=complex), self.model.used
        rows[list(used)] = self.observed[: len(used)]
        return Embedded.of(self.model, values, rows, used)

    def trial(self, shape: Shape, values: RealArray, material: ComplexArray) -> "Trial":
        predicted = self.model.predict(self.model.parameters.terms_at(values), shape, material)
        residual = finite((predicted - self.observed) * self.weight, 1e6)
        return Trial(self, shape, values, material, residual)


@dataclass(frozen=True, eq=False)
class Trial:
    """One answer, and how well it does."""

    objective: Objective
    shape: Shape
    values: RealArray
    material: ComplexArray
    residual: ComplexArray
    """Model less measurement, in units of the expected scatter, as [k, n]."""

    @cached_property
    def misfit(self) -> float:
        """Mean square of the residual: at most about 1 where the model holds."""
        return float(np.vdot(self.residual, self.residual).real) / (self.kinds * self.objective.size)

    @property
    def kinds(self) -> int:
        return len(self.objective.model.used)

    @property
    def reduced_misfit(self) -> float:
        """Per degree of freedom, since a free material takes its share of the scatter with it."""
        return self.misfit / (1 - (len(self.material) / self.kinds if self.shape.order is None else 0))

    @property
    def smoothness(self) -> float:
        """How many neighbouring points of the residual count as one, where the fit finds its own scatter."""
        residual, power = self.residual, np.vdot(self.residual, self.residual).real + 1e-300
        alike = float(np.clip(np.vdot(residual[:, 1:], residual[:, :-1]).real / power, 0, _MOST_ALIKE))
        if self.objective.least_scatter is None:
            return 1.0
        return max((1 + alike) / (1 - alike), self.objective.oversampling)

    def rescaled(self) -> "Trial":
        """With as much say for the data as their own residual earns them."""
        objective, residual = self.objective, self.residual
        if objective.least_scatter is None:
            return self
        unknowns = (
            self.material.size if self.shape.order is None else len(self.material) * (self.shape.order + 1)
        )
        spare = max(residual.size - unknowns - _TAKEN * objective.free.size, 1)
        variance = np.vdot(residual, residual).real / spare * self.smoothness / objective.size
        least = objective.least_scatter**2 * np.mean(objective.weight**2) / independent_cells(objective.size)
        return replace(self, objective=replace(objective, samples=2 / max(variance, least)))

    @property
    def moved(self) -> RealArray:
        return self.values - self.objective.model.parameters.stated

    @cached_property
    def strain(self) -> RealArray:
        """How far each free parameter has moved, in its prior's standard deviations."""
        return self.moved[self.objective.free] / self.objective.prior[self.objective.free]

    @property
    def is_strained(self) -> bool:
        return bool(np.abs(self.strain).max(initial=0) > MOST_STRAIN)

    @cached_property
    def cost(self) -> float:
        return self.objective.samples * self.kinds * self.misfit + float(self.strain @ self.strain)

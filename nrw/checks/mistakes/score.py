"""One suspect with one kind of material, fitted to the data and scored in χ²."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from nrw.checks.mistakes.plausible import is_faster_than_light
from nrw.checks.mistakes.suspects import Suspect
from nrw.inversion.branch import FASTER_THAN_LIGHT, BranchRule
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.solver import refine
from nrw.inversion.starts import best_start
from nrw.model.material import Shape
from nrw.values.arrays import ComplexArray, RealArray
from nrw.waves.scattering import transmissions

SAMPLES = 16.0
"""Ripple and drift are smooth, so a band counts as eight complex samples, however many points it has."""
_STRETCHES = 10  # Of the band, each with a misfit of its own.
_OVERLAP = 3.0  # Priors of a gap. Sheets cannot overlap by more than their thicknesses are in doubt.
_AS_STATED = 2.0  # Priors. A parameter that ends as near as this to its stated value is no mistake.
_LEAST_PRIOR = 5e-6  # Of the reach, for what is stated as exact.


@dataclass(frozen=True, eq=False)
class Scored:
    suspect: Suspect
    trial: Trial
    penalty: float

    @property
    def misfit(self) -> float:
        return self.trial.reduced_misfit

    @property
    def scatter(self) -> float:
        """The misfit as an rms of S."""
        return float(np.sqrt(self.misfit / np.mean(self.trial.objective.weight**2)))

    def covariance_at(self, frequency: RealArray) -> ComplexArray:
        """Of what the rows of the sweep miss the model by, as [k, k, n].

        A bench is seldom equally good over its band, and a poor connector spoils S11 and S22 alike.
        """
        objective, rows = self.trial.objective, 4 * len(self.trial.objective.model.stacks)
        found = np.zeros((rows, rows, frequency.size), dtype=complex)
        own, residual, used = objective.model.wave.frequency, self.trial.residual, objective.model.used
        near = np.exp(-(((own - own[:, None]) / (np.ptp(own) / _STRETCHES)) ** 2))
        products = (residual[:, None] * residual.conj()) @ near / (objective.weight**2 @ near + 1e-300)
        for (row, one), (column, other) in product(enumerate(used), repeat=2):
            found[one, other] = np.interp(frequency, own, products[row, column])
        return found * (self.misfit / (self.trial.misfit + 1e-300))

    @property
    def moved(self) -> dict[str, float]:
        return self.trial.objective.model.parameters.named(self.trial.moved)

    def score(self, scale: float = 1.0) -> float:
        # Fitting better than the expected scatter is chance, and earns nothing.
        strain = self.trial.strain
        return SAMPLES * max(self.misfit / scale - 1, 0.0) + float(strain @ strain) + self.penalty

    def rebalanced(self, scale: float) -> "Scored":
        """Data that scatter more than was stated have less say against the stated values."""
        objective = replace(self.trial.objective, samples=self.trial.objective.samples / scale)
        return replace(self, trial=refine(replace(self.trial, objective=objective), 1e-2))


def scored(
    suspect: Suspect,
    objective: Objective,
    shape: Shape,
    penalty: float,
    fitted: set[str],
    hint: Mapping[str, float],
) -> Scored:
    table, settings = objective.model.parameters, suspect.settings
    tight = np.maximum(objective.prior, _LEAST_PRIOR * table.column("reach"))
    suspected = table.where(lambda each: each.name in suspect.loose)
    gaps = (
        np.setdiff1d(table.of_kind("gaps"), suspected)
        if any("gap" in each for each in fitted)
        else suspected[:0]
    )
    loose = np.union1d(table.where(lambda each: each.name in fitted.union(suspect.loose)), gaps)
    hints = [table.values_from(hint)] if hint else []
    # A rare mistake leaves the lengths where the fit found them, and needs no search for them.
    roaming, rule = suspected if suspect.rare else loose, BranchRule.of(settings)
    trial = best_start(objective.loosened(loose), settings.method, rule, shape, roaming, hints)
    if (overlapping := gaps[trial.moved[gaps] < -_OVERLAP * tight[gaps]]).size:
        prior = trial.objective.prior.copy()
        prior[overlapping] = tight[overlapping]
        trial = refine(replace(trial, objective=replace(trial.objective, prior=prior)), 1e-2)
    sigmas = (trial.moved / tight)[suspected]
    # A suspect with settings of its own differs from what was stated, however little its parameters move.
    only_loose = sigmas.size and set(suspect.causes) <= set(table.column("mistake")[suspected])
    if not only_loose or np.abs(sigmas).max() >= _AS_STATED:
        strange = bool(suspect.causes) and not shape.any_symmetric and is_faster_than_light(trial.material)
        return Scored(suspect, trial, penalty + FASTER_THAN_LIGHT * strange)
    # Its further starts found a better valley, in which all is as stated after all.
    return Scored(
        replace(suspect, causes=(), loose=()), trial, penalty - suspect.penalty + float(sigmas @ sigmas)
    )


def transmission_scatter(found: Scored) -> float:
    """What is left of S21 alone by a smooth layer of the stated geometry that is not magnetic."""
    whole, rule = found.trial.objective, BranchRule.of(found.suspect.settings)
    objective = replace(whole.using(transmissions(whole.model.used)), free=whole.free[:0])
    return replace(
        found, trial=best_start(objective, "transmission", rule, Shape(False, 2), objective.free)
    ).scatter

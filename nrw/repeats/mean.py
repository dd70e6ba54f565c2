"""The mean of several results of one material, as an ordinary result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from nrw.dispersion.fitting import fit_dispersion
from nrw.pipeline import groundwork_of
from nrw.repeats.causes import causes_of_parameters, expected_squares, weighed
from nrw.repeats.scatter import Scatter, unexplained
from nrw.uncertainty.budget import CurveSpread
from nrw.uncertainty.quantities import Curve, film_curves, material_curves
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.curves import Curves
from nrw.values.fixture import wavenumber
from nrw.values.result import Finding, FittedValue, Quantity, Result


def mean_of(scatter: Scatter) -> Result:
    """Each repeat counts alike, and a point that is flagged in one is flagged in the mean.

    What belongs to one capture, such as the S-parameters and the gaps, stays that of the first. The only
    warnings are those of the mean's own dispersion model.
    """
    results = scatter.results
    first = _with_mean_thicknesses(results)
    eps, mu = (np.mean([getattr(each, name) for each in results], axis=0) for name in ("eps", "mu"))
    spread, curves = scatter.spread(np.full(len(results), 1 / len(results))), curves_of(first, eps, mu)
    spreads = {name: spread.of(curve) for name, curve in curves.items()}
    flags = np.select([~each.good for each in results], [each.flags for each in results], "")
    good = flags == ""
    counted = good if good.any() else np.isfinite(eps * mu)
    dispersion, doubts = None, tuple[Finding, ...]()
    if choice := first.settings.dispersion:
        dispersion, doubts = fit_dispersion(
            first.frequency, scatter.material.mean(axis=0), spread, good, choice
        )
    return replace(
        first,
        eps=eps,
        mu=mu,
        quantities={name: quantity_of(each.values, spreads[name], counted) for name, each in curves.items()},
        flags=flags,
        findings=doubts,
        notes=tuple(dict.fromkeys(note for each in results for note in each.notes)),
        dispersion=dispersion,
        plain=_plain(results),
        provisional=any(each.provisional for each in results),
        spread=spread,
    )


def curves_of(like: Result, eps: ComplexArray, mu: ComplexArray) -> dict[str, Curve]:
    k0 = wavenumber(like.frequency)
    of_film = film_curves(k0, eps, like.thickness) if like.settings.method == "sheet" else {}
    return material_curves(k0, eps, mu) | of_film


def quantity_of(values: RealArray, spread: CurveSpread, counted: Mask) -> Quantity:
    budget = spread.budget(counted)
    if not counted.any():
        return Quantity(values, spread.uncertainty, np.nan, np.nan, budget)
    doubt = float(np.linalg.norm(list(budget.values())))
    return Quantity(values, spread.uncertainty, float(np.median(values[counted])), doubt, budget)


def _plain(results: Sequence[Result]) -> Curves | None:
    if not any(each.plain for each in results):
        return None
    plain = [each.plain or each for each in results]
    eps, mu = np.mean([(each.eps, each.mu) for each in plain], axis=0)
    return Curves(results[0].frequency, eps, mu)


def _with_mean_thicknesses(results: Sequence[Result]) -> Result:
    """The first result, with the mean of each thickness that all have fitted, unless specimens differ."""
    first = results[0]
    if not first.settings.leans_on_eps and len({each.settings.thickness for each in results}) > 1:
        return first
    in_all = set.intersection(*({length.name for length in each.fitted} for each in results))
    fitted = tuple(
        _mean_length(results, each) if each.name in in_all and each.name.startswith("thickness") else each
        for each in first.fitted
    )
    moved = {old.value: new.value for old, new in zip(first.fitted, fitted, strict=True) if old is not new}
    return replace(
        first,
        fitted=fitted,
        thickness=moved.get(first.thickness, first.thickness),
        thicknesses=tuple(moved.get(each, each) for each in first.thicknesses),
    )


def _mean_length(results: Sequence[Result], length: FittedValue) -> FittedValue:
    count, causes = len(results), causes_of_parameters(results)
    values = np.array([x.value for each in results for x in each.fitted if x.name == length.name])
    shifts = [
        fit.errors.shifts[:, fit.model.parameters.where(lambda each: each.name == length.name)]
        for fit in (groundwork_of(each).fit for each in results)
    ]
    rows = weighed(causes, shifts, np.full(count, 1 / count))
    if count > 1:
        expected = expected_squares(causes, shifts, [range(count)])
        beyond = unexplained((values - values.mean())[:, None], expected, count - 1)
        rows = np.concatenate([rows, beyond / np.sqrt(count)])
    return replace(length, value=float(values.mean()), uncertainty=float(np.linalg.norm(rows)))

"""Whether a sheet differs between two directions, from captures before and after rotating it by 90°."""

from collections.abc import Sequence

import numpy as np

from nrw.repeats.mean import curves_of, mean_of, quantity_of
from nrw.repeats.scatter import Scatter
from nrw.values.arrays import Mask
from nrw.values.repeats import Anisotropy
from nrw.values.result import Quantity, Result

SHOWN_BEYOND = 3
"""Standard uncertainties. Several quantities are compared, so k = 2 would give too many false alarms."""

# A difference that changes its sign over the band, as that of a shifted line does, has no median.
_SHARE_OF_POINTS, _POINT_BEYOND = 0.1, 4.0
_COMPARED = {
    # With μ free, the refractive index is known far better than ε or μ alone.
    "nrw": ("eps_real", "eps_imag", "mu_real", "mu_imag", "refractive_index"),
    "sheet": ("sheet_resistance", "sheet_reactance"),
}


def anisotropy_of(first: Sequence[Result], rotated: Sequence[Result]) -> Anisotropy | None:
    """Each specimen is compared only with itself. None if there is none that was measured both ways."""
    paired = {each.settings.thickness for each in first} & {each.settings.thickness for each in rotated}
    if not paired:
        return None
    sides = [[each for each in side if each.settings.thickness in paired] for side in (first, rotated)]
    results = sides[0] + sides[1]
    labels = [(sign, e.settings.thickness) for sign, side in zip((-1, 1), sides, strict=True) for e in side]
    groups = [[at for at, each in enumerate(labels) if each == label] for label in dict.fromkeys(labels)]
    weights = np.array([label[0] / labels.count(label) / len(paired) for label in labels])
    scatter = Scatter(results, groups)
    spread = scatter.spread(weights)
    before, after = (
        curves_of(results[0], *np.tensordot(share, [(each.eps, each.mu) for each in results], 1))
        for share in (np.maximum(-weights, 0), np.maximum(weights, 0))
    )
    counted = scatter.good if scatter.good.any() else scatter.solved
    difference = {
        name: quantity_of(after[name].values - before[name].values, spread.of(before[name]), counted)
        for name in _COMPARED.get(results[0].settings.method, ("eps_real", "eps_imag"))
    }
    means = [mean_of(Scatter(side, [range(len(side))])) for side in sides]
    differing = tuple(name for name, each in difference.items() if _differs(each, scatter.good))
    return Anisotropy(means[0], means[1], difference, differing, scatter.freedom > 0)


def _differs(difference: Quantity, good: Mask) -> bool:
    far = np.abs(difference.values[good]) > _POINT_BEYOND * difference.uncertainty[good]
    in_median = abs(difference.median) > SHOWN_BEYOND * difference.u_median
    return bool(good.any() and (in_median or far.mean() > _SHARE_OF_POINTS))

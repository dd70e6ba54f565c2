"""A material from a saved table, which gives each point's uncertainty but not how the errors go together.

The part that comes from the thickness is worked out again, since it cancels against the thickness itself.
Each other usual error leaves its own pattern on the uncertainties, and is given the size that explains them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from nrw.calibration.noise import independent_cells
from nrw.prediction.material import Material
from nrw.uncertainty.budget import Pointwise, Spread
from nrw.uncertainty.quantities import material_curves
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.fixture import FREE_SPACE
from nrw.values.result import Finding
from nrw.values.settings import Tolerances
from nrw.waves.slab import Wave, slab

_STEP = 1e-6  # Relative.
_USUAL = 1e-3  # The size of an error, relative or in S, in which the sizes that are found are counted.
_LEAST_SCATTER = 1e-4


@dataclass(frozen=True, eq=False)
class Table:
    frequency: RealArray
    material: ComplexArray
    """One row, ε, or two, ε and μ."""
    uncertainty: Mapping[str, RealArray]
    """Of any of the curves, named as in `Result.quantities`."""
    good: Mask
    thickness: float
    stated_thickness: float
    u_thickness: float
    from_transmission: bool = False
    """Whether it was found from S21 alone."""
    findings: tuple[Finding, ...] = ()


@np.errstate(all="ignore")
def material_of(table: Table, name: str, tolerances: Tolerances) -> Material:
    good = table.good & np.isfinite([*table.material, *table.uncertainty.values()]).all(axis=0)
    good &= (table.material != 0).all(axis=0)
    table = replace(table, material=np.where(good, table.material, 1.0))
    thickness = (table.thickness, table.stated_thickness)
    spread = _spread(table, good, tolerances) if good.any() else Spread([], table.material, np.empty(0), [])
    return Material.through(table.frequency, table.material, spread, good, thickness, table.findings, name)


def _spread(table: Table, good: Mask, tolerances: Tolerances) -> Spread:
    from scipy.optimize import nnls

    wave, size = Wave.within(FREE_SPACE, table.frequency), table.frequency.size
    eps, mu = table.material[0], table.material[1] if len(table.material) > 1 else np.ones(size)
    curves, stated = material_curves(wave.k0, eps, mu), dict(table.uncertainty)
    # A table with no uncertainties is as sure as a typed ε.
    typed = np.array([tolerances.of_typed(each) for each in eps]).T
    stated = {"eps_real": typed[0], "eps_imag": typed[1]} | stated
    stated = {name: stated[name] for name in curves if name in stated and (stated[name][good] > 0).all()}
    inverse, by_thickness = _slopes(wave, table)
    names, patterns = zip(*_patterns(wave, table, inverse), strict=True)
    scatter = np.einsum("pkn,qkn->pqn", inverse, inverse.conj()) * _USUAL**2

    def spread_of(variances: RealArray) -> Spread:
        """Of the thickness, of the scatter and of each pattern, in units of its usual one."""
        shifts = np.sqrt(np.delete(variances, 1))[:, None, None] * [
            table.u_thickness * by_thickness,
            *patterns,
        ]
        pointwise = [Pointwise("scatter", scatter * variances[1], 1.0, independent_cells(size))]
        return Spread(["", *names], shifts, table.u_thickness * np.eye(len(shifts))[0], pointwise)

    variances = np.eye(len(patterns) + 2)[0]
    if stated and table.uncertainty:
        each_alone = map(spread_of, np.eye(variances.size))
        shares = np.array(
            [
                [(x.of(curves[name]).uncertainty / u)[good] ** 2 for name, u in stated.items()]
                for x in each_alone
            ]
        )
        shares = np.nan_to_num(shares).reshape(variances.size, -1)
        # The thickness cannot account for more than all of the uncertainty of ε′.
        variances[0] = 1 / max(np.median(shares[0, : good.sum()]), 1.0)
        variances[1:] = nnls(shares[1:].T, np.maximum(1 - variances[0] * shares[0], 0), maxiter=1000)[0]
    elif stated:
        variances[0], variances[2:4] = 0.0, np.median((typed / np.abs(eps))[:, good] / _USUAL, axis=1) ** 2
    variances[1] = max(variances[1], _LEAST_SCATTER)
    return spread_of(variances)


def _patterns(wave: Wave, table: Table, inverse: ComplexArray) -> Iterator[tuple[str, ComplexArray]]:
    """What each usual error does to the material. Drift is named, since tables of one sweep share it."""
    for row in np.eye(len(table.material))[..., None]:
        yield from (("", _USUAL * part * row * np.abs(table.material)) for part in (1, 1j))
    measured, rising = _on_the_bench(wave, table.thickness, table.material), wave.k0 / wave.k0.mean()
    for name, rows, errors in (
        ("", (1, 0), (1, 1j, rising**2, 1j * rising)),
        ("", (0, 1), (1, 1j)),
        ("drift", (1, 1), (1, 1j * rising)),
        ("drift", (0, 1), (1j * rising,)),
    ):
        by_error = np.einsum("pkn,kn,k->pn", inverse, measured, rows)
        yield from ((name, _USUAL * each * by_error) for each in errors)


def _on_the_bench(wave: Wave, thickness: float, material: ComplexArray) -> ComplexArray:
    """S11 and S21 of the lone sheet."""
    sheet = slab(wave, thickness, *material)
    return np.stack([sheet.s11, sheet.s21 * wave.air(-thickness)])


def _slopes(wave: Wave, table: Table) -> tuple[ComplexArray, ComplexArray]:
    """How the material found from a lone sheet goes with its S11 and S21, [p, 2, n], and its thickness."""

    def slope(step: ComplexArray | float, thicker: float = 0.0) -> ComplexArray:
        above, below = (
            _on_the_bench(wave, table.thickness + x * thicker, table.material + x * step) for x in (1, -1)
        )
        return (above - below) / 2

    steps = _STEP * np.abs(table.material) * np.eye(len(table.material))[..., None]
    by_material = np.nan_to_num(np.stack([slope(each) / each.sum(axis=0) for each in steps]))
    by_material[:, 0] *= not table.from_transmission
    inverse = np.linalg.pinv(by_material.transpose(2, 1, 0)).transpose(1, 2, 0)
    by_thickness = slope(0.0, _STEP * table.thickness) / (_STEP * table.thickness)
    return inverse, -np.einsum("pkn,kn->pn", inverse, by_thickness)

"""Least squares over the whole band, for some lengths and the material together."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import legendre

from nrw.problem import THICKNESS, Problem
from nrw.slopes import explain, length_slopes, material_slopes
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.waves.scattering import Scattering


@dataclass(frozen=True)
class Shape:
    """What the material may do: be magnetic or not, and follow a polynomial or, with no order, anything."""

    magnetic: bool
    order: int | None

    @property
    def any_symmetric(self) -> bool:
        """Free ε and μ can make any symmetric two-port, and its S11 and S21 have no resonance spikes."""
        return self.magnetic and self.order is None

    def basis(self, frequency: RealArray) -> RealArray | None:
        if self.order is None:
            return None
        across = 2 * (frequency - frequency[0]) / max(float(np.ptp(frequency)), 1.0) - 1
        basis = legendre.legvander(across, min(self.order, frequency.size - 1))
        if frequency[-1] < 3 * frequency[0] or frequency.size < 2 * basis.shape[1]:
            return basis
        # Over several octaves no polynomial follows the loss of a conductor, which goes as 1/f.
        return np.column_stack([basis, frequency[0] / frequency])

    def layer(self, problem: Problem, thickness: float | RealArray, values: ComplexArray) -> Scattering:
        return Scattering.symmetric(*values) if self.any_symmetric else problem.layer(thickness, values)

    def start(self, problem: Problem, thickness: float, material: ComplexArray) -> ComplexArray:
        """The values of this shape that come nearest to a point-by-point material."""
        material = np.nan_to_num(material, nan=1.0, posinf=1.0, neginf=1.0)
        if self.any_symmetric:
            return np.stack(problem.layer(thickness, material)[:2])
        product = material.prod(axis=0)
        basis = self.basis(problem.wave.frequency)
        if basis is None:
            return product[None]
        passed = np.exp(-1j * problem.wave.beta(product) * thickness)
        trust = problem.weight * np.minimum(np.abs(passed), 1) * problem.wave.k0

        def smoothed(curve: ComplexArray, weight: RealArray) -> ComplexArray:
            return basis @ np.linalg.lstsq(basis * weight[:, None], curve * weight)[0]

        product = smoothed(product, trust)
        if not self.magnetic:
            return product[None]
        mu = material[1] if len(material) > 1 else np.ones_like(product)
        # μ spikes at half-wave resonances, while εμ does not.
        mu = smoothed(mu, trust * np.minimum(np.abs(1 - passed**2), 1) ** 2)
        return np.stack([smoothed(product / mu, trust), mu])


@dataclass(frozen=True, eq=False)
class Trial:
    shape: Shape
    geometry: RealArray
    values: ComplexArray
    residual: ComplexArray
    """Model less measurement, in units of the expected scatter, as [k, n]."""
    cost: float
    leverage: ComplexArray
    """What each free length does to the residual that the material cannot undo, as [g, k, n]."""

    @property
    def misfit(self) -> float:
        """Mean square of the residual: at most about 1 where the model holds."""
        return float(np.mean(np.abs(self.residual) ** 2))


def refine(
    problem: Problem,
    shape: Shape,
    geometry: RealArray,
    values: ComplexArray,
    free: Indices,
    stiffness: RealArray,
    precision: float = 1e-4,
    steps: int = 30,
) -> Trial:
    """Damped Gauss-Newton with the material projected out (variable projection, Golub and Pereyra 1973).

    Each free length is tied to its stated value: moving it by 1/stiffness costs as much as one residual.
    The search stops when a step would lower the cost by less than `precision` of it.
    """
    observed, weight, stated = problem.observed(), problem.weight, problem.stated
    basis = shape.basis(problem.wave.frequency)

    def residual_at(lengths: RealArray, material: ComplexArray) -> ComplexArray:
        layer = shape.layer(problem, lengths[THICKNESS], material)
        predicted = problem.response(problem.surroundings(lengths), layer)
        return (predicted - (observed if lengths.ndim == 1 else observed[:, None])) * weight

    def slopes_at(lengths: RealArray, material: ComplexArray, residual: ComplexArray) -> ComplexArray:
        around = problem.surroundings(lengths)

        def moved(trial: ComplexArray) -> ComplexArray:
            return (
                problem.response(around, shape.layer(problem, lengths[THICKNESS], trial)) - observed
            ) * weight

        return material_slopes(moved, material, residual)

    def cost_of(lengths: RealArray, residual: ComplexArray) -> float:
        total = np.vdot(residual, residual).real + np.sum((stiffness * (lengths - stated)[free]) ** 2)
        return float(total) if np.isfinite(total) and lengths[THICKNESS] > 0 else np.inf

    residual = residual_at(geometry, values)
    cost = cost_of(geometry, residual)
    leverage = np.zeros((free.size, *residual.shape), dtype=complex)
    for _ in range(steps if np.isfinite(cost) else 0):
        slopes = slopes_at(geometry, values, residual)
        changes = residual[None]
        if free.size:
            by_length = length_slopes(partial(residual_at, material=values), geometry, free, residual)
            changes = np.concatenate([changes, by_length])
        if not (np.isfinite(slopes).all() and np.isfinite(changes).all()):
            break
        absorbed = explain(slopes, changes, basis)
        left = changes - (slopes * absorbed[:, :, None]).sum(axis=1)
        leverage = left[1:]
        flat = left.reshape(len(left), -1)
        products = (flat.conj() @ flat.T).real
        strain = stiffness**2 * (geometry - stated)[free]
        step = -np.linalg.solve(products[1:, 1:] + np.diag(stiffness**2), products[1:, 0] + strain)
        promised = np.vdot(residual, residual).real - products[0, 0] - step @ (products[1:, 0] + strain)
        if promised <= precision * cost + 1e-10:
            break
        material_step = -(absorbed[0] + np.tensordot(step, absorbed[1:], 1))
        # Beyond an eighth of a wave the linear model of a length says nothing.
        scale = min(1.0, problem.wave.shortest_wavelength / 8 / max(np.abs(step).max(initial=0.0), 1e-300))
        for _ in range(5):
            lengths, material = geometry.copy(), values + scale * material_step
            lengths[free] += scale * step
            tried = residual_at(lengths, material)
            if cost <= cost_of(lengths, tried) < np.inf:
                # The valley is curved: let the material fall back to its floor before judging the step.
                material = material - explain(slopes_at(lengths, material, tried), tried[None], basis)[0]
                tried = residual_at(lengths, material)
            if cost_of(lengths, tried) < cost:
                break
            scale /= 3
        else:
            break
        before, cost = cost, cost_of(lengths, tried)
        geometry, values, residual = lengths, material, tried
        if before - cost <= precision * cost:
            break
    return Trial(shape, geometry, values, np.nan_to_num(residual, nan=1e6), cost, leverage)

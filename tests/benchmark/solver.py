"""Our own solver against scipy's `least_squares`, on the same residuals and slopes, from the same start."""

import subprocess
import sys

import numpy as np
from scipy.optimize import least_squares

import nrw
from nrw.inversion.solver import refine
from nrw.model.derivatives import slopes_of
from tests.benchmark.timing import side_by_side
from tests.scenes import PAD, POLYCARBONATE, PVC, Scene


def by_scipy(start):
    """The unknowns are the free parameters, in their priors, and the material's coefficients."""
    objective, shape, free = start.objective, start.shape, start.objective.free
    basis, prior = shape.basis(objective.model.wave.frequency), objective.prior[free]
    say = np.sqrt(objective.samples / objective.size)

    def trial(x):
        values = start.values.copy()
        values[free] += x[: free.size] * prior
        change = x[free.size :].view(complex).reshape(len(start.material), -1) @ basis.T
        return values, start.material + change

    def residuals(x):
        found = objective.trial(shape, *trial(x))
        return np.concatenate([found.residual.ravel().view(float) * say, found.strain])

    def jacobian(x):
        values, material = trial(x)
        slopes = slopes_of(objective.model, values, shape, material, free)
        smooth = [row * term * part for row in slopes.by_material for term in basis.T for part in (1, 1j)]
        columns = np.array([*(slopes.by_parameter * prior[:, None, None]), *smooth]) * objective.weight * say
        return np.vstack([columns.reshape(x.size, -1).view(float).T, np.eye(free.size, x.size)])

    zero = np.zeros(free.size + 2 * len(start.material) * basis.shape[1])
    # "trf" is the method that takes bounds.
    return objective.trial(
        shape, *trial(least_squares(residuals, zero, jacobian, x_scale="jac", ftol=1e-4).x)
    )


def seconds_to_load():
    code = (
        "import time, numpy; t = time.perf_counter(); import scipy.optimize; print(time.perf_counter() - t)"
    )
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(5))


if __name__ == "__main__":
    scene = Scene(np.linspace(60e9, 90e9, 1601))
    front, back = (nrw.Layer.measured(scene.capture(each), each.thickness) for each in (PVC, POLYCARBONATE))
    stack = scene.capture(PVC, PAD, POLYCARBONATE, gaps=(50e-6, 30e-6))
    result = nrw.extract(stack, PAD.thickness, front=front, back=back, waist="none", fit=("gaps", "offset"))
    found = result.groundwork.fit.trial
    for name, moved in (("a settled live sweep", 0.0), ("lengths 10 µm off", 10e-6)):
        lengths = np.isin(np.arange(found.values.size), found.objective.model.parameters.of_kind("gaps"))
        start = found.objective.trial(found.shape, found.values + moved * lengths, found.material)
        np.testing.assert_allclose(refine(start).cost, by_scipy(start).cost, rtol=0.02)
        ours, theirs = side_by_side(lambda s=start: refine(s), lambda s=start: by_scipy(s), rounds=15)
        print(f"From {name}: ours {ours:.1f} ms, least_squares {theirs:.1f} ms")
    print(f"Loading scipy.optimize: {1e3 * seconds_to_load():.0f} ms")

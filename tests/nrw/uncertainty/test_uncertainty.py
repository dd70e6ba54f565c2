from dataclasses import fields
from functools import partial

import numpy as np
import pytest

import nrw
from nrw.calibration.noise import average, noise_of
from nrw.forecast import forecast
from nrw.values.settings import Settings
from simulated_instrument.physics import Slab
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene
from tests.studies.coverage import coverage

THICK = Slab(10e-3, 4 - 0.2j)

ideal = partial(nrw.extract, waist="none")


def only(**inputs):
    return nrw.Tolerances(**{each.name: 0.0 for each in fields(nrw.Tolerances)} | inputs)


@pytest.mark.parametrize(("layers", "fit"), [(1, False), (1, True), (3, False), (3, True)])
def test_the_interval_holds_the_truth_about_as_often_as_it_claims(layers, fit):
    # The mean over five quantities of 50 trials scatters by about 1.3 %. The full study has 200.
    points = [at_points for at_points, _ in coverage(50, layers, fit, "nrw").values()]
    assert 0.92 < np.mean(points) < 0.98


def test_a_thickness_error_follows_the_known_formula_and_does_not_average_out():
    capture = Scene.clean(E_BAND).capture(THICK)
    found = ideal(capture, THICK.thickness, method="transmission", tolerances=only(thickness=10e-6)).eps_real
    expected = 2 * 2 * (2 - 1) * 10e-6 / THICK.thickness
    assert np.median(found.uncertainty) == pytest.approx(expected, rel=0.02)
    assert found.u_median == pytest.approx(expected, rel=0.02)
    assert next(iter(found.budget)) == "thickness of the layer"


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic", "transmission"])
def test_noise_gives_the_scatter_that_is_seen_and_averages_out(method):
    scene = Scene(E_BAND, echo=0)
    sides = {"front": scene.measured(PVC), "back": scene.measured(POLYCARBONATE)}
    stack = scene.capture(PVC, PAD, POLYCARBONATE)
    found = ideal(stack, PAD.thickness, method=method, tolerances=only(noise=None), **sides).eps_real
    assert np.std((found.values - 3) / found.uncertainty) == pytest.approx(1, abs=0.12)
    assert found.u_median < np.median(found.uncertainty) / 10


def test_a_known_neighbour_brings_the_doubt_of_its_eps():
    stack = Scene.clean(E_BAND).capture(PVC, PAD)

    def result(eps):
        front = nrw.Layer.known(eps, PVC.thickness)
        return ideal(
            stack, PAD.thickness, front=front, method="transmission", tolerances=only(known_eps=0.001)
        )

    stated, moved = result(PVC.eps), result(PVC.eps + 0.001 * abs(PVC.eps))
    assert np.allclose(stated.eps_real.uncertainty, np.abs(moved.eps.real - stated.eps.real), rtol=0.02)


def test_noise_is_found_from_one_trace_and_from_repeats():
    scene = Scene(E_BAND, noise=4e-3, echo=0)
    sweeps = [scene.capture(POLYCARBONATE) for _ in range(4)]
    assert noise_of(sweeps[0]).mean() == pytest.approx(4e-3, rel=0.15)
    assert average(sweeps).noise == pytest.approx(2e-3, rel=0.05)


def test_a_bench_that_is_worse_than_stated_widens_the_band_and_says_so():
    capture = Scene(E_BAND[::16], noise=0, echo=8e-3).capture(PAD)
    result = ideal(capture, PAD.thickness, method="nonmagnetic")
    assert any("larger figure" in note for note in result.notes)
    assert np.mean(np.abs(result.eps_imag.values - 0.09) < 2 * result.eps_imag.uncertainty) > 0.85


def test_the_forecast_is_the_uncertainty_that_the_measurement_then_has():
    scene, fit = Scene(E_BAND), ("gaps", "offset")
    measured = ideal(scene.capture(PVC, PAD), PAD.thickness, front=scene.measured(PVC), fit=fit)
    planned = Settings(
        thickness=PAD.thickness, front=(nrw.Layer.known(PVC.eps, PVC.thickness),), fit=fit, waist="none"
    )
    assert forecast(E_BAND, planned, PAD.eps).eps_real.u_median == pytest.approx(
        measured.eps_real.u_median, rel=0.1
    )

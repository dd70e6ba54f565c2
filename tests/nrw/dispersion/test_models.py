"""Dispersion models, fitted to sheets whose truth comes from the simulator's physics."""

import numpy as np
import pytest

import nrw
from simulated_instrument.physics import Slab, debye, lorentz
from tests.scenes import PVC, Scene, codes
from tests.studies.dispersion import material, trial

BAND = np.linspace(60e9, 90e9, 201)
RELAXING = debye(6, 3, 1 / (2 * np.pi * 2e-12))
LINE = lorentz(2.5 - 0.02j, 0.05, 74e9, 4e9)


def fitted(sheet, model, frequency=BAND, stated=None, **options):
    options = {"method": "nonmagnetic", "waist": "none"} | options
    return nrw.extract(
        Scene(frequency).capture(sheet), stated or sheet.thickness, dispersion=model, **options
    )


def values(term):
    return {name: each.value for name, each in term.parameters.items()}


@pytest.mark.parametrize(("bench", "method"), [("plain", "nrw"), ("real", "nonmagnetic")])
def test_a_debye_time_is_found_within_one_per_cent(bench, method):
    result, truth = trial(bench, "debye", method, seed=0)
    (term,) = result.dispersion.eps.terms
    assert term.parameters["tau"].value == pytest.approx(truth["tau"], rel=0.01, abs=0)
    assert not result.findings


@pytest.mark.parametrize("kind", ["debye", "cole-cole", "lorentz", "drude"])
def test_auto_finds_the_one_term_of_each_kind(kind):
    eps, truth, thickness = material(kind, np.random.default_rng(1))
    found = fitted(Slab(thickness, eps), "auto").dispersion
    assert (found.eps.name, len(found.eps.terms), found.mu, found.fits) == (kind, 1, None, True)
    estimates = {"limit": found.eps.limit.value} | values(found.eps.terms[0])
    assert {name: estimates[name] for name in truth} == pytest.approx(truth, rel=0.03, abs=0)
    assert found.eps.at(BAND) == pytest.approx(eps(BAND), rel=2e-3)


def test_eps_and_mu_each_get_their_own_model():
    sheet = Slab(0.8e-3, RELAXING, lorentz(1, 0.1, 70e9, 15e9))
    found = fitted(sheet, "auto", method="nrw", eps_estimate=4.5).dispersion
    assert (found.eps.name, found.mu.name) == ("debye", "lorentz")
    line = {"delta": 0.1, "frequency": 70e9, "width": 15e9}
    assert values(found.mu.terms[0]) == pytest.approx(line, rel=0.02)


def test_two_lines_on_a_lossy_background_are_both_found_in_a_long_sweep():
    second = lorentz(0, 0.02, 83e9, 2e9)
    found = fitted(Slab(1e-3, lambda f: LINE(f) + second(f)), "lorentz", np.linspace(60e9, 90e9, 2001))
    model = found.dispersion.eps
    assert [values(each)["frequency"] for each in model.terms] == pytest.approx([74e9, 83e9], rel=1e-3)
    assert model.constant_loss.value == pytest.approx(0.02, abs=1e-3)


def test_the_ripple_from_a_thickness_within_its_tolerance_adds_no_term_and_is_in_the_uncertainty():
    model = fitted(Slab(1.015e-3, RELAXING), "auto", stated=1e-3).dispersion.eps
    (term,) = model.terms
    for (value, doubt), truth in (
        (model.limit, 3),
        (term.parameters["delta"], 3),
        (term.parameters["tau"], 2e-12),
    ):
        assert abs(value - truth) < 2 * doubt


def test_a_plain_plastic_is_a_constant_and_that_is_a_warning_only_if_a_term_was_asked_for():
    plain, asked = fitted(PVC, "auto"), fitted(PVC, "debye")
    assert plain.dispersion.eps.name == asked.dispersion.eps.name == "constant"
    assert plain.dispersion.eps.at(BAND[:1]) == pytest.approx(PVC.eps, abs=2e-3)
    assert not plain.findings and codes(asked) == {"dispersion-undetermined"}


@pytest.mark.parametrize(("eps", "model"), [(LINE, "debye"), (LINE, "cole-cole"), (RELAXING, "drude")])
def test_a_model_that_misses_the_curves_draws_a_warning(eps, model):
    result = fitted(Slab(1e-3, eps), model)
    assert "dispersion-misfit" in codes(result) and not result.dispersion.fits


def test_a_relaxation_far_below_the_band_fits_but_is_not_determined():
    result = fitted(Slab(1e-3, debye(23, 3, 0.5e9)), "debye")
    assert result.dispersion.fits and codes(result) == {"dispersion-undetermined"}
    assert "the strength and time of the Debye term of ε" in result.warnings[0]


def test_with_no_good_point_there_is_no_model():
    result = fitted(Slab(5e-3, 10 - 30j), "auto")
    assert result.dispersion is None and "dispersion-undetermined" in codes(result)

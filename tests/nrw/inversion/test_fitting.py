import numpy as np
import pytest

import nrw
from simulated_instrument.physics import Slab, debye, lorentz, value_at
from tests.scenes import (
    BANDS,
    E_BAND,
    FERRITE,
    PAD,
    POLYCARBONATE,
    PVC,
    Scene,
    codes,
    forward_only,
    median_error,
)
from tests.studies.gaps import trial

FIT = ("gaps", "offset")


@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize("method", ["nrw", "nonmagnetic"])
def test_the_fit_removes_gaps_and_offsets_from_the_paper_stack_in_both_orders(band, method):
    for errors in (trial(seed, BANDS[band], method) for seed in range(4)):
        assert errors.eps < min(0.005, errors.plain)
        assert errors.gap < 5e-6
        assert not errors.warnings


@pytest.mark.parametrize("band", BANDS)
def test_an_ideal_bench_that_is_not_declared_gives_the_same_curves(band):
    assert trial(1, BANDS[band], waist=None) == pytest.approx(trial(1, BANDS[band]), rel=0.02)


def test_a_magnetic_layer_is_found_within_a_per_cent():
    for errors in (trial(seed, E_BAND, layer=FERRITE) for seed in range(2)):
        assert max(errors.eps, errors.mu) < 0.01
        assert errors.gap < 5e-6


@pytest.mark.parametrize("band", BANDS)
def test_with_no_gaps_fitting_does_no_harm(band):
    errors = trial(0, BANDS[band], widest_gap=0, farthest=0)
    assert errors.eps <= errors.plain


@pytest.mark.parametrize(
    ("layer", "method"),
    [
        (Slab(1e-3, debye(6, 3, 40e9)), "nrw"),
        (Slab(1e-3, lorentz(3 - 0.02j, 0.03, 75e9, 3e9)), "nonmagnetic"),
        (Slab(1e-3, lorentz(3 - 0.02j, 0.03, 75e9, 3e9)), "nrw"),
    ],
    ids=["Debye", "resonance", "resonance with μ free"],
)
def test_a_dispersive_layer_keeps_its_shape_through_the_fit(layer, method):
    scene = Scene(E_BAND, 3)
    stack = scene.capture(PVC, layer, POLYCARBONATE, gaps=(70e-6, 20e-6), offset=30e-6)
    sides = {"front": scene.measured(PVC, -25e-6), "back": scene.measured(POLYCARBONATE, 15e-6)}
    result = nrw.extract(stack, layer.thickness, method=method, fit=FIT, **sides)
    assert median_error(result.eps[result.good], value_at(E_BAND[result.good], layer.eps)) < 0.005
    assert result.gaps == pytest.approx((70e-6, 20e-6), abs=5e-6)


def test_one_side_may_be_absent_and_each_length_has_its_uncertainty():
    scene = Scene(E_BAND, 4)
    stack = scene.capture(PAD, POLYCARBONATE, gaps=(60e-6,), offset=-35e-6)
    result = nrw.extract(stack, PAD.thickness, back=scene.measured(POLYCARBONATE, 20e-6), fit=FIT)
    truth = {"gap": 60e-6, "offset": -35e-6, "offset of the back layer's capture": 20e-6}
    assert {each.name for each in result.fitted} == set(truth)
    for each in result.fitted:
        assert abs(each.value - truth[each.name]) < min(3 * each.uncertainty, 5e-6)


def test_a_front_of_two_unlike_sheets_is_not_taken_to_be_symmetric():
    scene = Scene(E_BAND, 5)
    front = nrw.Layer.measured(scene.capture(PVC, FERRITE), PVC.thickness + FERRITE.thickness)
    stack = scene.capture(PVC, FERRITE, PAD, gaps=(0, 50e-6))
    result = nrw.extract(stack, PAD.thickness, front=front, fit=FIT, method="nonmagnetic")
    assert median_error(result.eps, PAD.eps) < 0.005
    assert result.gaps == pytest.approx((50e-6,), abs=5e-6)


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic", "transmission"])
@pytest.mark.parametrize("typed", [0.97, 1.03])
def test_a_thickness_typed_three_per_cent_wrong_is_found(method, typed):
    capture = Scene(E_BAND, 6).capture(POLYCARBONATE)
    result = nrw.extract(capture, typed * POLYCARBONATE.thickness, method=method, fit="thickness")
    assert result.thickness == pytest.approx(POLYCARBONATE.thickness, abs=3e-6)


def test_forward_data_give_the_gaps_only_where_mu_is_one():
    scene = Scene(E_BAND, 7)
    stack = forward_only(scene.capture(PVC, PAD, POLYCARBONATE, gaps=(50e-6, 30e-6)))
    sides = {"front": scene.measured(PVC), "back": scene.measured(POLYCARBONATE)}
    found = nrw.extract(stack, PAD.thickness, method="nonmagnetic", fit=FIT, **sides)
    assert found.gaps == pytest.approx((50e-6, 30e-6), abs=5e-6)
    refused = nrw.extract(stack, PAD.thickness, fit=FIT, **sides)
    assert refused.gaps == (0, 0)
    assert any("S22 was not measured" in each for each in refused.warnings)


def test_a_thickness_that_the_data_cannot_give_is_left_as_stated():
    # With planes on the faces, a thicker layer of smaller ε and μ has the very same S-parameters.
    capture = Scene(E_BAND, planes="faces").capture(FERRITE)
    result = nrw.extract(capture, FERRITE.thickness, planes="faces", fit="thickness")
    assert result.thickness == FERRITE.thickness
    assert codes(result) == {"not-fitted"}


def test_the_fitted_curve_is_still_the_data_and_not_the_smooth_model():
    clean = Scene.clean(E_BAND)
    stack = clean.capture(PVC, PAD, gaps=(50e-6,))
    # A larger jump would be set aside as spoilt.
    marked = stack.s * np.where(np.arange(E_BAND.size) == 200, 0.998, 1)[:, None, None]
    result = nrw.extract(stack.with_s(marked), PAD.thickness, front=clean.measured(PVC), fit=FIT)
    error = np.abs(result.eps - PAD.eps)
    assert error[200] > 20 * np.delete(error, 200).max()


def test_a_quarter_wave_of_offset_does_not_swap_eps_and_mu():
    scene = Scene(np.linspace(8.2e9, 12.4e9, 201), planes="faces", broad_wall=22.86e-3)
    capture = scene.capture(Slab(2e-3, 4.3 - 0.08j), offset=55e-3, back_offset=15e-3)
    result = nrw.extract(
        capture, 2e-3, fixture=nrw.waveguide("WR90"), offset=40e-3, back_offset=30e-3, fit="offset"
    )
    assert result.offset == pytest.approx(55e-3, abs=50e-6)
    assert result.eps_real.median == pytest.approx(4.3, rel=0.005)


@pytest.mark.parametrize("quarter_waves", [1, 2, -3])
@pytest.mark.parametrize("method", ["nrw", "nonmagnetic"])
def test_in_a_narrow_band_the_offset_does_not_end_a_quarter_wave_off(quarter_waves, method):
    capture = Scene(np.linspace(92e9, 96e9, 201)).capture(PAD, offset=quarter_waves * 0.8e-3)
    result = nrw.extract(capture, PAD.thickness, method=method, fit="offset", eps_estimate=3)
    assert result.eps_real.median == pytest.approx(3, rel=0.005)


def test_foam_between_glass_keeps_its_branch_in_the_automotive_band():
    scene, glass, foam = (
        Scene(np.linspace(76e9, 81e9, 201)),
        Slab(2e-3, 6.5 - 0.1j),
        Slab(5e-3, 1.06 - 0.001j),
    )
    sides = {"front": scene.measured(glass), "back": scene.measured(glass)}
    result = nrw.extract(
        scene.capture(glass, foam, glass), foam.thickness, method="nonmagnetic", fit=FIT, **sides
    )
    assert result.eps_real.median == pytest.approx(1.06, rel=0.005)


def test_transmission_alone_does_not_invent_a_gap_beside_a_resonant_layer():
    scene, layer = Scene(E_BAND), Slab(0.8e-3, lorentz(1.5 - 0.01j, 0.03, 75e9, 6e9))
    result = nrw.extract(
        forward_only(scene.capture(PVC, layer)),
        layer.thickness,
        front=scene.measured(PVC),
        method="transmission",
        fit=FIT,
    )
    assert result.gaps == (0,)
    assert "not-fitted" in codes(result)

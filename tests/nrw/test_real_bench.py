"""From raw sweeps of the standard real bench, whose physics shares nothing with the engine's."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrw
from nrw.calibration.drift import without_drift
from nrw.forecast import forecast
from nrw.model.cables import NO_EMPTY
from nrw.model.optics import NO_WAIST
from nrw.pipeline import analyse, follow, groundwork_of
from nrw.values.settings import Settings
from nrw.waves.planes import to_faces
from simulated_instrument import Film, Slab
from tests.real_bench import E_BAND, J_BAND, K_BAND, NO_DRIFT, NO_SCATTER, Lab
from tests.scenes import FERRITE, PAD, POLYCARBONATE, PVC, Scene, codes
from tests.studies import awkward
from tests.studies.real_bench import CELLS, EXACT, PTFE, Outcome, measurement, outcome, rms

BEAM_ALONE = {"tilt": 0.0, "noise": 0.0} | NO_DRIFT | NO_SCATTER
NO_TILT = replace(EXACT, tilt=0.0)


@pytest.mark.parametrize(
    ("cell", "aim"),
    [
        ("K, μ = 1", 4e-3),
        ("K, ε and μ", 4.5e-3),
        ("E, μ = 1", 1e-3),
        ("E, ε and μ", 2.5e-3),
        ("PTFE, K", 3e-4),
    ],
)
def test_a_bench_that_is_told_reaches_its_aim_and_knows_its_error(cell, aim):
    found = Outcome(*np.array([outcome(seed, *CELLS[cell]) for seed in range(6)]).T)
    assert rms(found.error) < aim
    assert 0.2 < rms(found.sigmas) < 1.7
    assert not found.warned.any()


@settings(max_examples=12)
@given(
    band=st.sampled_from([K_BAND, E_BAND, J_BAND]),
    thickness=st.floats(0.5e-3, 4e-3),
    eps=st.floats(1.5, 9),
    waves=st.floats(2, 5),
    power=st.floats(0, 1),
)
def test_a_stated_beam_is_taken_out_of_any_sheet(band, thickness, eps, waves, power):
    lab = Lab(band[::2], 0, waist_wavelengths=waves, waist_power=power, **BEAM_ALONE)
    capture = lab.capture(Slab(thickness, eps * (1 - 0.01j)), offset=0.0)
    result = nrw.extract(capture, thickness, method="nonmagnetic", waist=lab.waist, tolerances=NO_TILT)
    assert np.abs(result.eps / (eps * (1 - 0.01j)) - 1).max() < 2e-4


@pytest.mark.parametrize("given_as", ["known", "two unlike sheets", "worked out"])
def test_the_beam_is_taken_out_of_neighbours_of_every_kind(given_as):
    lab, sheets = Lab(E_BAND, 1, **BEAM_ALONE), (PVC, FERRITE) if given_as == "two unlike sheets" else (PVC,)
    options = {"waist": lab.waist, "tolerances": NO_TILT, "method": "nonmagnetic"}
    front = nrw.Layer.measured(lab.capture(*sheets, offset=0.0), sum(each.thickness for each in sheets))
    if given_as == "known":
        front = nrw.Layer.known(PVC.eps, PVC.thickness)
    if given_as == "worked out":
        alone = nrw.extract(front.capture, PVC.thickness, **options).layer
        on_the_bench = to_faces(alone, nrw.FREE_SPACE, "bench", -PVC.thickness)
        front = nrw.Layer.measured(on_the_bench, PVC.thickness)
    stack = lab.capture(*sheets, PAD, offset=0.0)
    told, ignored = (
        nrw.extract(stack, PAD.thickness, front=front, **options | each).eps_real
        for each in ({}, {"waist": "none"})
    )
    assert abs(told.median - 3) < min(2 * told.u_median, abs(ignored.median - 3) / 4)


def test_a_result_that_is_not_told_is_not_shifted_but_says_what_would_shrink_it():
    lab = Lab(E_BAND, 2)
    capture = lab.capture(PTFE)
    untold, ideal = (
        nrw.extract(capture, PTFE.thickness, method="nonmagnetic", waist=each, tolerances=EXACT)
        for each in (None, "none")
    )
    assert np.array_equal(untold.eps, ideal.eps)
    assert 4 * ideal.eps_real.u_median < abs(untold.eps_real.median - 2.05) < 2 * untold.eps_real.u_median
    assert set(list(untold.eps_real.budget)[:2]) == {NO_WAIST, NO_EMPTY}
    assert "measure the beam's waist and add a sweep of the empty holder" in " ".join(untold.notes)
    assert not untold.warnings


def test_samples_that_determine_the_waist_give_it():
    result, layer = measurement(3, *CELLS["E, μ = 1"], case="not told")
    (waist,) = (each for each in result.bench if each.name == "waist of the beam")
    assert abs(waist.value - 2.5 * 299_792_458 / 75e9) < 3 * waist.uncertainty < 2e-3
    assert result.eps_real.median == pytest.approx(layer.eps.real, rel=0.003)


def test_a_measured_waist_serves_as_well_as_the_true_one():
    told, measured = (outcome(4, *CELLS["E, ε and μ"], case=each) for each in ("told", "measured"))
    assert max(abs(told.error), abs(measured.error)) < 2.5e-3


def test_a_guide_gets_no_beam():
    capture = Scene(E_BAND, planes="faces").capture(PAD)
    assert not {NO_WAIST, NO_EMPTY} & set(
        nrw.extract(capture, PAD.thickness, fixture=nrw.COAX).eps_real.budget
    )
    with pytest.raises(nrw.InputError, match="no beam"):
        nrw.extract(capture, PAD.thickness, fixture=nrw.COAX, waist=10e-3)


@pytest.mark.parametrize("waist", [0.0, -1e-3, 10.0, "wide", (1e-3, 2e-3, 3e-3), float("nan")])
def test_what_is_no_waist_is_refused(waist):
    with pytest.raises(nrw.InputError, match="waist"):
        nrw.extract(Scene(E_BAND).capture(PAD), PAD.thickness, waist=waist)


@pytest.mark.parametrize(("error", "stands"), [(0.0, True), (20e-6, False)])
def test_a_stated_thickness_stands_unless_the_data_contradict_it(error, stands):
    lab = Lab(E_BAND, 5)
    capture = lab.capture(replace(POLYCARBONATE, thickness=3.08e-3 + error))
    result = nrw.extract(capture, 3.08e-3, method="nonmagnetic", waist=lab.waist, empty=lab.empty())
    assert (
        (result.thickness == 3.08e-3) == stands == ("thickness" not in [each.name for each in result.fitted])
    )
    assert any("thicker than stated" in each for each in result.notes) != stands
    assert result.thickness == pytest.approx(3.08e-3 + error, abs=4e-6)
    assert abs(result.eps_real.median - 2.77) < 2.5 * result.eps_real.u_median < 0.01


def test_the_curve_is_still_the_data_and_not_the_smooth_model():
    lab = Lab(E_BAND, 6)
    capture = lab.capture(PAD)
    # A larger jump would be set aside as spoilt.
    marked = capture.with_s(capture.s * np.where(np.arange(E_BAND.size) == 100, 0.996, 1)[:, None, None])
    told = {"waist": lab.waist, "empty": lab.empty()}
    before, after = (nrw.extract(each, PAD.thickness, **told).eps for each in (capture, marked))
    change = np.abs(after - before)
    assert change[100] > 4 * np.delete(change, 100).max()


def test_a_film_on_its_substrate_is_found():
    lab = Lab(E_BAND, 7)
    back = nrw.Layer.measured(lab.capture(PVC), PVC.thickness)
    told = {"waist": lab.waist, "empty": lab.empty()}
    result = nrw.extract(lab.capture(Film(120), PVC), 100e-9, back=back, method="sheet", **told)
    assert result.quantities["sheet_resistance"].median == pytest.approx(120, rel=0.005)
    assert not result.warnings


def test_a_live_sweep_keeps_the_beam_and_the_bench_that_were_fitted():
    lab = Lab(E_BAND, 8)
    empty, front = lab.empty(), nrw.Layer.measured(lab.capture(PVC), PVC.thickness)
    stack = lab.capture(PVC, PAD, gaps=(50e-6,))
    first = nrw.extract(
        stack, PAD.thickness, front=front, fit="gaps", waist=lab.waist, empty=empty, tolerances=EXACT
    )
    sweep = without_drift(
        lab.calibration.correct(nrw.TwoPort(E_BAND, lab.bench.measure(E_BAND).raw)), [empty]
    )
    quick, full = follow(sweep, first), analyse(sweep, first.settings, first)
    assert not quick.provisional
    assert groundwork_of(full).fit.made[0] is groundwork_of(first).fit.made[0]
    assert np.abs(quick.eps.real - full.eps.real).max() < 2 * full.eps_real.u_median
    assert quick.eps_real.median == pytest.approx(3, rel=0.002)


def test_the_forecast_is_near_what_the_bench_then_reaches():
    result, layer = measurement(9, *CELLS["E, μ = 1"], case="default")
    front, back = ((nrw.Layer.known(each.eps, each.thickness),) for each in (PVC, POLYCARBONATE))
    planned = Settings(
        thickness=layer.thickness, front=front, back=back, method="nonmagnetic", fit=("gaps", "offset")
    )
    assert 0.5 < forecast(E_BAND, planned, layer.eps).eps_real.u_median / result.eps_real.u_median < 2.5


@pytest.mark.parametrize(
    ("case", "cause"),
    [("wedges to 1°", "wedge"), ("stack 1.5–4 waists wide", "narrow"), ("tilts of 1°", "tilted")],
)
def test_what_is_far_from_flat_wide_and_square_is_named_or_covered(case, cause):
    found = [awkward.outcome(case, seed) for seed in range(4)]
    assert {named for _, _, named in found} - {""} == {cause}
    assert all(sigmas < 3 for _, sigmas, named in found if not named)


@pytest.mark.parametrize(
    "case", ["causal losses", "resonant layer", "magnetic layer", "forward only", "calibrated elsewhere"]
)
def test_samples_and_data_of_other_kinds_are_covered_with_no_warning(case):
    _, sigmas, named = awkward.outcome(case, 3)
    assert sigmas < 3
    assert not named


def test_a_cable_that_moved_after_the_empty_holder_is_warned_of():
    lab = Lab(E_BAND, 10)
    empty = lab.empty()
    lab.bench.drift_by(60e-6)
    assert codes(
        nrw.extract(lab.capture(PTFE), PTFE.thickness, method="nonmagnetic", waist=lab.waist, empty=empty)
    )


def with_reflections_times(capture, factor):
    return capture.with_s(capture.s * np.array([[factor, 1], [1, factor]]))


@pytest.mark.parametrize("factor", [0.97, 1.03, np.exp(0.03j)])
def test_a_poor_reflection_does_not_reach_the_methods_that_use_transmission(factor):
    lab = Lab(E_BAND, 3)
    told = {"waist": lab.waist, "empty": lab.empty()}
    sheet, film = (with_reflections_times(lab.capture(each), factor) for each in (PAD, Film(200)))
    eps = nrw.extract(sheet, PAD.thickness, method="transmission", **told).eps_real
    ohms = nrw.extract(film, 100e-9, method="sheet", **told).quantities["sheet_resistance"]
    assert abs(eps.median - 3) < 2.5 * eps.u_median
    assert abs(ohms.median - 200) < 2.5 * ohms.u_median < 5


def test_what_lies_outside_the_band_has_no_say_in_the_drift():
    lab = Lab(E_BAND, 11)
    empty, capture = lab.empty(), lab.capture(PAD)
    spoiled = empty.with_s(empty.s * np.where(E_BAND < 65e9, 0.8 * np.exp(0.2j), 1)[:, None, None])
    good, same = (
        nrw.extract(capture, PAD.thickness, empty=each, band=(66e9, None)) for each in (empty, spoiled)
    )
    assert np.allclose(good.eps, same.eps, rtol=1e-6)


def test_the_empty_holder_serves_a_sweep_that_starts_at_zero():
    scene = Scene(np.linspace(0, 18e9, 101) + 1e-3 * (np.arange(101) == 0), echo=0, noise=1e-4)
    empty, capture = (
        nrw.TwoPort(np.linspace(0, 18e9, 101), scene.capture(*each).s) for each in ((), (PTFE,))
    )
    result = nrw.extract(capture, PTFE.thickness, method="nonmagnetic", empty=empty, waist="none")
    assert result.eps_real.median == pytest.approx(2.05, rel=1e-3)


def test_a_layer_from_another_sweep_keeps_its_drift_in_the_budget():
    lab, front = Lab(E_BAND, 12), Scene(np.linspace(55e9, 95e9, 301)).measured(PVC)
    result = nrw.extract(lab.capture(PVC, PAD), PAD.thickness, front=front, empty=lab.empty())
    assert NO_EMPTY in result.eps_real.budget
    assert abs(result.eps_real.median - 3) < 2 * result.eps_real.u_median


def test_a_very_wide_beam_is_nearly_a_plane_wave():
    result = nrw.extract(Scene(E_BAND).capture(PAD), PAD.thickness, waist=np.array(1.0), empty=None)
    assert result.eps_real.median == pytest.approx(3, rel=0.005)


@pytest.mark.parametrize("stated", [{"offset": 1e-4}, {"offset": (0, None)}, {"thickness": (-1e-3, 1e-5)}])
def test_a_parameter_that_is_stated_wrongly_is_refused(stated):
    with pytest.raises(nrw.InputError, match=next(iter(stated))):
        nrw.extract(Scene(E_BAND).capture(PAD), PAD.thickness, stated=stated)


@pytest.mark.parametrize("mu", [0.8, 1.05, 1.5])
@pytest.mark.parametrize("band", [K_BAND, E_BAND], ids=["K", "E"])
def test_a_magnetic_sheet_is_not_taken_for_a_plain_one_of_another_thickness(band, mu):
    lab, sheet = Lab(band, 7), Slab(1.1e-3, 2.9 - 0.08j, mu * (1 - 0.05j))
    result = nrw.extract(lab.capture(sheet), sheet.thickness, fit="offset", empty=lab.empty())
    assert result.thickness == pytest.approx(sheet.thickness, abs=20e-6)
    assert abs(result.mu_real.median - mu) < 3 * result.mu_real.u_median < 0.05


@pytest.mark.parametrize("eps", [3.02, 3.1, 3.3, 3.5])
def test_a_live_fit_that_starts_from_another_sample_is_as_sure_as_a_fresh_one(eps):
    lab = Lab(E_BAND[::4], 5)
    captures = [lab.capture(Slab(PAD.thickness, each * (1 - 0.03j))) for each in (3.0, eps)]
    before, after = (without_drift(each, [lab.empty()]) for each in captures)
    first = nrw.extract(before, PAD.thickness, waist=lab.waist)
    live, fresh = analyse(after, first.settings, first), analyse(after, first.settings)
    np.testing.assert_allclose(live.eps_real.uncertainty, fresh.eps_real.uncertainty, rtol=0.1)
    assert (live.flags == fresh.flags).all()

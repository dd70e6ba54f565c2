"""Spoilt points are flagged and warned of in any capture, and sound ones never are."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrw
from app.files import read_file
from nrw.captures.glitches import frozen
from nrw.captures.verdicts import SPOILT, find_spoilt
from nrw.waves.scattering import traces_of
from simulated_instrument.physics import Slab, lorentz
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene, codes, reflection_only
from tests.studies.file_spoilt import real_bench_capture, sound_case, unflagged_wrong_points

BAND, RUN = E_BAND[::2], slice(60, 110)
seeds = st.integers(10**6, 10**7)


def times(capture, factor, run=RUN):
    s = capture.s.copy()
    s[run] *= factor
    return capture.with_s(s)


def flagged(result):
    return np.flatnonzero(result.flags != "").tolist()


@settings(max_examples=15)
@given(seeds)
def test_no_point_that_a_spoilt_run_makes_wrong_goes_unflagged(seed):
    assert unflagged_wrong_points(sound_case(seed), seed)[0] == 0


@settings(max_examples=100)
@given(seeds, st.booleans())
def test_clean_and_resonant_samples_gain_no_flag(seed, resonant):
    assert not find_spoilt(sound_case(seed, resonant=resonant).capture).any()


@pytest.mark.parametrize("steps", [0.3, 1, 3])
@pytest.mark.parametrize("between", [0, 0.25, 0.5])
def test_a_line_as_narrow_as_the_step_is_no_fault(steps, between):
    step = BAND[1] - BAND[0]
    line = Slab(1e-3, lorentz(3 - 0.03j, 0.005 * steps, BAND[90] + between * step, steps * step))
    capture = Scene(BAND, noise=2e-4, echo=0).capture(line)
    assert np.abs(np.diff(capture.s[:, 1, 0])).max() > 0.1
    assert not find_spoilt(capture).any()


def test_the_real_bench_gains_no_flag():
    assert not any(find_spoilt(real_bench_capture(seed)).any() for seed in (0, 1, 2, 3, 1031))


def test_no_measured_sample_gains_a_flag(shared_data):
    paths = [
        *shared_data.glob("mck/*.s2p"),
        *shared_data.glob("wr90/*.S2P"),
        *shared_data.glob("trl-wr10/*.s2p"),
    ]
    paths += [shared_data / "coax-magnetic/22-2.txt", shared_data / "coax-rexolite/rexolite_PAL.txt"]
    assert len(paths) == 14
    assert not [path.name for path in paths if find_spoilt(read_file(path).capture).any()]


@pytest.mark.parametrize("gate", [None, "auto"])
@pytest.mark.parametrize("factor", [-1, 0])
def test_the_points_beside_a_spoilt_run_keep_their_branch_and_their_values(factor, gate):
    capture = times(Scene(BAND).capture(POLYCARBONATE), factor)
    result = nrw.extract(capture, POLYCARBONATE.thickness, method="nonmagnetic", gate=gate)
    assert set(range(60, 110)) <= set(flagged(result)) <= set(range(55, 115))
    assert codes(result) == {"spoilt"}
    assert np.isnan(result.eps_real.values[RUN]).all()
    np.testing.assert_allclose(np.abs(result.stack.s[RUN]), np.abs(capture.s[RUN]))
    assert not result.layer.s[RUN].any()
    np.testing.assert_allclose(result.eps[result.flags == ""], POLYCARBONATE.eps, rtol=5e-3)


def test_a_neighbours_spoilt_capture_is_named():
    scene = Scene(BAND)
    front = nrw.Layer.measured(times(scene.capture(PVC), np.exp(0.2j)), PVC.thickness)
    result = nrw.extract(scene.capture(PVC, PAD), PAD.thickness, front=front, method="nonmagnetic")
    assert flagged(result) == list(range(60, 110))
    assert [each.message[:52] for each in result.findings] == [
        "The front layer's capture is spoilt at 50 of 201 poi"
    ]


def test_a_reflection_on_metal_and_a_further_specimen_are_screened():
    scene, thin, thick = Scene(BAND), Slab(0.6e-3, 4 - 0.8j), Slab(0.9e-3, 4 - 0.8j)
    first, second = (reflection_only(scene.capture(each, metal=True)) for each in (thin, thick))
    also = [nrw.Specimen(times(second, 0.9, slice(150, 160)), thick.thickness)]
    result = nrw.extract(times(first, -1), thin.thickness, back="metal", also=also)
    assert flagged(result) == [*range(60, 110), *range(150, 160)]


def test_where_either_side_of_a_step_may_be_wrong_both_are_flagged_until_one_is_chosen():
    capture = times(Scene(BAND).capture(PAD), np.exp(-0.1j), slice(70, None))
    result = nrw.extract(capture, PAD.thickness, method="transmission")
    assert set(result.flags) == {"step in the capture"}
    assert "cannot tell which side" in result.findings[0].message
    chosen = nrw.extract(capture, PAD.thickness, method="transmission", band=(None, BAND[69]), gate="auto")
    assert not codes(chosen) & {"step", "spoilt"}
    assert chosen.eps_real.median == pytest.approx(3, rel=5e-3)


def test_the_side_that_no_sample_could_give_is_the_wrong_one_however_long():
    sound = Scene(BAND).capture(PAD)
    for factor in (1.2, [[1, 1], [1j, 1]]):
        verdict = find_spoilt(times(sound, factor, slice(70, None)))
        assert verdict.tolist() == [0] * 70 + [SPOILT] * 131


def test_a_run_of_noise_is_spoilt():
    garbage = np.random.default_rng(0).normal(0, 0.5, (50, 2, 2, 2)) @ [1, 1j]
    assert np.flatnonzero(find_spoilt(times(Scene(BAND).capture(PAD), garbage))).tolist() == list(
        range(60, 110)
    )


def spoilt_points(capture):
    return np.flatnonzero(find_spoilt(capture)).tolist()


def test_a_small_fault_is_not_hidden_by_a_large_one_elsewhere():
    capture = times(times(Scene(BAND).capture(PAD), 0.8, slice(30, 45)), -1, slice(80, 95))
    assert spoilt_points(capture) == [*range(30, 45), *range(80, 95)]


@settings(max_examples=30)
@given(st.sets(st.integers(1, 48), min_size=2, max_size=20), st.floats(0.5, np.pi))
def test_stray_points_are_flagged_however_many_there_are(places, turn):
    points = sorted(4 * each for each in places)
    assert spoilt_points(times(Scene(BAND).capture(PAD), np.exp(1j * turn), points)) == points


@pytest.mark.parametrize("point", [0, 200])
def test_a_stray_point_at_an_end_is_flagged(point):
    assert spoilt_points(times(Scene(BAND).capture(PAD), -1, [point])) == [point]


def test_stray_points_do_not_move_the_branch():
    result = nrw.extract(times(Scene(BAND).capture(PAD), -1, slice(5, None, 10)), PAD.thickness)
    assert codes(result) == {"spoilt"}
    assert (result.eps_real.median, result.mu_real.median) == pytest.approx((3, 1), rel=5e-3)


@pytest.mark.parametrize("run", [slice(0, 40), RUN, slice(150, 201)])
def test_rows_that_repeat_one_reading_are_spoilt(run):
    s = (capture := Scene(BAND).capture(PAD)).s.copy()
    s[run] = s[run.start or run.stop - 1]
    result = nrw.extract(capture.with_s(s), PAD.thickness, method="nonmagnetic")
    assert flagged(result) == list(range(201))[run] and codes(result) == {"spoilt"}


@pytest.mark.parametrize("digits", [2, 3, 4])
@pytest.mark.parametrize("sheet", [PAD, Slab(50e-6, 3), Slab(30e-3, 5 - 2j)])
def test_rows_that_are_alike_for_want_of_digits_are_not_frozen(sheet, digits):
    capture = Scene.clean(np.linspace(2e9, 90e9, 1601)).capture(sheet)
    assert not frozen(traces_of(capture.s.round(digits))).any()


def test_a_gap_between_two_bands_is_no_jump():
    frequency = np.r_[
        np.linspace(18e9, 26e9, 101), np.linspace(33e9, 50e9, 101), np.linspace(50.02e9, 52e9, 100)
    ]
    assert not find_spoilt(Scene(frequency).capture(POLYCARBONATE)).any()

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nrw
from nrw.calibration.drift import drift_of, without_drift
from nrw.calibration.plate import allow_for_beam
from nrw.checks.holder import check_calibration
from nrw.values.beam import Beam
from simulated_instrument import Bench, Plate, Slab, Stack
from tests.real_bench import E_BAND, J_BAND, K_BAND, NO_DRIFT, NO_SCATTER, PLATE, Lab
from tests.scenes import POLYCARBONATE, PVC, forward_only

FEW = E_BAND[::4]
QUIET = {"noise": 0, **NO_SCATTER}
DEGREE = math.radians(1)


@cache
def usual_lab():
    return Lab(FEW, 1)


def as_calibrated(lab):
    """What stands in the holder, on the bench before it aged."""
    lab.bench.age(0)
    truth = lab.bench.measure(lab.frequency).corrected
    lab.bench.age()
    return truth


def beam_of(lab):
    return Beam(lab.waist, tuple(lab.frequency[[0, -1]]))


def by_the_analyser(lab, content=None):
    lab.bench.place(content)
    return nrw.TwoPort(lab.frequency, lab.bench.measure(lab.frequency).corrected)


@pytest.mark.parametrize("beam_first", [False, True])
def test_without_drift_and_with_the_beam_allowed_for_a_capture_is_the_truth(beam_first):
    lab = Lab(FEW, 1, **QUIET)
    capture, truth, empty = lab.capture(PVC, POLYCARBONATE), as_calibrated(lab), lab.empty()
    steps = [lambda each: without_drift(each, [empty]), lambda each: allow_for_beam(each, beam_of(lab))]
    first, second = steps[::-1] if beam_first else steps
    assert np.abs(first(capture).s - truth).max() > 0.005
    done = second(first(capture))
    # The 20 µm of air are taken out as a plane wave's, which is 0.4 % too much.
    assert np.abs(done.s - truth).max() < 1e-4
    assert allow_for_beam(done, beam_of(lab)) is without_drift(done, [empty]) is done


def test_after_thru_and_plate_the_beam_is_in_s22_alone():
    lab = Lab(FEW, 2, nrw.thru_plate, reflection=1e-7, tilt=0.0, cable_ends=True, **QUIET, **NO_DRIFT)
    capture = lab.capture(PVC, offset=0.0)
    truth = by_the_analyser(Lab(FEW, 2, tilt=0.0, **QUIET, **NO_DRIFT), Stack([PVC])).s
    assert capture.history.against_plate
    assert np.abs(capture.s - truth)[:, 1, 1].max() > 0.02
    assert np.abs(allow_for_beam(capture, beam_of(lab)).s - truth).max() < 1e-6


def test_the_history_survives_averaging_and_cutting():
    lab = usual_lab()
    empty, capture = lab.empty(), nrw.average([lab.capture(PVC), lab.capture(PVC)])
    part = without_drift(capture.at(slice(5, 45)), [empty.at(slice(5, 45))])
    assert part.history.plate == PLATE and part.history.emptied.each_cable
    np.testing.assert_allclose(part.s, without_drift(capture, [empty]).s[5:45], atol=1e-3)


@given(*[st.floats(-8, 8)] * 2, *[st.floats(-0.02, 0.02)] * 2, st.floats(-100e-6, 100e-6))
def test_the_five_numbers_are_found(first, second, first_level, second_level, distance):
    drift = {"cable_phase": (first * DEGREE, second * DEGREE), "cable_level": (first_level, second_level)}
    lab = Lab(FEW[::5], 3, beam=False, distance=distance, **drift, **QUIET)
    found = drift_of(lab.empty())
    assert found.each_cable
    assert found.phases + found.levels == pytest.approx(sum(drift.values(), ()), abs=1e-5)
    assert found.distance == pytest.approx(distance, abs=1e-8)
    assert found.degrees == pytest.approx(first + second + 360 * distance / 3.997e-3, abs=0.01)
    assert found.decibels == pytest.approx(8.686 * (first_level + second_level), abs=1e-4)


@pytest.mark.parametrize("own_calibration", [False, True])
def test_in_a_waveguide_air_has_its_own_dispersion(own_calibration):
    lab = Lab(FEW, 1, broad_wall=3.0988e-3, distance=100e-6, **QUIET)
    empty = lab.empty() if own_calibration else by_the_analyser(lab)
    assert drift_of(empty, lab.fixture).distance == pytest.approx(100e-6, abs=3e-6)
    assert np.abs(without_drift(empty, [empty], fixture=lab.fixture).s[:, 1, 0] - 1).max() < 1e-3


@pytest.mark.parametrize("case", ["analyser", "matched antennas", "thru and plate", "forward only"])
def test_where_the_cables_cannot_be_told_apart_the_whole_path_is_still_put_right(case):
    drift = {"cable_phase": (2 * DEGREE, DEGREE), "cable_level": (0.01, 0.0), "distance": 0.0}
    solve = nrw.thru_plate if case in ("thru and plate", "forward only") else None
    lab = Lab(E_BAND, 1, solve, reflection=0.05 * (case != "matched antennas"), **drift, **NO_SCATTER)
    empty = by_the_analyser(lab) if case == "analyser" else lab.empty()
    empty = forward_only(empty) if case == "forward only" else empty
    found, rest = drift_of(empty), without_drift(empty, [empty])
    assert not found.each_cable and not rest.history.emptied.each_cable
    # The analyser's own correction also bounces each turned reflection off its antenna: 0.08 × 0.05 of it.
    assert found.degrees == pytest.approx(3, rel=0.02)
    assert found.decibels == pytest.approx(0.0869, abs=0.004 if case == "analyser" else 0.0017)
    assert abs(rest.s[:, 1, 0].mean() - 1) < 1e-4
    assert (rest.measured == empty.measured).all()


def test_a_loss_behind_the_antenna_is_not_taken_for_a_cable():
    bench = Bench(noise=1e-4, echo=0)

    def raw(content=None, travel=0.0):
        bench.place(content, travel)
        return nrw.TwoPort(FEW, bench.measure(FEW).raw)

    calibration = nrw.trl(
        raw(), raw(Plate()), raw(None, 1e-3), 1e-3, switch_terms=bench.measure(FEW).switch_terms
    )
    bench.drift_by(0.0, -0.15)
    empty = calibration.correct(raw())
    assert np.abs(without_drift(empty, [empty]).s - [[0, 1], [1, 0]]).max() < 1e-3


def test_empties_before_and_after_give_the_drift_in_between_and_its_uncertainty():
    lab = Lab(FEW, 4, cable_phase=(2 * DEGREE, -2 * DEGREE), cable_level=(0.01, 0.01), distance=0.0, **QUIET)
    after = lab.empty()
    lab.bench.age(0.25)
    capture, truth = lab.capture(PVC), as_calibrated(lab)
    lab.bench.age(0)
    before = lab.empty()
    done = without_drift(capture, [before, after], [3, 1])
    assert np.abs(allow_for_beam(done, beam_of(lab)).s - truth).max() < 1e-5
    left = done.history.emptied
    assert left.sweeps == pytest.approx(1.6)
    assert (left.phase, left.level) == pytest.approx(np.sqrt(3 / 16) * np.array([2 * DEGREE, 0.01]), rel=0.01)
    assert without_drift(before, [after, before], [0.25, 0.75]).history.emptied.source == left.source
    assert without_drift(capture, [before, after]).history.emptied.source != left.source
    twice = without_drift(capture, [after, replace(after)]).history.emptied
    assert (twice.sweeps, twice.phase, twice.level) == (2, 0, 0)


@pytest.mark.parametrize(
    ("content", "travel", "words", "cause"),
    [
        (Plate(PLATE), 0, "plate is still in", "plate-left-in"),
        (Stack([PVC]), 0, "Something is in the holder", "holder-not-empty"),
        (Stack([Slab(12e-6, 3)]), 0, "Something is in the holder", "holder-not-empty"),
        (Stack([Slab(10e-3, 1.06)]), 0, "Something is in the holder", "holder-not-empty"),
        (None, 1e-3, "1.0. mm longer", "antenna-not-back"),
        (None, 4e-3, "4.0. mm longer", "antenna-not-back"),
    ],
)
def test_what_is_no_empty_holder_is_refused_with_its_cause(content, travel, words, cause):
    lab = usual_lab()
    wrong = lab.calibration.correct(lab.raw(content, travel))
    with pytest.raises(nrw.InputError, match=words):
        without_drift(lab.capture(PVC), [wrong])
    check = check_calibration(wrong)
    assert not check.passed and check.drift is None and check.findings[0].codes[0] == cause


def test_empties_that_do_not_belong_to_the_capture_are_refused():
    lab = usual_lab()
    capture, empty = lab.capture(PVC), lab.empty()
    for empties, weights, words in (
        ([empty.at(slice(1, None))], None, "The empty holder has 50 points"),
        ([Lab(FEW, 2).empty()], None, "another calibration"),
        ([empty], [1, 1], "one weight"),
        ([empty, empty], [2, -1], "one weight"),
        ([empty], [math.nan], "one weight"),
    ):
        with pytest.raises(nrw.InputError, match=words):
            without_drift(capture, empties, weights)


@pytest.mark.parametrize("frequency", [K_BAND, E_BAND, J_BAND], ids=["K", "E", "220–330 GHz"])
@pytest.mark.parametrize("sign", [1, -1])
def test_four_times_the_ordinary_drift_draws_no_warning(frequency, sign):
    each = 4 / math.sqrt(2)
    drift = {
        "cable_phase": (each * DEGREE, sign * each * DEGREE),
        "cable_level": (each * 3e-3, sign * each * 3e-3),
    }
    lab = Lab(frequency, 5, waist_power=0.0, **drift)
    checks = [check_calibration(lab.empty()), check_calibration(by_the_analyser(lab))]
    assert lab.calibration.findings == ()
    assert [(each.passed, each.findings) for each in checks] == [(True, ())] * 2
    assert f"cable 1 {math.degrees(checks[0].drift.phases[0]):+.1f}°" in checks[0].summary
    assert "Drift" in checks[1].summary and "cable" not in checks[1].summary


@pytest.mark.parametrize(
    ("drift", "ours", "analysers"),
    [
        ({"cable_phase": (15 * DEGREE, 0.0)}, ("drift",), ("drift", "antenna-not-back")),
        ({"distance": 200e-6}, ("antenna-not-back",), ("drift", "antenna-not-back")),
        ({"cable_level": (-0.04, 0.0)}, ("drift",), ("drift",)),
        ({"noise": 6e-3}, ("drift", "holder-not-empty"), None),
    ],
)
def test_a_cause_is_named_only_where_the_data_single_it_out(drift, ours, analysers):
    lab = Lab(E_BAND, 6, **drift)
    assert [each.codes for each in check_calibration(lab.empty()).findings] == [ours]
    if analysers:
        assert [each.codes for each in check_calibration(by_the_analyser(lab)).findings] == [analysers]


def test_a_tight_beam_is_not_taken_for_a_thinner_plate():
    assert Lab(FEW, 1, waist_wavelengths=1.2).calibration.findings == ()

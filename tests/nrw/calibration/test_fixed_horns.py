import numpy as np
import pytest

import nrw
from nrw.calibration.drift import drift_of
from nrw.calibration.plate import allow_for_beam
from nrw.checks.holder import check_calibration
from simulated_instrument import MeasuredSample
from tests.real_bench import K_BAND, NO_DRIFT, NO_SCATTER, PLATE, Lab
from tests.scenes import forward_only
from tests.studies.calibrations import ABSORBER, HORNS, STILL, THIN, WIDE, worst_and_flagged


def horns(frequency=WIDE, seed=1, solve=nrw.grl, **effects):
    return Lab(frequency, seed, solve, **HORNS | STILL | effects)


def error_left(lab):
    """For a device that is neither symmetric nor reciprocal."""
    random = np.random.default_rng(1)
    device = random.uniform(0.1, 0.6, (lab.frequency.size, 2, 2)) * np.exp(6j * random.random((2, 2)))
    corrected = lab.calibration.correct(lab.raw(MeasuredSample(lab.frequency, device)))
    return np.abs(corrected.s - device).max(axis=(1, 2)), corrected.weak_points


def test_grl_corrects_any_device_in_full():
    lab = horns(noise=0)
    error, weak = error_left(lab)
    assert not lab.calibration.needs_gate and lab.calibration.findings == ()
    assert np.median(error) < 1e-4 and error[~weak].max() < 5e-3 and weak.mean() < 0.01


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_grl_gives_eps_and_mu_within_one_per_cent_from_2_to_18_ghz(seed):
    worst, flagged, _ = worst_and_flagged(horns(seed=seed))
    assert worst < 0.01 and flagged < 0.05


def test_the_plate_s_tilt_cancels_and_its_beam_can_be_allowed_for():
    real = {"waist_power": 1.0, "noise": 0, **NO_DRIFT, **NO_SCATTER}
    lab, perfect = Lab(WIDE, 3, nrw.grl, **HORNS, **real), Lab(WIDE[::40], 3, **real)
    capture = lab.capture(ABSORBER, offset=0.0)
    perfect.capture(ABSORBER, offset=0.0)
    perfect.bench.tilt = lab.bench.tilt
    truth, beam = perfect.bench.measure(WIDE).corrected, nrw.Beam(lab.waist, (2e9, 18e9))
    assert np.median(np.abs(capture.s - truth)[:, 0, 0]) > 1e-3
    assert np.median(np.abs(allow_for_beam(capture, beam).s - truth), axis=0).max() < 1e-4


def test_drift_is_found_through_the_horns_and_draws_no_warning():
    lab = horns(cable_phase=(0.05, -0.02), cable_level=(-0.006, 0.008), distance=20e-6)
    drift = drift_of(lab.empty())
    assert drift.phases + drift.levels == pytest.approx((0.05, -0.02, -0.006, 0.008), abs=2e-4)
    assert check_calibration(lab.empty()).passed


def test_handling_and_noise_are_not_taken_for_overlapping_echoes():
    for lab in (Lab(WIDE, 1, nrw.grl, **HORNS), horns(noise=3e-3)):
        assert lab.calibration.findings == () and lab.empty().weak_points.mean() < 0.05


@pytest.mark.parametrize(
    ("frequency", "delay"),
    [(WIDE[::8], 1.5e-9), (WIDE[::4], 1.5e-9), (WIDE, 0.05e-9), (np.linspace(9e9, 10e9, 201), 1.5e-9)],
    ids=["101 points", "201 points", "horns at the holder", "narrow band"],
)
def test_echoes_that_cannot_be_parted_are_warned_of_and_flagged(frequency, delay):
    lab = horns(frequency, antenna_delay=delay)
    error, weak = error_left(lab)
    assert [each.codes for each in lab.calibration.findings] == [("echoes-overlap",)]
    assert error.max() > 0.01 > error[~weak].max(initial=0)


def test_grl_notices_a_plate_of_another_thickness():
    lab = horns()
    (finding,) = nrw.grl(lab.thru, lab.reflect, plate_thickness=5e-3).findings
    assert finding.codes == ("plate-thickness",) and "6.35 mm" in finding.message


def test_grl_refuses_standards_that_it_cannot_use():
    lab = horns(WIDE[::2])
    uneven = np.flatnonzero(np.arange(401) % 7 < 4)
    for thru, reflect, words in (
        (lab.thru, lab.thru, "plate is missing"),
        (lab.reflect, lab.reflect, "Almost no signal"),
        (forward_only(lab.thru), forward_only(lab.reflect), "one direction"),
        (lab.thru.at(uneven), lab.reflect.at(uneven), "evenly spaced"),
    ):
        with pytest.raises(nrw.InputError, match=words):
            nrw.grl(thru, reflect, plate_thickness=PLATE)


def test_thru_and_plate_flag_the_band_edge_where_the_gate_fails():
    worst, flagged, anywhere = worst_and_flagged(horns(solve=nrw.thru_plate), THIN, gate="auto", waist="none")
    assert anywhere > 0.05 and worst < 0.015 and flagged < 0.2


@pytest.mark.parametrize("delay", [0.65e-9, 1.5e-9], ids=["echo on the gate's side", "usual"])
def test_thru_and_plate_flag_nothing_where_the_gate_does_well(delay):
    assert not Lab(K_BAND, 1, nrw.thru_plate, antenna_delay=delay).empty().weak_points.any()

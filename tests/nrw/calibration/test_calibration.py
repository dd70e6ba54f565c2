import numpy as np
import pytest
import skrf

import nrw
from app.files import read_network
from nrw.calibration.trl import line_lengths_for
from nrw.checks.flags import WEAK_LINE
from nrw.checks.holder import check_calibration
from simulated_instrument.bench import Bench
from simulated_instrument.holder import MeasuredSample, Plate
from simulated_instrument.physics import Stack
from tests.scenes import E_BAND, POLYCARBONATE, forward_only

PLATE = 6.35e-3
FREQUENCY = E_BAND[::2]


class RawBench:
    def __init__(self, frequency=FREQUENCY, **options):
        self.frequency, self.bench = frequency, Bench(**{"noise": 0, "echo": 0} | options)

    def raw(self, content=None, travel=0.0):
        self.bench.place(content, travel)
        return nrw.TwoPort(self.frequency, self.bench.measure(self.frequency).raw)

    def trl(self, lengths=(1e-3,), moved_for_plate=False, **options):
        usual = {
            "plate_thickness": 0.0 if moved_for_plate else PLATE,
            "switch_terms": self.bench.measure(self.frequency).switch_terms,
        }
        reflect, lines = self.raw(Plate(PLATE), PLATE * moved_for_plate), [self.raw(None, e) for e in lengths]
        return nrw.trl(self.raw(), reflect, lines, lengths, **usual | options)

    def error_left_by(self, calibration):
        """For a device that is neither symmetric nor reciprocal."""
        random = np.random.default_rng(1)
        device = random.uniform(0.1, 0.7, (self.frequency.size, 2, 2)) * np.exp(6j * random.random((2, 2)))
        corrected = calibration.correct(self.raw(MeasuredSample(self.frequency, device)))
        return np.abs(corrected.s - device).max(axis=(1, 2))


def first_cause(findings):
    return findings[0].codes[0]


@pytest.mark.parametrize("moved_for_plate", [False, True])
@pytest.mark.parametrize("frequency", [FREQUENCY, np.linspace(220e9, 330e9, 101)], ids=["E", "220–330 GHz"])
def test_trl_with_a_thick_plate_is_exact_at_every_point(frequency, moved_for_plate):
    bench = RawBench(frequency)
    calibration = bench.trl(line_lengths_for(*frequency[[0, -1]]), moved_for_plate)
    assert bench.error_left_by(calibration).max() < 1e-9
    assert calibration.findings == ()


def test_trl_needs_its_switch_terms():
    bench = RawBench()
    assert bench.error_left_by(bench.trl(switch_terms=None)).max() > 0.005


def test_several_lines_cover_a_band_where_one_leaves_flagged_points():
    bench = RawBench(np.linspace(8e9, 110e9, 154), noise=3e-4)
    lengths = line_lengths_for(8e9, 110e9)
    several, one = bench.trl(lengths), bench.trl(lengths[:1])
    assert bench.error_left_by(several).max() < 0.005
    sample = bench.raw(Stack([POLYCARBONATE]))
    flags = [
        nrw.extract(e.correct(sample), POLYCARBONATE.thickness, method="nonmagnetic").flags
        for e in (several, one)
    ]
    assert WEAK_LINE not in flags[0]
    degrees = 360 * lengths[0] * bench.frequency / 299_792_458
    assert (flags[1][degrees < 19] == WEAK_LINE).all()
    assert WEAK_LINE not in flags[1][degrees > 21]


def test_the_line_is_a_quarter_wave_at_the_centre_of_the_band():
    assert line_lengths_for(60e9, 90e9) == pytest.approx((1.00e-3,), abs=5e-6)
    assert line_lengths_for(18e9, 26.5e9) == pytest.approx((3.37e-3,), abs=5e-6)


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("method", ["nonmagnetic", "transmission"])
def test_thru_and_plate_with_a_gate_come_within_three_parts_in_a_thousand(one_way, method):
    bench = RawBench(E_BAND, noise=1e-3, echo=2e-3)
    thru, plate, sample = (bench.raw(each) for each in (None, Plate(PLATE), Stack([POLYCARBONATE])))
    if one_way:
        thru, plate, sample = map(forward_only, (thru, plate, sample))
    calibration = nrw.thru_plate(thru, plate, plate_thickness=PLATE)
    result = nrw.extract(calibration.correct(sample), POLYCARBONATE.thickness, method=method, gate="auto")
    assert calibration.needs_gate
    assert np.abs(result.eps.real / 2.77 - 1).max() < 0.003
    assert result.warnings == ()


def test_a_calibration_refuses_other_frequencies():
    with pytest.raises(nrw.InputError, match="only for its own"):
        RawBench().trl().correct(RawBench(FREQUENCY + 1e6).raw())


@pytest.mark.parametrize(("moved", "stated"), [(False, 0.0), (True, PLATE), (False, 6e-3)])
def test_a_plate_of_another_thickness_than_stated_is_noticed(moved, stated):
    (finding,) = RawBench(noise=1e-3).trl(moved_for_plate=moved, plate_thickness=stated).findings
    assert finding.codes == ("plate-thickness",)
    assert moved or "6.35 mm" in finding.message


@pytest.mark.parametrize(
    ("thru", "reflect", "line", "travel", "cause"),
    [
        (Plate(PLATE), Plate(PLATE), None, 1e-3, "plate-left-in"),
        (None, None, None, 1e-3, "no-plate"),
        (None, Plate(PLATE), Plate(PLATE), 1e-3, "plate-left-in"),
        (None, Plate(PLATE), None, 0.0, "antenna-not-moved"),
        (None, Plate(PLATE), None, -1e-3, "wrong-travel"),
    ],
)
def test_a_wrong_standard_is_named(thru, reflect, line, travel, cause):
    bench = RawBench(FREQUENCY[::2], noise=1e-3)
    calibration = nrw.trl(
        bench.raw(thru), bench.raw(reflect), bench.raw(line, travel), 1e-3, plate_thickness=PLATE
    )
    assert first_cause(calibration.findings) == cause


def test_the_check_on_the_empty_holder_passes_and_later_shows_drift():
    bench = RawBench(noise=1e-3)
    calibration = bench.trl()
    assert check_calibration(calibration.correct(bench.raw())).passed
    for content, travel, cause in (
        (None, 1e-3, "antenna-not-back"),
        (Plate(PLATE), 0, "plate-left-in"),
        (Stack([POLYCARBONATE]), 0, "holder-not-empty"),
    ):
        assert (
            first_cause(check_calibration(calibration.correct(bench.raw(content, travel))).findings) == cause
        )
    bench.bench.drift_by(30e-6, 0.2)
    check = check_calibration(calibration.correct(bench.raw()))
    assert not check.passed
    assert first_cause(check.findings) == "drift"
    assert check.transmission_db == pytest.approx(0.2, abs=0.03)
    assert check.transmission_deg == pytest.approx(360 * 30e-6 * 88.5e9 / 3e8, abs=0.2)


def test_the_measured_wr10_set_corrects_its_device_as_scikit_rf_does(shared_data):
    folder = shared_data / "trl-wr10"
    thru, reflect, line, device = (
        read_network(folder / f"{e}.s2p") for e in ("thru", "reflect", "line", "mismatched line")
    )
    terms = [skrf.Network() for _ in range(2)]
    for term, name in zip(terms, ("forward", "reverse"), strict=True):
        term.read_touchstone(str(folder / f"{name} switch term.s1p"))
    ours = nrw.trl(thru, reflect, line, 0.877e-3, switch_terms=terms, fixture=nrw.waveguide("WR10"))
    multiline = skrf.calibration.TUGMultilineTRL(
        [thru, line],
        [0, 0.877e-3],
        er_est=0.5 + 0j,
        reflect_meas=[reflect],
        reflect_est=[-1],
        switch_terms=terms,
    )
    plain = skrf.calibration.TRL([thru, reflect, line], switch_terms=terms)
    assert ours.findings == ()
    assert np.abs(ours.correct(device).s - multiline.apply_cal(device).s).max() < 1e-9
    # scikit-rf's two solvers share out the noise of the standards differently, and differ by as much.
    assert np.abs(ours.correct(device).s - plain.apply_cal(device).s).max() < 0.011

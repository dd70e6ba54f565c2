import numpy as np
import pytest
import skrf

from simulated_instrument import Bench, MeasuredSample, Plate, Recording, Slab, Stack, stack_response

FREQUENCY = np.linspace(60e9, 90e9, 401)
SHEET = Stack([Slab(3.08e-3, 2.77 - 0.02j)])
K0 = 2 * np.pi * FREQUENCY / 299_792_458


def calibrated_by_scikit_rf(bench, content, *, with_switch_terms=True):
    frequency = FREQUENCY[::20]

    def network(s):
        return skrf.Network(f=frequency, s=s, f_unit="Hz")

    def capture(content, travel=0.0):
        bench.place(content, travel)
        return network(bench.measure(frequency).raw)

    standards = [capture(None), capture(Plate(6.35e-3), 6.35e-3), capture(None, 1e-3)]
    terms = [network(term * with_switch_terms) for term in bench.measure(frequency).switch_terms]
    calibration = skrf.calibration.NISTMultilineTRL(standards, [-1], [0, 1e-3], switch_terms=terms)
    return calibration.apply_cal(capture(content)).s


def test_raw_data_are_useless_until_trl_with_switch_terms_recovers_them():
    bench, truth = Bench(noise=0, echo=0), stack_response(FREQUENCY[::20], SHEET)
    np.testing.assert_allclose(calibrated_by_scikit_rf(bench, SHEET), truth, atol=1e-9)
    assert np.median(np.abs(bench.measure(FREQUENCY[::20]).raw - truth)) > 0.3
    assert np.abs(calibrated_by_scikit_rf(bench, SHEET, with_switch_terms=False) - truth).max() > 2e-3


def test_the_stray_echo_outlasts_trl_and_arrives_late():
    bench = Bench(noise=0, echo=2e-3, echo_delay=1.5e-9)
    left = calibrated_by_scikit_rf(bench, SHEET) - stack_response(FREQUENCY[::20], SHEET)
    np.testing.assert_allclose(np.abs(left), 2e-3, rtol=1e-5)
    echo = (bench.measure(FREQUENCY).corrected - stack_response(FREQUENCY, SHEET))[:, 0, 0]
    assert np.polyfit(FREQUENCY, np.unwrap(np.angle(echo)), 1)[0] == pytest.approx(-2 * np.pi * 1.5e-9)


@pytest.mark.parametrize(("bandwidth", "averages", "rms"), [(1e3, 1, 1e-3), (10, 1, 1e-4), (1e5, 25, 2e-3)])
def test_noise_follows_the_if_bandwidth_and_the_averaging(bandwidth, averages, rms):
    s = Bench(noise=1e-3).measure(FREQUENCY, if_bandwidth=bandwidth, averages=averages).corrected
    assert np.std(s - [[0, 1], [1, 0]]) == pytest.approx(rms, rel=0.05)


def test_a_seed_fixes_the_sweeps():
    first, again, other = (Bench(seed=seed).measure(FREQUENCY).raw for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_travel_and_drift_lengthen_the_path_of_port_2():
    bench = Bench(noise=0, drift=1e-6)
    bench.place(None, travel=1e-3)
    bench.measure(FREQUENCY)
    bench.drift_by(5e-6, gain_db=-20)
    s21 = bench.measure(FREQUENCY).corrected[:, 1, 0]
    np.testing.assert_allclose(s21, 0.1 * np.exp(-1j * K0 * 1.006e-3))


def test_a_plate_shows_port_2_its_back_face():
    bench = Bench(noise=0)
    bench.place(Plate(6.35e-3))
    np.testing.assert_allclose(bench.measure(FREQUENCY).corrected[:, 1, 1], -np.exp(2j * K0 * 6.35e-3))


def test_a_measured_sample_is_interpolated_within_its_band_and_silent_outside():
    bench = Bench(noise=0)
    bench.place(MeasuredSample(FREQUENCY, stack_response(FREQUENCY, SHEET)))
    between = np.linspace(61e9, 89e9, 77)
    np.testing.assert_allclose(bench.measure(between).corrected, stack_response(between, SHEET), atol=1e-7)
    assert not bench.measure(np.array([50e9, 95e9])).corrected.any()


def test_what_a_measured_sample_lacks_stays_zero():
    bench = Bench()
    bench.place(MeasuredSample(FREQUENCY, stack_response(FREQUENCY, SHEET) * [1, 0]))
    assert bench.measure(FREQUENCY).corrected.any(axis=0).tolist() == [[True, False], [True, False]]


def test_a_recording_is_untouched_by_noise_travel_and_drift():
    original = Bench().measure(FREQUENCY)
    bench = Bench(noise=0.1, drift=1e-3)
    bench.place(Recording(FREQUENCY, original.raw, original.switch_terms), travel=1e-3)
    again = bench.measure(FREQUENCY)
    assert np.array_equal(again.raw, original.raw)
    assert np.array_equal(again.switch_terms, original.switch_terms)

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulated_instrument import Bench, Film, Plate, RealBench, Slab, Stack, stack_response
from tests.real_bench import NO_DRIFT, NO_SCATTER, Lab

FREQUENCY = np.linspace(60e9, 90e9, 61)
K0 = 2 * np.pi * FREQUENCY / 299_792_458
SHEET = Slab(3.08e-3, 2.77 - 0.02j)


def quiet(seed=0, **effects):
    return Bench(seed=seed, noise=0, real=RealBench(75e9, **{"tilt": 0.0} | NO_SCATTER | effects))


def seen(bench, content, travel=0.0):
    bench.place(content, travel)
    return bench.measure(FREQUENCY).corrected


def test_the_waist_is_two_and_a_half_wavelengths_at_the_centre_and_falls_by_a_drawn_power():
    waists = np.array([quiet(seed).waist_at(np.array([75e9, 150e9])) for seed in range(40)])
    powers = np.log2(waists[:, 0] / waists[:, 1])
    np.testing.assert_allclose(waists[:, 0], 9.993e-3, rtol=1e-4)
    assert 0 < powers.min() < 0.1 < 0.9 < powers.max() < 1


@given(st.floats(1e-3, 0.15), st.floats(0, 1))
def test_a_line_has_the_gouy_phase_and_the_loss_of_a_gaussian_beam(travel, power):
    bench = quiet(waist_power=power)
    short = travel / (K0 * bench.waist_at(FREQUENCY) ** 2)
    line = seen(bench, None, travel)[:, 1, 0] * np.exp(1j * K0 * travel)
    # The paraxial formula leaves out terms of 2/(k0·w0)², about a hundredth, of the effect.
    assert (np.abs(line - 1 / (1 - 1j * short)) < 0.015 * short).all()


def test_the_faces_of_a_plate_are_seen_as_lines_of_twice_their_distance():
    bench = quiet()
    plate = seen(bench, Plate(6e-3, 4e-3))
    np.testing.assert_allclose(plate[:, 0, 0], -seen(bench, None, 8e-3)[:, 1, 0], atol=1e-12)
    np.testing.assert_allclose(plate[:, 1, 1], -seen(bench, None, 20e-3)[:, 1, 0].conj(), atol=1e-12)


def test_a_slab_reads_too_high_an_index_by_the_first_order_formula():
    bench, index, thickness = quiet(), 1.5, 10e-3
    matched = Stack([Slab(thickness, index, index)])
    lag = -np.angle(seen(bench, matched)[:, 1, 0] / stack_response(FREQUENCY, matched)[:, 1, 0])
    expected = (1 - 1 / index) / (K0 * bench.waist_at(FREQUENCY)) ** 2
    np.testing.assert_allclose(lag / (K0 * thickness), expected, rtol=0.03)


@pytest.mark.parametrize("layer", [Film(200.0), Slab(1e-7, 1 - 1e4j), Slab(1e-7, 1, 1 - 1e4j)])
def test_te_and_tm_cancel_to_first_order_on_a_thin_sheet(layer):
    """Each alone would change the transmission by about a quarter of 1/(k0·w0)², which is 1e-3."""
    error = np.abs(seen(quiet(), Stack([layer])) - stack_response(FREQUENCY, Stack([layer])))
    assert 0 < error.max() < 5e-5


def test_tilt_takes_from_the_reflections_alone_and_can_be_squared_away():
    bench = quiet(tilt=math.radians(0.3))
    tilted, angle = seen(bench, Stack([SHEET])), math.hypot(*bench.tilt)
    bench.tilt = (0.0, 0.0)
    ratio = tilted / bench.measure(FREQUENCY).corrected
    kept = np.exp(-((angle * K0 * bench.waist_at(FREQUENCY)) ** 2) / 2)
    np.testing.assert_allclose(ratio.reshape(-1, 4).T, [kept, kept**0, kept**0, kept], atol=1e-12)
    assert kept.max() < 0.9999


def test_each_placement_draws_its_tilt_and_its_cables_and_then_stays():
    bench, tilts, throughs = Bench(noise=0, real=RealBench(75e9, beam=False)), [], []
    for _ in range(400):
        bench.place(Stack([]))
        tilts.append(bench.tilt)
        throughs.append(np.log(bench.measure(np.array([75e9])).corrected[0, 1, 0]))
    assert np.degrees(np.std(tilts, axis=0)) == pytest.approx([0.3, 0.3], rel=0.1)
    assert np.degrees(np.std(np.imag(throughs))) == pytest.approx(0.1 * np.sqrt(2), rel=0.1)
    assert np.std(np.real(throughs)) == pytest.approx(3e-4 * np.sqrt(2), rel=0.1)
    np.testing.assert_array_equal(bench.measure(FREQUENCY).raw, bench.measure(FREQUENCY).raw)


def test_a_cable_drifts_before_its_antenna_and_so_turns_its_reflection():
    bench = quiet(cable_phase=(0.02, 0.0), cable_level=(0.004, 0.0), distance=0.0, cable_ends=True)
    new = seen(bench, None)
    bench.age(0.5)
    cable = np.exp(0.002 - 0.01j * FREQUENCY / 75e9)
    ratio = (bench.measure(FREQUENCY).corrected / new).reshape(-1, 4).T
    np.testing.assert_allclose(ratio, [cable**2, cable, cable, cable**0], atol=1e-12)


def test_the_antennas_creep_apart_with_age():
    bench = quiet(**NO_DRIFT | {"distance": 20e-6})
    line = seen(bench, None, 20e-6)
    bench.age()
    np.testing.assert_allclose(seen(bench, None), line, atol=1e-12)


def test_a_wedge_tilts_what_lies_behind_it():
    bench, stack = quiet(beam=False), ([Slab(1e-3, 1), SHEET], [50e-6])
    wedged, flat = seen(bench, Stack(*stack, wedge=0.02)), seen(bench, Stack(*stack))
    bench.tilt = (0.02, 0.0)
    np.testing.assert_allclose(wedged, bench.measure(FREQUENCY).corrected, atol=1e-9)
    assert np.abs(wedged - flat).max() > 0.01


def test_what_misses_a_narrow_sample_passes_round_it():
    bench = quiet(waist_power=0.0)
    metal = Stack([Film(1e-9)], width=2 * float(bench.waist_at(FREQUENCY)[0]))
    # Two standard deviations of the power to each side, in both directions.
    np.testing.assert_allclose(seen(bench, metal)[:, :, 0], [[-(0.9545**2), 1 - 0.9545**2]] * 61, atol=1e-5)


@pytest.mark.parametrize("horns", [False, True])
def test_trl_from_raw_sweeps_agrees_with_the_perfect_calibration(horns):
    lab = Lab(FREQUENCY, 1, noise=0, beam=False, horns=horns, **NO_SCATTER)
    corrected = lab.capture(SHEET)
    np.testing.assert_allclose(corrected.s, lab.bench.measure(FREQUENCY).corrected, atol=1e-9)
    assert np.abs(lab.empty().s[:, 1, 0] - 1).max() > 0.01


def test_the_ideal_bench_cannot_age():
    with pytest.raises(ValueError, match="RealBench"):
        Bench().age()

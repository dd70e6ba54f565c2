from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nrw
from nrw.calibration.waist import beam_distance_for
from simulated_instrument import Bench, Plate, RealBench, Stack
from tests.real_bench import E_BAND, K_BAND, NO_SCATTER, PLATE, Lab
from tests.scenes import POLYCARBONATE, PVC
from tests.studies.calibrations import HORNS, WIDE, beam_errors

FEW = E_BAND[::2]


@cache
def usual_lab():
    return Lab(FEW, 1)


@given(st.floats(1.8, 5), st.floats(0, 1), st.floats(-2e-3, 2e-3))
def test_any_beam_is_found_though_the_distance_is_off(wavelengths, power, off):
    bench = Bench(
        noise=0, real=RealBench(75e9, waist_wavelengths=wavelengths, waist_power=power, **NO_SCATTER)
    )
    bench.place(None, 0.06 + off)
    beam = nrw.measure_beam(nrw.TwoPort(FEW, bench.measure(FEW).corrected), 0.06)
    np.testing.assert_allclose(beam.waist_at(FEW), bench.waist_at(FEW), rtol=1e-3)


@pytest.mark.parametrize(
    ("solve", "plate", "rms"), [(None, False, 0.003), (None, True, 0.01), (nrw.thru_plate, True, 0.01)]
)
def test_on_the_real_bench_the_uncertainty_matches_the_error(solve, plate, rms):
    found = np.array([beam_errors(Lab(K_BAND, seed, solve), plate=plate) for seed in range(12)])
    assert np.sqrt(np.mean(found[:, :2] ** 2)) < rms
    assert 0.4 < np.sqrt(np.mean((found[:, :2] / found[:, 2:]) ** 2)) < 1.4


def test_the_plate_measures_the_beam_of_fixed_horns():
    first, last, uncertainty = beam_errors(Lab(WIDE, 1, nrw.grl, **HORNS), plate=True)
    assert max(abs(first), abs(last)) < 3 * uncertainty < 0.03


def test_the_distance_to_ask_for_is_round():
    assert [beam_distance_for(60e9, 90e9), beam_distance_for(18e9, 26.5e9)] == [0.06, 0.2]
    assert beam_distance_for(18e9, 26.5e9, plate=True) == 0.15


@pytest.mark.parametrize(
    ("content", "travel", "plate", "words"),
    [
        (None, 0.0, False, "antenna was not moved"),
        (None, 0.03, False, r"antenna was moved (29\.9|30\.0). mm back"),
        (Plate(PLATE), 0.06, False, "plate is still in"),
        (Stack([PVC]), 0.06, False, "Something else is in the holder"),
        (Stack([POLYCARBONATE]), 0.06, False, "Something else is in the holder"),
        (Plate(PLATE), 0.0, True, "plate was not moved"),
        (None, 0.0, True, "plate is missing"),
    ],
)
def test_a_sweep_that_shows_no_beam_is_refused_with_its_cause(content, travel, plate, words):
    lab = usual_lab()
    with pytest.raises(nrw.InputError, match=words):
        nrw.measure_beam(
            lab.calibration.correct(lab.raw(content, travel)), 0.06, plate=plate, empty=lab.empty()
        )


@pytest.mark.parametrize(("beam", "distance"), [(False, 0.06), (True, 1e-3)])
def test_a_beam_that_hardly_spreads_is_refused(beam, distance):
    lab = Lab(FEW, 2, beam=beam)
    with pytest.raises(nrw.InputError, match="spreads too little"):
        nrw.measure_beam(lab.calibration.correct(lab.raw(None, distance)), distance)

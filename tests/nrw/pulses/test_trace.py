import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrw import InputError
from nrw.pulses.trace import Trace

WIDTH = 0.3e-12
FREQUENCY = np.linspace(0.2e12, 2e12, 19)
EXACT = -1j * np.pi**1.5 * WIDTH**2 * FREQUENCY * np.exp(-((np.pi * FREQUENCY * WIDTH) ** 2))


def cycle(time):
    return time / WIDTH * np.exp(-((time / WIDTH) ** 2))


@given(
    st.floats(-30e-12, -5e-12), st.floats(0.01e-12, 0.1e-12), st.floats(-400e-12, 3e-9), st.floats(-50, 50)
)
def test_the_spectrum_is_that_of_absolute_time_on_any_grid_and_offset(start, step, arrival, level):
    time = np.arange(start, 20e-12, step)
    spectrum = Trace.sampled(time + arrival, cycle(time) + level, "").spectrum(FREQUENCY)
    assert spectrum == pytest.approx(EXACT * np.exp(-2j * np.pi * FREQUENCY * arrival), rel=1e-6, abs=0)


def test_uneven_steps_are_resampled_and_falling_times_turned_round():
    time = np.concatenate([np.arange(-8e-12, 0.1e-12, 0.02e-12), np.arange(0.13e-12, 20e-12, 0.05e-12)])[::-1]
    assert Trace.sampled(time, cycle(time), "").spectrum(FREQUENCY) == pytest.approx(EXACT, rel=1e-3, abs=0)


def test_times_saved_with_few_digits_add_no_noise():
    time = np.arange(-300, 600) * 1e-12 / 30
    spectrum = Trace.sampled(np.round(time, 14), cycle(time), "").spectrum(FREQUENCY)
    assert spectrum == pytest.approx(EXACT, rel=1e-3, abs=0)


def test_the_noise_floor_is_that_of_the_samples():
    time = np.arange(-500, 3500) * 0.03e-12
    field = cycle(time) + 0.01 * np.random.default_rng(0).standard_normal(time.size)
    assert Trace.sampled(time, field, "").noise == pytest.approx(0.01 * 0.03e-12 * 4000**0.5, rel=0.1, abs=0)


@pytest.mark.parametrize(
    ("time", "field", "cause"),
    [
        (np.arange(5.0), np.arange(5.0), "too few"),
        (np.arange(50.0), np.ones(50), "constant"),
        (np.arange(50.0), np.eye(50)[0], "constant"),
        (np.arange(50.0), 1e200 * np.arange(50), "out of any range"),
        (np.r_[0:25, 100:125.0], np.arange(50.0), "jump"),
        (np.r_[0:25, 0:25.0], np.arange(50.0), "repeat"),
    ],
)
def test_what_is_no_trace_is_refused(time, field, cause):
    with pytest.raises(InputError, match=cause):
        Trace.sampled(time, field, "a.txt")

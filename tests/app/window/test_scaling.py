import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from app.window.plots.scaling import SteadyAxis, extremes, outline


@given(st.integers(1, 20_000), st.integers(1, 600), st.integers(0, 99))
def test_thinning_keeps_the_ends_and_the_extremes_in_few_points(size, columns, seed):
    y = np.random.default_rng(seed).standard_cauchy(size)
    picked = extremes(y, columns)
    assert {0, size - 1, y.argmin(), y.argmax()} <= set(picked)
    assert (np.diff(picked) > 0).all()
    assert picked.size <= 2 * columns + 2


def test_the_outline_of_a_band_keeps_its_widest_point_and_passes_over_gaps():
    x, half = np.linspace(60, 90, 16_001), np.ones(16_001)
    half[7777], half[100:900] = 9.0, np.nan
    corners_x, corners_y = outline(x, -half, half, 100)
    assert (corners_y.min(), corners_y.max()) == (-9, 9)
    assert (corners_x.min(), corners_x.max()) == (60, 90)
    assert corners_x.size <= 200


def test_an_axis_holds_still_through_noise_and_follows_a_real_change_at_once():
    axis, random = SteadyAxis(0.01), np.random.default_rng(0)
    first = axis.follow(2.9, 3.1)
    assert {axis.follow(*(np.array([2.9, 3.1]) + random.normal(0, 0.005, 2))) for _ in range(200)} == {first}
    low, high = axis.follow(0.9, 1.1)
    assert low < 0.9 < 1.1 < high < 2


def test_a_glimpse_spares_the_search_for_limits_only_while_the_curve_stays_put():
    axis, level = SteadyAxis(0.01), np.full(40, 3.0)
    assert not axis.still_suits(level)
    axis.follow(2.9, 3.1)
    assert axis.still_suits(level + 0.001)
    assert not axis.still_suits(level + 0.2)
    assert not all(axis.still_suits(level + 0.2) for _ in range(20))


def test_an_axis_closes_in_only_after_the_data_have_long_been_small():
    axis = SteadyAxis(0.01)
    wide = axis.follow(2.5, 3.5)
    limits = [axis.follow(2.9, 3.1) for _ in range(20)]
    assert limits[:5] == [wide] * 5
    assert np.ptp(limits[-1]) < 0.3

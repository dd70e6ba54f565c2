import numpy as np
import pytest

from nrw.conformity.control import ControlLimits, broken_rules, control_limits

UNIT = ControlLimits(0.0, 1.0, ())


def marked(values, rule, limits=UNIT):
    return [
        place for place, rules in enumerate(broken_rules(np.array(values, float), limits)) if rule in rules
    ]


def test_the_limits_of_normal_values_are_three_standard_deviations_and_hold_all_but_three_in_a_thousand():
    values = np.random.default_rng(0).normal(3.0, 0.01, 40_000)
    limits = control_limits(values, values.size)
    assert (limits.low, limits.high) == pytest.approx((2.97, 3.03), abs=5e-4)
    assert len(marked(values, "beyond-limits", limits)) / values.size == pytest.approx(0.0027, abs=0.001)


def test_a_run_is_marked_from_the_value_that_completes_it():
    assert marked([-1, *[1] * 8, -1], "shift") == [] and marked([1, *[-1] * 10, 1], "shift") == [9, 10]
    assert marked([0, 1, 2, 3, 4, 4, 5], "trend") == [] and marked([0, 6, 5, 4, 3, 2, 1, 2], "trend") == [6]


def test_later_values_do_not_move_the_limits():
    values = np.random.default_rng(1).normal(size=30)
    assert control_limits(values + 9 * (np.arange(30) >= 20)) == control_limits(values[:20])


def test_a_wild_value_cannot_hide_in_a_short_baseline():
    values = [0.1, -0.1, 9, 0.0, 0.05]
    assert marked(values, "beyond-limits", control_limits(np.array(values))) == [2]


@pytest.mark.parametrize("values", [[1, 2, 3, 2], [2] * 8])
def test_too_few_values_or_no_scatter_give_no_limits(values):
    assert control_limits(np.array(values, float)) is None

"""A few trials of each case of the study of coatings, against the simulator's physics."""

import pytest

from tests.scenes import codes
from tests.studies.coatings import CASES


@pytest.mark.parametrize(
    ("case", "trials", "limit"),
    [
        ("on_metal", 4, 0.0015),
        ("absorber", 1, 0.006),
        ("with_and_without", 1, 0.006),
        ("two_thicknesses", 1, 0.001),
        ("slanted", 4, 0.001),
        ("paint", 2, 2.0),
    ],
)
def test_on_a_clean_bench_each_case_is_within_its_limit_and_draws_no_warning(case, trials, limit):
    for seed in range(trials):
        outcome = CASES[case](seed, real=False, drawn=False)
        assert not outcome.result.findings
        assert max(abs(error) for error, _ in outcome.errors.values()) < limit


def test_a_glue_line_and_the_sheet_behind_it_are_found_together():
    errors = CASES["glue_line"](0, real=False, drawn=False).errors
    assert abs(errors["thickness_um"][0]) < 2 and abs(errors["eps_real"][0]) < 0.001


@pytest.mark.parametrize("case", ["on_metal", "one_antenna", "slanted"])
def test_on_the_real_bench_the_error_is_within_the_uncertainty(case):
    outcome = CASES[case](0, real=True, drawn=True)
    error, doubt = outcome.errors["eps_real"]
    assert abs(error) < 3 * doubt < 0.06 and codes(outcome.result) <= {"echoes"}

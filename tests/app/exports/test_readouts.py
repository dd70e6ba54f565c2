import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.exports.readouts import axis_limits, headline, length_plus_minus, plain_medians, plus_minus, rounded
from tests.app.exports import records


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (3.00234, 0.0412, "3.002 ± 0.041"),
        (3.00234, 0.0996, "3.00 ± 0.10"),
        (0.000521, 0.000314, "0.00052 ± 0.00031"),
        (-0.0213, 0.15, "−0.02 ± 0.15"),
        (-0.0001, 0.15, "0.00 ± 0.15"),
        (1234.5, 149.0, "1230 ± 150"),
        (5.83e7, 1.2e6, "(5.83 ± 0.12) × 10⁷"),
        (2.5e-6, 4.4e-7, "(2.50 ± 0.44) × 10⁻⁶"),
        (1.0, 0.0, "1"),
        (2.5, math.inf, "2.5 ± ?"),
        (math.nan, 0.1, "no value"),
    ],
)
def test_the_uncertainty_has_two_digits_and_the_value_ends_at_the_same_place(value, uncertainty, text):
    assert plus_minus(value, uncertainty) == text


@given(st.floats(-1e3, 1e3), st.floats(0.01, 10), st.integers(-12, 12))
def test_rounding_moves_neither_number_by_more_than_a_twentieth_of_the_uncertainty(value, uncertainty, power):
    value, uncertainty = value * 10.0**power, uncertainty * 10.0**power
    text = plus_minus(value, uncertainty).translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789"))
    first, second, exponent = re.fullmatch(r"\(?(\S+) ± ([\d.]+)(?:\) × 10(-?\d+))?", text).groups()
    assert float(f"{first}e{exponent or 0}") == pytest.approx(value, abs=0.0501 * uncertainty)
    assert float(f"{second}e{exponent or 0}") == pytest.approx(uncertainty, abs=0.0501 * uncertainty)


@given(st.floats(), st.floats(min_value=0) | st.just(math.nan))
def test_any_pair_of_numbers_gives_a_short_text(value, uncertainty):
    assert 0 < len(plus_minus(value, uncertainty)) < 45
    assert 0 < len(rounded(value, uncertainty)) < 25


@pytest.mark.parametrize(
    ("metres", "standard", "text"),
    [
        (0.79e-3, 10e-6, "0.790 ± 0.020 mm"),
        (-50.26e-6, 0.6e-6, "−50.3 ± 1.2 µm"),
        (100e-9, 10e-9, "100 ± 20 nm"),
    ],
)
def test_a_length_gets_a_fitting_unit_and_twice_its_standard_uncertainty(metres, standard, text):
    assert length_plus_minus(metres, standard) == text


def test_an_assumed_permeability_is_no_headline_value():
    def names(record, **more):
        return [each.name for each in headline(record.result, **more)]

    assert "mu_real" in names(records.resonant())
    assert "mu_real" not in names(records.three_layers())
    assert names(records.film())[0] == "sheet_resistance"
    assert names(records.three_layers(), terahertz=True)[-2:] == ["refractive_index", "absorption"]


def test_the_plain_median_is_that_of_the_plain_curve():
    result = records.three_layers().result
    assert plain_medians(result)["eps_imag"] == np.median(-result.plain.eps.imag[result.good])
    assert plain_medians(records.resonant().result) == {}


@pytest.mark.parametrize("kind", ["narrow", "flagged", "uncertain"])
def test_an_axis_does_not_follow_a_spike(kind):
    values, uncertainty, good = np.full(401, 3.0), np.full(401, 0.01), np.ones(401, bool)
    spike = slice(200, 202 if kind == "narrow" else 225)
    values[spike] = 40.0
    good[spike] = kind != "flagged"
    uncertainty[spike] = 30.0 if kind == "uncertain" else 0.01
    low, high = axis_limits(values, uncertainty, good)
    assert 2.9 < low < 2.98 and 3.02 < high < 3.1


def test_an_axis_holds_a_narrow_absorption_line_that_is_real():
    values = 1 + 30 / (1 + ((np.arange(401) - 200) / 2) ** 2)
    low, high = axis_limits(values, np.full(401, 0.05), np.ones(401, bool))
    assert low < values.min() and values.max() < high < 40


@pytest.mark.parametrize("values", [[np.nan] * 5, [0.0] * 5, [1.0], [np.inf, 2.0, -np.inf]])
@pytest.mark.parametrize("uncertainty", [0.0, np.nan, np.inf])
def test_an_axis_is_finite_and_open_whatever_the_curve(values, uncertainty):
    low, high = axis_limits(np.array(values), np.full(len(values), uncertainty), np.zeros(len(values), bool))
    assert -1e3 < low < high < 1e3

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app import quantities
from app.quantities import parse_fixture, parse_length, parse_permittivity, parse_waist
from nrw import COAX, FREE_SPACE, InputError, waveguide

PARSERS = [getattr(quantities, name) for name in dir(quantities) if name.startswith("parse_")]


@pytest.mark.parametrize(
    "text",
    [
        "0.79mm",
        "0,79 mm",
        "０．７９ｍｍ",
        "790 µm",
        "790μm",
        "790UM",
        " .79\u00a0mm ",
        "7.9e-4m",
        "0。79㎜",
        "0,790mm",
    ],
)
def test_one_length_is_the_same_float_however_it_is_typed(text):
    assert parse_length(text) == 0.79e-3


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (parse_length, "31mil", 0.7874e-3),
        (parse_length, "−0.2 mm", -0.2e-3),
        (parse_length, "0", 0),
        (quantities.parse_frequency, "26,5 ghz", 26.5e9),
        (quantities.parse_frequency, "１．１ＴＨｚ", 1.1e12),
        (quantities.parse_time, "500 ps", 0.5e-9),
        (quantities.parse_angle, "90°", math.pi / 2),
        (quantities.parse_number, "0,1 %", 1e-3),
        (parse_permittivity, "2,85 − j0,025", 2.85 - 0.025j),
        (parse_permittivity, "(2.85-2.5e-2i)", 2.85 - 0.025j),
        (parse_permittivity, "3", 3),
        (parse_fixture, "Free space", FREE_SPACE),
        (parse_fixture, "wr-90", waveguide("WR90")),
    ],
)
def test_typed_values_come_out_in_si(parse, text, value):
    assert parse(text) == value


def test_a_default_unit_counts_only_where_none_is_typed():
    assert (parse_length("0,79", "mm"), parse_length("790um", "mm")) == (0.79e-3, 0.79e-3)


@pytest.mark.parametrize("fixture", [FREE_SPACE, COAX, waveguide("WR3.4"), waveguide(22.86e-3)])
def test_a_fixture_is_read_back_from_its_name(fixture):
    assert parse_fixture(fixture.name) == fixture


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_length, "0.79", "has no unit"),
        (parse_length, "2GHz", "is not a length"),
        (parse_length, "1,250 um", "decimals or thousands. Write 1.250 or 1250"),
        (parse_length, "10² um", "is not a length"),
        (parse_length, "1 2mm", "is not a length"),
        (parse_length, "nan mm", "is not a length"),
        (parse_length, "1e999m", "too large"),
        (quantities.parse_frequency, "-1GHz", "below zero"),
        (parse_permittivity, "2.85-0.025", "is not a permittivity"),
        (parse_fixture, "horn", "is not a fixture"),
        (parse_fixture, "waveguide:22.86", "has no unit"),
    ],
)
def test_a_doubtful_value_is_refused_with_its_cause(parse, text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@given(st.text() | st.text("0123456789.,+-e jmµＧHzwr:%", max_size=9))
def test_any_text_gives_a_finite_value_or_a_message(text):
    for parse in PARSERS:
        with contextlib.suppress(InputError):
            value = parse(text)
            assert parse is parse_fixture or math.isfinite(abs(value))


@pytest.mark.parametrize(
    ("text", "waist"),
    [
        ("10mm", 0.01),
        ("12mm,8mm", (0.012, 0.008)),
        ("12,5 mm ; 8 mm", (0.0125, 0.008)),
        ("900µm、800µm", (9e-4, 8e-4)),
        (" None", "none"),
    ],
)
def test_a_comma_in_a_waist_parts_two_lengths_only_after_a_unit(text, waist):
    assert parse_waist(text) == waist

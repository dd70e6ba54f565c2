"""Typed values: `0,79 mm`, `０．７９ｍｍ`, `790 µm`. Parsers return SI or raise InputError."""

import cmath
import math
import re
import unicodedata
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal, TypeAlias

from nrw import COAX, FREE_SPACE, InputError, waveguide
from nrw.values.beam import require_waists
from nrw.values.fixture import Fixture
from nrw.values.phrases import phrase

StatedWaist: TypeAlias = float | tuple[float, float] | Literal["none"] | None

# The factors are text, so that 790um and 0.79mm give the very same float.
LENGTH_UNITS = {
    "m": "1", "cm": "1e-2", "mm": "1e-3", "um": "1e-6", "μm": "1e-6", "nm": "1e-9",
    "mil": "25.4e-6", "mils": "25.4e-6", "thou": "25.4e-6", "in": "25.4e-3", "inch": "25.4e-3",
    "inches": "25.4e-3", "meter": "1", "meters": "1", "metre": "1", "metres": "1",
    "micron": "1e-6", "microns": "1e-6",
}  # fmt: skip
FREQUENCY_UNITS = {"hz": "1", "khz": "1e3", "mhz": "1e6", "ghz": "1e9", "thz": "1e12"}
TIME_UNITS = {"s": "1", "ms": "1e-3", "us": "1e-6", "μs": "1e-6", "ns": "1e-9", "ps": "1e-12", "fs": "1e-15"}
_ANGLE_UNITS = {"deg": repr(math.pi / 180), "°": repr(math.pi / 180), "rad": "1", "mrad": "1e-3"}
_RATIO_UNITS = {"": "1", "%": "0.01"}

_UNSIGNED = r"(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]{1,3})?"
_QUANTITY = re.compile(rf"([-+]?{_UNSIGNED}) ?([^0-9.,]*)")
_COMPLEX = re.compile(rf"([-+]?{_UNSIGNED})(?:([-+])(?:({_UNSIGNED})\*?[ij]|[ij]\*?({_UNSIGNED})))?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
# What word processors and Japanese keyboards give for a minus, a point and a comma. A superscript is
# blanked out, since Unicode's normal form would turn 10² into 102.
_LOOKALIKES = str.maketrans("−–‐ー。、" + "⁰¹²³⁴⁵⁶⁷⁸⁹", "----.," + "?" * 10)


def plain_characters(text: str) -> str:
    """Full-width digits and letters, no-break spaces and typographic minus signs as their plain forms."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))


def parse_length(text: str, default_unit: str | None = None) -> float:
    """Metres. `default_unit` is for a field whose label shows the unit."""
    return _parse(text, LENGTH_UNITS, default_unit, phrase("a length"), phrase("0.79mm, 790um or 31mil"))


def parse_frequency(text: str, default_unit: str | None = None) -> float:
    hertz = _parse(text, FREQUENCY_UNITS, default_unit, phrase("a frequency"), phrase("60GHz or 500MHz"))
    if hertz < 0:
        raise InputError(phrase("'{text}' is below zero. Give a frequency such as 60GHz.", text=text))
    return hertz


def parse_time(text: str, default_unit: str | None = None) -> float:
    return _parse(text, TIME_UNITS, default_unit, phrase("a time"), phrase("2ns or 500ps"))


def parse_angle(text: str, default_unit: str | None = None) -> float:
    """Radians."""
    return _parse(text, _ANGLE_UNITS, default_unit, phrase("an angle"), phrase("0.1deg or 2mrad"))


def parse_number(text: str) -> float:
    """A number with no unit, or a percentage."""
    return _parse(text, _RATIO_UNITS, None, phrase("a number"), phrase("2.8, 1e-3 or 0.1%"))


def parse_date(text: str) -> date:
    """The year comes first, since the order of day and month differs from country to country."""
    parts = re.fullmatch(
        r"([0-9]{4})[-/.年]([0-9]{1,2})[-/.月]([0-9]{1,2})日?", plain_characters(text).strip()
    )
    try:
        return date(*map(int, parts.groups() if parts else (0, 0, 0)))
    except ValueError:
        raise InputError(
            phrase(
                "'{text}' is not a date. Give the year, the month and the day, as in 2026-04-01.", text=text
            )
        ) from None


def parse_permittivity(text: str) -> complex:
    """A relative ε or μ, with its sign as typed: `2.85`, `2.85-0.025j` or `2,85 − j0,025`."""
    match = _complex_parts(text)
    if match:
        real, sign, before_j, after_j = match.groups()
        imaginary = _decimal(sign + (before_j or after_j), text) if sign else 0
        value = complex(float(_decimal(real, text)), float(imaginary))
        if cmath.isfinite(value):
            return value
    raise InputError(
        phrase("'{text}' is not a permittivity or permeability. Write it as in 2.85-0.025j.", text=text)
    )


def is_permittivity(text: str) -> bool:
    return _complex_parts(text) is not None


def parse_fixture(text: str) -> Fixture:
    """`free-space`, `coax`, a waveguide's name such as `WR90`, or `waveguide:22.86mm`."""
    name = _tidy(text)
    if re.fullmatch(r"free[-_ ]?space", name):
        return FREE_SPACE
    if name in ("coax", "coaxial"):
        return COAX
    size = re.sub(r"^waveguide ?: ?", "", name)
    if size.startswith("wr"):
        return waveguide(size.upper().replace(",", "."))
    if size != name:
        return waveguide(parse_length(size))
    raise InputError(
        phrase(
            "'{text}' is not a fixture. Choose free-space, coax, a waveguide's name such as WR90, or "
            "waveguide:22.86mm.",
            text=text,
        )
    )


def parse_waist(text: str, default_unit: str | None = None) -> StatedWaist:
    """`10mm`, `12mm,8mm` for the first and the last frequency, or `none`."""
    if _tidy(text) == "none":
        return "none"
    parts = re.split(r";|(?<=[a-zμ]) ?,", _tidy(text))  # After a digit, a comma marks decimals.
    if len(parts) > 2 or not all(re.search("[0-9]", part) for part in parts):
        raise InputError(
            phrase("'{text}' is not a waist. Give one length, two as in 12mm,8mm, or none.", text=text)
        )
    waists = tuple(parse_length(part, default_unit) for part in parts)
    require_waists(waists)
    return waists[0] if len(waists) == 1 else (waists[0], waists[1])


def _tidy(text: str) -> str:
    return " ".join(plain_characters(text).lower().split())


def _complex_parts(text: str) -> re.Match[str] | None:
    return _COMPLEX.fullmatch(re.sub(r" ?([-+*ij]) ?", r"\1", _tidy(text).strip("() ")))


def _parse(text: str, units: Mapping[str, str], default_unit: str | None, what: str, examples: str) -> float:
    match = _QUANTITY.fullmatch(_tidy(text))
    if not match:
        raise InputError(
            phrase(
                "'{text}' is not {what}. Write it as in {examples}.", text=text, what=what, examples=examples
            )
        )
    number, unit = _decimal(match[1], text), match[2] or (default_unit or "").lower()
    if not unit and number == 0:
        return 0.0
    if unit not in units:
        fault = (
            phrase("has no unit")
            if not unit
            else phrase("is not {what}: '{unit}' is no unit of it", what=what, unit=unit)
        )
        raise InputError(
            phrase("'{text}' {fault}. Write it as in {examples}.", text=text, fault=fault, examples=examples)
        )
    value = float(number * Decimal(units[unit]))
    if not math.isfinite(value):
        raise InputError(
            phrase(
                "'{text}' is too large to be {what}. Write it as in {examples}.",
                text=text,
                what=what,
                examples=examples,
            )
        )
    return value


def _decimal(digits: str, text: str) -> Decimal:
    with_point = digits.replace(",", ".")
    if _THOUSANDS.fullmatch(digits):
        raise InputError(
            phrase(
                "The comma in '{text}' could mark decimals or thousands. Write {with_point} or {whole}.",
                text=text,
                with_point=with_point,
                whole=digits.replace(",", ""),
            )
        )
    return Decimal(with_point)

"""Fields for lengths, frequencies and the like. A bare number is in the unit that the field shows."""

from collections.abc import Callable
from typing import TypeVar

from app.language import tr
from app.quantities import (
    StatedWaist,
    parse_frequency,
    parse_length,
    parse_number,
    parse_permittivity,
    parse_time,
    parse_waist,
    plain_characters,
)
from app.window.widgets.fields import Field
from nrw import InputError
from nrw.values.phrases import phrase

T = TypeVar("T")

_UNITS: dict[str, tuple[Callable[[str, str], float], float]] = {
    "mm": (parse_length, 1e-3),
    "µm": (parse_length, 1e-6),
    "GHz": (parse_frequency, 1e9),
    "Hz": (parse_frequency, 1.0),
    "ns": (parse_time, 1e-9),
}


def quantity_field(name: str, unit: str, width: int = 0, digits: int = 6) -> Field[float]:
    parse, size = _UNITS[unit]

    def read(text: str) -> float:
        if not text:
            raise InputError(phrase("give a value in {unit}.", unit=unit))
        return parse(text, plain_characters(unit))

    return Field(name, read, lambda value: f"{value / size:.{digits}g} {unit}", unit, width)


def optional_quantity(name: str, unit: str, blank: str, width: int = 0) -> Field[float | None]:
    """`blank` says what leaving it empty means."""
    parse, size = _UNITS[unit]
    return optional(
        name,
        lambda text: parse(text, plain_characters(unit)),
        lambda x: f"{x / size:.6g} {unit}",
        blank,
        width,
    )


def optional(
    name: str, parse: Callable[[str], T], write: Callable[[T], str], blank: str, width: int = 0
) -> Field[T | None]:
    return Field(
        name,
        lambda text: parse(text) if text else None,
        lambda x: "" if x is None else write(x),
        blank,
        width,
    )


def optional_count(name: str, blank: str, width: int = 0) -> Field[int | None]:
    return optional(name, _parse_count, str, blank, width)


def waist_field(blank: str) -> Field[StatedWaist]:
    field = optional(phrase("Waist"), lambda text: parse_waist(text, "mm"), _waist_text, blank)
    field.setToolTip(
        tr(
            "The beam's radius at the sample, where its field is down to 1/e. Give one length, or two as in "
            "12 mm; 8 mm for the first and the last frequency. Type none for an ideal bench."
        )
    )
    return field


def _waist_text(waist: StatedWaist) -> str:
    if waist is None or isinstance(waist, str):
        return waist or ""
    return "; ".join(f"{each * 1e3:g} mm" for each in (waist if isinstance(waist, tuple) else (waist,)))


def lengths_field(name: str, hint: str = "") -> Field[tuple[float, ...]]:
    return Field(name, _parse_lengths, _lengths_text, hint)


def material_field(name: str, width: int) -> Field[complex]:
    return Field(name, parse_permittivity, _complex_text, width=width)


def _parse_count(text: str) -> int:
    number = parse_number(text)
    if not number.is_integer():
        raise InputError(phrase("'{text}' is not a whole number.", text=text))
    return int(number)


def _complex_text(value: complex) -> str:
    return f"{value.real:.4g}{value.imag:+.3g}j" if value.imag else f"{value.real:.4g}"


def _parse_lengths(text: str) -> tuple[float, ...]:
    return tuple(parse_length(each, "mm") for each in text.split(";") if each.strip())


def _lengths_text(lengths: tuple[float, ...]) -> str:
    return "; ".join(f"{each * 1e3:g} mm" for each in lengths)

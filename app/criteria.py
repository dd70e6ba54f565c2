"""Typed markers and limits: `77GHz`, `76..81GHz`, `eps_real=2.7..3.3`, `thickness=..0.12mm`."""

import re
from collections.abc import Iterable

from app.exports.conformity import LIMITABLE
from app.quantities import parse_frequency, parse_length, parse_number, plain_characters
from nrw import InputError
from nrw.values.criteria import THICKNESS, Criteria, Limit, Marker
from nrw.values.phrases import phrase

# A dash after a digit or a unit, but not the sign of an exponent. The tildes are the Japanese "to".
_TO = re.compile(r"\.\.|[~〜]|(?<=[0-9z ])-", re.IGNORECASE)
_NAMES = {key: name for name, readout in LIMITABLE.items() for key in (name, readout.column)}


def parse_marker(text: str, default_unit: str | None = None) -> Marker:
    """The unit at the end holds for both ends."""
    ends = [each.strip() for each in _TO.split(plain_characters(text).strip())]
    if len(ends) > 2 or not all(ends) or "..." in text:
        raise InputError(
            phrase(
                "'{text}' is not a marker. Give a frequency such as 77GHz, or two as in 76GHz..81GHz.",
                text=text,
            )
        )
    unit = re.search("[a-z]*$", ends[-1].lower())
    high = parse_frequency(ends[-1], default_unit)
    return Marker(parse_frequency(ends[0], (unit and unit[0]) or default_unit), high)


def parse_markers(text: str, default_unit: str | None = None) -> tuple[Marker, ...]:
    """Parted by semicolons, or by commas that cannot mark decimals."""
    parts = re.split(r";|,(?![0-9])|(?<=[zZ]),", plain_characters(text.replace("、", ";")))
    return tuple(dict.fromkeys(parse_marker(each.strip(), default_unit) for each in parts if each.strip()))


def parse_limit(text: str) -> Limit:
    """The name is a JSON key, with or without its unit."""
    key, _, ends = (each.strip() for each in plain_characters(text).partition("="))
    if ends.count("..") != 1 or "..." in ends:
        raise InputError(
            phrase(
                "'{text}' is not a limit. Write it as in eps_real=2.7..3.3 or tan_delta=..0.02.", text=text
            )
        )
    if (name := _NAMES.get(key.lower().replace("-", "_"))) is None:
        choices = ", ".join(
            THICKNESS if name == THICKNESS else each.column for name, each in LIMITABLE.items()
        )
        raise InputError(
            phrase("'{name}' cannot have a limit. Choose from: {choices}.", name=key, choices=choices)
        )
    low, high = (each.strip() for each in ends.split(".."))
    unit = re.search("[a-zμ]*$", high.lower())
    default = (unit and unit[0]) or ("m" if key.lower() == "thickness_m" else None)
    return Limit(name, parse_end(name, low, default), parse_end(name, high, default))


def parse_end(name: str, text: str, length_unit: str | None = None) -> float | None:
    """One end of a limit in SI units, from text in the unit that is shown. None for no text."""
    if not text:
        return None
    if name == THICKNESS:
        return parse_length(text, length_unit)
    readout = LIMITABLE[name]
    bare = re.sub(r"\s*(db|ohms?|Ω)(/sq)?$", "", text, flags=re.IGNORECASE) if readout.unit else text
    return parse_number(bare) / readout.scale


def criteria_of(markers: Iterable[Marker], limits: Iterable[Limit]) -> Criteria:
    """Each once. Two limits of one quantity are refused, since they must be a slip."""
    criteria = Criteria(tuple(dict.fromkeys(markers)), tuple(dict.fromkeys(limits)))
    names = [each.quantity for each in criteria.limits]
    for name in names:
        if names.count(name) > 1:
            raise InputError(
                phrase(
                    "{quantity} has two limits. Give one, with both of its ends.",
                    quantity=LIMITABLE[name].symbol,
                )
            )
    return criteria

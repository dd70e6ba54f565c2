"""The options that choose an analyser and its sweep."""

import re

import click

import drivers
from app.cli.options import FREQUENCY, Parsed, group, one_of
from app.files.text import MAX_POINTS
from app.quantities import parse_frequency, parse_number, plain_characters
from drivers.connecting import resources_for
from nrw import InputError


def _parse_address(text: str) -> str:
    try:
        resources_for(text)
    except drivers.AddressError as error:
        raise InputError(str(error)) from error
    return text.strip()


def _parse_power(text: str) -> float:
    if not (match := re.fullmatch(r"(.+?)\s*dBm", plain_characters(text).strip(), re.IGNORECASE)):
        raise InputError(f"'{text}' is not a power. Give it with its unit, as in -10dBm.")
    return parse_number(match[1])


def _parse_positive_frequency(text: str) -> float:
    if (frequency := parse_frequency(text)) <= 0:
        raise InputError(f"'{text}' is not above zero.")
    return frequency


ADDRESS = Parsed("RESOURCE", _parse_address)
_POSITIVE_FREQUENCY = Parsed(FREQUENCY.name, _parse_positive_frequency)

model_option = click.option(
    "--model", type=one_of(*drivers.MODELS), help="Whose commands to use [found from the analyser's name]."
)
# What is left out stays as the analyser has it.
sweep_options = group(
    click.option("--start", type=_POSITIVE_FREQUENCY, help="Such as 60GHz [as on the analyser]."),
    click.option("--stop", type=_POSITIVE_FREQUENCY, help="Such as 90GHz [as on the analyser]."),
    click.option("--points", type=click.IntRange(2, MAX_POINTS), metavar="N", help="[as on the analyser]"),
    click.option("--if-bandwidth", type=_POSITIVE_FREQUENCY, help="Such as 1kHz [as on the analyser]."),
    click.option(
        "--averages",
        type=click.IntRange(1, 65_536),
        metavar="N",
        help="Sweeps to average [as on the analyser].",
    ),
    click.option("--power", type=Parsed("POWER", _parse_power), help="Such as -10dBm [left alone]."),
)


def check_band(start: float | None, stop: float | None) -> None:
    if start is not None and stop is not None and start >= stop:
        raise InputError(f"--start ({start / 1e9:g} GHz) must be below --stop ({stop / 1e9:g} GHz).")

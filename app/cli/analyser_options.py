"""The options that choose an analyser and its sweep."""

import re

import click

import drivers
from app.cli.options import FREQUENCY, Parsed, group, one_of
from app.files.text import MAX_POINTS
from app.quantities import parse_frequency, parse_number, plain_characters
from drivers.connecting import resources_for
from drivers.wiring import HIGHEST_CHANNEL, Wiring
from nrw import InputError


def _parse_address(text: str) -> str:
    try:
        resources_for(text)
    except drivers.AddressError as error:
        raise InputError(str(error)) from error
    return text.strip()


def parse_ports(text: str) -> tuple[int, ...]:
    """Such as "3,4": the port that faces the front, then the other. One alone is for a reflection."""
    if not re.fullmatch(r"[0-9]{1,3}(\s*,\s*[0-9]{1,3})*", plain := plain_characters(text).strip()):
        raise InputError(
            f"'{text}' is not a pair of ports. Give the one that faces the front first, as in 3,4."
        )
    try:
        return Wiring(tuple(map(int, plain.split(",")))).ports
    except drivers.AddressError as error:
        raise InputError(str(error)) from error


def _parse_power(text: str) -> float:
    if not (match := re.fullmatch(r"(.+?)\s*dBm", plain_characters(text).strip(), re.IGNORECASE)):
        raise InputError(f"'{text}' is not a power. Give it with its unit, as in -10dBm.")
    return parse_number(match[1])


def _parse_positive_frequency(text: str) -> float:
    if (frequency := parse_frequency(text)) <= 0:
        raise InputError(f"'{text}' is not above zero.")
    return frequency


ADDRESS = Parsed("RESOURCE", _parse_address)
PORTS = Parsed("A,B", parse_ports)
_POSITIVE_FREQUENCY = Parsed(FREQUENCY.name, _parse_positive_frequency)

model_option = click.option(
    "--model", type=one_of(*drivers.MODELS), help="Whose commands to use [found from the analyser's name]."
)
wiring_options = group(
    click.option("--ports", type=PORTS, help="The analyser's ports. A faces the front [1,2]."),
    click.option(
        "--channel", type=click.IntRange(1, HIGHEST_CHANNEL), metavar="N", help="The analyser's channel [1]."
    ),
    click.option("--one-path", is_flag=True, help="Only port A drives: sweep S11 and S21 alone."),
)
# What is left out stays as the analyser has it.
sweep_options = group(
    click.option("--start", type=_POSITIVE_FREQUENCY, help="Such as 60GHz [as on the analyser]."),
    click.option("--stop", type=_POSITIVE_FREQUENCY, help="Such as 90GHz [as on the analyser]."),
    click.option(
        "--points",
        type=click.IntRange(2, MAX_POINTS),
        metavar="N",
        help="Points in the sweep [as on the analyser].",
    ),
    click.option("--if-bandwidth", type=_POSITIVE_FREQUENCY, help="Such as 1kHz [as on the analyser]."),
    click.option(
        "--averages",
        type=click.IntRange(1, 65_536),
        metavar="N",
        help="Sweeps to average [as on the analyser].",
    ),
    click.option("--power", type=Parsed("POWER", _parse_power), help="Such as -10dBm [left alone]."),
)


def check_one_path(ports: tuple[int, ...] | None, one_path: bool) -> None:
    if one_path and ports and len(ports) == 1:
        raise InputError("--one-path measures S21 too, which needs two ports. Give both, as in --ports 1,2.")


def check_band(start: float | None, stop: float | None) -> None:
    if start is not None and stop is not None and start >= stop:
        raise InputError(f"--start ({start / 1e9:g} GHz) must be below --stop ({stop / 1e9:g} GHz).")

"""The parameter types and the groups of options that the commands share."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, TypeVar

import click

from app import quantities
from app.files.layers import LayerSource, parse_layer
from nrw import Gate, InputError, Tolerances
from nrw.values.settings import DISPERSION_MODELS, METHODS, UNKNOWNS, Unknown

Command = TypeVar("Command", bound=Callable[..., Any])


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """A value that `parse` reads from the typed text. Its InputError is reported with the option's name."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


def _parse_gate(text: str) -> Gate | Literal["auto"]:
    """`auto`, a span, or `SPAN@CENTRE`."""
    span, _, centre = quantities.plain_characters(text).strip().lower().partition("@")
    if span == "auto" and not centre:
        return "auto"
    return Gate(quantities.parse_time(span), quantities.parse_time(centre) if centre else None)


def _parse_unknowns(text: str) -> tuple[Unknown, ...]:
    names = set(re.findall(r"[^,;\s]+", quantities.plain_characters(text).lower()))
    if names != {"none"} and not (names and names.issubset(UNKNOWNS)):
        raise InputError(f"'{text}' cannot be fitted. Give any of {','.join(UNKNOWNS)}, or none.")
    return tuple(unknown for unknown in UNKNOWNS if unknown in names)


def _parse_back(text: str) -> LayerSource | Literal["metal"]:
    return "metal" if quantities.plain_characters(text).strip().lower() == "metal" else parse_layer(text)


def split_metal(back: Sequence[LayerSource | Literal["metal"]]) -> tuple[tuple[LayerSource, ...], bool]:
    """The layers of `--back`, and whether metal stands behind them."""
    if "metal" in back[:-1]:
        raise click.UsageError("Nothing is seen behind metal. Put --back metal after the other back layers.")
    return tuple(each for each in back if isinstance(each, LayerSource)), "metal" in back


LENGTH = Parsed("LEN", quantities.parse_length)
FREQUENCY = Parsed("FREQ", quantities.parse_frequency)
TIME = Parsed("TIME", quantities.parse_time)
ANGLE = Parsed("ANGLE", quantities.parse_angle)
DATE = Parsed("DATE", quantities.parse_date)
NUMBER = Parsed("X", quantities.parse_number)
FIXTURE = Parsed("FIXTURE", quantities.parse_fixture)
LAYER = Parsed("LEN:SOURCE", parse_layer)
WAIST = Parsed("LEN[,LEN]|none", quantities.parse_waist)
GATE = Parsed("SPAN", _parse_gate)
FIT = Parsed("LIST", _parse_unknowns)
# The readers and writers say what is wrong with a path, in the same words for the window and the terminal.
FILE = Parsed("FILE", Path)


def group(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several options as one decorator, in the order given."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def one_of(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


thickness_option = click.option(
    "--thickness", type=LENGTH, help="Of the layer under test: 0.79mm, 790um, 31mil."
)
layer_options = group(
    thickness_option,
    click.option(
        "--front",
        type=LAYER,
        multiple=True,
        help="A layer before it: the thickness, a colon, and a file of that layer alone or its ε, as in "
        "0.97mm:2.85-0.025j. Repeat it in order from port 1 to port 2.",
    ),
    click.option(
        "--back",
        type=Parsed("LEN:SOURCE|metal", _parse_back),
        multiple=True,
        help="A layer behind it, likewise. Or give metal for a mirror behind the last layer.",
    ),
)
eps_option = click.option(
    "--eps",
    type=Parsed("EPS", quantities.parse_permittivity),
    help="The ε of the layer under test, where that is known and its thickness is wanted.",
)
slant_options = group(
    click.option("--angle", type=ANGLE, help="Between the beam and the sample's normal, such as 45deg."),
    click.option(
        "--polarisation",
        type=one_of("te", "tm"),
        help="With te, the electric field lies along the sample's axis of turning; with tm, across it.",
    ),
)
dispersion_option = click.option(
    "--dispersion",
    type=one_of(*DISPERSION_MODELS),
    help="Also fit this model to the curves. auto takes the one with the fewest terms that fits.",
)

fixture_option = click.option(
    "--fixture",
    type=FIXTURE,
    help="What holds the sample: free-space (the default), coax, WR90 and the like, or waveguide:22.86mm.",
)
geometry_options = group(
    fixture_option,
    click.option(
        "--planes",
        type=one_of("bench", "faces", "metal"),
        help="The reference planes: both on the front face (bench, the default in free space), one on "
        "each face, or on the metal behind the stack.",
    ),
    click.option("--offset", type=LENGTH, help="Air between plane 1 and the front face."),
    click.option("--back-offset", type=LENGTH, help="With faces: air between the back face and plane 2."),
)

method_option = click.option(
    "--method",
    type=one_of(*METHODS),
    help="ε and μ (nrw, the default); μ = 1 (the default on metal); μ = 1 from S21 alone; or a thin "
    "conducting film.",
)
fit_option = click.option(
    "--fit",
    type=FIT,
    help="Find any of gaps,offset,thickness,neighbours from the data. neighbours: the thickness "
    "of each layer whose ε is typed.",
)
branch_options = group(
    click.option("--eps-estimate", type=NUMBER, help="A rough ε′, which then chooses the branch."),
    click.option("--branch", type=int, metavar="N", help="Whole turns of phase at the lowest frequency."),
)
band_options = group(
    click.option("--from", "lowest", type=FREQUENCY, help="Fit only the band above this. See also --at."),
    click.option("--to", "highest", type=FREQUENCY, help="Fit only the band below this."),
)
gate_option = click.option("--gate", type=GATE, help="A time gate: auto, a span such as 2ns, or 2ns@0.1ns.")
waist_option = click.option(
    "--waist",
    type=WAIST,
    help="The beam's radius at the sample, where its field is down to 1/e. With two: at the first and the "
    "last frequency. none: an ideal bench, with no beam, tilt or drift.",
)

_DEFAULT = Tolerances()
tolerance_options = group(
    click.option(
        "--u-thickness",
        type=LENGTH,
        help=f"Standard uncertainty of each thickness [{_DEFAULT.thickness * 1e6:g}um].",
    ),
    click.option(
        "--u-placement", type=LENGTH, help=f"Of where each capture stood [{_DEFAULT.placement * 1e6:g}um]."
    ),
    click.option("--u-gap", type=LENGTH, help=f"Of each gap that is not fitted [{_DEFAULT.gap * 1e6:g}um]."),
    click.option("--u-noise", type=NUMBER, help="Rms noise of an S-parameter [from the data]."),
    click.option(
        "--u-ripple", type=NUMBER, help=f"Rms of the echoes that calibration leaves [{_DEFAULT.ripple:g}]."
    ),
    click.option("--u-magnitude", type=NUMBER, help=f"Of a capture's level [{_DEFAULT.magnitude:.1%}]."),
    click.option(
        "--u-phase",
        type=ANGLE,
        help=f"Of a capture's phase [{_DEFAULT.phase / quantities.parse_angle('1deg'):g}deg].",
    ),
    click.option(
        "--u-known-eps", type=NUMBER, help=f"Of the ε′ typed for a layer [{_DEFAULT.known_eps:.0%}]."
    ),
    click.option(
        "--u-known-loss", type=NUMBER, help=f"Of the tan δ typed for a layer [{_DEFAULT.known_loss:g}]."
    ),
    click.option("--u-waist", type=NUMBER, help=f"Of a stated waist, relative [{_DEFAULT.waist:.0%}]."),
    click.option(
        "--u-tilt",
        type=ANGLE,
        help=f"Of each thing in the holder, about each axis [{math.degrees(_DEFAULT.tilt):g}deg].",
    ),
    click.option(
        "--u-cable-level",
        type=NUMBER,
        help=f"Of each cable's drift, where no empty holder shows it [{_DEFAULT.cable_level:.1%}].",
    ),
    click.option(
        "--u-cable-phase",
        type=ANGLE,
        help=f"The same in phase, at the centre of the band [{math.degrees(_DEFAULT.cable_phase):g}deg].",
    ),
)

label_options = group(
    click.option("--sample", metavar="NAME", help="The sample's name, for the results."),
    click.option("--operator", metavar="NAME", default="", help="Who measured it."),
)

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the summary as JSON, and nothing else."
)
output_options = group(
    click.option(
        "-o",
        "--output",
        "outputs",
        type=FILE,
        multiple=True,
        help="Write the result: .csv, .xlsx, .json, .s2p, .html, .png, .svg, .tab (HFSS) or .mtd (CST). "
        "Repeatable. With several inputs, {name} in it stands for each one's name.",
    ),
    json_option,
)


def pop_tolerances(options: dict[str, Any]) -> Tolerances:
    """Take the values of `tolerance_options` out of a command's keyword arguments."""
    given = {each.name: options.pop(f"u_{each.name}") for each in fields(Tolerances)}
    return Tolerances(**{name: value for name, value in given.items() if value is not None})

"""`slabscope extract`: saved S-parameters to ε and μ."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.batch import Batch
from app.cli.criteria import criteria_options, pop_criteria
from app.cli.options import FILE, LENGTH, Parsed, group, one_of
from app.extraction import Choices, Extraction, Hints, Standards
from app.files.hints import DATA_FORMATS, UNIT_NAMES, parse_columns, parse_ports
from app.files.layers import parse_layer

_SWITCH_TERMS = "--switch-terms"
_COLUMNS = Parsed("LIST", parse_columns)

_calibration_options = group(
    click.option(
        "--calibration",
        type=one_of("trl", "thru-plate", "grl"),
        help="Give grl for gated reflect line, from --thru and --reflect of a bench that is calibrated at "
        "its cable ends [trl with --line, else thru-plate].",
    ),
    click.option("--thru", type=FILE, help="To calibrate raw files: the empty holder."),
    click.option("--reflect", type=FILE, help="The metal plate."),
    click.option(
        "--line",
        "lines",
        type=FILE,
        multiple=True,
        help="The empty holder with the antenna moved back. Repeatable. With none: thru and plate alone.",
    ),
    click.option("--line-length", "line_lengths", type=LENGTH, multiple=True, help="One for each --line."),
    click.option("--plate-thickness", type=LENGTH, help="Unless the antenna was moved back for the plate."),
    click.option(
        _SWITCH_TERMS,
        type=FILE,
        nargs=2,
        metavar="FWD [REV]",
        help="Forward (a2/b2) and reverse (a1/b1), or one file with both. Put it after FILE.",
    ),
    click.option("--switch-columns", type=_COLUMNS, help="Where they stand in that one file, as in S21,S12."),
)

_reading_options = group(
    click.option(
        "--ports",
        type=Parsed("A[,B]", parse_ports),
        help="The ports to take from a larger file. On metal, one.",
    ),
    click.option(
        "--frequency-unit",
        type=one_of(*UNIT_NAMES.values()),
        metavar="UNIT",
        help="Hz, kHz, MHz, GHz or THz, for a file that gives none or a plainly wrong one.",
    ),
    click.option(
        "--data-format",
        type=one_of(*DATA_FORMATS),
        help="Likewise: real and imaginary, magnitude and angle, or dB and angle.",
    ),
    click.option("--columns", type=_COLUMNS, help="The parameters of a table with no names, as in S11,S21."),
)


class _Extract(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """click has no option with one value or two, so a lone file of switch terms is given to it twice."""
        filled = []
        for place, argument in enumerate(args):
            filled.append(argument)
            joined = argument.startswith(f"{_SWITCH_TERMS}=")
            is_first = joined or (place > 0 and args[place - 1] == _SWITCH_TERMS)
            if is_first and [*args, "-"][place + 1].startswith("-"):
                filled.append(argument.partition("=")[2] if joined else argument)
        return super().parse_args(ctx, filled)


@click.command("extract", cls=_Extract, short_help="Saved S-parameters to ε and μ.")
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@options.layer_options
@click.option(
    "--also",
    type=Parsed("LEN:FILE", parse_layer),
    multiple=True,
    help="The same material in another thickness, or with or without the metal. Repeatable.",
)
@options.geometry_options
@options.slant_options
@options.method_option
@options.dispersion_option
@options.eps_option
@options.fit_option
@options.branch_options
@criteria_options
@options.band_options
@options.gate_option
@options.waist_option
@click.option(
    "--empty",
    "empties",
    type=FILE,
    multiple=True,
    help="The empty holder, swept just before or after the samples, to take the drift out. Repeatable.",
)
@click.option(
    "--repeat",
    "repeats",
    type=FILE,
    multiple=True,
    help="Another sweep of the same sample, to average. Its scatter enters the uncertainty. Repeatable.",
)
@options.tolerance_options
@_calibration_options
@_reading_options
@options.label_options
@options.output_options
def command(files: tuple[Path, ...], outputs: tuple[Path, ...], as_json: bool, **given: Any) -> int:
    """ε and μ of one layer, from the saved S-parameters of the whole stack.

    FILE may be Touchstone, CITI, MDIF, an analyser's CSV or .dat, METAS text or the text of Keysight's
    materials software. The thickness, offsets, fixture and planes that it states are the defaults. Several
    files give one table.

    \b
      slabscope extract sheet.s2p --thickness 2mm -o sheet.csv
      slabscope extract stack.s2p --thickness 0.79mm --fit gaps,offset
          --front 0.97mm:front.s2p --back 3.08mm:2.77-0.02j
      slabscope extract sheet.s1p --thickness 2mm --back metal --planes metal
    """
    if given["sample"] and len(files) > 1:
        raise click.UsageError("--sample names one sample, but there are several files. Leave it out.")
    if given["repeats"] and len(files) > 1:
        raise click.UsageError("--repeat belongs to one sample, but there are several files. Name only one.")
    criteria, choices = pop_criteria(given), _choices(given)
    batch = Batch(files, outputs, choices.paths, criteria)
    return batch.run(Extraction(choices).record, as_json=as_json)


def _choices(given: dict[str, Any]) -> Choices:
    tolerances, band = options.pop_tolerances(given), (given.pop("lowest"), given.pop("highest"))
    hints, named = Hints(**_pop_fields(given, Hints)), _pop_fields(given, Standards)
    if named and not named.keys() >= {"thru", "reflect"}:
        raise click.UsageError("A calibration needs both --thru and --reflect.")
    standards = Standards(**named) if named else None
    given["fit"] = given["fit"] or ()
    given["back"], given["metal"] = options.split_metal(given["back"])
    return Choices(tolerances=tolerances, band=band, hints=hints, standards=standards, **given)


def _pop_fields(given: dict[str, Any], kind: type[Hints | Standards]) -> dict[str, Any]:
    values = {each.name: given.pop(each.name) for each in fields(kind)}
    return {name: value for name, value in values.items() if value not in (None, ())}

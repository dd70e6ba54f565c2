"""`slabscope tds`: a terahertz spectrometer's traces to ε, μ, the refractive index and the absorption."""

import math
import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.batch import Batch
from app.cli.criteria import criteria_options, pop_criteria
from app.cli.options import ANGLE, FILE, LAYER, LENGTH, NUMBER, TIME, group, one_of
from app.terahertz import (
    REFERENCES,
    TIME_UNITS,
    TOLERANCES,
    TraceChoices,
    measurements_in,
    record_from_traces,
)
from app.terahertz.sources import split_source
from nrw import InputError
from nrw.pulses.sweep import USUAL_DRIFT
from nrw.values.settings import METHODS

_trace_options = group(
    click.option(
        "--reference",
        type=FILE,
        multiple=True,
        help="The reference's file, or its name in the sample's dotTHz measurement. Repeat it with "
        "references from before and after the sample, to measure the drift in timing.",
    ),
    click.option(
        "--reference-is",
        type=one_of(*REFERENCES),
        help="What it shows: the empty beam (the default), the front and back layers laid together, or those "
        "with air in place of the layer under test.",
    ),
    click.option("--reflection", type=FILE, help="The sample's reflection, at normal incidence."),
    click.option("--mirror", type=FILE, help="The reflection of a mirror in its place."),
    click.option("--offset", type=LENGTH, help="From the mirror's face to the sample's [fitted]."),
    click.option("--measurement", metavar="NAME", help="One measurement of a dotTHz file [all of them]."),
    click.option(
        "--time-unit",
        type=one_of(*TIME_UNITS),
        help="For a file that gives none or a plainly wrong one. mm and um are the delay stage's travel.",
    ),
)

_layer_options = group(
    click.option("--thickness", type=LENGTH, help="Of the layer under test [as a dotTHz file states it]."),
    click.option(
        "--front",
        type=LAYER,
        multiple=True,
        help="A layer before it: the thickness, a colon, and a trace of that layer alone or its ε, as in "
        "1mm:3.8-0.01j; or 1mm:same for the material under test. Repeat it in order from the emitter.",
    ),
    click.option("--back", type=LAYER, multiple=True, help="A layer behind it, likewise."),
    click.option(
        "--windows",
        type=LENGTH,
        help="The thickness of each window of a cell. The reference is then the empty cell, which with "
        "--layer-reference gives the windows' ε and the spacer's thickness.",
    ),
    click.option("--layer-reference", type=FILE, help="The empty beam for their traces [the reference]."),
    click.option(
        "--method",
        type=one_of(*METHODS),
        help="ε and μ (nrw, the default with a reflection); μ = 1; μ = 1 from transmission alone (the "
        "default without); or a thin conducting film.",
    ),
)

_tolerance_options = group(
    *(
        click.option(f"--u-{name}", type=kind, help=text)
        for name, kind, text in (
            (
                "thickness",
                LENGTH,
                f"Standard uncertainty of each thickness [{TOLERANCES.thickness * 1e6:g}um].",
            ),
            ("placement", LENGTH, f"Of an offset that is not fitted [{TOLERANCES.placement * 1e6:g}um]."),
            ("gap", LENGTH, f"Of each gap that is not fitted [{TOLERANCES.gap * 1e6:g}um]."),
            ("noise", NUMBER, "Rms noise of the ratio of the spectra [from the traces]."),
            ("ripple", NUMBER, f"Rms of the stray echoes in it [{TOLERANCES.ripple:g}]."),
            ("magnitude", NUMBER, f"Of its level, from drift [{TOLERANCES.magnitude:.0%}]."),
            ("phase", ANGLE, f"Of its phase [{math.degrees(TOLERANCES.phase):g}deg]."),
            ("known-eps", NUMBER, f"Of the ε′ typed for a layer [{TOLERANCES.known_eps:.0%}]."),
            ("known-loss", NUMBER, f"Of the tan δ typed for a layer [{TOLERANCES.known_loss:g}]."),
            (
                "delay",
                TIME,
                f"Of the timing between traces [from the references, or {USUAL_DRIFT * 1e15:g}fs].",
            ),
        )
    ),
    click.option("--u-substrate", type=LENGTH, help="Of how the bare substrate's thickness differs [1um]."),
)


@click.command("tds", short_help="Terahertz time-domain traces to ε, n and absorption.")
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@_trace_options
@_layer_options
@options.fit_option
@options.dispersion_option
@options.branch_options
@criteria_options
@options.band_options
@_tolerance_options
@options.label_options
@options.output_options
def command(files: tuple[Path, ...], outputs: tuple[Path, ...], as_json: bool, **given: Any) -> int:
    """ε, the refractive index and the absorption of one layer, from a terahertz pulse sent through it.

    FILE is text with a column of time and one of signal, or a dotTHz file, which may bring its own reference
    and thickness. FILE#NAME picks a measurement, a dataset or a column. Several files or measurements give
    one table.

    \b
      slabscope tds sample.txt --reference air.txt --thickness 1mm -o sample.csv
      slabscope tds plates.thz --from 0.3THz --to 1THz -o table.xlsx
    """
    criteria = pop_criteria(given)
    choices = _choices(given)
    sources = _sources(files, choices.measurement)
    if len(sources) > 1 and (choices.sample or choices.reflection):
        option = "--sample" if choices.sample else "--reflection"
        raise click.UsageError(f"{option} is for one sample, but there are {len(sources)}. Choose one.")
    batch = Batch(
        list(sources), outputs, [*choices.paths, *(split_source(file)[0] for file in files)], criteria
    )
    return batch.run(lambda label: record_from_traces(sources[label], choices), as_json=as_json)


def _choices(given: dict[str, Any]) -> TraceChoices:
    given["reference"], *more = given["reference"] or (None,)
    given["more_references"] = tuple(more)
    given["reference_is"] = given["reference_is"] or ("air" if given["windows"] is None else "cell")
    stated = {each.name: given.pop(f"u_{each.name}", None) for each in fields(TOLERANCES)}
    tolerances = replace(TOLERANCES, **{name: value for name, value in stated.items() if value is not None})
    if (mismatch := given.pop("u_substrate")) is not None:
        if given["reference_is"] != "substrate" or mismatch < 0:
            raise click.UsageError("--u-substrate takes zero or more, and needs --reference-is substrate.")
        for side in ("front", "back"):
            given[side] = tuple(replace(each, u_thickness=mismatch) for each in given[side])
    return TraceChoices(tolerances=tolerances, band=(given.pop("lowest"), given.pop("highest")), **given)


def _sources(files: tuple[Path, ...], measurement: str | None) -> dict[Path, Path]:
    """Each measurement to be analysed, under a label whose stem is fit to name its outputs."""
    sources = {}
    for file in files:
        path, part = split_source(file)
        names = [part] if part else [] if measurement else _several_names(path)
        for name in names:
            label = path / (re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name) + path.suffix)
            while label in sources:
                label = label.with_stem(f"{label.stem}_")
            sources[label] = Path(f"{path}#{name}")
        if not names:
            sources[path] = path
    return sources


def _several_names(path: Path) -> list[str]:
    try:
        names = [each.name for each in measurements_in(path)]
    except InputError:
        return []  # It is refused in its turn, and the other files go on.
    return names if len(names) > 1 else []

"""`slabscope measure`: the guided steps in a terminal."""

import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from app.cli import options
from app.cli.analyser_options import ADDRESS, model_option, sweep_options
from app.cli.dialogue import guide
from app.cli.options import LENGTH, Parsed, group, one_of
from app.cli.terminal import closing, conclude, how_to_resume, out_option, say
from app.files.layers import parse_layer
from app.quantities import parse_length, plain_characters
from app.session.library import read_library
from app.session.plan import SIDES, Analysis, CalibrationPlan, LayerPlan, Plan, Side, SweepPlan
from app.session.preferences import new_session_folder, remember_session
from app.workflow.bands import band_named
from app.workflow.layers import from_file, from_library
from app.workflow.workflow import Workflow
from nrw import InputError

_NOT_OF_THE_PLAN = {"resource", "model", "resume", "keep_layers", "as_json"}


def _parse_layer(text: str) -> LayerPlan:
    """`LEN`, `LEN:FILE`, `LEN:EPS` or `FILE`, each with an optional `NAME=` before it; or `library:NAME`."""
    if text.lower().startswith("library:"):
        return _library_layer(text.partition(":")[2].strip())
    named = re.fullmatch(r"([^=:/\\]+)=(.+)", text)
    name, source = (named[1].strip(), named[2]) if named else ("", text)
    if re.fullmatch(r"\s*[-+]?[0-9.,]+(e[-+]?[0-9]+)?\s*[^\s:.\\/]*\s*", plain_characters(source)):
        return LayerPlan(name, parse_length(source))
    layer = parse_layer(source)
    if layer.path is None and layer.thickness is not None:
        return LayerPlan(name, layer.thickness, source="known", eps=layer.eps, mu=layer.mu)
    return from_file(layer.path or Path(source), name, layer.thickness)


def _library_layer(name: str) -> LayerPlan:
    library = read_library()
    for layer in reversed(library.layers):
        if layer.name.casefold() == name.casefold():
            return from_library(layer)
    held = (
        f"It holds: {', '.join(each.name for each in library.layers)}." if library.layers else "It is empty."
    )
    raise InputError(" ".join((f"The library has no layer named '{name}'.", held, *library.damaged)))


_LAYER = Parsed("LAYER", _parse_layer)
_stack_options = group(
    options.thickness_option,
    click.option(
        "--front",
        type=_LAYER,
        multiple=True,
        help="A layer before it, in order from port 1: PVC=0.97mm to measure it now, 0.97mm:FILE, "
        "0.97mm:2.85-0.025j, or library:NAME. Repeatable.",
    ),
    click.option("--back", type=_LAYER, multiple=True, help="A layer behind it, likewise."),
    click.option(
        "--whole",
        type=one_of(*SIDES),
        multiple=True,
        help="Capture that side's sheets together, not one by one.",
    ),
    click.option(
        "--band", type=Parsed("NAME", band_named), help="In place of --start and --stop: K, E, W, WR3.4…"
    ),
)
_calibration_options = group(
    click.option(
        "--calibration",
        type=one_of("trl", "thru-plate", "grl", "analyser"),
        default="trl",
        help="TRL (the default); thru and plate, for antennas that cannot move; gated reflect line, for the "
        "same with the analyser calibrated at its cable ends; or the analyser's own.",
    ),
    click.option("--plate-thickness", type=LENGTH, help="With it, the antenna need not move for the plate."),
    click.option(
        "--line-length", "line_lengths", type=LENGTH, multiple=True, help="Repeatable [chosen for the band]."
    ),
    options.waist_option,
    click.option(
        "--beam-distance",
        type=LENGTH,
        help="How far back the antenna or the plate goes to measure the beam [chosen for the band].",
    ),
)


@click.command(short_help="The guided steps in a terminal.")
@click.argument("resource", type=ADDRESS)
@_stack_options
@sweep_options
@model_option
@_calibration_options
@options.geometry_options
@options.method_option
@click.option("--fit", type=options.FIT, help="Any of gaps,offset,thickness, or none [gaps,offset].")
@options.branch_options
@options.band_options
@options.gate_option
@options.tolerance_options
@options.label_options
@click.option(
    "--keep-layers", is_flag=True, help="Add the front and back layers measured now to the library."
)
@out_option
@click.option("--resume", type=Path, metavar="DIR", help="Go on with this session, as it was planned.")
@options.json_option
def command(
    resource: str, model: str | None, resume: Path | None, keep_layers: bool, as_json: bool, **given: Any
) -> None:
    """Calibrate and measure step by step, at the analyser RESOURCE.

    Each step says what to put in the holder, and Enter captures it. Every capture is on disk before the next
    step, so a measurement that was broken off goes on with --resume.
    """
    if resume:
        _refuse_plan_options()
        workflow = Workflow.open(resume)
    else:
        out, plan = given.pop("out"), _plan(given)
        workflow = Workflow.create(out or new_session_folder(plan.sample.name), plan)
    with closing(workflow):
        workflow.connect(resource, model or workflow.session.model)
        try:
            guide(workflow)
        except (KeyboardInterrupt, click.Abort):
            say(how_to_resume(workflow))
            raise
        finally:
            if workflow.session.captures:
                remember_session(workflow.snapshot.folder, workflow.snapshot.plan, resource, model)
        for step in workflow.snapshot.steps if keep_layers else ():
            if step.kind in SIDES:
                workflow.add_to_library(step.key)
        conclude(workflow, as_json=as_json)


def _refuse_plan_options() -> None:
    context = click.get_current_context()
    for option in context.command.params:
        typed = context.get_parameter_source(option.name or "") == ParameterSource.COMMANDLINE
        if typed and option.name not in _NOT_OF_THE_PLAN:
            raise InputError(
                f"A resumed session has its plan and its folder, so leave out {option.opts[0]}. "
                "'slabscope report' can change a thickness or the method afterwards."
            )


def _plan(given: dict[str, Any]) -> Plan:
    if given["thickness"] is None:
        raise InputError("Give the thickness of the layer under test, as in --thickness 0.79mm.")
    return Plan(
        sample=LayerPlan(given["sample"] or "Sample", given["thickness"]),
        front=_named(given["front"], "front"),
        back=_named(given["back"], "back"),
        whole=given["whole"],
        sweep=_sweep(given),
        calibration=_calibration(given),
        analysis=_analysis(given),
        operator=given["operator"],
    )


def _named(layers: tuple[LayerPlan, ...], side: Side) -> tuple[LayerPlan, ...]:
    return tuple(
        replace(layer, name=layer.name or f"{side} layer {number if len(layers) > 1 else ''}".strip())
        for number, layer in enumerate(layers, 1)
    )


def _sweep(given: dict[str, Any]) -> SweepPlan:
    sweep = SweepPlan(**{each.name: given[each.name] for each in fields(SweepPlan)})
    if band := given["band"]:
        return replace(sweep, start=sweep.start or band.start, stop=sweep.stop or band.stop)
    return sweep


def _calibration(given: dict[str, Any]) -> CalibrationPlan:
    kind, plate = given["calibration"], given["plate_thickness"]
    if given["line_lengths"] and kind != "trl":
        raise InputError("Only TRL has a line. Leave out --line-length, or use --calibration trl.")
    if given["planes"] == "faces" and kind != "analyser":
        raise InputError(
            "This calibration gives both ports one plane. Leave out --planes, or use --calibration analyser."
        )
    if plate is None and kind in ("thru-plate", "grl"):
        raise InputError(
            "Antennas that cannot move need the plate's thickness, as in --plate-thickness 6.35mm."
        )
    return CalibrationPlan(
        kind=kind,
        plate_thickness=plate or 0.0,
        antenna_moves_for_plate=not plate,
        line_lengths=given["line_lengths"],
        beam_distance=given["beam_distance"],
    )


def _analysis(given: dict[str, Any]) -> Analysis:
    names = ("method", "fit", "gate", "branch", "eps_estimate", "fixture", "planes", "offset", "back_offset")
    return Analysis(
        band=(given["lowest"], given["highest"]),
        tolerances=options.pop_tolerances(given),
        waist=given["waist"],
        **{name: given[name] for name in names if given[name] is not None},
    )

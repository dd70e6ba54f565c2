"""`slabscope measure`: the guided steps in a terminal."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from app.cli import options
from app.cli.analyser_options import ADDRESS, model_option, sweep_options, wiring_options
from app.cli.criteria import criteria_options
from app.cli.dialogue import guide
from app.cli.jobs import JOB_DETAILS, job_options, pop_details
from app.cli.kept import bench_named, plan_with
from app.cli.options import LENGTH, Parsed, group, one_of
from app.cli.planning import parse_back, parse_planned_layer, parse_specimen
from app.cli.repeats import planned, repeat_option
from app.cli.terminal import closing, conclude, how_to_resume, out_option, say
from app.practice.kept import start_on_bench
from app.session.plan import SIDES
from app.session.preferences import new_session_folder, remember_session
from app.session.records import WATCHED, Sample
from app.workflow.bands import band_named
from app.workflow.repeat_steps import with_repeats
from app.workflow.workflow import Workflow
from nrw import InputError

_NOT_OF_THE_PLAN = {"resource", "watch", "model", "resume", "keep_layers", "as_json"}


_stack_options = group(
    options.thickness_option,
    click.option(
        "--front",
        type=Parsed("LAYER", parse_planned_layer),
        multiple=True,
        help="A layer before it, in order from port 1: PVC=0.97mm to measure it now, 0.97mm:FILE, "
        "0.97mm:2.85-0.025j, or library:NAME. Repeatable.",
    ),
    click.option(
        "--back",
        type=Parsed("LAYER|metal", parse_back),
        multiple=True,
        help="A layer behind it, likewise. Or metal: the plate behind the last layer.",
    ),
    click.option(
        "--also",
        type=Parsed("LEN", parse_specimen),
        multiple=True,
        help="Measure the same material in this thickness too. Add :metal or :no-metal where that differs "
        "from the sample; either word alone means the same piece. Repeatable.",
    ),
    repeat_option,
    options.eps_option,
    options.slant_options,
    click.option(
        "--whole",
        type=one_of(*SIDES),
        multiple=True,
        help="Capture that side's sheets together, not one by one.",
    ),
    click.option(
        "--band",
        type=Parsed("NAME", band_named),
        help="A band such as K, E, W or WR3.4, in place of --start and --stop.",
    ),
)
_calibration_options = group(
    click.option(
        "--calibration",
        type=one_of("trl", "thru-plate", "grl", "analyser"),
        help="TRL (the default); thru and plate, for fixed antennas, one antenna or one path; gated "
        "reflect line, for fixed antennas with the analyser calibrated at its cable ends; or the "
        "analyser's own.",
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
@click.argument("resource", type=ADDRESS, required=False)
@click.option(
    "--watch",
    type=Path,
    metavar="DIR",
    help="In place of RESOURCE: take each capture from a file that you save in this folder.",
)
@click.option("--bench", metavar="NAME", help="Go on with this saved bench, after its daily check.")
@click.option("--recipe", metavar="NAME", help="Take the stack, method, frequencies and limits from it.")
@_stack_options
@sweep_options
@model_option
@wiring_options
@_calibration_options
@options.geometry_options
@options.method_option
@options.dispersion_option
@click.option(
    "--fit",
    type=options.FIT,
    help="Any of gaps,offset,thickness,neighbours, or none [gaps,offset; for a coat, no gaps].",
)
@options.branch_options
@criteria_options
@options.band_options
@options.gate_option
@options.tolerance_options
@options.label_options
@job_options
@click.option(
    "--keep-layers", is_flag=True, help="Add the front and back layers measured now to the library."
)
@out_option
@click.option("--resume", type=Path, metavar="DIR", help="Go on with this session, as it was planned.")
@options.json_option
def command(
    resource: str | None,
    watch: Path | None,
    model: str | None,
    resume: Path | None,
    bench: str | None,
    recipe: str | None,
    keep_layers: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Calibrate and measure step by step, at the analyser RESOURCE.

    Each step says what to put in the holder, and Enter captures it. Every capture is on disk before the next
    step, so a measurement that was broken off goes on with --resume.
    """
    details = pop_details(given)
    if resume:
        _refuse_plan_options()
    kept = bench_named(bench) if bench else None
    if kept and resource is None and watch is None:
        address, model = kept.address, model or kept.model
    else:
        address, model = _source(resource, watch, model, given)
    if resume:
        workflow = Workflow.open(resume)
    else:
        out, repeats = given.pop("out"), planned(given.pop("repeats"))
        plan, recipe = plan_with(kept, recipe, given)
        with_repeats(Sample(plan), repeats)  # Refused now, before there is a folder.
        folder = out or new_session_folder(plan.sample.name)
        workflow = start_on_bench(folder, kept, plan, recipe) if kept else Workflow.create(folder, plan)
        workflow.set_repeats(repeats)
    with closing(workflow):
        workflow.set_job(replace(workflow.session.sample.job, **details))
        earlier = workflow.session.model
        workflow.connect(address, model or (None if earlier == WATCHED else earlier))
        try:
            guide(workflow)
        except (KeyboardInterrupt, click.Abort):
            say(how_to_resume(workflow))
            raise
        finally:
            if workflow.session.captures:
                remember_session(workflow.snapshot.folder, workflow.snapshot.plan, address, model)
        for step in workflow.snapshot.steps if keep_layers else ():
            if step.kind in SIDES:
                workflow.add_to_library(step.key)
        conclude(workflow, as_json=as_json)


def _refuse_plan_options() -> None:
    context = click.get_current_context()
    for option in context.command.params:
        typed = context.get_parameter_source(option.name or "") == ParameterSource.COMMANDLINE
        if typed and option.name not in (*_NOT_OF_THE_PLAN, *JOB_DETAILS):
            raise InputError(
                f"A resumed session has its plan and its folder, so leave out {option.opts[0]}. "
                "'slabscope report' can change a thickness or the method afterwards."
            )


def _source(
    resource: str | None, watch: Path | None, model: str | None, given: dict[str, Any]
) -> tuple[str, str | None]:
    if watch is None:
        if resource is None:
            raise click.UsageError(
                "Give the analyser's RESOURCE, or --watch and the folder that it saves into."
            )
        return resource, model
    live_only = {"RESOURCE": resource, "--model": model}
    live_only |= {
        f"--{name.replace('_', '-')}": given[name]
        for name in ("channel", "if_bandwidth", "averages", "power")
    }
    for name, value in live_only.items():
        if value is not None:
            raise InputError(f"With --watch, slabscope does not talk to the analyser. Leave out {name}.")
    if not watch.is_dir():
        raise InputError(f"{watch} is not a folder. Give the folder into which the analyser saves.")
    return str(watch.absolute()), WATCHED

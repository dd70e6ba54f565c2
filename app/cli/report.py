"""`slabscope report`: a session's result and report, computed again from its raw captures."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.criteria import criteria_options, judged, pop_criteria
from app.cli.printing import show, warn
from app.cli.repeats import leave_out_option
from app.cli.summary import print_summary
from app.errors import StorageError
from app.exports import Record
from app.formats import check_target, export
from app.quantities import parse_waist
from app.session.folder import REPORT_FILE, SESSION, open_store, read_session, stored_files
from app.session.held import held_open
from app.session.records import Session
from app.session.store import Store
from app.session.superseded import SUPERSEDED_FOLDER
from app.workflow.evaluation import Evaluation, Evaluator
from app.workflow.guide import Guide
from app.workflow.outputs import headline_of, outdated_files, record_of, write_outputs
from nrw import InputError
from nrw.values.phrases import phrase, sentences
from nrw.values.settings import DISPERSION_MODELS, METHODS


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--number", type=click.IntRange(min=1), metavar="N", help="Which sample of a series, from 1.")
@click.option("--thickness", type=options.LENGTH, help="Correct the thickness of the layer under test.")
@click.option("--method", type=options.one_of(*METHODS), help="Use another method.")
@options.fit_option
@options.gate_option
@click.option(
    "--waist",
    type=options.Parsed("LEN[,LEN]|none|auto", lambda text: text if text == "auto" else parse_waist(text)),
    help="The beam's waist; none for an ideal bench; or auto, to go back to the one that was measured.",
)
@options.branch_options
@click.option(
    "--dispersion", type=options.one_of(*DISPERSION_MODELS, "none"), help="Also fit this model, or none."
)
@leave_out_option
@criteria_options
@options.output_options
def command(folder: Path, outputs: tuple[Path, ...], as_json: bool, **changes: Any) -> None:
    """Make a session's result and report again.

    All is computed from the raw captures in DIR, and needs no analyser. Changes are saved with the session.
    With -o, only those files are written, and the session is left as it is.
    """
    folder = folder.parent if folder.name == SESSION.file else folder
    if outputs:
        session, damage = read_session(folder)
        _, record = _computed(
            _changed(session, **changes), folder, damage, new_markers=bool(changes["markers"])
        )
        own = stored_files(folder)
        for path in outputs:
            check_target(path, inputs=own)
        for path in outputs:
            export(record, path, inputs=own)
        print_summary(record, as_json=as_json)
        return
    store = open_store(folder)
    try:
        saved, damage = store.read()
        session = _changed(saved, **changes)
        try:
            evaluations, record = _computed(session, folder, damage, new_markers=bool(changes["markers"]))
        except InputError as error:
            raise InputError(f"{error} {_outdated_set_aside(store, saved)}".rstrip()) from error
        if session != saved:
            store.write(session)
        if held := write_outputs(store, session, evaluations):
            raise StorageError(held_open(held))
    finally:
        store.unlock()
    print_summary(record, as_json=as_json)
    show(err=as_json)
    show(phrase("The report is {path}", path=store.folder / REPORT_FILE), err=as_json)


def _changed(session: Session, number: int | None, thickness: float | None, **analysis: Any) -> Session:
    guide, asked = Guide(session), {name: analysis.pop(name) for name in ("markers", "limits")}
    left_out = analysis.pop("leave_out")
    finished = [index for index, sample in enumerate(session.samples) if "stack" in session.taken(sample)]
    given = {name: value for name, value in analysis.items() if value is not None}
    if number is not None:
        guide = guide.with_sample_selected(number - 1)
    elif (
        (given or any(asked.values()) or thickness is not None or left_out is not None)
        and finished
        and session.current not in finished
    ):
        guide = guide.with_sample_selected(finished[-1])
    if left_out is not None:
        guide = guide.with_left_out(left_out)
    if given.keys() & {"branch", "eps_estimate"}:  # Either one takes over from the other.
        given = {"branch": None, "eps_estimate": None} | given
    if given.get("waist") == "auto":
        given["waist"] = None
    if given.get("dispersion") == "none":
        given["dispersion"] = None
    plan = replace(guide.plan, criteria=pop_criteria(asked, guide.plan.criteria))
    sample = plan.sample if thickness is None else replace(plan.sample, thickness=thickness)
    return guide.with_plan(replace(plan, sample=sample, analysis=replace(plan.analysis, **given))).session


def _outdated_set_aside(store: Store[Session], saved: Session) -> str:
    """Says what became of the old files. A change that was refused costs none, since it is not saved."""
    evaluations = _evaluations(saved)
    if not outdated_files(store.folder, evaluations):
        return ""
    try:
        write_outputs(store, saved, evaluations, already=evaluations)
    except StorageError as error:
        return str(error)
    return f"The earlier result and report are now in {store.folder / SUPERSEDED_FOLDER}."


def _evaluations(session: Session) -> dict[int, Evaluation]:
    evaluator = Evaluator()
    return {index: evaluator.evaluate(session, index) for index in range(len(session.samples))}


def _computed(
    session: Session, folder: Path, damage: tuple[str, ...], *, new_markers: bool
) -> tuple[dict[int, Evaluation], Record]:
    evaluations = _evaluations(session)
    headline, current = headline_of(session, evaluations), evaluations[session.current]
    record = record_of(session, headline, folder) if headline else None
    missing = f"'{Guide(session).current.title}' is not captured yet. Finish the measurement first."
    if record is None or current.obstacle:
        raise InputError(sentences(*damage, current.obstacle) or f"There is no result: {missing}")
    instead = phrase(
        "{name} has no result yet, so this is that of {other}.",
        name=current.sample.plan.sample.name,
        other=record.sample,
    )
    for message in damage + (() if headline is current else (instead,)):
        warn(message)
    return evaluations, judged(record, record.criteria) if new_markers else record

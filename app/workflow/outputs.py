"""What an evaluated session gives out: the record of a result, its files, and layers for the library."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.errors import StorageError
from app.exports import Empty, Record
from app.formats import export
from app.session.arrangement import new_id, slant_text
from app.session.datafile import DataFile
from app.session.folder import REPORT_FILE, RESULT_FILE
from app.session.held import stand_in, write_or_wait
from app.session.logs import log_path
from app.session.plan import SIDES, LayerPlan, Treatment
from app.session.records import Session
from app.session.store import Store
from app.session.superseded import set_aside
from app.workflow.empties import is_stale
from app.workflow.evaluation import Evaluation
from app.workflow.layers import medians, stated_slant, whole_layer
from app.workflow.repeat_steps import repeat_keys
from app.workflow.standards import Standards
from app.workflow.steps import layer_key
from nrw import InputError
from nrw.calibration import gating
from nrw.calibration.plate import allow_for_beam
from nrw.values.beam import beam_of
from nrw.values.phrases import joined, phrase, sentences
from nrw.values.wording import band_text, length_text

_OUTPUTS = (RESULT_FILE, REPORT_FILE)


def headline_of(session: Session, evaluations: Mapping[int, Evaluation]) -> Evaluation | None:
    """The sample that result.csv is of: the current one or, until that has a result, the last that has."""
    indices = (session.current, *reversed(range(len(session.samples))))
    return next((evaluations[index] for index in indices if evaluations[index].result), None)


def record_of(session: Session, evaluation: Evaluation, folder: Path | None = None) -> Record | None:
    """With the session's `folder`, it has the sample's logs too."""
    result, correction, plan = evaluation.result, evaluation.correction, evaluation.sample.plan
    if result is None or correction is None:
        return None
    stack = evaluation.verdicts["stack"].capture
    conditions = {
        phrase("Analyser"): stack.conditions.analyser,
        phrase("Sweep"): stack.conditions.in_words,
        phrase("Calibration"): _in_words(correction.standards),
    }
    if kept := session.kept_calibration(evaluation.sample):
        conditions[phrase("Saved bench")] = kept.bench
    if session.recipe:
        conditions[phrase("Begun from the recipe")] = session.recipe
    if own := stack.conditions.calibration:
        conditions[phrase("Analyser's calibration")] = own.described
    if stack.saved_as:
        conditions[phrase("Saved file")] = stack.saved_as
    notes = [plan.notes] if plan.notes else []
    if stack.source == "recording":
        notes.append(
            phrase("This is a replay: the captures of an earlier session were served by the simulator.")
        )
    if not (evaluation.checks or plan.one_antenna):
        notes.append(phrase("The calibration was not checked on the empty holder."))
    if any(is_stale(each.capture.taken, each.empties) for each in evaluation.verdicts.values()):
        notes.append(
            phrase(
                "The empty holder was captured too long before or after a layer to show its drift, so the "
                "uncertainty still allows for a usual drift. Capture the empty holder nearer in time."
            )
        )
    return Record(
        result,
        sample=plan.sample.name,
        operator=plan.operator,
        date=stack.taken,
        simulated=session.is_simulated(evaluation.sample),
        conditions=conditions,
        calibration_checks=tuple((each.taken, each.check) for each in evaluation.checks),
        findings=evaluation.findings,
        notes=tuple(notes),
        beam_taken=evaluation.beam.taken if evaluation.beam else None,
        beam_remembered=evaluation.beam is not None and evaluation.beam_capture is None,
        empties=_empties(evaluation),
        criteria=plan.criteria,
        repeats=evaluation.repeats,
        logs=tuple(log_path(folder, each) for each in evaluation.sample.logs) if folder else (),
        job=evaluation.sample.job,
    )


def _empties(evaluation: Evaluation) -> tuple[Empty, ...]:
    used = {check for verdict in evaluation.verdicts.values() for check, _ in verdict.empties}
    of_stack = dict(evaluation.verdicts["stack"].empties)
    return tuple(
        Empty(Path(each.trace.name).name, each.check.drift, of_stack.get(each, 0.0), each.taken)
        for each in evaluation.checks
        if each in used and each.check.drift
    )


def _in_words(standards: Standards) -> str:
    if standards.kind == "analyser":
        return phrase("The analyser's own")
    plate = (
        phrase("plate {length}", length=length_text(standards.plate_thickness))
        if standards.plate_thickness
        else ""
    )
    if standards.captures[0].conditions.wiring.paths == "reflection":
        parts = [phrase("No plate and bare plate, with one antenna")]
    elif standards.kind != "trl":
        parts = [phrase("Gated reflect line") if standards.kind == "grl" else phrase("Thru and plate"), plate]
    else:
        lines = ", ".join(map(length_text, standards.line_lengths))
        parts = [
            "TRL",
            phrase("line {lines}", lines=lines),
            plate or phrase("antenna moved back for the plate"),
        ]
    return joined(
        "; ",
        filter(None, [*parts, phrase("taken {taken:%Y-%m-%d %H:%M}", taken=standards.captures[0].taken)]),
    )


def outdated_files(folder: Path, evaluations: Mapping[int, Evaluation]) -> list[Path]:
    """The files of each sample that has lost its result, and those without a number, which may be its too."""
    lost = [index for index, each in evaluations.items() if not each.result]
    numbered = [_numbered(name, index) for index in lost for name in _OUTPUTS if len(evaluations) > 1]
    found = [folder / name for name in numbered if os.path.lexists(folder / name)]
    if found or len(lost) == len(evaluations):
        found += [folder / name for name in _OUTPUTS if os.path.lexists(folder / name)]
    return found + [waiting for each in found if os.path.lexists(waiting := stand_in(each))]


def write_outputs(
    store: Store[Session],
    session: Session,
    evaluations: Mapping[int, Evaluation],
    already: Mapping[int, Evaluation] | None = None,
) -> tuple[Path, ...]:
    """result.csv and report.html; in a series, also result-N.csv and report-N.html for each sample.

    Returns those that another program holds open. Their new values wait beside them.
    """
    if outdated := outdated_files(store.folder, evaluations):
        set_aside(store, outdated)
    if (headline := headline_of(session, evaluations)) is None:
        return ()
    store.lock()
    failures: list[str] = []
    held: list[Path] = []
    for index, evaluation in evaluations.items():
        for name in _OUTPUTS:
            numbered = store.writable(_numbered(name, index))
            written = (already or {}).get(index) is evaluation and numbered.exists()
            written = written and not stand_in(numbered).exists()
            paths = [] if written or len(evaluations) == 1 else [numbered]
            paths += [store.writable(name)] if evaluation is headline else []
            if not (paths and (record := record_of(session, evaluation, store.folder))):
                continue
            for path in paths:
                # One file that cannot be written must not leave the others out of date too.
                try:
                    held += [] if write_or_wait(store, path, partial(export, record)) else [path]
                except StorageError as error:
                    stale = phrase(" What it holds now is out of date.") if os.path.lexists(path) else ""
                    failures.append(f"{error}{stale}")
    if failures:
        raise StorageError(sentences(*failures[:2]))
    return tuple(held)


def _numbered(name: str, index: int) -> str:
    return Path(name).with_stem(f"{Path(name).stem}-{index + 1}").name


def library_layer(session: Session, evaluation: Evaluation, key: str, name: str | None) -> LayerPlan:
    """A front or back capture as calibrated or, for "stack", the layer under test on its own."""
    plan, correction, result = evaluation.sample.plan, evaluation.correction, evaluation.result
    groups = {layer_key(group): group for side in SIDES for group in plan.groups(side)}
    if key == "stack" and result:
        sweep, (eps, mu) = result.layer, medians(result)
        layer = replace(plan.sample, thickness=result.thickness, eps=eps, mu=mu, planes="faces")
        findings = evaluation.findings + result.findings
    elif key in groups and key in evaluation.verdicts and correction:
        sweep = evaluation.verdicts[key].trace
        measured = evaluation.beam.beam if evaluation.beam else None
        if beam := beam_of(plan.analysis.waist or measured, sweep.frequency):
            sweep = allow_for_beam(sweep, beam)
        layer = replace(whole_layer(groups[key], plan), planes=plan.layer_planes)
        of_material = (*repeat_keys(evaluation.sample), *(each.step for each in plan.also))
        others = {"beam", *groups, *of_material} - {key}
        findings = tuple(
            each
            for step, found in evaluation.verdicts.items()
            if step not in others
            for each in found.findings
        )
        if correction.needs_gate:  # The stack that it is next used in may have no gate.
            sweep = gating.apply_gate(sweep, gating.automatic_gate([sweep]))
    else:
        raise InputError(
            phrase("Only a layer that is captured and calibrated can go into the library. Capture it first.")
        )
    simulated, name = session.is_simulated(evaluation.sample), name or layer.name
    fixture = plan.analysis.fixture
    data = DataFile.of(
        sweep,
        sample=name,
        thickness=layer.thickness,
        fixture=fixture,
        planes=layer.planes,
        simulated=simulated,
        **stated_slant(plan.slant),
    )
    taken, band = evaluation.verdicts[key].capture.taken, band_text(sweep.frequency)
    day = f"{taken:%Y-%m-%d}"
    origin = (
        phrase("{name} (simulated {day}, {band})", name=name, day=day, band=band)
        if simulated
        else phrase("{name} (measured {day}, {band})", name=name, day=day, band=band)
    )
    origin += f", {slant_text(plan.slant)}" if plan.slant else ""
    return replace(
        layer,
        name=name,
        source="library",
        data=data,
        fixture=fixture,
        origin=origin,
        simulated=simulated,
        findings=findings,
        treatment=Treatment.of(sweep),
        slant=plan.slant,
        id=new_id(),
    )

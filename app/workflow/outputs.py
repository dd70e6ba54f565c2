"""What an evaluated session gives out: the record of a result, its files, and layers for the library."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from app.errors import StorageError
from app.exports import Empty, Record
from app.formats import export
from app.session.datafile import DataFile
from app.session.folder import REPORT_FILE, RESULT_FILE
from app.session.plan import SIDES, LayerPlan, Treatment, new_id
from app.session.records import Session
from app.session.store import Store
from app.session.superseded import set_aside
from app.workflow.empties import is_stale
from app.workflow.evaluation import Evaluation
from app.workflow.layers import medians, whole_layer
from app.workflow.standards import Standards
from app.workflow.steps import layer_key
from nrw import InputError
from nrw.calibration import gating
from nrw.calibration.plate import allow_for_beam
from nrw.values.beam import beam_of
from nrw.values.wording import band_text, length_text

_OUTPUTS = (RESULT_FILE, REPORT_FILE)


def headline_of(session: Session, evaluations: Mapping[int, Evaluation]) -> Evaluation | None:
    """The sample that result.csv is of: the current one or, until that has a result, the last that has."""
    indices = (session.current, *reversed(range(len(session.samples))))
    return next((evaluations[index] for index in indices if evaluations[index].result), None)


def record_of(session: Session, evaluation: Evaluation) -> Record | None:
    result, correction, plan = evaluation.result, evaluation.correction, evaluation.sample.plan
    if result is None or correction is None:
        return None
    stack = evaluation.verdicts["stack"].capture
    conditions = {
        "Analyser": stack.conditions.analyser,
        "Sweep": stack.conditions.in_words,
        "Calibration": _in_words(correction.standards),
    }
    notes = [plan.notes] if plan.notes else []
    if stack.source == "recording":
        notes.append("This is a replay: the captures of an earlier session were served by the simulator.")
    if not evaluation.checks:
        notes.append("The calibration was not checked on the empty holder.")
    if any(is_stale(each.capture.taken, each.empties) for each in evaluation.verdicts.values()):
        notes.append(
            "The empty holder was captured too long before or after a layer to vouch for it, so the "
            "uncertainty still allows for a usual drift. Capture the empty holder nearer in time."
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
        return "The analyser's own"
    plate = f"plate {length_text(standards.plate_thickness)}" if standards.plate_thickness else ""
    if standards.kind != "trl":
        parts = ["Gated reflect line" if standards.kind == "grl" else "Thru and plate", plate]
    else:
        lines = ", ".join(map(length_text, standards.line_lengths))
        parts = ["TRL", f"line {lines}", plate or "antenna moved back for the plate"]
    return "; ".join(filter(None, [*parts, f"taken {standards.captures[0].taken:%Y-%m-%d %H:%M}"]))


def outdated_files(folder: Path, evaluations: Mapping[int, Evaluation]) -> list[Path]:
    """The files of each sample that has lost its result, and those without a number, which may be its too."""
    lost = [index for index, each in evaluations.items() if not each.result]
    numbered = [_numbered(name, index) for index in lost for name in _OUTPUTS if len(evaluations) > 1]
    found = [folder / name for name in numbered if os.path.lexists(folder / name)]
    if found or len(lost) == len(evaluations):
        found += [folder / name for name in _OUTPUTS if os.path.lexists(folder / name)]
    return found


def write_outputs(
    store: Store[Session],
    session: Session,
    evaluations: Mapping[int, Evaluation],
    already: Mapping[int, Evaluation] | None = None,
) -> None:
    """result.csv and report.html; in a series, also result-N.csv and report-N.html for each sample."""
    if outdated := outdated_files(store.folder, evaluations):
        set_aside(store, outdated)
    if (headline := headline_of(session, evaluations)) is None:
        return
    store.lock()
    failures: list[str] = []
    for index, evaluation in evaluations.items():
        for name in _OUTPUTS:
            numbered = store.writable(_numbered(name, index))
            written = (already or {}).get(index) is evaluation and numbered.exists()
            paths = [] if written or len(evaluations) == 1 else [numbered]
            paths += [store.writable(name)] if evaluation is headline else []
            if paths and (record := record_of(session, evaluation)):
                failures += filter(None, (_failure_to_write(record, path) for path in paths))
    if failures:
        raise StorageError(" ".join(failures[:2]))


def _failure_to_write(record: Record, path: Path) -> str:
    """A file that is open in a spreadsheet must not leave the others out of date too."""
    try:
        export(record, path)
    except StorageError as error:
        return f"{error} What it holds now is out of date." if os.path.lexists(path) else str(error)
    return ""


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
        layer = replace(whole_layer(groups[key], plan), planes=plan.planes)
        others = {"beam", "stack", *groups} - {key}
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
            "Only a layer that is captured and calibrated can go into the library. Capture it first."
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
    )
    taken, band = evaluation.verdicts[key].capture.taken, band_text(sweep.frequency)
    origin = f"{name} ({'simulated' if simulated else 'measured'} {taken:%Y-%m-%d}, {band})"
    return replace(
        layer,
        name=name,
        source="library",
        data=data,
        fixture=fixture,
        origin=origin,
        simulated=simulated,
        findings=findings,
        treatment=Treatment.of(sweep.history),
        id=new_id(),
    )

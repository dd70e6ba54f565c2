"""From the shared state to the snapshot that is shown."""

from dataclasses import replace

from app.exports.bench_facts import waist_text
from app.exports.facts import date_text
from app.session.folder import REPORT_FILE
from app.session.records import present_time
from app.workflow.empties import FRESH_SECONDS, why_wanted
from app.workflow.evaluation import Evaluation
from app.workflow.outputs import record_of
from app.workflow.snapshot import Problem, SampleView, Snapshot, Step, StepState
from app.workflow.standards import standards_of
from app.workflow.state import State
from nrw import Result


def snapshot_of(state: State) -> Snapshot:
    guide, session, evaluation = state.guide, state.guide.session, state.evaluation()
    latest = state.evaluations.get(session.current)
    steps = {step.key: _judged(step, state, latest) for step in guide.steps}
    steps[guide.current.key] = replace(steps[guide.current.key], instruction=guide.current.instruction)
    problems = tuple(state.problems.values())
    if (
        evaluation
        and evaluation.obstacle
        and not any(each.message == evaluation.obstacle for each in problems)
    ):
        problems += (Problem(evaluation.obstacle),)
    samples = tuple(
        SampleView(sample.plan.sample.name, _result(state, index))
        for index, sample in enumerate(session.samples)
    )
    live = state.live
    if live and live.result and guide.current.kind not in ("stack", "result"):
        live = replace(live, result=None)
    reported = evaluation is not None and evaluation is state.report_of
    return Snapshot(
        folder=state.folder,
        simulated=session.is_simulated(session.sample) or (state.link.simulated and not session.replay),
        plan=guide.plan,
        steps=tuple(steps.values()),
        current=steps[_current(state)],
        link=state.link,
        live=live,
        result=samples[session.current].result,
        findings=latest.findings if latest else (),
        samples=samples,
        sample_index=session.current,
        checks=latest.checks if latest else (),
        empty_wanted=_empty_wanted(state, latest),
        remembered_beam=_remembered(state, latest),
        last_captured=steps.get(guide.last_captured or "") if guide.last_captured in guide.taken else None,
        can_capture=state.can_capture,
        capturing=state.request is not None,
        averaged=state.averaged,
        saving=state.save_is_due,
        busy=_busy(state, latest),
        problems=problems,
        report=state.folder / REPORT_FILE if reported else None,
    )


def _current(state: State) -> str:
    """A link that is lost for a moment does not take the user away from the step in hand."""
    guide = state.guide
    if guide.current.takes_capture and not guide.chosen and not guide.taken:
        waiting = {"offline": "connect", "connecting": "connect", "failed": "connect", "configuring": "setup"}
        return waiting.get(state.link.state, guide.current.key)
    return guide.current.key


def _empty_wanted(state: State, latest: Evaluation | None) -> str:
    session, now = state.guide.session, present_time()
    if state.declined and (now - state.declined).total_seconds() < FRESH_SECONDS:
        return ""
    if not (latest and latest.correction and latest.sample.captures == session.sample.captures):
        return ""
    can_capture = state.link.state == "sweeping" and not session.replay
    return why_wanted(state.guide, latest.checks, now) if can_capture else ""


def _remembered(state: State, latest: Evaluation | None) -> str:
    beam = None if latest and latest.beam_capture else state.guide.earlier_beam
    return f"Remembered from {date_text(beam.taken)}: waist {waist_text(beam.beam)}." if beam else ""


def _result(state: State, index: int) -> Result | None:
    shown = state.on_show(index)
    return shown.result if shown else None


def _judged(step: Step, state: State, latest: Evaluation | None) -> Step:
    guide, link = state.guide, state.link
    if step.kind == "connect":
        failed, done = link.state in ("failed", "lost"), link.state in ("configuring", "sweeping")
        return replace(step, state="failed" if failed else "done" if done else "todo", verdict=link.analyser)
    if step.kind == "setup":
        done = link.state in ("sweeping", "lost")
        verdict = " ".join(filter(None, (link.sweep and f"{link.sweep}.", *link.notes)))
        return replace(
            step, state="failed" if state.changed_to else "done" if done else "todo", verdict=verdict
        )
    if step.kind == "result":
        return _judged_result(step, state, latest)
    if step.key not in guide.taken:
        if step.kind == "beam" and guide.earlier_beam:
            title = step.title if step.key == guide.current.key else "Beam (remembered)"
            return replace(step, title=title, state="done", verdict=_remembered(state, latest))
        return replace(step, state="skipped") if step.kind in guide.passed else step
    found = latest.verdicts.get(step.key) if latest else None
    if not (latest and found and found.capture == guide.taken[step.key]):
        return replace(step, state="checking")
    findings = found.findings + (latest.result.findings if step.kind == "stack" and latest.result else ())
    step = replace(step, state="warned" if findings else "done", findings=findings, trace=found.trace)
    if step.kind == "check" and latest.checks:
        check = latest.checks[-1].check
        return replace(step, state=step.state if check.passed else "failed", verdict=check.summary)
    if findings:
        return replace(step, verdict=findings[0].message)
    if step.kind == "beam" and latest.beam and latest.beam_capture:
        return replace(step, verdict=f"The waist is {waist_text(latest.beam.beam)}.")
    if step.kind not in ("thru", "reflect", "line") and latest.correction is None:
        return replace(step, verdict="Captured. It is checked once the calibration is complete.")
    return replace(step, verdict="Captured, with no warning.")


def _judged_result(step: Step, state: State, latest: Evaluation | None) -> Step:
    if not state.evaluation():
        return replace(step, state="checking") if "stack" in state.guide.taken else step
    if latest and latest.obstacle:
        return replace(step, state="failed", verdict=latest.obstacle)
    record = record_of(state.guide.session, latest) if latest else None
    if record is None:
        return step
    states: dict[str, StepState] = {"ok": "done", "warned": "warned", "unusable": "failed"}
    return replace(step, state=states[record.status], verdict=record.verdict, findings=record.all_findings)


def _busy(state: State, latest: Evaluation | None) -> str:
    if not state.unevaluated:
        return ""
    if state.evaluation():
        return "Computing the other samples…"
    standards = standards_of(state.guide)
    if (
        standards
        and standards.captures
        and not (latest and latest.correction and latest.correction.standards == standards)
    ):
        return "Solving the calibration…"
    return "Fitting and checking…" if "stack" in state.guide.taken else "Checking…"

"""From the shared state to the snapshot that is shown."""

from dataclasses import replace

from app.exports.bench_facts import waist_text
from app.exports.facts import date_text
from app.session.folder import REPORT_FILE
from app.session.held import held_open
from app.session.records import present_time
from app.workflow.daily_check import standing_of, with_one_antenna
from app.workflow.empties import FRESH_SECONDS, why_wanted
from app.workflow.evaluation import Evaluation
from app.workflow.outputs import record_of
from app.workflow.snapshot import BenchStanding, Problem, SampleView, Snapshot, Step, StepState
from app.workflow.standards import standards_of
from app.workflow.state import State
from nrw import Result
from nrw.values.phrases import phrase, sentences


def snapshot_of(state: State) -> Snapshot:
    guide, session, evaluation = state.guide, state.guide.session, state.evaluation()
    latest = state.evaluations.get(session.current)
    steps = {step.key: _judged(step, state, latest) for step in guide.steps}
    steps[guide.current.key] = replace(steps[guide.current.key], instruction=guide.current.instruction)
    problems = tuple(state.problems.values())
    problems += (Problem(held_open(state.held), ("save",), "disk"),) if state.held else ()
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
    if live and live.result and not guide.holds_first_specimen:
        live = replace(live, result=None)
    reported = evaluation is not None and evaluation is state.report_of
    reported = reported and state.folder / REPORT_FILE not in state.held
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
        bench=_bench(state, latest),
        remembered_beam=_remembered(state, latest),
        last_captured=steps.get(guide.last_captured or "") if guide.last_captured in guide.taken else None,
        held=guide.staying == "failed" and steps[guide.current.key].state in ("warned", "failed"),
        log=state.log if state.log and state.log.number in session.sample.logs else None,
        logging=state.log_order is not None,
        can_capture=state.can_capture,
        capturing=state.request is not None,
        awaited=state.awaited[1] if state.awaited and state.awaited[0] is state.request else "",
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


def _bench(state: State, latest: Evaluation | None) -> BenchStanding | None:
    guide, name = state.guide, state.guide.session.bench
    if name and guide.plan.one_antenna:
        return with_one_antenna(name) if guide.current.kind == "thru" else None
    # A check counts only for the calibration that it was judged with.
    judged = latest and latest.correction and latest.correction.standards == standards_of(guide)
    checks = latest.checks if latest and judged and "check" in guide.taken else ()
    if not (name and (guide.kept or checks or guide.current.kind in ("thru", "check"))):
        return None
    return standing_of(name, guide.kept, checks)


def _remembered(state: State, latest: Evaluation | None) -> str:
    beam = None if latest and latest.beam_capture else state.guide.earlier_beam
    return (
        phrase(
            "Remembered from {date}: waist {waist}.", date=date_text(beam.taken), waist=waist_text(beam.beam)
        )
        if beam
        else ""
    )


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
        verdict = sentences(link.sweep and phrase("{sweep}.", sweep=link.sweep), *link.warnings, *link.notes)
        if state.changed_to or "paths" in state.problems:
            return replace(step, state="failed", verdict=verdict)
        return replace(
            step, state="todo" if not done else "warned" if link.warnings else "done", verdict=verdict
        )
    if step.kind == "result":
        return _judged_result(step, state, latest)
    if step.key not in guide.taken:
        if step.kind == "beam" and guide.earlier_beam:
            title = step.title if step.key == guide.current.key else phrase("Beam (remembered)")
            return replace(step, title=title, state="done", verdict=_remembered(state, latest))
        return replace(step, state="skipped") if step.kind in guide.passed else step
    found = latest.verdicts.get(step.key) if latest else None
    if not (latest and found and found.capture == guide.taken[step.key]):
        return replace(step, state="checking")
    findings = found.findings + (own.findings if (own := latest.result_at(step.key)) else ())
    if step.key in guide.session.sample.left_out:
        step = replace(step, title=phrase("{step} (left out)", step=step.title))
    step = replace(step, state="warned" if findings else "done", findings=findings, trace=found.trace)
    if step.kind == "check" and latest.checks:
        check = latest.checks[-1].check
        return replace(step, state=step.state if check.passed else "failed", verdict=check.summary)
    if findings:
        return replace(step, verdict=findings[0].message)
    if step.kind == "beam" and latest.beam and latest.beam_capture:
        return replace(step, verdict=phrase("The waist is {waist}.", waist=waist_text(latest.beam.beam)))
    if step.kind not in ("thru", "reflect", "line") and latest.correction is None:
        return replace(step, verdict=phrase("Captured. It is checked once the calibration is complete."))
    return replace(step, verdict=phrase("Captured, with no warning."))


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
        return phrase("Computing the other samples…")
    standards = standards_of(state.guide)
    if (
        standards
        and standards.captures
        and not (latest and latest.correction and latest.correction.standards == standards)
    ):
        return phrase("Solving the calibration…")
    return phrase("Fitting and checking…") if "stack" in state.guide.taken else phrase("Checking…")

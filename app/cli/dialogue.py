"""The conversation with someone who measures from a terminal.

Enter captures only the numbered steps, in their order. Whatever is asked for only now and then has a letter,
so a script of Enter presses means the same on every day and on every computer.
"""

import sys

import click

from app.cli.log_watching import ask_for_log
from app.cli.meter import show_meter
from app.cli.printing import show_rows, warn
from app.cli.repeats import ask_for_repeat, ask_what_to_leave_out, tell_of_repeats
from app.cli.summary import print_judgement
from app.cli.terminal import (
    announce,
    ask,
    failure,
    how_to_resume,
    numbered_steps,
    say,
    tell_of_bench,
    tell_of_link,
    tell_verdict,
    wait,
)
from app.exports.conformity import marker_table
from app.exports.facts import headline_lengths
from app.exports.readouts import headline
from app.files.layers import typed_path
from app.quantities import parse_length
from app.workflow.snapshot import Problem, Snapshot, Step
from app.workflow.workflow import Workflow
from nrw import InputError
from nrw.values.phrases import joined, listed, phrase, sentences

_RETAKE, _QUIT = phrase("r takes it again"), phrase("q quits")
_ACCEPT = phrase("a accepts it with its warning")


def guide(workflow: Workflow) -> None:
    """Returns when the user has finished; raises if they leave before there is a result."""
    workflow.forgo_live_curves()
    snapshot = wait(workflow, _is_ready, phrase("Connecting…"))
    tell_of_link(snapshot.link)
    say(phrase("The session is kept in {folder}", folder=snapshot.folder))
    if snapshot.simulated:
        say(phrase("This analyser is simulated, and the results will say so."), "magenta")
    _tell_of_beam(workflow, snapshot)
    tell_of_bench(snapshot)
    told: set[Problem] = set()
    while True:
        snapshot = wait(workflow, lambda now: _is_ready(now) or _is_done(now), phrase("Working…"))
        if _resolve_problems(workflow, snapshot, told):
            continue
        if snapshot.current.takes_capture:
            _take_step(workflow, snapshot)
        elif not _go_on_from_result(workflow):
            return


def _tell_of_beam(workflow: Workflow, snapshot: Snapshot) -> None:
    if snapshot.remembered_beam:
        say(phrase("The beam: {beam} Type b at any step to measure it again.", beam=snapshot.remembered_beam))
    elif not sys.stdin.isatty() and any(
        step.kind == "beam" and step.state == "todo" for step in snapshot.steps
    ):
        say(
            phrase(
                "The beam's waist is not known. Give --waist, or type b after the calibration to measure it."
            )
        )
        workflow.skip("beam")


def _is_ready(snapshot: Snapshot) -> bool:
    return snapshot.link.state == "sweeping" and not snapshot.busy


def _is_done(snapshot: Snapshot) -> bool:
    return snapshot.current.kind == "result" and not snapshot.busy


def _take_step(workflow: Workflow, snapshot: Snapshot) -> None:
    step = snapshot.current
    announce(step, snapshot)
    say("  " + step.detail)
    key = "b" if step.kind == "beam" else ""
    pressed = key or "Enter"
    waits = phrase("{key} waits for the file that you then save", key=pressed)
    offers = [waits if snapshot.link.watched else phrase("{key} captures", key=pressed)]
    offers += _offer_of_empty(snapshot)
    offers += [phrase("s skips")] if step.can_be_skipped else []
    offers += [phrase("m shows the meter")] if snapshot.wants_squaring else []
    answer = _answer(workflow, _choice(*offers, phrase("a number goes to that step"), _QUIT))
    if answer == key:
        _capture(workflow)
    elif answer == "s" and step.can_be_skipped:
        workflow.skip()
    elif answer == "m" and snapshot.wants_squaring:
        show_meter(workflow)
    elif answer:
        _go_to(workflow, answer)
    else:
        say(
            "  "
            + phrase(
                "Nothing was captured. Type b and Enter to capture this step, or s and Enter to skip it."
            ),
            "yellow",
        )


def _offer_of_empty(snapshot: Snapshot) -> list[str]:
    if snapshot.empty_wanted:
        say("  " + snapshot.empty_wanted, "cyan")
    offer = (
        phrase("e goes to the bare plate")
        if snapshot.plan.one_antenna
        else phrase("e goes to the empty holder")
    )
    return [offer] if snapshot.empty_wanted else []


def _capture(workflow: Workflow) -> None:
    count = len(workflow.session.captures)
    wait(workflow, _is_ready, phrase("Waiting for the analyser…"))
    workflow.capture()
    _tell_of_files(workflow)
    snapshot = wait(workflow, lambda now: not (now.capturing or now.busy), phrase("Capturing…"))
    step = snapshot.last_captured
    if len(workflow.session.captures) == count or step is None:
        return
    tell_verdict(step)
    if step.kind == "check":
        tell_of_bench(snapshot)
    own_warnings = set(step.findings) - set(workflow.session.captures[-1].findings)  # Not the analyser's.
    if snapshot.held:
        _retake_or_accept(workflow, snapshot.current, step)
    elif own_warnings and (ask(_choice(_RETAKE, phrase("Enter goes on"))) or "").lower() == "r":
        workflow.go_to(step.key)


def _retake_or_accept(workflow: Workflow, failed: Step, captured: Step) -> None:
    """A hand that is used to Enter must not accept by habit. A script cannot read the warning: it goes on."""
    if failed.key != captured.key:
        say("  " + phrase("This shows a fault in an earlier capture: {step}.", step=failed.title), "yellow")
        tell_verdict(failed)
    by_hand = sys.stdin.isatty()
    if failed.key != captured.key and not by_hand:
        workflow.accept()
        return
    bench = workflow.snapshot.bench
    lost = bench is not None and bench.state == "fails"
    prompt = _choice(phrase("c calibrates again") if lost else "", _RETAKE, _ACCEPT, _QUIT)
    letters = "craq" if lost else "raq"
    answer = ask(prompt)
    while by_hand and answer is not None and answer.lower() not in tuple(letters):
        answer = ask(prompt)
    if lost and (answer or "").lower() == "c":
        workflow.start_afresh(workflow.snapshot.plan)
        return
    if (answer or "").lower() == "q":
        raise click.Abort
    if (answer or "").lower() != "r":
        workflow.accept()


def _tell_of_files(workflow: Workflow) -> None:
    """Until one has served. Ctrl-C ends the wait, and the session can be resumed."""
    told = ""
    while workflow.snapshot.link.watched and workflow.snapshot.capturing:
        snapshot = wait(
            workflow,
            lambda now, told=told: now.awaited != told or not now.capturing,  # type: ignore[misc]
            phrase("Waiting for the file…"),
        )
        if snapshot.awaited:
            say("  " + snapshot.awaited, "yellow" if told else "cyan")
        told = snapshot.awaited


def _go_to(workflow: Workflow, answer: str) -> None:
    snapshot = workflow.snapshot
    steps = {str(number): step for number, step in enumerate(numbered_steps(snapshot), 1)}
    letters = {"beam": "b", snapshot.step_against_drift: "e"}
    steps |= {letters[step.key]: step for step in snapshot.steps if step.key in letters}
    if chosen := steps.get(answer.lower()):
        workflow.go_to(chosen.key)
    else:
        known = joined("; ", (f"{number} " + step.title for number, step in steps.items()))
        say("  " + phrase("The steps are: {steps}.", steps=known))


def _go_on_from_result(workflow: Workflow) -> bool:
    say()
    if record := workflow.record():
        say(phrase("Result"), bold=True)
        result = record.result
        figures = headline_lengths(result) or [
            (each.symbol, each.text(result.quantities[each.name])) for each in headline(result)
        ]
        say("  " + joined("   ", (name + " " + text for name, text in figures)))
        show_rows(marker_table(record), "  ", err=True)
        tell_of_repeats(record)
    say("  " + workflow.snapshot.step("result").verdict)
    if workflow.snapshot.drift:
        say("  " + phrase("Drift since the calibration: {drift}.", drift=workflow.snapshot.drift))
    if record:
        print_judgement(record, err=True)
    offers = [
        phrase("Enter finishes"),
        *_offer_of_empty(workflow.snapshot),
        phrase("n begins the next sample"),
    ]
    offers += [
        phrase("p repeats it"),
        *([phrase("x leaves repeats out")] if record and record.repeats else []),
    ]
    offers += [] if workflow.snapshot.link.watched else [phrase("l logs it against time")]
    answer = ask(_choice(*offers, phrase("a number takes that step again")))
    if not answer or answer.lower() == "q":
        return False
    if answer.lower() == "n":
        _next_sample(workflow)
    elif answer.lower() == "p":
        ask_for_repeat(workflow)
    elif answer.lower() == "l":
        ask_for_log(workflow)
    elif answer.lower() == "x":
        ask_what_to_leave_out(workflow)
    else:
        _go_to(workflow, answer)
    return True


def _next_sample(workflow: Workflow) -> None:
    last, usual = workflow.snapshot.plan.sample, f"Sample {len(workflow.snapshot.samples) + 1}"
    name = ask(phrase("Its name [{usual}]:", usual=usual)) or usual
    while typed := ask(phrase("Its thickness, such as 0.79mm (Enter goes back):")):
        try:
            thickness = parse_length(typed)
            also = [
                parse_length(ask(phrase("The thickness of its specimen {number}:", number=number)) or "")
                for number, each in enumerate(workflow.snapshot.plan.also, 2)
                if each.thickness is not None
            ]
            workflow.next_sample(name, thickness, last.u_thickness, also)
        except InputError as error:
            say("  " + str(error), "red")
        else:
            return


def _resolve_problems(workflow: Workflow, snapshot: Snapshot, told: set[Problem]) -> bool:
    """Whether one had to be dealt with before the measurement can go on. One that lasts is `told` once."""
    for problem in snapshot.problems:
        if "adopt_sweep" in problem.remedies:
            _choose_sweep(workflow, problem)
            return True
        if "adopt_one_path" in problem.remedies:
            _choose_paths(workflow, problem)
            return True
        if "save_to" in problem.remedies:
            _choose_folder(workflow, problem)
            return True
        if "dismiss" in problem.remedies or (problem.remedies == ("save",) and problem not in told):
            told.add(problem)
            warn(problem.message)
        elif not problem.remedies and snapshot.current.takes_capture:
            say(phrase("There can be no result yet: {cause}", cause=problem.message), "red")
    workflow.dismiss()
    return False


def _choose_sweep(workflow: Workflow, problem: Problem) -> None:
    say(problem.message, "yellow")
    restorable = "restore_sweep" in problem.remedies
    restore = phrase("Enter puts it back") if restorable else ""
    answer = ask(_choice(restore, phrase("a goes on as the analyser is now"), _QUIT))
    if answer is not None and answer.lower() == "a":
        workflow.adopt_sweep()
        tell_of_bench(workflow.snapshot)
    elif answer == "" and restorable:
        workflow.restore_sweep()
    elif answer is None or answer.lower() == "q":
        raise failure(problem, how_to_resume(workflow))


def _choose_paths(workflow: Workflow, problem: Problem) -> None:
    say(problem.message, "yellow")
    answer = ask(_choice(phrase("o goes on with one path"), phrase("Enter looks again"), _QUIT))
    if answer is None or answer.lower() == "q":
        raise failure(problem, phrase("--one-path says so from the start."))
    if answer.lower() == "o":
        workflow.adopt_one_path()


def _choose_folder(workflow: Workflow, problem: Problem) -> None:
    say(problem.message, "red")
    answer = ask(phrase("Type another folder, r to try again, or q to quit:"))
    if not answer or answer.lower() == "q":
        raise failure(problem)
    if answer.lower() == "r":
        workflow.save()
    else:
        workflow.save_to(typed_path(answer.strip('"')))  # Windows copies a path with its quotes.
    wait(workflow, lambda now: not now.saving, phrase("Saving…"))


def _choice(*offers: str) -> str:
    return listed(filter(None, offers)) + ":"


def _answer(workflow: Workflow, prompt: str) -> str:
    answer = ask(prompt)
    if answer is None:
        raise InputError(
            sentences(phrase("The input ended before the measurement did."), how_to_resume(workflow))
        )
    if answer.lower() == "q":
        raise click.Abort
    return answer.lower()

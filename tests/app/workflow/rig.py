"""A quick practice bench, and the moves that the tests make on it."""

from dataclasses import replace

from app.practice.bench import paper_plan, start_practice

DEADLINE = 120.0


def ideal(plan):
    return replace(plan, analysis=replace(plan.analysis, waist="none"))


def real_plan(kind="trl", **changes):
    plan = paper_plan()
    usual = {"sweep": replace(plan.sweep, points=101), "calibration": replace(plan.calibration, kind=kind)}
    return replace(plan, **usual | changes)


def quick_plan(**changes):
    return ideal(real_plan(**changes))


def sheet_plan(kind="analyser", **changes):
    """One sheet alone: with the analyser's own calibration it needs only the check and one capture."""
    calibration = replace(paper_plan().calibration, kind=kind)
    return quick_plan(front=(), back=(), calibration=calibration, **changes)


def practice(folder, plan, **options):
    return start_practice(folder, plan, sweep_time=0.01, pace=0.0, **options)


def idle(workflow):
    return workflow.wait_for(lambda now: not (now.busy or now.capturing or now.saving), DEADLINE)


def ready(workflow):
    return workflow.wait_for(lambda now: now.can_capture and not now.busy, DEADLINE)


def capture(workflow, label=None):
    """Press the key, and go on even if the capture fails its check."""
    attempt(workflow, label)
    workflow.accept()
    return idle(workflow)


def attempt(workflow, label=None):
    """Put in what the step asks for, or the mistake whose label holds `label`, and press the key."""
    ready(workflow)
    choices = workflow.practice.choices()
    workflow.practice.place(next(each for each in choices if label is None or label in each.label))
    workflow.capture()
    return idle(workflow)


def measure(workflow, until="result"):
    while idle(workflow).current.kind != until:
        ready(workflow)
        if workflow.snapshot.current.kind != until:
            capture(workflow)
    return workflow.snapshot


def problem_with(workflow, remedy):
    def offered(snapshot):
        return [each for each in snapshot.problems if remedy in each.remedies]

    return offered(workflow.wait_for(offered, DEADLINE))[0]


def codes(step):
    return {code for finding in step.findings for code in finding.codes}

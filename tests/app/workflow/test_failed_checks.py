from dataclasses import replace

from app.session.plan import CalibrationPlan
from app.workflow.evaluation import Evaluation, Verdict
from app.workflow.failed_checks import failed_step
from nrw.values.result import Finding
from tests.app.session.sessions import captured, new_guide
from tests.app.workflow.rig import attempt, capture, codes, idle, measure, practice, quick_plan, ready

LEAK, DOUBT = Finding(("no-plate",), "It leaks."), Finding(("calibration-doubtful",), "It is interpolated.")


def test_the_guide_stays_on_a_failed_capture_until_it_is_retaken(tmp_path):
    with practice(tmp_path / "s", quick_plan()) as workflow:
        seen = []
        capture(workflow)
        ready(workflow)
        workflow.listen(lambda: seen.append(workflow.snapshot.current.kind))
        failed = attempt(workflow, "Nothing")
        assert (failed.current.kind, failed.held, set(seen)) == ("reflect", True, {"reflect"})
        mended = attempt(workflow)
        assert (mended.current.kind, mended.held, mended.step("reflect").state) == ("line", False, "done")


def test_an_accepted_capture_keeps_its_warning_and_is_not_asked_about_again(tmp_path):
    plan = quick_plan(back=(), calibration=CalibrationPlan(kind="analyser"))
    with practice(tmp_path / "s", plan) as workflow:
        measure(workflow, "front")
        assert attempt(workflow, "Nothing").held
        workflow.accept()
        assert idle(workflow).current.kind == "stack"
        workflow.go_to("check")
        after = attempt(workflow)
        assert (after.current.kind, after.held) == ("stack", False)
        assert codes(after) == {"empty-holder"}


def test_no_key_is_taken_while_the_last_capture_is_being_checked():
    waiting = captured(new_guide()).awaiting_check()
    assert (waiting.current.kind, waiting.staying) == ("thru", "checking")
    assert waiting.checked(None).current.kind == "reflect"
    assert waiting.gone_to("line-1").gone_to("thru").staying is None


def evaluation(guide, **findings):
    verdicts = {
        key: Verdict(each, each.sweep, each.findings + findings.get(key, ()))
        for key, each in guide.taken.items()
    }
    return Evaluation(guide.session.sample, verdicts)


def test_a_fault_that_only_a_later_capture_shows_sends_the_guide_back_once():
    guide = captured(new_guide(), 3)
    doubted = evaluation(guide, reflect=(LEAK,))
    assert failed_step("line-1", evaluation(guide), doubted) == "reflect"
    assert failed_step("line-1", doubted, doubted) is None


def test_a_warning_of_the_analyser_holds_nothing_up():
    thru = captured(new_guide()).taken["thru"]
    guide = new_guide()
    guide = guide.with_capture(replace(thru, findings=(DOUBT,)), guide.plan.sample.id)
    lacking = (Finding(("no-switch-terms",), "There are none."),)
    assert failed_step("thru", None, evaluation(guide, thru=lacking)) is None

import errno
import os
from dataclasses import replace

import pytest

from app.errors import StorageError
from app.session.folder import read_session
from app.session.plan import SweepPlan
from app.session.preferences import load_preferences
from app.workflow.workflow import Workflow
from simulated_instrument import Bench, Simulator
from tests.app.workflow.rig import (
    DEADLINE,
    capture,
    idle,
    measure,
    practice,
    problem_with,
    quick_plan,
    ready,
    sheet_plan,
)
from tests.studies import faults


def test_seeded_faults_lose_no_capture_and_let_no_wrong_sweep_in(tmp_path):
    tally = faults.run(tmp_path, seed=0)
    assert tally.faults == len(faults.STEPS)
    assert (tally.lost, tally.wrong, tally.unrestored) == (0, 0, 0)
    assert tally.worst_error < 0.01


@pytest.mark.parametrize("change", [{"points": 51}, {"if_bandwidth": 1e4}, {"power": -20.0}])
def test_a_change_at_the_front_panel_stops_the_work_until_it_is_put_back(tmp_path, change):
    with practice(tmp_path, sheet_plan("thru-plate")) as workflow:
        measure(workflow, until="check")
        own = workflow.snapshot.link.sweep
        workflow.practice.simulator.front_panel(**change)
        assert own in problem_with(workflow, "restore_sweep").message
        workflow.capture()
        assert (workflow.snapshot.live, workflow.snapshot.capturing) == (None, False)
        workflow.restore_sweep()
        assert capture(workflow).last_captured.state == "done"
        assert (workflow.snapshot.link.sweep, workflow.snapshot.problems) == (own, ())


def test_going_on_with_a_changed_sweep_never_applies_the_old_calibration(tmp_path):
    with practice(tmp_path, sheet_plan("thru-plate")) as workflow:
        measure(workflow, until="check")
        workflow.practice.simulator.front_panel(if_bandwidth=1e4)
        problem_with(workflow, "adopt_sweep")
        workflow.adopt_sweep()
        snapshot = workflow.wait_for(lambda now: now.live, DEADLINE)
    assert (snapshot.current.kind, snapshot.live.calibrated) == ("thru", False)
    assert snapshot.plan.sweep.if_bandwidth == 1e4


def test_before_any_capture_the_analysers_own_sweep_may_change_freely(tmp_path):
    with practice(tmp_path, quick_plan(sweep=SweepPlan())) as workflow:
        ready(workflow)
        workflow.practice.simulator.front_panel(start=18e9, stop=26.5e9)
        snapshot = workflow.wait_for(lambda now: now.live and now.live.trace.frequency[0] == 18e9, DEADLINE)
    assert "3.37 mm" in snapshot.step("line-1").instruction
    assert snapshot.problems == ()


def test_a_resumed_session_sets_its_sweep_again_but_takes_no_other_analyser(tmp_path):
    with Simulator(Bench(), sweep_time=0.01) as first, Simulator(Bench(), "zna", sweep_time=0.01) as other:
        with Workflow.create(tmp_path, quick_plan(sweep=SweepPlan())) as workflow:
            workflow.connect(first.resource)
            own = ready(workflow).link.sweep
            workflow.capture()
            idle(workflow)
        first.front_panel(points=11, stop=70e9)
        with Workflow.open(tmp_path) as workflow:
            workflow.connect()
            assert ready(workflow).link.sweep == own
            workflow.connect(other.resource)
            assert "but this is Rohde" in problem_with(workflow, "adopt_sweep").message
            assert not workflow.snapshot.can_capture


def test_a_key_press_does_not_outlive_a_long_loss_of_the_link(tmp_path):
    with practice(tmp_path, quick_plan(), timeout=0.5) as workflow:
        capture(workflow)
        ready(workflow)
        workflow.practice.simulator.set_link("silent")
        workflow.capture()
        workflow.practice.simulator.set_link("closed")
        assert "'Reflect' was not captured" in problem_with(workflow, "dismiss").message
        assert workflow.snapshot.link.state == "lost"
        workflow.practice.simulator.set_link("up")
        assert ready(workflow).current.kind == "reflect"
        assert len(workflow.session.captures) == 1


def test_a_failed_connection_is_a_problem_with_a_way_on(tmp_path):
    with (
        Simulator(Bench(), sweep_time=0.01) as simulator,
        Workflow.create(tmp_path, quick_plan()) as workflow,
    ):
        simulator.set_link("closed")
        workflow.connect(simulator.resource)
        assert problem_with(workflow, "reconnect").source == "instrument"
        assert (workflow.snapshot.current.kind, workflow.snapshot.current.state) == ("connect", "failed")
        simulator.set_link("up")
        workflow.reconnect()
        assert ready(workflow).problems == ()


@pytest.fixture
def fill_disk(monkeypatch):
    """Files can no longer be put in place under the given folder."""
    real = os.replace

    def fill(folder):
        def refuse(source, target):
            if folder and str(target).startswith(os.path.realpath(folder)):
                raise OSError(errno.ENOSPC, "No space left on device")
            real(source, target)

        monkeypatch.setattr("app.files.atomic._replace", refuse)

    return fill


def test_a_full_disk_keeps_the_capture_in_memory_and_offers_another_place(tmp_path, fill_disk):
    with practice(tmp_path / "full", quick_plan()) as workflow:
        capture(workflow)
        fill_disk(tmp_path / "full")
        assert not capture(workflow).can_capture
        assert "the disk is full" in problem_with(workflow, "save_to").message
        workflow.save_to(tmp_path / "other")
        assert idle(workflow).problems == ()
        assert capture(workflow).folder == tmp_path / "other"
    assert [each.step for each in read_session(tmp_path / "other")[0].captures] == [
        "thru",
        "reflect",
        "line-1",
    ]
    assert [each.step for each in read_session(tmp_path / "full")[0].captures] == ["thru"]


def test_saving_can_be_tried_again_when_there_is_room(tmp_path, fill_disk):
    with practice(tmp_path, quick_plan()) as workflow:
        fill_disk(tmp_path)
        capture(workflow)
        fill_disk(None)
        workflow.save()
        assert idle(workflow).problems == ()
        assert read_session(tmp_path)[0].captures[0].intact


def test_closing_rescues_a_capture_that_could_not_be_saved(tmp_path, fill_disk):
    with practice(tmp_path, quick_plan()) as workflow:
        fill_disk(tmp_path)
        capture(workflow)
    rescued = workflow.snapshot.folder
    assert read_session(rescued)[0].captures[0].intact
    assert str(rescued) in workflow.snapshot.problems[0].message
    assert load_preferences().recent == (rescued,)


def test_an_interrupt_during_the_last_fit_does_not_cost_the_rescue(tmp_path, fill_disk, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    with practice(tmp_path, quick_plan()) as workflow, monkeypatch.context() as patch:
        fill_disk(tmp_path)
        capture(workflow)
        patch.setattr("app.workflow.computing.Computing.finish", interrupt)
        with pytest.raises(KeyboardInterrupt):
            workflow.close()
        assert read_session(workflow.snapshot.folder)[0].captures[0].intact


def test_a_session_that_is_open_cannot_be_opened_twice(tmp_path):
    with Workflow.create(tmp_path, quick_plan()), pytest.raises(StorageError, match="another slabscope"):
        Workflow.open(tmp_path)
    Workflow.open(tmp_path).close()


def test_a_damaged_capture_is_named_and_is_the_only_step_to_do_again(tmp_path):
    with practice(tmp_path, sheet_plan("thru-plate")) as workflow:
        measure(workflow, until="stack")
    path = tmp_path / "captures" / "002-reflect.s2p"
    path.write_bytes(path.read_bytes()[:-40])
    with Workflow.open(tmp_path) as workflow:
        snapshot = idle(workflow)
    assert "captures/002-reflect.s2p is damaged" in snapshot.problems[0].message
    assert [step.key for step in snapshot.steps if step.takes_capture and step.state == "todo"] == [
        "reflect",
        "stack",
    ]


def test_a_fault_in_the_numbers_is_shown_and_ends_no_thread(tmp_path, monkeypatch):
    with practice(tmp_path, sheet_plan()) as workflow:
        with monkeypatch.context() as patch:
            patch.setattr("app.workflow.evaluation.check_repeat", lambda *_: 1 / 0)
            assert "ZeroDivisionError" in measure(workflow).problems[0].message
        workflow.set_plan(replace(workflow.snapshot.plan, operator="Bench 2"))
        assert idle(workflow).result is not None

import gc
import threading
from dataclasses import replace

import numpy as np
import pytest

from app.files import read_file, touchstone_text
from app.practice.bench import open_session
from app.session.folder import read_session
from app.session.library import read_library
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, Plan, SweepPlan
from app.workflow.layers import forecast_for, from_file, from_library
from app.workflow.state import Reading
from app.workflow.workflow import Workflow
from nrw import Gate, InputError, Result, TwoPort
from nrw.pipeline import analyse
from simulated_instrument import Bench, MeasuredSample, Simulator, Slab, Stack, stack_response
from tests.app.workflow.rig import (
    DEADLINE,
    capture,
    codes,
    idle,
    measure,
    practice,
    quick_plan,
    ready,
    sheet_plan,
)


def error(result, truth=3.0):
    return np.median(np.abs(result.eps.real / truth - 1))


def live_result(workflow, after=0):
    def wanted(now):
        return now.live and now.live.number > after and now.live.result and not now.live.result.provisional

    return workflow.wait_for(wanted, DEADLINE).live


def test_three_layers_with_mistakes_retakes_a_restart_and_a_second_sample(tmp_path):
    with practice(tmp_path, quick_plan()) as workflow:
        measure(workflow, until="line")
        assert "antenna-not-moved" in codes(capture(workflow, "not moved").last_captured)
        workflow.go_to("line-1")
        assert capture(workflow).last_captured.state == "done"
        check = capture(workflow, "not returned").last_captured
        assert (check.state, codes(check)) == ("failed", {"antenna-not-back"})
        workflow.go_to("check")
        assert [each.check.passed for each in capture(workflow).checks] == [False, True]
        front = capture(workflow, "Nothing").last_captured
        assert "empty-holder" in codes(front)
        assert len(read_session(tmp_path)[0].captures) == 7

    with open_session(tmp_path, sweep_time=0.01) as workflow:
        assert ready(workflow).current.kind == "back"
        assert measure(workflow).findings == front.findings
        assert workflow.record().status != "ok"
        workflow.go_to(front.key)
        first = capture(workflow).result
        assert workflow.record().status == "ok"
        assert error(first) < 0.005 < 0.03 < error(first.plain)
        assert first.gaps == pytest.approx((50e-6, 30e-6), abs=5e-6)

        workflow.next_sample("Thicker pad", 1.2e-3)
        assert (workflow.snapshot.current.kind, workflow.snapshot.result) == ("stack", None)
        workflow.capture()  # The last sample is not in the holder: the front layer is.
        assert "same-object" in codes(idle(workflow).last_captured)
        workflow.go_to("stack")
        second = capture(workflow)
        assert [sample.name for sample in second.samples] == ["Mouse pad", "Thicker pad"]
        assert second.samples[0].result is first
        assert error(second.result) < 0.005
        assert error(live_result(workflow, after=second.live.number if second.live else 0).result) < 0.005
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("slabscope")]


@pytest.mark.parametrize(
    ("calibration", "sweep", "model"),
    [
        (CalibrationPlan(), None, "zna"),
        (CalibrationPlan(), SweepPlan(start=15e9, stop=90e9, points=201), "vectorstar"),
        (CalibrationPlan(kind="thru-plate", plate_thickness=6.35e-3), SweepPlan(points=401), "cmt"),
        (CalibrationPlan(kind="analyser"), SweepPlan(), "pna"),
    ],
    ids=["antenna moved for the plate", "two lines", "thru and plate", "the analyser's own"],
)
def test_every_calibration_gives_the_sheet(tmp_path, calibration, sweep, model):
    plan = sheet_plan(
        sample=LayerPlan("PC", 3.08e-3, eps=2.77 - 0.02j), analysis=Analysis(method="nonmagnetic")
    )
    with practice(
        tmp_path, replace(plan, calibration=calibration, sweep=sweep or plan.sweep), model=model
    ) as workflow:
        result = measure(workflow).result
        assert workflow.record().all_findings == ()
    assert error(result, 2.77) < 0.003
    assert (result.gate is not None) == (calibration.kind == "thru-plate")


def test_an_analyser_without_switch_terms_says_what_that_costs(tmp_path):
    with practice(tmp_path, sheet_plan("trl"), model="ena", timeout=0.5) as workflow:
        snapshot = capture(workflow)
    assert codes(snapshot.last_captured) == codes(snapshot) == {"no-switch-terms"}


def test_layers_come_whole_known_from_a_file_and_from_the_library(tmp_path):
    frequency, path = np.linspace(55e9, 95e9, 301), tmp_path / "板.s2p"
    at_faces = TwoPort(frequency, stack_response(frequency, Stack([Slab(1e-3, 4 - 0.05j)]), planes="faces"))
    path.write_text(touchstone_text(at_faces, thickness=1e-3, planes="faces"), encoding="utf-8")
    plan = replace(
        sheet_plan(),
        front=(LayerPlan("A", 0.5e-3, eps=2.2), LayerPlan("B", 0.7e-3, eps=3.5 - 0.02j)),
        whole=("front",),
        back=(from_file(path), LayerPlan("C", 0.6e-3, source="known", eps=2.05)),
    )
    path.unlink()
    with practice(tmp_path / "first", plan) as workflow:
        snapshot = measure(workflow)
        assert error(snapshot.result) < 0.01
        workflow.add_to_library(next(step.key for step in snapshot.steps if step.kind == "front"), "A and B")
        workflow.add_to_library("stack")
    with Workflow.open(tmp_path / "first") as workflow:
        assert idle(workflow).result.eps == pytest.approx(snapshot.result.eps, abs=1e-9)

    layers = {layer.name: layer for layer in read_library().layers}
    assert layers["A and B"].thickness == pytest.approx(1.2e-3)
    plan = sheet_plan(sample=LayerPlan("D", 1e-3, eps=5 - 0.1j))
    with practice(tmp_path / "second", replace(plan, back=(from_library(layers["Mouse pad"]),))) as workflow:
        assert error(measure(workflow).result, 5.0) < 0.01
    assert layers["Mouse pad"].simulated


def test_a_library_layer_brings_the_warnings_of_its_own_measurement(tmp_path):
    with practice(tmp_path / "first", replace(sheet_plan(), front=quick_plan().front)) as workflow:
        measure(workflow, until="front")
        workflow.add_to_library(capture(workflow, "Nothing").last_captured.key)
    plan = replace(sheet_plan(), back=(from_library(read_library().layers[0]),))
    with Workflow.create(tmp_path / "second", plan) as workflow:
        assert codes(idle(workflow)) == {"empty-holder"}


def test_a_raw_capture_is_refused_as_a_layer(tmp_path):
    with practice(tmp_path, sheet_plan("trl")) as workflow:
        capture(workflow)
    with pytest.raises(InputError, match="raw capture"):
        from_file(tmp_path / "captures" / "001-thru.s2p", thickness=1e-3)


def test_thickness_method_gate_and_branch_change_with_no_analyser_and_are_kept(tmp_path):
    with practice(tmp_path, sheet_plan()) as workflow:
        plan, before = measure(workflow).plan, workflow.snapshot.result
    with Workflow.open(tmp_path) as workflow:
        workflow.set_plan(replace(plan, sample=replace(plan.sample, thickness=0.9e-3)))
        assert idle(workflow).result.mu_real.median < before.mu_real.median - 0.05
        workflow.set_plan(replace(plan, analysis=Analysis(band=(1e9, 2e9))))
        assert idle(workflow).result is None
        assert "no point in the band" in workflow.snapshot.problems[0].message
        workflow.set_plan(replace(plan, analysis=Analysis(method="nonmagnetic", gate=Gate(1e-9), branch=1)))
        result = idle(workflow).result
        assert (workflow.snapshot.link.state, workflow.snapshot.problems) == ("offline", ())
    assert (result.mu == 1).all() and result.gate.span == 1e-9 and result.branch.number == 1
    assert read_session(tmp_path)[0].sample.plan.analysis.branch == 1


def test_a_change_is_drawn_before_the_search_for_mistakes_ends(tmp_path, monkeypatch):
    release = threading.Event()

    def slow(stack, settings):
        release.wait(DEADLINE if settings.thickness > 0.79e-3 else 0)
        return analyse(stack, settings)

    monkeypatch.setattr("app.workflow.evaluation.analyse", slow)
    with practice(tmp_path, sheet_plan()) as workflow:
        plan = measure(workflow).plan
        for thickness in (0.795e-3, 0.8e-3):
            workflow.set_plan(replace(plan, sample=replace(plan.sample, thickness=thickness)))
            snapshot = workflow.wait_for(lambda now, own=thickness: now.result.thickness == own, DEADLINE)
            assert snapshot.busy and snapshot.result.provisional and workflow.record().status != "ok"
        release.set()
        assert not idle(workflow).result.provisional
        assert workflow.snapshot.result.thickness == 0.8e-3


def test_a_capture_never_uses_the_sweep_that_was_under_way_at_the_key_press(tmp_path):
    class Handover(Bench):
        """The sample goes in, and the key is pressed, just after a sweep of the empty holder has begun."""

        then = None

        def measure(self, *arguments, **options):
            reading, then, self.then = super().measure(*arguments, **options), self.then, None
            if then:
                then()
            return reading

    bench = Handover()
    with (
        Simulator(bench, sweep_time=0.01, calibrated=True) as simulator,
        Workflow.create(tmp_path, sheet_plan()) as workflow,
    ):
        workflow.connect(simulator.resource)
        workflow.wait_for(lambda now: now.live and now.live.settled, DEADLINE)
        workflow.skip()
        bench.then = lambda: (bench.place(Stack([Slab(0.79e-3, 3.0)])), workflow.capture())
        snapshot = workflow.wait_for(lambda now: now.result, DEADLINE)
    assert error(snapshot.result) < 0.005
    assert snapshot.simulated


def test_a_signal_that_never_settles_is_captured_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr("app.workflow.acquisition._MOST_UNSETTLED_SECONDS", 0.0)
    with (
        Simulator(Bench(drift=50e-6), sweep_time=0.01) as simulator,
        Workflow.create(tmp_path, quick_plan()) as workflow,
    ):
        workflow.connect(simulator.resource)
        ready(workflow)
        workflow.capture()
        assert codes(idle(workflow).last_captured) == {"unsettled"}
        assert not workflow.wait_for(lambda now: now.live, DEADLINE).live.settled


def test_a_later_check_shows_the_drift_and_warns_when_it_is_far_beyond_the_usual(tmp_path):
    with practice(tmp_path, sheet_plan()) as workflow:
        measure(workflow)
        for path, warned in ((40e-6, False), (100e-6, True)):
            workflow.practice.bench.drift_by(path)
            workflow.go_to("check")
            snapshot = capture(workflow)
            assert (snapshot.current.kind, "drift" in codes(snapshot)) == ("result", warned)
    assert [each.check.passed for each in snapshot.checks] == [True, True, False]
    assert snapshot.checks[1].check.transmission_deg == pytest.approx(360 * 40e-6 * 88.5e9 / 3e8, rel=0.05)
    assert snapshot.drift.startswith("+12.6°")


@pytest.mark.parametrize("checked", [False, True])
def test_calibrating_again_after_a_drift_warns_of_earlier_captures_unless_a_check_vouches(tmp_path, checked):
    with practice(tmp_path, sheet_plan("trl")) as workflow:
        if not checked:
            workflow.skip("check")
        measure(workflow)
        workflow.practice.bench.drift_by(40e-6)
        for key in ("thru", "reflect", "line-1"):
            workflow.go_to(key)
            snapshot = capture(workflow)
        assert ("drift" in codes(snapshot.step("stack"))) != checked
        assert (error(snapshot.result) < 0.005) == checked
        for key in ("stack", "check"):
            workflow.go_to(key)
            capture(workflow)
        assert workflow.record().status == "ok"


def test_an_empty_holder_is_named_in_the_live_result_and_is_not_fitted(tmp_path, monkeypatch):
    fitted = []
    with practice(tmp_path, sheet_plan()) as workflow:
        measure(workflow)
        live_result(workflow)
        monkeypatch.setattr(
            "app.workflow.live.analyse", lambda *given: fitted.append(given[0]) or analyse(*given)
        )
        workflow.practice.bench.place(None)
        number = workflow.snapshot.live.number
        result = workflow.wait_for(lambda now: now.live.number > number + 10, DEADLINE).live.result
    assert (codes(result), result.provisional) == ({"empty-holder"}, True)
    assert all(np.abs(each.s[:, 0, 0]).mean() > 0.1 for each in fitted)


def test_a_slow_fit_does_not_hold_up_the_live_curves(tmp_path, monkeypatch):
    entered, release = threading.Event(), threading.Event()

    def slow(*arguments):
        entered.set()
        release.wait(DEADLINE)
        return analyse(*arguments)

    with practice(tmp_path, sheet_plan()) as workflow:
        measure(workflow)
        live_result(workflow)
        monkeypatch.setattr("app.workflow.live.analyse", slow)
        workflow.practice.simulator.bench.place(Stack([Slab(0.79e-3, 3.5 - 0.09j)]))
        assert entered.wait(DEADLINE)
        number = workflow.snapshot.live.number
        moved = workflow.wait_for(lambda now: now.live.number > number + 3, DEADLINE).live.result
        release.set()
        assert moved.provisional and error(moved, 3.5) < 0.01
        assert error(live_result(workflow, after=number).result, 3.5) < 0.01
        assert error(workflow.snapshot.result, 3.0) < 0.01


def test_the_live_curves_take_up_the_fit_of_a_capture_that_is_newer_than_their_own(tmp_path, monkeypatch):
    with practice(tmp_path, sheet_plan()) as workflow:
        measure(workflow)
        workflow.practice.simulator.bench.place(Stack([Slab(0.79e-3, 3.5 - 0.09j)]))
        number = workflow.wait_for(
            lambda now: now.live and now.live.result and error(now.live.result, 3.5) < 0.01, DEADLINE
        ).live.number
        live_result(workflow, after=number)
        monkeypatch.setattr("app.workflow.live._wants_own_fit", lambda _: False)
        workflow.go_to("stack")
        number = capture(workflow).live.number
        assert error(live_result(workflow, after=number).result, 3.0) < 0.01


def test_a_stuck_consumer_gets_the_newest_sweep_and_nothing_piles_up(tmp_path):
    def held():
        gc.collect()
        return sum(type(each) in (Reading, Result) for each in gc.get_objects())

    release, stuck = threading.Event(), threading.Event()

    def is_drawing():
        return threading.current_thread().name == "slabscope live curves"

    def listener():
        if is_drawing() and not stuck.is_set():
            stuck.set()
            release.wait(DEADLINE)

    with practice(tmp_path, sheet_plan()) as workflow:
        measure(workflow)
        live_result(workflow)
        workflow.listen(listener)
        assert stuck.wait(DEADLINE)
        number, count, simulator = workflow.snapshot.live.number, held(), workflow.practice.simulator
        swept = simulator.sweeps
        workflow.wait_for(lambda _: simulator.sweeps > swept + 30, DEADLINE)
        grown, seen = held() - count, []
        workflow.listen(lambda: is_drawing() and seen.append(workflow.snapshot.live))
        release.set()
        workflow.wait_for(lambda _: seen, DEADLINE)
    assert grown < 10
    assert seen[0].number >= number + 29


def test_the_forecast_is_near_the_uncertainty_that_is_then_reached(tmp_path):
    plan = replace(sheet_plan(), front=quick_plan().front)
    with practice(tmp_path, plan) as workflow:
        reached = measure(workflow).result.eps_real.u_median
    assert forecast_for(plan).eps_real.u_median == pytest.approx(reached, rel=0.3)
    assert forecast_for(replace(plan, sweep=SweepPlan())) is None


def test_real_acrylic_in_the_holder_goes_through_visa_to_a_live_2_78(tmp_path, shared_data):
    real = read_file(shared_data / "mck" / "Acrylic_19052022_1.s2p").capture
    bench = Bench()
    bench.place(MeasuredSample(real.frequency, real.s))
    plan = Plan(
        sample=LayerPlan("Acrylic", 2e-3),
        calibration=CalibrationPlan(kind="analyser"),
        analysis=Analysis(method="transmission", planes="faces"),
    )
    simulator = Simulator(bench, sweep_time=0.01, calibrated=True, frequency=real.frequency)
    with simulator, Workflow.create(tmp_path, plan) as workflow:
        workflow.connect(simulator.resource)
        workflow.go_to("stack")
        assert live_result(workflow).result.eps_real.median == pytest.approx(2.779, abs=0.002)

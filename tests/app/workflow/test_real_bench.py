"""Whole measurements on the standard real bench: its beam, its drift and its tilt."""

import math
from dataclasses import replace

import numpy as np
import pytest

from app.exports import summary
from app.formats import export
from app.practice.bench import open_session
from app.session.folder import read_session
from app.session.home import settings_folder
from app.session.library import read_library
from app.session.plan import Analysis, LayerPlan, SweepPlan
from app.workflow.evaluation import Evaluator
from app.workflow.layers import from_file, from_library
from nrw import InputError, Tolerances, waveguide
from nrw.model.cables import NO_EMPTY
from tests.app.practice.test_replay import assert_replay_agrees
from tests.app.workflow.rig import (
    DEADLINE,
    capture,
    codes,
    idle,
    measure,
    practice,
    ready,
    real_plan,
)

PTFE = LayerPlan("PTFE", 5e-3, eps=2.05 - 0.0005j)
ENDS = np.array([60e9, 90e9])


def ptfe_plan(kind="trl", **analysis):
    sweep = replace(real_plan().sweep, points=401)  # Enough to gate the antennas' echoes.
    analysis = Analysis(method="nonmagnetic", **analysis)
    return real_plan(kind, sample=PTFE, front=(), back=(), sweep=sweep, analysis=analysis)


def error(result, truth):
    return abs(result.eps_real.median / truth - 1)


def live_result(workflow):
    number = workflow.wait_for(lambda now: now.live, DEADLINE).live.number

    def wanted(now):
        return (
            now.live and now.live.number > number + 2 and now.live.result and not now.live.result.provisional
        )

    return workflow.wait_for(wanted, DEADLINE).live.result


@pytest.mark.parametrize("kind", ["trl", "grl", "thru-plate", "analyser"])
def test_every_calibration_measures_the_beam_and_gives_the_sheet_with_no_warning(tmp_path, kind):
    exact = Tolerances(thickness=0.0)  # As the simulated sheet is. Else the fit may move it within its doubt.
    with practice(tmp_path / "source", ptfe_plan(kind, tolerances=exact)) as workflow:
        result, truth = measure(workflow).result, workflow.practice.bench.waist_at(ENDS)
        record = workflow.record()
    assert result.settings.waist.waists == pytest.approx(truth, rel=0.05)
    assert (record.all_findings, record.beam_source) == ((), "measured")
    assert error(result, 2.05) < 5e-4
    assert not list(settings_folder().glob("beams.json")), "practice must not pass for the user's bench"
    if kind == "grl":
        assert_replay_agrees(tmp_path / "source", tmp_path / "replay")


def test_three_layers_with_the_empty_holder_on_both_sides_and_a_replay(tmp_path):
    with practice(tmp_path / "source", real_plan()) as workflow:
        snapshot = measure(workflow)
        assert "drifting" in snapshot.empty_wanted and snapshot.current.kind == "result"
        assert error(live_result(workflow), 3.0) < 0.005
        workflow.go_to("check")
        assert not capture(workflow).empty_wanted
        record = workflow.record()
    found = summary(record)
    assert (found["warnings"], found["beam"]["source"]) == ([], "measured")
    assert [each["name"] for each in found["empties"]] == ["005-check.s2p", "009-check.s2p"]
    assert sum(each["weight"] for each in found["empties"]) == pytest.approx(1)
    assert all(each.capture.history.emptied.sweeps > 1 for each in record.result.settings.neighbours)
    assert error(record.result, 3.0) < 0.005
    assert_replay_agrees(tmp_path / "source", tmp_path / "replay")


def test_a_check_with_the_plate_in_changes_no_value_and_declining_silences_the_request(tmp_path):
    with practice(tmp_path, ptfe_plan()) as workflow:
        before = measure(workflow).result
        assert workflow.snapshot.empty_wanted
        workflow.decline_empty()
        assert not workflow.snapshot.empty_wanted
        workflow.go_to("check")
        after = capture(workflow, "plate")
        assert after.step("check").state == "failed" and len(workflow.record().empties) == 1
    assert np.array_equal(after.result.eps, before.eps)


def test_an_empty_holder_from_long_before_leaves_the_drift_in_the_budget(tmp_path):
    with practice(tmp_path, ptfe_plan()) as workflow:
        fresh = measure(workflow).result
    session, _ = read_session(tmp_path)
    stack = session.captures[-1]
    late = replace(stack, taken=stack.taken.replace(year=stack.taken.year + 4))
    stale = Evaluator().evaluate(replace(session, captures=(*session.captures[:-1], late)), 0).result
    assert NO_EMPTY in stale.eps_real.budget and NO_EMPTY not in fresh.eps_real.budget


def test_a_beam_capture_that_went_wrong_is_named_and_not_used(tmp_path):
    with practice(tmp_path, ptfe_plan()) as workflow:
        measure(workflow, until="beam")
        assert codes(capture(workflow, "not moved").last_captured) == {"beam-not-measured"}
        assert measure(workflow).result.settings.waist is None
        assert "beam-not-measured" not in codes(workflow.snapshot)
        workflow.go_to("beam")
        good = capture(workflow).result.settings.waist
        workflow.go_to("beam")
        assert capture(workflow, "plate").result.settings.waist == good is not None


def test_the_beam_step_can_be_skipped_and_is_not_there_with_a_waist_or_in_a_guide(tmp_path):
    with practice(tmp_path / "skipped", ptfe_plan("analyser")) as workflow:
        assert ready(workflow).current.kind == "beam"
        workflow.skip()
        assert measure(workflow).step("beam").state == "skipped"
        assert workflow.record().beam_source == "unknown"
    assert not ptfe_plan(waist=0.01).measures_beam
    assert not ptfe_plan("analyser", fixture=waveguide("WR12")).measures_beam
    with pytest.raises(InputError, match="WR12 guides its wave, so it has no beam"):
        ptfe_plan("analyser", fixture=waveguide("WR12"), waist=0.01)


def test_a_library_layer_has_its_drift_and_plate_taken_out_and_is_of_another_day(tmp_path):
    with practice(tmp_path / "first", real_plan(back=())) as workflow:
        front = next(each for each in measure(workflow).steps if each.kind == "front")
        workflow.add_to_library(front.key)
    (layer,) = read_library().layers
    assert front.trace.history.plate == 6.35e-3
    assert 1e-3 < np.abs(layer.data.sweep.s - front.trace.s).max() < 0.2
    with practice(tmp_path / "second", real_plan(front=(from_library(layer),), back=())) as workflow:
        workflow.practice.let_drift()
        result = measure(workflow).result
        assert workflow.record().all_findings == ()
    history = result.settings.front[0].capture.history
    assert (history.other_day, history.plate, history.emptied.sweeps) == (True, 0.0, 1.0)
    assert error(result, 3.0) < 0.005


@pytest.mark.parametrize("way", ["library", "file"])
def test_a_layer_under_test_does_not_have_the_beam_taken_out_twice_as_a_neighbour(tmp_path, way):
    with practice(tmp_path / "first", real_plan(front=(), back=(), sample=real_plan().back[0])) as workflow:
        measure(workflow)
        workflow.add_to_library("stack")
        export(workflow.record(), tmp_path / "layer.s2p")
    layer = from_library(read_library().layers[0]) if way == "library" else from_file(tmp_path / "layer.s2p")
    with practice(tmp_path / "second", real_plan(back=(layer,))) as workflow:
        result = measure(workflow).result
    assert result.settings.back[0].capture.history.plane_wave
    assert result.mu_real.median == pytest.approx(1, abs=0.003)


def test_the_meter_follows_a_tilt_that_is_tried_in_practice(tmp_path):
    def reading(wanted):
        snapshot = workflow.wait_for(
            lambda now: now.live and now.live.squareness and wanted(now.live.squareness), DEADLINE
        )
        return snapshot.live.squareness

    with practice(tmp_path, ptfe_plan()) as workflow:
        assert measure(workflow, until="reflect").wants_squaring
        workflow.practice.place(workflow.practice.choices()[0])
        reading(lambda each: each.at_peak)
        workflow.practice.turn(math.radians(2), 0)
        assert reading(lambda each: not each.at_peak).decibels < -0.5
        workflow.reset_peak()
        reading(lambda each: each.at_peak)


def test_practice_finds_the_same_bench_after_a_restart_and_another_in_another_band(tmp_path):
    with practice(tmp_path, ptfe_plan()) as workflow:
        measure(workflow, until="check")
    with open_session(tmp_path, sweep_time=0.01) as workflow:
        assert error(measure(workflow).result, 2.05) < 5e-4
        workflow.start_afresh(replace(ptfe_plan(), sweep=SweepPlan(start=18e9, stop=26.5e9, points=101)))
        assert min(measure(workflow).result.settings.waist.waists) > 25e-3
        assert idle(workflow).findings == ()


def test_the_last_layer_left_in_the_holder_is_named_and_not_fitted_as_the_stack(tmp_path):
    with practice(tmp_path, real_plan()) as workflow:
        measure(workflow, until="stack")
        live = workflow.wait_for(lambda now: now.live and now.live.findings, DEADLINE).live
        assert "Polycarbonate alone" in live.findings[0].message
        assert live.result is None
        workflow.practice.place(workflow.practice.choices()[0])
        live = workflow.wait_for(
            lambda now: now.live.result and not now.live.result.provisional, DEADLINE
        ).live
        assert live.result.eps_real.median == pytest.approx(3, rel=0.01)


def test_a_like_sample_is_taken_for_the_last_one_only_if_nothing_was_touched(tmp_path):
    with practice(tmp_path, real_plan(front=(), back=())) as workflow:
        thickness = measure(workflow).plan.sample.thickness
        workflow.next_sample("Second of the lot", thickness)
        assert codes(capture(workflow).last_captured) == set()
        workflow.next_sample("Third of the lot", thickness)
        ready(workflow)
        workflow.capture()
        assert codes(idle(workflow).last_captured) == {"same-object"}

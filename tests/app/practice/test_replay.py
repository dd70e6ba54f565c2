from dataclasses import replace

import numpy as np
import pytest

from app.practice.replay import recordings, start_replay
from app.session.folder import create_store, read_session
from app.session.plan import SweepPlan
from app.workflow.evaluation import Evaluator
from nrw import InputError
from tests.app.session.sessions import FORMAT_1, captured, finished, new_guide
from tests.app.workflow.rig import DEADLINE, capture, measure, practice, sheet_plan


def assert_replay_agrees(source, folder):
    session, _ = read_session(source)
    originals = [Evaluator().evaluate(session, index) for index in range(len(session.samples))]

    def at_end(now):
        done = len(now.samples) == len(originals) and all(sample.result for sample in now.samples)
        return done and not now.busy and len(now.checks) == len(originals[now.sample_index].checks)

    with start_replay(source, folder, sweep_time=0.01, pace=0.0) as workflow:
        snapshot = workflow.wait_for(at_end, DEADLINE)
    for original, sample in zip(originals, snapshot.samples, strict=True):
        np.testing.assert_allclose(sample.result.eps, original.result.eps, rtol=1e-9, atol=0)
        np.testing.assert_allclose(sample.result.mu, original.result.mu, rtol=1e-9, atol=0)
    return workflow


def test_a_series_replays_with_its_retake_and_one_capture_for_its_second_sample(tmp_path):
    replayed = assert_replay_agrees(FORMAT_1, tmp_path)
    assert [each.step for each in replayed.session.captures][-2:] == ["stack", "stack"]
    assert len(replayed.session.captures) == 8
    assert replayed.snapshot.simulated


def test_samples_in_other_bands_and_with_other_calibrations_replay_too(tmp_path):
    with practice(tmp_path / "source", sheet_plan(), model="zna") as workflow:
        measure(workflow)
        workflow.go_to("check")
        capture(workflow)
        sweep = SweepPlan(start=75e9, stop=110e9, points=51, averages=2)
        workflow.start_afresh(replace(sheet_plan("trl"), sweep=sweep))
        measure(workflow)
    assert_replay_agrees(tmp_path / "source", tmp_path / "replay")


def test_a_replay_of_real_captures_is_not_called_simulated(tmp_path):
    session, _ = read_session(FORMAT_1)
    real = tuple(replace(capture, source="analyser") for capture in session.captures)
    plan = session.samples[0].plan
    plan = replace(plan, back=(replace(plan.back[0], simulated=False),))
    sample = replace(session.samples[0], plan=plan)
    create_store(
        tmp_path / "real", replace(session, practice=False, captures=real, samples=(sample,), current=0)
    ).unlock()
    workflow = assert_replay_agrees(tmp_path / "real", tmp_path / "replay")
    assert not (workflow.record().simulated or workflow.snapshot.simulated)
    assert any("replay" in note for note in workflow.record().notes)


def test_an_unfinished_session_says_what_it_lacks(tmp_path):
    create_store(tmp_path / "source", captured(new_guide(), 2).session).unlock()
    with pytest.raises(InputError, match="'Line' was never captured"):
        start_replay(tmp_path / "source", tmp_path / "replay")
    assert not (tmp_path / "replay").exists()


def test_the_recordings_are_named_by_their_steps(tmp_path):
    create_store(tmp_path, finished(new_guide()).session).unlock()
    found, corrected = recordings(tmp_path)
    assert (list(found), corrected) == (["thru", "reflect", "line", "check", "front", "back", "stack"], False)

"""Captures from files that the user saves into a watched folder."""

import numpy as np
import pytest

from app.files import touchstone_text
from app.practice.placements import placements_for, scene_of
from app.session.plan import SweepPlan
from app.session.records import WATCHED
from app.workflow.new_files import QUIET_SECONDS, NewFiles
from app.workflow.workflow import Workflow
from nrw import TwoPort
from simulated_instrument import Bench
from tests.app.workflow.rig import DEADLINE, idle, problem_with, ready, sheet_plan

FREQUENCY = np.linspace(60e9, 90e9, 61)


class Saver:
    """Someone at an analyser that slabscope has no driver for."""

    def __init__(self, workflow, folder):
        self.workflow, self.folder, self._bench = workflow, folder, Bench(echo=0)

    def sweep(self, header=""):
        snapshot = self.workflow.snapshot
        scene = scene_of(placements_for(snapshot.current, snapshot.plan, 0.0)[0], snapshot.plan)
        self._bench.place(scene.content, scene.travel)
        reading = self._bench.measure(FREQUENCY)
        s = reading.corrected if snapshot.plan.is_corrected else reading.raw
        return header + touchstone_text(TwoPort(FREQUENCY, s))

    def press(self):
        ready(self.workflow)
        self.workflow.capture()
        self.workflow.wait_for(lambda now: now.awaited, DEADLINE)

    def save(self, name, text):
        """What slabscope then asks for, or nothing if it took the file."""
        asked = self.workflow.snapshot.awaited
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.workflow.wait_for(lambda now: now.awaited != asked, DEADLINE).awaited

    def capture(self, name):
        self.press()
        assert self.save(name, self.sweep()) == ""
        return idle(self.workflow)


@pytest.fixture
def watch(tmp_path, monkeypatch):
    monkeypatch.setattr("app.workflow.new_files.QUIET_SECONDS", 0.05)
    monkeypatch.setattr("app.workflow.watching._POLL_SECONDS", 0.01)
    folder, begun = tmp_path / "共有 files", []
    folder.mkdir()

    def start(kind="analyser"):
        begun.append(Workflow.create(tmp_path / "session", sheet_plan(kind, sweep=SweepPlan())))
        begun[0].connect(str(folder), WATCHED)
        return Saver(begun[0], folder)

    yield start
    for workflow in begun:
        workflow.close()


def test_a_whole_calibration_and_measurement_go_through_one_file_that_is_saved_again_and_again(watch):
    saver = watch("trl")
    (saver.folder / "yesterday.s2p").write_text(saver.sweep())
    while ready(saver.workflow) and (after := saver.capture("trace.s2p")).current.takes_capture:
        assert not after.held, after.current.verdict
    captures = saver.workflow.session.captures
    assert [each.step for each in captures] == ["thru", "reflect", "line-1", "check", "stack"]
    assert {each.saved_as for each in captures} == {"trace.s2p"}
    assert after.result.eps_real.median == pytest.approx(3.0, rel=0.01)
    assert [each.codes for each in after.findings] == [("no-switch-terms",)]


def test_a_file_that_stops_short_is_not_taken_until_it_is_whole(watch):
    saver = watch()
    saver.capture("empty.s2p")
    saver.press()
    text = saver.sweep()
    assert "40 points" in saver.save("pad.s2p", "".join(text.splitlines(True)[:42]))
    assert saver.save("pad.s2p", text) == ""
    assert idle(saver.workflow).result.frequency.size == FREQUENCY.size


def test_a_first_file_that_grows_after_it_was_taken_is_asked_for_again(watch):
    saver = watch()
    saver.press()
    text = saver.sweep()
    assert saver.save("empty.s2p", "".join(text.splitlines(True)[:42])) == ""
    (saver.folder / "empty.s2p").write_text(text, encoding="utf-8")
    assert "was written further" in problem_with(saver.workflow, "dismiss").message
    assert idle(saver.workflow).current.kind == "check"
    assert saver.capture("again.s2p").step("check").trace.frequency.size == FREQUENCY.size


def test_a_copy_of_an_old_file_and_a_sweep_on_hold_are_refused(watch):
    saver = watch()
    saver.press()
    text = saver.sweep()
    saver.save("empty.s2p", text)
    saver.press()
    assert "from before this capture was asked for" in saver.save("copy.s2p", text)
    assert "on hold" in saver.save("held.s2p", f"! saved later\n{text}")
    assert len(saver.workflow.session.captures) == 1


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("! Correction: Off\n", "another kind of calibration in the set-up"),
        ("!Correction: S11(Full 1 Port) S21(Off) S12(Off) S22(Off)\n", "only a one-port calibration"),
    ],
)
def test_a_file_whose_header_tells_of_no_calibration_is_refused(watch, header, words):
    saver = watch()
    saver.press()
    assert words in saver.save("empty.s2p", saver.sweep(header))
    assert saver.workflow.session.captures == ()


def test_a_folder_that_is_missing_is_named(tmp_path):
    with Workflow.create(tmp_path / "session", sheet_plan()) as workflow:
        workflow.connect(str(tmp_path / "nowhere"), WATCHED)
        assert "nowhere cannot be watched" in problem_with(workflow, "reconnect").message


@pytest.mark.parametrize("length_is_known", [True, False])
def test_no_file_arrives_while_it_is_being_written(tmp_path, length_is_known):
    now = [0.0]
    files, text = NewFiles(tmp_path, lambda: now[0]), b"1 0.5 0.25\n" * 5
    files.begin()
    for size in range(len(text) + 1):
        (tmp_path / "a.s1p").write_bytes(text[:size])
        (tmp_path / "screen.png").write_bytes(b"a picture")
        for _ in range(2):
            assert files.arrivals(length_is_known=length_is_known) == []
            now[0] += 0.9 * QUIET_SECONDS
    now[0] += 3 * QUIET_SECONDS
    (arrival,) = files.arrivals(length_is_known=length_is_known)
    assert (arrival.path.name, arrival.content.size, arrival.is_old) == ("a.s1p", len(text), False)

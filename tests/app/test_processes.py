import json
import multiprocessing
import os
import pickle
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import nrw
from app.cli.main import main
from app.files import touchstone_text
from app.language import current_language, speaking
from app.processes import WorkerLostError, aside, workers
from nrw.pipeline import analyse, follow
from nrw.values.settings import Settings
from tests.app.workflow import rig
from tests.scenes import PAD, PVC, Scene

# The worker connects, and then computes for ever. The connection ends when the worker does.
ENDLESS = """
import sys
from app.processes import aside, workers
job = "import socket; link = socket.create_connection(('127.0.0.1', port))\\nwhile True: pass"
with workers(1):
    aside(exec, job, {"port": int(sys.argv[1])})
"""


@pytest.fixture(scope="module")
def worker():
    with workers(1):
        yield


def test_an_answer_is_that_of_this_process_and_holds_the_same_settings(worker):
    scene = Scene(np.linspace(60e9, 90e9, 51))
    front = nrw.Layer.measured(scene.capture(PVC), PVC.thickness)
    stack, settings = scene.capture(PVC, PAD), Settings(thickness=PAD.thickness, front=(front,))
    result, here = aside(analyse, stack, settings), analyse(stack, settings)
    assert aside(os.getpid) != os.getpid()
    np.testing.assert_allclose(result.eps, here.eps, rtol=1e-9)
    assert pickle.loads(pickle.dumps(settings)) != settings
    assert result.settings == settings
    assert not result.stack.s.flags.writeable
    assert not follow(stack, result).provisional


def test_large_arrays_go_there_and_back_whole_whatever_their_order(worker):
    rows = np.random.default_rng(0).normal(size=(300, 200)) * 1j
    arrays = [rows, rows.T, rows[::2], rows[:3]]
    for back, sent in zip(aside(list, arrays), arrays, strict=True):
        np.testing.assert_array_equal(back, sent)


def test_a_job_is_done_in_the_language_of_its_caller(worker):
    with speaking("ja"):
        assert aside(current_language) == "ja"
    assert aside(current_language) == "en"


def test_a_refusal_arrives_as_it_was_raised(worker):
    with pytest.raises(nrw.InputError, match="not two-port data"):
        aside(nrw.TwoPort, [1e9], [1.0])


def test_a_long_batch_is_shared_out_and_keeps_its_order(worker, tmp_path, monkeypatch, capsys):
    scene, values = Scene.clean(np.linspace(60e9, 90e9, 21)), (2.0, 3.0, None, 4.0, 5.0)
    for number, eps in enumerate(values):
        text = touchstone_text(scene.capture(replace(PAD, eps=eps))) if eps else "No data"
        (tmp_path / f"{number}.s2p").write_text(text, encoding="utf-8")
    asked = []
    monkeypatch.setattr("app.cli.batch._WORTH_SHARING", 0.0)
    monkeypatch.setattr("app.cli.batch.workers", lambda count: asked.append(count) or workers(count))
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    assert main(["extract", *map(str, sorted(tmp_path.iterdir())), "--thickness=0.79mm", "--json"]) == 2
    printed = capsys.readouterr()
    found = json.loads(printed.out)["results"]
    assert [each.get("eps_real") and round(each["eps_real"], 2) for each in found] == list(values)
    assert asked == [2]
    assert "[5/5]" in printed.err


def test_a_worker_that_is_killed_costs_a_measurement_nothing(worker, tmp_path):
    with rig.practice(tmp_path, rig.sheet_plan("trl")) as workflow:
        rig.measure(workflow, until="stack")
        rig.ready(workflow)
        workflow.practice.place(workflow.practice.choices()[0])
        workflow.capture()
        workflow.wait_for(lambda now: not now.capturing, rig.DEADLINE)
        (process,) = multiprocessing.active_children()
        process.kill()
        done = workflow.wait_for(lambda now: now.result and now.report, rig.DEADLINE)
    assert not done.problems
    assert done.result.eps_real.median == pytest.approx(3.0, rel=0.02)
    assert "Mouse pad" in done.report.read_text(encoding="utf-8")
    assert list((tmp_path / "captures").glob("*-stack.s2p"))
    assert aside(os.getpid) not in (process.pid, os.getpid())


def test_a_job_that_ends_every_worker_is_given_up(worker):
    with pytest.raises(WorkerLostError):
        aside(os._exit, 1)


def test_where_no_worker_can_run_the_work_is_done_in_place(monkeypatch):
    monkeypatch.setattr("app.processes._Pool.running", None)
    monkeypatch.setenv("PYTHONHOME", "no such folder")
    with workers(1):
        assert aside(os.getpid) == os.getpid()


def test_a_busy_worker_ends_when_its_parent_is_killed():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(120)
        command = [sys.executable, "-c", ENDLESS, str(server.getsockname()[1])]
        with subprocess.Popen(command, cwd=Path(__file__).parents[2]) as parent:
            try:
                link = server.accept()[0]
            finally:
                parent.kill()
        with link:
            link.settimeout(120)
            try:
                assert link.recv(1) == b""
            except ConnectionResetError:  # As Windows tells it.
                return

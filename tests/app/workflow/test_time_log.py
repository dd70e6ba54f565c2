import csv
import errno
import os
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

from app.cli.main import main
from app.errors import StorageError
from app.exports.log_history import MOST_POINTS, LogHistory, read_log
from app.report.page import html_file
from app.session.logs import add_rows, log_path
from app.workflow.log_state import LogOrder
from app.workflow.workflow import Workflow
from nrw import InputError
from tests.app.workflow.rig import DEADLINE, idle, measure, practice, sheet_plan


@pytest.fixture
def measured(tmp_path):
    plan = sheet_plan()
    plan = replace(plan, analysis=replace(plan.analysis, method="nonmagnetic"))
    with practice(tmp_path / "session", plan) as workflow:
        workflow.forgo_live_curves()
        measure(workflow)
        yield workflow


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, strict=True))


def await_rows(workflow, more=1):
    count = workflow.snapshot.log.history.rows if workflow.snapshot.log else 0
    return workflow.wait_for(lambda now: now.log and now.log.history.rows >= count + more, DEADLINE).log


def await_trouble(workflow, words):
    return workflow.wait_for(lambda now: words in now.log.trouble, DEADLINE).log


def test_a_log_follows_the_sample_marks_its_gaps_and_reaches_the_report(measured, monkeypatch):
    monkeypatch.setattr("app.practice.curing._TIME_CONSTANT", 1e-9)
    measured.start_log(LogOrder(0.05))
    await_rows(measured, 2)
    measured.disconnect()
    await_trouble(measured, "link to the analyser is lost")
    measured.connect()
    await_rows(measured)
    choices = {each.label: each for each in measured.practice.choices()}
    measured.practice.place(choices["Nothing put in"])
    await_trouble(measured, "not to be in the holder")
    measured.practice.place(measured.practice.choices()[0])
    log = await_rows(measured)
    measured.close()

    rows = rows_of(log.path)
    assert [each["warning_codes"] for each in rows if each["status"] == "gap"] == [
        "link-lost",
        "empty-holder",
    ]
    assert rows[-1]["status"] == "end"
    assert float(rows[-2]["eps_real"]) == pytest.approx(3 * 0.85, abs=0.01)
    assert "The link to the analyser is lost" in html_file(measured.record()).decode()
    with Workflow.open(measured.snapshot.folder) as again:
        saved = again.wait_for(lambda now: now.log, DEADLINE).log
        assert saved.history.counts == measured.snapshot.log.history.counts


def test_rows_carry_their_warnings_and_wait_while_the_file_cannot_be_written(measured, tmp_path):
    plan = measured.snapshot.plan
    analysis = replace(plan.analysis, method="transmission", fit=())
    measured.set_plan(replace(plan, sample=replace(plan.sample, u_thickness=0.5e-3), analysis=analysis))
    idle(measured)
    measured.start_log(LogOrder(0.05))
    path = await_rows(measured).path
    path.rename(tmp_path / "away.csv")
    await_trouble(measured, "Cannot write")
    (tmp_path / "away.csv").rename(path)
    await_rows(measured, 2)
    measured.next_sample("Next", 1e-3)
    measured.wait_for(lambda now: not now.logging, DEADLINE)
    measured.select_sample(0)

    *rows, end = rows_of(path)
    assert len(rows) == measured.wait_for(lambda now: now.log, DEADLINE).log.history.rows
    assert all("flagged" in each["warning_codes"] and "not resolved" in each["flags"] for each in rows)
    assert ["be trusted" in each["remark"] for each in rows] == [True] + [False] * (len(rows) - 1)
    assert "another sample" in end["remark"]


def test_a_log_is_whole_after_a_kill(measured, capsys):
    folder, path = measured.snapshot.folder, log_path(measured.snapshot.folder, 1)
    measured.close()
    command = [sys.executable, "-m", "app", "log", str(folder), "--every", "1s"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + DEADLINE
            while not (path.exists() and path.read_bytes().count(b"\n") > 2):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
        finally:
            process.kill()

    assert path.read_bytes().endswith(b"\n")
    assert all(2.5 < float(each["eps_real"]) < 3.1 and None not in each.values() for each in rows_of(path))
    assert main(["report", str(folder), "-o", str(path)]) == 2
    assert main(["report", str(folder)]) == 0
    assert "broken off" in (folder / "report.html").read_text(encoding="utf-8")
    assert main(["log", str(folder), "--every", "0.1s"]) == 2
    assert "from 1 s to 24 h" in capsys.readouterr().err


HEADER = ("time", "elapsed_s", "status", "eps_real", "u_eps_real", "warning_codes", "simulated", "remark")


def test_a_long_log_keeps_its_size_its_span_and_its_one_gap():
    history = LogHistory(HEADER)
    for second in range(5 * MOST_POINTS):
        status = "gap" if second == 1234 else "ok"
        row = ("2026-01-01T00:00:00", str(second), status, "3", "0.1", "", "0", "a remark")
        history = history.with_row(dict(zip(HEADER, row, strict=True)))
    times = [each.seconds for each in history.points]
    assert len(times) <= MOST_POINTS and len(history.remarks) == 20
    assert (times[0], times[-1]) == (0, second) and np.diff(times).max() < 0.01 * second
    assert [each.seconds for each in history.points if each.status == "gap"] == [1234]


def test_a_row_that_the_disk_refuses_leaves_no_part_and_a_cut_line_is_passed_over(tmp_path, monkeypatch):
    path, text = tmp_path / "log.csv", ",".join(HEADER) + "\n2026-01-01T00:00:00,0,ok,3,0.1,,0,\n"
    path.write_bytes(text.encode())

    def full(_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match="disk is full"):
        add_rows(path, b"a row\n")
    assert path.read_bytes() == text.encode()
    path.write_bytes(f"{text}2026-01-01T00:00:01,1,ok,2".encode())
    assert read_log(path).rows == 1
    path.write_bytes(f"{text}1;2\n".encode())
    with pytest.raises(InputError, match="damaged"):
        read_log(path)

"""A result that no longer holds leaves the session's folder, by every way in, and is kept."""

import io
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from app.cli.main import main
from app.workflow.workflow import Workflow
from simulated_instrument import Bench, Simulator
from tests.app.session.sessions import FORMAT_1
from tests.app.workflow.rig import DEADLINE, idle, problem_with

FIRST, SECOND = {"result-1.csv", "report-1.html"}, {"result-2.csv", "report-2.html"}
PLAIN = {"result.csv", "report.html"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A series of two samples, with signed files."""
    monkeypatch.setattr("app.report.page.html_file", lambda record: record.sample.encode())
    folder = shutil.copytree(FORMAT_1, tmp_path / "series")
    for name in FIRST | SECOND | PLAIN:
        (folder / name).write_text(f"signed {name}")
    return folder


def signed(folder, pattern="re*.*"):
    return {path.name for path in folder.glob(pattern) if path.read_bytes() == f"signed {path.name}".encode()}


def aside(folder):
    return signed(folder, "superseded/*/*")


@pytest.fixture
def held(monkeypatch):
    """The names of the files that another program has open."""
    names, rename = {"result.csv"}, Path.rename

    def refuse(path, target):
        if path.name in names:
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse)
    return names


def test_a_session_that_is_only_looked_at_keeps_its_files(folder):
    Workflow.open(folder).close()
    assert signed(folder) == FIRST | SECOND | PLAIN and not (folder / "superseded").exists()


@pytest.mark.parametrize("way", ["window", "report"])
def test_a_damaged_capture_costs_only_its_own_samples_files(folder, way):
    (folder / "captures" / "008-stack.s2p").unlink()
    if way == "window":
        Workflow.open(folder).close()
        assert signed(folder) == FIRST
    else:
        assert main(["report", str(folder)]) == 0
    assert aside(folder) == SECOND | PLAIN and not (folder / "result-2.csv").exists()
    assert (folder / "report.html").read_text() == "Mouse pad"


def test_report_with_no_result_says_where_the_old_one_went(folder, capsys):
    (folder / "captures" / "001-thru.s2p").unlink()
    assert main(["report", str(folder), "-o", str(folder.parent / "other.csv")]) == 2
    assert aside(folder) == set()
    assert main(["report", str(folder)]) == 2
    assert str(folder / "superseded") in capsys.readouterr().err
    assert aside(folder) == FIRST | SECOND | PLAIN and not list(folder.glob("re*.*"))


def test_a_change_that_report_refuses_costs_no_file(folder):
    assert main(["report", str(folder), "--gate", "900ns"]) == 2
    assert signed(folder) == FIRST | SECOND | PLAIN


def test_a_change_of_plan_takes_the_result_away_and_changing_back_brings_a_new_one(folder):
    with Workflow.open(folder) as workflow:
        plan = idle(workflow).plan
        workflow.set_plan(replace(plan, sweep=replace(plan.sweep, points=51)))
        workflow.wait_for(lambda _: aside(folder) == SECOND | PLAIN, DEADLINE)
        workflow.set_plan(plan)
    assert (folder / "report-2.html").read_text(encoding="utf-8") == "試料 2"
    assert aside(folder) == SECOND | PLAIN


def test_a_file_that_will_not_move_is_named_and_moves_at_the_next_try(folder, held):
    (folder / "captures" / "001-thru.s2p").unlink()
    with Workflow.open(folder) as workflow:
        assert "could not be moved aside: result.csv in" in problem_with(workflow, "save").message
        assert signed(folder) == {"result.csv"}
        held.clear()
        workflow.save()
    assert aside(folder) == FIRST | SECOND | PLAIN


def test_measure_names_a_file_that_will_not_move_however_it_ends(folder, held, monkeypatch, capsys):
    (folder / "captures" / "001-thru.s2p").unlink()
    monkeypatch.setattr("sys.stdin", io.StringIO(""))
    with Simulator(Bench(), sweep_time=0.01) as simulator:
        assert main(["measure", simulator.resource, "--resume", str(folder)]) != 0
    assert "could not be moved aside: result.csv in" in capsys.readouterr().err
    assert aside(folder) == FIRST | SECOND | {"report.html"}

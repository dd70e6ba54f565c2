"""A result.csv that Excel holds open. On Windows, nothing can then replace, rename or remove it."""

import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from app.cli.main import main
from app.workflow.workflow import Workflow
from tests.app.workflow.rig import DEADLINE, measure, practice, problem_with, sheet_plan


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("held") / "session"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("app.report.page.html_file", lambda _: b"report")  # It takes a second.
        with practice(folder, sheet_plan()) as workflow:
            measure(workflow)
    return folder


@pytest.fixture
def folder(measured, tmp_path, monkeypatch):
    monkeypatch.setattr("app.report.page.html_file", lambda record: record.result.settings.method.encode())
    return shutil.copytree(measured, tmp_path / "session")


@pytest.fixture
def in_excel(folder, monkeypatch):
    """The files that it has open."""
    opened, rename = {folder / "result.csv"}, Path.replace

    def guarded(source, target):
        if opened & {source, Path(target)}:
            raise PermissionError(13, "The process cannot access the file")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", guarded)
    monkeypatch.setattr("app.files.atomic._RETRY_SECONDS", ())
    monkeypatch.setattr("app.workflow.archive._RETRY_SECONDS", 0.02)
    return opened


def mu_of(path):
    return float(path.read_text(encoding="utf-8-sig").splitlines()[1].split(",")[3])


def test_the_new_values_wait_beside_it_and_take_its_place_once_it_is_closed(folder, in_excel):
    old, waiting = (folder / "result.csv").read_bytes(), folder / "result-new.csv"
    with Workflow.open(folder) as workflow:
        plan = workflow.snapshot.plan
        workflow.set_plan(replace(plan, analysis=replace(plan.analysis, method="nonmagnetic")))
        problem = problem_with(workflow, "save")
        assert workflow.snapshot.problems == (problem,)
        assert "open in another program, such as Excel" in problem.message
        assert ((folder / "result.csv").read_bytes(), mu_of(waiting)) == (old, 1)
        assert (folder / "report.html").read_text() == "nonmagnetic"
        in_excel.clear()
        workflow.wait_for(lambda now: not now.problems, DEADLINE)
        assert mu_of(folder / "result.csv") == 1 and not waiting.exists()


def test_the_report_command_says_so_once_and_brings_it_up_to_date_later(folder, in_excel, capsys):
    assert main(["report", str(folder), "--method", "nonmagnetic"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "Nothing is lost: the new values are in result-new.csv" in line
    in_excel.clear()
    assert main(["report", str(folder)]) == 0
    assert mu_of(folder / "result.csv") == 1 and not (folder / "result-new.csv").exists()


def test_a_measurement_in_the_terminal_gives_its_result_and_one_message(
    folder, in_excel, monkeypatch, capsys
):
    watched = folder.parent / "watched"
    watched.mkdir()
    main(["report", str(folder), "--method", "nonmagnetic"])
    capsys.readouterr()
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    status = main(["measure", "--watch", str(watched), "--resume", str(folder), "--json"])
    out, err = capsys.readouterr()
    assert (status, json.loads(out)["mu_real"], err.count("such as Excel")) == (1, 1, 1)

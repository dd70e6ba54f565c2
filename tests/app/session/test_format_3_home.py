"""What 0.2.0 keeps beside a session: benches, recipes, the laboratory, issued reports and logs."""

import json
import shutil
from pathlib import Path

import pytest

from app.cli.main import main
from app.exports.log_history import read_log
from app.session.issued import issued_reports
from app.session.register import remembered_laboratory, reserve_number
from app.session.shelves import BENCHES, RECIPES
from tests.app.session.test_stored import within

NUMBER = "SIM-72RM-2026-0001"


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SLABSCOPE_HOME", str(tmp_path / "home"))
    return shutil.copytree(Path(__file__).parent / "format-3-home", tmp_path / "home")


@pytest.mark.parametrize(("shelf", "name"), [(BENCHES, "E1"), (RECIPES, "PVC")])
def test_benches_and_recipes_open_whole(home, shelf, name):
    (entry,) = shelf.listed()
    old = json.loads((shelf.folder / shelf.document.file).read_bytes())
    del old["format"], old["written_by"]
    assert entry.name == name
    assert within(old, json.loads(shelf.document.encode((entry,))[0]))


def test_an_issued_report_is_intact_and_its_number_is_not_given_again(home):
    (report,) = issued_reports(home / "sessions" / "lot-1")
    assert (report.issue.number, report.is_intact) == (NUMBER, True)
    assert remembered_laboratory() == report.issue.laboratory
    assert reserve_number(2026, (), simulated=True) == NUMBER.replace("0001", "0002")


def test_a_log_is_read(home):
    assert read_log(home / "sessions" / "lot-1" / "logs" / "log-001.csv").rows == 3


def test_the_session_is_found_by_its_report(home, capsys):
    assert main(["find", "--name", NUMBER]) == 0
    assert "Lot 1" in capsys.readouterr().out

"""`--at` and `--limit` in the commands, and in what they write."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

from app.cli.main import main
from app.criteria import parse_limit, parse_markers
from app.session.folder import read_session
from nrw import InputError, Limit
from nrw.values.criteria import Criteria, Marker
from tests.app.cli.test_extract import BAND, save
from tests.app.session.sessions import FORMAT_2
from tests.app.terahertz.files import PLATE, passed
from tests.scenes import PAD, PVC, Scene

PAD_FILE = "extract pad.s2p --thickness 0.79mm --waist none"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, sheet in {"pad.s2p": PAD, "thicker.s2p": PVC}.items():
        save(name, Scene(BAND).capture(sheet))
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_typed_markers_and_limits():
    band, one = Marker(76e9, 81e9), Marker(76.5e9, 76.5e9)
    for text in ("76..81; 76,5", "76 – 81 GHz, 76.5", "７６～８１、76500MHz", "76GHz..0.081THz,765e-1"):
        assert parse_markers(text, "GHz") == (band, one)
    assert parse_limit("tan_delta=..2%") == Limit("tan_delta", high=0.02)
    assert parse_limit("thickness=90..110um") == Limit("thickness", 90e-6, 110e-6)
    assert parse_limit("absorption_per_cm=..3") == Limit("absorption", high=300)
    assert parse_limit("reflection_loss_db=10dB..") == Limit("reflection_loss", low=10)
    for text in (
        "eps_real=3",
        "eps=2..3",
        "eps_real=..",
        "eps_real=3..2",
        "eps_real=0...5",
        "thickness=1..2",
    ):
        with pytest.raises(InputError):
            parse_limit(text)


def test_every_output_has_the_markers_and_the_verdict(run):
    asked = "--at 77GHz --at 76GHz..81GHz --limit eps_real=2.7..3.3 --limit tan_delta=..0.01"
    status, out, _ = run(f"{PAD_FILE} {asked} --json -o a.csv -o a.xlsx -o a.html")
    found = json.loads(out)
    assert (status, found["verdict"]) == (0, "fail")
    assert [each["verdict"] for each in found["limits"]] == ["pass", "pass", "fail", "fail"]
    assert [each["frequency_hz"] for each in found["at"]] == [77e9, 78.5e9]
    assert found["at"][1]["tan_delta"] == pytest.approx(0.03, abs=1e-3)
    row = next(csv.DictReader(Path("a.csv").read_text(encoding="ascii").splitlines()))
    assert row["verdict"] == "fail" and float(row["eps_real_at_76_to_81_ghz"]) == pytest.approx(3, abs=0.01)
    cells = [each[:2] for each in load_workbook("a.xlsx")["Conditions"].values]
    assert ("Verdict", "FAIL") in cells and any(each[0] == "At 76–81 GHz" for each in cells)
    page = Path("a.html").read_text(encoding="utf-8")
    for words in ("Verdict: FAIL", "tan δ ≤ 0.01", "76–81 GHz", "Decision rule", 'id="marker"'):
        assert words in page


def test_a_table_of_files_says_which_pass_has_a_warning(run):
    status, out, _ = run(f"{PAD_FILE} thicker.s2p --at 77GHz --limit eps_real=1.5..5 -o all.csv")
    assert status == 0 and out.count("PASS") == 2 and out.count("PASS, with a warning") == 1
    rows = list(csv.DictReader(Path("all.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(each["verdict"], each["verdict_cautions"]) for each in rows] == [
        ("pass", ""),
        ("pass", "warned"),
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"{PAD_FILE} --at 95GHz", "no value at 95 GHz"),
        (f"{PAD_FILE} --at 77", "no unit"),
        (f"{PAD_FILE} --limit eps_real=2.. --limit eps_real=..4", "two limits"),
        ("measure --watch . --thickness 1mm --band E --at 24GHz", "no value at 24 GHz"),
    ],
)
def test_what_cannot_be_judged_is_refused(run, line, words):
    status, out, err = run(line)
    assert (status, out) == (2, "") and words in err


def test_a_session_keeps_its_markers_and_limits_until_they_are_taken_away(run, monkeypatch):
    monkeypatch.setattr("app.report.page.html_file", lambda _: b"report")  # It takes a second.
    shutil.copytree(FORMAT_2, "old")
    assert run("report old --at 77GHz --limit eps_real=1..2")[0] == 0
    kept = Criteria((Marker(77e9, 77e9),), (Limit("eps_real", 1, 2),))
    assert read_session(Path("old"))[0].sample.plan.criteria == kept
    found = json.loads(run("report old --at none --json")[1])
    assert (found["at"], found["verdict"]) == ([], "fail")


def test_a_terahertz_trace_is_read_and_judged_at_a_frequency(run):
    passed(PLATE).save(Path("sample.txt"))
    passed().save(Path("air.txt"))
    asked = "--at 1THz --limit absorption_per_cm=..1.5 --json"
    found = json.loads(run(f"tds sample.txt --reference air.txt --thickness 1mm {asked}")[1])
    assert found["at"][0]["absorption_per_cm"] == pytest.approx(2.150, rel=0.01)
    assert (found["verdict"], found["limits"][0]["high"]) == ("fail", 1.5)

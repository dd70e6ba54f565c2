"""Benches and recipes in the terminal."""

import json
import re

import pytest

from app.cli.main import main
from app.practice.bench import paper_scenes
from app.session.folder import read_session
from simulated_instrument import Bench, Simulator
from tests.app.cli.test_measure import Technician

DAY_ONE = ["--thickness", "0.97mm", "--band", "E", "--points", "51", "--plate-thickness", "6.35mm"]
DAY_ONE += ["--waist", "none", "--at", "77GHz", "--limit", "eps_real=2.7..3.0"]


@pytest.fixture
def simulator():
    with Simulator(Bench(), sweep_time=0.01, scenes=paper_scenes()) as running:
        yield running


@pytest.fixture
def run(simulator, monkeypatch, capsys, tmp_path):
    """After a first day, whose bench and recipe are saved."""
    monkeypatch.setattr("app.report.page.html_file", lambda _: b"report")  # It takes a second.

    def run(*words, moves=()):
        monkeypatch.setattr("sys.stdin", Technician(simulator, moves))
        return main(list(map(str, words))), *capsys.readouterr()

    moves = ("thru", "reflect", "line", "check", "front")
    assert run("measure", simulator.resource, *DAY_ONE, "--out", tmp_path / "1", moves=moves)[0] == 0
    assert (
        run("bench", "save", "E1", tmp_path / "1")[0] == run("recipe", "save", "PVC", tmp_path / "1")[0] == 0
    )
    return run


def test_a_second_day_sets_the_saved_sweep_and_a_third_has_to_calibrate_again(run, simulator, tmp_path):
    day = ("measure", "--bench", "e1", "--recipe", "pvc", "--json", "--out")
    simulator.front_panel(points=11)
    status, out, err = run(*day, tmp_path / "2", "--sample", "Lot 2", moves=("check", "front"))
    assert (status, json.loads(out)["warnings"]) == (0, [])
    assert json.loads(out)["eps_real"] == pytest.approx(2.85, rel=0.005)
    assert "“E1” still holds" in err and "51 points" in err
    assert read_session(tmp_path / "2")[0].sample.plan.criteria.limits[0].high == 3.0

    simulator.bench.drift_by(0.3e-3)
    moves = ("check", "c", "thru", "reflect", "line", "check", "front")
    status, out, err = run(*day, tmp_path / "3", moves=moves)
    assert (status, json.loads(out)["warnings"]) == (0, [])
    assert "cannot be trusted" in err and "still has its old calibration" in err
    assert "already a bench" in run("bench", "save", "E1", tmp_path / "3")[2]
    assert run("bench", "save", "E1", tmp_path / "3", "--replace")[0] == 0
    assert "still holds" in run(*day, tmp_path / "4", moves=("check", "q"))[2]


def test_what_goes_against_the_saved_bench_is_refused(run, simulator, tmp_path):
    simulator.front_panel(power=-20.0)  # The bench's plan names no power, so it is not simply set.
    status, _, err = run("measure", "--bench", "E1", "--recipe", "PVC", moves=("q",))
    assert status == 1 and "The sweep was changed at the analyser" in err and "-20 dBm" in err
    with Simulator(Bench(), "zna", sweep_time=0.01) as other:
        status, _, err = run("measure", other.resource, "--bench", "E1", "--recipe", "PVC", moves=("q",))
    assert status == 1 and "The bench “E1” was calibrated with Keysight" in err
    for words, message in (
        (("--bench", "E1", "--thickness", "1mm", "--points", "11"), "leave out --points"),
        (("--bench", "E1", "--recipe", "PVC", "--method", "sheet"), "leave out --method"),
        (("--bench", "E2"), "Choose from: E1."),
        (("--bench", "E1", "--resume", tmp_path / "1"), "leave out --bench"),
    ):
        status, _, err = run("measure", *words)
        assert (status, message in err) == (2, True), err
    assert "Limits: 2.7 ≤ ε′ ≤ 3" in run("recipe", "list")[1] and "51 points" in run("bench", "list")[1]
    assert run("bench", "delete", "E1")[0] == run("recipe", "delete", "PVC")[0] == 0
    assert run("bench", "list")[1] == run("recipe", "list")[1] == ""


def test_each_sample_of_a_series_gets_its_verdict_at_once_and_in_japanese_too(run, monkeypatch, tmp_path):
    monkeypatch.setattr("app.language.choice._chosen", "en")  # So that it is put back.
    day = ("measure", "--bench", "E1", "--recipe", "PVC", "--sample", "Sample", "--out")
    moves = ("check", "front", "n", "Next", "0.97mm", "q")
    status, _, err = run(*day, tmp_path / "2", moves=moves)
    assert status == 130 and err.index("Verdict: PASS") < err.index("Its name")
    _, out, err = run("--language", "ja", *day, tmp_path / "3", moves=moves[:2])
    assert "ホルダを空にしてください" in err and "Sample (0.97 mm)" in err and "合格" in out
    assert not re.search(r"\b(the|of|and|is|to)\b", (out + err).replace(str(tmp_path), ""))

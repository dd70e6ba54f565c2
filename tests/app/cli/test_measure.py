import json

import pytest

from app.cli.main import main
from app.errors import StorageError
from app.files.atomic import write_atomically
from app.practice.bench import paper_scenes
from app.session.folder import read_session
from app.session.library import read_library
from app.session.preferences import load_preferences
from nrw import InputError
from simulated_instrument import Bench, Simulator

OWN = ["--calibration", "analyser", "--thickness", "0.79mm", "--points", "101"]
KNOWN_BACK = ["--back", "3.08mm:2.77-0.02j"]


class Technician:
    """Stands in for the keyboard. A move is an answer, or what to do at the bench before pressing Enter."""

    def __init__(self, simulator, moves):
        self._simulator, self._moves = simulator, iter(moves)

    def isatty(self):
        return False

    def readline(self):
        move = next(self._moves, None)
        if callable(move):
            move()
        elif move in paper_scenes():
            self._simulator.place(move)
        else:
            return "" if move is None else f"{move}\n"
        return "\n"


@pytest.fixture
def simulator():
    with Simulator(Bench(), sweep_time=0.01, calibrated=True, scenes=paper_scenes()) as running:
        running.calibrate_on_every_sweep()
        yield running


@pytest.fixture
def measure(simulator, monkeypatch, capsys):
    monkeypatch.setattr("app.report.page.html_file", lambda _: b"report")  # It takes a second.

    def run(options, *moves):
        monkeypatch.setattr("sys.stdin", Technician(simulator, moves))
        status = main(["measure", simulator.resource, *map(str, options)])
        return status, *capsys.readouterr()

    return run


def test_a_measurement_with_a_retake_is_broken_off_and_resumed(measure, simulator, tmp_path):
    found = simulator.state()
    options = ["--thickness", "0.79mm", "--front", "PVC=0.97mm", "--back", "3.08mm", "--band", "E"]
    options += ["--points", "101", "--plate-thickness", "6.35mm", "--out", tmp_path, "--customer", "Acme"]
    status, out, err = measure(options, "thru", "thru", "r", "reflect", "line", "s", "front")
    assert (status, out) == (2, "")
    assert "the metal plate is missing" in err and f"--resume {tmp_path}" in err.replace('"', "")
    assert simulator.state() == found

    options = ["--resume", tmp_path, "--json", "--keep-layers", "--received", "2026-03-30"]
    status, out, err = measure(options, "check", "back", "stack")
    summary = json.loads(out)
    assert (summary["job"]["customer"], summary["job"]["received"]) == ("Acme", "2026-03-30")
    assert (status, summary["warnings"]) == (0, [])
    assert summary["eps_real"] == pytest.approx(3.0, rel=0.005)
    assert {layer.name for layer in read_library().layers} == {"PVC", "back layer"}

    options = [*OWN, "--front", "library:pvc", *KNOWN_BACK, "--json"]
    assert json.loads(measure(options, "check", "stack")[1])["eps_real"] == pytest.approx(3.0, rel=0.005)
    status, _, err = measure([*options, "--fixture", "WR12"])
    assert status == 2 and "PVC was measured in the fixture free-space" in err


def test_a_series_keeps_a_result_for_each_sample(measure, tmp_path):
    options = ["--calibration", "analyser", "--thickness", "0.97mm", "--points", "101", "--out", tmp_path]
    status, out, err = measure(options, "check", "front", "n", "PC", "3", "3.08mm", "back", "")
    assert status == 0 and out.startswith("PC")
    assert "unit" in err
    first, second, latest = ((tmp_path / f"result{each}.csv").read_bytes() for each in ("-1", "-2", ""))
    assert first != second == latest


def test_a_front_panel_change_is_asked_about_and_put_back(measure, simulator, tmp_path):
    moves = ["check", lambda: simulator.front_panel(points=51), "a slip", "", "stack"]
    status, _, err = measure([*OWN, "--front", "0.97mm:2.85-0.025j", *KNOWN_BACK, "--out", tmp_path], *moves)
    assert status == 0 and "51 points" in err
    assert {each.conditions.points for each in read_session(tmp_path)[0].captures} == {101}


def test_quitting_at_a_full_disk_says_where_the_capture_went(measure, simulator, tmp_path, monkeypatch):
    def refuse(path, data):
        if tmp_path in path.parents:
            raise StorageError("The disk is full.")
        write_atomically(path, data)

    moves = ["s", lambda: monkeypatch.setattr("app.session.store.write_atomically", refuse), "r", "q"]
    simulator.place("front")
    status, _, err = measure(
        ["--calibration", "analyser", "--thickness", "0.97mm", "--out", tmp_path], *moves
    )
    (rescued,) = load_preferences().sessions_folder.iterdir()
    assert status == 1 and f"saved in {rescued}" in err
    assert (rescued / "result.csv").exists()


def test_what_stands_in_the_way_of_a_result_is_told_before_the_next_capture(measure, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise InputError("The standards are alike.")

    monkeypatch.setattr("app.workflow.standards.thru_plate", refuse)
    options = ["--calibration", "thru-plate", "--plate-thickness", "6.35mm", "--thickness", "1mm"]
    status, _, err = measure(
        [*options, "--keep-layers", "--out", tmp_path / "my pad"], "thru", "reflect", "q"
    )
    assert status == 130
    assert err.index("The standards are alike.") < err.index("Check the calibration")
    assert f'--resume "{tmp_path / "my pad"}" --keep-layers' in err


def test_a_dead_link_ends_the_run_with_the_captures_kept(measure, simulator, tmp_path, monkeypatch):
    monkeypatch.setattr("app.cli.terminal._PATIENCE_WITH_LOST_LINK", 0.1)
    status, _, err = measure([*OWN, "--out", tmp_path], "check", lambda: simulator.set_link("closed"))
    assert status == 1 and "--resume" in err.splitlines()[-1]
    assert len(read_session(tmp_path)[0].captures) == 1


def test_an_analyser_that_hangs_up_is_a_failure_and_the_folder_can_be_used_again(
    measure, simulator, tmp_path
):
    simulator.set_link("closed")
    assert measure([*OWN, "--out", tmp_path])[0] == 1
    simulator.set_link("up")
    assert measure([*OWN, "--out", tmp_path], "q")[0] == 130


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give the thickness"),
        ([*OWN, "--front", "0.97"], "unit"),
        ([*OWN, "--front", "1mm:missing.s2p"], "missing.s2p"),
        ([*OWN, "--front", "library:PVC"], "no layer named"),
        ([*OWN, "--line-length", "1mm"], "Only TRL"),
        ([*OWN, "--start", "90GHz", "--stop", "60GHz"], "below"),
        (["--thickness", "1mm", "--calibration", "thru-plate"], "--plate-thickness"),
        (["--thickness", "1mm", "--resume", "x"], "leave out --thickness"),
    ],
)
def test_bad_input_is_refused_before_the_analyser_is_touched(measure, simulator, options, message):
    status, _, err = measure(options)
    assert (status, simulator.sweeps) == (2, 0)
    assert message in err

"""`extract`, `measure` and `report` on the standard real bench."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from app.cli.main import main
from app.files import touchstone_text
from app.files.writing import switch_terms_as_two_port
from app.practice.bench import paper_scenes
from app.session.folder import read_session
from app.session.home import settings_folder
from nrw import TwoPort
from simulated_instrument import Bench, Plate, RealBench, Simulator, Stack
from tests.app.cli.test_measure import Technician
from tests.scenes import PAD, POLYCARBONATE, PVC

BAND = np.linspace(60e9, 90e9, 401)
STACK = "stack.s2p --thickness 0.79mm --front 0.97mm:front.s2p --back 3.08mm:back.s2p --fit gaps,offset"
PLATE = "--thru thru.s2p --reflect plate.s2p --plate-thickness 6.35mm"
TRL = f"{PLATE} --line line.s2p --line-length 1mm --switch-terms terms.s2p"
TOLD = "--waist 10mm --empty before.s2p --empty after.s2p"
SHEET = ["--thickness", "0.97mm", "--points", "101", "--band", "E", "--plate-thickness", "6.35mm", "--json"]


def save_files(kind="raw", **sizes):
    bench = Bench(seed=5, real=RealBench(75e9, waist_power=0.0, **sizes))
    stack = Stack([PVC, PAD, POLYCARBONATE], (50e-6, 30e-6))
    placed = {"thru": [None], "plate": [Plate(6.35e-3)], "line": [None, 1e-3], "before": [None]}
    placed |= {"front": [Stack([PVC])], "back": [Stack([POLYCARBONATE])], "stack": [stack], "after": [None]}
    for name, content in placed.items():
        bench.age(name not in ("thru", "plate", "line"))
        bench.place(*content)
        reading = bench.measure(BAND)
        text = touchstone_text(TwoPort(BAND, getattr(reading, kind)), raw=kind == "raw")
        Path(f"{name}.s2p").write_text(text, encoding="utf-8")
    terms = switch_terms_as_two_port(BAND, reading.switch_terms)
    Path("terms.s2p").write_text(touchstone_text(terms), encoding="utf-8")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        status = main([str(each) for each in words])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and not status else out, err

    return command


@pytest.fixture
def extract(run):
    return lambda line: run("extract", *line.split(), "--json")


def test_the_waist_and_the_empty_holder_make_the_result_right_and_are_stated(extract):
    save_files()
    _, told, _ = extract(f"{STACK} {TRL} {TOLD} --u-tilt 0.4deg --u-waist 2% -o told.html")
    _, untold, _ = extract(f"{STACK} {TRL}")
    assert (told["warnings"], untold["warnings"]) == ([], [])
    assert abs(told["eps_real"] - 3) < 0.015 and told["u_tan_delta"] < untold["u_tan_delta"]
    assert told["beam"] == {
        "source": "stated",
        "waist_m": [0.01, 0.01],
        "frequency_hz": None,
        "u_relative": 0.02,
        "date": None,
    }
    assert [(each["name"], each["weight"]) for each in told["empties"]] == [
        ("before.s2p", 0.5),
        ("after.s2p", 0.5),
    ]
    assert told["empties"][0]["drift"]["distance_m"] == pytest.approx(20e-6, abs=3e-6)
    assert told["settings"]["tolerances"]["tilt_deg"] == pytest.approx(0.4)
    assert (untold["beam"]["source"], untold["drift"], untold["empties"]) == ("unknown", None, [])
    waist = next(each for each in told["bench"] if "waist" in each["name"])
    assert (waist["unit"], waist["value"]) == ("m", pytest.approx(0.01, rel=0.02))
    report = Path("told.html").read_text(encoding="utf-8")
    assert all(
        each in report
        for each in ("waist 10.00 mm, as stated", "before.s2p, after.s2p", "taken out", "Waist of the beam")
    )


def test_gated_reflect_line_needs_no_line_and_is_gated_unasked(extract):
    save_files("corrected", cable_ends=True)
    status, found, err = extract(f"{STACK} {PLATE} --calibration grl {TOLD}")
    assert (status, found["warnings"]) == (0, []), err
    assert found["gate"] and "automatic gate" in err
    assert abs(found["eps_real"] - 3) < 0.03 and "Gated reflect line" in found["conditions"]["Calibration"]


def test_an_empty_that_is_not_empty_is_named_and_not_used(extract):
    save_files("corrected")
    _, clean, _ = extract(f"{STACK} {TOLD}")
    _, found, _ = extract(f"{STACK} {TOLD} --empty front.s2p")
    assert found["warnings"][0].startswith("front.s2p is not used")
    assert (found["eps_real"], found["empties"]) == (clean["eps_real"], clean["empties"])


def test_a_layer_from_another_calibration_keeps_its_own_drift(extract):
    save_files("corrected")
    assert extract(f"front.s2p --thickness 0.97mm {TOLD} -o pvc.s2p")[0] == 0
    save_files()
    _, found, _ = extract(f"{STACK.replace('front.s2p', 'pvc.s2p')} {TRL} {TOLD}")
    assert (
        "pvc.s2p was not measured as the stack was, so the empty holder is not applied to it."
        in found["notes"]
    )
    assert abs(found["eps_real"] - 3) < 0.03


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--waist 10", "no unit"),
        ("--waist 1mm,2mm,3mm", "not a waist"),
        ("--waist 0mm", "above zero"),
        ("--waist 10mm --fixture coax", "coax guides its wave, so it has no beam"),
        ("--waist 10mm --fixture WR12", "no beam"),
        ("--empty short.s2p", "short.s2p has other frequencies"),
        ("--empty missing.s2p", "missing.s2p"),
        ("--empty before.s2p -o before.s2p", "one of the inputs"),
        ("--calibration grl", "needs both --thru and --reflect"),
        (f"{TRL} --calibration grl", "Leave out --line"),
        (f"{PLATE} --calibration trl", "needs a line"),
        ("--u-tilt -1deg", "zero or more"),
    ],
)
def test_bad_input_gets_one_message(extract, options, message):
    save_files("corrected")
    Path("short.s2p").write_text(touchstone_text(TwoPort(BAND[:50], np.tile([[0, 1], [1, 0]], (50, 1, 1)))))
    status, out, err = extract(f"front.s2p --thickness 0.97mm {options}")
    assert (status, out, len(err.splitlines())) == (2, "", 1) and message in err


class AtTheKeyboard(Technician):
    def isatty(self):
        return True


@pytest.fixture
def measure(run, monkeypatch):
    monkeypatch.setattr("app.report.page.html_file", lambda _: b"report")  # It takes a second.
    monkeypatch.setattr("app.cli.terminal._discard_typed_ahead", lambda: None)
    bench = Bench(real=RealBench(75e9, waist_power=0.0))
    with Simulator(bench, sweep_time=0.01, calibrated=True, scenes=paper_scenes(with_beam=True)) as simulator:

        def typing(folder, *moves, who=Technician, options=SHEET):
            def acted(move):
                if move == "far":  # The antenna goes back, and b is typed.
                    simulator.place("beam")
                    return "b"
                bench.age(move not in ("thru", "reflect", "line"))
                return move

            monkeypatch.setattr("sys.stdin", who(simulator, map(acted, moves)))
            return run("measure", simulator.resource, *options, "--out", folder)

        yield typing


def steps_in(folder):
    return [each.step for each in read_session(Path(folder))[0].captures]


def test_a_script_of_the_released_enter_presses_captures_the_same_steps(measure):
    status, found, err = measure("plain", "thru", "reflect", "line", "check", "front", "")
    assert (status, found["warnings"], found["beam"]["source"]) == (0, [], "unknown")
    assert steps_in("plain") == ["thru", "reflect", "line-1", "check", "stack"]
    assert "Step 4 of 5. Check" in err and "waist is not known" in err and "e goes to the empty holder" in err


def test_at_a_keyboard_the_beam_is_asked_for_and_enter_does_not_capture_it(measure):
    status, _, err = measure("blind", "thru", "reflect", "line", "check", "front", "", who=AtTheKeyboard)
    assert status == 2 and err.count("Nothing was captured") == 3
    assert steps_in("blind") == ["thru", "reflect", "line-1"]


def test_the_beam_is_measured_once_remembered_and_kept_with_each_session(measure, run):
    moves = ("thru", "reflect", "line", "far", "check", "m", "", "front", "e", "check", "")
    _, first, err = measure("first", *moves, who=AtTheKeyboard)
    assert first["beam"]["waist_m"] == pytest.approx([0.01, 0.01], rel=0.03)
    assert (
        len(first["empties"]) == 2 and "Drift since the calibration" in err and "Enter ends the meter" in err
    )

    _, second, err = measure("second", "thru", "reflect", "line", "check", "front", "", who=AtTheKeyboard)
    assert "The beam: Remembered from" in err and second["warnings"] == []
    assert second["beam"] == first["beam"] | {"source": "remembered"}
    _, _, err = measure("other band", "q", options=[*SHEET, "--start", "50GHz"])
    assert "Remembered" not in err
    _, _, err = measure("stated", "q", options=[*SHEET, "--waist", "9mm"])
    assert "Remembered" not in err

    _, third, _ = measure("third", "thru", "reflect", "line", "b", "far", "check", "front", "")
    assert third["beam"]["source"] == "measured" and third["beam"]["waist_m"] != first["beam"]["waist_m"]
    assert run("report", "first")[0] == 0
    assert (
        json.loads((settings_folder() / "beams.json").read_bytes())["beams"][0]["waists"]
        == third["beam"]["waist_m"]
    )

    shutil.rmtree(settings_folder())
    assert run("report", "second", "--json")[1]["eps_real"] == second["eps_real"]
    replayed = run("replay", "second", "--json", "--out", "again")[1]
    assert (
        replayed["eps_real"] == pytest.approx(second["eps_real"], rel=1e-9)
        and replayed["beam"] == second["beam"]
    )
    assert run("report", "second", "--waist", "12mm,8mm", "--json")[1]["beam"]["waist_m"] == [0.012, 0.008]
    assert run("report", "second", "--waist", "auto", "--json")[1]["beam"] == second["beam"]


def test_a_damaged_memory_of_beams_stops_nothing(measure):
    (settings_folder() / "beams.json").write_text('{"format": 1, "beams": [{"waists": [0, 0]}]}')
    status, found, _ = measure("first", "thru", "reflect", "line", "b", "far", "check", "front", "")
    assert status == 0
    assert (
        json.loads((settings_folder() / "beams.json").read_bytes())["beams"][0]["waists"]
        == found["beam"]["waist_m"]
    )

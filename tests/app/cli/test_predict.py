"""`slabscope predict` as a user runs it, with every kind of source and of output."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from app.cli.main import main
from app.files import read_file, touchstone_text
from app.session.library import add_to_library
from app.workflow.layers import from_file
from simulated_instrument import Slab, Stack
from simulated_instrument.physics import Mode, mode_response
from tests.app.exports.records import MARKUP
from tests.app.session.sessions import FORMAT_1
from tests.scenes import FERRITE, POLYCARBONATE, PVC, Scene

SWEPT = np.linspace(60e9, 90e9, 61)
RADAR = np.linspace(76e9, 81e9, 11)
BAND = "--from 76GHz --to 81GHz --points 11"
PAINT = Slab(40e-6, 7.5 - 0.2j)


def truth(*slabs, degrees=0, polarisation="te"):
    mode = Mode(2 * np.pi * RADAR / 299_792_458.0 * np.sin(np.radians(degrees)), polarisation)
    return mode_response(RADAR, Stack(slabs), mode, 0.0)


def losses(s):
    return list(-20 * np.log10(np.abs(s[:, [1, 0], 0]).mean(axis=0)))


def figures(summary):
    return [summary["one_way_loss_db"], summary["reflection_db"]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene = Scene(SWEPT, noise=1e-4, echo=0.0)
    Path("pvc.s2p").write_text(touchstone_text(scene.capture(PVC)))
    Path("ferrite.s2p").write_text(touchstone_text(scene.capture(FERRITE)))
    stated = {"thickness": POLYCARBONATE.thickness, "simulated": True}
    Path("wall.s2p").write_text(touchstone_text(scene.capture(POLYCARBONATE), **stated))


@pytest.fixture
def run(capsys):
    return lambda line, *more: (main([*line.split(), *more]), *capsys.readouterr())


@pytest.fixture
def found(run):
    def summary(line, *more):
        status, out, err = run(f"predict {line} --json", *more)
        assert status == 0, err
        return json.loads(out)

    return summary


def test_typed_layers_at_an_angle_give_the_truth_in_every_file(found):
    line = f"--layer 3.08mm:2.77-0.02j --layer 0.8mm:6-0.3j:1.4-0.25j {BAND} --angle 30deg --polarisation tm"
    summary = found(f"{line} --best-thickness 1:2.5mm..3.9mm -o a.csv -o a.s2p -o a.json -o a.xlsx")
    s = truth(POLYCARBONATE, FERRITE, degrees=30, polarisation="tm")
    assert figures(summary) == pytest.approx(losses(s), abs=1e-9)
    assert summary["at_best_thickness"]["one_way_loss_db"] < summary["one_way_loss_db"]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [float(row["reflection_db"]) for row in rows] == pytest.approx(-20 * np.log10(np.abs(s[:, 0, 0])))
    saved = read_file("a.s2p")
    assert saved.capture.s == pytest.approx(s, abs=1e-12) and saved.polarisation == "tm"
    angles = json.loads(Path("a.json").read_text())["against_angle"]
    assert angles["tm_one_way_loss_db"][angles["angle_deg"].index(30)] == pytest.approx(losses(s)[0])
    assert openpyxl.load_workbook("a.xlsx").sheetnames == ["Prediction", "Frequency", "Angle", "Thickness"]


def test_a_sweep_serves_as_itself_and_in_another_thickness(found):
    summary = found(f"--layer wall.s2p --layer 40um:7.5-0.2j --layer 0.97mm:pvc.s2p {BAND}")
    assert figures(summary) == pytest.approx(losses(truth(POLYCARBONATE, PAINT, PVC)), abs=0.01)
    assert summary["simulated"] and not summary["notes"] and not summary["warnings"]
    summary = found(f"--layer 2mm:wall.s2p --layer 1.5mm:0.97mm:pvc.s2p {BAND}")
    others = Slab(2e-3, POLYCARBONATE.eps), Slab(1.5e-3, PVC.eps)
    assert figures(summary) == pytest.approx(losses(truth(*others)), abs=0.01)
    assert "2.00 mm of the material that was measured as a sheet of 3.08 mm" in summary["notes"][0]


@pytest.mark.parametrize(("sheet", "line"), [(PVC, "pvc.s2p --method nonmagnetic"), (FERRITE, "ferrite.s2p")])
def test_a_saved_result_gives_the_same_figures_and_about_the_same_uncertainty(run, found, sheet, line):
    length = f"{sheet.thickness * 1e3:g}mm"
    run(f"extract {line} --thickness {length} -o r.csv -o r.json")
    text = Path("r.csv").read_text()
    Path("excel.csv").write_text(text.replace(",", ";").replace(".", ","), encoding="utf-8-sig")
    exact = found(f"--layer {length}:{line.split()[0]} {BAND}")
    for name in ("r.csv", "r.json", "excel.csv"):
        summary = found(f"--layer {name} {BAND}")
        assert figures(summary) == pytest.approx(losses(truth(sheet)), abs=0.01)
        for key in ("u_one_way_loss_db", "u_reflection_db"):
            assert 0.7 < summary[key] / exact[key] < 1.5


def test_a_bare_table_of_eps_is_taken_like_a_typed_layer(found):
    Path("t.csv").write_text("frequency_hz,eps_real,eps_imag\n70e9,2.85,0.025\n90e9,2.85,0.025\n")
    summary, typed = found(f"--layer 0.97mm:t.csv {BAND}"), found(f"--layer 0.97mm:2.85-0.025j {BAND}")
    assert figures(summary) == pytest.approx(figures(typed))
    assert summary["u_reflection_db"] == pytest.approx(typed["u_reflection_db"], rel=0.7)


def test_a_session_and_a_layer_of_the_library_are_sources_too(run, found):
    shutil.copytree(FORMAT_1, "session")
    measured = json.loads(run("report session -o s.json --json")[1])
    summary = found("--layer session")
    assert (summary["start_hz"], summary["layers"][0]["name"]) == (measured["start_hz"], measured["sample"])
    assert figures(summary) == pytest.approx(figures(found("--layer s.json")), abs=0.01)
    add_to_library(from_file(Path("wall.s2p"), "Bumper A/2"))
    summary = found(BAND, "--layer", "3.08mm:bumper a/2")
    assert figures(summary) == pytest.approx(losses(truth(POLYCARBONATE)), abs=0.01)
    status, _, err = run(f"predict --layer 1mm:Bumper {BAND}")
    assert status == 2 and "The library holds: Bumper A/2." in err


def test_going_past_a_measured_band_or_a_warned_result_is_said_everywhere(run):
    run("extract wall.s2p --thickness 3.4mm -o r.csv")
    status, out, err = run("predict --layer r.csv --from 85GHz --to 95GHz --points 3 -o p.csv")
    assert status == 0 and "[outside-band]" in err and "saved with a warning" in err and "read them" in out
    assert "outside a measured band,warned" in Path("p.csv").read_text().splitlines()[-1]


def test_the_report_of_an_absorber_on_metal_keeps_the_users_text_as_text(run):
    line = "predict --layer 1.02mm:6-0.3j:1.4-0.25j --back metal --from 60GHz --to 90GHz --points 31"
    status, out, _ = run(f"{line} -o p.html", "--sample", MARKUP)
    page = Path("p.html").read_text(encoding="utf-8")
    assert status == 0 and "One-way" not in out + page and "<script" not in page
    assert all(words in out and words in page for words in ("Greatest reflection loss", "−10 dB band"))
    assert 'class="mirror"' in page and 'id="band"' in page


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--layer 1mm:3", "--from and --to"),
        ("--layer 1mm:3 --from 81GHz --to 76GHz", "no band"),
        (f"--layer 1mm:3 {BAND} --points 0", "0 points"),
        (f"--layer 1mm:3+1j {BAND}", "gain"),
        (f"--layer 0mm:3 {BAND}", "thickness of layer 1"),
        (f"--layer 1mm:3 {BAND} --best-thickness 2.5mm..3mm", "1:2.5mm..3.9mm"),
        (f"--layer 1mm:3 {BAND} --angle 89deg", "up to 80°"),
        (f"--layer 1mm:3 {BAND} -o p.tab", "End it with"),
        ("--layer pvc.s2p", "does not state a thickness"),
        ("--layer 1mm:missing.s2p", "is not a file"),
        ("--layer wall.s2p -o wall.s2p", "one of the inputs"),
        ("--layer .", "holds no session.json"),
        ("--layer 1mm:cut.json", "not the JSON file of a result"),
        ("--layer 1mm:medians.json", "holds no curves"),
        ("--layer 1mm:text.csv", "not a number"),
        ("--layer 1mm:empty.csv", "frequencies are missing"),
        ("--layer 1mm:nan.csv", "no point that can be trusted"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, line, words):
    header = "frequency_hz,eps_real,eps_imag\n"
    files = {"cut.json": '{"curves": {', "medians.json": '{"eps_real": 3}', "empty.csv": header}
    for name, text in (files | {"text.csv": header + "7e10,x,0", "nan.csv": header + "7e10,nan,0"}).items():
        Path(name).write_text(text)
    status, out, err = run(f"predict {line}")
    assert (status, out, err.count("\n")) == (2, "", 1) and words in err

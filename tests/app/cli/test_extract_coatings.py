"""`slabscope extract` on metal, with further thicknesses, at an angle and for the thickness of a coat."""

import json
from pathlib import Path

import pytest

from app.cli.main import main
from app.files import touchstone_text
from simulated_instrument.physics import Slab
from tests.nrw.coatings.scenes import SHEET, E, K, absorber, on_plate, turned
from tests.scenes import Scene


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, low, high = tmp_path_factory.mktemp("coatings"), Scene(K), Scene(E)
    captures = {
        "thin": on_plate(low, absorber(0.6e-3)),
        "thick": on_plate(low, absorber(1.1e-3)),
        "paint": on_plate(low, Slab(60e-6, 6 - 0.1j)),
        "turned": turned(high, SHEET, 45, "tm"),
        "bare": high.capture(SHEET),
        "painted": high.capture(Slab(70e-6, 7 - 0.1j), SHEET),
    }
    for name, capture in captures.items():
        (folder / f"{name}.s2p").write_text(touchstone_text(capture), encoding="utf-8")
    rows = (f"{f} {s.real} {s.imag}" for f, s in zip(E, on_plate(high, SHEET).s[:, 0, 0], strict=True))
    (folder / "sheet.s1p").write_text("\n".join(["# Hz S RI R 50", *rows]), encoding="utf-8")
    return folder


@pytest.fixture
def run(folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    return lambda line: (main(["extract", *line.split()]), *capsys.readouterr())


@pytest.fixture
def found(run):
    def summary(line):
        status, out, err = run(f"{line} --json")
        assert status == 0, err
        return json.loads(out)

    return summary


def test_a_one_port_file_on_metal_gives_eps_and_its_table_serves_a_prediction(found, capsys):
    summary = found("sheet.s1p --thickness 2mm --back metal --planes metal -o sheet.csv")
    assert summary["eps_real"] == pytest.approx(3, rel=0.0015) and summary["warnings"] == []
    assert Path("sheet.csv").read_text(encoding="utf-8").startswith("frequency_hz,eps_real")
    losses = []
    for layer in ("2mm:sheet.csv", "2mm:3-0.03j"):
        assert main(["predict", "--layer", layer, "--from", "76GHz", "--to", "81GHz", "--json"]) == 0
        losses.append(json.loads(capsys.readouterr().out)["one_way_loss_db"])
    assert losses[0] == pytest.approx(losses[1], abs=0.01)


def test_two_thicknesses_on_metal_give_eps_and_mu(found):
    summary = found("thin.s2p --thickness 0.6mm --planes metal --method nrw --also 1.1mm:thick.s2p")
    assert [summary["eps_real"], summary["mu_real"]] == pytest.approx([9, 1.5], rel=0.006)
    assert summary["warnings"] == []


def test_thin_paint_on_metal_is_warned_of_with_status_0(found):
    (warning,) = found("paint.s2p --thickness 60um --planes metal")["warnings"]
    assert "too thin" in warning


def test_a_turned_sheet_is_found_from_s21_alone(found):
    summary = found("turned.s2p --thickness 2mm --angle 45deg --polarisation tm --method transmission")
    assert summary["eps_real"] == pytest.approx(3, rel=0.001) and summary["warnings"] == []


@pytest.mark.parametrize(
    "line", ["--thickness 50um --eps 7-0.1j --fit thickness", "--front 50um:7-0.1j --fit neighbours"]
)
def test_a_known_paint_gives_its_thickness(found, line):
    summary = found(f"painted.s2p --back 2mm:bare.s2p {line}")
    assert summary["thickness_m"] == pytest.approx(70e-6, abs=2e-6) and summary["warnings"] == []


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("sheet.s1p", "--back metal"),
        ("sheet.s1p --back metal --method nrw", "--also"),
        ("sheet.s1p --back metal --back 1mm:3", "after the other back layers"),
        ("turned.s2p --back metal", "no S11"),
        ("thin.s2p --planes metal --also 1mm:3", "a thickness and a file"),
        ("thin.s2p --planes metal --also thick.s2p", "does not state a thickness"),
        ("thin.s2p --planes metal --also 2mm:sheet.s1p", "same sweep"),
        ("turned.s2p --angle 95deg --polarisation te", "up to 80°"),
        ("turned.s2p --angle 45deg --method transmission", "Give --polarisation"),
        ("bare.s2p --eps 3 --method nrw", "cannot take a known ε"),
        ("bare.s2p --eps 3 --dispersion auto", "no dispersion to fit"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(run, line, words):
    status, out, err = run(f"{line} --thickness 2mm")
    assert (status, out) == (2, "") and words in err and "Traceback" not in err

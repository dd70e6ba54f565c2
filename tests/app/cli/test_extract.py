"""`slabscope extract` as a user runs it, on files whose truth comes from the simulator's physics."""

import csv
import json
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from app.cli.main import main
from app.extraction import Choices, Extraction, Standards
from app.files import touchstone_text
from nrw import COAX, InputError, Tolerances, TwoPort, waveguide
from simulated_instrument import Bench, Film, Plate, Slab, Stack
from tests.scenes import FERRITE, K_BAND, PAD, POLYCARBONATE, PVC, Scene, forward_only

BAND = np.linspace(60e9, 90e9, 101)
STACK = "stack.s2p --thickness 0.79mm --front 0.97mm:front.s2p --back 3.08mm:back.s2p"
TRL = "--thru thru.s2p --reflect plate.s2p --line line.s2p --line-length 1mm --plate-thickness 6.35mm"


def save(name, capture, **stated):
    Path(name).write_text(touchstone_text(capture, **stated), encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    scene = Scene.clean(BAND)
    save("stack.s2p", scene.capture(PVC, PAD, POLYCARBONATE))
    for name, sheet in {"front": PVC, "back": POLYCARBONATE, "pad": PAD}.items():
        save(f"{name}.s2p", scene.capture(sheet))


@pytest.fixture
def run(capsys):
    def extract(line, *more):
        status = main(["extract", *line.split(), *more])
        return status, *capsys.readouterr()

    return extract


@pytest.fixture
def found(run):
    def summary(line, *more):
        status, out, err = run(line, *more, "--json")
        assert status == 0, err
        return json.loads(out) | {"stderr": err}

    return summary


def eps(summary):
    return complex(summary["eps_real"], -summary["eps_imag"])


def save_raw(frequency=BAND):
    bench = Bench(seed=3, noise=1e-5, echo=0)
    for name, content, travel in [
        ("thru", None, 0),
        ("plate", Plate(6.35e-3), 0),
        ("line", None, 1e-3),
        ("raw-front", Stack((PVC,)), 0),
        ("raw", Stack((PVC, PAD)), 0),
    ]:
        bench.place(content, travel=travel)
        sweep = bench.measure(frequency)
        save(f"{name}.s2p", TwoPort(frequency, sweep.raw), raw=True, simulated=True)
    return sweep.switch_terms


def save_switch_terms(name, **columns):
    s = np.zeros((BAND.size, 2, 2), complex)
    for parameter, term in columns.items():
        s[:, int(parameter[1]) - 1, int(parameter[2]) - 1] = term
    save(name, TwoPort(BAND, s))


def test_the_middle_layer_comes_back_on_the_screen_and_in_the_files(run):
    status, out, err = run(f"{STACK} -o curves.csv -o summary.json --operator Bench2")
    assert (status, "3.00" in out, "Warning" in err) == (0, True, False)
    with Path("curves.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert [float(row["frequency_hz"]) for row in rows] == pytest.approx(BAND)
    assert [float(row["eps_imag"]) for row in rows] == pytest.approx([0.09] * BAND.size, abs=1e-6)
    assert "Bench2" in Path("summary.json").read_text(encoding="utf-8")


def test_layers_may_be_typed_and_repeated_in_order(found):
    save("five.s2p", Scene.clean(BAND).capture(PVC, FERRITE, PAD, POLYCARBONATE, PVC))
    fronts = "--front 970um:2,85-0,025j --front 0.8mm:6-0.3j:1.4-0.25j"
    summary = found(
        f"five.s2p {fronts} --back 3.08mm:back.s2p --back 0.97mm:front.s2p", "--thickness", "０，７９ ｍｍ"
    )
    assert eps(summary) == pytest.approx(PAD.eps, abs=1e-6)


def test_a_path_may_hold_a_colon_spaces_and_japanese(found):
    path = Path("前面 1.s2p").absolute() if sys.platform == "win32" else Path(r"C:\data\前面 1.s2p")
    Path("front.s2p").rename(path)
    summary = found("stack.s2p --thickness 0.79mm --back 3.08mm:back.s2p", "--front", f"0.97mm:{path}")
    assert eps(summary) == pytest.approx(PAD.eps, abs=1e-6)


@pytest.mark.parametrize(
    ("scene", "options"),
    [
        (Scene.clean(BAND), ""),
        (Scene.clean(BAND, planes="faces"), "--planes faces --back-offset 3mm"),
        (Scene.clean(BAND, planes="faces"), "--fixture coax --back-offset 3mm"),
        (Scene.clean(BAND, planes="faces", broad_wall=0.122 * 0.0254), "--fixture WR12 --back-offset 3mm"),
        (Scene.clean(BAND, planes="faces", broad_wall=3e-3), "--fixture waveguide:3mm --back-offset 3mm"),
    ],
)
def test_fixture_planes_and_offsets_are_honoured(found, scene, options):
    save("x.s2p", scene.capture(FERRITE, offset=2e-3, back_offset=3e-3 * bool(options)))
    summary = found(f"x.s2p --thickness 0.8mm --offset 2mm {options}")
    assert (eps(summary), summary["mu_real"]) == pytest.approx((FERRITE.eps, 1.4), abs=1e-6)


def test_gaps_are_fitted_in_order_from_port_1(found):
    save("stack.s2p", Scene.clean(BAND).capture(PVC, PAD, POLYCARBONATE, gaps=(50e-6, 30e-6)))
    summary = found(f"{STACK} --fit gaps,offset")
    assert summary["gaps_m"] == pytest.approx([50e-6, 30e-6], abs=1e-6)
    assert summary["eps_real"] == pytest.approx(3, rel=1e-3)


def test_a_thickness_typed_wrong_is_fitted(found):
    summary = found("back.s2p --thickness 3.17mm --method nonmagnetic --fit thickness")
    assert summary["thickness_m"] == pytest.approx(3.08e-3, abs=3e-6)


def test_a_film_gives_its_sheet_resistance(run):
    save("film.s2p", Scene.clean(BAND).capture(Film(150), PVC))
    run("film.s2p --thickness 50nm --back 0.97mm:front.s2p --method sheet -o film.csv")
    with Path("film.csv").open(encoding="utf-8-sig") as stream:
        ohms = [float(row["sheet_resistance_ohm"]) for row in csv.DictReader(stream)]
    assert ohms == pytest.approx([150] * BAND.size, rel=1e-2)


def test_forward_only_data_work(found):
    save("x.s2p", forward_only(Scene.clean(BAND).capture(PAD)))
    assert eps(found("x.s2p --thickness 0.79mm")) == pytest.approx(PAD.eps, abs=1e-6)


def test_each_option_reaches_the_engine(run, monkeypatch):
    records, record = [], Extraction.record
    monkeypatch.setattr(Extraction, "record", lambda *given: records.append(record(*given)) or records[-1])
    run(
        "pad.s2p --thickness 0.79mm --from 66GHz --to 81GHz --gate 1ns@10ps --eps-estimate 3,1 --sample Pad "
        "--u-thickness 1um --u-placement 2um --u-gap 3um --u-noise 4e-4 --u-ripple 5e-4 --u-magnitude 0.6% "
        "--u-phase 0.7deg --u-known-eps 8% --u-known-loss 0.05 "
        "--u-waist 9% --u-tilt 1mrad --u-cable-level 0.2% --u-cable-phase 3mrad"
    )
    run("pad.s2p --thickness 0.79mm --branch 2 --method TRANSMISSION")
    first, second = (each.result for each in records)
    assert (first.frequency[0], first.frequency[-1], records[0].sample) == (66e9, 81e9, "Pad")
    assert (first.gate.span, first.gate.centre, first.settings.eps_estimate) == (1e-9, 10e-12, 3.1)
    expected = (1e-6, 2e-6, 3e-6, 4e-4, 5e-4, 0.006, math.radians(0.7), 0.08, 0.05, 0.09, 1e-3, 2e-3, 3e-3)
    assert tuple(vars(first.settings.tolerances).values()) == pytest.approx(expected)
    assert (second.branch.number, second.settings.method) == (2, "transmission")
    assert second.settings.tolerances == Tolerances()


def test_what_files_state_is_taken_and_said(found):
    scene = Scene.clean(BAND, planes="faces")
    save("own.s2p", scene.capture(PVC, PAD), thickness=1.76e-3, fixture=COAX, planes="faces", sample="試料")
    save("front.s2p", Scene.clean(BAND).capture(PVC), thickness=0.97e-3, planes="bench")
    summary = found("own.s2p --front front.s2p")
    assert (eps(summary), summary["sample"]) == (pytest.approx(PAD.eps, abs=1e-6), "試料")
    assert (
        "Taken from own.s2p: thickness 0.79 mm (1.76 mm less the other layers), fixture coax"
        in summary["stderr"]
    )
    assert "Taken from front.s2p: thickness 0.97 mm" in summary["stderr"]


def test_an_option_overrules_the_file_and_the_holder_keeps_its_length(found):
    capture = Scene.clean(BAND, planes="faces").capture(PAD, offset=1e-3, back_offset=3.21e-3)
    header = (
        "Sample holder length = 5e-3 meters\nSample thickness = 1e-3 meters\nDistance to sample = 0 meters\n"
    )
    Path("holder.txt").write_text(header + touchstone_text(capture))
    summary = found("holder.txt --thickness 0.79mm --offset 1mm")
    assert eps(summary) == pytest.approx(PAD.eps, abs=1e-6)
    assert "states thickness 1 mm, offset 0 mm, but what you gave is used" in summary["stderr"]


def test_a_layer_written_by_one_run_serves_as_a_layer_of_the_next(run, found):
    run("front.s2p --thickness 0.97mm -o pvc.s2p")
    summary = found("stack.s2p --thickness 0.79mm --front pvc.s2p --back 3.08mm:back.s2p")
    assert eps(summary) == pytest.approx(PAD.eps, abs=1e-6)


def test_a_layer_on_another_grid_is_interpolated_over_the_common_band(found):
    save("front.s2p", Scene.clean(np.linspace(65e9, 110e9, 333)).capture(PVC))
    summary = found(STACK)
    assert eps(summary) == pytest.approx(PAD.eps, abs=1e-5)
    assert "interpolated over 65.1–90 GHz" in summary["stderr"]


def test_reading_options_settle_a_bare_table_beside_sound_files(found):
    s = Scene.clean(BAND).capture(PVC, PAD, POLYCARBONATE).s
    np.savetxt(
        "stack.s2p", np.c_[BAND / 1e6, s[:, 0, 1].real, s[:, 0, 1].imag, s[:, 0, 0].real, s[:, 0, 0].imag]
    )
    summary = found(f"{STACK} --frequency-unit mhz --data-format RI --columns s21,s11 --ports 1,2")
    assert eps(summary) == pytest.approx(PAD.eps, abs=1e-6)


class TestRawFiles:
    LINE = f"raw.s2p --thickness 0.79mm --front 0.97mm:raw-front.s2p {TRL}"

    def test_trl_corrects_the_stack_and_its_layers(self, found):
        forward, reverse = save_raw()
        np.savetxt("f.s1p", np.c_[BAND, forward.real, forward.imag], header="Hz S RI R 50")
        save_switch_terms("r.s2p", s12=reverse)
        summary = found(f"{self.LINE} --switch-terms f.s1p r.s2p")
        assert eps(summary) == pytest.approx(PAD.eps, abs=1e-3)
        assert (summary["warnings"], summary["simulated"]) == ([], True)
        assert "[switch-terms-swapped]" in found(f"{self.LINE} --switch-terms r.s2p f.s1p")["stderr"]
        assert "[no-switch-terms]" in found(self.LINE)["stderr"]

    @pytest.mark.parametrize("columns", [("s21", "s12"), ("s11", "s21"), ("s21", "s11"), ("s22", "s11")])
    def test_the_standards_show_which_column_of_one_file_is_the_forward_term(self, found, columns):
        save_switch_terms("both.s2p", **dict(zip(columns, save_raw(), strict=True)))
        summary = found(f"{self.LINE} --switch-terms both.s2p")
        assert eps(summary) == pytest.approx(PAD.eps, abs=1e-3)
        assert f"{columns[0].upper()} is taken as the forward switch term" in summary["stderr"]

    def test_a_layer_that_is_calibrated_already_is_left_alone(self, found):
        forward, reverse = save_raw()
        save_switch_terms("both.s2p", s21=forward, s12=reverse)
        save("raw-front.s2p", Scene.clean(BAND).capture(PVC), planes="bench")
        assert eps(found(f"{self.LINE} --switch-terms=both.s2p")) == pytest.approx(PAD.eps, abs=1e-3)

    def test_a_calibration_is_lent_only_while_its_standards_stay(self):
        save_raw()
        standards = Standards(Path("thru.s2p"), Path("plate.s2p"), (Path("line.s2p"),), (1e-3,), 6.35e-3)
        choices = Choices(thickness=0.97e-3, standards=standards)
        first = Extraction(choices)
        Path("thru.s2p").unlink()
        again = Extraction(replace(choices, method="nonmagnetic"), earlier=first).record(
            Path("raw-front.s2p")
        )
        assert again.result.eps_real.median == pytest.approx(2.85, rel=0.02)
        with pytest.raises(InputError, match=r"thru\.s2p does not exist"):
            Extraction(replace(choices, standards=replace(standards, plate_thickness=0)), earlier=first)

    def test_thru_and_plate_alone_are_gated_unasked(self, found):
        save_raw(np.linspace(60e9, 90e9, 401))
        standards = "--thru thru.s2p --reflect plate.s2p --plate-thickness 6.35mm"
        summary = found(f"raw-front.s2p --thickness 0.97mm --method nonmagnetic {standards}")
        assert summary["eps_real"] == pytest.approx(2.85, rel=3e-3)
        assert "automatic gate" in summary["stderr"]


class TestSeveralFiles:
    @pytest.fixture(autouse=True)
    def samples(self, folder):
        save("dense.s2p", Scene.clean(BAND).capture(Slab(0.79e-3, 5 - 0.1j)))
        Path("broken.s2p").write_text("# GHz S RI\n60 0.1")

    def test_one_bad_file_does_not_stop_the_others(self, run):
        status, out, err = run("pad.s2p broken.s2p dense.s2p --thickness 0.79mm -o all.csv -o {name}.json")
        rows = [line.split() for line in out.splitlines()[1:4]]
        assert [(row[0], row[1][:4]) for row in rows] == [
            ("pad", "3.00"),
            ("broken", "fail"),
            ("dense", "5.00"),
        ]
        assert (status, "[3/3] dense.s2p" in err, "broken.s2p, line 2" in err) == (2, True, True)
        assert len(Path("all.csv").read_text(encoding="utf-8").splitlines()) == 4
        assert sorted(path.name for path in Path().glob("*.json")) == ["dense.json", "pad.json"]

    def test_json_is_one_object_and_like_names_are_told_apart(self, found):
        Path("other").mkdir()
        Path("dense.s2p").rename("other/pad.s2p")
        results = found("pad.s2p other/pad.s2p --thickness 0.79mm")["results"]
        assert {Path(each["sample"]).as_posix(): round(each["eps_real"], 5) for each in results} == {
            "pad.s2p": 3,
            "other/pad.s2p": 5,
        }

    def test_an_output_that_fails_costs_neither_the_table_nor_the_other_outputs(self, run):
        status, out, err = run("pad.s2p dense.s2p --thickness 0.79mm -o absent/all.csv -o {name}.csv")
        assert (status, "dense" in out, "folder does not exist" in err) == (1, True, True)
        assert Path("dense.csv").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.s2p --thickness 1mm", "absent.s2p does not exist"),
        ("cut.s2p --thickness 1mm", "cut.s2p, line 103: the file is cut off in mid-row"),
        ("pad.s2p --thickness 0.79", "'0.79' has no unit"),
        ("pad.s2p --thickness 0mm", "must be above zero"),
        ("pad.s2p", "does not state a thickness"),
        ("stack.s2p --thickness 1mm --front front.s2p", "as in 0.97mm:front.s2p"),
        (
            "stack.s2p --thickness 1mm --back 3mm:k.s2p",
            "k.s2p covers 18–26.5 GHz, but stack.s2p covers 60–90 GHz",
        ),
        ("stack.s2p --thickness 1mm --back 3mm:2.8+0.02j", "Loss is written with a minus sign"),
        ("one.s1p --thickness 1mm", "one.s1p has no S21"),
        ("slow.s2p --thickness 1mm", "ends at 90 kHz"),
        ("pad.s2p --thickness 1mm --fit colour", "'colour' cannot be fitted"),
        ("pad.s2p --thickness 1mm --from 100GHz", "no point in the band"),
        ("pad.s2p --thickness 1mm --fixture WR3", "carries no wave below"),
        ("pad.s2p --thickness 1mm --ports 1,1", "two different numbers"),
        ("pad.s2p --thickness 1mm --u-gap -1um", "Give zero or more"),
        ("raw.s2p --thickness 1mm", "holds raw data"),
        ("raw.s2p --thickness 1mm --thru pad.s2p", "needs both --thru and --reflect"),
        ("raw.s2p --thickness 1mm --thru pad.s2p --reflect pad.s2p --line pad.s2p", "its own --line-length"),
        ("pad.s2p --thickness 1mm -o out.doc", "does not say how to write"),
        ("pad.s2p --thickness 1mm -o ./pad.s2p", "is one of the inputs"),
        (f"{STACK} -o back.s2p", "is one of the inputs"),
        (f"raw.s2p --thickness 1mm {TRL} --switch-terms k.s2p -o k.s2p", "is one of the inputs"),
        ("pad.s2p front.s2p --thickness 1mm -o {name}.s2p", "is one of the inputs"),
        ("pad.s2p front.s2p --thickness 1mm -o all.png", "put {name} in the name"),
        ("pad.s2p other/pad.s2p --thickness 1mm -o {name}.csv", "Two results would be written to pad.csv"),
        ("pad.s2p front.s2p --thickness 1mm --sample A", "several files"),
    ],
)
def test_bad_input_gets_one_message_and_status_2_and_changes_no_file(run, line, message):
    Path("cut.s2p").write_bytes(Path("pad.s2p").read_bytes().rpartition(b" ")[0])
    Path("one.s1p").write_text("# GHz S RI R 50\n60 0.1 0.2\n")
    save("k.s2p", Scene.clean(K_BAND[::8]).capture(PVC))
    save("slow.s2p", TwoPort(BAND / 1e6, Scene.clean(BAND).capture(PAD).s))
    save("raw.s2p", Scene.clean(BAND).capture(PAD), raw=True)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, out, err = run(line, "--json")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_plain_run_loads_no_heavy_library():
    script = "import sys; from app.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "extract", *STACK.split(), "-o", "x.csv"]
    loaded = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split()
    assert Path("x.csv").exists()
    assert not {"skrf", "matplotlib", "openpyxl", "pandas", "PySide6", "pyvisa", "h5py"} & set(loaded)


def test_a_layer_from_another_fixture_is_refused(run):
    save("guided.s2p", Scene.clean(BAND).capture(PVC), fixture=waveguide("WR12"))
    status, _, err = run(STACK.replace("front.s2p", "guided.s2p"))
    assert status == 2 and "guided.s2p was measured in the fixture WR12" in err


def test_an_output_whose_name_is_too_long_gets_a_message(run):
    status, _, err = run(f"pad.s2p --thickness 0.79mm -o {'x' * 300}.csv")
    assert status == 1 and "Cannot write" in err


def test_a_band_of_one_point_is_not_spoken_of_in_the_plural(run):
    status, out, _ = run("pad.s2p --thickness 0.79mm --from 89.9GHz")
    assert status == 0 and "Values of the only point" in out

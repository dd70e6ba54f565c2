import csv
import json

import openpyxl
import pytest

from app.cli.main import main
from simulated_instrument import Slab, Stack
from tests.app.cli.test_measure import measure, simulator  # noqa: F401


def test_repeats_are_planned_added_left_out_and_exported(measure, simulator, tmp_path, capsys):  # noqa: F811
    def sheet(eps, thickness=1e-3, offset=0.0):
        return lambda: simulator.bench.place(Stack([Slab(thickness, eps - 0.03j)], (), offset))

    folder = tmp_path / "session"
    options = ["--calibration", "analyser", "--thickness", "1mm", "--points", "51", "--waist", "none"]
    options += ["--method", "nonmagnetic", "--repeat", "rotate", "--out", folder, "--json"]
    moves = ["thru", sheet(3.0), sheet(3.2), "p", "sideways", "1.5mm", sheet(3.02, 1.5e-3), ""]
    status, out, err = measure(options, *moves)
    assert status == 0, err
    assert "'sideways' is no repeat" in err and "Rotate " in err
    found = json.loads(out)
    assert (found["repeats_averaged"], found["eps_real"]) == (2, pytest.approx(3.01, abs=0.003))
    assert found["anisotropy"]["difference"]["eps_real"] == pytest.approx(0.2, abs=0.005)

    files = [tmp_path / name for name in ("curves.csv", "book.xlsx")]
    assert main(["report", str(folder), "--leave-out", "1", *(f"-o{each}" for each in files)]) == 0
    assert "Left out." in capsys.readouterr().out
    with files[0].open() as stream:
        row = next(csv.DictReader(stream))
    assert (float(row["eps_real"]), row["repeats_averaged"]) == (pytest.approx(3.02, abs=0.01), "1")
    assert openpyxl.load_workbook(files[1])["Repeats"]["B4"].value == "1.50 mm"
    assert main(["report", str(folder), "--leave-out", "7"]) == 2
    assert "There is no repeat 7" in capsys.readouterr().err

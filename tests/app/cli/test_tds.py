import csv
import json
from pathlib import Path

import pytest

from app.cli.main import main
from simulated_instrument.physics import Slab, Stack
from simulated_instrument.pulses import Spectrometer
from tests.app.terahertz.files import PLATE, passed, plates

PLAIN = "sample.txt --reference air.txt --thickness 1mm"


@pytest.fixture
def tds(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    passed(PLATE).save(Path("sample.txt"))
    passed().save(Path("air.txt"))
    return lambda line: (main(["tds", *line.split()]), *capsys.readouterr())


def test_the_outputs_add_the_index_and_the_absorption(tds):
    status, out, err = tds(f"{PLAIN} --from 0.5THz --to 1.5THz --json -o a.csv -o a.html")
    summary = json.loads(out)
    assert (status, summary["warnings"], summary["simulated"]) == (0, [], True)
    assert summary["refractive_index"] == pytest.approx(3.8**0.5, rel=1e-4)
    rows = list(csv.DictReader(Path("a.csv").read_text(encoding="utf-8").splitlines()))
    middle = next(row for row in rows if float(row["frequency_hz"]) == 1e12)
    assert float(middle["absorption_per_cm"]) == pytest.approx(2.150, rel=0.01)
    assert "usable band is" in err
    assert "usable band is" in Path("a.html").read_text(encoding="utf-8")


def test_a_reflection_brings_mu_and_the_mirrors_offset(tds):
    stack, spectrometer = (
        Stack([Slab(0.5e-3, 6 - 0.1j, 1.5 - 0.05j)], offset=60e-6),
        Spectrometer(stop=30e-12),
    )
    spectrometer.transmission(stack).save(Path("t.txt"))
    spectrometer.reflection(stack).save(Path("r.txt"))
    spectrometer.reflection().save(Path("m.txt"))
    _, out, _ = tds("t.txt --reference air.txt --reflection r.txt --mirror m.txt --thickness 0.5mm --json")
    found = [json.loads(out)[key] for key in ("eps_real", "mu_real", "offset_m")]
    assert found == pytest.approx([6, 1.5, 60e-6], rel=0.003)


def test_the_measurements_of_one_file_give_a_table_and_a_file_each(tds):
    plates(Path("plates.thz"), 0.5, 1.5)
    status, out, _ = tds("plates.thz --json -o {name}.csv")
    found = [(each["sample"], round(each["eps_real"], 2)) for each in json.loads(out)["results"]]
    assert (status, found) == (0, [("0.5 mm", 3.8), ("1.5 mm", 3.8)])
    assert sorted(each.name for each in Path().glob("*.csv")) == ["0.5 mm.csv", "1.5 mm.csv"]


def test_the_substrates_mismatch_sets_its_part_of_the_uncertainty(tds):
    passed(Slab(50e-6, 3), PLATE).save(Path("coated.txt"))
    line = "coated.txt --reference sample.txt --reference-is substrate --back 1mm:3.8-0.02j --thickness 50um"
    usual, poor = (
        json.loads(tds(f"{line} --u-thickness 0 --u-delay 0fs --json {more}")[1])["u_eps_real"]
        for more in ("", "--u-substrate 3um")
    )
    assert poor == pytest.approx(3 * usual, rel=0.1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sample.txt --thickness 1mm", "--reference"),
        ("sample.txt --reference air.txt", "--thickness"),
        ("sample.txt --reference nowhere.txt --thickness 1mm", "does not exist"),
        (f"{PLAIN} --front 1mm:sample.txt", "whole stack"),
        (f"{PLAIN} --method nrw", "needs a reflection"),
        (f"{PLAIN} --reflection sample.txt", "mirror"),
        (f"{PLAIN} --from 8THz", "no point in the band"),
        (f"{PLAIN} --thickness 1m", "Check the thickness"),
        (f"{PLAIN} --u-substrate 1um", "--reference-is substrate"),
        (f"{PLAIN} air.txt --sample A", "for one sample"),
    ],
)
def test_bad_input_gets_one_message(tds, line, message):
    status, out, err = tds(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_no_output_replaces_a_trace(tds):
    before = Path("air.txt").rename("air.csv").read_bytes()
    assert tds("sample.txt --reference air.csv#signal --thickness 1mm -o air.csv")[0] == 2
    assert Path("air.csv").read_bytes() == before


def test_two_references_measure_the_timing_and_the_user_can_state_it(tds):
    again = passed()
    again._replace(time=again.time + 4e-15).save(Path("later.txt"))
    line = "sample.txt --reference air.txt --thickness 1mm --u-thickness 0 --to 1THz --json"
    assumed, measured, stated = (
        json.loads(tds(f"{line} {more}")[1]) for more in ("", "--reference later.txt", "--u-delay 0fs")
    )
    assert any("differs by up to 4 fs" in note for note in measured["notes"])
    assert stated["u_eps_real"] <= measured["u_eps_real"] <= assumed["u_eps_real"]
    assert tds(f"{line} --u-delay 1ns")[0] == tds(f"{line} --reference sample.txt")[0] == 2


def test_an_empty_cell_gives_the_windows_and_the_spacer(tds):
    passed(PLATE, Slab(0.21e-3, 2.5 - 0.2j), PLATE).save(Path("full.txt"))
    passed(PLATE, PLATE, gaps=[0.21e-3]).save(Path("empty.txt"))
    line = "full.txt --reference empty.txt --windows 1mm --thickness 0.2mm --u-delay 5fs --to 1.2THz --json"
    status, _, error = tds(line)
    assert status == 2 and "--layer-reference" in error
    found = json.loads(tds(f"{line} --layer-reference air.txt")[1])
    assert (found["thickness_m"], found["eps_real"]) == pytest.approx((0.21e-3, 2.5), rel=0.005)
    assert found["warnings"] == []


def test_two_sheets_of_one_material_are_one_unknown(tds):
    passed(PLATE, PLATE, gaps=[0.1e-3]).save(Path("empty.txt"))
    line = "empty.txt --reference air.txt --thickness 1mm --back 1mm:same --fit gaps --to 1.2THz --json"
    found = json.loads(tds(line)[1])
    assert (found["eps_real"], *found["gaps_m"]) == pytest.approx((3.8, 0.1e-3), rel=0.01)

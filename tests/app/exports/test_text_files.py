import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from app.exports import Record, Refusal, summary
from app.files import read_file
from app.formats import export, export_table
from nrw.api import extract
from simulated_instrument.physics import Stack, stack_response
from tests.app.exports import records
from tests.scenes import forward_only

CONTRACT = (
    "frequency_hz,eps_real,eps_imag,mu_real,mu_imag,tan_delta,u_eps_real,u_eps_imag,u_mu_real,u_mu_imag,flag"
)
KINDS = [records.warned, records.resonant, records.film, records.opaque, records.without_values]


def csv_rows(record, folder):
    export(record, folder / "out.csv")
    return list(csv.DictReader((folder / "out.csv").read_text(encoding="ascii").splitlines()))


def strict_json(path):
    return json.loads(path.read_text(encoding="ascii"), parse_constant=pytest.fail)


@pytest.mark.parametrize("kind", KINDS)
def test_a_csv_starts_with_the_promised_columns_and_splits_at_every_comma(kind, tmp_path):
    export(kind(), tmp_path / "out.csv")
    header, *lines = (tmp_path / "out.csv").read_text(encoding="ascii").splitlines()
    assert header.startswith(
        CONTRACT + (",sheet_resistance_ohm," if kind is records.film else ",u_tan_delta,")
    )
    assert len(set(header.split(","))) == header.count(",") + 1
    assert [line.count(",") for line in lines] == [header.count(",")] * records.E_BAND.size


def test_a_csv_holds_the_material_with_loss_positive_and_absorption_per_centimetre(tmp_path):
    export(records.three_layers(), tmp_path / "out.csv")
    table = np.genfromtxt(tmp_path / "out.csv", delimiter=",", names=True)
    index = np.sqrt(records.PAD.eps)
    absorption = -4 * np.pi * records.E_BAND / 2.99792458e10 * index.imag
    assert np.array_equal(table["frequency_hz"], records.E_BAND)
    assert table["eps_real"] == pytest.approx(3.0, abs=0.02)
    assert table["eps_imag"] == pytest.approx(0.09, abs=0.02)
    assert table["tan_delta"] == pytest.approx(0.03, abs=0.007)
    assert table["refractive_index"] == pytest.approx(index.real, abs=0.01)
    assert table["absorption_per_cm"] == pytest.approx(absorption, rel=0.2)
    assert table["u_absorption_per_cm"] / absorption == pytest.approx(table["u_eps_imag"] / 0.09, rel=0.2)
    assert table["u_tan_delta"] == pytest.approx(
        records.three_layers().result.tan_delta.uncertainty, rel=1e-8
    )


def test_every_row_of_a_csv_says_how_far_it_can_be_trusted(tmp_path):
    record = replace(records.warned(), simulated=True)
    result, row = record.result, csv_rows(record, tmp_path)[-1]
    assert (row["status"], row["warning_codes"], row["simulated"]) == ("warned", "swapped|left-out", "1")
    assert float(row["fitted_gap_1_m"]) == pytest.approx(50e-6, abs=3e-6)
    assert 0 < float(row["u_fitted_gap_1_m"]) < 20e-6
    assert float(row["plain_eps_real"]) == pytest.approx(result.plain.eps.real[-1])
    assert float(row["branch_margin"]) == pytest.approx(result.branch.margin, rel=1e-5)
    assert float(row["runner_up_eps_real"]) == pytest.approx(result.branch.runner_up_eps, rel=1e-5)
    assert row["check_passed"] == "1"
    parts = [float(value) for name, value in row.items() if name.startswith("budget_")]
    assert np.linalg.norm(parts) == pytest.approx(result.eps_real.u_median, rel=1e-5)


def test_flagged_points_stay_in_a_csv_with_their_reason(tmp_path):
    record = records.resonant()
    flags = record.result.flags.astype("U40")
    flags[100] = "TRL line near 0° or 180°"
    rows = csv_rows(replace(record, result=replace(record.result, flags=flags)), tmp_path)
    assert {row["flag"] for row in rows} == {"", "half-wave resonance", "TRL line near 0 deg or 180 deg"}
    assert [bool(row["flag"]) for row in rows] == list(flags != "")


def test_a_film_adds_its_own_columns_and_keys(tmp_path):
    assert float(csv_rows(records.film(), tmp_path)[0]["sheet_resistance_ohm"]) == pytest.approx(
        120, rel=0.02
    )
    keys = summary(records.film())
    assert keys["sheet_resistance_ohm"] == pytest.approx(120, rel=0.01)
    assert keys["conductivity_s_per_m"] == pytest.approx(1 / (120 * 100e-9), rel=0.01)
    assert keys["branch"] is None


def test_the_summary_has_the_promised_keys_and_all_that_judges_them():
    keys = summary(records.warned())
    truth = {"eps_real": 3.0, "eps_imag": 0.09, "mu_real": 1.0, "mu_imag": 0.0, "tan_delta": 0.03}
    assert {name: keys[name] for name in truth} == pytest.approx(truth, abs=0.01)
    assert keys["thickness_m"] == 0.79e-3
    assert [keys["offset_m"], *keys["gaps_m"]] == pytest.approx([0, 50e-6, 30e-6], abs=3e-6)
    assert keys["warnings"] == [records.SWAPPED.message]
    assert keys["warning_codes"] == [["swapped", "left-out"]]
    assert {"gap 1", "gap 2", "offset"} <= {each["name"] for each in keys["fitted"] if each["u_m"] > 0}
    assert abs(keys["plain"]["eps_real"] - 3) > 5 * abs(keys["eps_real"] - 3)
    assert keys["branch"]["margin"] > 0 and keys["branch"]["runner_up"] != keys["branch"]["number"]
    assert keys["calibration_check"]["passed"] and len(keys["earlier_calibration_checks"]) == 1
    for name in ("eps_real", "tan_delta", "absorption_per_cm"):
        assert np.linalg.norm(list(keys["budget"][name].values())) == pytest.approx(keys[f"u_{name}"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_json_file_is_strict_and_holds_the_summary_and_the_curves(kind, tmp_path):
    export(kind(), tmp_path / "out.json")
    content = strict_json(tmp_path / "out.json")
    curves = content.pop("curves")
    assert content == summary(kind())
    assert ",".join(curves).startswith(CONTRACT)
    assert content["good_points"] == curves["flag"].count("") == 201 - sum(content["flags"].values())


def test_a_value_that_is_no_number_is_null():
    keys = summary(records.without_values())
    assert (keys["eps_real"], keys["u_eps_real"], keys["branch"]["margin"]) == (None, None, None)


def test_the_touchstone_file_is_the_layer_alone_and_can_be_extracted_again(tmp_path):
    export(replace(records.warned(), simulated=True), tmp_path / "layer.s2p")
    reading = read_file(tmp_path / "layer.s2p")
    alone = stack_response(records.E_BAND, Stack([records.PAD]), planes="faces")
    assert np.abs(reading.capture.s - alone).max() < 0.01
    assert (reading.planes, reading.simulated) == ("faces", True)
    again = extract(reading.capture, reading.thickness, planes=reading.planes, method="nonmagnetic")
    assert again.eps_real.median == pytest.approx(3.0, abs=0.01)
    assert records.SWAPPED.message in (tmp_path / "layer.s2p").read_text(encoding="utf-8")


def test_a_touchstone_file_says_what_was_not_measured(tmp_path):
    export(Record(extract(forward_only(records.captured(records.PAD)), 0.79e-3)), tmp_path / "layer.s2p")
    assert "taken to be symmetric" in (tmp_path / "layer.s2p").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name", ["a\n1 0 0 1 0 1 0 0 0\r# MHz\u2028thickness[mm]=5", "thickness[mm]=5", "Sample thickness: 5 mm"]
)
def test_a_name_changes_nothing_that_a_touchstone_file_states(name, tmp_path):
    export(records.with_text(name), tmp_path / "layer.s2p")
    reading = read_file(tmp_path / "layer.s2p")
    assert np.array_equal(reading.capture.frequency, records.E_BAND)
    assert reading.thickness == pytest.approx(0.79e-3)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", "\t=1", "＝1"])
def test_a_name_in_a_csv_table_is_no_formula(name, tmp_path):
    export_table([records.with_text(name), Refusal(name, name)], tmp_path / "table.csv")
    done, failed = csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {done["sample"], done["warnings"], failed["error"]} == {"'" + name.replace("\t", " ")}


def test_a_table_has_a_row_for_each_file_even_a_failed_one(tmp_path):
    entries = [records.with_text('試料, "甲"'), Refusal("b.s2p", "It is empty."), records.film()]
    for name in ("table.csv", "table.json"):
        export_table(entries, tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()))
    for table in (rows, strict_json(tmp_path / "table.json")["results"]):
        assert [row["sample"] for row in table] == ['試料, "甲"', "b.s2p", "Sputtered film"]
        assert [row["status"] for row in table] == ["warned", "failed", "ok"]
        assert float(table[2]["sheet_resistance_ohm"]) == pytest.approx(120, rel=0.01)

import tempfile
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from lxml.etree import SerialisationError

from app.errors import StorageError
from app.exports import Refusal, sheets
from app.formats import export, export_table
from tests.app.exports import records


def workbook(record, folder):
    export(record, folder / "out.xlsx")
    return openpyxl.load_workbook(folder / "out.xlsx")


def test_the_curves_are_numbers_under_the_names_of_the_csv(tmp_path):
    record = records.resonant()
    export(record, tmp_path / "out.csv")
    book = workbook(record, tmp_path)
    header, *rows = book["Curves"].values
    assert book.sheetnames == ["Curves", "Conditions", "Budget"]
    assert (tmp_path / "out.csv").read_text().startswith(",".join(header))
    assert [row[1] for row in rows] == pytest.approx(record.result.eps.real, rel=1e-14)
    assert [row[10] or "" for row in rows] == list(record.result.flags)


def test_the_conditions_start_with_the_warnings_and_hold_all_that_judges_the_result(tmp_path):
    record = replace(records.warned(), simulated=True)
    book = workbook(record, tmp_path)
    rows = {row[0]: row[1:] for row in book["Conditions"].values}
    assert list(rows)[1:4] == ["Status", "Simulated", "Warning"]
    assert rows["Warning"][:2] == (records.SWAPPED.message, "swapped, left-out")
    tan_delta = record.result.tan_delta
    assert rows["tan δ"][:3] == pytest.approx((tan_delta.median, tan_delta.u_median, 2 * tan_delta.u_median))
    assert abs(rows["ε′"][3] - 3) > 0.03
    assert rows["Gap 1"][0] == pytest.approx(50, abs=3)
    assert "Runner-up" in rows["Branch"][0]
    assert rows["Analyser"][0] == "N5227B"
    assert rows["2026-04-01 12:00 UTC+09:00"][0] == record.calibration_check.summary
    _, *parts, total = book["Budget"].values
    assert sum(row[1] ** 2 for row in parts) == pytest.approx(total[1] ** 2)


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", "#N/A", "試料"])
def test_a_name_stays_text(name, tmp_path):
    export_table([records.with_text(name), Refusal(name, name)], tmp_path / "table.xlsx")
    for sheet in (
        workbook(records.with_text(name), tmp_path)["Conditions"],
        openpyxl.load_workbook(tmp_path / "table.xlsx")["Results"],
    ):
        kinds = [cell.data_type for row in sheet for cell in row if cell.value == name]
        assert len(kinds) >= 4 and set(kinds) == {"s"}


def test_a_value_that_is_no_number_is_an_empty_cell(tmp_path):
    assert workbook(records.without_values(), tmp_path)["Curves"]["B2"].value is None
    with zipfile.ZipFile(tmp_path / "out.xlsx") as archive:
        assert b"<v>nan" not in archive.read("xl/worksheets/sheet1.xml")


def test_a_missing_temporary_folder_is_a_failure_of_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(StorageError, match="temporary folder"):
        export(records.film(), tmp_path / "out.xlsx")


def test_a_temporary_folder_that_fills_up_is_a_failure_of_the_disk(tmp_path, monkeypatch):
    def run_out_of_room(book, data):
        raise SerialisationError("IO_ENOSPC")  # What openpyxl lets out there, in place of an OSError.

    monkeypatch.setattr(openpyxl.Workbook, "save", run_out_of_room)
    with pytest.raises(StorageError, match="ENOSPC"):
        sheets.workbook()

import csv
import json
import shutil

import numpy as np
import pytest
from openpyxl import load_workbook

from app.cli.main import main
from app.exports.past import colour_of
from app.history.control import control_chart
from app.history.recall import Recall
from app.history.search import catalogue
from nrw.values.criteria import Marker
from nrw.values.result import Finding
from tests.app.history.past import JOB, saved
from tests.app.session.sessions import FORMAT_1

LOOSE = Finding(("unsettled",), "The cable was loose.")
WEEKS = [3.000, 3.004, 2.997, 3.002, 2.996, 3.003, 3.06]


def test_one_table_holds_each_value_with_its_uncertainty_warnings_and_customer(tmp_path, capsys):
    saved(tmp_path / "a", "A", 0, 2.5 - 0.02j)
    saved(tmp_path / "b", "B", 1, 4 - 0.1j, band=(75e9, 110e9), findings=(LOOSE,))
    (saved(tmp_path / "c", "C", 2) / "captures" / "001-stack.s2p").unlink()
    outputs = [x for kind in ("csv", "xlsx", "svg") for x in ("-o", str(tmp_path / f"all.{kind}"))]
    assert main(["compare", str(tmp_path), f"{FORMAT_1}:2", "--at", "77GHz", *outputs]) == 0
    err = capsys.readouterr().err
    assert all(words in err for words in (LOOSE.message, "001-stack.s2p", "bands differ", "simulated"))

    with (tmp_path / "all.csv").open(encoding="utf-8-sig", newline="") as stream:
        a, b, c, old = csv.DictReader(stream)
    (marked,) = (name for name in a if name.startswith("eps_real_") and "77" in name)
    for row, truth in ((a, 2.5), (b, 4.0), (old, 3.0)):
        assert abs(float(row[marked]) - truth) < 2 * float(row[f"u_{marked}"]) < 0.3
    assert (b["status"], b["warnings"], c["status"]) == ("warned", LOOSE.message, "failed")
    assert (a["customer"], a["date"], old["sample"]) == (
        f"'{JOB.customer}",
        "2026-04-01T09:30:00+00:00",
        "試料 2",
    )

    book = load_workbook(tmp_path / "all.xlsx")
    assert (book["Results"]["C2"].value, book["Results"]["C2"].data_type) == (JOB.customer, "s")
    header, *curves = book["Curves"].values
    of_b = [dict(zip(header, row, strict=True)) for row in curves if row[0] == "B"]
    assert [each["frequency_hz"] for each in of_b] == pytest.approx(np.linspace(75e9, 110e9, 21))
    assert {each["warning_codes"] for each in of_b} == {"unsettled"}
    assert all(colour_of(place) in (tmp_path / "all.svg").read_text(encoding="utf-8") for place in (0, 1, 3))


def test_no_two_of_many_curves_share_a_colour():
    assert len(set(map(colour_of, range(100)))) == 100


@pytest.fixture(scope="module")
def weeks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("weeks")
    for week, eps in enumerate(WEEKS):
        saved(folder / f"week-{week}", day=7 * week, eps=eps - 0.03j, findings=(LOOSE,) * (week == 2))
    return folder


def test_a_changed_sheet_is_marked_though_it_is_within_its_own_uncertainty(weeks, tmp_path, capsys):
    outputs = [x for kind in ("xlsx", "png") for x in ("-o", str(tmp_path / f"chart.{kind}"))]
    assert main(["control", str(weeks), "--name", "reference", "--at", "77GHz", "--json", *outputs]) == 0
    chart = json.loads(capsys.readouterr().out)
    points = chart["points"]
    assert [each["value"] for each in points] == pytest.approx(WEEKS, abs=0.002)
    assert [each["out_of_control"] for each in points] == [[]] * 6 + [["beyond-limits"]]
    assert points[-1]["value"] - chart["centre"] < 2 * points[-1]["u_value"]
    assert chart["sigma"] == pytest.approx(np.abs(np.diff(WEEKS[:6])).mean() / 1.128, rel=0.2)
    assert chart["state"] == "out-of-control" and points[2]["warning_codes"] == ["unsettled"]
    assert all(words in chart["rule"] for words in ("3σ", "first 7", "outlier", "rough"))
    assert chart["rule"] in [row[0] for row in load_workbook(tmp_path / "chart.xlsx")["Rule"].values]


def test_what_is_no_new_measurement_of_the_sheet_is_left_out_and_named(weeks, tmp_path):
    for name in ("week-0", "week-1"):
        shutil.copytree(weeks / name, tmp_path / name)
    shutil.copytree(weeks / "week-0", tmp_path / "copy")
    saved(tmp_path / "practice", day=1, source="simulator")
    saved(tmp_path / "other band", day=2, band=(18e9, 26e9))
    saved(tmp_path / "other sheet", "Reference B", 3)

    def chart():
        return control_chart(catalogue([tmp_path]).entries, Recall(), None, Marker(77e9, 77e9))

    first = chart()
    assert (len(first.points), first.state) == (3, "no-limits") and "need 5" in first.verdict
    said = " ".join(first.cautions)
    assert all(words in said for words in ("copies", "Simulated", "outside the band", "different names"))
    assert chart() == first
    (tmp_path / "week-1" / "captures" / "001-stack.s2p").write_text("damaged")
    assert len(chart().points) == 2

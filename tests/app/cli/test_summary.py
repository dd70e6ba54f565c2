import json
import re
from dataclasses import replace

import pytest

from app.cli.summary import print_summary, print_table
from app.exports import Record, Refusal, summary
from nrw.api import extract
from simulated_instrument.physics import Slab, debye
from tests.app.exports import records


def test_the_summary_gives_twice_the_standard_uncertainty_and_says_so(capsys):
    record = records.three_layers()
    print_summary(record)
    out = capsys.readouterr().out
    value, expanded, plain = map(float, re.search(r"ε′ +(\S+) ± (\S+) .*: (\S+)\)", out).groups())
    assert value == pytest.approx(3.0, abs=0.01) and abs(plain - 3) > 0.03
    assert expanded == pytest.approx(2 * record.result.eps_real.u_median, rel=0.05)
    for expected in (
        "k = 2",
        "μ = 1 assumed",
        "Gap 2",
        "Runner-up",
        "Budget",
        record.calibration_check.summary,
    ):
        assert expected in out


def test_warnings_go_to_standard_error_and_the_values_point_to_them(capsys):
    print_summary(replace(records.warned(), notes=("The thickness is the file's.",), simulated=True))
    out, err = capsys.readouterr()
    assert f"Warning: {records.SWAPPED.message} [swapped, left-out]" in err
    assert "Note: The thickness is the file's." in err
    assert records.SWAPPED.message not in out and "1 warning" in out and "Simulated" in out


@pytest.mark.parametrize("kind", [records.opaque, records.without_values])
def test_a_result_with_no_good_point_says_not_to_use_it(kind, capsys):
    print_summary(kind())
    out = capsys.readouterr().out
    assert "Do not use" in out and "transmission in the noise" in out
    assert not re.search(r"\b(nan|inf)\b", out)


def test_a_median_that_hides_dispersion_comes_with_the_range(capsys):
    relaxing = Slab(1e-3, debye(6.0, 3.0, 75e9))
    print_summary(Record(extract(records.captured(relaxing), 1e-3, method="nonmagnetic", eps_estimate=4.5)))
    ends = re.search(r"vary .* ε′ from (\S+) to ([\d.]*\d)", capsys.readouterr().out).groups()
    assert [float(end) for end in ends] == pytest.approx([3 + 3 / 2.44, 3 + 3 / 1.64], abs=0.03)
    print_summary(records.three_layers())
    assert "vary" not in capsys.readouterr().out


def test_as_json_standard_output_is_one_object_and_nothing_else(capsys):
    print_summary(records.warned(), as_json=True)
    out, err = capsys.readouterr()
    assert json.loads(out) == summary(records.warned()) and records.SWAPPED.message in err
    print_table([records.warned(), Refusal("b.s2p", "It is empty.")], as_json=True)
    assert [each["status"] for each in json.loads(capsys.readouterr().out)["results"]] == ["warned", "failed"]


def test_the_table_lines_up_japanese_names_and_names_the_file_of_each_warning(capsys):
    japanese, latin = (replace(records.warned(), sample=name) for name in ("試料一", "abcdef"))
    print_table([japanese, latin, records.opaque(), Refusal("b.s2p", "It is empty."), records.film()])
    out, err = capsys.readouterr()
    header, first, second, unusable, failed, film = out.splitlines()[:6]
    assert first.removeprefix("試料一") == second.removeprefix("abcdef")
    assert second.index("1 warning") == unusable.index("DO NOT USE") == failed.index("failed")
    assert float(film[header.index("Rs (Ω/sq)") :].split()[0]) == pytest.approx(120, rel=0.01)
    assert f"Warning: 試料一: {records.SWAPPED.message}" in err and "Error: b.s2p: It is empty." in err


def test_a_name_cannot_send_codes_to_the_terminal(capsys):
    print_summary(records.with_text("a\x1b]0;b\x07\rc"))
    assert not re.search("[\x1b\x07\r]", "".join(capsys.readouterr()))

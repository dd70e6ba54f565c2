import re
from pathlib import Path

import pytest

from app.cli.main import main

ROW = re.compile(r"^([KE]) +([ABC]+) +([\d.]+) +([\d.]+)", re.MULTILINE)


def test_the_experiment_shows_the_error_of_the_paper_and_its_cure_as_the_docs_say(tmp_path, capsys):
    assert main(["paper", "--figure", str(tmp_path / "paper.png")]) == 0
    printed = capsys.readouterr().out
    rows = {(band, stack): (float(plain), float(fit)) for band, stack, plain, fit in ROW.findall(printed)}
    assert len(rows) == 14
    assert "SIMULATED" in printed
    assert all(corrected < 0.6 for _, corrected in rows.values())
    assert rows["E", "ACB"][0] > 10 * rows["E", "ACB"][1]
    assert (tmp_path / "paper.png").read_bytes().startswith(b"\x89PNG")

    documented = ROW.findall((Path(__file__).parents[3] / "docs" / "accuracy.md").read_text(encoding="utf-8"))
    assert len(documented) == 14
    for band, stack, *errors in documented:
        assert tuple(map(float, errors)) == pytest.approx(rows[band, stack], abs=0.011)


def test_a_figure_of_unknown_kind_is_refused_before_any_work(tmp_path, capsys):
    assert main(["paper", "--figure", str(tmp_path / "paper.doc")]) == 2
    assert not capsys.readouterr().out

import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.errors import StorageError
from app.formats import FORMATS, export, export_table
from nrw import InputError
from tests.app.exports import records


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_takes_a_japanese_path_and_text_that_no_file_can_hold(suffix, tmp_path):
    path = tmp_path / f"測定 1{suffix.upper()}"
    export(records.with_text("a\x00\x1b[2J\udc80\uffff 😀 한"), path)
    assert list(tmp_path.iterdir()) == [path] and path.stat().st_size > 5_000


@pytest.mark.parametrize("spelling", ["the same", "relative", "linked"])
def test_no_output_replaces_an_input(spelling, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = tmp_path / "stack.csv"
    source.write_text("the capture")
    os.link(source, "link.csv")
    target = {"the same": source, "relative": f"../{tmp_path.name}/stack.csv", "linked": "link.csv"}[spelling]
    with pytest.raises(InputError, match="one of the inputs"):
        export(records.film(), target, inputs=["missing.s2p", source])
    with pytest.raises(InputError, match="one of the inputs"):
        export_table([records.film()], target, inputs=[source])
    assert source.read_text() == "the capture"


def test_an_unknown_extension_is_refused_with_those_that_work(tmp_path):
    with pytest.raises(
        InputError, match=r"\.csv, \.xlsx, \.json, \.s2p, \.html, \.pdf, \.png, \.svg, \.tab, \.zip or \.mtd"
    ):
        export(records.film(), tmp_path / "out.docx")
    with pytest.raises(InputError, match=r"\.csv, \.xlsx or \.json"):
        export_table([records.film()], tmp_path / "out.html")


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.csv"
    path.write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match=r"out\.csv"):
        export(records.film(), path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"


def test_csv_json_and_the_terminal_load_no_heavy_library(tmp_path):
    script = """
import sys
from tests.app.exports import records
record = records.film()
from app.cli.summary import print_summary
from app.formats import export
print_summary(record)
for suffix in (".csv", ".json"):
    export(record, sys.argv[1] + suffix)
heavy = {"matplotlib", "openpyxl", "jinja2", "fontTools", "pandas", "skrf", "scipy", "PySide6"}
sys.exit(", ".join(heavy & set(sys.modules)) or 0)
"""
    run = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script, str(tmp_path / "out")],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        timeout=120,
    )
    assert run.returncode == 0, run.stderr

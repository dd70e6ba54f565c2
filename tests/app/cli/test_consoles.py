"""A console or a pipe in a Windows code page, which lacks ε′ or kana, and folders with Japanese names."""

import io
import json

import pytest

from app.cli.main import main
from app.files import touchstone_text
from tests.scenes import E_BAND, PVC, Scene


class Stream(io.TextIOWrapper):
    def __init__(self, encoding, *, console):
        super().__init__(io.BytesIO(), encoding, write_through=True)
        self._console = console

    def isatty(self):
        return self._console


@pytest.fixture
def extract(tmp_path, monkeypatch):
    monkeypatch.setattr("app.language.choice._chosen", "en")  # So that it is put back.
    (folder := tmp_path / "測定 データ").mkdir()
    text = touchstone_text(Scene(E_BAND[::8]).capture(PVC), thickness=PVC.thickness)
    (folder / "塩ビ 板.s2p").write_text(text, encoding="utf-8")

    def run(stream, language, *more):
        monkeypatch.setattr("sys.stdout", stream)
        monkeypatch.setattr("sys.stderr", Stream(stream.encoding, console=True))
        files = [str(folder / "塩ビ 板.s2p"), "-o", str(folder / "結果 1.csv")]
        assert main(["--language", language, "extract", *files, *more]) == 0
        assert (folder / "結果 1.csv").stat().st_size
        return stream.buffer.getvalue()

    return run


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("encoding", ["cp932", "cp1252"])
def test_a_console_shows_the_values_whatever_letters_it_lacks(extract, encoding, language):
    shown = extract(Stream(encoding, console=True), language).decode(encoding)
    assert "2.85" in shown and "±" in shown
    assert ("塩ビ 板" in shown) == (encoding == "cp932")


@pytest.mark.parametrize("encoding", ["cp932", "cp1252"])
def test_a_pipe_loses_no_letter(extract, encoding):
    assert json.loads(extract(Stream(encoding, console=False), "ja", "--json"))["sample"] == "塩ビ 板"
    assert "ε′" in extract(Stream(encoding, console=False), "en").decode("utf-8")

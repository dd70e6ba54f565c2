from pathlib import Path

import pytest

from app.files.layers import LayerSource, parse_layer
from nrw import InputError


@pytest.mark.parametrize(
    ("text", "layer"),
    [
        (r"0.97mm:C:\data\a.s2p", LayerSource(0.97e-3, Path(r"C:\data\a.s2p"))),
        (r"C:\data\a.s2p", LayerSource(None, Path(r"C:\data\a.s2p"))),
        ("０，９７ｍｍ：前面 ２.s2p", LayerSource(0.97e-3, Path("前面 ２.s2p"))),
        ("1mm:2.s2p", LayerSource(1e-3, Path("2.s2p"))),
        ("1mm:~/a.s2p", LayerSource(1e-3, Path.home() / "a.s2p")),
        ("0.97mm:2.85-0.025j", LayerSource(0.97e-3, eps=2.85 - 0.025j)),
        ("2 mm: 12-0,5j : 1.8-j0.4", LayerSource(2e-3, eps=12 - 0.5j, mu=1.8 - 0.4j)),
    ],
)
def test_a_layer_is_split_at_its_first_colon(text, layer):
    assert parse_layer(text) == layer


def test_a_file_whose_name_starts_like_a_length_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("2mm.s2p").touch()
    assert parse_layer("2mm.s2p") == LayerSource(None, Path("2mm.s2p"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("0.97:a.s2p", "has no unit"), ("0.97mm", "a colon"), ("2.85-0.025j", "its thickness")],
)
def test_half_a_layer_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_layer(text)

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from app.session.datafile import DataFile
from app.session.home import settings_folder
from app.session.library import add_to_library, library_path, read_library, remove_from_library
from app.session.plan import LayerPlan
from nrw import InputError
from tests.app.session.sessions import random_sweep


def layer(name, seed):
    return LayerPlan(name, 1e-3, source="file", data=DataFile.of(random_sweep(seed)))


def test_layers_are_kept_until_they_are_removed():
    assert read_library().layers == ()
    for seed, name in enumerate(["../塩ビ", "=A1"]):
        add_to_library(layer(name, seed))
    first, second = read_library().layers
    assert (first.name, first.source) == ("../塩ビ", "library")
    assert np.array_equal(second.data.sweep.s, random_sweep(1).s)
    remove_from_library(first.id)
    assert read_library().layers == (second,)


def test_two_writers_lose_no_layer():
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda seed: add_to_library(layer(str(seed), seed)), range(4)))
    assert sorted(each.name for each in read_library().layers) == list("0123")


def test_a_damaged_layer_is_named_and_the_others_are_offered():
    add_to_library(layer("A", 0))
    add_to_library(layer("B", 1))
    path = library_path(read_library().layers[0])
    path.write_text("oops")
    library = read_library()
    assert [each.name for each in library.layers] == ["B"]
    assert path.name in library.damaged[0]


def test_a_newer_library_is_named_and_not_written_over():
    add_to_library(layer("A", 0))
    path = settings_folder() / "library" / "library.json"
    path.write_text('{"format": 4}')
    assert "newer slabscope" in read_library().damaged[0]
    with pytest.raises(InputError, match="newer"):
        add_to_library(layer("B", 1))
    assert path.read_text() == '{"format": 4}'


def test_a_loss_of_minus_zero_is_read_back():
    add_to_library(replace(layer("A", 0), mu=complex(1, -0.0)))
    assert [each.mu for each in read_library().layers] == [1]

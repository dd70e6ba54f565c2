"""The user's layers, measured once and used in any later stack."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder
from app.session.packing import Keep, packed_layer
from app.session.plan import LayerPlan
from app.session.store import Store
from app.session.unpacking import Load, unpacked_layer
from nrw import InputError

_PATIENCE = 3.0  # Seconds to wait for another program, which holds the lock only while it writes.


_Layers: TypeAlias = tuple[LayerPlan, ...]


@dataclass(frozen=True)
class Library:
    layers: tuple[LayerPlan, ...] = ()
    damaged: tuple[str, ...] = ()
    """A sentence for each file that could not be read."""


def _packed(layers: _Layers, keep: Keep) -> stored.Library:
    return stored.Library(layers=tuple(packed_layer(each, keep) for each in layers))


def _unpacked(library: stored.Library, load: Load) -> _Layers:
    return tuple(unpacked_layer(each, load) for each in library.layers)


LIBRARY = Document("library", 2, stored.Library, _packed, _unpacked)


def read_library() -> Library:
    store = _store()
    try:
        layers, damage = store.read() if store.exists else ((), ())
    except InputError as error:
        return Library(damaged=(str(error),))
    return Library(tuple(each for each in layers if each.data and each.data.sweep is not None), damage)


def library_path(layer: LayerPlan) -> Path:
    """Its Touchstone file, which states its thickness and its planes."""
    if layer.data is None:
        raise InputError(f"{layer.name} is not from the library. Choose one that is.")
    return layer.data.path_in(_store().folder)


def add_to_library(layer: LayerPlan) -> None:
    _change(lambda layers: (*layers, replace(layer, source="library")))


def remove_from_library(layer_id: str) -> None:
    """Its data file stays in the library's folder."""
    _change(lambda layers: tuple(each for each in layers if each.id != layer_id))


def _change(change: Callable[[_Layers], _Layers]) -> None:
    store = _store()
    store.lock(_PATIENCE)
    try:
        store.write(change(store.read()[0] if store.exists else ()))
    finally:
        store.unlock()


def _store() -> Store[_Layers]:
    return Store(settings_folder() / "library", LIBRARY)

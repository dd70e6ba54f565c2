"""The user's layers, measured once and used in any later stack."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from app.session.document import Document
from app.session.home import settings_folder
from app.session.plan import LayerPlan
from app.session.store import Store
from nrw import InputError

_PATIENCE = 3.0  # Seconds to wait for another program, which holds the lock only while it writes.


@dataclass(frozen=True)
class _Stored:
    layers: tuple[LayerPlan, ...] = ()


@dataclass(frozen=True)
class Library:
    layers: tuple[LayerPlan, ...] = ()
    damaged: tuple[str, ...] = ()
    """A sentence for each file that could not be read."""


_LIBRARY = Document("library", _Stored, format=1)


def read_library() -> Library:
    store = _store()
    try:
        stored, damage = store.read() if store.exists else (_Stored(), ())
    except InputError as error:
        return Library(damaged=(str(error),))
    return Library(tuple(each for each in stored.layers if each.data and each.data.sweep is not None), damage)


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


def _change(change: Callable[[tuple[LayerPlan, ...]], tuple[LayerPlan, ...]]) -> None:
    store = _store()
    store.lock(_PATIENCE)
    try:
        store.write(_Stored(change(store.read()[0].layers if store.exists else ())))
    finally:
        store.unlock()


def _store() -> Store[_Stored]:
    return Store(settings_folder() / "library", _LIBRARY)

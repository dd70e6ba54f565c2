"""The user's layers, measured once and used in any later stack."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder
from app.session.packing import Keep, Load, packed, unpacked
from app.session.plan import LayerPlan
from app.session.store import Store
from nrw import InputError
from nrw.values.phrases import phrase

_Layers: TypeAlias = tuple[LayerPlan, ...]


@dataclass(frozen=True)
class Library:
    layers: tuple[LayerPlan, ...] = ()
    damaged: tuple[str, ...] = ()
    """A sentence for each file that could not be read."""


def _packed(layers: _Layers, keep: Keep) -> stored.Library:
    return stored.Library(layers=packed(layers, keep))


def _unpacked(library: stored.Library, load: Load) -> _Layers:
    return tuple(unpacked(library.layers, load))


LIBRARY = Document("library", 3, stored.Library, _packed, _unpacked)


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
        raise InputError(phrase("{name} is not from the library. Choose one that is.", name=layer.name))
    return layer.data.path_in(_store().folder)


def add_to_library(layer: LayerPlan) -> None:
    _store().change(lambda layers: (*layers, replace(layer, source="library")), ())


def remove_from_library(layer_id: str) -> None:
    """Its data file stays in the library's folder."""
    _store().change(lambda layers: tuple(each for each in layers if each.id != layer_id), ())


def _store() -> Store[_Layers]:
    return Store(settings_folder() / "library", LIBRARY)

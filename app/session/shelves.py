"""The user's benches and recipes, each under its name."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder
from app.session.kept import KeptBench, Recipe
from app.session.packing import packed, unpacked
from app.session.store import Store
from nrw import InputError
from nrw.values.phrases import listed, phrase, sentences

Kept = TypeVar("Kept", KeptBench, Recipe)


@dataclass(frozen=True)
class Shelf(Generic[Kept]):
    """Names are told apart without regard to case."""

    document: Document[tuple[Kept, ...]]
    lacking: Callable[[str], str]
    taken: Callable[[str], str]
    damaged: Callable[[str], str]
    """Each gives the message for a name."""

    def listed(self) -> tuple[Kept, ...]:
        """The last saved first, and without their data files, which are slow to read."""
        store = self._store()
        return store.read(only=())[0] if store.exists else ()

    def holds(self, name: str) -> bool:
        return any(_is_named(each, name) for each in self.listed())

    def named(self, name: str) -> Kept:
        """Whole, or not at all."""
        files = self.document.encode((self._among(self.listed(), name),))[1]
        entries, damage = self._store().read(only=files)
        found = self._among(entries, name)
        if any(each.sweep is None for each in self.document.encode((found,))[1]):
            raise InputError(sentences(self.damaged(found.name), *damage[-1:]))
        return found

    def keep(self, entry: Kept, *, replace: bool = False) -> None:
        self.require_free(entry.name, replace=replace)
        self._store().change(lambda old: (entry, *_without(old, entry.name)), (), tidy=True)

    def require_free(self, name: str, *, replace: bool) -> None:
        if not replace and self.holds(name):
            raise InputError(self.taken(name))

    def delete(self, name: str) -> None:
        """The sessions that used it have their own copy."""
        self._among(self.listed(), name)
        self._store().change(lambda old: _without(old, name), (), tidy=True)

    @property
    def folder(self) -> Path:
        return settings_folder() / self.document.name

    def _among(self, entries: tuple[Kept, ...], name: str) -> Kept:
        for each in entries:
            if _is_named(each, name):
                return each
        names = listed(each.name for each in entries)
        others = phrase("Choose from: {names}.", names=names) if names else phrase("None has been saved yet.")
        raise InputError(sentences(self.lacking(name), others))

    def _store(self) -> Store[tuple[Kept, ...]]:
        return Store(self.folder, self.document)


def _is_named(entry: Kept, name: str) -> bool:
    return entry.name.casefold() == " ".join(name.split()).casefold()


def _without(entries: tuple[Kept, ...], name: str) -> tuple[Kept, ...]:
    return tuple(each for each in entries if not _is_named(each, name))


def _document(name: str, record: type) -> Document[Any]:
    return Document(
        name,
        3,
        record,
        lambda entries, keep: record(**{name: packed(entries, keep)}),
        lambda read, load: unpacked(getattr(read, name), load),
    )


BENCHES = Shelf[KeptBench](
    _document("benches", stored.Benches),
    lacking=lambda name: phrase("There is no bench named “{name}”.", name=name),
    taken=lambda name: phrase(
        "There is already a bench named “{name}”. Choose another name, or replace it.", name=name
    ),
    damaged=lambda name: phrase(
        "The bench “{name}” cannot be used, because one of its files is damaged.", name=name
    ),
)
RECIPES = Shelf[Recipe](
    _document("recipes", stored.Recipes),
    lacking=lambda name: phrase("There is no recipe named “{name}”.", name=name),
    taken=lambda name: phrase(
        "There is already a recipe named “{name}”. Choose another name, or replace it.", name=name
    ),
    damaged=lambda name: phrase(
        "The recipe “{name}” cannot be used, because one of its files is damaged.", name=name
    ),
)

"""The saved benches and recipes, to look at and to delete."""

from collections.abc import Callable
from typing import Generic

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QWidget

from app.errors import StorageError
from app.language import translated
from app.session.shelves import BENCHES, RECIPES, Kept, Shelf
from app.window.widgets.dialogs import Question
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, column, row
from app.workflow.kept_words import bench_text, recipe_text
from nrw import InputError
from nrw.values.phrases import phrase


class ShelfList(QWidget, Generic[Kept]):
    def __init__(self, title: str, shelf: Shelf[Kept], describe: Callable[[Kept], str]) -> None:
        super().__init__()
        self._shelf: Shelf[Kept] = shelf
        self._describe: Callable[[Kept], str] = describe
        self._entries: tuple[Kept, ...] = ()
        self.names, self._about, self._damage = QListWidget(), Label(role="small", wrap=True), Notice()
        self.names.setAccessibleName(translated(title))
        self.names.currentRowChanged.connect(self._show_chosen)
        self._about.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._about.setMinimumHeight(96)
        self.delete = button(phrase("Delete…"), self._ask)
        heading = row(Label(title, "heading"), None, self.delete)
        self.setLayout(column(heading, (self.names, 1), self._about, self._damage))
        self._fill()

    def _fill(self) -> None:
        self.names.clear()
        try:
            self._entries = self._shelf.listed()
        except InputError as error:
            self._entries = ()
            self._damage.say(str(error))
        self.names.addItems([each.name for each in self._entries])
        self.names.setCurrentRow(0)
        self.delete.setEnabled(bool(self._entries))
        self._show_chosen(self.names.currentRow())

    def _show_chosen(self, index: int) -> None:
        self._about.setText(
            self._describe(self._entries[index]) if index >= 0 else phrase("None has been saved yet.")
        )

    def _ask(self) -> None:
        name = self._entries[self.names.currentRow()].name

        def delete() -> None:
            try:
                self._shelf.delete(name)
            except StorageError as error:
                raise InputError(str(error)) from error
            self._fill()

        words = phrase(
            "“{name}” will be deleted for ever. Measurements that used it are not changed.", name=name
        )
        question = Question(
            self, phrase("Delete it?"), Label(words, wrap=True), yes=phrase("Delete"), act=delete
        )
        question.open()
        question.prefer_no()


class ListsDialog(Question):
    def __init__(self, owner: QWidget) -> None:
        benches = ShelfList(phrase("Benches"), BENCHES, bench_text)
        recipes = ShelfList(phrase("Recipes"), RECIPES, recipe_text)
        how = phrase("To add or replace one, open a measurement and choose “Save bench, recipe…” (Ctrl+B).")
        super().__init__(
            owner,
            phrase("Benches and recipes"),
            (row((benches, 1), (recipes, 1), spacing=18), 1),
            Label(how, "muted", wrap=True),
            yes=phrase("Close"),
            act=lambda: None,
            no="",
        )
        self.benches, self.recipes = benches, recipes
        self.resize(820, 460)
        self.yes.setFocus()

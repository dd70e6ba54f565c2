"""The first screen: four ways to begin, and the measurements made last."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QWidget

from app.window.widgets.bench_drawing import BenchDrawing, Scene, Sheet
from app.window.widgets.dialogs import ask_for_folder
from app.window.widgets.parts import Label, button, card, column, panel, row, shortcut

_EMBLEM = Scene((Sheet("Front", None), Sheet("Layer under test", None, "sample"), Sheet("Back", None)))


class StartScreen(QWidget):
    new_asked = Signal()
    continue_asked = Signal(Path)
    files_asked = Signal()
    practice_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._folders: Sequence[Path] = ()
        self._usual_folder: Path | None = None
        self.new = self._tile(
            1,
            "New measurement",
            "Connect the analyser, describe the stack and follow the steps.",
            self.new_asked.emit,
        )
        self.resume = self._tile(
            2,
            "Continue one",
            "Go on where a saved measurement stopped, or look at it again.",
            self._ask_for_folder,
        )
        self.files = self._tile(
            3,
            "Open files",
            "S-parameters or terahertz traces that were saved earlier.",
            self.files_asked.emit,
        )
        self.practice = self._tile(
            4,
            "Practise",
            "Learn on a simulated bench, where mistakes cost nothing.",
            self.practice_asked.emit,
        )
        self.recent, self._none = (
            QListWidget(),
            Label("Measurements that you make will be listed here.", "muted"),
        )
        self.recent.setAccessibleName("Recent measurements")
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.itemClicked.connect(self._open)
        self.recent.itemActivated.connect(self._open)
        drawing = BenchDrawing()
        drawing.show_scene(_EMBLEM)
        lead = "Permittivity and permeability of one layer in a stack, live on the free-space bench."
        welcome = column(None, Label("slabscope", "hero"), Label(lead, "lead", wrap=True), None)
        self._none.setAlignment(Qt.AlignmentFlag.AlignTop)
        recent = card(Label("Recent measurements", "heading"), (self._none, 1), (self.recent, 1), margin=14)
        tiles = row(*((each, 1) for each in (self.new, self.resume, self.files, self.practice)), spacing=14)
        content = panel(column((row((welcome, 2), (drawing, 3)), 1), tiles, (recent, 1), spacing=16))
        content.setMaximumSize(1180, 780)
        self.setLayout(row(None, (content, 100), None, margin=20))

    def show_recent(self, folders: Sequence[Path], usual_folder: Path) -> None:
        self._folders, self._usual_folder = folders, usual_folder
        self.recent.clear()
        self.recent.addItems([each.name for each in folders])
        self.recent.setCurrentRow(0)
        self.recent.setVisible(bool(folders))
        self._none.setVisible(not folders)
        self.new.setFocus()

    def _tile(self, number: int, title: str, purpose: str, action: Callable[[], object]) -> QPushButton:
        tile = button("", action, "tile")
        tile.setAccessibleName(title)
        words = (
            Label(title, "title"),
            Label(purpose, "muted", wrap=True),
            None,
            Label(f"Key {number}", "small"),
        )
        tile.setLayout(column(*words, margin=18))
        tile.setFixedHeight(150)
        shortcut(self, str(number), tile.click)
        return tile

    def _ask_for_folder(self) -> None:
        ask_for_folder(self, "The folder of a measurement", self.continue_asked.emit, self._usual_folder)

    def _open(self, item: QListWidgetItem) -> None:
        self.continue_asked.emit(self._folders[self.recent.row(item)])

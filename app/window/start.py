"""The first screen: five ways to begin, and the measurements made last."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QWidget

from app.language import current_language, tr, translated
from app.window.kept.card import DailyCard
from app.window.widgets.bench_drawing import BenchDrawing, Scene, Sheet
from app.window.widgets.dialogs import ask_for_folder
from app.window.widgets.parts import Label, button, card, column, panel, row, shortcut
from nrw.values.phrases import phrase

_EMBLEM = Scene(
    (
        Sheet(phrase("Front"), None),
        Sheet(phrase("Under test"), None, "sample"),
        Sheet(phrase("Back"), None),
    )
)


class StartScreen(QWidget):
    new_asked = Signal()
    continue_asked = Signal(Path)
    files_asked = Signal()
    practice_asked = Signal()
    prediction_asked = Signal()
    history_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._folders: Sequence[Path] = ()
        self._usual_folder: Path | None = None
        self.new = self._tile(
            1,
            phrase("New measurement"),
            phrase("Connect the analyser, describe the stack and follow the steps."),
            self.new_asked.emit,
        )
        self.resume = self._tile(
            2,
            phrase("Continue one"),
            phrase("Go on where a saved measurement stopped, or look at it again."),
            self._ask_for_folder,
        )
        self.files = self._tile(
            3,
            phrase("Open files"),
            phrase("S-parameters or terahertz traces that were saved earlier."),
            self.files_asked.emit,
        )
        self.practice = self._tile(
            4,
            phrase("Practise"),
            phrase("Learn on a simulated bench, where mistakes cost nothing."),
            self.practice_asked.emit,
        )
        self.predict = self._tile(
            5,
            phrase("Predict a stack"),
            phrase("Its loss and reflection, and the best thickness."),
            self.prediction_asked.emit,
        )
        self.recent, self._none = (
            QListWidget(),
            Label(phrase("Measurements that you make will be listed here."), "muted"),
        )
        self.recent.setAccessibleName(tr("Recent measurements"))
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.itemClicked.connect(self._open)
        self.recent.itemActivated.connect(self._open)
        self.daily = DailyCard()
        drawing = BenchDrawing()
        drawing.show_scene(_EMBLEM)
        drawing.setMinimumHeight(185)  # Below this its words are cut short.
        lead = phrase("Permittivity and permeability of one layer in a stack, live on the free-space bench.")
        welcome = column(None, Label("slabscope", "hero"), Label(lead, "lead", wrap=True))
        if current_language() != "en":
            origin = phrase(
                "This translation was made by a language model. Where it is in doubt, the English holds."
            )
            welcome.addWidget(Label(origin, "small", wrap=True))
        welcome.addStretch(1)
        self._none.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.history = button(phrase("Find and compare (Ctrl+F)"), self.history_asked.emit)
        shortcut(self, "Ctrl+F", self.history.click)
        recent = card(
            row(Label(phrase("Recent measurements"), "heading"), None, self.history),
            (self._none, 1),
            (self.recent, 1),
            margin=14,
        )
        tiles = row(
            *((each, 1) for each in (self.new, self.resume, self.files, self.practice, self.predict)),
            spacing=12,
        )
        below = row((self.daily, 2), (recent, 3), spacing=12)
        content = panel(column((row((welcome, 2), (drawing, 3)), 1), tiles, (below, 1), spacing=16))
        content.setMaximumSize(1180, 780)
        self.setLayout(row(None, (content, 100), None, margin=20))

    def show_recent(self, folders: Sequence[Path], usual_folder: Path) -> None:
        self._folders, self._usual_folder = folders, usual_folder
        self.recent.clear()
        self.recent.addItems([each.name for each in folders])
        self.recent.setCurrentRow(0)
        self.recent.setVisible(bool(folders))
        self._none.setVisible(not folders)
        self.daily.refresh()
        self.new.setFocus()

    def _tile(self, number: int, title: str, purpose: str, action: Callable[[], object]) -> QPushButton:
        tile = button("", action, "tile")
        tile.setAccessibleName(translated(title))
        words = (
            Label(title, "title", wrap=True),
            Label(purpose, "muted", wrap=True),
            None,
            Label(phrase("Key {number}", number=number), "small"),
        )
        tile.setLayout(column(*words, margin=18))
        tile.setFixedHeight(176)
        shortcut(self, str(number), tile.click)
        return tile

    def _ask_for_folder(self) -> None:
        ask_for_folder(
            self, phrase("The folder of a measurement"), self.continue_asked.emit, self._usual_folder
        )

    def _open(self, item: QListWidgetItem) -> None:
        self.continue_asked.emit(self._folders[self.recent.row(item)])

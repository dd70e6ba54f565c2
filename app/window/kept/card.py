"""The start screen's way to a day on a saved bench."""

import contextlib

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from app.session.shelves import BENCHES
from app.window.kept.choices import last_used
from app.window.kept.day import ask_for_day
from app.window.kept.lists import ListsDialog
from app.window.widgets.parts import Label, button, column, row, shortcut
from nrw import InputError
from nrw.values.phrases import phrase


class DailyCard(QFrame):
    ordered = Signal(object)
    """The `Day` to begin."""
    refused = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._words = Label(role="muted", wrap=True)
        self.begin = button(
            phrase("Daily check (D)"),
            lambda: ask_for_day(self, self.ordered.emit, self.refused.emit),
            "primary",
        )
        self.lists = button(phrase("Benches and recipes…"), self._show_lists)
        heading = Label(phrase("Go on with a saved bench"), "heading")
        self.setLayout(column(heading, self._words, None, row(self.begin, self.lists, None), margin=14))
        shortcut(self, "D", self.begin.click)

    def refresh(self) -> None:
        names: list[str] = []
        with contextlib.suppress(InputError):  # Either button tells of the damage.
            names = [each.name for each in BENCHES.listed()]
        if not names:
            words = phrase(
                "A saved bench needs no new calibration: one capture of the empty holder checks it. None is "
                "saved yet, but you can try this on the practice bench."
            )
        else:
            words = phrase(
                "One capture of the empty holder shows whether the calibration of “{bench}” still holds.",
                bench=last if (last := last_used("bench")) in names else names[0],
            )
        self._words.setText(words)

    def _show_lists(self) -> None:
        dialog = ListsDialog(self)
        dialog.finished.connect(self.refresh)
        dialog.open()

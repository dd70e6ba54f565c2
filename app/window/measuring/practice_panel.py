"""The user's hands on the simulated bench."""

from functools import partial

from PySide6.QtWidgets import QFrame, QMenu

from app.practice.player import Player
from app.window.widgets.parts import Label, button, column, menu_text, shortcut


class PracticePanel(QFrame):
    def __init__(self, practice: Player) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self._practice = practice
        self.placed, self.menu = Label(wrap=True), QMenu(self)
        self.place, self.play = button("Place by hand… (F3)", self._offer), button("", self._toggle)
        self.right = button("Do as told (F2)", self._do_as_told)
        heading = Label("On the simulated bench now", "small")
        self.setLayout(column(heading, self.placed, self.right, self.place, self.play, spacing=4, margin=8))
        for keys, each in (("F2", self.right), ("F3", self.place), ("F4", self.play)):
            shortcut(self, keys, each.click)

    def refresh(self) -> None:
        self.placed.setText(self._practice.placed.label)
        self.play.setText("Stop playing (F4)" if self._practice.playing else "Let it play (F4)")

    def _toggle(self) -> None:
        self._practice.play(not self._practice.playing)
        self.refresh()

    def _do_as_told(self) -> None:
        for right in self._practice.choices()[:1]:
            self._practice.place(right)
        self.refresh()

    def _offer(self) -> None:
        self._practice.play(False)
        self.menu.clear()
        for each in self._practice.choices():
            text = f"Mistake: {each.label}" if each.mistake else each.label
            self.menu.addAction(menu_text(text), partial(self._practice.place, each))
        self.menu.addSeparator()
        self.menu.addAction("Fault: the link to the analyser drops", self._practice.drop_link)
        self.menu.addAction(
            "Fault: someone changes the sweep at the analyser", self._practice.change_front_panel
        )
        self.menu.popup(self.place.mapToGlobal(self.place.rect().topRight()))
        self.menu.setActiveAction(self.menu.actions()[0])

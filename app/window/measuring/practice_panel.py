"""The user's hands on the simulated bench."""

import math
from functools import partial

from PySide6.QtWidgets import QFrame, QMenu, QPushButton

from app.practice.player import Player
from app.window.widgets.parts import Label, button, column, menu_text, panel, row, shortcut

_TURN = math.radians(0.25)
_TURNS = {"←": ("Left", -1, 0), "→": ("Right", 1, 0), "↑": ("Up", 0, 1), "↓": ("Down", 0, -1)}


class PracticePanel(QFrame):
    def __init__(self, practice: Player) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self._practice = practice
        self.placed, self.menu = Label(wrap=True), QMenu(self)
        self.place, self.play = button("Place by hand… (F3)", self._offer), button("", self._toggle)
        self.right = button("Do as told (F2)", self._do_as_told)
        heading = Label("On the simulated bench now", "small")
        self._tilting = panel(row(Label("Tilt", "muted"), None, *map(self._turner, _TURNS), spacing=4))
        self.setLayout(
            column(
                heading, self.placed, self._tilting, self.right, self.place, self.play, spacing=4, margin=8
            )
        )
        for keys, each in (("F2", self.right), ("F3", self.place), ("F4", self.play)):
            shortcut(self, keys, each.click)

    @property
    def playing(self) -> bool:
        return self._practice.playing

    def _turner(self, arrow: str) -> QPushButton:
        key, about_x, about_y = _TURNS[arrow]
        made = button(arrow, partial(self._practice.turn, about_x * _TURN, about_y * _TURN), "square")
        made.setAccessibleName(f"Tilt it {key.lower()}")
        made.setToolTip(f"Tilt it {key.lower()} by {math.degrees(_TURN):g}° (Alt+{arrow})")
        shortcut(made, f"Alt+{key}", made.click)
        return made

    def refresh(self) -> None:
        placed = self._practice.placed
        self._tilting.setVisible(self._practice.is_real and bool(placed.holder or placed.plate))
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
        if self._practice.is_real:
            self.menu.addAction("Time passes: the bench drifts further", self._practice.let_drift)
        self.menu.popup(self.place.mapToGlobal(self.place.rect().topRight()))
        self.menu.setActiveAction(self.menu.actions()[0])

"""The user's hands on the simulated bench."""

import math
from functools import partial

from PySide6.QtWidgets import QFrame, QMenu, QPushButton

from app.language import tr, translated
from app.practice.player import Player
from app.window.widgets.parts import Label, button, column, menu_text, panel, row, shortcut
from nrw.values.phrases import phrase

_TURN = math.radians(0.25)
_TILTS = {
    "Left": phrase("Tilt it left"),
    "Right": phrase("Tilt it right"),
    "Up": phrase("Tilt it up"),
    "Down": phrase("Tilt it down"),
}
_TURNS = {"←": ("Left", -1, 0), "→": ("Right", 1, 0), "↑": ("Up", 0, 1), "↓": ("Down", 0, -1)}


class PracticePanel(QFrame):
    def __init__(self, practice: Player) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self._practice = practice
        self.placed, self.menu = Label(wrap=True), QMenu(self)
        self.place, self.play = button(phrase("Place by hand… (F3)"), self._offer), button("", self._toggle)
        self.right = button(phrase("Do as told (F2)"), self._do_as_told)
        heading = Label(phrase("On the simulated bench now"), "small")
        self._tilting = panel(
            row(Label(phrase("Tilt"), "muted"), None, *map(self._turner, _TURNS), spacing=4)
        )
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
        made.setAccessibleName(translated(_TILTS[key]))
        made.setToolTip(
            tr("{tilt} by {turn:g}° (Alt+{arrow})", tilt=_TILTS[key], turn=math.degrees(_TURN), arrow=arrow)
        )
        shortcut(made, f"Alt+{key}", made.click)
        return made

    def refresh(self) -> None:
        placed = self._practice.placed
        self._tilting.setVisible(self._practice.is_real and bool(placed.holder or placed.plate))
        curing = self._practice.is_curing and placed.holder
        self.placed.setText(phrase("{sample}, curing", sample=placed.label) if curing else placed.label)
        self.play.setText(
            phrase("Stop playing (F4)") if self._practice.playing else phrase("Let it play (F4)")
        )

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
            text = phrase("Mistake: {label}", label=each.label) if each.mistake else each.label
            self.menu.addAction(menu_text(text), partial(self._practice.place, each))
        self.menu.addSeparator()
        self.menu.addAction(tr("Fault: the link to the analyser drops"), self._practice.drop_link)
        self.menu.addAction(
            tr("Fault: someone changes the sweep at the analyser"), self._practice.change_front_panel
        )
        if self._practice.is_real:
            self.menu.addAction(tr("Time passes: the bench drifts further"), self._practice.let_drift)
            knock = phrase("Fault: someone pulls at a cable, and the calibration is lost")
            self.menu.addAction(menu_text(knock), self._practice.disturb)
        self.menu.popup(self.place.mapToGlobal(self.place.rect().topRight()))
        self.menu.setActiveAction(self.menu.actions()[0])

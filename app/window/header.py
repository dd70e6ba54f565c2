"""The bar that is always in view: the way home, what is open, whether it is real, and the link."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from app.language import LANGUAGES, tr
from app.window import theme
from app.window.language import next_language
from app.window.result.details import FactTable
from app.window.widgets.dialogs import Question
from app.window.widgets.notice import Mark, Sign
from app.window.widgets.parts import Label, Line, button, row, set_tone, shortcut
from app.workflow.snapshot import Link, LinkState
from nrw.values.phrases import phrase

_LINKS: dict[LinkState, tuple[Sign, str]] = {
    "offline": ("waiting", phrase("No analyser connected")),
    "connecting": ("info", phrase("Connecting…")),
    "configuring": ("info", phrase("Setting the sweep…")),
    "sweeping": ("good", ""),
    "lost": ("fault", phrase("Link lost: trying again")),
    "failed": ("fault", phrase("No link to the analyser")),
}
KEYS = [
    (phrase("Space, Page Down, F9"), phrase("Capture. Set a foot switch to send one of them.")),
    ("Tab, Enter", phrase("Go to the next control; press the button or choose the step.")),
    ("Ctrl+R", phrase("Retake the last capture.")),
    ("Ctrl+G", phrase("Accept a capture that has failed its check, and go on.")),
    ("Ctrl+K", phrase("Go to the empty holder, to take the drift out.")),
    ("F5", phrase("Reset the meter's peak.")),
    ("Ctrl+E", phrase("Change the set-up.")),
    ("Ctrl+N", phrase("Next sample.")),
    ("Ctrl+D, F6", phrase("Repeat the sample; start or stop a log against time.")),
    ("Ctrl+B", phrase("Save the bench and the recipe for another day.")),
    ("Ctrl+L", phrase("Live or captured result.")),
    (phrase("Ctrl+1 to Ctrl+7"), phrase("The tabs of the result.")),
    ("Ctrl+P, Ctrl+S", phrase("Open the report; save the curves or a plot.")),
    ("Ctrl+I, Ctrl+F", phrase("Issue the report; find and compare past measurements.")),
    ("← →", phrase("In a plot: move the cursor.")),
    (phrase("+ −, wheel"), phrase("In a plot: zoom along it. Drag to slide.")),
    (phrase("↑ ↓, Ctrl+wheel"), phrase("In a plot: zoom its height.")),
    (phrase("Home, double click"), phrase("In a plot: show all.")),
    ("Ctrl+T, Ctrl+W", phrase("Light or dark; back to the start.")),
]


class Header(QFrame):
    def __init__(
        self,
        go_home: Callable[[], object],
        switch_theme: Callable[[], object],
        switch_language: Callable[[], object],
    ) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.home, self.title = button(phrase("‹ Start"), go_home), Line(role="title")
        self.badge = Label(phrase("SIMULATED DATA: not a real sample"), "badge")
        set_tone(self.badge, "warning")
        self._mark, self.link = Mark(18), Line(role="muted")
        self.link.setMaximumWidth(480)
        self.connect_button = button(phrase("Connect"))
        self.theme, keys = button("", switch_theme), button(phrase("Keys (F1)"), self._show_keys)
        self.language = button(LANGUAGES[next_language()], switch_language)
        self.language.setToolTip(
            tr("Change the language. The Japanese translation was made by a language model.")
        )
        layout = row(
            self.home,
            self.title,
            self.badge,
            None,
            self._mark,
            self.link,
            self.connect_button,
            self.language,
            self.theme,
            keys,
            spacing=10,
        )
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)
        for key, each in (("Ctrl+W", self.home), ("Ctrl+T", self.theme), ("F1", keys)):
            shortcut(self, key, each.click)
        self.name_other_theme()

    def show_subject(self, title: str, *, simulated: bool = False, link: Link | None = None) -> None:
        """The start screen has no title."""
        self.home.setVisible(bool(title))
        self.title.setText(title)
        # The sweep's text gives way first.
        self.title.setMinimumWidth(min(self.title.sizeHint().width(), 240))
        self.badge.setVisible(simulated)
        self._mark.setVisible(link is not None)
        self.link.setVisible(link is not None)
        self.connect_button.setVisible(link is not None and link.state == "offline")
        if link is not None:
            sign, words = _LINKS[link.state]
            self._mark.show_sign(sign)
            self.link.setText(words or link.sweep)

    def name_other_theme(self) -> None:
        self.theme.setText(phrase("Light theme") if theme.current() is theme.DARK else phrase("Dark theme"))

    def _show_keys(self) -> None:
        table = FactTable()
        table.show_facts(KEYS)
        table.setMinimumWidth(820)
        Question(self, phrase("Keys"), table, yes=phrase("Close"), act=lambda: None, no="").open()

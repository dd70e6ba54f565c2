"""The bar that is always in view: the way home, what is open, whether it is real, and the link."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from app.window import theme
from app.window.result.details import FactTable
from app.window.widgets.dialogs import Question
from app.window.widgets.notice import Mark, Sign
from app.window.widgets.parts import Label, Line, button, row, set_tone, shortcut
from app.workflow.snapshot import Link, LinkState

_LINKS: dict[LinkState, tuple[Sign, str]] = {
    "offline": ("waiting", "No analyser connected"),
    "connecting": ("info", "Connecting…"),
    "configuring": ("info", "Setting the sweep…"),
    "sweeping": ("good", ""),
    "lost": ("fault", "Link lost: trying again"),
    "failed": ("fault", "No link to the analyser"),
}
KEYS = [
    ("Space, Page Down, F9", "Capture. Set a foot switch to send one of them."),
    ("Tab, Enter", "Go to the next control; press the button or choose the step."),
    ("Ctrl+R", "Retake the last capture."),
    ("Ctrl+K", "Go to the empty holder, to take the drift out."),
    ("F5", "Start the meter's peak afresh."),
    ("Ctrl+E", "Change the set-up."),
    ("Ctrl+N", "Next sample."),
    ("Ctrl+L", "Live or captured result."),
    ("Ctrl+1 to Ctrl+5", "The tabs of the result."),
    ("Ctrl+P, Ctrl+S", "Open the report; save the curves or a plot."),
    ("← →", "In a plot: move the cursor."),
    ("+ −, wheel", "In a plot: zoom along it. Drag to slide."),
    ("↑ ↓, Ctrl+wheel", "In a plot: zoom its height."),
    ("Home, double click", "In a plot: show all."),
    ("Ctrl+T, Ctrl+W", "Light or dark; back to the start."),
]


class Header(QFrame):
    def __init__(self, go_home: Callable[[], object], switch_theme: Callable[[], object]) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        self.home, self.title = button("‹ Start", go_home), Line(role="title")
        self.badge = Label("SIMULATED DATA: not a real sample", "badge")
        set_tone(self.badge, "warning")
        self._mark, self.link = Mark(18), Line(role="muted")
        self.link.setMaximumWidth(480)
        self.connect_button = button("Connect")
        self.theme, keys = button("", switch_theme), button("Keys (F1)", self._show_keys)
        layout = row(
            self.home,
            self.title,
            self.badge,
            None,
            self._mark,
            self.link,
            self.connect_button,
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
        self.badge.setVisible(simulated)
        self._mark.setVisible(link is not None)
        self.link.setVisible(link is not None)
        self.connect_button.setVisible(link is not None and link.state == "offline")
        if link is not None:
            sign, words = _LINKS[link.state]
            self._mark.show_sign(sign)
            self.link.setText(words or link.sweep)

    def name_other_theme(self) -> None:
        self.theme.setText("Light theme" if theme.current() is theme.DARK else "Dark theme")

    def _show_keys(self) -> None:
        table = FactTable()
        table.show_facts(KEYS)
        table.setMinimumWidth(620)
        Question(self, "Keys", table, yes="Close", act=lambda: None, no="").open()

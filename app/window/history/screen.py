"""Finds past measurements, and shows those that are chosen side by side or as a control chart."""

import threading
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from app.criteria import parse_marker
from app.exports import Record
from app.exports.conformity import LIMITABLE, marker_text
from app.exports.control import ControlChart
from app.exports.past import Past
from app.formats import Format
from app.history.control import control_chart
from app.history.recall import Recall
from app.history.saving import COMPARISON_FORMATS, CONTROL_FORMATS, save
from app.language import tr
from app.session.preferences import load_preferences
from app.window.errands import Errands
from app.window.history.control import ControlView
from app.window.history.finder import Finder
from app.window.history.overlay import Overlay
from app.window.widgets.dialogs import ask_where_to_save
from app.window.widgets.fields import Field, optional_choice
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, card, column, panel, row, shortcut
from app.window.widgets.quantities import optional_count
from nrw import InputError
from nrw.conformity.control import USUAL_BASELINE
from nrw.values.criteria import Criteria, Marker
from nrw.values.phrases import phrase

T = TypeVar("T")
_Progress = Callable[[int, int], object]

_FINDER_WIDTH = 480


class HistoryScreen(QWidget):
    notified = Signal(object, str)
    _progressed = Signal(object, int, int)

    def __init__(self, errands: Errands) -> None:
        super().__init__()
        self.compared: list[Past] = []
        self._errands, self._computing = errands, Errands(newest_only=True)
        self._recall, self._abandoned = Recall(), threading.Event()
        self.finder, self.overlay, self.control = Finder(), Overlay(), ControlView()
        self.tabs, self._pages, self.status = QTabBar(), QStackedWidget(), Notice()
        self.tabs.setDrawBase(False)
        for name in (tr("Compare"), tr("Control chart")):
            self.tabs.addTab(name)
        self._blank = panel(column(self.status, None))
        for page in (self._blank, self.overlay, self.control):
            self._pages.addWidget(page)
        self.marker: Field[Marker | None] = Field(
            phrase("Marker"),
            lambda text: parse_marker(text, "GHz") if text else None,
            lambda marker: marker_text(marker) if marker else "",
            tr("none: the median"),
            width=170,
        )
        symbols = {name: each.symbol for name, each in LIMITABLE.items()}
        self.quantity = optional_choice(phrase("Quantity"), phrase("Main quantity"), symbols)
        self.quantity.setMinimumWidth(150)
        self.baseline = optional_count(phrase("Points that set the limits"), str(USUAL_BASELINE), 56)
        self._of_chart = panel(
            row(self.quantity, Label(phrase("Points that set the limits"), "muted"), self.baseline)
        )
        self.save = button(phrase("Save the table or the plot…"), self._save, "primary")
        choices = row(Label(phrase("Marker"), "muted"), self.marker, self._of_chart, None)
        self.back = button(phrase("Back to the measurement"))
        shortcut(self, "Esc", lambda: self.back.click() if self.back.isVisible() else None)
        self.finder.setFixedWidth(_FINDER_WIDTH)
        shown = card(
            row(self.tabs, None, self.back, self.save), choices, (self._pages, 1), margin=10, spacing=6
        )
        self.setLayout(row(self.finder, (shown, 1), margin=10))
        for change in (
            self.finder.changed,
            self.marker.committed,
            self.baseline.committed,
            self.quantity.chosen,
            self.tabs.currentChanged,
        ):
            change.connect(self._work_out)
        self.finder.report_asked.connect(self._open_report)
        self._progressed.connect(self._show_progress)
        shortcut(self, "Ctrl+S", self.save.click)
        shortcut(self, "Ctrl+F", self.finder.name.setFocus)
        for index in range(self.tabs.count()):
            shortcut(self, f"Ctrl+{index + 1}", partial(self.tabs.setCurrentIndex, index))
        self._work_out()

    @property
    def busy(self) -> bool:
        return self._computing.busy or self.finder.errands.busy

    def begin(self, *, while_measuring: bool) -> None:
        self.back.setVisible(while_measuring)
        self.finder.refresh()
        self.finder.name.setFocus()

    def pause(self) -> None:
        """Leaves the processor to the measurement."""
        self._abandoned.set()
        self._computing.forget()
        self.finder.errands.forget()

    def finish(self) -> None:
        self.pause()
        self._computing.finish()
        self.finder.errands.finish()

    def _work_out(self) -> None:
        """What was on show goes at once, since it is no longer that of the choice."""
        self._abandoned.set()
        self._computing.forget()
        self.compared, self.control.chart = [], None
        entries, charting = self.finder.chosen, self.tabs.currentIndex() == 1
        self._of_chart.setVisible(charting)
        self._pages.setCurrentWidget(self._blank)
        self.save.setEnabled(False)
        try:
            marker, baseline = self.marker.value(), self.baseline.value() if charting else None
        except InputError as error:
            self.status.say(str(error))
            return
        self.marker.show_value(marker)
        if not entries:
            self.status.say(
                phrase("Search for the reference sheet by its name, and press “Choose all”.")
                if charting
                else phrase("Tick the measurements that you want to compare."),
                "info",
            )
        elif charting:
            first = USUAL_BASELINE if baseline is None else baseline
            self._run(
                partial(control_chart, entries, self._recall, self.quantity.value(), marker, first),
                self._show_chart,
            )
        else:

            def recalled(progress: _Progress) -> list[Past]:
                compared = []
                for done, entry in enumerate(entries):
                    progress(done, len(entries))
                    compared.append(self._recall.past(entry, Criteria((marker,)) if marker else None))
                return compared

            self._run(recalled, partial(self._show_compared, marker))

    def _run(self, job: Callable[[_Progress], T], done: Callable[[T], object]) -> None:
        abandoned = self._abandoned = threading.Event()

        def progress(finished: int, count: int) -> None:
            if abandoned.is_set():
                raise InputError("Abandoned for a newer choice.")  # Nobody waits for this answer.
            self._progressed.emit(abandoned, finished, count)

        self.status.say(phrase("Working out the results…"), "info")
        self._computing.run(lambda: job(progress), done, self.status.say)

    def _show_progress(self, abandoned: threading.Event, finished: int, count: int) -> None:
        if not abandoned.is_set():
            self.status.say(
                phrase("Working out result {number} of {count}…", number=finished + 1, count=count), "info"
            )

    def _show_compared(self, marker: Marker | None, compared: list[Past]) -> None:
        self.compared = compared
        self._pages.setCurrentWidget(self.overlay)
        self.overlay.show_compared(compared, marker)
        self.save.setEnabled(any(isinstance(each.record, Record) for each in compared))

    def _show_chart(self, chart: ControlChart) -> None:
        self._pages.setCurrentWidget(self.control)
        self.control.show_chart(chart)
        self.save.setEnabled(True)

    def _save(self) -> None:
        chart = self.control.chart
        formats, name = (CONTROL_FORMATS, "control-chart") if chart else (COMPARISON_FORMATS, "comparison")
        kinds = [(each.description, suffix) for suffix, each in formats.items()]
        write = partial(self._write, chart or self.compared, formats)
        ask_where_to_save(self, kinds, write, load_preferences().sessions_folder / name)

    def _write(self, subject: object, formats: Mapping[str, Format], path: Path) -> None:
        self.notified.emit(phrase("Saving {name}…", name=path.name), "info")
        self._errands.run(
            partial(save, subject, path, formats),
            lambda _: self.notified.emit(phrase("Saved {path}", path=path), "good"),
            lambda message: self.notified.emit(message, "fault"),
        )

    def _open_report(self, path: Path) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
            self.notified.emit(
                phrase("No program would open it. It is saved as {path}", path=path), "warning"
            )

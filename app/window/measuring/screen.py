"""A measurement under way. Each snapshot of the workflow is drawn here, and only the newest."""

import threading
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.practice.player import player_of
from app.window.errands import Errands
from app.window.kept.bar import BenchBar
from app.window.measuring.practice_panel import PracticePanel
from app.window.measuring.problems import Problems
from app.window.measuring.result_page import ResultPage
from app.window.measuring.step_list import StepList
from app.window.measuring.step_page import StepPage
from app.window.widgets.dialogs import ask_for_folder
from app.window.widgets.fields import Choice
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, card, column, row, shortcut
from app.workflow.snapshot import Live, Remedy
from app.workflow.workflow import Workflow
from nrw.values.phrases import phrase

_SIDE_WIDTH = 226
_PREPARE_MILLISECONDS = 200


class MeasuringScreen(QWidget):
    shown = Signal(object)
    """The snapshot that is now on the screen."""
    sweep_painted = Signal(object)
    """The `Live` sweep whose curves have just reached the pixels."""
    setup_asked = Signal()
    moved = Signal()
    """The measurement goes on in another folder."""
    _changed = Signal()

    def __init__(self, workflow: Workflow, errands: Errands) -> None:
        super().__init__()
        self.workflow, self.snapshot = workflow, workflow.snapshot
        self._due, self._retired = threading.Event(), False
        self._painted: Live | None = None
        self.steps, self.samples = StepList(), Choice[int](phrase("Sample"), {})
        self.step_page, self.result_page = StepPage(workflow), ResultPage(workflow, errands)
        self.problems = Problems(self._remedies(), self.setup_asked.emit)
        self.practice = PracticePanel(player) if (player := player_of(workflow)) else None
        self.pages = QStackedWidget()
        self.pages.addWidget(self.step_page)
        self.pages.addWidget(self.result_page)
        self.drift = Label(role="small", wrap=True)
        self._to_empty = button(phrase("Empty holder (Ctrl+K)"), self._go_to_check, "primary")
        self._to_plate = button(phrase("Bare plate (Ctrl+K)"), self._go_to_check, "primary")
        self.empty_wanted = Notice(
            self._to_empty,
            self._to_plate,
            button(phrase("Not now"), workflow.decline_empty),
        )
        self.bench = BenchBar(workflow, errands)
        side = card(
            self.samples,
            (self.steps, 1),
            self.drift,
            self.bench.save,
            *([self.practice] if self.practice else []),
            margin=6,
        )
        side.setFixedWidth(_SIDE_WIDTH)
        self.setLayout(
            row(side, (column(self.problems, self.bench, self.empty_wanted, (self.pages, 1)), 1), margin=10)
        )

        self.steps.chosen.connect(self._go_to)
        self.samples.chosen.connect(self._select_sample)
        for curves in (self.step_page.curves, self.result_page.view.curves):
            curves.painted.connect(self._note_painting)
        shortcut(self, "Ctrl+K", self._go_to_check)
        shortcut(self, "Ctrl+E", self.setup_asked.emit)
        # By a timer, since posted redraws, one upon another, would keep the keys and the mouse waiting.
        soon = QTimer(self, singleShot=True, interval=1, timerType=Qt.TimerType.PreciseTimer)
        soon.timeout.connect(self.refresh)
        self._changed.connect(soon.start, Qt.ConnectionType.QueuedConnection)
        workflow.listen(self._hear)
        # During the first steps, so that the result can later appear without a pause.
        QTimer.singleShot(_PREPARE_MILLISECONDS, self, self.result_page.ensurePolished)

    def _remedies(self) -> dict[Remedy, Callable[[], object]]:
        workflow = self.workflow
        return {
            "reconnect": workflow.reconnect,
            "restore_sweep": workflow.restore_sweep,
            "adopt_sweep": workflow.adopt_sweep,
            "adopt_one_path": workflow.adopt_one_path,
            "save": workflow.save,
            "save_to": lambda: ask_for_folder(
                self, phrase("An empty folder to go on in"), workflow.save_to, None
            ),
            "dismiss": workflow.dismiss,
        }

    def _hear(self) -> None:
        """From any thread. One redraw at most is ever waiting, however fast the sweeps come."""
        if not (self._retired or self._due.is_set()):
            self._due.set()
            self._changed.emit()

    def retire(self) -> None:
        """The workflow may go on speaking while it closes, after this widget has gone."""
        self._retired = True
        self.hide()

    def refresh(self) -> None:
        self._due.clear()
        if self.isHidden():
            return
        before, snapshot = self.snapshot, self.workflow.snapshot
        self.snapshot = snapshot
        self.steps.show_steps(snapshot.steps, snapshot.current)
        self.samples.offer({index: each.name for index, each in enumerate(snapshot.samples)})
        self.samples.show_value(snapshot.sample_index)
        self.samples.setVisible(len(snapshot.samples) > 1)
        self.problems.show_problems(snapshot.problems)
        self.bench.show_snapshot(snapshot)
        self.empty_wanted.say(snapshot.empty_wanted, "info")
        self._to_empty.setVisible(not snapshot.plan.one_antenna)
        self._to_plate.setVisible(snapshot.plan.one_antenna)
        self.drift.setText(phrase("Drift: {drift}", drift=snapshot.drift))
        self.drift.setVisible(bool(snapshot.drift))
        if self.practice is not None:
            self.practice.refresh()
        playing = self.practice is not None and self.practice.playing
        held_another = before.current.takes_capture and (
            before.current.kind != "stack" or before.current.is_repeat
        )
        if held_another and snapshot.current.kind == "result" and not playing:
            self.result_page.wants_live = False  # The sample has been taken out of the holder.
        elif snapshot.current.kind == "stack":
            self.result_page.wants_live = not self.workflow.session.sample.repeats  # A mean is not live.
        page = self.result_page if snapshot.current.kind == "result" else self.step_page
        self.pages.setCurrentWidget(page)
        page.show_snapshot(snapshot)
        if snapshot.current.key != before.current.key:
            # From a button that has gone, the focus could land on one that Enter must not press.
            self.steps.setFocus()
        if snapshot.folder != before.folder:
            self.moved.emit()
        self.shown.emit(snapshot)

    def _go_to_check(self) -> None:
        self.workflow.go_to(self.snapshot.step_against_drift)

    def _select_sample(self) -> None:
        """The holder now holds another, so it is the capture that is wanted."""
        self.result_page.wants_live = False
        self.workflow.select_sample(self.samples.value())

    def _go_to(self, key: str) -> None:
        if self.snapshot.step(key).kind in ("connect", "setup"):
            self.setup_asked.emit()
        else:
            self.workflow.go_to(key)

    def _note_painting(self) -> None:
        live = self.snapshot.live
        if live is not None and (self._painted is None or live.number != self._painted.number):
            self._painted = live
            # The frame goes to the screen once all its widgets have painted.
            QTimer.singleShot(0, self, lambda: self.sweep_painted.emit(live))

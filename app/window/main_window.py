"""Leads from screen to screen, and opens and closes measurements without ever waiting for them."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.practice.bench import open_session, paper_plan, start_practice
from app.session.preferences import load_preferences, new_session_folder, remember, remember_session
from app.window import theme
from app.window.errands import Errands
from app.window.files.screen import FilesScreen
from app.window.header import Header
from app.window.measuring.screen import MeasuringScreen
from app.window.setup.screen import Order, SetupScreen
from app.window.start import StartScreen
from app.window.widgets.dialogs import Question
from app.window.widgets.notice import Notice, Sign
from app.window.widgets.parts import Label, button, column
from app.workflow.layers import default_plan
from app.workflow.snapshot import Snapshot
from app.workflow.workflow import Workflow

T = TypeVar("T")

LEAST_SIZE = (1260, 630)


class MainWindow(QWidget):
    sweep_painted = Signal(object)
    """The `Live` sweep whose curves have just reached the pixels: `.ended` is when it was read."""

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("slabscope")
        self.setMinimumSize(*LEAST_SIZE)
        system = "dark" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"
        theme.apply(
            theme.DARK if load_preferences().window.get("theme", system) == "dark" else theme.LIGHT, self
        )
        self.errands = Errands()
        self.header, self.screens = Header(self.go_home, self._switch_theme), QStackedWidget()
        self.notice = Notice(button("Dismiss", lambda: self.notice.say("")))
        self.start, self.setup = StartScreen(), SetupScreen(self.errands)
        self.files: FilesScreen | None = None
        self.measuring: MeasuringScreen | None = None
        self._may_lose_captures = False
        self._unshown: list[Workflow] = []
        self.screens.addWidget(self.start)
        self.screens.addWidget(self.setup)
        banner = column(self.notice)
        banner.setContentsMargins(10, 0, 10, 0)
        self.setLayout(column(self.header, (self.screens, 1), banner, spacing=0))

        self.start.new_asked.connect(self._set_up_new)
        self.start.practice_asked.connect(self._set_up_practice)
        self.start.continue_asked.connect(self.resume)
        self.start.files_asked.connect(self._open_files)
        self.header.connect_button.clicked.connect(self._connect)
        self.setup.ordered.connect(self._carry_out)
        self.setup.cancelled.connect(self._leave_setup)
        self.go_home()

    def notify(self, text: str, sign: Sign = "fault") -> None:
        self.notice.say(text, sign)

    def show_workflow(self, workflow: Workflow) -> None:
        """The window closes it when the user leaves it."""
        self._unshown.clear()
        self.measuring = MeasuringScreen(workflow, self.errands)
        self.measuring.shown.connect(self._show_state)
        self.measuring.setup_asked.connect(self._change_setup)
        self.measuring.moved.connect(partial(_remember, workflow))
        self.measuring.sweep_painted.connect(self.sweep_painted)
        self.measuring.result_page.view.notified.connect(self.notify)
        self.screens.addWidget(self.measuring)
        self._leave_setup()

    def go_home(self) -> None:
        if not self._all_is_saved(self.go_home):
            return
        self._put_away()
        self._turn_to(self.start, "")
        preferences = load_preferences()
        self.start.show_recent(preferences.recent, preferences.sessions_folder)

    def resume(self, folder: Path) -> None:
        def reopen() -> Workflow:
            workflow = open_session(folder)
            # A finished measurement may be opened only to be read, while someone else has the analyser.
            if workflow.practice is None and workflow.snapshot.current.kind != "result":
                workflow.connect()
            return workflow

        self._open(reopen, self.notify)

    def finish(self) -> None:
        """Blocks until the analyser is put back and every file is written."""
        self._put_away()
        self.setup.forecast.errands.forget()
        self.setup.forecast.errands.finish()
        self.errands.finish()
        for workflow in self._unshown:
            workflow.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._all_is_saved(self.close):
            event.ignore()

    def _turn_to(self, screen: QWidget, title: str, *, simulated: bool = False) -> None:
        self.notify("")
        self.screens.setCurrentWidget(screen)
        self.header.show_subject(title, simulated=simulated)

    def _set_up_new(self) -> None:
        preferences = load_preferences()
        self._turn_to(self.setup, "Set up a new measurement")
        self.setup.begin(
            preferences.plan or default_plan(), (preferences.address, preferences.model), under_way=False
        )

    def _set_up_practice(self) -> None:
        self._turn_to(self.setup, "Set up a practice measurement", simulated=True)
        self.setup.begin(paper_plan(), None, under_way=False)

    def _change_setup(self) -> None:
        assert self.measuring is not None
        workflow = self.measuring.workflow
        snapshot = workflow.snapshot
        analyser = None if workflow.practice else (workflow.session.address, workflow.session.model)
        self._turn_to(self.setup, "Change the set-up", simulated=snapshot.simulated)
        self.setup.begin(snapshot.plan, analyser, under_way=True)

    def _leave_setup(self) -> None:
        if self.measuring is None:
            self.go_home()
            return
        self._turn_to(self.measuring, "")
        self.measuring.refresh()
        self.measuring.steps.setFocus()

    def _carry_out(self, order: Order) -> None:
        if self.measuring is None:
            self._open(partial(_begin, order), self.setup.refuse)
            return
        workflow = self.measuring.workflow
        link = workflow.snapshot.link
        workflow.set_plan(order.plan)
        if order.analyser and (
            order.analyser != (workflow.session.address, workflow.session.model) or link.state != "sweeping"
        ):
            workflow.connect(*order.analyser)
            remember(address=order.analyser[0], model=order.analyser[1])
        self._leave_setup()

    def _open(self, opener: Callable[[], Workflow], failed: Callable[[str], object]) -> None:
        if not self.isEnabled():
            return

        def job() -> Workflow:
            self._unshown.append(workflow := opener())  # To be closed, should the window go first.
            _remember(workflow)
            return workflow

        def then(answer: Callable[[T], object], value: T) -> None:
            self.setEnabled(True)
            self.notify("")
            answer(value)

        self.notify("Opening the measurement…", "info")
        self.setEnabled(False)
        self.errands.run(job, lambda opened: then(self.show_workflow, opened), lambda why: then(failed, why))

    def _open_files(self) -> None:
        if self.files is None:
            self.files = FilesScreen(self.errands)
            self.files.titled.connect(
                lambda title, simulated: self.header.show_subject(title, simulated=simulated)
            )
            self.files.view.notified.connect(self.notify)
            self.screens.addWidget(self.files)
        self._turn_to(self.files, "")
        self.files.show_choices()

    def _connect(self) -> None:
        assert self.measuring is not None
        self.measuring.workflow.connect()

    def _show_state(self, snapshot: Snapshot) -> None:
        replay = self.measuring is not None and self.measuring.workflow.session.replay
        title = f"Replay: {snapshot.plan.sample.name}" if replay else snapshot.plan.sample.name
        self.header.show_subject(title, simulated=snapshot.simulated, link=snapshot.link)

    def _all_is_saved(self, leave: Callable[[], object]) -> bool:
        """Asks, if leaving would lose what the disk has refused."""
        problems = self.measuring.workflow.snapshot.problems if self.measuring else ()
        if self._may_lose_captures or not any("save" in each.remedies for each in problems):
            return True

        def leave_anyway() -> None:
            self._may_lose_captures = True
            leave()

        words = (
            "The disk has refused part of this measurement. Stay, and choose “Save elsewhere…” to keep it."
        )
        warning = Label(words, wrap=True)
        question = Question(
            self, "Not everything is saved", warning, yes="Leave anyway", act=leave_anyway, no="Stay"
        )
        question.open()
        question.prefer_no()
        return False

    def _put_away(self) -> None:
        if self.screens.currentWidget() is self.setup and self.measuring is None:
            self.setup.remember_draft()
        if (screen := self.measuring) is None:
            return
        self.measuring, self._may_lose_captures = None, False
        self.screens.removeWidget(screen)
        screen.retire()

        def closed(last_words: str) -> None:
            screen.deleteLater()
            if last_words:
                self.notify(last_words, "warning")

        self.errands.run(partial(_close, screen.workflow), closed, self.notify)

    def _switch_theme(self) -> None:
        dark = theme.current() is not theme.DARK
        theme.apply(theme.DARK if dark else theme.LIGHT, self)
        self.header.name_other_theme()
        remember(window=load_preferences().window | {"theme": "dark" if dark else "light"})


def _begin(order: Order) -> Workflow:
    if order.analyser is None:
        return start_practice(new_session_folder(f"practice {order.plan.sample.name}"), order.plan)
    workflow = Workflow.create(new_session_folder(order.plan.sample.name), order.plan)
    workflow.connect(*order.analyser)
    remember(address=order.analyser[0], model=order.analyser[1])
    return workflow


def _close(workflow: Workflow) -> str:
    """Returns what the disk has refused, and logs it too, since the window may be gone by now."""
    workflow.close()
    _remember(workflow)
    last_words = " ".join(each.message for each in workflow.snapshot.problems if each.source == "disk")
    if last_words:
        logging.getLogger(__name__).warning(last_words)
    return last_words


def _remember(workflow: Workflow) -> None:
    """Practice is listed among the recent measurements, but leaves the real bench's settings alone."""
    snapshot = workflow.snapshot
    real_plan = load_preferences().plan
    remember_session(snapshot.folder, snapshot.plan)
    if workflow.practice is not None:
        remember(plan=real_plan)

"""Leads from screen to screen, and opens and closes measurements without ever waiting for them."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.exports.past import Entry
from app.language import current_language, use_language
from app.practice.bench import open_session, paper_plan, start_practice
from app.session.plan import Plan
from app.session.preferences import load_preferences, new_session_folder, remember, remember_session
from app.window import theme
from app.window.errands import Errands
from app.window.files.screen import FilesScreen
from app.window.header import Header
from app.window.history.screen import HistoryScreen
from app.window.kept.day import Day
from app.window.language import follow_language, next_language
from app.window.measuring.screen import MeasuringScreen
from app.window.measuring.time_log import ask_before_ending_log
from app.window.plots.stock import ChartStock
from app.window.predict.screen import PredictScreen
from app.window.setup.screen import Order, SetupScreen
from app.window.start import StartScreen
from app.window.widgets.dialogs import ask_before_leaving
from app.window.widgets.notice import Notice, Sign
from app.window.widgets.parts import button, clear, column
from app.workflow.layers import default_plan
from app.workflow.snapshot import Snapshot
from app.workflow.workflow import Workflow
from nrw.values.phrases import phrase, sentences

_BREATH_MILLISECONDS = 10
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
        self.measuring: MeasuringScreen | None = None
        self.last_words: list[str] = []
        """What the disk refused as a measurement was closed, until the user has been shown it."""
        self._may_lose_captures = False
        self._unshown: list[Workflow] = []
        self._frame = column()
        self.setLayout(self._frame)
        self._build()
        self.go_home()

    def _build(self) -> None:
        """Every part that holds words, in the language now in use."""
        follow_language()
        self.header = Header(self.go_home, self._switch_theme, self._switch_language)
        self.screens = QStackedWidget()
        self.notice = Notice(button(phrase("Dismiss"), lambda: self.notice.say("")))
        self.start, self.setup = StartScreen(), SetupScreen(self.errands)
        self.files: FilesScreen | None = None
        self.prediction: PredictScreen | None = None
        self.history: HistoryScreen | None = None
        self.screens.addWidget(self.start)
        self.screens.addWidget(self.setup)
        banner = column(self.notice)
        banner.setContentsMargins(10, 0, 10, 0)
        self._frame.addLayout(column(self.header, (self.screens, 1), banner, spacing=0))

        self.start.new_asked.connect(self._set_up_new)
        self.start.practice_asked.connect(self._set_up_practice)
        self.start.continue_asked.connect(self.resume)
        self.start.daily.ordered.connect(self._begin_day)
        self.start.daily.refused.connect(self.notify)
        self.start.files_asked.connect(self._open_files)
        self.start.prediction_asked.connect(self._predict)
        self.start.history_asked.connect(self._look_back)
        self.header.connect_button.clicked.connect(self._connect)
        self.setup.ordered.connect(self._carry_out)
        self.setup.cancelled.connect(self._leave_setup)

    def notify(self, text: str, sign: Sign = "fault") -> None:
        self.notice.say(text, sign)

    def get_ready(self) -> None:
        """Before it is first shown: what is slow the first time is done while nobody waits for an answer."""
        ChartStock(self)
        self._files_screen().ensurePolished()

    def show_workflow(self, workflow: Workflow) -> None:
        """The window closes it when the user leaves it."""
        self._show_measuring(self._screen_for(workflow))

    def _screen_for(self, workflow: Workflow) -> MeasuringScreen:
        screen = MeasuringScreen(workflow, self.errands)
        screen.shown.connect(self._show_state)
        screen.setup_asked.connect(self._change_setup)
        screen.moved.connect(partial(_remember, workflow))
        screen.sweep_painted.connect(self.sweep_painted)
        screen.result_page.view.notified.connect(self.notify)
        screen.result_page.history_asked.connect(self._look_back)
        self.screens.addWidget(screen)
        return screen

    def _show_measuring(self, screen: MeasuringScreen) -> None:
        self._unshown.clear()
        self.measuring = screen
        self._leave_setup()

    def go_home(self) -> None:
        if not self._all_is_saved(self.go_home):
            return
        self._put_away()
        self._turn_to(self.start, "")
        preferences = load_preferences()
        self.start.show_recent(preferences.recent, preferences.sessions_folder)

    def resume(self, folder: Path, index: int | None = None) -> None:
        def reopen() -> Workflow:
            workflow = open_session(folder)
            if index is not None and index != workflow.session.current:
                workflow.select_sample(index)
            # A finished measurement may be opened only to be read, while someone else has the analyser.
            if workflow.practice is None and workflow.snapshot.current.kind != "result":
                workflow.connect()
            return workflow

        self._open(reopen, self.notify)

    def finish(self) -> None:
        """Blocks until the analyser is put back and every file is written."""
        self._put_away()
        self._finish_screens()
        self.errands.finish()
        for workflow in self._unshown:
            workflow.close()

    def _finish_screens(self) -> None:
        self.setup.forecast.errands.forget()
        self.setup.forecast.errands.finish()
        if self.prediction:
            self.prediction.finish()
        if self.history:
            self.history.finish()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self._all_is_saved(self.close):
            event.ignore()

    def _turn_to(self, screen: QWidget, title: str, *, simulated: bool = False) -> None:
        self.notify("")
        if self.history and screen is not self.history:
            self.history.pause()
        self.screens.setCurrentWidget(screen)
        # Elsewhere, what the user has typed would be lost with the screen.
        self.header.language.setVisible(screen in (self.start, self.measuring))
        self.header.show_subject(title, simulated=simulated)

    def _begin_day(self, day: Day) -> None:
        if day.has_bench:
            self._open(day.begin, self.notify)
        else:
            self.errands.run(day.plan, self._set_up_new, self.notify)

    def _set_up_new(self, plan: Plan | None = None) -> None:
        preferences = load_preferences()
        self._turn_to(self.setup, phrase("Set up a new measurement"))
        self.setup.begin(
            plan or preferences.plan or default_plan(),
            (preferences.address, preferences.model),
            under_way=False,
        )

    def _set_up_practice(self) -> None:
        self._turn_to(self.setup, phrase("Set up a practice measurement"), simulated=True)
        self.setup.begin(paper_plan(), None, under_way=False)

    def _change_setup(self) -> None:
        assert self.measuring is not None
        workflow = self.measuring.workflow
        snapshot = workflow.snapshot
        analyser = None if workflow.practice else (workflow.session.address, workflow.session.model)
        self._turn_to(self.setup, phrase("Change the set-up"), simulated=snapshot.simulated)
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

        def opened(workflow: Workflow) -> None:
            # Making the screen and showing it, both in one go, would hold the window up.
            screen = self._screen_for(workflow)
            QTimer.singleShot(_BREATH_MILLISECONDS, self, lambda: then(self._show_measuring, screen))

        self.notify(phrase("Opening the measurement…"), "info")
        self.setEnabled(False)
        self.errands.run(job, opened, lambda why: then(failed, why))

    def _files_screen(self) -> FilesScreen:
        if self.files is None:
            self.files = FilesScreen(self.errands)
            self.files.titled.connect(self._retitle)
            self.files.view.notified.connect(self.notify)
            self.screens.addWidget(self.files)
        return self.files

    def _open_files(self) -> None:
        self._turn_to(screen := self._files_screen(), "")
        screen.show_choices()

    def _predict(self) -> None:
        if self.prediction is None:
            self.prediction = PredictScreen(self.errands)
            self.prediction.titled.connect(self._retitle)
            self.prediction.notified.connect(self.notify)
            self.screens.addWidget(self.prediction)
        self._turn_to(self.prediction, phrase("Predict"))
        self.prediction.begin()

    def _look_back(self) -> None:
        """A measurement that is open goes on meanwhile."""
        if self.history is None:
            self.history = HistoryScreen(self.errands)
            self.history.notified.connect(self.notify)
            self.history.back.clicked.connect(self._leave_setup)
            self.history.finder.open_asked.connect(self._open_entry)
            self.screens.addWidget(self.history)
        self._turn_to(self.history, phrase("Find and compare"))
        self.history.begin(while_measuring=self.measuring is not None)

    def _open_entry(self, entry: Entry) -> None:
        if self.measuring and self.measuring.workflow.snapshot.folder.resolve() == entry.folder:
            self.measuring.workflow.select_sample(entry.number - 1)
            self._leave_setup()
        elif self._all_is_saved(partial(self._open_entry, entry)):
            self.go_home()
            self.resume(entry.folder, entry.number - 1)

    def _retitle(self, title: str, simulated: bool) -> None:
        if self.sender() is self.screens.currentWidget():
            self.header.show_subject(title, simulated=simulated)

    def _connect(self) -> None:
        assert self.measuring is not None
        self.measuring.workflow.connect()

    def _show_state(self, snapshot: Snapshot) -> None:
        replay = self.measuring is not None and self.measuring.workflow.session.replay
        title = (
            phrase("Replay: {name}", name=snapshot.plan.sample.name) if replay else snapshot.plan.sample.name
        )
        self.header.show_subject(title, simulated=snapshot.simulated, link=snapshot.link)

    def _all_is_saved(self, leave: Callable[[], object]) -> bool:
        """Asks, if leaving would end a log, or lose what the disk has refused."""
        if self.measuring and self.measuring.workflow.snapshot.logging:
            ask_before_ending_log(self, self.measuring.workflow, leave)
            return False
        problems = self.measuring.workflow.snapshot.problems if self.measuring else ()
        if self._may_lose_captures or not any("save_to" in each.remedies for each in problems):
            return True

        def leave_anyway() -> None:
            self._may_lose_captures = True
            leave()

        words = phrase(
            "The disk has refused part of this measurement. Stay, and choose “Save elsewhere…” to keep it."
        )
        ask_before_leaving(
            self, phrase("Not everything is saved"), words, phrase("Leave anyway"), leave_anyway
        )
        return False

    def _put_away(self) -> None:
        if self.screens.currentWidget() is self.setup and self.measuring is None:
            self.setup.remember_draft()
        if (screen := self.measuring) is None:
            return
        self.measuring, self._may_lose_captures = None, False
        self.screens.removeWidget(screen)
        screen.retire()

        def closed(_: object) -> None:
            screen.deleteLater()
            if self.last_words and self.isVisible():
                self.notify(sentences(*self.last_words), "warning")
                self.last_words.clear()

        self.errands.run(lambda: self.last_words.extend(_close(screen.workflow)), closed, self.notify)

    def _switch_language(self) -> None:
        """The screens are made anew. A measurement goes on meanwhile, since its workflow is kept."""
        use_language(next_language())
        remember(window=load_preferences().window | {"language": current_language()})
        self._finish_screens()
        if screen := self.measuring:
            screen.retire()
        clear(self._frame)
        self._build()
        if screen:
            self.show_workflow(screen.workflow)
        else:
            self.go_home()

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


def _close(workflow: Workflow) -> list[str]:
    """Returns what the disk has refused, and logs it too, since the window may be gone by now."""
    workflow.close()
    _remember(workflow)
    last_words = [each.message for each in workflow.snapshot.problems if each.source == "disk"]
    for each in last_words:
        logging.getLogger(__name__).warning(each)
    return last_words


def _remember(workflow: Workflow) -> None:
    """Practice is listed among the recent measurements, but leaves the real bench's settings alone."""
    snapshot = workflow.snapshot
    real_plan = load_preferences().plan
    remember_session(snapshot.folder, snapshot.plan)
    if workflow.practice is not None:
        remember(plan=real_plan)

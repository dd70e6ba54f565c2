"""The log against time: asking for one, and the tab that shows it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.exports.log_history import LOG_CAUTION, LogHistory, log_facts
from app.exports.log_rows import GAP
from app.exports.readouts import COVERAGE
from app.language import tr, translated
from app.window.errands import Errands
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.trace import Trace
from app.window.widgets.dialogs import Question, ask_before_leaving, ask_where_to_save
from app.window.widgets.fields import Field, form
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, column, row, scrolling
from app.window.widgets.quantities import optional
from app.workflow.log_export import LOG_FORMATS, export_log
from app.workflow.log_state import USUAL_INTERVAL, Log, LogOrder, parse_duration, parse_interval
from app.workflow.workflow import Workflow
from nrw.values.phrases import joined, phrase, sentences

_LEAST_SPAN = 0.002
_LONGEST_WARNING = 220


class LogQuestion(Question):
    def __init__(self, owner: QWidget, workflow: Workflow) -> None:
        every, lasting = phrase("A row every"), phrase("Stop after")
        interval = Field(every, partial(parse_interval, default_unit="s"), "{:g} s".format)
        duration = optional(
            lasting, partial(parse_duration, default_unit="min"), str, phrase("such as 2 h; empty for never")
        )
        interval.show_value(USUAL_INTERVAL)
        advice = phrase(
            "Leave the sample in the holder, and keep the cables still. Each row is saved at once."
        )
        super().__init__(
            owner,
            phrase("Log against time"),
            Label(advice, wrap=True),
            form((every, interval), (lasting, duration)),
            Label(LOG_CAUTION, "small", wrap=True),
            yes=phrase("Start"),
            act=lambda: workflow.start_log(LogOrder(interval.value(), duration.value())),
        )
        self.interval, self.duration = interval, duration
        interval.setFocus()
        interval.selectAll()


class LogTab(QWidget):
    notified = Signal(object, str)
    """A sentence for the user, and its sign."""
    began = Signal()
    troubled = Signal()

    def __init__(self, workflow: Workflow, errands: Errands) -> None:
        super().__init__()
        self._workflow, self._errands = workflow, errands
        self.log: Log | None = None
        self._drawn: LogHistory | None = None
        self.switch, self.save = button("", self.start_or_stop), button(phrase("Save…"), self._ask_to_save)
        self.state, self.plots = Notice(self.switch, self.save), ChartGrid()
        self.facts = (Label(wrap=True), Label(wrap=True))
        for each in self.facts:
            each.setAlignment(Qt.AlignmentFlag.AlignTop)
        caution = Label(LOG_CAUTION, "small", wrap=True)
        self.plots.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        facts = row(*((each, 1) for each in self.facts))
        # A least height of the plots themselves would not count, and the text would be laid over them.
        (plots := row(self.plots)).addStrut(140)
        below = scrolling(column((plots, 1), facts, caution, spacing=4))
        self.setLayout(column(self.state, (below, 1), spacing=4, margin=4))

    def start_or_stop(self) -> None:
        if self.log and self.log.running:
            self._workflow.stop_log()
        else:
            LogQuestion(self, self._workflow).open()

    def show_log(self, log: Log | None) -> None:
        before, self.log = self.log, log
        if log is None or log is before:
            return
        self.switch.setText(tr("Stop (F6)") if log.running else tr("New log… (F6)"))
        self.save.setEnabled(bool(log.history.rows))
        self._say_state(log)
        if log.running and not (before and before.running):
            self.began.emit()
        elif log.trouble and not (before and before.trouble):
            self.troubled.emit()
        facts = log_facts(log.history, running=log.running)
        texts = [phrase("{name}: {text}", name=name, text=text) for name, text in facts]
        for label, own in zip(self.facts, (texts[::2], texts[1::2]), strict=True):
            label.setText(joined("\n", own))
        self.plots.setVisible(bool(log.history.rows))
        if log.history.rows and log.history is not self._drawn:
            self._drawn = log.history
            self._draw(log.history)

    def _say_state(self, log: Log) -> None:
        if log.trouble:
            self.state.say(log.trouble, "fault")
        elif log.warnings:
            first = translated(log.warnings[0])
            self.state.say(first[:_LONGEST_WARNING] + "…" * (len(first) > _LONGEST_WARNING), "warning")
        elif log.running:
            self.state.say(
                phrase("Logging to {name} in the measurement's folder.", name=log.path.name), "active"
            )
        else:
            kept = phrase("It is kept as {name} in the measurement's folder.", name=log.path.name)
            self.state.say(sentences(phrase("The log is not running."), kept), "info")

    def _draw(self, history: LogHistory) -> None:
        frames = [Frame(translated(each.label), _LEAST_SPAN) for each in history.readouts]
        self.plots.arrange(frames, columns=len(frames), axis=tr("Time"), unit=history.time_unit[0])
        flags = np.array(
            [each.codes or ("" if each.status == "ok" else each.status) for each in history.points]
        )
        curves = map(history.curve, range(len(frames)))
        keys = [Key(tr("Median over the band")), Key(tr("Uncertainty, k = {k}", k=COVERAGE), shape="band")]
        if (flags != "").any():
            keys.append(Key(tr("Warning or gap") if GAP in history.counts else tr("Warning"), shape="cross"))
        self.plots.show_traces([[Trace(x, y, 0, False, u, flags)] for x, y, u in curves], keys)

    def _ask_to_save(self) -> None:
        if log := self.log:
            kinds = [(description, suffix) for suffix, description in LOG_FORMATS.items()]
            start = self._workflow.snapshot.folder.parent / log.path.stem
            ask_where_to_save(self, kinds, partial(self._save, log.path), start)

    def _save(self, source: Path, path: Path) -> None:
        self._errands.run(
            partial(export_log, source, path),
            lambda _: self.notified.emit(phrase("Saved {path}", path=path), "good"),
            lambda message: self.notified.emit(message, "fault"),
        )


def ask_before_ending_log(owner: QWidget, workflow: Workflow, leave: Callable[[], object]) -> None:
    def stop_and_leave() -> None:
        workflow.stop_log()
        leave()

    words = phrase("If you leave this measurement, its log ends. The rows so far are kept.")
    ask_before_leaving(owner, phrase("The log is running"), words, phrase("Stop the log"), stop_and_leave)

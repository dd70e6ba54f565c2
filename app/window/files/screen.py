"""Saved files to curves: first what the files are, then their result."""

import re
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.exports import Record
from app.extraction import Choices
from app.session.plan import Analysis
from app.terahertz import TOLERANCES, Measurement, is_trace, measurements_in
from app.window.errands import Errands
from app.window.files.source_row import SourceRow
from app.window.files.sweep_form import SweepFileForm, named
from app.window.files.trace_form import TraceFileForm
from app.window.result.controls import METHODS, Adjustments
from app.window.result.view import ResultView
from app.window.setup.stack_editor import StackEditor
from app.window.widgets.fields import Choice, text_field
from app.window.widgets.file_field import FileField
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, card, column, panel, row, scrolling, shortcut
from nrw import InputError, Result, Tolerances

_BUSY = "Fitting and checking…"


class FilesScreen(QStackedWidget):
    titled = Signal(str, bool)
    """What is shown, and whether it is simulated."""

    def __init__(self, errands: Errands) -> None:
        super().__init__()
        self.computing = Errands(newest_only=True)
        self._errands, self._analysis = errands, Analysis(fit=())
        self._terahertz = self._adjusted = False
        self._results: dict[str, Result] = {}
        self.file, self.operator = FileField("File", "choose, or type its path"), text_field("Operator")
        self.method, self.sweeps = Choice("Method", METHODS), SweepFileForm()
        self.traces, self._sweep_fields = (
            TraceFileForm(),
            panel(column(named(self.method), self.sweeps, spacing=6)),
        )
        self.traces.hide()
        self.stack = StackEditor(SourceRow, "ε and μ, or the file")
        self.stack.show_rows([SourceRow("", tested=True)], self._analysis.tolerances.thickness)
        self.stack.tested.name.setPlaceholderText("from file")
        self.notice, self.go = Notice(), button("Show the curves", self._go, "primary")
        self.change, self.save = (
            button("‹ Change the files…", self.show_choices),
            button("Save as…", self._save, "primary"),
        )
        self.view = ResultView(errands, self.change, self.save)
        self._choosing, self._showing = self._choosing_page(), panel(column(self.view, margin=10))
        self.addWidget(self._choosing)
        self.addWidget(self._showing)

        self.file.changed.connect(self._take_file)
        self.method.chosen.connect(self._take_method)
        self.view.adjusted.connect(self._adjust)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            shortcut(self._choosing, keys, self.go.click)
        shortcut(self._showing, "Ctrl+E", self.show_choices)
        shortcut(self._showing, "Ctrl+S", self.save.click)

    def _choosing_page(self) -> QWidget:
        about = Label(
            "The sample, or the whole stack: Touchstone, CITI, CSV or a terahertz trace.", "muted", wrap=True
        )
        fields = column(
            Label("The file", "heading"),
            about,
            named(self.file, self.operator),
            self._sweep_fields,
            self.traces,
            None,
        )
        left = card(scrolling(fields))
        left.setFixedWidth(384)
        right = card(Label("The stack, from port 1 to port 2", "heading"), (self.stack, 1))
        return panel(
            column((row(left, (right, 1), spacing=10), 1), self.notice, row(None, self.go), margin=10)
        )

    def show_choices(self) -> None:
        self.computing.forget()
        self.setCurrentWidget(self._choosing)
        self.method.show_value(self._analysis.method)
        self.titled.emit("Open files", False)
        (self.go if self.file.value() else self.file.browse).setFocus()

    def _take_file(self) -> None:
        """What was overruled for one sample does not hold for the next."""
        self._analysis = replace(self._analysis, branch=None, band=(None, None))
        self.notice.say("")
        if path := self.file.value():
            self._errands.run(
                lambda: measurements_in(path) if is_trace(path) else None, self._take_kind, self._refuse
            )

    def _take_kind(self, measurements: Sequence[Measurement] | None) -> None:
        """None for a file of S-parameters."""
        terahertz = measurements is not None
        if terahertz != self._terahertz:
            self._terahertz, self._adjusted = terahertz, False
            self._analysis = Analysis(fit=(), tolerances=TOLERANCES if terahertz else Tolerances())
            self.method.show_value(self._analysis.method)
        self.traces.offer(measurements or ())
        self.traces.setVisible(terahertz)
        self._sweep_fields.setVisible(not terahertz)

    def _take_method(self) -> None:
        self._analysis = replace(self._analysis, method=self.method.value())

    def _choices(self) -> Choices:
        tested, analysis = self.stack.tested.layer(), self._analysis
        return Choices(
            thickness=tested.thickness,
            u_thickness=tested.u_thickness,
            front=tuple(each.layer() for each in self.stack.front),
            back=tuple(each.layer() for each in self.stack.back),
            method=analysis.method,
            fit=tuple(each for each in analysis.fit if each != "gaps" or len(self.stack.rows) > 1),
            branch=analysis.branch,
            band=analysis.band,
            gate=analysis.gate,
            tolerances=analysis.tolerances,
            sample=tested.name or None,
            operator=self.operator.value(),
        )

    def _go(self) -> None:
        """Once it is known what kind of file this is."""
        self.file.field.editingFinished.emit()
        self._adjusted = False
        self._errands.run(lambda: None, lambda _: self._compute(), self._refuse)

    def _compute(self, *, quick: bool = False) -> None:
        try:
            if (path := self.file.value()) is None:
                raise InputError("Choose the file of the sample first.")
            choices = self._choices()
            job = (
                self.traces.job(path, choices, adjusted=self._adjusted)
                if self._terahertz
                else self.sweeps.job(path, choices, quick=quick)
            )
        except InputError as error:
            self._refuse(str(error))
            return
        self.notice.say("Reading and checking…", "info")
        self.save.setEnabled(False)
        self.view.show_record(self.view.record, self._earlier(self.view.record), _BUSY)
        self.computing.run(job, self._show, self._refuse)

    def _show(self, record: Record) -> None:
        self.notice.say("")
        settings = record.result.settings
        if record.terahertz:
            self._analysis = replace(self._analysis, method=settings.method, fit=settings.fit)
        self._results[record.sample] = record.result
        arriving = self.currentWidget() is not self._showing
        self.setCurrentWidget(self._showing)
        self.save.setEnabled(not record.result.provisional)
        self.view.show_adjustments(Adjustments(settings.thickness, self._analysis, len(self.stack.rows)))
        if record.result.provisional:
            self.view.show_record(record, self._earlier(record), _BUSY)
            self._compute()
            return
        self.view.show_record(record, self._earlier(record), "")
        self.titled.emit(record.sample, record.simulated)
        if arriving:
            self.view.tabs.setFocus()

    def _earlier(self, record: Record | None) -> list[tuple[str, Result]]:
        return [each for each in self._results.items() if record and each[0] != record.sample]

    def _refuse(self, message: str) -> None:
        # Each field is named after the option of the command line that the message cites.
        message = re.sub(r"--([a-z][a-z-]+)", lambda x: f"“{x[1].replace('-', ' ').capitalize()}”", message)
        self.notice.say(message)
        self.save.setEnabled(False)
        self.view.show_fault(message)

    def _adjust(self, wanted: Adjustments, before: Adjustments) -> None:
        if wanted.thickness != before.thickness:
            self.stack.tested.thickness.show_value(wanted.thickness)
            self.stack.draw()
        self._analysis, self._adjusted = wanted.analysis, True
        self._compute(quick=True)

    def _save(self) -> None:
        path, record = self.file.value(), self.view.record
        if path and record:
            chosen = (each.value() for each in self.findChildren(FileField))
            self.view.save_as(record, path.parent, [*filter(None, chosen), *self._choices().paths])

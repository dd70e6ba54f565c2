"""Saved files to curves: first what the files are, then their result."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.exports import Record
from app.extraction import Choices, LayerSource
from app.language import tr
from app.session.arrangement import Slant, methods_for
from app.session.plan import Analysis
from app.terahertz import TOLERANCES, Measurement, is_trace, measurements_in
from app.window.errands import Errands
from app.window.files.mount_form import FileMountForm
from app.window.files.source_row import SourceRow
from app.window.files.sweep_form import SweepFileForm, named
from app.window.files.trace_form import TraceFileForm
from app.window.result.controls import METHODS, Adjustments
from app.window.result.view import ResultView
from app.window.setup.stack_editor import StackEditor
from app.window.widgets.fields import Choice, in_words_of_fields, text_field
from app.window.widgets.file_field import FileField
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, card, column, panel, row, scrolling, shortcut
from nrw import InputError, Result, Tolerances
from nrw.values.criteria import Criteria
from nrw.values.phrases import phrase
from nrw.values.settings import Settings, Unknown

_BUSY = phrase("Fitting and checking…")


class FilesScreen(QStackedWidget):
    titled = Signal(object, bool)
    """What is shown, and whether it is simulated."""

    def __init__(self, errands: Errands) -> None:
        super().__init__()
        self.computing = Errands(newest_only=True)
        self._errands, self._analysis = errands, Analysis(fit=())
        self._terahertz = self._adjusted = False
        self._criteria = Criteria()
        self._results: dict[str, Result] = {}
        self.file, self.operator = (
            FileField(phrase("File"), phrase("choose, or type its path")),
            text_field(phrase("Operator")),
        )
        self.method, self.sweeps = Choice(phrase("Method"), METHODS), SweepFileForm()
        self.traces, self._sweep_fields = (
            TraceFileForm(),
            panel(column(named(self.method), self.sweeps, spacing=6)),
        )
        self.traces.hide()
        self.mount = FileMountForm()
        self.stack = StackEditor(SourceRow, phrase("ε and μ, or the file"))
        self.stack.show_rows([SourceRow("", tested=True)], self._analysis.tolerances.thickness)
        self.stack.tested.name.setPlaceholderText(tr("from file"))
        self.notice, self.go = Notice(), button(phrase("Show the curves"), self._go, "primary")
        self.change, self.save = (
            button(phrase("‹ Change the files…"), self.show_choices),
            button(phrase("Save as…"), self._save, "primary"),
        )
        self.view = ResultView(errands, self.change, self.save)
        self._choosing, self._showing = self._choosing_page(), panel(column(self.view, margin=10))
        self.addWidget(self._choosing)
        self.addWidget(self._showing)

        self.file.changed.connect(self._take_file)
        self.method.chosen.connect(self._take_method)
        self.mount.turned.connect(self._use_transmission)
        for signal in (self.mount.mount.chosen, self.mount.slant.changed):
            signal.connect(self._draw_mount)
        self.view.adjusted.connect(self._adjust)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            shortcut(self._choosing, keys, self.go.click)
        shortcut(self._showing, "Ctrl+E", self.show_choices)
        shortcut(self._showing, "Ctrl+S", self.save.click)

    def _choosing_page(self) -> QWidget:
        about = Label(
            phrase("The sample, or the whole stack: Touchstone, CITI, CSV or a terahertz trace."),
            "muted",
            wrap=True,
        )
        fields = column(
            Label(phrase("The file"), "heading"),
            about,
            named(self.file, self.operator),
            self._sweep_fields,
            self.traces,
            None,
        )
        left = card(scrolling(fields))
        left.setFixedWidth(384)
        right = card(
            Label(phrase("The stack, from port 1 to port 2"), "heading"), (self.stack, 1), self.mount
        )
        return panel(
            column((row(left, (right, 1), spacing=10), 1), self.notice, row(None, self.go), margin=10)
        )

    def show_choices(self) -> None:
        self.computing.forget()
        self.setCurrentWidget(self._choosing)
        self.method.show_value(self._analysis.method)
        self.titled.emit(phrase("Open files"), False)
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
            self._terahertz, self._adjusted, self._criteria = terahertz, False, Criteria()
            self._analysis = Analysis(fit=(), tolerances=TOLERANCES if terahertz else Tolerances())
            self.method.show_value(self._analysis.method)
        self.traces.offer(measurements or ())
        self.traces.setVisible(terahertz)
        for part in (self._sweep_fields, self.mount):
            part.setVisible(not terahertz)

    def _take_method(self) -> None:
        self._analysis = replace(self._analysis, method=self.method.value())

    def _use_transmission(self) -> None:
        """A turned sample's reflection seldom reaches an antenna."""
        self.method.show_value("transmission")
        self._take_method()

    def _draw_mount(self) -> None:
        with contextlib.suppress(InputError):
            mount = self.mount.applied_to(Choices())
            self.stack.stand(metal=mount.metal, slant=Slant.of(mount.angle, mount.polarisation))

    def _choices(self) -> Choices:
        tested, analysis = self.stack.tested.layer(), self._analysis
        known = self.stack.tested.source.value() == "known"
        if known and self._terahertz:
            raise InputError(phrase("A terahertz trace gives ε and the thickness together. Choose “Find ε”."))
        mount = Choices() if self._terahertz else self.mount.applied_to(Choices())
        on_metal = mount.metal or bool(self.view.record and self.view.record.result.settings.metal)
        idle = _idle([each.layer() for each in self.stack.front + self.stack.back], metal=on_metal)
        fit = [each for each in analysis.fit if each not in idle]
        fit += ["thickness"] if known and not {"thickness", "neighbours"} & set(fit) else []
        # Where NRW cannot work, as on metal, the file's own usual method takes its place.
        usual = analysis.method == "nrw" and not self._terahertz and (known or not mount.also)
        return replace(
            mount,
            thickness=tested.thickness,
            u_thickness=tested.u_thickness,
            front=tuple(each.layer() for each in self.stack.front),
            back=tuple(each.layer() for each in self.stack.back),
            method=None if usual else analysis.method,
            fit=tuple(fit),
            eps=tested.eps if known else None,
            dispersion=None if known else analysis.dispersion,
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
                raise InputError(phrase("Choose the file of the sample first."))
            choices = self._choices()
            job = (
                self.traces.job(path, choices, adjusted=self._adjusted)
                if self._terahertz
                else self.sweeps.job(path, choices, quick=quick)
            )
        except InputError as error:
            self._refuse(str(error))
            return
        self.notice.say(phrase("Reading and checking…"), "info")
        self.save.setEnabled(False)
        self.view.show_record(self.view.record, self._earlier(self.view.record), _BUSY)
        self.computing.run(job, self._show, self._refuse)

    def _show(self, record: Record) -> None:
        self.notice.say("")
        record, settings = replace(record, criteria=self._criteria), record.result.settings
        if record.terahertz:
            self._analysis = replace(self._analysis, method=settings.method, fit=settings.fit)
        self._results[record.sample] = record.result
        arriving = self.currentWidget() is not self._showing
        self.setCurrentWidget(self._showing)
        self.save.setEnabled(not record.result.provisional)
        self.view.show_adjustments(self._adjustments(settings))
        if record.result.provisional:
            self.view.show_record(record, self._earlier(record), _BUSY)
            self._compute()
            return
        self.view.show_record(record, self._earlier(record), "")
        self.titled.emit(record.sample, record.simulated)
        if arriving:
            self.view.tabs.setFocus()

    def _adjustments(self, settings: Settings) -> Adjustments:
        methods = methods_for(metal=settings.metal, also=bool(settings.also), known=settings.eps is not None)
        fit = tuple(dict.fromkeys(self._analysis.fit + settings.fit))
        analysis = replace(self._analysis, method=settings.method, fit=fit)
        idle = _idle([each.layer() for each in self.stack.front + self.stack.back], metal=settings.metal)
        return Adjustments(settings.thickness, analysis, methods, idle, self._criteria)

    def _earlier(self, record: Record | None) -> list[tuple[str, Result]]:
        return [each for each in self._results.items() if record and each[0] != record.sample]

    def _refuse(self, message: str) -> None:

        message = in_words_of_fields(message)
        self.notice.say(message)
        self.save.setEnabled(False)
        self.view.show_fault(message)

    def _adjust(self, wanted: Adjustments, before: Adjustments) -> None:
        self._criteria = wanted.criteria
        if replace(wanted, criteria=before.criteria) == before and self.view.record:
            # Markers and limits need no new fit.
            record = replace(self.view.record, criteria=wanted.criteria)
            self.view.show_adjustments(wanted)
            self.view.show_record(record, self._earlier(record), _BUSY if self.computing.busy else "")
            return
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


def _idle(neighbours: Sequence[LayerSource], *, metal: bool) -> frozenset[Unknown]:
    has_meaning: dict[Unknown, bool] = {
        "gaps": bool(neighbours) or metal,
        "neighbours": any(each.path is None for each in neighbours),
    }
    return frozenset(name for name, meant in has_meaning.items() if not meant)

"""The set-up screen, for a new measurement and for changes to one under way."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from app.session.plan import SIDES, LayerPlan, Plan
from app.session.preferences import load_preferences, remember
from app.window.errands import Errands
from app.window.setup.bench_forms import AnalyserForm, CalibrationForm, SweepForm
from app.window.setup.forecast import Forecast
from app.window.setup.layer_row import PlannedRow
from app.window.setup.stack_editor import StackEditor
from app.window.widgets.dialogs import ask_for_folder
from app.window.widgets.fields import form, text_field
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, Line, button, card, column, panel, row, scrolling, shortcut
from nrw import InputError

_NEW_THICKNESS = 1e-3


@dataclass(frozen=True)
class Order:
    """What the user has settled on."""

    plan: Plan
    analyser: tuple[str, str | None] | None
    """Address and model; None for the simulated bench."""


class SetupScreen(QWidget):
    ordered = Signal(object)
    cancelled = Signal()

    def __init__(self, errands: Errands) -> None:
        super().__init__()
        self._plan: Plan | None = None
        self._simulated = False
        self.analyser, self.sweep, self.calibration = AnalyserForm(), SweepForm(), CalibrationForm()
        self.forecast = Forecast()
        self.stack = StackEditor(
            lambda name: PlannedRow(LayerPlan(name, _NEW_THICKNESS), errands),
            "ε and μ (a guess, unless known)",
            self.forecast,
        )
        self._errands = errands
        self.whole = QCheckBox("Capture the sheets of each side together, not one by one")
        self.magnetic = QCheckBox("The layer under test may be magnetic: find μ as well as ε")
        self.operator, self.notes = text_field("Operator"), text_field("Notes", "for the report")
        self._folder, self._practice = (
            Line(),
            Label("The simulated bench. Nothing need be connected.", "muted", wrap=True),
        )
        self._saving = panel(
            row(Label("Saved under", "muted"), (self._folder, 1), button("Change…", self._ask_folder))
        )
        self.notice, self.go = Notice(), button("", self._order, "primary")
        self.setLayout(
            column((row(self._bench_card(), (self._stack_card(), 1), spacing=10), 1), self._foot(), margin=10)
        )

        for part in (self.sweep, self.calibration, self.stack):
            part.changed.connect(self._review)
        self.stack.refused.connect(self.notice.say)
        self.whole.clicked.connect(self._review)
        self.magnetic.clicked.connect(self._choose_method)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            shortcut(self, keys, self.go.click)
        shortcut(self, "Esc", self.cancelled.emit)

    def _bench_card(self) -> QWidget:
        parts = column(spacing=6)
        for title, content in {
            "Analyser": column(self.analyser, self._practice),
            "Sweep": column(self.sweep),
            "Calibration": column(self.calibration),
            "Record": form(("Operator", self.operator), ("Notes", self.notes)),
        }.items():
            parts.addLayout(column(Label(title, "heading"), content, spacing=4))
            parts.addSpacing(6)
        parts.addStretch()
        bench = card(scrolling(parts))
        bench.setFixedWidth(384)
        return bench

    def _stack_card(self) -> QWidget:
        return card(
            Label("The stack, from port 1 to port 2", "heading"),
            (self.stack, 1),
            column(self.whole, self.magnetic, spacing=0),
        )

    def _foot(self) -> QVBoxLayout:
        self._saving.setMaximumWidth(700)
        return column(
            self.notice, row(button("Cancel", self.cancelled.emit), self._saving, None, self.go, spacing=16)
        )

    def begin(self, plan: Plan, analyser: tuple[str, str | None] | None, *, under_way: bool) -> None:
        self._plan, self._simulated = plan, analyser is None
        self.analyser.setVisible(analyser is not None)
        self._practice.setVisible(analyser is None)
        self.analyser.show_analyser(*(analyser or ("", None)))
        self.sweep.show_sweep(plan.sweep)
        self.calibration.show_calibration(plan.calibration, plan.analysis)
        rows = [PlannedRow(each, self._errands, tested=each is plan.sample) for each in plan.layers]
        self.stack.show_rows(rows, plan.analysis.tolerances.thickness)
        self.whole.setChecked(bool(plan.whole))
        self.magnetic.setChecked(plan.analysis.method == "nrw")
        self.operator.show_value(plan.operator)
        self.notes.show_value(plan.notes)
        self._saving.setVisible(not under_way)
        self._folder.setText(str(load_preferences().sessions_folder))
        self.go.setText("Apply the changes" if under_way else "Start measuring")
        self.go.setEnabled(True)
        self._review()
        (self.analyser.address if analyser and not analyser[0] else self.go).setFocus()

    def plan(self) -> Plan:
        assert self._plan is not None
        return replace(
            self._plan,
            front=tuple(each.layer() for each in self.stack.front),
            sample=self.stack.tested.layer(),
            back=tuple(each.layer() for each in self.stack.back),
            whole=(self._plan.whole or SIDES) if self.whole.isChecked() else (),
            sweep=self.sweep.value(),
            calibration=self.calibration.value(),
            analysis=self.calibration.applied_to(self._plan.analysis),
            operator=self.operator.value(),
            notes=self.notes.value(),
        )

    def remember_draft(self) -> None:
        """What was typed for the real bench is there next time, even if no measurement was started."""
        if not self._simulated:
            with contextlib.suppress(InputError):
                remember(
                    plan=self.plan(), address=self.analyser.address.value(), model=self.analyser.model.value()
                )

    def refuse(self, message: str) -> None:
        self.notice.say(message)
        self.go.setEnabled(True)

    def _review(self) -> None:
        self.whole.setVisible(max(len(self.stack.front), len(self.stack.back)) > 1)
        try:
            plan = self.plan()
        except InputError as error:
            self.notice.say(str(error))
            self.forecast.withdraw("Put the marked value right to see it.")
            return
        self.notice.say("")
        self.sweep.name_band(plan.sweep)
        self.calibration.suggest_lines(plan.sweep)
        self.forecast.show_plan(plan)

    def _choose_method(self, magnetic: bool) -> None:
        assert self._plan is not None
        analysis = replace(self._plan.analysis, method="nrw" if magnetic else "nonmagnetic")
        self._plan = replace(self._plan, analysis=analysis)
        self._review()

    def _ask_folder(self) -> None:
        def keep(folder: Path) -> None:
            remember(sessions_folder=folder)
            self._folder.setText(str(load_preferences().sessions_folder))

        ask_for_folder(self, "Where to keep measurements", keep, load_preferences().sessions_folder)

    def _order(self) -> None:
        try:
            order = Order(self.plan(), None if self._simulated else self.analyser.value())
        except InputError as error:
            self.notice.say(str(error))
            return
        self.go.setEnabled(False)
        self.ordered.emit(order)

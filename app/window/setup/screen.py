"""The set-up screen, for a new measurement and for changes to one under way."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from app.language import tr
from app.practice.examples import EXAMPLES
from app.session.arrangement import methods_for
from app.session.plan import SIDES, Analysis, LayerPlan, Plan, usual_fit
from app.session.preferences import load_preferences, remember
from app.window.errands import Errands
from app.window.setup.analyser_form import AnalyserForm
from app.window.setup.bench_forms import CalibrationForm, SweepForm
from app.window.setup.forecast import Forecast
from app.window.setup.layer_row import PlannedRow
from app.window.setup.mount_form import MountForm
from app.window.setup.stack_editor import StackEditor
from app.window.widgets.dialogs import ask_for_folder
from app.window.widgets.fields import Choice, form, text_field
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, Line, button, card, column, panel, row, scrolling, shortcut
from nrw import InputError
from nrw.values.phrases import phrase
from nrw.values.settings import Method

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
        self.forecast, self.mount = Forecast(), MountForm()
        self.example = Choice(phrase("Example"), {name: each.title for name, each in EXAMPLES.items()})
        self._examples = panel(column(Label(phrase("Example"), "muted"), self.example, spacing=2))
        self.stack = StackEditor(
            lambda name: PlannedRow(LayerPlan(name, _NEW_THICKNESS), errands),
            phrase("ε and μ (a guess, unless known)"),
            self.forecast,
        )
        self._errands = errands
        self.whole = QCheckBox(tr("Capture the sheets of each side together, not one by one"))
        self.magnetic = QCheckBox(tr("The layer under test may be magnetic: find μ as well as ε"))
        self.operator, self.notes = (
            text_field(phrase("Operator")),
            text_field(phrase("Notes"), phrase("for the report")),
        )
        self._folder, self._practice = (
            Line(),
            Label(phrase("The simulated bench. You need no analyser."), "muted", wrap=True),
        )
        self._saving = panel(
            row(
                Label(phrase("Saved under"), "muted"),
                (self._folder, 1),
                button(phrase("Change…"), self._ask_folder),
            )
        )
        self.notice, self.go = Notice(), button("", self._order, "primary")
        self.setLayout(
            column((row(self._bench_card(), (self._stack_card(), 1), spacing=10), 1), self._foot(), margin=10)
        )

        self.mount.changed.connect(lambda: self.calibration.use_one_antenna(self.mount.one_antenna))
        self.analyser.changed.connect(lambda: self.sweep.offer_settings(not self.analyser.watches))
        for part in (self.analyser, self.sweep, self.calibration, self.stack, self.mount):
            part.changed.connect(self._review)
        self.example.chosen.connect(self._take_example)
        self.stack.refused.connect(self.notice.say)
        self.whole.clicked.connect(self._review)
        self.magnetic.clicked.connect(self._choose_method)
        for keys in ("Ctrl+Return", "Ctrl+Enter"):
            shortcut(self, keys, self.go.click)
        shortcut(self, "Esc", self.cancelled.emit)

    def _bench_card(self) -> QWidget:
        parts = column(spacing=6)
        for title, content in {
            phrase("Analyser"): column(self.analyser, self._practice, self._examples),
            phrase("Sweep"): column(self.sweep),
            phrase("Calibration"): column(self.calibration),
            phrase("For the report"): form(
                (phrase("Operator"), self.operator), (phrase("Notes"), self.notes)
            ),
        }.items():
            parts.addLayout(column(Label(title, "heading"), content, spacing=4))
            parts.addSpacing(6)
        parts.addStretch()
        bench = card(scrolling(parts))
        bench.setFixedWidth(384)
        return bench

    def _stack_card(self) -> QWidget:
        return card(
            Label(phrase("The stack, from port 1 to port 2"), "heading"),
            (self.stack, 1),
            self.mount,
            column(self.whole, self.magnetic, spacing=0),
        )

    def _foot(self) -> QVBoxLayout:
        self._saving.setMaximumWidth(700)
        return column(
            self.notice,
            row(button(phrase("Cancel"), self.cancelled.emit), self._saving, None, self.go, spacing=16),
        )

    def begin(self, plan: Plan, analyser: tuple[str, str | None] | None, *, under_way: bool) -> None:
        self._simulated = analyser is None
        self.analyser.setVisible(analyser is not None)
        self._practice.setVisible(analyser is None)
        self._examples.setVisible(analyser is None and not under_way)
        self.example.setCurrentIndex(0)
        self.analyser.show_analyser(*(analyser or ("", None)), plan.wiring)
        self._show_plan(plan)
        self._saving.setVisible(not under_way)
        self._folder.setText(str(load_preferences().sessions_folder))
        self.go.setText(phrase("Apply the changes") if under_way else phrase("Start measuring"))
        self.go.setEnabled(True)
        (self.analyser.address if analyser and not analyser[0] else self.go).setFocus()

    def _take_example(self) -> None:
        self._show_plan(EXAMPLES[self.example.value()].plan())

    def _show_plan(self, plan: Plan) -> None:
        self._plan = plan
        self.sweep.show_sweep(plan.sweep)
        self.sweep.offer_settings(not self.analyser.watches)
        self.calibration.show_calibration(plan.calibration, plan.analysis, plan.wiring.paths)
        self.mount.show_plan(plan)
        rows = [PlannedRow(each, self._errands, tested=each is plan.sample) for each in plan.layers]
        self.stack.show_rows(rows, plan.analysis.tolerances.thickness)
        self.whole.setChecked(bool(plan.whole))
        self.magnetic.setChecked(plan.analysis.method == "nrw")
        self.operator.show_value(plan.operator)
        self.notes.show_value(plan.notes)
        self._review()

    def plan(self) -> Plan:
        assert self._plan is not None
        sample, mount = self.stack.tested.layer(), self.mount
        one_path = self.calibration.one_path.isChecked()
        return replace(
            self._plan,
            front=tuple(each.layer() for each in self.stack.front),
            sample=sample,
            back=tuple(each.layer() for each in self.stack.back),
            whole=(self._plan.whole or SIDES) if self.whole.isChecked() else (),
            metal=mount.on_metal,
            also=mount.also(),
            slant=mount.turned(),
            wiring=self.analyser.wiring(one_antenna=mount.one_antenna, one_path=one_path),
            sweep=self.sweep.value(),
            calibration=self.calibration.value(),
            analysis=self.calibration.applied_to(self._analysis(self._plan)),
            operator=self.operator.value(),
            notes=self.notes.value(),
        )

    def _methods(self) -> tuple[Method, ...]:
        mount, known = self.mount, self.stack.tested.source.value() == "known"
        return methods_for(
            metal=mount.on_metal, also=bool(mount.also()), known=known, turned=bool(mount.turned())
        )

    def _analysis(self, before: Plan) -> Analysis:
        """As it was, but for what the arrangement rules out or calls for."""
        analysis, methods = before.analysis, self._methods()
        if analysis.method not in methods:
            analysis = replace(analysis, method="nonmagnetic" if "nonmagnetic" in methods else methods[0])
        metal, known = self.mount.on_metal, self.stack.tested.source.value() == "known"
        alone = self.mount.one_antenna
        if (metal, known, alone) != (before.metal, before.sample.source == "known", before.one_antenna):
            analysis = replace(analysis, fit=usual_fit(metal=metal, known=known, one_antenna=alone))
        return analysis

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
            self.stack.stand(
                metal=self.mount.on_metal, one_antenna=self.mount.one_antenna, slant=self.mount.turned()
            )
            self.magnetic.setVisible("nrw" in self._methods())
            plan = self.plan()
        except InputError as error:
            self.notice.say(str(error))
            self.forecast.withdraw(phrase("Correct the marked value to see it."))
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

        ask_for_folder(self, phrase("Where to keep measurements"), keep, load_preferences().sessions_folder)

    def _order(self) -> None:
        try:
            order = Order(self.plan(), None if self._simulated else self.analyser.value())
        except InputError as error:
            self.notice.say(str(error))
            return
        self.go.setEnabled(False)
        self.ordered.emit(order)

"""The result of a measurement: live or as captured, and what can be done with it."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QButtonGroup, QMenu, QWidget

from app.exports import Record
from app.session.plan import LayerPlan
from app.window.errands import Errands
from app.window.measuring.shown_record import shown_record
from app.window.result.controls import Adjustments
from app.window.result.view import ResultView
from app.window.widgets.dialogs import Question
from app.window.widgets.fields import form, text_field
from app.window.widgets.parts import Label, button, column, menu_text, row, shortcut
from app.window.widgets.quantities import optional_quantity, quantity_field
from app.workflow.snapshot import Snapshot
from app.workflow.workflow import Workflow
from nrw import InputError, Result


class ResultPage(QWidget):
    def __init__(self, workflow: Workflow, errands: Errands) -> None:
        super().__init__()
        self._workflow = workflow
        self._sources: tuple[object, ...] = ()
        self._record: Record | None = None
        self.live, self.captured = button("Live"), button("Captured")
        choice = QButtonGroup(self)
        for each in (self.live, self.captured):
            each.setCheckable(True)
            choice.addButton(each)
        self.wants_live, self._wants_report = True, False
        choice.buttonClicked.connect(self._choose_source)
        self._meaning = Label(role="small", wrap=True)
        self.next_sample = button("Next sample…", self._ask_for_next, "primary")
        self.report, self.more = (
            button("Open the report", self._open_report),
            button("More…", self._offer_more),
        )
        self.menu = QMenu(self)
        self.view = ResultView(
            errands,
            column(row(self.live, self.captured, spacing=4), self._meaning, spacing=4),
            column(row((self.report, 1), self.more, spacing=4), self.next_sample, spacing=4),
        )
        # On the practice bench, what the fit has done is part of the lesson.
        self.view.plain.setChecked(workflow.session.practice)
        self.view.adjusted.connect(self._adjust)
        self.setLayout(column(self.view))
        shortcut(self, "Ctrl+N", self.next_sample.click)
        shortcut(self, "Ctrl+P", self.report.click)
        shortcut(self, "Ctrl+S", self._save_as)
        shortcut(self, "Ctrl+R", partial(workflow.go_to, "stack"))
        shortcut(self, "Ctrl+L", lambda: (self.captured if self.live.isChecked() else self.live).click())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        live = snapshot.live.result if snapshot.live and snapshot.link.state == "sweeping" else None
        showing_live = live is not None and (self.wants_live or snapshot.result is None)
        self.live.setEnabled(live is not None)
        (self.live if showing_live else self.captured).setChecked(True)
        self._meaning.setText(
            "What is in the holder now. The report is of the capture."
            if showing_live
            else "The saved capture, which the report is made from."
        )
        self.report.setEnabled(snapshot.result is not None)
        if self._wants_report and snapshot.report is not None:
            self._wants_report = False
            self.view.open_in_browser(snapshot.report)
        earlier = [
            (each.name, each.result)
            for index, each in enumerate(snapshot.samples)
            if index != snapshot.sample_index and each.result is not None
        ]
        record = self._record_of(snapshot, live if showing_live else snapshot.result)
        waiting = "" if record else "No result yet: finish the steps that have no tick."
        plan = snapshot.plan
        self.view.show_adjustments(Adjustments(plan.sample.thickness, plan.analysis, len(plan.layers)))
        self.view.show_record(record, earlier, snapshot.busy or waiting)

    def _record_of(self, snapshot: Snapshot, result: Result | None) -> Record | None:
        """The same object for as long as nothing in it has changed, which spares a redraw."""
        sources = (result, snapshot.result, snapshot.findings, snapshot.checks)
        if sources != self._sources:
            self._sources = sources
            self._record = None if result is None else shown_record(snapshot, result, self._workflow.record())
        return self._record

    def _adjust(self, wanted: Adjustments) -> None:
        plan = self._workflow.snapshot.plan
        try:
            sample = replace(plan.sample, thickness=wanted.thickness)
            self._workflow.set_plan(replace(plan, sample=sample, analysis=wanted.analysis))
        except InputError as error:
            self.view.notified.emit(str(error), "fault")
            self.show_snapshot(self._workflow.snapshot)

    def _choose_source(self) -> None:
        self.wants_live = self.live.isChecked()
        self.show_snapshot(self._workflow.snapshot)

    def _open_report(self) -> None:
        """As soon as the report on disk is that of the present result."""
        self._wants_report = True
        self.view.notified.emit("Writing the report…", "info")
        self.show_snapshot(self._workflow.snapshot)

    def _save_as(self) -> None:
        if record := self._workflow.record():
            self.view.save_as(record, self._workflow.snapshot.folder.parent)

    def _offer_more(self) -> None:
        snapshot, workflow = self._workflow.snapshot, self._workflow
        self.menu.clear()
        self.menu.addAction("Save the curves or a plot…\tCtrl+S", self._save_as).setEnabled(
            bool(snapshot.result)
        )
        self.menu.addAction("Capture the stack again\tCtrl+R", partial(workflow.go_to, "stack"))
        self.menu.addAction("Check the calibration again\tCtrl+K", partial(workflow.go_to, "check"))
        if any(each.key == "beam" for each in snapshot.steps):
            self.menu.addAction("Measure the beam", partial(workflow.go_to, "beam"))
        self.menu.addSeparator()
        for step in snapshot.steps:
            if step.kind in ("front", "back", "stack") and step.trace is not None:
                layers = (snapshot.plan.sample,) if step.kind == "stack" else step.holder
                name = " + ".join(each.name for each in layers)
                self.menu.addAction(
                    f"Keep in the library: {menu_text(name)}", partial(workflow.add_to_library, step.key)
                )
        self.menu.popup(self.more.mapToGlobal(self.more.rect().bottomLeft()))

    def _ask_for_next(self) -> None:
        last = self._workflow.snapshot.plan.sample
        name, thickness = text_field("Name"), quantity_field("Thickness", "mm")
        spread = optional_quantity("Uncertainty", "µm", "as usual")
        name.show_value(following_name(last.name))
        thickness.show_value(last.thickness)
        spread.show_value(last.u_thickness)

        def go_on() -> None:
            layer = LayerPlan(name.value() or following_name(last.name), thickness.value(), spread.value())
            self.wants_live = True
            self._workflow.next_sample(layer.name, layer.thickness, layer.u_thickness)

        kept = Label("The calibration and the front and back layers are kept: one capture is all.", wrap=True)
        fields = form(("Name", name), ("Thickness", thickness), ("Uncertainty", spread))
        Question(self, "Next sample", kept, fields, yes="Go on", act=go_on).open()
        name.setFocus()
        name.selectAll()


def following_name(name: str) -> str:
    if counted := re.fullmatch(r"(.*?)([0-9]+)", name):
        return f"{counted[1]}{int(counted[2]) + 1:0{len(counted[2])}}"
    return f"{name} 2"

"""The result of a measurement: live or as captured, and what can be done with it."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QMenu, QWidget

from app.exports import Record
from app.language import tr
from app.session.plan import LayerPlan
from app.window.errands import Errands
from app.window.measuring.issuing import IssueDialog
from app.window.measuring.repeats import RepeatMenu, RepeatsTab
from app.window.measuring.shown_record import shown_record
from app.window.measuring.time_log import LogTab
from app.window.result.controls import Adjustments
from app.window.result.view import ResultView
from app.window.widgets.dialogs import Question
from app.window.widgets.fields import form, text_field
from app.window.widgets.parts import Label, button, column, menu_text, row, shortcut
from app.window.widgets.quantities import optional_quantity, quantity_field
from app.workflow.repeat_steps import repeat_keys
from app.workflow.snapshot import Snapshot
from app.workflow.workflow import Workflow
from nrw import InputError, Result
from nrw.values.phrases import phrase


class ResultPage(QWidget):
    history_asked = Signal()

    def __init__(self, workflow: Workflow, errands: Errands) -> None:
        super().__init__()
        self._workflow = workflow
        self._sources: tuple[object, ...] = ()
        self._record: Record | None = None
        self.live, self.captured = button(phrase("Live")), button(phrase("Captured"))
        choice = QButtonGroup(self)
        for each in (self.live, self.captured):
            each.setCheckable(True)
            choice.addButton(each)
        # A measurement that is opened again has long been out of the holder.
        self.wants_live = "stack" not in workflow.session.taken(workflow.session.sample)
        self._wants_report = False
        choice.buttonClicked.connect(self._choose_source)
        self._meaning = Label(role="small", wrap=True)
        self.next_sample = button(phrase("Next sample…"), self._ask_for_next, "primary")
        self.report, self.more = (
            button(phrase("Open the report"), self._open_report),
            button(phrase("More…"), self._offer_more),
        )
        self.issue = button(phrase("Issue the report…"), partial(self._ask_to_issue, errands))
        self.compare = button(phrase("Find…"), self.history_asked.emit)
        self.menu = QMenu(self)
        self.repeat_menu, self.repeats = RepeatMenu(self, workflow), RepeatsTab(workflow)
        self.repeat = button(phrase("Repeat…"), lambda: self.repeat_menu.offer_at(self.repeat))
        self.view = ResultView(
            errands,
            column(row(self.live, self.captured, spacing=4), self._meaning, spacing=4),
            column(
                row((self.report, 1), self.more, spacing=4),
                row((self.issue, 1), self.compare, spacing=4),
                row(self.repeat, (self.next_sample, 1), spacing=4),
                spacing=4,
            ),
        )
        # On the practice bench, what the fit has done is part of the lesson.
        self.view.plain.setChecked(workflow.session.practice)
        self.view.tabs.setTabVisible(self.view.tabs.addTab(self.repeats, tr("Repeats")), False)
        self.log = LogTab(workflow, errands)
        self.log.began.connect(self._follow_log)
        self.log.troubled.connect(lambda: self.view.tabs.setCurrentWidget(self.log))
        self.log.notified.connect(self.view.notified.emit)
        self.view.tabs.setTabVisible(self.view.tabs.addTab(self.log, tr("Log")), False)
        self.view.adjusted.connect(self._adjust)
        self.setLayout(column(self.view))
        shortcut(self, "Ctrl+N", self.next_sample.click)
        shortcut(self, "Ctrl+D", self.repeat.click)
        shortcut(self, "F6", self.log.start_or_stop)
        shortcut(self, "Ctrl+P", self.report.click)
        shortcut(self, "Ctrl+I", self.issue.click)
        shortcut(self, "Ctrl+F", self.compare.click)
        shortcut(self, "Ctrl+S", self._save_as)
        shortcut(self, "Ctrl+R", self._capture_again)
        shortcut(self, "Ctrl+L", lambda: (self.captured if self.live.isChecked() else self.live).click())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        live = snapshot.live.result if snapshot.live and snapshot.link.state == "sweeping" else None
        showing_live = live is not None and (self.wants_live or snapshot.result is None)
        self.live.setEnabled(live is not None)
        (self.live if showing_live else self.captured).setChecked(True)
        self._meaning.setText(
            phrase("What is in the holder now. The report is of the capture.")
            if showing_live
            else phrase("The mean of the repeats, which the report is made from.")
            if self._workflow.session.sample.repeats
            else phrase("The saved capture, which the report is made from.")
        )
        self.report.setEnabled(snapshot.result is not None)
        self.issue.setEnabled(snapshot.result is not None)
        if self._wants_report and snapshot.report is not None:
            self._wants_report = False
            self.view.open_in_browser(snapshot.report)
        earlier = [
            (each.name, each.result)
            for index, each in enumerate(snapshot.samples)
            if index != snapshot.sample_index and each.result is not None
        ]
        record = self._record_of(snapshot, live if showing_live else snapshot.result)
        waiting = "" if record else phrase("No result yet: finish the steps that have no tick.")
        plan = snapshot.plan
        self.view.show_adjustments(
            Adjustments(plan.sample.thickness, plan.analysis, plan.methods, plan.idle, plan.criteria)
        )
        self.view.show_record(record, earlier, snapshot.busy or waiting)
        self.repeat.setEnabled(snapshot.result is not None)
        self._offer_tab(self.repeats, wanted=bool(record and record.repeats))
        self._offer_tab(self.log, wanted=snapshot.log is not None)
        self.log.show_log(snapshot.log)
        if record:
            self.repeats.show_record(record)

    def _offer_tab(self, page: QWidget, *, wanted: bool) -> None:
        """It comes to the front as it appears."""
        tabs = self.view.tabs
        if tabs.isTabVisible(place := tabs.indexOf(page)) != wanted:
            if wanted or tabs.currentWidget() is page:
                tabs.setCurrentIndex(place if wanted else 0)
            tabs.setTabVisible(place, wanted)

    def _follow_log(self) -> None:
        """The large figures should change as the log does."""
        self.wants_live = True
        self.view.tabs.setCurrentWidget(self.log)

    def _capture_again(self) -> None:
        """With repeats, the last of them: its specimen is the one in the holder."""
        self._workflow.go_to(repeat_keys(self._workflow.session.sample)[-1])

    def _record_of(self, snapshot: Snapshot, result: Result | None) -> Record | None:
        """The same object for as long as nothing in it has changed, which spares a redraw."""
        sources = (result, snapshot.result, snapshot.findings, snapshot.checks, snapshot.plan.criteria)
        if sources != self._sources:
            self._sources = sources
            self._record = None if result is None else shown_record(snapshot, result, self._workflow.record())
        return self._record

    def _adjust(self, wanted: Adjustments) -> None:
        plan = self._workflow.snapshot.plan
        try:
            sample = replace(plan.sample, thickness=wanted.thickness)
            self._workflow.set_plan(
                replace(plan, sample=sample, analysis=wanted.analysis, criteria=wanted.criteria)
            )
        except InputError as error:
            self.view.notified.emit(str(error), "fault")
            self.show_snapshot(self._workflow.snapshot)

    def _choose_source(self) -> None:
        self.wants_live = self.live.isChecked()
        self.show_snapshot(self._workflow.snapshot)

    def _open_report(self) -> None:
        """As soon as the report on disk is that of the present result."""
        self._wants_report = True
        self.view.notified.emit(phrase("Writing the report…"), "info")
        self.show_snapshot(self._workflow.snapshot)

    def _ask_to_issue(self, errands: Errands) -> None:
        dialog = IssueDialog(self, self._workflow, errands)
        dialog.issued.connect(lambda issued: self.view.notified.emit(issued.in_words, "good"))
        dialog.open()

    def _save_as(self) -> None:
        if record := self._workflow.record():
            self.view.save_as(record, self._workflow.snapshot.folder.parent)

    def _offer_more(self) -> None:
        snapshot, workflow = self._workflow.snapshot, self._workflow
        self.menu.clear()
        self.menu.addAction(tr("Save the curves or a plot…\tCtrl+S"), self._save_as).setEnabled(
            bool(snapshot.result)
        )
        self.menu.addAction(tr("Capture the stack again\tCtrl+R"), self._capture_again)
        if not snapshot.plan.one_antenna:
            self.menu.addAction(tr("Check the calibration again\tCtrl+K"), partial(workflow.go_to, "check"))
        if any(each.key == "beam" for each in snapshot.steps):
            self.menu.addAction(tr("Measure the beam"), partial(workflow.go_to, "beam"))
        logging = tr("Stop the log") if snapshot.logging else tr("Log against time…")
        self.menu.addAction(f"{logging}\tF6", self.log.start_or_stop).setEnabled(bool(snapshot.result))
        self.menu.addSeparator()
        for step in snapshot.steps:
            if step.kind in ("front", "back", "stack") and step.trace is not None and not step.is_repeat:
                layers = (snapshot.plan.sample,) if step.kind == "stack" else step.holder
                name = " + ".join(each.name for each in layers)
                self.menu.addAction(
                    tr("Keep in the library: {name}", name=menu_text(name)),
                    partial(self._keep, step.key, name),
                )
        self.menu.popup(self.more.mapToGlobal(self.more.rect().bottomLeft()))

    def _keep(self, key: str, name: str) -> None:
        self._workflow.add_to_library(key)  # A failure comes later, as a problem of the workflow.
        self.view.notified.emit(phrase("“{name}” goes into the library.", name=name), "info")

    def _ask_for_next(self) -> None:
        last = self._workflow.snapshot.plan.sample
        name, thickness = text_field(phrase("Name")), quantity_field(phrase("Thickness"), "mm")
        spread = optional_quantity(phrase("Uncertainty"), "µm", phrase("as usual"))
        name.show_value(following_name(last.name))
        thickness.show_value(last.thickness)
        spread.show_value(last.u_thickness)
        further = []
        for number, each in enumerate(self._workflow.snapshot.plan.also, 2):
            if each.thickness is not None:
                further.append(quantity_field(phrase("Specimen {number}", number=number), "mm"))
                further[-1].show_value(each.thickness)

        def go_on() -> None:
            layer = LayerPlan(name.value() or following_name(last.name), thickness.value(), spread.value())
            also = [each.value() for each in further]
            self.wants_live = True
            self._workflow.next_sample(layer.name, layer.thickness, layer.u_thickness, also)

        kept = Label(phrase("The calibration and the front and back layers are kept."), wrap=True)
        fields = form(
            (phrase("Name"), name),
            (phrase("Thickness"), thickness),
            (phrase("Uncertainty"), spread),
            *((each.accessibleName(), each) for each in further),
        )
        customer = self._workflow.session.sample.job.customer
        carried = phrase(
            "The customer stays {customer}. You can change that when you issue the report.", customer=customer
        )
        reminders = [Label(carried, wrap=True)] if customer else []
        Question(self, phrase("Next sample"), kept, *reminders, fields, yes=phrase("Go on"), act=go_on).open()
        name.setFocus()
        name.selectAll()


def following_name(name: str) -> str:
    if counted := re.fullmatch(r"(.*?)([0-9]+)", name):
        return f"{counted[1]}{int(counted[2]) + 1:0{len(counted[2])}}"
    return f"{name} 2"

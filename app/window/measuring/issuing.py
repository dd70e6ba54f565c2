"""Asks for what a report to sign must say, and issues it."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QWidget

from app.errors import StorageError
from app.exports.facts import date_text
from app.exports.job import Job, Laboratory
from app.language import tr
from app.session.register import remember_laboratory, remembered_laboratory
from app.window.errands import Errands
from app.window.widgets.dates import date_field
from app.window.widgets.fields import form, text_field
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, column, row
from app.workflow.issuing import Issued, finished_record, issue_report, last_report, require_complete
from app.workflow.workflow import Workflow
from nrw import InputError
from nrw.values.phrases import phrase, sentences

_LONGEST_TEXT = 4000
_PATIENCE = 60.0  # Seconds for the details to reach the disk.


class IssueDialog(QDialog):
    """Stays open, with the reason, until the files are written."""

    issued = Signal(object)

    def __init__(self, owner: QWidget, workflow: Workflow, errands: Errands) -> None:
        super().__init__(owner.window())
        self._workflow, self._errands, self._working = workflow, errands, False
        self.setWindowTitle(tr("Issue the report"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(720)
        self.customer, self.contact = (
            text_field(phrase("Customer")),
            text_field(phrase("Their address"), tr("optional")),
        )
        self.item = text_field(phrase("Item"), tr("optional: what it is, and its condition"))
        self.received, self.authoriser = (
            date_field(phrase("Date of receipt")),
            text_field(phrase("Authorised by")),
        )
        self.deviations = text_field(phrase("Deviations from the method"), tr("none"))
        self.laboratory, self.place = (
            text_field(phrase("Laboratory")),
            text_field(phrase("Place of the test")),
        )
        self.reason = text_field(phrase("What was changed, and why"))
        for each in (self.contact, self.item, self.deviations, self.reason):
            each.setMaxLength(_LONGEST_TEXT)
        self.notice, self._about = Notice(), Label(wrap=True)
        self.yes = button(phrase("Issue"), self._issue, "primary")
        self.keep, self.no = (
            button(phrase("Keep the details"), self._keep),
            button(phrase("Cancel"), self.reject),
        )
        self.open_last = button(phrase("Open the last PDF"))
        self._reason_name = Label(phrase("What was changed, and why"), "muted")
        fields = form(
            (phrase("Customer"), self.customer),
            (phrase("Their address"), self.contact),
            (phrase("Item"), self.item),
            (phrase("Date of receipt"), self.received),
            (phrase("Deviations from the method"), self.deviations),
            (phrase("Authorised by"), self.authoriser),
            (phrase("Laboratory"), self.laboratory),
            (phrase("Place of the test"), self.place),
            (self._reason_name, self.reason),
        )
        title = Label(
            phrase("Issue the report of {sample}", sample=workflow.snapshot.plan.sample.name),
            "title",
            wrap=True,
        )
        answers = row(self.open_last, None, self.no, self.keep, self.yes)
        self.setLayout(column(title, self._about, fields, self.notice, answers, spacing=12, margin=18))
        self.yes.setDefault(True)
        self._show_known()

    def reject(self) -> None:
        if not self._working:  # A report that is on its way would be issued all the same.
            super().reject()

    def _show_known(self) -> None:
        session, laboratory = self._workflow.session, remembered_laboratory()
        job, last = session.sample.job, None
        for field, text in (
            (self.customer, job.customer),
            (self.contact, job.contact),
            (self.item, job.item),
            (self.deviations, job.deviations),
            (self.authoriser, job.authoriser),
            (self.laboratory, laboratory.name),
            (self.place, laboratory.place),
        ):
            field.show_value(text)
        self.received.show_value(job.received)
        if (record := self._workflow.record()) and record.status != "ok":
            self.notice.say(
                sentences(record.verdict, phrase("Every warning goes into the report.")), "warning"
            )
        try:
            last = last_report(self._workflow.snapshot.folder, session, session.current)
        except InputError as error:
            self.notice.say(str(error))
        for each in (self.reason, self._reason_name, self.open_last):
            each.setVisible(last is not None)
        if last is None:
            self._about.setText(
                phrase("It gets a number, and is saved as HTML and PDF. It is never changed afterwards.")
            )
            self.customer.setFocus()
            return
        self._about.setText(
            phrase(
                "Report {title} was issued on {date}, and is kept. A change, even of the language alone, "
                "makes a new revision that replaces it.",
                title=last.issue.title,
                date=date_text(last.issue.issued),
            )
        )
        self.open_last.clicked.connect(lambda: self._open(last.pdf))
        self.reason.setFocus()

    def _open(self, path: Path) -> None:
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
            self.notice.say(phrase("No program would open it. It is saved as {path}", path=path), "warning")

    def _kept(self) -> tuple[Job, Laboratory]:
        job = Job(
            customer=self.customer.value(),
            contact=self.contact.value(),
            item=self.item.value(),
            received=self.received.value(),
            deviations=self.deviations.value(),
            authoriser=self.authoriser.value(),
        )
        laboratory = Laboratory(self.laboratory.value(), self.place.value())
        self._workflow.set_job(job)
        if laboratory != remembered_laboratory():
            remember_laboratory(laboratory)
        return job, laboratory

    def _keep(self) -> None:
        try:
            self._kept()
        except InputError as error:
            self.notice.say(str(error))
        else:
            self.accept()

    def _issue(self) -> None:
        try:
            job, laboratory = self._kept()
            require_complete(job, laboratory)
        except InputError as error:
            self.notice.say(str(error))
            return
        workflow, reason = self._workflow, self.reason.value()
        self._set_working(True)
        self.notice.say(phrase("Writing the report…"), "info")
        self._errands.run(lambda: _issued(workflow, laboratory, reason), self._succeed, self._fail)

    def _succeed(self, issued: Issued) -> None:
        self.issued.emit(issued)
        self.accept()

    def _fail(self, message: str) -> None:
        self._set_working(False)
        self.notice.say(message)

    def _set_working(self, working: bool) -> None:
        self._working = working
        for each in (self.yes, self.keep, self.no):
            each.setEnabled(not working)


def _issued(workflow: Workflow, laboratory: Laboratory, reason: str) -> Issued:
    """Only from a session that is whole on the disk, so that the report can be traced to its captures."""
    snapshot = workflow.wait_for(lambda now: not (now.saving or now.capturing), _PATIENCE)
    for problem in snapshot.problems:
        if "save_to" in problem.remedies:
            raise StorageError(problem.message)
    session = workflow.session
    record = finished_record(snapshot.folder, session, session.current)
    return issue_report(snapshot.folder, session, session.current, record, laboratory, reason)

"""The search, and the ticks that choose from what it finds."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.exports.past import Entry
from app.history.search import Catalogue, Query, catalogue, usual_places
from app.language import tr
from app.session.issued import REPORTS_FOLDER
from app.window.errands import Errands
from app.window.widgets.dates import date_field
from app.window.widgets.dialogs import Question, ask_for_folder
from app.window.widgets.fields import form, text_field
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, button, card, column, row, scrolling
from app.window.widgets.table import Row, Table
from nrw import InputError
from nrw.values.phrases import counted, phrase

_HEADER = (phrase("Date"), phrase("Sample"), phrase("Customer"), phrase("Remark"), phrase("Report"))
_MOST_PROBLEMS = 100


class Finder(QWidget):
    """What is ticked stays so from one search to the next, so that any two can be compared."""

    changed = Signal()
    open_asked = Signal(object)
    report_asked = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.errands, self.found = Errands(newest_only=True), list[Entry]()
        self._catalogue, self._ticked, self._further = Catalogue(), set[str](), list[Path]()
        self.name = text_field(phrase("Name"), tr("sample, item or report number"))
        self.customer = text_field(phrase("Customer"))
        self.since, self.until = date_field(phrase("First day")), date_field(phrase("Last day"))
        self.table, self.count = Table(phrase("Measurements")), Label(role="muted")
        self._details = button(phrase("Read all"), self._show_problems)
        self.notice = Notice(self._details)
        self.open, self.report = (
            button(phrase("Open it"), self._open),
            button(phrase("Open its PDF"), self._open_report),
        )
        fields = form(
            (phrase("Name"), self.name),
            (phrase("Customer"), self.customer),
            (phrase("Tested"), row(self.since, Label("–", "muted"), self.until)),
            names=0,
        )
        choosing = row(
            button(phrase("Choose all"), self._choose_all),
            button(phrase("Choose none"), self._choose_none),
            None,
            self.count,
        )
        opening = row(self.open, self.report, None, button(phrase("Add a folder…"), self._ask_for_folder))
        self.setLayout(column(card(fields, choosing, (self.table, 1), self.notice, opening, margin=10)))
        for words in (self.name, self.customer):
            words.textChanged.connect(self._search)
        for day in (self.since, self.until):
            day.committed.connect(self._search)
        self.table.toggled.connect(self._toggle)
        self.table.moved.connect(self._offer)

    @property
    def chosen(self) -> list[Entry]:
        """Oldest first."""
        return [each for each in reversed(self._catalogue.entries) if each.reference in self._ticked]

    def refresh(self) -> None:
        further = list(self._further)
        self.count.setText(phrase("Searching…"))
        self.errands.run(lambda: catalogue([*usual_places(), *further]), self._take, self.notice.say)

    def _take(self, found: Catalogue) -> None:
        self._catalogue = found
        self._search()
        self.changed.emit()

    def _search(self) -> None:
        try:
            query = Query(self.name.value(), self.customer.value(), self.since.value(), self.until.value())
        except InputError as error:
            self.found = []
            self._details.hide()
            self.notice.say(str(error))
        else:
            self.found, count = self._catalogue.search(query), len(self._catalogue.problems)
            unread = counted(
                "{count} measurement cannot be read in full.",
                "{count} measurements cannot be read in full.",
                count,
            )
            self._details.show()
            self.notice.say(unread if count else "", "warning")
        self._list()

    def _list(self) -> None:
        rows = [
            Row(
                (f"{x.date:%Y-%m-%d}", x.sample, x.customer, x.remark, x.report),
                x.reference in self._ticked,
            )
            for x in self.found
        ]
        self.table.show_rows(_HEADER, rows, widest=130)
        self.count.setText(phrase("{found} found, {chosen} chosen", found=len(rows), chosen=len(self.chosen)))
        self._offer()

    def _tick(self, ticked: set[str]) -> None:
        self._ticked = ticked
        self._list()
        self.changed.emit()

    def _toggle(self, place: int) -> None:
        self._tick(self._ticked ^ {self.found[place].reference})

    def _choose_all(self) -> None:
        """Those of this search, and no others."""
        self._tick({each.reference for each in self.found})

    def _choose_none(self) -> None:
        self._tick(set())

    def _current(self) -> Entry | None:
        place = self.table.current
        return self.found[place] if place is not None and place < len(self.found) else None

    def _offer(self) -> None:
        entry = self._current()
        self.open.setEnabled(entry is not None)
        self.report.setEnabled(bool(entry and entry.report))

    def _open(self) -> None:
        self.open_asked.emit(self._current())

    def _open_report(self) -> None:
        if entry := self._current():
            self.report_asked.emit(entry.folder / REPORTS_FOLDER / entry.report / f"{entry.report}.pdf")

    def _ask_for_folder(self) -> None:
        def add(folder: Path) -> None:
            self._further.append(folder)
            self.refresh()

        ask_for_folder(self, tr("A further folder to search"), add, None)

    def _show_problems(self) -> None:
        lines = scrolling(
            column(*(Label(each, wrap=True) for each in self._catalogue.problems[:_MOST_PROBLEMS]), None)
        )
        lines.setMinimumSize(700, 240)
        Question(
            self, phrase("What cannot be read"), lines, yes=phrase("Close"), act=lambda: None, no=""
        ).open()

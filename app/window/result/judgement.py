"""The verdict in type that can be read from the bench, and the page of markers and limits behind it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QFrame, QGridLayout, QWidget

from app.exports import Record, conformity
from app.language import translated
from app.window.widgets.notice import Mark
from app.window.widgets.parts import Label, Line, clear, column, row, scrolling, set_tone
from nrw.values.conformity import Judgement
from nrw.values.phrases import phrase, sentences

_RULE = phrase("Pass: the whole ± interval is inside the limits. Fail: all of it is outside.")


class VerdictBanner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self.mark, self.word = Mark(40), Label(role="hero")
        self.caution, self.reason, self._rule = (
            Label(role="subject"),
            Line(role="heading"),
            Line(role="small"),
        )
        words = column(self.caution, self.reason, self._rule, spacing=0)
        self.setLayout(row(self.mark, self.word, (words, 1), spacing=12, margin=6))
        self.hide()

    def show_judgement(self, judgement: Judgement | None, *, stale: bool) -> None:
        """A verdict that is about to be replaced is no plain pass."""
        self.setVisible(judgement is not None)
        if judgement is None:
            return
        if stale:
            judgement = replace(judgement, cautions=("provisional", *judgement.cautions))
        tone, text = conformity.tone(judgement), conformity.outcome_text(judgement)
        word = conformity.outcome_text(replace(judgement, cautions=()))
        worst = conformity.decision_row(conformity.worst_first(judgement)[0])
        self.mark.show_sign(tone)
        self.word.setText(word)
        self.caution.setText(conformity.caution_title(judgement))
        self.caution.setVisible(text != word)
        for part in (self, self.word, self.caution):
            set_tone(part, tone)
        if judgement.outcome == "pass" and len(judgement.decisions) > 1 and not worst.reason:
            self.reason.setText(phrase("Every value is inside its limits."))
        else:
            self.reason.setText(
                phrase(
                    "{place}: {value}. Limit: {limit}",
                    place=worst.place,
                    value=worst.value,
                    limit=worst.limit,
                )
            )
        self._rule.setText(worst.reason or _RULE)
        self.setAccessibleName(self.word.text())


class _Table(QWidget):
    """Its labels are kept from one sweep to the next."""

    def __init__(self) -> None:
        super().__init__()
        self.cells: list[list[Label]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(14)
        self._grid.setVerticalSpacing(4)

    def show_rows(self, rows: Sequence[Sequence[str]], *, last_wraps: bool = False) -> None:
        if list(map(len, rows)) != list(map(len, self.cells)):
            clear(self._grid)
            self.cells = [
                [Label(role="" if index else "muted") for _ in each] for index, each in enumerate(rows)
            ]
            for index, labels in enumerate(self.cells):
                for place, label in enumerate(labels):
                    is_wrapped = last_wraps and label is labels[-1]
                    label.setWordWrap(is_wrapped or not last_wraps)
                    self._grid.addWidget(label, index, place)
                    self._grid.setColumnStretch(place, int(is_wrapped or not last_wraps))
        for labels, texts in zip(self.cells, rows, strict=True):
            for label, text in zip(labels, texts, strict=True):
                label.setText(translated(text).replace("± ", "±\N{NO-BREAK SPACE}"))


class CriteriaPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.markers, self.decisions = _Table(), _Table()
        self._of_markers, self._of_limits = Label(role="muted", wrap=True), Label(role="muted", wrap=True)
        content = column(
            Label(phrase("Limits"), "heading"),
            self.decisions,
            self._of_limits,
            Label(phrase("Values at the markers"), "heading"),
            self.markers,
            self._of_markers,
            None,
            margin=6,
        )
        self.setLayout(column(scrolling(content)))

    def show_record(self, record: Record) -> None:
        judgement = record.judgement
        self.markers.show_rows(conformity.marker_table(record))
        self._of_markers.setText(
            sentences(*conformity.marker_remarks(record), conformity.MARKER_BASIS)
            if record.readings
            else phrase("There is no marker. Type a frequency, or two as in 76–81, beside Markers.")
        )
        if judgement is None:
            self.decisions.show_rows([])
            self._of_limits.setText(phrase("There is no limit. Set limits to get a verdict."))
            return
        header = [phrase("Limit"), phrase("Judged at"), phrase("Value"), phrase("Verdict"), ""]
        self.decisions.show_rows([header, *conformity.decision_rows(judgement)], last_wraps=True)
        for labels, decision in zip(self.decisions.cells[1:], judgement.decisions, strict=True):
            set_tone(labels[3], conformity.tone(replace(judgement, decisions=(decision,))))
        self._of_limits.setText(sentences(conformity.caution_text(judgement), conformity.DECISION_RULE))

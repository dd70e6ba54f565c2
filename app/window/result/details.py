"""Everything behind the curves: warnings, the budget, the fit, the branch and the calibration check."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from app.exports import Record
from app.exports.bench_facts import bench_facts, fitted_bench_facts
from app.exports.dispersion import dispersion_facts
from app.exports.facts import Facts, analysis_facts, budget_shares, date_text, fitted_facts
from app.exports.readouts import headline
from app.window.widgets.fields import Choice
from app.window.widgets.notice import Notice, Sign, with_codes
from app.window.widgets.parts import Label, clear, column, row, scrolling
from nrw.values.phrases import capitalised, phrase, recalled

_LEAST_SHARE = 0.005


class FactTable(QWidget):
    """Rows are made again only when their names change, since values change with every sweep."""

    def __init__(self, *, with_bars: bool = False) -> None:
        super().__init__()
        self.values: dict[str, Label] = {}
        self.bars: dict[str, QProgressBar] = {}
        self._with_bars, self._grid = with_bars, QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(14)
        self._grid.setColumnStretch(2 if with_bars else 1, 1)

    def show_facts(self, facts: Facts) -> None:
        if list(dict(facts)) != list(self.values):
            clear(self._grid)
            self.values = {name: Label(wrap=not self._with_bars) for name, _ in facts}
            self.bars = {name: QProgressBar(textVisible=False) for name in self.values if self._with_bars}
            for index, (name, value) in enumerate(self.values.items()):
                self._grid.addWidget(Label(name, "muted"), index, 0, Qt.AlignmentFlag.AlignTop)
                self._grid.addWidget(value, index, 1)
                if self._with_bars:
                    self._grid.addWidget(self.bars[name], index, 2)
        for name, text in facts:
            self.values[name].setText(text)


class CheckList(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notices: list[Notice] = []
        self._list, self.facts = column(spacing=6), FactTable()
        content = column(
            self._list, Label(phrase("How it was worked out"), "heading"), self.facts, None, margin=6
        )
        area = scrolling(content)
        area.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setLayout(column(area))

    def show_record(self, record: Record) -> None:
        lines: list[tuple[str, Sign]] = [
            (with_codes(each.message, each), "warning") for each in record.all_findings
        ]
        lines += [
            (
                phrase("Calibration check, {date}. {summary}", date=date_text(when), summary=check.summary),
                "good" if check.passed else "fault",
            )
            for when, check in record.calibration_checks
        ]
        lines += [(note, "info") for note in record.all_notes]
        while len(self.notices) < len(lines):
            self.notices.append(Notice())
            self._list.addWidget(self.notices[-1])
        for index, notice in enumerate(self.notices):
            notice.say(*(lines[index] if index < len(lines) else ("", "info")))
        facts = fitted_facts(record.result) + dispersion_facts(record.result.dispersion)
        facts += bench_facts(record) + fitted_bench_facts(record.result, most=3)
        facts += analysis_facts(record.result)
        self.facts.show_facts(facts + list(record.conditions.items()))


class Budget(QWidget):
    def __init__(self, inputs: QWidget) -> None:
        super().__init__()
        self._record: Record | None = None
        self.choice: Choice[str] = Choice(phrase("Quantity"), {})
        self.choice.setMinimumWidth(200)
        self.choice.chosen.connect(self._redraw)
        self.table, self._total = FactTable(with_bars=True), Label(role="large", wrap=True)
        hint = Label(
            phrase("Each input's share of the variance. To do better, work on the longest bar."),
            "muted",
            wrap=True,
        )
        content = column(row(self.choice, (self._total, 1), spacing=14), hint, self.table, None)
        self.setLayout(column(scrolling(row((content, 1), inputs, spacing=28, margin=8))))

    def show_record(self, record: Record) -> None:
        self._record = record
        self.choice.offer(
            {each.name: each.title for each in headline(record.result, terahertz=record.terahertz)}
        )
        self._redraw()

    def _redraw(self) -> None:
        if self._record is None:
            return
        result = self._record.result
        readout = headline(result, terahertz=self._record.terahertz)[self.choice.currentIndex()]
        quantity = result.quantities[readout.name]
        shares = {
            capitalised(recalled(name)): x for name, x in budget_shares(quantity).items() if x >= _LEAST_SHARE
        }
        self._total.setText(f"{readout.symbol} = {readout.text(quantity)}")
        self.table.show_facts([(name, f"{share * 100:.0f} %") for name, share in shares.items()])
        for name, share in shares.items():
            self.table.bars[name].setValue(round(share * 100))

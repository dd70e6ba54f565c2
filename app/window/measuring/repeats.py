"""Asking for a repeat, and the tab that lists the repeats and the two directions."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QMenu, QWidget

from app.exports import Record
from app.exports.readouts import COVERAGE, READOUTS, frequency_unit, headline
from app.exports.repeats import DIRECTION_RULE, Table, anisotropy_text, direction_table, repeat_table
from app.language import tr, translated
from app.session.repeats import RepeatPlan, placed_again
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.trace import Trace
from app.window.widgets.dialogs import Question
from app.window.widgets.fields import form
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Label, clear, column, scrolling
from app.window.widgets.quantities import optional_quantity, quantity_field
from app.workflow.repeat_steps import left_out_numbers
from app.workflow.workflow import Workflow
from nrw.values.phrases import phrase
from nrw.values.repeats import Repeats

_PLOT_HEIGHT = 170
_LEAST_SPAN = 0.01
_MOST_VALUES = 3  # The report has them all.


class RepeatMenu(QMenu):
    def __init__(self, owner: QWidget, workflow: Workflow) -> None:
        super().__init__(owner)
        self._owner, self._workflow = owner, workflow
        self.addAction(tr("Place it again"), partial(self._again, rotating=False))
        self.addAction(tr("Another specimen…"), self._ask_for_specimen)
        self.addAction(tr("Rotate it by 90°"), partial(self._again, rotating=True))

    def offer_at(self, button: QWidget) -> None:
        self.popup(button.mapToGlobal(button.rect().bottomLeft()))
        self.setActiveAction(self.actions()[0])

    def _again(self, *, rotating: bool) -> None:
        self._workflow.add_repeat(placed_again(self._workflow.session.sample.repeats, rotating=rotating))

    def _ask_for_specimen(self) -> None:
        thickness = quantity_field(phrase("Thickness"), "mm")
        doubt = optional_quantity(phrase("Uncertainty"), "µm", phrase("as for the first specimen"))
        advice = phrase(
            "Measure the thickness of this specimen. With the same value as another specimen, the error of "
            "that value counts as shared, and does not get smaller in the mean."
        )
        Question(
            self._owner,
            phrase("Another specimen"),
            Label(advice, wrap=True),
            form((phrase("Thickness"), thickness), (phrase("Uncertainty"), doubt)),
            yes=phrase("Go on"),
            act=lambda: self._workflow.add_repeat(RepeatPlan(thickness.value(), doubt.value())),
        ).open()
        thickness.setFocus()


class RepeatsTab(QWidget):
    def __init__(self, workflow: Workflow) -> None:
        super().__init__()
        self._workflow = workflow
        self._repeats: Repeats | None = None
        self.counts: dict[int, QCheckBox] = {}
        self._each, self._directions = QGridLayout(), QGridLayout()
        for grid in (self._each, self._directions):
            grid.setHorizontalSpacing(12)
            grid.setVerticalSpacing(2)
        self.anisotropy, self._rule = Notice(), Label(DIRECTION_RULE, "small", wrap=True)
        self.plots = ChartGrid()
        self.plots.setMinimumHeight(_PLOT_HEIGHT)
        hint = Label(phrase("Take a tick away to leave that repeat out. Its capture is kept."), "small")
        parts = (self.anisotropy, self._directions, self._rule, self._each, hint, (self.plots, 1))
        self.setLayout(column(scrolling(column(*parts, spacing=6, margin=6))))

    def show_record(self, record: Record) -> None:
        repeats = record.repeats
        if repeats is None:
            return
        if repeats is not self._repeats:
            self._repeats, found = repeats, repeats.anisotropy
            self._fill_repeats(repeat_table(record), repeats)
            _fill(self._directions, direction_table(record))
            self.anisotropy.say(anisotropy_text(record), "warning" if found and found.differing else "info")
            self._rule.setVisible(found is not None)
            self._draw(repeats)
        left_out = self._left_out()
        for number, box in self.counts.items():
            box.setChecked(number not in left_out)

    def _fill_repeats(self, table: Table, repeats: Repeats) -> None:
        focused = next((number for number, box in self.counts.items() if box.hasFocus()), None)
        table = [[*row[:-1][: 2 + _MOST_VALUES], row[-1]] for row in table]
        rows = [["", *row[1:]] if 0 < at <= len(repeats.each) else row for at, row in enumerate(table)]
        _fill(self._each, rows)
        self.counts = {each.number: QCheckBox(str(each.number)) for each in repeats.each}
        for at, (number, box) in enumerate(self.counts.items(), 1):
            box.setAccessibleName(tr("Count repeat {number}", number=number))
            box.clicked.connect(partial(self._count, number))
            self._each.addWidget(box, at, 0)
            if number == focused:
                box.setFocus()

    def _left_out(self) -> set[int]:
        return set(left_out_numbers(self._workflow.session.sample))

    def _count(self, number: int, _: bool = False) -> None:
        self._workflow.leave_out(sorted(self._left_out() ^ {number}))

    def _draw(self, repeats: Repeats) -> None:
        mean, found = repeats.mean, repeats.anisotropy
        chief, (unit, scale) = headline(mean)[0], frequency_unit(mean.frequency)
        x, own = mean.frequency * scale, mean.quantities[chief.name]
        lines = [Trace(x, own.values * chief.scale, 0, False, own.uncertainty * chief.scale, mean.flags)]
        for each in repeats.each:
            if each.result:
                series = None if each.left_out else 2 if each.rotated else 1
                values = each.result.quantities[chief.name].values * chief.scale
                lines.append(Trace(x, values, series, True, flags=each.result.flags))
        frames, traces = [Frame(chief.label, _LEAST_SPAN)], [lines]
        keys = [Key(tr("Mean")), Key(tr("Uncertainty, k = {k}", k=COVERAGE), shape="band")]
        keys += [Key(tr("Each repeat"), 1)]
        keys += [Key(tr("Rotated by 90°"), 2)] if any(each.series == 2 for each in lines) else []
        keys += [Key(tr("Left out"), None)] if any(each.left_out for each in repeats.each) else []
        if found:
            apart, by = found.difference[chief.name], READOUTS[chief.name].scale
            title = phrase("Difference in {symbol}: rotated less first", symbol=chief.label)
            frames.append(Frame(translated(title), _LEAST_SPAN))
            traces.append([Trace(x, apart.values * by, 0, False, apart.uncertainty * by, mean.flags)])
        self.plots.arrange(frames, columns=len(frames), axis=tr("Frequency"), unit=unit)
        self.plots.show_traces(traces, keys)
        self.plots.rescale()


def _fill(grid: QGridLayout, table: Table) -> None:
    clear(grid)
    for at, row in enumerate(table):
        for place, cell in enumerate(row):
            if cell:
                wraps = place == len(row) - 1
                grid.addWidget(
                    Label(cell, "" if at else "muted", wrap=wraps), at, place, Qt.AlignmentFlag.AlignTop
                )
    for place in range(grid.columnCount()):
        grid.setColumnStretch(place, int(bool(table) and place == len(table[0]) - 1))

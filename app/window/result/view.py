"""One result, live or captured or from files, with the controls that change it."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from app.exports import Record
from app.formats import FORMATS, export
from app.window.errands import Errands
from app.window.plots.curves import CurveOptions, CurvePlots
from app.window.plots.scattering import ScatteringPlots
from app.window.plots.time_domain import TimePlots
from app.window.result.controls import Adjustments, Controls
from app.window.result.details import Budget, CheckList
from app.window.result.readouts import Readouts
from app.window.result.tolerances import ToleranceForm
from app.window.widgets.dialogs import ask_where_to_save
from app.window.widgets.notice import Notice, Sign
from app.window.widgets.parts import Item, Label, button, card, column, row, scrolling, shortcut
from nrw import Result

_SIDE_WIDTH = 280
_LONGEST_VERDICT = 330


class ResultView(QWidget):
    adjusted = Signal(object, object)
    """The adjustments as the user wants them, and as they were."""
    notified = Signal(str, str)
    """A sentence for the user, and its sign."""

    def __init__(self, errands: Errands, above: Item, actions: Item) -> None:
        """`above` heads the side panel, and `actions` end it."""
        super().__init__()
        self.record: Record | None = None
        self._adjustments: Adjustments | None = None
        self._earlier: Sequence[tuple[str, Result]] = ()
        self._errands = errands
        self.readouts, self.controls, self.tolerances = Readouts(), Controls(), ToleranceForm()
        self.curves, self.scattering, self.time = CurvePlots(), ScatteringPlots(), TimePlots()
        self.checks, self.budget = CheckList(), Budget(self.tolerances)
        self.tabs = self._make_tabs()
        self.tangent, self.plain = QCheckBox("tan δ in place of ε″"), QCheckBox("Plain result, with no fit")
        self.overlay = QCheckBox("Earlier samples")
        self.overlay.setChecked(True)
        self._read_all = button("Read all", partial(self.tabs.setCurrentWidget, self.checks))
        self.verdict = Notice(self._read_all)
        self.verdict.setMinimumHeight(52)  # Two lines, so that the plots keep their size as it changes.

        showing = column(Label("Show", "muted"), self.tangent, self.plain, self.overlay, spacing=0)
        side = card(above, (scrolling(column(self.controls, showing, None)), 1), actions, margin=10)
        side.setFixedWidth(_SIDE_WIDTH)
        self.setLayout(row((column(self.readouts, (card(self.tabs, margin=6), 1), self.verdict), 1), side))

        for box in (self.tangent, self.plain, self.overlay):
            box.toggled.connect(self._redraw_afresh)
        for editor in (self.controls, self.tolerances):
            editor.changed.connect(self._change)
            editor.refused.connect(lambda message: self.notified.emit(message, "fault"))
        self.time.gate_chosen.connect(lambda gate: self.controls.edit_analysis(lambda: {"gate": gate}))

    def _make_tabs(self) -> QTabWidget:
        tabs = QTabWidget()
        pages = {
            "Curves": self.curves,
            "S-parameters": self.scattering,
            "Time domain": self.time,
            "Checks": self.checks,
            "Uncertainty": self.budget,
        }
        for index, (name, page) in enumerate(pages.items()):
            tabs.addTab(page, name)
            shortcut(self, f"Ctrl+{index + 1}", partial(tabs.setCurrentIndex, index))
        tabs.currentChanged.connect(self._draw_tab)
        return tabs

    def show_adjustments(self, adjustments: Adjustments) -> None:
        if adjustments != self._adjustments:
            self._adjustments = adjustments
            self.controls.show_adjustments(adjustments)
            self.tolerances.show_adjustments(adjustments)

    def show_fault(self, message: str) -> None:
        """The curves go, since they are no longer those of the settings shown."""
        self.show_record(None, (), "")
        self.verdict.say(message)

    def show_record(self, record: Record | None, earlier: Sequence[tuple[str, Result]], busy: str) -> None:
        """`busy` says what is being worked out, if `record` is missing or about to be replaced."""
        before, self.record = self.record, record
        self._earlier, earlier_before = earlier, self._earlier
        self.tabs.setVisible(record is not None)
        self._give_verdict(busy)
        self.readouts.show_record(record, stale=bool(busy))
        if record is None or (record is before and earlier == earlier_before):
            return
        self.controls.show_result(record.result)
        self.tolerances.offer_bench(record.beam_source not in (None, "none"))
        # A spectrometer's record is a gate already.
        self.controls.gate.setEnabled(not record.terahertz)
        if self.tabs.isTabVisible(place := self.tabs.indexOf(self.time)) == record.terahertz:
            self.tabs.setTabVisible(place, not record.terahertz)
        self.plain.setEnabled(record.result.plain is not None)
        self.overlay.setEnabled(bool(earlier))
        count = len(record.all_findings)
        name = f"Checks ({count})" if count else "Checks"
        if self.tabs.tabText(place := self.tabs.indexOf(self.checks)) != name:
            self.tabs.setTabText(place, name)
        if before is None or before.result.settings != record.result.settings:
            self.curves.rescale()
        self._draw_tab()

    def save_as(self, record: Record, folder: Path, inputs: Sequence[Path] = ()) -> None:
        kinds = [(each.description, suffix) for suffix, each in FORMATS.items()]
        name = re.sub(r'[\x00-\x1f<>:"/\\|?*.]', "_", record.sample) or "result"
        ask_where_to_save(self, kinds, lambda path: self._save(record, path, inputs), folder / name)

    def _save(self, record: Record, path: Path, inputs: Sequence[Path]) -> None:
        self.notified.emit(f"Saving {path.name}…", "info")
        self._errands.run(
            partial(export, record, path, inputs=inputs),
            lambda _: self.notified.emit(f"Saved {path}", "good"),
            lambda message: self.notified.emit(message, "fault"),
        )

    def open_in_browser(self, report: Path) -> None:
        if QDesktopServices.openUrl(QUrl.fromLocalFile(str(report.resolve()))):
            self.notified.emit(f"The report is {report}", "good")
        else:
            self.notified.emit(f"No web browser would open the report. It is saved as {report}", "warning")

    def _change(self, wanted: Adjustments, before: Adjustments) -> None:
        self._adjustments = None
        self.notified.emit("", "info")
        self.adjusted.emit(wanted, before)

    def _give_verdict(self, busy: str) -> None:
        record, findings = self.record, () if self.record is None else self.record.all_findings
        self._read_all.setVisible(bool(findings) and not busy)
        if busy or record is None:
            self.verdict.say(busy, "info")
            return
        signs: dict[str, Sign] = {"ok": "good", "warned": "warning", "unusable": "fault"}
        words = [record.verdict] if record.status != "warned" or len(findings) != 1 else []
        text = " ".join(words + [each.message for each in findings[:1]])
        self.verdict.say(
            text if len(text) <= _LONGEST_VERDICT else text[:_LONGEST_VERDICT] + "…", signs[record.status]
        )

    def _redraw_afresh(self) -> None:
        self.curves.rescale()
        self._draw_tab()

    def _draw_tab(self) -> None:
        """Only what can be seen is drawn."""
        if (record := self.record) is None:
            return
        page = self.tabs.currentWidget()
        if page is self.curves:
            earlier = self._earlier if self.overlay.isChecked() else ()
            self.curves.show_record(
                record, CurveOptions(self.tangent.isChecked(), self.plain.isChecked(), earlier)
            )
        elif page is self.scattering:
            self.scattering.show_sweep(record.result.stack)
        elif page is self.time:
            self.time.show_result(record.result)
        elif isinstance(page, CheckList | Budget):
            page.show_record(record)

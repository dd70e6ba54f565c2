"""One result, live or captured or from files, with the controls that change it."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from app.exports import Record
from app.exports.absorber import absorber_facts
from app.exports.dispersion import dispersion_facts
from app.formats import FORMATS, export
from app.language import tr, translated
from app.window.errands import Errands
from app.window.plots.absorber import ReflectionPlot
from app.window.plots.curves import CurveOptions, CurvePlots
from app.window.plots.marks import Marks
from app.window.plots.scattering import ScatteringPlots
from app.window.plots.time_domain import TimePlots
from app.window.result.controls import Adjustments, Controls
from app.window.result.details import Budget, CheckList
from app.window.result.judgement import CriteriaPage, VerdictBanner
from app.window.result.readouts import Readouts
from app.window.result.tolerances import ToleranceForm
from app.window.widgets.dialogs import ask_where_to_save
from app.window.widgets.notice import Notice, Sign
from app.window.widgets.parts import Item, Label, button, card, column, row, scrolling, shortcut
from nrw import Result
from nrw.pipeline import groundwork_of
from nrw.prediction.absorber import reflection_loss
from nrw.values.criteria import REFLECTION_LOSS
from nrw.values.phrases import joined, phrase, sentences

_SIDE_WIDTH = 280
_LONGEST_VERDICT = 330


class ResultView(QWidget):
    adjusted = Signal(object, object)
    """The adjustments as the user wants them, and as they were."""
    notified = Signal(object, str)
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
        self.reflection, self.facts = ReflectionPlot(), Label(wrap=True)
        self.facts.setContentsMargins(6, 0, 6, 2)
        self.criteria, self.banner = CriteriaPage(), VerdictBanner()
        self.tabs = self._make_tabs()
        self.tangent, self.plain = (
            QCheckBox(tr("tan δ in place of ε″")),
            QCheckBox(tr("Plain result, with no fit")),
        )
        self.overlay = QCheckBox(tr("Earlier samples"))
        self.overlay.setChecked(True)
        self._read_all = button(phrase("Read all"), partial(self.tabs.setCurrentWidget, self.checks))
        self.as_marker = button(phrase("Make it a marker"), self.controls.band_to_marker)
        self.verdict = Notice(self._read_all, self.as_marker)
        self.verdict.setMinimumHeight(52)  # Two lines, so that the plots keep their size as it changes.

        showing = column(Label(phrase("Show"), "muted"), self.tangent, self.plain, self.overlay, spacing=0)
        side = card(above, (scrolling(column(self.controls, showing, None)), 1), actions, margin=10)
        side.setFixedWidth(_SIDE_WIDTH)
        self.setLayout(
            row(
                (
                    column(
                        self.readouts,
                        (card((self.tabs, 1), self.facts, margin=6, spacing=2), 1),
                        self.verdict,
                        self.banner,
                    ),
                    1,
                ),
                side,
            )
        )

        for box in (self.tangent, self.plain, self.overlay):
            box.toggled.connect(self._redraw_afresh)
        for editor in (self.controls, self.tolerances):
            editor.changed.connect(self._change)
            editor.refused.connect(lambda message: self.notified.emit(message, "fault"))
        self.time.gate_chosen.connect(lambda gate: self.controls.edit_analysis(lambda: {"gate": gate}))

    def _make_tabs(self) -> QTabWidget:
        tabs = QTabWidget()
        pages = {
            phrase("Curves"): self.curves,
            phrase("S-parameters"): self.scattering,
            phrase("Time domain"): self.time,
            phrase("Checks"): self.checks,
            phrase("Uncertainty"): self.budget,
            phrase("Reflection loss"): self.reflection,
            tr("Markers and limits"): self.criteria,
        }
        for index, (name, page) in enumerate(pages.items()):
            tabs.addTab(page, translated(name))
            shortcut(self, f"Ctrl+{index + 1}", partial(self._turn_to, index))
        tabs.currentChanged.connect(self._draw_tab)
        return tabs

    def _turn_to(self, index: int) -> None:
        if self.tabs.isTabVisible(index):
            self.tabs.setCurrentIndex(index)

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
        if record is None:
            self.facts.hide()
        self._give_verdict(busy)
        self.banner.show_judgement(record.judgement if record else None, stale=bool(busy))
        self.readouts.show_record(record, stale=bool(busy))
        if record is None or (record is before and earlier == earlier_before):
            return
        self.controls.show_record(record)
        self.tolerances.offer_bench(record.beam_source not in (None, "none"))
        # A spectrometer's record is a gate already.
        self.controls.gate.setEnabled(not record.terahertz)
        for page, wanted in (
            (self.time, not record.terahertz),
            (self.reflection, record.result.settings.metal),
        ):
            if self.tabs.isTabVisible(place := self.tabs.indexOf(page)) != wanted:
                self.tabs.setTabVisible(place, wanted)
        self.plain.setEnabled(record.result.plain is not None)
        self.overlay.setEnabled(bool(earlier))
        count = len(record.all_findings)
        name = phrase("Checks ({count})", count=count) if count else phrase("Checks")
        if self.tabs.tabText(place := self.tabs.indexOf(self.checks)) != name:
            self.tabs.setTabText(place, translated(name))
        if before is None or before.result.settings != record.result.settings:
            self.curves.rescale()
        self._draw_tab()

    def save_as(self, record: Record, folder: Path, inputs: Sequence[Path] = ()) -> None:
        kinds = [(each.description, suffix) for suffix, each in FORMATS.items()]
        name = re.sub(r'[\x00-\x1f<>:"/\\|?*.]', "_", record.sample) or "result"
        ask_where_to_save(self, kinds, lambda path: self._save(record, path, inputs), folder / name)

    def _save(self, record: Record, path: Path, inputs: Sequence[Path]) -> None:
        self.notified.emit(phrase("Saving {name}…", name=path.name), "info")
        self._errands.run(
            partial(export, record, path, inputs=inputs),
            lambda _: self.notified.emit(phrase("Saved {path}", path=path), "good"),
            lambda message: self.notified.emit(message, "fault"),
        )

    def open_in_browser(self, report: Path) -> None:
        if QDesktopServices.openUrl(QUrl.fromLocalFile(str(report.resolve()))):
            self.notified.emit(phrase("The report is {report}", report=report), "good")
        else:
            self.notified.emit(
                phrase("No web browser would open the report. It is saved as {report}", report=report),
                "warning",
            )

    def _change(self, wanted: Adjustments, before: Adjustments) -> None:
        self._adjustments = None
        self.notified.emit("", "info")
        self.adjusted.emit(wanted, before)

    def _give_verdict(self, busy: str) -> None:
        record, findings = self.record, () if self.record is None else self.record.all_findings
        self._read_all.setVisible(bool(findings) and not busy)
        narrowing = groundwork_of(record.result).narrowing if record and record.status == "ok" else None
        self.as_marker.setVisible(bool(narrowing and narrowing.is_costly and not busy))
        if busy or record is None:
            self.verdict.say(busy, "info")
            return
        if narrowing:
            self.verdict.say(narrowing.note, "warning" if narrowing.is_costly else "info")
            return
        if record.status == "ok" and record.judgement:
            self.verdict.say("")  # A green tick beside the verdict could be taken for it.
            return
        signs: dict[str, Sign] = {"ok": "good", "warned": "warning", "unusable": "fault"}
        words = [record.verdict] if record.status != "warned" or len(findings) != 1 else []
        text = sentences(*words, *(each.message for each in findings[:1]))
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
        page, facts = self.tabs.currentWidget(), []
        if page is self.curves:
            facts = dispersion_facts(record.result.dispersion)
            earlier = self._earlier if self.overlay.isChecked() else ()
            self.curves.show_record(
                record, CurveOptions(self.tangent.isChecked(), self.plain.isChecked(), earlier)
            )
        elif page is self.scattering:
            self.scattering.show_sweep(record.result.stack)
        elif page is self.time:
            self.time.show_result(record.result)
        elif page is self.reflection and (loss := reflection_loss(record.result)):
            facts = absorber_facts(loss)
            self.reflection.show_loss(loss, record.sample, Marks.of(record, REFLECTION_LOSS))
        elif isinstance(page, CheckList | Budget | CriteriaPage):
            page.show_record(record)
        self.facts.setText(
            joined("    ", (phrase("{name}: {text}.", name=name, text=text) for name, text in facts))
        )
        self.facts.setVisible(bool(facts))

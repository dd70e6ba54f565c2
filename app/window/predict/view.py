"""A prediction's figures, its curves and its warnings."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QTabWidget, QWidget

from app.exports.facts import Facts
from app.exports.prediction import PredictionRecord, budget_facts, figures, layer_rows, prediction_basis
from app.exports.readouts import COVERAGE, frequency_unit, length_plus_minus
from app.language import tr, translated
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.trace import Trace
from app.window.result.details import FactTable
from app.window.result.readouts import Figure
from app.window.widgets.notice import Notice, with_codes
from app.window.widgets.parts import Label, Line, card, clear, column, panel, row, scrolling, set_tone
from nrw.prediction.absorber import ABSORBS
from nrw.prediction.outcome import Losses, Prediction
from nrw.values.arrays import RealArray
from nrw.values.phrases import listed, phrase, sentences

_LEAST_SPAN = 0.05  # In dB.
_LONGEST_VERDICT = 260
_BAND = Key(phrase("Uncertainty, k = {k}", k=COVERAGE), shape="band")


class PredictionView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figures: dict[str, Label] = {}
        self._chief, self._rest, self._basis = row(spacing=20), row(spacing=20), Line(role="small")
        self.verdict, self.tabs = Notice(), QTabWidget()
        self.frequency, self.angle, self.thickness = ChartGrid(), ChartGrid(), ChartGrid()
        self._remarks, self.facts = column(spacing=6), FactTable()
        self.checks = panel(column(scrolling(column(self._remarks, self.facts, None, margin=6))))
        pages = {
            phrase("Frequency"): self.frequency,
            phrase("Angle"): self.angle,
            phrase("Thickness"): self.thickness,
        }
        for title, page in (*pages.items(), (phrase("Checks"), self.checks)):
            self.tabs.addTab(page, translated(title))
        self.tabs.setTabVisible(self.tabs.indexOf(self.thickness), False)
        top = card(self._chief, self._rest, self._basis, spacing=2, margin=10)
        self.setLayout(column(top, self.verdict, (card((self.tabs, 1), margin=6), 1)))

    def show_record(self, record: PredictionRecord) -> None:
        found = record.prediction
        self.tabs.setEnabled(True)
        self._show_figures(figures(found), 1 if found.stack.metal else 2)
        self._basis.setText(
            phrase(
                "{basis}; ± at k = {k}, about 95 %",
                basis=prediction_basis(found),
                k=COVERAGE,
            )
        )
        count = len(found.warnings)
        text = sentences(record.verdict if count != 1 else "", *found.warnings[:1])
        text = text if len(text) <= _LONGEST_VERDICT else text[:_LONGEST_VERDICT] + "…"
        self.verdict.say(text, "warning" if count else "good")
        self.tabs.setTabText(
            self.tabs.indexOf(self.checks),
            tr("Checks ({count})", count=count) if count else tr("Checks"),
        )
        self._show_checks(record)
        self._draw(found)

    def show_stale(self, why: str, *, fault: bool) -> None:
        """What is shown no longer belongs to the stack on the left."""
        self.verdict.say(why, "fault" if fault else "info")
        self.tabs.setEnabled(not fault)
        for each in self.figures.values():
            set_tone(each, "stale")

    def _show_figures(self, facts: Facts, chief: int) -> None:
        clear(self._chief)
        clear(self._rest)
        self.figures = {}
        for place, (name, text) in enumerate(facts):
            value = self.figures[name] = (
                Figure("reading", 36) if place < chief else Label(role="heading", wrap=True)
            )
            value.setText(text)
            value.setAccessibleName(translated(name))
            title = Line(name, "symbol" if place < chief else "small")
            (self._chief if place < chief else self._rest).addLayout(column(title, value, None, spacing=0), 1)

    def _show_checks(self, record: PredictionRecord) -> None:
        clear(self._remarks)
        warnings = (with_codes(each.message, each) for each in record.prediction.findings)
        for text in (*warnings, *record.notes):
            self._remarks.addWidget(notice := Notice())
            notice.say(text, "info" if text in record.notes else "warning")
        layers = [
            (each.place, listed((length_plus_minus(each.thickness, each.u_thickness), each.source)))
            for each in layer_rows(record)
        ]
        self.facts.show_facts(layers + budget_facts(record.prediction))

    def _draw(self, found: Prediction) -> None:
        (unit, scale), stack = frequency_unit(found.frequency), found.stack
        keys = [
            Key(phrase("Prediction")),
            _BAND,
            *[Key(phrase("Outside a measured band"), shape="cross")] * bool(found.outside.any()),
        ]
        keys += [Key(f"−{ABSORBS:g} dB", None)] * stack.metal
        flags = np.where(found.outside, phrase("outside a measured band"), "")
        traces = _traces(found.frequency * scale, [found.against_frequency], flags)
        if stack.metal:
            traces[0].append(Trace(traces[0][0].x, np.full(flags.size, -ABSORBS), None, thin=True))
        _show(self.frequency, traces, keys, phrase("Frequency"), unit)

        sides = sorted(found.against_angle, key=lambda each: each != stack.polarisation)
        traces = _traces(np.degrees(found.angles), [found.against_angle[each] for each in sides])
        _show(
            self.angle, traces, [Key(sides[0].upper()), _BAND, Key(sides[1].upper(), 1)], phrase("Angle"), "°"
        )

        self.tabs.setTabVisible(self.tabs.indexOf(self.thickness), found.best is not None)
        if best := found.best:
            traces, keys = (
                _traces(best.tried * 1e3, [best.against_thickness]),
                [Key(phrase("Over the band")), _BAND],
            )
            _show(self.thickness, traces, keys, phrase("Thickness of layer {layer}", layer=best.layer), "mm")


def _traces(x: RealArray, curves: list[Losses], flags: NDArray[np.str_] | None = None) -> list[list[Trace]]:
    """For the chart of the loss, unless on metal, and for that of the reflection, drawn as a level."""
    both = ((1, [each.one_way for each in curves]), (-1, [each.reflection for each in curves]))
    charts = [
        [
            Trace(x, sign * each.db, series, bool(series), each.uncertainty, flags)
            for series, each in enumerate(losses)
            if each
        ]
        for sign, losses in both
    ]
    return [each for each in charts if each]


def _show(grid: ChartGrid, traces: list[list[Trace]], keys: list[Key], axis: str, unit: str) -> None:
    frames = [Frame(phrase("One-way loss (dB)"), _LEAST_SPAN), Frame(phrase("Reflection (dB)"), _LEAST_SPAN)]
    grid.arrange(frames[-len(traces) :], columns=1, axis=axis, unit=unit)
    grid.rescale()
    grid.show_traces(traces, keys)

"""The pulses against time with a gate that can be dragged, and what that gate does to the sweep."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.exports.readouts import frequency_unit
from app.window import theme
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.scattering import decibels
from app.window.plots.trace import Trace
from app.window.widgets.parts import Label, button, column, row
from nrw.calibration.gating import FEWEST_POINTS, can_gate, time_response
from nrw.values.phrases import phrase
from nrw.values.result import Result
from nrw.values.settings import Gate

_NANOSECOND = 1e-9
_LEVELS = (-100.0, 5.0)
_FIRST_VIEW = 3.0  # Gate spans to each side.


class TimePlots(QWidget):
    gate_chosen = Signal(object)
    """A `Gate`, or "auto"."""

    def __init__(self) -> None:
        super().__init__()
        self.pulses, self.sweeps = ChartGrid(), ChartGrid()
        self.pulses.arrange(
            [Frame(phrase("Pulses (dB)"), 1.0, _LEVELS)], columns=1, axis=phrase("Time"), unit="ns"
        )
        self.region = pg.LinearRegionItem()
        self.region.sigRegionChangeFinished.connect(self._dragged)
        self.region.setZValue(10)
        self.pulses.charts[0].box.addItem(self.region, ignoreBounds=True)
        self._shown: Gate | None = None
        self._hint, self._add = (
            Label(role="muted", wrap=True),
            button(phrase("Add a gate"), self._ask_for_gate),
        )
        self.setLayout(column(row((self._hint, 1), self._add), (self.pulses, 1), (self.sweeps, 1), spacing=2))

    def show_result(self, result: Result) -> None:
        possible = can_gate(result.frequency)
        for part in (self.pulses, self.sweeps):
            part.setVisible(possible)
        self._add.setVisible(possible and result.gate is None)
        if not possible:
            self._hint.setText(
                phrase(
                    "The time domain needs at least {fewest_points} evenly spaced frequencies.",
                    fewest_points=FEWEST_POINTS,
                )
            )
            return
        self._hint.setText(
            phrase("Drag the gate or its edges: the sample's pulses belong inside, later echoes outside.")
            if result.gate
            else phrase(
                "No gate is on. A gate keeps the sample's own pulses and drops the antennas' later echoes."
            )
        )
        self._show_pulses(result)
        self._show_sweeps(result)
        self._show_gate(result.gate)

    def _show_pulses(self, result: Result) -> None:
        time, pulses = time_response(result.ungated)
        ports = (1, 0) if result.ungated.has_reflection else (1,)
        traces = [
            Trace(time / _NANOSECOND, decibels(pulses[:, port, 0]), 1 - port, port == 0) for port in ports
        ]
        keys = [Key(phrase("S21, through"), 0), Key(phrase("S11, reflected"), 1)][: len(ports)]
        self.pulses.show_traces([traces], keys + ([Key(phrase("Gate"), 2, "band")] if result.gate else []))

    def _show_sweeps(self, result: Result) -> None:
        unit, scale = frequency_unit(result.frequency)
        x, ports = result.frequency * scale, (1, 0) if result.ungated.has_reflection else (1,)
        frames = [Frame(f"S{port + 1}1 (dB)", 0.2) for port in ports]
        self.sweeps.arrange(frames, columns=len(ports), axis=phrase("Frequency"), unit=unit)
        lines = [(result.stack, Key(phrase("Gated"), 2))] if result.gate else []
        lines.append((result.ungated, Key(phrase("Ungated"), None)))
        traces = [
            [Trace(x, decibels(sweep.s[:, port, 0]), key.series, key.series is None) for sweep, key in lines]
            for port in ports
        ]
        self.sweeps.show_traces(traces, [key for _, key in lines])

    def _show_gate(self, gate: Gate | None) -> None:
        self.region.setVisible(gate is not None)
        colour = theme.current().series[2]
        self.region.setBrush(theme.faded(colour, 0.16))
        self.region.setHoverBrush(theme.faded(colour, 0.26))
        for edge in self.region.lines:
            edge.setPen(pg.mkPen(colour, width=3 * self.devicePixelRatioF()))
            edge.setHoverPen(pg.mkPen(colour, width=5 * self.devicePixelRatioF()))
        held = self.region.moving or any(edge.moving for edge in self.region.lines)
        if gate is not None and gate != self._shown and not held:
            edges = ((gate.centre or 0.0) + gate.span * np.array([-0.5, 0.5])) / _NANOSECOND
            self.region.blockSignals(True)
            self.region.setRegion(edges)
            self.region.blockSignals(False)
            if self._shown is None:
                reach = max(_FIRST_VIEW * gate.span / _NANOSECOND, 3.0)
                self.pulses.charts[0].zoom_to((edges[0] - reach / 2, edges[1] + reach))
        if not held:
            self._shown = gate

    def _dragged(self) -> None:
        start, end = (each * _NANOSECOND for each in self.region.getRegion())
        if end > start:
            self.gate_chosen.emit(Gate(end - start, (start + end) / 2))

    def _ask_for_gate(self) -> None:
        self.gate_chosen.emit("auto")

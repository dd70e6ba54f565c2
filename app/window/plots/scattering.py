"""S-parameters against frequency."""

import numpy as np

from app.exports.readouts import frequency_unit
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.trace import Trace
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.twoport import TwoPort

_FLOOR = 1e-7  # −140 dB, so that a parameter of exactly zero can be drawn.
_TRANSMISSION, _REFLECTION = ((1, 0), (0, 1)), ((0, 0), (1, 1))
_PHASE_LIMITS = (-200.0, 200.0)


def decibels(values: ComplexArray | RealArray) -> RealArray:
    return 20 * np.log10(np.maximum(np.abs(values), _FLOOR))


class LiveTrace(ChartGrid):
    """The levels alone, to see at a glance that something is in the beam and has stopped moving."""

    def show_sweep(self, sweep: TwoPort | None, title: str) -> None:
        unit, scale = ("GHz", 1e-9) if sweep is None else frequency_unit(sweep.frequency)
        self.arrange([Frame(title, 6.0)], columns=1, axis="Frequency", unit=unit)
        traces = []
        if sweep is not None:
            x = sweep.frequency * scale
            traces = [Trace(x, decibels(sweep.s[:, port, 0]), series) for series, port in enumerate((1, 0))]
        self.show_traces([traces], [Key("S21, through", 0), Key("S11, reflected", 1)])


class ScatteringPlots(ChartGrid):
    def show_sweep(self, sweep: TwoPort) -> None:
        unit, scale = frequency_unit(sweep.frequency)
        frames: list[Frame] = []
        traces: list[list[Trace]] = []
        x = sweep.frequency * scale
        for name, pair in (("Transmission", _TRANSMISSION), ("Reflection", _REFLECTION)):
            measured = [(series, s) for series, at in enumerate(pair) if (s := sweep.s[:, *at]).any()]
            if measured:
                frames += [Frame(f"{name} (dB)", 0.2), Frame(f"{name} phase (°)", 1.0, _PHASE_LIMITS)]
                traces.append([Trace(x, decibels(s), series, series > 0) for series, s in measured])
                traces.append([Trace(x, np.angle(s, deg=True), series, series > 0) for series, s in measured])
        self.arrange(frames, columns=2, axis="Frequency", unit=unit)
        keys = [Key("From port 1: S21, S11", 0), Key("From port 2: S12, S22", 1)]
        self.show_traces(traces, keys if sweep.has_reverse else keys[:1])

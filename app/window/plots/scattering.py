"""S-parameters against frequency."""

import numpy as np

from app.exports.readouts import frequency_unit
from app.language import tr
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.trace import Trace
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.phrases import phrase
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
        self.arrange([Frame(title, 6.0)], columns=1, axis=phrase("Frequency"), unit=unit)
        traces, keys = [], []
        for series, (port, name) in enumerate(((1, phrase("S21, through")), (0, phrase("S11, reflected")))):
            if sweep is not None and sweep.measured[port, 0]:
                traces.append(Trace(sweep.frequency * scale, decibels(sweep.s[:, port, 0]), series))
                keys.append(Key(name, series))
        self.show_traces([traces], keys)

    def show_empty_holder(self, sweep: TwoPort) -> None:
        """An antenna that has not come back changes only the phase."""
        unit, scale = frequency_unit(sweep.frequency)
        passed, x = sweep.s[:, 1, 0], sweep.frequency * scale
        level, phase = decibels(passed), np.rad2deg(np.unwrap(np.angle(passed)))
        frames = [
            Frame(tr("Live level of S21: {level:+z.2f} dB", level=np.mean(level)).replace("-", "−"), 1.0),
            Frame(tr("Live phase of S21: {phase:+z.1f}°", phase=np.mean(phase)).replace("-", "−"), 10.0),
        ]
        self.arrange(frames, columns=1, axis=phrase("Frequency"), unit=unit)
        aim = Trace(x, np.zeros(x.size), None, thin=True)
        keys = [Key(phrase("S21, through"), 0), Key(phrase("A good calibration: 0 dB and 0°"), None)]
        self.show_traces([[Trace(x, level), aim], [Trace(x, phase), aim]], keys)


class ScatteringPlots(ChartGrid):
    def show_sweep(self, sweep: TwoPort) -> None:
        unit, scale = frequency_unit(sweep.frequency)
        frames: list[Frame] = []
        traces: list[list[Trace]] = []
        x = sweep.frequency * scale
        for name, pair in ((phrase("Transmission"), _TRANSMISSION), (phrase("Reflection"), _REFLECTION)):
            measured = [(series, s) for series, at in enumerate(pair) if (s := sweep.s[:, *at]).any()]
            if measured:
                frames += [
                    Frame(name + " (dB)", 0.2),
                    Frame(phrase("{name} phase (°)", name=name), 1.0, _PHASE_LIMITS),
                ]
                traces.append([Trace(x, decibels(s), series, series > 0) for series, s in measured])
                traces.append([Trace(x, np.angle(s, deg=True), series, series > 0) for series, s in measured])
        self.arrange(frames, columns=2, axis=phrase("Frequency"), unit=unit)
        keys = [Key(phrase("From port 1: S21, S11"), 0), Key(phrase("From port 2: S12, S22"), 1)]
        self.show_traces(traces, keys if sweep.has_reverse else keys[:1])

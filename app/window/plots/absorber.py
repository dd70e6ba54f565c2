"""The reflection of a stack on metal, against that of the bare plate."""

import numpy as np

from app.exports.readouts import COVERAGE, frequency_unit
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.marks import Marks
from app.window.plots.trace import Trace
from nrw.prediction.absorber import ABSORBS, ReflectionLoss
from nrw.values.phrases import phrase


class ReflectionPlot(ChartGrid):
    def show_loss(self, found: ReflectionLoss, name: str, marks: Marks | None = None) -> None:
        unit, scale = frequency_unit(found.frequency)
        self.arrange(
            [Frame(phrase("Reflection against the bare plate (dB)"), 1.0)],
            columns=1,
            axis=phrase("Frequency"),
            unit=unit,
        )
        x = found.frequency * scale
        traces = [Trace(x, -found.loss, 0, False, found.uncertainty)]
        keys = [
            Key(name or phrase("Result")),
            Key(phrase("Uncertainty, k = {k}", k=COVERAGE), shape="band"),
        ]
        # Far from it, the line would only flatten the curve.
        if found.depth > ABSORBS / 2:
            traces.append(Trace(x, np.full(x.size, -ABSORBS), None, True))
            keys.append(Key(f"−{ABSORBS:g} dB", None))
        if found.band:
            band = np.linspace(*found.band, x.size) * scale
            traces.insert(1, Trace(band, np.full(x.size, -ABSORBS), 1))
            keys.append(Key(phrase("−{level:g} dB band", level=ABSORBS), 1))
        self.show_traces([traces], keys, [marks or Marks()])

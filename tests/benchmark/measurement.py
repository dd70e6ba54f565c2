"""The paper's three layers on the standard real bench in E band, with everything on."""

import numpy as np

import nrw
from nrw.calibration.drift import without_drift
from nrw.calibration.trl import line_lengths_for
from simulated_instrument import Stack
from tests.real_bench import Lab
from tests.scenes import PAD, POLYCARBONATE, PVC

SHEETS = (PVC, PAD, POLYCARBONATE)
GAPS = (50e-6, 30e-6)


class Measurement:
    """Every sweep of it is raw."""

    def __init__(self, points):
        self.lab = lab = Lab(np.linspace(60e9, 90e9, points), 1)
        lab.bench.age(0.0)
        (self.line_length,) = line_lengths_for(60e9, 90e9)
        self.line, self.switch = (
            lab.raw(None, self.line_length),
            lab.bench.measure(lab.frequency).switch_terms,
        )
        lab.bench.age()
        self.empty, self.front, self.back = lab.raw(None), *(lab.raw(Stack([e])) for e in SHEETS[::2])
        self.moved, self.stack = (lab.raw(Stack(SHEETS, gaps)) for gaps in ((90e-6, GAPS[1]), GAPS))
        self.next_sweep = self.stack.with_s(lab.bench.measure(lab.frequency).raw)
        self._empty = lab.calibration.correct(self.empty)

    def corrected(self, raw):
        return without_drift(self.lab.calibration.correct(raw), [self._empty])

    def result(self, gate="auto"):
        correct = self.lab.calibration.correct
        found = nrw.extract(
            correct(self.stack),
            PAD.thickness,
            front=nrw.Layer.measured(correct(self.front), PVC.thickness),
            back=nrw.Layer.measured(correct(self.back), POLYCARBONATE.thickness),
            fit=("gaps", "offset"),
            gate=gate,
            waist=self.lab.waist,
            empty=self._empty,
        )
        np.testing.assert_allclose(found.eps_real.median, PAD.eps.real, rtol=0.01)
        return found

"""The standard real bench, calibrated by TRL from raw sweeps, for tests and studies."""

import numpy as np

import nrw
from nrw.calibration.trl import line_lengths_for
from simulated_instrument import Bench, Plate, RealBench, Stack

PLATE = 6.35e-3
MOST_OFFSET = 40e-6
K_BAND = np.linspace(18e9, 26.5e9, 201)
E_BAND = np.linspace(60e9, 90e9, 201)
J_BAND = np.linspace(220e9, 330e9, 201)
NO_DRIFT = {"cable_phase": 0.0, "cable_level": 0.0, "distance": 0.0}
NO_SCATTER = {"capture_phase": 0.0, "capture_level": 0.0}


class Lab:
    """`effects` are fields of `RealBench`, or the `noise`, `echo` and `broad_wall` of `Bench`.

    `solve` may be `nrw.thru_plate` or `nrw.grl` in place of TRL. With `cable_ends`, raw sweeps have had the
    analyser's calibration at the cable ends.
    """

    def __init__(self, frequency, seed, solve=None, **effects):
        self._cable_ends = effects.get("cable_ends", False)
        self.frequency, self.random = frequency, np.random.default_rng([seed, 1])
        options = {name: effects.pop(name) for name in ("noise", "echo", "broad_wall") if name in effects}
        ends = frequency[[0, -1]]
        self.bench = Bench(seed=seed, real=RealBench(float(ends.mean()), **effects), **options)
        self.waist = tuple(self.bench.waist_at(ends).tolist())
        self.fixture = nrw.waveguide(options["broad_wall"]) if options.get("broad_wall") else nrw.FREE_SPACE
        self.thru, self.reflect = self.raw(None), self.raw(Plate(PLATE))
        self.calibration = solve(self.thru, self.reflect, plate_thickness=PLATE) if solve else self._trl()
        self.bench.age()

    def _trl(self):
        lengths = line_lengths_for(*self.frequency[[0, -1]])
        return nrw.trl(
            self.thru,
            self.reflect,
            [self.raw(None, each) for each in lengths],
            lengths,
            plate_thickness=PLATE,
            switch_terms=None if self._cable_ends else self.bench.measure(self.frequency).switch_terms,
            fixture=self.fixture,
        )

    def raw(self, content, travel=0.0):
        self.bench.place(content, travel)
        reading = self.bench.measure(self.frequency)
        return nrw.TwoPort(self.frequency, reading.corrected if self._cable_ends else reading.raw)

    def empty(self):
        return self.calibration.correct(self.raw(None))

    def capture(self, *slabs, gaps=(), offset=None, **stack_options):
        if offset is None:
            offset = self.random.uniform(-MOST_OFFSET, MOST_OFFSET)
        return self.calibration.correct(self.raw(Stack(slabs, gaps, offset, **stack_options)))

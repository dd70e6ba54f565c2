"""Sessions on the standard real bench with no analyser and no thread, to try kept benches on."""

import numpy as np

from app.files.writing import switch_terms_as_two_port
from app.practice.placements import placements_for, scene_of
from app.session.datafile import DataFile
from app.session.records import Capture, Conditions, Sample, Session, present_time
from app.workflow.evaluation import Evaluator
from app.workflow.guide import Guide
from nrw import TwoPort
from simulated_instrument import Bench, RealBench


def real_bench(plan, seed, **effects):
    """The same seed gives the same antennas, beam and cables."""
    return Bench(seed=seed, real=RealBench((plan.sweep.start + plan.sweep.stop) / 2, **effects))


class Day:
    """`antenna` is how far the port 2 antenna stands behind the place where it should."""

    def __init__(self, bench, session, antenna=0.0):
        self.bench, self.guide, self.antenna = bench, Guide(session), antenna
        self._evaluator = Evaluator()

    @classmethod
    def calibrated(cls, bench, plan):
        day = cls(bench, Session(created=present_time(), samples=(Sample(plan),)))
        while day.guide.current.kind in ("thru", "reflect", "line", "beam"):
            day.capture()
        return day

    @property
    def session(self):
        return self.guide.session

    def evaluation(self):
        return self._evaluator.evaluate(self.session, self.session.current)

    def scene(self):
        """What the step in hand asks for."""
        return scene_of(placements_for(self.guide.current, self.guide.plan, 0.0)[0], self.guide.plan)

    def capture(self, key=None, content=None):
        """This step or the current one, with `content` in place of what it asks for."""
        if key:
            self.guide = self.guide.gone_to(key)
        step, plan, scene = self.guide.current, self.guide.plan, self.scene()
        sweep, number = plan.sweep, len(self.session.captures) + 1
        frequency, stem = np.linspace(sweep.start, sweep.stop, sweep.points), f"captures/{number:03d}"
        self.bench.place(content or scene.content, scene.travel + self.antenna)
        reading = self.bench.measure(frequency)
        terms = DataFile.of(switch_terms_as_two_port(frequency, reading.switch_terms), f"{stem}-terms.s2p")
        capture = Capture(
            number=number,
            step=step.key,
            taken=present_time(),
            data=DataFile.of(
                TwoPort(frequency, reading.corrected if plan.is_corrected else reading.raw), f"{stem}.s2p"
            ),
            switch_terms=terms if step.kind == "thru" else None,
            calibration=plan.calibration.kind,
            asked=sweep,
            conditions=Conditions(analyser="Simulated", wiring=plan.wiring, **vars(sweep)),
            travel=step.travel,
            setback=step.setback,
            metal=step.metal,
            line_lengths=self.guide.line_lengths if step.kind == "line" else (),
            source="simulator",
        )
        self.guide = self.guide.with_capture(capture, plan.sample.id)

    def check(self, content=None):
        self.capture("check", content)
        return self.evaluation().checks[-1].check

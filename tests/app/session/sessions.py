"""Sessions that need no analyser: the saved one of each format, and others made in memory."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from app.practice.bench import paper_plan
from app.session.datafile import DataFile
from app.session.records import Capture, Conditions, Sample, Session
from app.workflow.guide import Guide
from nrw import TwoPort
from tests.app.workflow.rig import ideal

FORMAT_1 = Path(__file__).parent / "format-1"
FORMAT_2 = Path(__file__).parent / "format-2"
WHEN = datetime(2026, 1, 5, 9, 30, tzinfo=UTC)


def new_guide(plan=None):
    return Guide(Session(created=WHEN, samples=(Sample(plan or ideal(paper_plan())),)))


def random_sweep(seed, start=60e9, stop=90e9):
    values = np.random.default_rng(seed).normal(size=(5, 2, 2, 2))
    return TwoPort(np.linspace(start, stop, 5), values[..., 0] + 1j * values[..., 1])


def captured(guide, times=1, **conditions):
    for _ in range(times):
        step, plan, number = guide.current, guide.plan, len(guide.session.captures) + 1
        found = {"analyser": "Maker Model 1", "start": plan.sweep.start, "stop": plan.sweep.stop}
        found |= {
            "points": plan.sweep.points,
            "if_bandwidth": 1e3,
            "averages": 1,
            "power": plan.sweep.power,
        } | conditions
        sweep = random_sweep(number, found["start"], found["stop"])
        capture = Capture(
            number=number,
            step=step.key,
            taken=WHEN,
            data=DataFile.of(sweep, f"captures/{number:03d}-{step.kind}.s2p"),
            calibration=plan.calibration.kind,
            asked=plan.sweep,
            conditions=Conditions(**found),
            travel=step.travel,
            line_lengths=guide.line_lengths if step.kind == "line" else (),
        )
        guide = guide.with_capture(capture, plan.sample.id)
    return guide


def finished(guide):
    while guide.current.takes_capture:
        guide = captured(guide)
    return guide

"""Seeded faults at every step of a three-layer measurement, on each link and family of analyser.

    python -m tests.studies.faults [LINK_FAULTS] [socket|hislip|vxi11 ...]

A capture counts as wrong if it is not, to within its noise, what a second bench with no socket gives for the
thing that the step asked for. Anything that takes over a minute counts as a hang, and ends the study.
"""

import itertools
import logging
import random
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from app.practice.bench import paper_plan, paper_scenes
from app.session.folder import read_session
from app.workflow.workflow import Workflow
from simulated_instrument import Bench, Simulator
from simulated_instrument.faults import FAULT_KINDS
from simulated_instrument.links import LINKS
from tests.drivers.rig import LINKS_OF

STEPS = ("connect", "setup", "thru", "reflect", "line", "check", "front", "back", "stack", "result")
MODELS = ("pna", "zna", "vectorstar", "ena", "cmt", "fieldfox")
_HANG, _TIMEOUT, _NOISE = 60.0, 0.3, 3e-4


@dataclass
class Tally:
    kinds: Counter = field(default_factory=Counter)
    captures: int = 0
    lost: int = 0
    wrong: int = 0
    unrestored: int = 0
    worst_error: float = 0.0
    slowest: float = 0.0

    @property
    def faults(self):
        return self.kinds.total()

    @property
    def link_faults(self):
        return self.faults - self.kinds["front panel"]


def run(folder, seed, tally=None, link="socket"):
    """One measurement, with one fault in each step."""
    tally, chance, scenes = tally or Tally(), random.Random(seed), paper_scenes()
    plan = replace(paper_plan(), sweep=replace(paper_plan().sweep, points=101))
    plan = replace(plan, analysis=replace(plan.analysis, waist="none"))
    models = [model for model in MODELS if link in LINKS_OF[model]]
    bench = Bench(seed=seed, noise=_NOISE)
    with Simulator(bench, models[seed % len(models)], sweep_time=0.01, link=link) as simulator:
        found, confirmed, by_hand = simulator.state(), [], False
        with Workflow.create(folder, plan, timeout=_TIMEOUT) as workflow:
            for step in STEPS:
                started = time.monotonic()
                kind = _take_step(step, workflow, simulator, scenes, chance)
                tally.kinds[kind] += 1
                tally.slowest = max(tally.slowest, time.monotonic() - started)
                confirmed += workflow.session.captures[len(confirmed) :]
                by_hand |= kind == "front panel"
            result = workflow.wait_for(lambda now: now.result and not now.busy, _HANG).result
        tally.unrestored += not by_hand and simulator.state() != found
    saved = [each for each in read_session(folder)[0].captures if each.intact]
    tally.captures += len(confirmed)
    tally.lost += len(scenes) - len([each for each in confirmed if each in saved])
    tally.wrong += sum(
        not _is_right(each, scene, seed) for each, scene in zip(saved, scenes.values(), strict=True)
    )
    tally.worst_error = max(tally.worst_error, float(np.median(np.abs(result.eps.real / 3 - 1))))
    return tally


def _take_step(step, workflow, simulator, scenes, chance):
    count = len(workflow.session.captures) + (step in scenes)
    if step in scenes:
        simulator.bench.place(scenes[step].content, scenes[step].travel)
    if step in ("connect", "setup"):
        workflow.disconnect()
        workflow.wait_for(lambda now: now.link.state == "offline", _HANG)
        kind = chance.choice(FAULT_KINDS)
        simulator.inject(kind, after=0 if step == "connect" else chance.randrange(1, 25), delay=2 * _TIMEOUT)
        workflow.connect(simulator.resource)
    else:
        kind = _strike(workflow, simulator, chance)
    _carry_on(workflow, simulator, count)
    return kind


def _strike(workflow, simulator, chance):
    kind = chance.choice([*FAULT_KINDS, *FAULT_KINDS, "outage", "front panel"])
    if kind in FAULT_KINDS:
        simulator.inject(kind, after=chance.randrange(12), delay=2 * _TIMEOUT)
        workflow.capture()
    elif kind == "outage":
        workflow.capture()
        simulator.set_link(chance.choice(["closed", "silent"]))
        workflow.wait_for(lambda now: now.link.state == "lost", _HANG)
        time.sleep(chance.uniform(0, 0.5))
        simulator.set_link("up")
    else:
        changes = [{"points": 51}, {"stop": 80e9}, {"if_bandwidth": 1e5}]
        changes += [{"power": -20}] if workflow.session.captures else []  # Until then, any power will do.
        workflow.capture()
        simulator.front_panel(**chance.choice(changes))
        workflow.wait_for(lambda now: any("restore_sweep" in each.remedies for each in now.problems), _HANG)
    return kind


def _carry_on(workflow, simulator, count):
    """Act as a user would, until the fault is over and the step is captured."""
    deadline, calm = time.monotonic() + _HANG, None
    while time.monotonic() < deadline:
        snapshot, struck = workflow.snapshot, not simulator.pending_faults
        if snapshot.link.state == "failed":
            workflow.reconnect()
        elif any("restore_sweep" in each.remedies for each in snapshot.problems):
            workflow.restore_sweep()
        elif snapshot.can_capture and len(workflow.session.captures) < count:
            workflow.capture()
        elif struck and snapshot.live and not snapshot.capturing and len(workflow.session.captures) == count:
            calm = calm or snapshot.live.number
            if snapshot.live.number > calm + 2:
                return
        time.sleep(0.005)
    raise TimeoutError(f"It hangs at {snapshot.current.title}: {snapshot.link}, {snapshot.problems}")


def _is_right(capture, scene, seed):
    bench, frequency = Bench(seed=seed, noise=0.0), np.linspace(60e9, 90e9, 101)
    bench.place(scene.content, scene.travel)
    truth = bench.measure(frequency)
    if capture.sweep.frequency.size != 101 or not np.allclose(capture.sweep.frequency, frequency):
        return False
    terms_off = (
        0
        if capture.switch_pair is None
        else np.abs(np.subtract(capture.switch_pair, truth.switch_terms)).max()
    )
    same_power = capture.conditions.power == -5
    return same_power and max(np.abs(capture.sweep.s - truth.raw).max(), terms_off) < 6 * _NOISE


def study(link, link_faults):
    total = Tally()
    for seed in itertools.count():
        if total.link_faults >= link_faults:
            break
        with tempfile.TemporaryDirectory() as scratch:
            run(Path(scratch), seed, total, link)
    print(f"{link}: {total.link_faults} link faults; in all {dict(total.kinds)}")
    print(f"{total.captures} captures: {total.lost} lost, {total.wrong} wrong; no hang")
    print(f"analysers not restored: {total.unrestored}; slowest step {total.slowest:.1f} s")
    print(f"worst median error of ε′: {total.worst_error:.2%}")


if __name__ == "__main__":
    logging.disable(logging.ERROR)
    for name in sys.argv[2:] or LINKS:
        study(name, int(sys.argv[1]) if sys.argv[1:] else 300)

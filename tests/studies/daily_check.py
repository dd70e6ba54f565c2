"""How often the daily check accepts a bench, and how accurate a result is after it.

Run: python -m tests.studies.daily_check [TRIALS [MEASURED [FIRST_SEED]]]

Day one calibrates by TRL, measures the beam and the two sheets, and saves the bench and the recipe. Day two
checks it and, in the first MEASURED trials, measures a layer between those sheets, finding ε and μ.
No limit of the check was tuned on this study.
"""

import sys
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from app.practice.bench import paper_plan
from app.workflow.keeping import bench_of, recipe_of, session_on
from nrw import Tolerances
from simulated_instrument import Slab, Stack
from tests.two_days import Day, real_bench

BANDS = {"K": (18e9, 26.5e9), "E": (60e9, 90e9)}
MOST_OFFSET = 40e-6


@dataclass(frozen=True)
class Night:
    """Each has the standard drift too. `cable` and `antenna` are in wavelengths, `holder` in metres."""

    age: float = 1.0
    cable: float = 0.0
    decibels: float = 0.0
    antenna: float = 0.0
    holder: float = 0.0
    film: bool = False
    other_antennas: bool = False
    effects: dict = field(default_factory=dict)
    checked: bool = True
    measured: bool = False


NIGHTS = {
    "standard drift": Night(measured=True),
    "the same, unchecked": Night(checked=False, measured=True),
    "twice the drift": Night(age=2.0),
    "three times the drift": Night(age=3.0, measured=True),
    "cable bent by 5°": Night(cable=5 / 360, measured=True),
    "cable bent by 20°": Night(cable=20 / 360),
    "connector loses 0.1 dB": Night(decibels=-0.1),
    "connector loses 0.3 dB": Night(decibels=-0.3),
    "antenna moved by λ/20": Night(antenna=0.05),
    "antenna moved by λ": Night(antenna=1.0),
    "other antennas": Night(other_antennas=True),
    "antennas reflect 10 % more": Night(effects={"reflection": 0.055}, measured=True),
    "antennas reflect 40 % more": Night(effects={"reflection": 0.07}),
    "50 µm film left in": Night(film=True),
    "holder moved by 0.5 mm": Night(holder=0.5e-3, measured=True),
    "waist 10 % wider": Night(effects={"waist_wavelengths": 2.75}, measured=True),
}


def first_day(band, seed):
    random, plan = np.random.default_rng([seed, 1]), paper_plan()
    eps = random.uniform(2.4, 4) * (1 - 1j * random.uniform(0.005, 0.03))
    plan = replace(
        plan,
        sample=replace(plan.sample, thickness=random.uniform(0.7e-3, 1.1e-3), eps=eps),
        sweep=replace(plan.sweep, start=band[0], stop=band[1], points=201),
        analysis=replace(plan.analysis, tolerances=Tolerances(thickness=0.0)),  # The thicknesses are exact.
    )
    day = Day.calibrated(real_bench(plan, seed), plan)
    day.capture()
    while day.guide.current.kind != "stack":
        day.capture(content=replace(day.scene().content, offset=random.uniform(-MOST_OFFSET, MOST_OFFSET)))
    gaps, offset = tuple(random.uniform(0, 100e-6, 2)), random.uniform(-MOST_OFFSET, MOST_OFFSET)
    return day, replace(day.scene().content, gaps=gaps, offset=offset)


def second_day(plan, seed, night, bench, recipe):
    wavelength = 299_792_458 / ((plan.sweep.start + plan.sweep.stop) / 2)
    rig = real_bench(plan, seed + 10**6 * night.other_antennas, **night.effects)
    for _ in range(10):  # Past the tilts and the noise that day one has had.
        rig.place(None)
    rig.measure(np.linspace(plan.sweep.start, plan.sweep.stop, 7))
    rig.age(night.age)
    rig.drift_by(night.cable * wavelength, night.decibels)
    return Day(rig, session_on(bench, recipe.plan), night.antenna * wavelength)


def outcome(day, stack):
    """The relative error of the median ε′, whether its k = 2 interval holds, and whether it was warned of."""
    day.capture("stack", stack)
    evaluation = day.evaluation()
    found, truth = evaluation.result.eps_real, day.guide.plan.sample.eps.real
    warned = bool(evaluation.findings or evaluation.result.findings)
    return found.median / truth - 1, abs(found.median - truth) <= 2 * found.u_median, warned


def main(trials=100, measured=20, first_seed=1000):
    for name, band in BANDS.items():
        accepted, outcomes = defaultdict(list), defaultdict(list)
        for seed in range(first_seed, first_seed + trials):
            first, stack = first_day(band, seed)
            evaluation, measures = first.evaluation(), seed < first_seed + measured
            kept = bench_of(first.session, evaluation, "b"), recipe_of(first.session, evaluation, "r")
            if measures:
                outcomes["day one"].append(outcome(first, stack))
            for label, night in NIGHTS.items():
                day = second_day(first.guide.plan, seed, night, *kept)
                if night.checked:
                    accepted[label].append(
                        day.check(Stack([Slab(50e-6, 3.0)]) if night.film else None).passed
                    )
                if measures and night.measured and (not night.checked or accepted[label][-1]):
                    outcomes[label].append(outcome(day, replace(stack, offset=stack.offset + night.holder)))
        print(f"{name} band: accepted | measured, rms and worst error of ε′, within k = 2, warned")
        for label in ("day one", *NIGHTS):
            line = f"{sum(accepted[label]):4d}/{trials}" if accepted[label] else ""
            if outcomes[label]:
                errors, held, warned = np.array(outcomes[label]).T
                line = f"{line:8} | {errors.size:3d} {np.sqrt(np.mean(errors**2)):7.3%}"
                line += f" {np.abs(errors).max():7.3%} {held.sum():3.0f} {warned.sum():3.0f}"
            print(f"  {label:28}{line}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

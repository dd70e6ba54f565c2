"""The whole experiment of Koyama et al., from raw sweeps of the simulated bench."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import nrw
from app.practice.bench import paper_plan
from app.practice.placements import GAPS
from nrw.calibration.trl import line_lengths_for
from nrw.values.arrays import ComplexArray
from simulated_instrument import Bench, Plate, Slab, Stack

BANDS = {"K": (18e9, 26.5e9), "E": (60e9, 90e9)}
NOISE, ECHO, FARTHEST = 1e-3, 2e-3, 40e-6
# The paper's names: A is PVC, B polycarbonate, and C the mouse pad under test.
_STACKS = ("C", "AC", "CA", "BC", "CB", "ACB", "BCA")


@dataclass(frozen=True)
class Case:
    band: str
    stack: str
    truth: complex
    result: nrw.Result

    @property
    def plain(self) -> ComplexArray:
        return (self.result.plain or self.result).eps


def median_error(eps: ComplexArray, truth: complex) -> float:
    return float(np.median(np.abs(eps.real / truth.real - 1)))


def run_experiment() -> Iterator[Case]:
    for band, (start, stop) in BANDS.items():
        yield from _in_band(band, start, stop)


def _in_band(band: str, start: float, stop: float) -> Iterator[Case]:
    plan, frequency = paper_plan(), np.linspace(start, stop, 401)
    layers = (*plan.front, *plan.back, plan.sample)
    sheets = {name: Slab(each.thickness, each.eps) for name, each in zip("ABC", layers, strict=True)}
    bench, random = Bench(noise=NOISE, echo=ECHO), np.random.default_rng(0)

    def raw(content: Plate | Stack | None, travel: float = 0.0) -> nrw.TwoPort:
        bench.place(content, travel)
        return nrw.TwoPort(frequency, bench.measure(frequency).raw)

    def captured(names: str) -> nrw.TwoPort:
        stack = Stack(
            [sheets[name] for name in names], GAPS[: len(names) - 1], random.uniform(-FARTHEST, FARTHEST)
        )
        return calibration.correct(raw(stack))

    (travel,), plate = line_lengths_for(start, stop), plan.calibration.plate_thickness
    terms = bench.measure(frequency).switch_terms
    calibration = nrw.trl(
        raw(None), raw(Plate(plate)), raw(None, travel), travel, plate_thickness=plate, switch_terms=terms
    )
    for names in _STACKS:
        front, back = (
            [nrw.Layer.measured(captured(name), sheets[name].thickness) for name in side]
            for side in names.split("C")
        )
        result = nrw.extract(
            captured(names),
            plan.sample.thickness,
            front=front,
            back=back,
            fit=("gaps", "offset"),
            waist="none",
        )
        yield Case(band, names, plan.sample.eps, result)

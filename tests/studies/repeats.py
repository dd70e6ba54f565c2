"""Coverage of the mean of repeats, and the test for anisotropy, on the standard real bench.

Run: python -m tests.studies.repeats [TRIALS [FIRST_SEED [CELL [CASE ...]]]]

The cell "alone" is one sheet in E band with μ = 1, and "buried" is the middle of three in K band with μ free.
The method was tried on seeds below 1,000. Each trial's five repeats also serve as one, two and three.
"""

import sys
from dataclasses import replace

import numpy as np

import nrw
from nrw.repeats.combining import combined
from nrw.values.repeats import Repeat
from simulated_instrument import Slab
from tests.real_bench import E_BAND, K_BAND, Lab
from tests.scenes import POLYCARBONATE, PVC

EXACT = nrw.Tolerances(thickness=0.0, waist=0.0)
CELLS = {
    "alone": (E_BAND, "nonmagnetic", False),
    "buried": (K_BAND, "nrw", True),
}
GRAINS = (0.0025, 0.005, 0.01, 0.02)
UNEVEN = 0.01


class Series:
    """One calibration, one empty holder, and one capture of each front and back layer."""

    def __init__(self, seed, frequency, method, buried, *, exact=True):
        lab = self._lab = Lab(frequency, seed)
        self.random = lab.random
        eps = self.random.uniform(2.4, 4) * (1 - 1j * self.random.uniform(0.005, 0.03))
        self.layer, self._buried = Slab(self.random.uniform(0.7e-3, 1.1e-3), eps), buried
        self._options = {
            "method": method,
            "fit": ("gaps", "offset"),
            "empty": lab.empty(),
            "waist": lab.waist,
        }
        self._options["tolerances"] = EXACT if exact else replace(EXACT, thickness=10e-6)
        self._sheets = [
            replace(each, thickness=each.thickness + (not exact) * self.random.normal(0, 10e-6))
            for each in (PVC, POLYCARBONATE)
        ]
        for side, sheet, stated in zip(("front", "back"), self._sheets, (PVC, POLYCARBONATE), strict=True):
            if buried:
                self._options[side] = nrw.Layer.measured(lab.capture(sheet), stated.thickness)

    def repeat(self, number, *, eps=1.0, stated=None, error=0.0, rotated=False):
        """`eps` scales the layer's, and `error` is how much thicker than `stated` it truly is."""
        stated = stated or self.layer.thickness
        layer = Slab(stated + error, self.layer.eps * eps)
        sheets = [self._sheets[0], layer, self._sheets[1]] if self._buried else [layer]
        capture = self._lab.capture(*sheets, gaps=self.random.uniform(0, 100e-6, len(sheets) - 1))
        return Repeat(number, stated, nrw.extract(capture, stated, **self._options), rotated=rotated)


def placements(series):
    return [series.repeat(number) for number in range(1, 6)]


def uneven(series):
    """The material itself differs from spot to spot, which no budget knows of."""
    return [series.repeat(number, eps=series.random.normal(1, UNEVEN)) for number in range(1, 6)]


def specimens(series):
    """Half the variance of each thickness is the micrometer's, and half its own."""
    random, half = series.random, 10e-6 / np.sqrt(2)
    shared = random.normal(0, half)
    return [
        series.repeat(number, stated=random.uniform(0.7e-3, 1.1e-3), error=shared + random.normal(0, half))
        for number in range(1, 6)
    ]


def coverage(case, name, seeds):
    found = {count: [] for count in (1, 2, 3, 5)}
    for seed in seeds:
        series = Series(seed, *CELLS[name], exact=case is not specimens)
        repeats, truth = case(series), series.layer.eps
        for count, rows in found.items():
            mean = combined(repeats[:count]).mean
            eps, loss = mean.eps_real, mean.eps_imag
            points = np.abs(eps.values - truth.real) <= 2 * eps.uncertainty
            errors = (eps.median - truth.real, loss.median + truth.imag)
            held = (abs(errors[0]) <= 2 * eps.u_median, abs(errors[1]) <= 2 * loss.u_median)
            sizes = (errors[0] / truth.real, eps.u_median / truth.real)
            rows.append((*held, points[mean.good].mean(), bool(mean.findings), *sizes))
    for count, rows in found.items():
        real, loss, points, warned, error, doubt = np.array(rows).T
        print(
            f"{name:19} n = {count}  held: ε′ {real.mean():6.1%}, ε″ {loss.mean():6.1%}, points "
            f"{points.mean():6.1%}  rms error {np.sqrt(np.mean(error**2)):.3%}  median u "
            f"{np.median(doubt):.3%}  warned {warned.mean():5.1%}",
            flush=True,
        )


def directions(name, seeds):
    alarms, held, doubts, found = [], [], [], []
    for seed in seeds:
        series = Series(seed, *CELLS[name], exact=False)
        error = series.random.normal(0, 10e-6)
        first, turned = ([series.repeat(1, error=error, rotated=way) for _ in range(2)] for way in (0, 1))
        first[1] = replace(first[1], number=2)
        turned = [replace(each, number=number) for number, each in enumerate(turned, 3)]
        alike = [combined(first[:count] + turned[:count]).anisotropy for count in (1, 2)]
        differences = [each.difference["eps_real"] for each in alike]
        alarms.append([bool(each.differing) for each in alike])
        held.append([abs(each.median) <= 2 * each.u_median for each in differences])
        doubts.append([each.u_median / series.layer.eps.real for each in differences])
        grains = [series.repeat(2, eps=1 + grain, error=error, rotated=True) for grain in GRAINS]
        found.append([bool(combined([first[0], each]).anisotropy.differing) for each in grains])
    for count, *columns in zip((1, 2), *(np.transpose(each) for each in (alarms, held, doubts)), strict=True):
        print(
            f"{name:19} {count} each way  false alarms {columns[0].sum()} of {len(seeds)}  difference held "
            f"{columns[1].mean():6.1%}  median u {np.median(columns[2]):.3%}"
        )
    shares = (f"{grain:.2%}: {share:.0%}" for grain, share in zip(GRAINS, np.mean(found, 0), strict=True))
    print(f"{name:19} found with one each way  {'  '.join(shares)}", flush=True)


CASES = {"placements": placements, "uneven": uneven, "specimens": specimens, "directions": None}

if __name__ == "__main__":
    trials, start = (int(each) for each in [*sys.argv[1:3], *("60", "1000")[len(sys.argv[1:3]) :]])
    for chosen in sys.argv[4:] or CASES:
        print(f"\n{chosen}, {trials} trials")
        for cell in sys.argv[3:4] or CELLS:
            drawn = range(start, start + trials)
            coverage(CASES[chosen], cell, drawn) if CASES[chosen] else directions(cell, drawn)

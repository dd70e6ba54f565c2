"""Accuracy and coverage on the standard real bench, from raw sweeps.

Run: python -m tests.studies.real_bench [TRIALS [FIRST_SEED [CASE ...]]]

The engine was tuned on seeds below 1,000. The figures of the manual are from the default, 1,000 and up.
"""

import sys
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import nrw
from nrw.calibration.waist import beam_distance_for
from simulated_instrument import Slab
from tests.real_bench import E_BAND, K_BAND, Lab
from tests.scenes import POLYCARBONATE, PVC

PTFE = Slab(5e-3, 2.05 * (1 - 4e-4j))
CELLS = {
    "K, μ = 1": (K_BAND, "nonmagnetic", True),
    "K, ε and μ": (K_BAND, "nrw", True),
    "E, μ = 1": (E_BAND, "nonmagnetic", True),
    "E, ε and μ": (E_BAND, "nrw", True),
    "PTFE, K": (K_BAND, "nonmagnetic", False),
    "PTFE, E": (E_BAND, "nonmagnetic", False),
}
# The standard bench has no error in a thickness or in the waist that is given, and the trials say so.
# The case "default" does not say so. The case "micrometer" has such errors, of the default sizes.
EXACT = nrw.Tolerances(thickness=0.0, waist=0.0)
CASES = ("told", "measured", "not told", "no fit", "micrometer", "default")


class Outcome(NamedTuple):
    error: float
    """Of the median ε′, relative."""
    loss_error: float
    sigmas: float
    """That error in its standard uncertainties."""
    held: float
    """The share of the good points whose k = 2 interval holds ε′."""
    loss_held: float
    worst_point: float
    warned: bool
    plain_error: float
    """That of the paper's method, on the same captures. The empty holder helps it, if given."""


def measurement(seed, frequency, method, buried, case="told", **effects):
    """The result, and the layer as it truly is."""
    lab = Lab(frequency, seed, **effects)
    random, options = lab.random, {"method": method, "fit": ("gaps", "offset"), "tolerances": EXACT}
    stated = Slab(
        random.uniform(0.7e-3, 1.1e-3), random.uniform(2.4, 4) * (1 - 1j * random.uniform(0.005, 0.03))
    )
    stated = [PVC, stated, POLYCARBONATE] if buried else [PTFE]
    sheets, gaps = stated, random.uniform(0, 100e-6, len(stated) - 1)
    if case in ("micrometer", "default"):
        del options["tolerances"]
    if case == "micrometer":
        sheets = [replace(each, thickness=random.normal(each.thickness, 10e-6)) for each in stated]
    waist = tuple(
        np.multiply(lab.waist, random.normal(1, nrw.Tolerances().waist) if case == "micrometer" else 1)
    )
    empty, stack = lab.empty(), lab.capture(*sheets, gaps=gaps)
    for side, place in (("front", 0), ("back", 2)) if buried else ():
        options[side] = nrw.Layer.measured(lab.capture(sheets[place]), stated[place].thickness)
    if case == "no fit":
        gaps = np.abs(random.normal(0, EXACT.gap, gaps.size))
        return nrw.extract(
            lab.capture(*sheets, gaps=gaps), stated[buried].thickness, **options | {"fit": ()}
        ), sheets[buried]
    if case != "not told":
        options |= {"empty": empty, "waist": measured_beam(lab, empty) if case == "measured" else waist}
    return nrw.extract(stack, stated[buried].thickness, **options), sheets[buried]


def measured_beam(lab, empty):
    """As the workflow does it, with the antenna set to a tenth of a millimetre."""
    distance = beam_distance_for(*lab.frequency[[0, -1]])
    moved = lab.calibration.correct(lab.raw(None, lab.random.normal(distance, 0.1e-3)))
    return nrw.measure_beam(moved, distance, empty=empty)


def outcome(seed, *cell, **options):
    result, layer = measurement(seed, *cell, **options)
    eps, loss, good = result.eps_real, result.tan_delta, result.good
    truth, true_loss = layer.eps.real, -layer.eps.imag / layer.eps.real
    sigmas = (np.abs(eps.values - truth) / eps.uncertainty)[good]
    return Outcome(
        eps.median / truth - 1,
        loss.median - true_loss,
        (eps.median - truth) / eps.u_median,
        np.mean(sigmas <= 2) if good.any() else 1.0,
        np.mean((np.abs(loss.values - true_loss) <= 2 * loss.uncertainty)[good]) if good.any() else 1.0,
        sigmas.max(initial=0.0),
        bool(result.warnings),
        np.median((result.plain or result).eps.real) / truth - 1,
    )


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def report(name, seeds, **options):
    found = Outcome(*np.array([outcome(seed, *CELLS[name], **options) for seed in seeds]).T)
    silent = found.warned == 0
    print(
        f"{name:11} ε′ {rms(found.error):7.3%}  tan δ {rms(found.loss_error):.1e}  held: median "
        f"{np.mean(np.abs(found.sigmas) <= 2):6.1%}, points {found.held.mean():6.1%}, tan δ "
        f"{found.loss_held.mean():6.1%}  rms {rms(found.sigmas):.2f} u  worst unwarned: median "
        f"{np.abs(found.sigmas[silent]).max(initial=0):.1f} u, "
        f"point {found.worst_point[silent].max(initial=0):.1f} u"
        f"  warned {found.warned.mean():5.1%}  plain {rms(found.plain_error):.2%}",
        flush=True,
    )


if __name__ == "__main__":
    trials, first = (int(each) for each in [*sys.argv[1:3], *("60", "1000")[len(sys.argv[1:3]) :]])
    for case in sys.argv[3:] or CASES:
        print(f"\n{case}, {trials} trials")
        for name in CELLS:
            report(name, range(first, first + trials), case=case)

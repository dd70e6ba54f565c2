"""Samples and benches that are not as the model has them: each must be covered, or else warned of.

Run: python -m tests.studies.awkward [TRIALS [FIRST_SEED [CASE ...]]]

Each trial is on the standard real bench with the waist and the empty holder given, and takes K or E band and
either method in turn. A case changes one thing in it.
"""

import math
import sys
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

import nrw
from simulated_instrument import Slab, debye, lorentz
from simulated_instrument.physics import value_at
from tests.real_bench import E_BAND, J_BAND, K_BAND, Lab
from tests.scenes import FERRITE, PAD, POLYCARBONATE, PVC, forward_only


@dataclass
class Trial:
    random: np.random.Generator
    frequency: np.ndarray
    options: dict
    front: tuple = (PVC,)
    layer: Slab = PAD
    back: tuple = (POLYCARBONATE,)
    stack: dict = field(default_factory=dict)
    """The shape of the whole stack, and `sheets` that of each capture."""
    sheets: dict = field(default_factory=dict)
    bench: dict = field(default_factory=dict)
    waist_error: float = 1.0
    change: object = None

    @property
    def centre(self):
        return self.frequency.mean()

    def width(self, least, most):
        """From so many waists at the centre of the band."""
        return self.random.uniform(least, most) * 2.5 * 299_792_458.0 / self.centre


def _causal(sheet):
    """A constant loss tangent, with the fall of ε′ that goes with it."""
    power = 2 / math.pi * math.atan(-sheet.eps.imag / sheet.eps.real)
    return replace(sheet, eps=lambda hertz: abs(sheet.eps) * (1j * hertz / 50e9) ** -power)


CASES = {
    "wedges to 0.1°": lambda t: {"stack": {"wedge": math.radians(t.random.uniform(0.02, 0.1))}},
    "wedges to 1°": lambda t: {"stack": {"wedge": math.radians(t.random.uniform(0.1, 1))}},
    "unequal sheets, wedges": lambda t: {
        "front": (PVC, Slab(0.5e-3, 6.5 - 0.1j)),
        "stack": {"wedge": math.radians(t.random.uniform(0.02, 0.5))},
    },
    "stack 1.5–4 waists wide": lambda t: {"stack": {"width": t.width(1.5, 4)}},
    "all 1.5–4 waists wide": lambda t: {"sheets": {"width": t.width(1.5, 4)}},
    "tilts of 1°": lambda t: {"bench": {"tilt": math.radians(1)}},
    "waist 10 % wrong": lambda t: {"waist_error": t.random.choice([0.9, 1.1])},
    "waist of 1.2 waves": lambda t: {"bench": {"waist_wavelengths": 1.2}},
    "causal losses": lambda t: {
        "front": (_causal(PVC),),
        "layer": _causal(PAD),
        "back": (_causal(POLYCARBONATE),),
    },
    "Debye layer": lambda t: {"layer": Slab(1e-3, debye(6, 3, t.centre / 2))},
    "resonant layer": lambda t: {"layer": Slab(1e-3, lorentz(3 - 0.02j, 0.03, t.centre, t.centre / 25))},
    "magnetic layer": lambda t: {"layer": FERRITE, "options": t.options | {"method": "nrw"}},
    "magnetic front": lambda t: {"front": (FERRITE,)},
    "room echo of 0.002": lambda t: {"bench": {"echo": 2e-3}},
    "220–330 GHz": lambda t: {"frequency": J_BAND},
    "transmission method": lambda t: {"options": t.options | {"method": "transmission"}},
    "forward only": lambda t: {"change": forward_only, "options": t.options | {"method": "nonmagnetic"}},
    "calibrated elsewhere": lambda t: {"change": lambda sweep: nrw.TwoPort(sweep.frequency, sweep.s)},
}


def measurement(case, seed):
    options = {"method": ("nonmagnetic", "nrw")[seed // 2 % 2], "fit": ("gaps", "offset")}
    trial = Trial(np.random.default_rng(seed), (K_BAND, E_BAND)[seed % 2], options)
    trial = replace(trial, **CASES[case](trial))
    lab, change = Lab(trial.frequency, seed, **trial.bench), trial.change or (lambda sweep: sweep)

    def side(sheets):
        return nrw.Layer.measured(
            change(lab.capture(*sheets, **trial.sheets)), sum(e.thickness for e in sheets)
        )

    gaps = [0.0] * (len(trial.front) - 1) + list(trial.random.uniform(0, 100e-6, 2))
    stack = lab.capture(*trial.front, trial.layer, *trial.back, gaps=gaps, **trial.stack, **trial.sheets)
    told = {"waist": tuple(trial.waist_error * each for each in lab.waist), "empty": change(lab.empty())}
    sides = {
        "front": side(trial.front),
        "back": side(trial.back),
        "tolerances": nrw.Tolerances(thickness=0.0),
    }
    return nrw.extract(change(stack), trial.layer.thickness, **trial.options, **told, **sides), trial.layer


def outcome(case, seed):
    """The usual relative error of ε′, the same in its uncertainty, and the first cause that is named."""
    result, layer = measurement(case, seed)
    truth, good = value_at(result.frequency, layer.eps).real, result.good | ~result.good.any()
    error = np.abs(result.eps.real - truth)
    sigmas = np.median((error / result.eps_real.uncertainty)[good])
    return np.median((error / truth)[good]), sigmas, result.findings[0].codes[0] if result.findings else ""


if __name__ == "__main__":
    trials, first = (*map(int, sys.argv[1:3]), *(12, 1000)[len(sys.argv[1:3]) :])
    for case in (each for each in CASES if not sys.argv[3:] or any(part in each for part in sys.argv[3:])):
        found = [outcome(case, seed) for seed in range(first, first + trials)]
        errors, sigmas = np.reshape([each[:2] for each in found if not each[2]], (-1, 2)).T
        print(
            f"{case:26} unwarned {errors.size}: worst error {errors.max(initial=0):.2%}, beyond 2 u "
            f"{(sigmas > 2).sum()}, beyond 4 u {(sigmas > 4).sum()} (worst {sigmas.max(initial=0):.1f}); "
            f"warned {dict(Counter(each[2] for each in found if each[2]))}",
            flush=True,
        )

"""How well a model's parameters are found, and how often their k = 2 intervals hold the truth.

Run: python -m tests.studies.dispersion [TRIALS]
"""

import sys
from collections import defaultdict

import numpy as np

import nrw
from simulated_instrument.physics import Slab, debye, lorentz
from tests import real_bench
from tests.scenes import E_BAND, Scene
from tests.studies.coverage import STATED, as_really_made
from tests.studies.stated_scene import StatedScene

FIRST_SEED = 1000
VACUUM = 8.8541878188e-12


def material(kind, random):
    """ε against frequency, the truth of each parameter, and a thickness that lets enough through."""
    limit, delta, tau = random.uniform(2.2, 3.5), random.uniform(1, 4), random.uniform(1.5e-12, 3e-12)
    truth, thickness = {"limit": limit, "delta": delta, "tau": tau}, random.uniform(0.8e-3, 2e-3)
    if kind == "debye":
        return debye(limit + delta, limit, 1 / (2 * np.pi * tau)), truth, thickness
    if kind == "cole-cole":
        alpha = random.uniform(0.15, 0.3)
        return (
            lambda f: limit + delta / (1 + (2j * np.pi * f * tau) ** (1 - alpha)),
            truth | {"alpha": alpha},
            thickness,
        )
    if kind == "lorentz":
        line = {
            "delta": delta / 40,
            "frequency": random.uniform(68e9, 82e9),
            "width": random.uniform(4e9, 10e9),
        }
        return lorentz(limit, *line.values()), {"limit": limit, **line}, thickness
    sigma, limit = 2 * delta, limit + 9
    truth = {"limit": limit, "conductivity": sigma, "tau": tau}
    return (
        lambda f: limit + sigma / (2j * np.pi * f * VACUUM * (1 + 2j * np.pi * f * tau)),
        truth,
        thickness / 2,
    )


def trial(bench, kind, method, seed):
    """The result, and the truth. On the plain bench the sheet has just its stated thickness and place."""
    random, options = np.random.default_rng([seed, 2]), {"method": method, "dispersion": kind}
    eps, truth, thickness = material(kind, random)
    sheet = Slab(thickness + (bench != "plain") * random.normal(0, STATED.thickness), eps)
    if bench == "plain":
        return nrw.extract(Scene(E_BAND, seed).capture(sheet), thickness, **options), truth
    if bench in ("as stated", "one echo"):
        capture = as_really_made((Scene if bench == "one echo" else StatedScene)(E_BAND, seed), sheet)
        return nrw.extract(capture, thickness, waist="none", **options), truth
    lab = real_bench.Lab(real_bench.E_BAND, seed)
    told = {"waist": lab.waist, "empty": lab.empty(), "fit": "offset"} if bench == "real" else {}
    return nrw.extract(lab.capture(sheet), thickness, **told, **options), truth


def study(bench, kind, method, trials):
    held, errors, other, warned = defaultdict(list), [], 0, 0
    for seed in range(FIRST_SEED, FIRST_SEED + trials):
        result, truth = trial(bench, kind, method, seed)
        warned += bool(result.findings)
        model = result.dispersion.eps
        if len(model.terms) != 1:
            other += 1
            continue
        found = {"limit": model.limit, **model.terms[0].parameters}
        for name, true in truth.items():
            held[name].append(abs(found[name].value - true) <= 2 * found[name].uncertainty)
        chief = "frequency" if kind == "lorentz" else "tau"
        errors.append(abs(found[chief].value / truth[chief] - 1))
    shares = "  ".join(f"{name} {np.mean(each):.1%}" for name, each in held.items())
    print(
        f"{bench:14} {kind:9} {method:11} {chief} off by {np.median(errors):.2%}, worst {max(errors):.2%}. "
        f"Held: {shares}. Other terms {other}, warned {warned} of {trials}",
        flush=True,
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 200
    for method in ("nrw", "nonmagnetic"):
        for bench, share in (
            ("plain", 0.2),
            ("as stated", 1),
            ("one echo", 0.5),
            ("real", 0.5),
            ("real, not told", 0.5),
        ):
            study(bench, "debye", method, int(count * share))
    for kind in ("cole-cole", "lorentz", "drude"):
        study("as stated", kind, "nonmagnetic", count)

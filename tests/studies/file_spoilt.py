"""How often spoilt points go unflagged, and how often sound ones are flagged.

python -m tests.studies.file_spoilt [TRIALS] [FIRST SEED]
"""

import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np

import nrw
from nrw.captures.verdicts import find_spoilt
from simulated_instrument.physics import Slab, lorentz
from tests.nrw.calibration.test_fixed_horns import horns
from tests.real_bench import Lab
from tests.scenes import PVC, Scene, forward_only, reflection_only

FAULTS = ("sign", "real parts", "phase", "level", "zeros")
BANDS = ((18e9, 26.5e9), (60e9, 90e9), (220e9, 330e9))


@dataclass
class Case:
    capture: nrw.TwoPort
    sheet: Slab
    options: dict


def sheet_for(frequency, random, *, resonant=False):
    """From a twentieth of a wave to five waves thick. A line may be far narrower than the step."""
    eps = random.uniform(1.5, 10) * (1 - 1j * 10 ** random.uniform(-3, -1))
    thickness = 3e8 / frequency.mean() / eps.real**0.5 * 10 ** random.uniform(-1.3, 0.7)
    if not resonant:
        return Slab(thickness, eps)
    centre, width = (
        random.uniform(*frequency[[0, -1]]),
        np.ptp(frequency) / frequency.size * 10 ** random.uniform(-0.5, 1.3),
    )
    line = lorentz(eps, 10 ** random.uniform(-2, 1) * width / centre, centre, width)
    return Slab(thickness, line)


def sound_case(seed, *, resonant=False):
    random = np.random.default_rng([seed, 17])
    frequency = np.linspace(*BANDS[random.integers(3)], random.choice([86, 201, 401, 801]))
    sheet, quiet = sheet_for(frequency, random, resonant=resonant), random.choice([1.0, 1.0, 0.2])
    scene = Scene(frequency, seed, noise=1e-3 * quiet, echo=2e-3 * quiet)
    options = {"method": str(random.choice(["nrw", "nonmagnetic", "transmission"])), "waist": "none"}
    if not resonant and random.random() < 0.15:
        options["gate"] = "auto"
    layers = (PVC, sheet) if random.random() < 0.25 else (sheet,)
    if layers[1:]:
        options["front"] = scene.measured(PVC)
    if random.random() < 0.15:
        on_metal = reflection_only(scene.capture(*layers, metal=True))
        return Case(on_metal, sheet, options | {"method": "nonmagnetic", "back": "metal"})
    capture = scene.capture(*layers)
    return Case(forward_only(capture) if random.random() < 0.25 else capture, sheet, options)


def spoil(capture, seed):
    """A run of 2 to 40 % of the points, which may reach an end of the sweep. Gives the fault's name too."""
    random, s = np.random.default_rng([seed, 18]), capture.s.copy()
    count, fault = max(round(len(s) * random.uniform(0.02, 0.4)), 2), str(random.choice(FAULTS))
    start = int(np.clip(random.integers(-len(s) // 10, len(s) * 11 // 10 - count), 0, len(s) - count))
    size, run = random.choice([-1, 1]) * 10 ** random.uniform(-2, 0.3), slice(start, start + count)
    factor = {"sign": -1, "phase": np.exp(1j * size), "level": np.exp(size / 2), "zeros": 0}.get(fault)
    s[run] = -s[run].conj() if factor is None else s[run] * factor
    return capture.with_s(s), fault, run


def unflagged_wrong_points(case, seed):
    """Wrong by more than 5 % and 4 u. What is as wrong in the sound sweep is no fault of the spoiling."""
    spoilt, fault, _ = spoil(case.capture, seed)
    options, wrong = case.options, []
    for capture in (spoilt, case.capture):
        result = nrw.extract(capture, case.sheet.thickness, **options)
        error = np.abs(result.eps - case.sheet.eps)
        u = np.hypot(*(result.quantities[each].uncertainty for each in ("eps_real", "eps_imag")))
        wrong.append((error > 0.05 * abs(case.sheet.eps)) & (error > 4 * u) & (result.flags == ""))
        if not wrong[0].any():
            return 0, fault
    return int((wrong[0] & ~wrong[1]).sum()), fault


def real_bench_capture(seed):
    random = np.random.default_rng([seed, 19])
    frequency = np.linspace(*BANDS[seed % 3], 201)
    return Lab(frequency, seed, (None, nrw.thru_plate)[seed % 4 == 3]).capture(sheet_for(frequency, random))


def horns_capture(seed):
    """Fixed horns, whose strong echoes are still in the data."""
    lab = horns(seed=seed, solve=(nrw.thru_plate, nrw.grl)[seed % 2])
    return lab.capture(sheet_for(lab.frequency, np.random.default_rng([seed, 20])))


def main(trials, first):
    seeds, missed, tried = range(first, first + trials), Counter(), Counter()
    for seed in seeds:
        points, fault = unflagged_wrong_points(sound_case(seed), seed)
        tried[fault] += 1
        missed[fault] += points > 0
        if points:
            print(f"Seed {seed}, {fault}: {points} points")
    print("Sweeps with a wrong point unflagged:", ", ".join(f"{k} {missed[k]}/{tried[k]}" for k in FAULTS))
    sound = {
        "clean": lambda seed: sound_case(seed).capture,
        "resonant": lambda seed: sound_case(seed, resonant=True).capture,
        "one-port resonant": lambda seed: reflection_only(sound_case(seed, resonant=True).capture),
        "real bench": real_bench_capture,
        "fixed horns": horns_capture,
    }
    for name, make in sound.items():
        flagged = [seed for seed in seeds if find_spoilt(make(seed)).any()]
        print(f"False flags, {name}: {len(flagged)}/{trials}", *flagged)


if __name__ == "__main__":
    main(*(int(each) for each in [*sys.argv[1:], *["200", "0"][len(sys.argv) - 1 :]]))

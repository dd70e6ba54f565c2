"""The calibrations on the real bench: python -m tests.studies.calibrations [TRIALS [FIRST_SEED]]"""

import sys
from dataclasses import replace

import numpy as np

import nrw
from nrw.calibration.drift import drift_of, without_drift
from nrw.calibration.waist import beam_distance_for
from nrw.checks.holder import check_calibration
from simulated_instrument import Plate, Slab
from tests.real_bench import E_BAND, J_BAND, K_BAND, NO_DRIFT, NO_SCATTER, PLATE, Lab

BANDS = {"K": K_BAND, "E": E_BAND, "220–330 GHz": J_BAND}
WIDE = np.linspace(2e9, 18e9, 801)
HORNS = {"reflection": 0.2, "horns": True, "cable_ends": True}
PLANE_WAVE = {"beam": False, "tilt": 0.0}
STILL = PLANE_WAVE | NO_DRIFT | NO_SCATTER
ABSORBER = Slab(5e-3, 7 - 0.3j, 1.8 - 0.7j)
THIN = Slab(2e-3, 6 - 0.2j, 0.8 - 0.3j)


def worst_and_flagged(lab, sample=ABSORBER, **options):
    """The worst error of ε′ or μ′ at an unflagged point, the share that is flagged, and the worst of all."""
    capture = without_drift(lab.capture(sample), [lab.empty()])
    result = nrw.extract(capture, sample.thickness, fit="offset", **options)
    errors = np.abs([result.eps.real / sample.eps.real - 1, result.mu.real / sample.mu.real - 1])
    good = result.flags == ""
    return errors[:, good].max(initial=0), 1 - good.mean(), errors.max()


def beam_errors(lab, *, plate=False, with_empty=True):
    """The relative error of each waist, and the stated uncertainty. The distance is set to 0.1 mm."""
    asked = beam_distance_for(*lab.frequency[[0, -1]], plate=plate)
    true, empty = asked + lab.random.normal(0, 0.1e-3), [lab.empty()] * with_empty
    raw = lab.raw(Plate(PLATE, true)) if plate else lab.raw(None, true)
    beam = nrw.measure_beam(lab.calibration.correct(raw), asked, plate=plate, empty=empty)
    return *(np.array(beam.waists) / lab.waist - 1), beam.uncertainty


def fixed_horns(seeds):
    print("calibration | bench | sheet | gate | worst unflagged: median, most | within 1 % | flagged | worst")
    thinner = replace(ABSORBER, thickness=3e-3)
    for solve, name, effects, cases in (
        (nrw.grl, "still cables, plane wave", STILL, [(ABSORBER, None)]),
        (nrw.grl, "standard, waist given", {}, [(ABSORBER, None), (ABSORBER, "auto"), (thinner, "auto")]),
        (nrw.thru_plate, "still cables, plane wave", STILL, [(THIN, "auto")]),
    ):
        labs = [Lab(WIDE, seed, solve, **HORNS, **effects) for seed in seeds]
        for sample, gate in cases:
            worst, flagged, anywhere = np.array(
                [
                    worst_and_flagged(lab, sample, gate=gate, waist="none" if effects else lab.waist)
                    for lab in labs
                ]
            ).T
            print(
                f"{solve.__name__} | {name} | {sample.thickness * 1e3:g} mm | {gate} | "
                f"{np.median(worst):.2%}, {worst.max():.2%} | {np.sum(worst < 0.01)} of {worst.size} | "
                f"{flagged.max():.1%} | {anywhere.max():.1%}"
            )


def beam_and_drift(seeds):
    for band, frequency in BANDS.items():
        labs = [Lab(frequency, seed) for seed in seeds]
        fixed = [Lab(frequency, seed, nrw.thru_plate) for seed in seeds]
        for name, these, options in (
            ("antenna moved", labs, {}),
            ("antenna moved, no empty holder", labs, {"with_empty": False}),
            ("plate moved, TRL", labs, {"plate": True}),
            ("plate moved, thru and plate", fixed, {"plate": True}),
        ):
            found = np.array([beam_errors(lab, **options) for lab in these])
            errors, sigmas = found[:, :2], np.abs(found[:, :2]) / found[:, 2:]
            print(
                f"{band} | {name} | waist rms {np.sqrt(np.mean(errors**2)):.2%} | k = 2 covers "
                f"{np.mean(sigmas < 2):.0%} | worst {sigmas.max():.1f} u"
            )
        alarms = [
            bool(lab.calibration.findings)
            or not check_calibration(lab.empty(), gated=lab.calibration.needs_gate).passed
            for lab in labs + fixed
        ]
        distances = np.array([drift_of(lab.empty()).distance for lab in labs]) * 1e6
        print(
            f"{band} | false alarms {sum(alarms)} of {len(alarms)} | 20 µm read as "
            f"{distances.mean():.1f} ± {distances.std():.1f} µm"
        )


if __name__ == "__main__":
    trials, first = (*map(int, sys.argv[1:]), *(40, 3000)[len(sys.argv) - 1 :])
    fixed_horns(range(first, first + trials))
    beam_and_drift(range(first, first + trials))

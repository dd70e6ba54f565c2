"""How often each mistake draws its warning.

Run: python -m tests.studies.mistakes [TRIALS [FIRST_SEED [BENCH ...]]], with a bench of: ideal, told, untold.

Each trial draws a band, three sheets, a method and whether to fit, and has every error that the default
tolerances allow for. A mistake is a function that makes one in such a trial, and returns the findings.
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np

import nrw
from nrw.calibration.drift import without_drift
from nrw.calibration.standard_checks import check_line
from nrw.calibration.trl import line_lengths_for
from nrw.waves.planes import to_faces
from simulated_instrument.bench import Bench
from simulated_instrument.holder import Plate
from simulated_instrument.physics import Slab, Stack
from tests.real_bench import Lab
from tests.scenes import BANDS, Scene, forward_only
from tests.studies.coverage import STATED, as_really_made


class Trial:
    """On an ideal bench."""

    waist = "none"

    def __init__(self, seed):
        self.frequency = list(BANDS.values())[seed % 3][::2]
        self.scene = Scene(self.frequency, seed)
        self.random = random = self.scene.random
        self.bench = Bench(seed=seed, noise=1e-3, echo=2e-3)
        self.wavelength = 299_792_458.0 / self.frequency.mean()
        self.method = ("nrw", "nonmagnetic")[seed // 3 % 2]
        self.fit = ("gaps", "offset") if seed // 6 % 2 else ()
        self.stated = [
            Slab(random.uniform(*mm) * 1e-3, random.uniform(2, 5) * (1 - 1j * random.uniform(0.003, 0.03)))
            for mm in ((0.8, 1.5), (0.7, 2.5), (2.0, 3.5))
        ]
        self.front, self.layer, self.back = (
            replace(each, thickness=random.normal(each.thickness, STATED.thickness)) for each in self.stated
        )
        self.alone = random.random() < 0.4

    def capture(self, *sheets, gaps=None, offset=None):
        gaps = self.random.normal(0, STATED.gap, len(sheets) - 1) if gaps is None else gaps
        return as_really_made(self.scene, *sheets, gaps=gaps, offset=offset)

    def sheets(self):
        return [self.layer] if self.alone else [self.front, self.layer, self.back]

    def neighbours(self, change=lambda capture: capture):
        return {
            side: nrw.Layer.measured(change(self.capture(sheet)), stated.thickness)
            for side, sheet, stated in (
                ("front", self.front, self.stated[0]),
                ("back", self.back, self.stated[2]),
            )
            if not self.alone
        }

    def known_neighbours(self):
        return {
            side: nrw.Layer.known(sheet.eps * self.random.normal(1, STATED.known_eps), sheet.thickness)
            for side, sheet in (("front", self.stated[0]), ("back", self.stated[2]))
            if not self.alone
        }

    def raw(self, content, travel=0.0):
        self.bench.place(content, travel)
        return nrw.TwoPort(self.frequency, self.bench.measure(self.frequency).raw)

    def corrected(self, content, travel=0.0):
        self.bench.place(content, travel)
        return nrw.TwoPort(self.frequency, self.bench.measure(self.frequency).corrected)

    def findings(self, stack=None, **options):
        usual = {
            "thickness": self.stated[1].thickness,
            "method": self.method,
            "fit": self.fit,
            "waist": self.waist,
            **self.neighbours(),
        }
        return nrw.extract(stack or self.capture(*self.sheets()), **usual | options).findings

    def either_way(self, least, most):
        return self.random.choice([-1, 1]) * self.random.uniform(least, most)


class UntoldTrial(Trial):
    """On the standard real bench, with no waist and no empty holder given."""

    waist = None

    def __init__(self, seed):
        super().__init__(seed)
        self.lab = Lab(self.frequency, seed)

    def capture(self, *sheets, gaps=None, offset=None, **shape):
        gaps = np.abs(self.random.normal(0, STATED.gap, len(sheets) - 1)) if gaps is None else gaps
        offset = self.random.uniform(-40e-6, 40e-6) if offset is None else offset
        return self.corrected(Stack(sheets, gaps, offset, **shape))

    def raw(self, content, travel=0.0):
        return self.lab.raw(content, travel)

    def corrected(self, content, travel=0.0):
        return self.lab.calibration.correct(self.raw(content, travel))


class ToldTrial(UntoldTrial):
    """The same, with both."""

    def __init__(self, seed):
        super().__init__(seed)
        self.waist, self.empty = self.lab.waist, self.lab.empty()

    def corrected(self, content, travel=0.0):
        return without_drift(super().corrected(content, travel), [self.empty])


BENCHES = {"ideal": Trial, "told": ToldTrial, "untold": UntoldTrial}


def good(trial):
    return trial.findings(method=trial.random.choice([trial.method, trial.method, "transmission"]))


def good_forward_only(trial):
    stack = forward_only(trial.capture(*trial.sheets()))
    return trial.findings(stack, fit=(), **trial.neighbours(forward_only))


def good_magnetic(trial):
    trial.layer = replace(trial.layer, mu=trial.random.uniform(1.2, 2) - 0.1j)
    return trial.findings(method="nrw")


def good_known_neighbours(trial):
    return trial.findings(**trial.known_neighbours())


def swapped_known_neighbours(trial):
    trial.alone = False
    return trial.findings(trial.capture(trial.back, trial.layer, trial.front), **trial.known_neighbours())


def swapped(trial):
    trial.alone = False
    return trial.findings(trial.capture(trial.back, trial.layer, trial.front))


def sheet_not_in_the_holder(trial):
    trial.alone = False
    sheets = trial.sheets()
    del sheets[trial.random.choice([0, 2])]
    return trial.findings(trial.capture(*sheets))


def sheet_not_listed(trial):
    trial.alone = False
    return trial.findings(**{trial.random.choice(["front", "back"]): ()})


def thickness_10_to_30_percent_off(trial):
    return trial.findings(thickness=trial.layer.thickness * (1 + trial.either_way(0.1, 0.3)))


def gaps_of_80_to_200_um(trial):
    trial.alone = False
    return trial.findings(trial.capture(*trial.sheets(), gaps=trial.random.uniform(80e-6, 200e-6, 2)), fit=())


def off_the_plane_by_150_to_1000_um(trial):
    return trial.findings(trial.capture(*trial.sheets(), offset=trial.either_way(150e-6, 1e-3)), fit=())


def other_planes(trial):
    if trial.random.random() < 0.5:
        return trial.findings(planes="faces")

    def at_faces(*sheets):
        return to_faces(
            trial.capture(*sheets), nrw.FREE_SPACE, "bench", sum(each.thickness for each in sheets)
        )

    sides = {"front": (trial.front, trial.stated[0]), "back": (trial.back, trial.stated[2])}
    layers = {
        side: nrw.Layer.measured(at_faces(true), stated.thickness) for side, (true, stated) in sides.items()
    }
    return trial.findings(at_faces(*trial.sheets()), **{} if trial.alone else layers)


def other_time_convention(trial):
    def conjugate(capture):
        return capture.with_s(capture.s.conj())

    return trial.findings(conjugate(trial.capture(*trial.sheets())), **trial.neighbours(conjugate))


def empty_holder(trial):
    return trial.findings(trial.corrected(None))


def plate_left_in(trial):
    return trial.findings(trial.corrected(Plate(6.35e-3)))


def same_object_twice(trial):
    trial.alone = False
    return trial.findings(trial.capture(trial.back))


def antenna_not_moved(trial):
    (travel,) = line_lengths_for(*trial.frequency[[0, -1]])
    return check_line(trial.raw(None), trial.raw(None), travel)


def antenna_not_moved_back(trial):
    return trial.findings(trial.corrected(Stack(trial.sheets()), trial.wavelength / 4))


def uncalibrated(trial):
    return trial.findings(trial.raw(Stack(trial.sheets())))


def too_few_points(trial):
    thick, trial.alone = Slab(trial.random.uniform(20e-3, 40e-3), trial.layer.eps.real - 0.002j), True
    turns = np.ptp(trial.frequency) * thick.thickness * np.sqrt(thick.eps.real) / 299_792_458.0
    count = max(int(turns * trial.random.uniform(0.5, 2)), 2)
    few = np.arange(0, trial.frequency.size, max((trial.frequency.size - 1) // (count - 1), 1))
    return trial.findings(trial.capture(thick).at(few), thickness=thick.thickness, fit=())


def poor_reflection(trial):
    stack = trial.capture(*trial.sheets())
    stray = trial.random.uniform(0.1, 0.3) * np.exp(
        -2j * np.pi * trial.frequency * trial.random.uniform(0.05e-9, 0.2e-9)
    )
    return trial.findings(
        forward_only(stack.with_s(stack.s + np.multiply.outer(stray, [[1, 0], [0, 0]]))), fit=()
    )


def magnetic_under_nonmagnetic(trial):
    trial.layer = replace(trial.layer, mu=trial.random.uniform(1.2, 2) - 0.1j)
    return trial.findings(method="nonmagnetic")


# These say that something is wrong, and do not claim to know what.
NO_CAUSE = {"flagged", "not-fitted", "ambiguous-branch"}
GOOD = (good, good_forward_only, good_magnetic, good_known_neighbours)
MISTAKES = {
    swapped: "swapped",
    swapped_known_neighbours: "swapped",
    sheet_not_in_the_holder: "layer-left-out",
    sheet_not_listed: "layer-left-out",
    thickness_10_to_30_percent_off: "wrong-thickness",
    gaps_of_80_to_200_um: "air-gaps",
    off_the_plane_by_150_to_1000_um: "off-plane",
    other_planes: "other-planes",
    other_time_convention: "time-convention",
    empty_holder: "empty-holder",
    plate_left_in: "plate-left-in",
    same_object_twice: "same-object",
    antenna_not_moved: "antenna-not-moved",
    antenna_not_moved_back: "antenna-not-back",
    uncalibrated: "uncalibrated",
    too_few_points: "too-few-points",
    poor_reflection: "poor-reflection",
    magnetic_under_nonmagnetic: "magnetic",
}


def causes(case, seed, bench="ideal"):
    return [code for finding in case(BENCHES[bench](seed)) for code in finding.codes]


def report(bench, seeds):
    print(f"\n{bench}, {len(seeds)} trials of each mistake")
    for case in GOOD:
        found = [causes(case, seeds.start + count, bench) for count in range(3 * len(seeds))]
        warned = Counter(each[0] for each in found if each)
        print(
            f"{case.__name__:34} warned {warned.total() / len(found):6.1%} of {len(found)} {dict(warned)}",
            flush=True,
        )
    for case, code in MISTAKES.items():
        found = [causes(case, seed, bench) for seed in seeds]
        warned, named, first = np.mean([(bool(e), code in e, e[:1] == [code]) for e in found], axis=0)
        wrong = Counter(
            each[0] for each in found if set(each) - NO_CAUSE and code not in each and each[0] != "misfit"
        )
        print(
            f"{case.__name__:34} warned {warned:6.1%}  named {named:6.1%}  first {first:6.1%}  "
            f"only wrong causes {wrong.total()} {dict(wrong)}",
            flush=True,
        )


if __name__ == "__main__":
    trials, first = (*map(int, sys.argv[1:3]), *(24, 1200)[len(sys.argv[1:3]) :])
    for name in sys.argv[3:] or ["told"]:
        report(name, range(first, first + trials))

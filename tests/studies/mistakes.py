"""How often each mistake draws its warning. Run: python -m tests.studies.mistakes [TRIALS]

Each trial draws a band, three sheets, a method and whether to fit, and has every error that the default
tolerances allow for. A mistake is a function that makes one in such a trial, and returns the findings.
"""

import sys
from dataclasses import replace

import numpy as np

import nrw
from nrw.calibration.standard_checks import check_line
from nrw.calibration.trl import line_lengths_for
from simulated_instrument.bench import Bench
from simulated_instrument.holder import Plate
from simulated_instrument.physics import Slab, Stack
from tests.scenes import BANDS, Scene, forward_only
from tests.studies.coverage import STATED, as_really_made


class Trial:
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

    def capture(self, *sheets, gaps=None):
        gaps = self.random.normal(0, STATED.gap, len(sheets) - 1) if gaps is None else gaps
        return as_really_made(self.scene, *sheets, gaps=gaps)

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
            **self.neighbours(),
        }
        return nrw.extract(stack or self.capture(*self.sheets()), **usual | options).findings

    def either_way(self, least, most):
        return self.random.choice([-1, 1]) * self.random.uniform(least, most)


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
    return trial.findings(trial.scene.capture(*trial.sheets(), offset=trial.either_way(150e-6, 1e-3)), fit=())


def other_planes(trial):
    if trial.random.random() < 0.5:
        return trial.findings(planes="faces")
    trial.scene.planes = "faces"
    return trial.findings()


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
    trial.scene.frequency = np.linspace(
        *trial.frequency[[0, -1]], max(int(turns * trial.random.uniform(0.5, 2)), 2)
    )
    return trial.findings(trial.capture(thick), thickness=thick.thickness, fit=())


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


def causes(case, seed):
    return [code for finding in case(Trial(seed)) for code in finding.codes]


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 60
    for case in GOOD:
        warned = [bool(causes(case, seed)) for seed in range(8 * trials)]
        print(f"{case.__name__:34} any warning {np.mean(warned):6.1%} of {len(warned)}", flush=True)
    for case, code in MISTAKES.items():
        found = [causes(case, seed) for seed in range(trials)]
        named, first, warned = np.mean(
            [(code in each, each[:1] == [code], bool(each)) for each in found], axis=0
        )
        print(
            f"{case.__name__:34} named {named:6.1%}  first {first:6.1%}  any warning {warned:6.1%}",
            flush=True,
        )

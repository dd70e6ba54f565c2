"""Layers on metal, several thicknesses, a slanted beam and fitted coats, on the clean and the real bench.

python -m tests.studies.coatings [--trials N] [--first SEED] [--drawn] [--bench clean|real] [CASE ...]

With --drawn, every thickness, angle and typed ε is really off by its stated uncertainty, as coverage needs.
"""

import argparse
import math
from dataclasses import dataclass

import numpy as np

import nrw
from simulated_instrument.physics import Slab
from tests.real_bench import Lab
from tests.scenes import PVC, Scene, codes, reflection_only, transmission_only

BANDS = {"K": (18e9, 26.5e9), "E": (60e9, 90e9)}
STATED = nrw.Tolerances()


@dataclass
class Outcome:
    result: nrw.Result
    errors: dict
    """Of each quantity that is judged: its error and its standard uncertainty."""


class Trial:
    """One bench, and the errors of what its user states."""

    def __init__(self, band, seed, real, drawn, one_antenna=False):
        self.random, self.real, self.drawn = np.random.default_rng([seed, 14]), real, drawn
        frequency = np.linspace(*BANDS[band], 201 if real else 401)
        self.one_antenna, self.options = one_antenna, {"waist": "none"}
        if not real:
            self.bench = Scene(frequency, seed)
            # The clean bench has no tracking errors, and they are not to be counted on.
            self.options["tolerances"] = nrw.Tolerances(magnitude=0, phase=0) if drawn else None
        elif one_antenna:
            self.bench = Lab(frequency, seed, solve=_with_one_antenna)
            self.options = {"waist": self.bench.waist, "gate": "auto"}
        else:
            self.bench = Lab(frequency, seed)
            self.options = {"waist": self.bench.waist, "empty": self.bench.empty()}

    def off(self, value, by):
        return value + self.drawn * by * self.random.normal()

    def dielectric(self, lowest, highest):
        return self.random.uniform(lowest, highest) * (1 - 1j * self.random.uniform(0.002, 0.03))

    def capture(self, *slabs, on_plate=False, angle=0.0, **options):
        slabs = [Slab(self.off(each.thickness, STATED.thickness), each.eps, each.mu) for each in slabs]
        self.thicknesses = [each.thickness for each in slabs]
        gaps = [self.off(0.0, STATED.gap) for _ in range(len(slabs) - 1 + on_plate)]
        offset = self.off(0.0, STATED.placement) if self.drawn or not self.real or on_plate else None
        if on_plate:
            offset, options["metal"] = offset - sum(self.thicknesses) - sum(gaps), True
        # The real bench draws the error of the angle itself.
        angle = angle if self.real or not angle else self.off(angle, STATED.tilt)
        capture = self.bench.capture(*slabs, gaps=gaps, offset=offset, angle=angle, **options)
        return reflection_only(capture) if on_plate else transmission_only(capture) if angle else capture

    def extract(self, capture, thickness, **options):
        return nrw.extract(capture, thickness, **self.options, **options)


def _with_one_antenna(thru, reflect, plate_thickness):
    return nrw.thru_plate(reflection_only(thru), reflection_only(reflect))


def _judged(result, **truth):
    found = {name: result.quantities[name] for name in truth}
    return Outcome(result, {n: (q.median / truth[n] - 1, q.u_median / truth[n]) for n, q in found.items()})


def on_metal(seed, real, drawn, one_antenna=False):
    trial = Trial("E", seed, real, drawn, one_antenna)
    sheet = Slab(trial.random.uniform(1e-3, 4e-3), trial.dielectric(2.2, 7))
    result = trial.extract(trial.capture(sheet, on_plate=True), sheet.thickness, planes="metal")
    return _judged(result, eps_real=sheet.eps.real)


def one_antenna(seed, real, drawn):
    return on_metal(seed, real, drawn, one_antenna=True)


def _absorber(trial):
    uniform = trial.random.uniform
    return uniform(7, 12) - 1j * uniform(0.1, 1.0), uniform(1.3, 1.9) - 1j * uniform(0.3, 1.0)


def absorber(seed, real, drawn):
    trial = Trial("K", seed, real, drawn)
    eps, mu = _absorber(trial)
    thin, thick = (trial.capture(Slab(each, eps, mu), on_plate=True) for each in (0.6e-3, 1.1e-3))
    result = trial.extract(thin, 0.6e-3, planes="metal", method="nrw", also=nrw.Specimen(thick, 1.1e-3))
    return _judged(result, eps_real=eps.real, mu_real=mu.real)


def with_and_without(seed, real, drawn):
    trial = Trial("K", seed, real, drawn)
    sheet = Slab(1.1e-3, *_absorber(trial))
    backed, free = trial.capture(sheet, on_plate=True), trial.capture(sheet)
    result = trial.extract(backed, 1.1e-3, planes="metal", method="nrw", also=nrw.Specimen(free, 1.1e-3))
    return _judged(result, eps_real=sheet.eps.real, mu_real=sheet.mu.real)


def two_thicknesses(seed, real, drawn):
    trial = Trial("E", seed, real, drawn)
    eps, first = trial.dielectric(2.2, 7), trial.random.uniform(2e-3, 4e-3)
    second = first * trial.random.uniform(1.2, 1.7)
    one, other = (trial.capture(Slab(each, eps)) for each in (first, second))
    return _judged(trial.extract(one, first, also=nrw.Specimen(other, second)), eps_real=eps.real, mu_real=1)


def slanted(seed, real, drawn):
    trial = Trial("E", seed, real, drawn)
    sheet = Slab(trial.random.uniform(1e-3, 3e-3), trial.dielectric(2.2, 7))
    slant = {"angle": math.radians(trial.random.uniform(20, 60)), "polarisation": ("te", "tm")[seed % 2]}
    known = Slab(PVC.thickness, trial.off(PVC.eps, STATED.known_eps * abs(PVC.eps)))
    front = nrw.Layer.known(PVC.eps, PVC.thickness)
    result = trial.extract(
        trial.capture(known, sheet, **slant), sheet.thickness, front=front, method="transmission", **slant
    )
    return _judged(result, eps_real=sheet.eps.real)


def paint(seed, real, drawn):
    trial = Trial("E", seed, real, drawn)
    eps, sheet = trial.dielectric(4, 10), Slab(3e-3, trial.dielectric(2.4, 3))
    coat = Slab(trial.random.uniform(20e-6, 100e-6), trial.off(eps, STATED.known_eps * abs(eps)))
    # One sheet is captured bare, and again when it has been painted.
    sheet = Slab(trial.off(sheet.thickness, STATED.thickness), sheet.eps)
    offsets = [None if real and not drawn else trial.off(0.0, STATED.placement) for _ in range(2)]
    bare, painted = (
        trial.bench.capture(sheet, offset=offsets[0]),
        trial.bench.capture(coat, sheet, offset=offsets[1]),
    )
    result = trial.extract(painted, 50e-6, eps=eps, back=nrw.Layer.measured(bare, 3e-3), fit="thickness")
    doubt = next((each.uncertainty for each in result.fitted if each.name == "thickness"), np.inf)
    return Outcome(result, {"thickness_um": (1e6 * (result.thickness - coat.thickness), 1e6 * doubt)})


def glue_line(seed, real, drawn):
    """The glue's ε is typed, and that of the sheet under test is found together with the glue's thickness."""
    trial = Trial("E", seed, real, drawn)
    eps, sheet = trial.dielectric(5, 10), Slab(2e-3, trial.dielectric(2.2, 3))
    glue = Slab(trial.random.uniform(40e-6, 150e-6), trial.off(eps, STATED.known_eps * abs(eps)))
    bare = trial.capture(PVC)
    cover = Slab(trial.thicknesses[0], PVC.eps)
    layers = cover, glue, Slab(trial.off(sheet.thickness, STATED.thickness), sheet.eps)
    stack = trial.bench.capture(*layers, offset=trial.off(0.0, STATED.placement))
    front = [nrw.Layer.measured(bare, PVC.thickness), nrw.Layer.known(eps, 80e-6)]
    result = trial.extract(stack, 2e-3, front=front, method="nonmagnetic", fit="neighbours")
    doubt = next((each.uncertainty for each in result.fitted if "thickness" in each.name), np.inf)
    outcome = _judged(result, eps_real=sheet.eps.real)
    outcome.errors["thickness_um"] = (1e6 * (result.thicknesses[1] - glue.thickness), 1e6 * doubt)
    return outcome


CASES = {
    each.__name__: each
    for each in (
        on_metal,
        one_antenna,
        absorber,
        with_and_without,
        two_thicknesses,
        slanted,
        paint,
        glue_line,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--trials", type=int, default=40)
    parser.add_argument("--first", type=int, default=1000, help="Seeds below 1000 were used for tuning.")
    parser.add_argument("--drawn", action="store_true")
    parser.add_argument("--bench", choices=("clean", "real"), action="append")
    given = parser.parse_args()
    for name in given.cases:
        for bench in given.bench or ("clean", "real"):
            if (name, bench) == ("one_antenna", "clean"):
                continue
            seeds = range(given.first, given.first + given.trials)
            outcomes = [CASES[name](seed, bench == "real", given.drawn) for seed in seeds]
            warned = {
                s: sorted(codes(e.result)) for s, e in zip(seeds, outcomes, strict=True) if e.result.findings
            }
            for quantity in outcomes[0].errors:
                error, doubt = np.abs([each.errors[quantity] for each in outcomes]).T
                scale, unit = (1, "µm") if quantity.endswith("_um") else (100, "%")
                print(
                    f"{name:17}{bench:6}{quantity:13} rms {scale * np.sqrt(np.mean(error**2)):.3f} {unit}, "
                    f"worst {scale * error.max():.3f} (seed {seeds[error.argmax()]}), median u "
                    f"{scale * np.median(doubt):.3f}, covered {np.mean(error <= 2 * doubt):.1%}",
                    flush=True,
                )
            print(
                f"    warned in {len(warned)} of {len(seeds)}",
                dict(list(warned.items())[:6]) or "",
                flush=True,
            )


if __name__ == "__main__":
    main()

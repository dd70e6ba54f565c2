"""Thickness fit, gate, thru and plate, and films. Run: python -m tests.studies.corrections"""

import numpy as np

import nrw
from simulated_instrument import Bench, Film, Plate, Stack
from tests.scenes import E_BAND, POLYCARBONATE, PVC, Scene

THICKNESS, PLATE = POLYCARBONATE.thickness, 6.35e-3


def worst_point(result):
    return np.abs(result.eps.real / POLYCARBONATE.eps.real - 1)[result.good].max()


def thickness_error(seed, method):
    typed = THICKNESS * (1.03 if seed % 2 else 0.97)
    result = nrw.extract(Scene(E_BAND, seed).capture(POLYCARBONATE), typed, method=method, fit="thickness")
    return abs(result.thickness - THICKNESS)


def gated_error(seed, method, gate="auto"):
    capture = Scene(E_BAND, seed, echo=0.03).capture(POLYCARBONATE)
    return worst_point(nrw.extract(capture, THICKNESS, method=method, gate=gate))


def thru_and_plate_error(seed, method):
    bench = Bench(seed=seed, noise=1e-3, echo=2e-3)

    def raw(content):
        bench.place(content)
        return nrw.TwoPort(E_BAND, bench.measure(E_BAND).raw)

    calibration = nrw.thru_plate(raw(None), raw(Plate(PLATE)), plate_thickness=PLATE)
    return worst_point(
        nrw.extract(calibration.correct(raw(Stack([POLYCARBONATE]))), THICKNESS, method=method, gate="auto")
    )


def film_error(seed, ohms):
    scene = Scene(E_BAND, seed)
    result = nrw.extract(scene.capture(Film(ohms), PVC), 100e-9, back=scene.measured(PVC), method="sheet")
    resistance = result.quantities["sheet_resistance"]
    return abs(resistance.median / ohms - 1), np.median(np.abs(resistance.values / ohms - 1))


def worst(trial, *arguments):
    return np.max([trial(seed, *arguments) for seed in range(20)], axis=0)


if __name__ == "__main__":
    for method in ("nonmagnetic", "transmission", "nrw"):
        print(
            f"{method:12} thickness {worst(thickness_error, method) * 1e6:.2f} µm; worst good point: "
            f"ungated {worst(gated_error, method, None):.2%}, gated {worst(gated_error, method):.3%}, "
            f"thru and plate {worst(thru_and_plate_error, method):.3%}"
        )
    for ohms in (30, 100, 300, 600):
        print(
            "film of {} Ω: median off by {:.2%}, the usual point by {:.2%}".format(
                ohms, *worst(film_error, ohms)
            )
        )

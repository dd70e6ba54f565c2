"""How often the k = 2 interval holds the truth. Run: python -m tests.studies.coverage [TRIALS]"""

import sys
from dataclasses import replace

import numpy as np

import nrw
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene

STATED = nrw.Tolerances()
TRUTH = {
    "eps_real": PAD.eps.real,
    "eps_imag": -PAD.eps.imag,
    "tan_delta": -PAD.eps.imag / PAD.eps.real,
    "mu_real": 1.0,
    "mu_imag": 0.0,
}


def as_really_made(scene, *sheets, gaps=(), offset=None):
    """A capture with a placement and tracking errors drawn from the stated inputs."""
    random = scene.random
    capture = scene.capture(
        *sheets, gaps=gaps, offset=random.normal(0, STATED.placement) if offset is None else offset
    )
    first, through, second = np.exp(
        random.normal(0, STATED.magnitude, 3) + 1j * random.normal(0, STATED.phase, 3)
    )
    return capture.with_s(capture.s * np.array([[first, through], [through, second]]))


def measurement(seed, layers, fit, method, frequency=E_BAND):
    scene = Scene(frequency, seed, echo=STATED.ripple)
    front, layer, back = (
        replace(each, thickness=scene.random.normal(each.thickness, STATED.thickness))
        for each in (PVC, PAD, POLYCARBONATE)
    )
    options = {"method": method, "fit": ("gaps", "offset") if fit else (), "waist": "none"}
    if layers == 1:
        return nrw.extract(as_really_made(scene, layer), PAD.thickness, **options)
    gaps = scene.random.uniform(0, 100e-6, 2) if fit else scene.random.normal(0, STATED.gap, 2)
    return nrw.extract(
        as_really_made(scene, front, layer, back, gaps=gaps),
        PAD.thickness,
        front=nrw.Layer.measured(as_really_made(scene, front), PVC.thickness),
        back=nrw.Layer.measured(as_really_made(scene, back), POLYCARBONATE.thickness),
        **options,
    )


def coverage(trials, layers, fit, method):
    """For each quantity, the share of the good points and of the band's medians that hold the truth."""
    names = list(TRUTH)[: 5 if method == "nrw" else 3]
    held = {name: [] for name in names}
    for seed in range(trials):
        result = measurement(seed, layers, fit, method)
        for name in names:
            found = result.quantities[name]
            points = np.abs(found.values - TRUTH[name]) <= 2 * found.uncertainty
            held[name].append(
                (points[result.good].mean(), abs(found.median - TRUTH[name]) <= 2 * found.u_median)
            )
    return {name: tuple(np.mean(each, axis=0)) for name, each in held.items()}


if __name__ == "__main__":
    print("Share held, at the points / for the median")
    for method in ("nrw", "nonmagnetic", "transmission"):
        for layers, fit in ((1, False), (1, True), (3, False), (3, True)):
            shares = coverage(int(sys.argv[1]) if sys.argv[1:] else 200, layers, fit, method)
            figures = "  ".join(f"{name} {a:.1%}/{b:.1%}" for name, (a, b) in shares.items())
            print(f"{method:12} {layers} {'fit  ' if fit else 'plain'} {figures}", flush=True)

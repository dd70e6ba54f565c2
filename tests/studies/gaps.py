"""The paper's stack with air gaps and offsets, plain and fitted. Run: python -m tests.studies.gaps"""

from typing import NamedTuple

import numpy as np

import nrw
from tests.scenes import BANDS, E_BAND, FERRITE, PAD, POLYCARBONATE, PVC, Scene, median_error


class Errors(NamedTuple):
    plain: float
    eps: float
    mu: float
    gap: float
    warnings: int


def trial(seed, frequency, method="nrw", layer=PAD, widest_gap=100e-6, farthest=40e-6, waist="none"):
    """Odd seeds turn the stack round."""
    scene = Scene(frequency, seed)
    front, back = (POLYCARBONATE, PVC) if seed % 2 else (PVC, POLYCARBONATE)
    gaps, offsets = scene.random.uniform(0, widest_gap, 2), scene.random.uniform(-farthest, farthest, 3)
    result = nrw.extract(
        scene.capture(front, layer, back, gaps=gaps, offset=offsets[0]),
        layer.thickness,
        front=scene.measured(front, offsets[1]),
        back=scene.measured(back, offsets[2]),
        method=method,
        fit=("gaps", "offset"),
        waist=waist,
    )
    return Errors(
        median_error(result.plain.eps, layer.eps),
        median_error(result.eps, layer.eps),
        median_error(result.mu, layer.mu),
        np.abs(result.gaps - gaps).max(),
        len(result.warnings),
    )


def report(title, frequency, **options):
    errors = Errors(*np.array([trial(seed, frequency, **options) for seed in range(40)]).T)
    print(
        f"{title:44} plain {np.median(errors.plain):6.2%} / {errors.plain.max():6.2%}   "
        f"fitted {np.median(errors.eps):5.2%} / {errors.eps.max():5.2%}   μ′ {errors.mu.max():5.2%}   "
        f"gaps {errors.gap.max() * 1e6:4.1f} µm   warned {np.count_nonzero(errors.warnings)}"
    )


if __name__ == "__main__":
    print("Median error of ε′ over the band, typical / worst of 40 trials (20 in each order)")
    for band, frequency in BANDS.items():
        for method in ("nonmagnetic", "nrw"):
            report(f"{band}, {method}", frequency, method=method)
    report("E, magnetic layer", E_BAND, layer=FERRITE)
    for band, frequency in BANDS.items():
        for method in ("nonmagnetic", "nrw"):
            report(
                f"{band}, {method}, no gaps or offsets", frequency, method=method, widest_gap=0, farthest=0
            )

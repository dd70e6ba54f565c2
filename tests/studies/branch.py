"""How often the branch is right with no hint. Run: python -m tests.studies.branch"""

import numpy as np

import nrw
from simulated_instrument.physics import Slab
from tests.scenes import Scene, codes

BANDS_GHZ = ((18, 26.5), (26.5, 40), (60, 90), (75, 110), (140, 220), (220, 330))


def trial(seed, method="nrw"):
    """Whether the branch is right, and whether it is said to be in doubt."""
    random = np.random.default_rng(seed)
    frequency = np.linspace(*BANDS_GHZ[seed % len(BANDS_GHZ)], 401) * 1e9
    thickness = np.exp(random.uniform(np.log(0.3e-3), np.log(25e-3)))
    eps = random.uniform(1.1, 12) * (1 - 1j * 10 ** random.uniform(-4, -2))
    result = nrw.extract(
        Scene(frequency, seed).capture(Slab(thickness, eps)), thickness, method=method, waist="none"
    )
    turns = np.sqrt(result.eps * result.mu).real - np.sqrt(eps).real
    right = abs(np.median(turns * frequency * thickness / 299_792_458.0)) < 0.25
    return right, "ambiguous-branch" in codes(result)


if __name__ == "__main__":
    for method in ("nrw", "nonmagnetic", "transmission"):
        right, doubted = np.array([trial(seed, method) for seed in range(1000)]).T
        print(
            f"{method}: right {right.sum()} of {right.size}; wrong with no warning "
            f"{(~right & ~doubted).sum()}; right but doubted {(right & doubted).sum()}"
        )

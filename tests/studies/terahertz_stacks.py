"""Three sheets as a lab has them, with gaps, wrong thicknesses and drift between the traces.

python -m tests.studies.terahertz_stacks [TRIALS] [FIRST SEED] [--rough]

With --rough the level of each trace drifts too, and each typed ε is off, by their default uncertainties.
"""

import sys
from dataclasses import replace

import numpy as np

from nrw import Layer
from nrw.pulses.analysis import TOLERANCES, solved_layer
from nrw.pulses.sweep import Pulses
from simulated_instrument.physics import Slab, Stack
from simulated_instrument.pulses import Spectrometer
from tests.nrw.pulses.measuring import analysed, trace

QUARTZ, SILICON, GALLIUM_ARSENIDE = 3.85 - 0.02j, 11.68 - 0.002j, 12.9 - 0.03j
MOST_DRIFT, MOST_GAP, THICKNESS_OFF = 150e-15, 80e-6, 0.02


def buried_sheet(seed, rough=False):
    """The result, the true n of the middle sheet, and the true gaps. Even seeds type the outer sheets' ε."""
    random = np.random.default_rng([seed, 17])
    materials = random.permutation([QUARTZ, SILICON, GALLIUM_ARSENIDE])
    stated = random.uniform(0.3e-3, 0.7e-3, 3)
    true = stated * (1 + THICKNESS_OFF * random.uniform(-1, 1, 3))
    sheets, gaps = [Slab(*each) for each in zip(true, materials, strict=True)], random.uniform(0, MOST_GAP, 2)
    spectrometer = Spectrometer(stop=80e-12, humidity=random.uniform(0, 0.5), random=random)
    reference = trace(spectrometer.transmission())

    def drifted(stack):
        own = trace(spectrometer.transmission(stack))
        start, level = (
            own.start + random.uniform(-1, 1) * MOST_DRIFT,
            1 + rough * random.normal() * TOLERANCES.magnitude,
        )
        return Pulses(replace(own, start=start, field=own.field * level), reference)

    def neighbour(place):
        if seed % 2 == 0:
            return (
                Layer.known(
                    materials[place] * (1 + rough * random.normal() * TOLERANCES.known_eps), stated[place]
                ),
            )
        return (solved_layer(analysed(drifted(Stack([sheets[place]])), stated[place]), "sheet"),)

    result = analysed(
        drifted(Stack(sheets, gaps)), stated[1], front=neighbour(0), back=neighbour(2), fit=("gaps",)
    )
    return result, np.sqrt(materials[1]).real, gaps


if __name__ == "__main__":
    numbers = [int(each) for each in sys.argv[1:] if each != "--rough"]
    trials, first = (*numbers, *(40, 1000)[len(numbers) :])
    rows = []
    for seed in range(first, first + trials):
        result, index, gaps = buried_sheet(seed, "--rough" in sys.argv)
        found = result.quantities["refractive_index"]
        rows.append(
            (found.median / index - 1, found.u_median / index, np.abs(result.gaps - gaps).max() * 1e6)
        )
        print(
            seed,
            "n {:+.3%}, u {:.3%}, gaps {:.1f} µm".format(*rows[-1]),
            [e.codes[0] for e in result.findings],
            flush=True,
        )
    error, doubt, gap = np.abs(rows).T
    print(
        f"n: worst {error.max():.3%}, rms {np.sqrt(np.mean(error**2)):.3%}, "
        f"covered {np.mean(error <= 2 * doubt):.1%}; gaps: worst {gap.max():.1f} µm"
    )

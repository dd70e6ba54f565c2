"""Accuracy on simulated pulses, over random stacks and records: `python -m tests.studies.terahertz`."""

import numpy as np

from simulated_instrument.physics import LIGHT_SPEED, Slab, Stack
from tests.nrw.pulses.measuring import analysed, known, pulses, worst_error

_WINDOWS = (2.3, 3.8, 4.5, 9.5, 11.7)


def _instrument(random, layers):
    """A record that ends 10 to 80 ps after the main pulse, in humid air, with an echo from the emitter."""
    delay = sum((np.sqrt(each.eps * each.mu).real - 1) * each.thickness for each in layers) / LIGHT_SPEED
    return {
        "stop": delay + random.uniform(10e-12, 80e-12),
        "ghost": (0.1, random.uniform(5e-12, 20e-12)),
        "humidity": random.uniform(0, 1),
        "random": random,
    }


def _lossy(random, lowest, highest):
    return random.uniform(lowest, highest) * (1 - 1j * random.uniform(0.005, 0.05))


def middle_layer(seed):
    """The relative error of the median ε′ and of its worst good point below 2 THz, and whether it warns."""
    random = np.random.default_rng(seed)
    front, back = (Slab(random.uniform(0.3e-3, 1.5e-3), random.choice(_WINDOWS) - 0.01j) for _ in range(2))
    middle = Slab(random.uniform(0.2e-3, 1.5e-3), _lossy(random, 1.8, 8))
    layers = [front, middle, back]
    traces = pulses(Stack(layers), **_instrument(random, layers))
    result = analysed(traces, middle.thickness, front=known(front), back=known(back))
    return (
        abs(result.eps_real.median / middle.eps.real - 1),
        worst_error(result, middle.eps),
        bool(result.findings),
    )


def magnetic_slab(seed):
    """Likewise, for the worse of ε′ and μ′, with the mirror up to 200 µm off."""
    random = np.random.default_rng(seed)
    slab = Slab(random.uniform(0.2e-3, 1e-3), _lossy(random, 4, 12), _lossy(random, 1.1, 2))
    stack = Stack([slab], offset=random.uniform(-200e-6, 200e-6))
    result = analysed(pulses(stack, reflection=True, **_instrument(random, [slab])), slab.thickness)
    truths = {"eps_real": slab.eps.real, "mu_real": slab.mu.real}
    median = max(abs(result.quantities[name].median / truth - 1) for name, truth in truths.items())
    return (
        median,
        max(worst_error(result, truth, name) for name, truth in truths.items()),
        bool(result.findings),
    )


if __name__ == "__main__":
    for trial, count in ((middle_layer, 100), (magnetic_slab, 40)):
        medians, points, warned = np.array([trial(seed) for seed in range(count)]).T
        print(
            f"{trial.__name__}, {count} trials: worst median {medians.max():.3%}; worst good point "
            f"{np.median(points):.2%} typically and {points.max():.2%} at most; {warned.sum():.0f} warned"
        )

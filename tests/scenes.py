"""Corrected captures with known truth, made by the simulator's physics, for the tests of the numbers."""

from dataclasses import dataclass

import numpy as np

from nrw import Layer, TwoPort
from simulated_instrument.physics import Slab, Stack, stack_response

K_BAND = np.linspace(18e9, 26.5e9, 401)
E_BAND = np.linspace(60e9, 90e9, 401)
J_BAND = np.linspace(220e9, 330e9, 401)
BANDS = {"K": K_BAND, "E": E_BAND, "220–330 GHz": J_BAND}

# The sheets of Koyama et al.
PVC = Slab(0.97e-3, 2.85 - 0.025j)
POLYCARBONATE = Slab(3.08e-3, 2.77 - 0.02j)
PAD = Slab(0.79e-3, 3.0 - 0.09j)
FERRITE = Slab(0.8e-3, 6.0 - 0.3j, 1.4 - 0.25j)


@dataclass
class Scene:
    """A calibrated bench. Each capture gets noise, and in each parameter one late echo of its own."""

    frequency: np.ndarray
    seed: int = 0
    noise: float = 1e-3
    echo: float = 2e-3
    planes: str = "bench"
    broad_wall: float | None = None

    def __post_init__(self):
        self.random = np.random.default_rng(self.seed)

    @classmethod
    def clean(cls, frequency, **options):
        return cls(frequency, noise=0.0, echo=0.0, **options)

    def capture(self, *layers, gaps=(), offset=0.0, back_offset=0.0, **stack_options):
        s = stack_response(
            self.frequency,
            Stack(layers, gaps, offset, **stack_options),
            planes=self.planes,
            broad_wall=self.broad_wall,
            back_offset=back_offset,
        )
        return TwoPort(self.frequency, s + self.errors())

    def errors(self):
        shape = (self.frequency.size, 2, 2)
        record = (self.frequency.size - 1) / np.ptp(self.frequency)
        # 1 to 3 ns, as from a wall or a horn 15 to 45 cm away, but inside the time record.
        delay = min(3e-9, 0.45 * record) * self.random.uniform(1 / 3, 1, (2, 2))
        phase = self.random.random((2, 2)) - self.frequency[:, None, None] * delay
        noise = (self.random.normal(size=shape) + 1j * self.random.normal(size=shape)) / np.sqrt(2)
        return self.noise * noise + self.echo * np.exp(2j * np.pi * phase)

    def measured(self, sheet, offset=0.0):
        return Layer.measured(self.capture(sheet, offset=offset), sheet.thickness)


def forward_only(capture):
    return capture.with_s(capture.s * np.array([[1, 0], [1, 0]]))


def reflection_only(capture):
    return capture.with_s(capture.s * np.array([[1, 0], [0, 0]]))


def transmission_only(capture):
    return capture.with_s(capture.s * np.array([[0, 0], [1, 0]]))


def codes(result):
    return {code for finding in result.findings for code in finding.codes}


def median_error(curve, truth):
    """The median over the band of the relative error in the real part."""
    return float(np.median(np.abs(np.real(curve) / np.real(truth) - 1)))

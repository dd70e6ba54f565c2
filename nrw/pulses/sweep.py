"""From a spectrometer's traces to the two-port sweep that the engine takes."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from nrw.pulses import response
from nrw.pulses.response import Response
from nrw.pulses.trace import Trace
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE, SPEED_OF_LIGHT
from nrw.values.phrases import phrase
from nrw.values.result import FittedValue
from nrw.values.settings import RecordEnd, Settings
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import Scattering, cascade
from nrw.waves.slab import Wave, slab

Reference: TypeAlias = Literal["air", "substrate", "cell"]
"""What was in the beam for the reference: nothing; the other layers laid together; or with air between."""
HELD_WORDS = {"substrate": phrase("the substrate"), "cell": phrase("the cell")}

USUAL_DRIFT = 75e-15
"""Seconds. Measured references that were taken 98 minutes apart differ by 140 fs."""

_LONGEST_DRIFT = 10e-12
_COARSEST = 10e9  # Hertz between points. Halving it as needed gives like samples the same frequencies.
_POINTS_IN_A_TURN = 10
_OVERSAMPLING = 4  # While the ratio is faded, so that late echoes do not wrap round into the record.
_LOWEST = 200e9  # Unless a lower limit is asked for. Below this the beam is wider than most samples.
_PERIODS_FOR_MU = 3  # That both records must hold. It takes the echoes to tell ε from μ.
_HIGHEST = 50e12
_MOST_POINTS = 100_000
_FEWEST_POINTS = 10
_STEADY_REFLECTION = 0.01  # How far drift alone changes its size or its phase over the band.


@dataclass(frozen=True)
class Pulses:
    """The traces of one measurement."""

    sample: Trace
    reference: Trace
    reference_is: Reference = "air"
    reflected: tuple[Trace, Trace] | None = None
    """From the sample, and from a mirror in its place."""
    u_delay: float = USUAL_DRIFT
    """Standard uncertainty of the timing between the sample's trace and the reference's."""

    def __post_init__(self) -> None:
        if not 0 <= self.u_delay <= _LONGEST_DRIFT:
            raise InputError(
                phrase("The uncertainty of the delay must be from zero to 10 ps, as in 20fs. Check its unit.")
            )

    @property
    def traces(self) -> tuple[Trace, ...]:
        return (self.sample, self.reference, *(self.reflected or ()))


@dataclass(frozen=True, eq=False)
class PulsedSweep:
    stack: TwoPort
    """Over the usable band, with both planes where the mirror's face was."""
    frequency: RealArray
    """Of the two responses."""
    transmission: Response
    reflection: Response | None
    front_face: FittedValue | None
    """How far behind the mirror's place it stands, by the time of its own reflection."""
    u_delay: float

    @property
    def record(self) -> RecordEnd:
        reflection = self.reflection.end if self.reflection else math.inf
        return RecordEnd(self.transmission.end, reflection, self.u_delay, self.u_delay)


def sweep_of(pulses: Pulses, settings: Settings) -> PulsedSweep:
    """Of `settings` only the band and the layers count. Their material must be known."""
    frequency = _frequencies(pulses, settings)
    held = _held_for_reference(frequency, pulses.reference_is, settings)
    passed = response.transmission(pulses.sample, pulses.reference, frequency, held)
    reflected = response.reflection(*pulses.reflected, frequency) if pulses.reflected else None
    s = np.zeros((frequency.size, 2, 2), dtype=complex)
    s[:, 1, 0], usable, noise = passed.values, passed.usable, passed.noise
    if reflected:
        s[:, 0, 0], usable = reflected.values, usable & reflected.usable
        usable &= frequency >= _PERIODS_FOR_MU / min(passed.end, reflected.end)
        noise = np.maximum(noise, reflected.noise)
    asked = math.inf if settings.band[0] is None else settings.band[0]
    usable = usable & (frequency >= min(_LOWEST, asked, pulses.reference.centre_frequency / 2))
    points = np.flatnonzero(usable & (np.arange(frequency.size) % _OVERSAMPLING == 0))
    if points.size < _FEWEST_POINTS:
        raise InputError(
            phrase(
                "{sample} and its reference leave almost no band clear of the noise. Check that each holds "
                "a pulse; average or record for longer, or measure a thinner sample.",
                sample=pulses.sample.name,
            )
        )
    stack = TwoPort(frequency[points], s[points], pulses.sample.name, noise[points])
    front_face = _front_face(reflected, frequency, points) if reflected else None
    return PulsedSweep(stack, frequency, passed, reflected, front_face, pulses.u_delay)


def _front_face(reflected: Response, frequency: RealArray, points: Indices) -> FittedValue:
    """From the slope of the first reflection's phase.

    A surface adds a slope of its own only as far as the size of its reflection changes (Kramers-Kronig), so
    that change gives the uncertainty. It also shows a second face that is too near to be told apart.
    """
    angular = 2 * np.pi * frequency[points]
    first = reflected.first[points] * np.exp(1j * angular * reflected.lag) + 1e-300
    weight = 1 / np.hypot(reflected.noise[points] / np.abs(first), _STEADY_REFLECTION)
    phase = np.unwrap(np.angle(first))
    line = np.polyfit(angular, phase, 1, w=weight)
    curves = (np.log(np.abs(first)), phase - np.polyval(line, angular), angular)
    size, bend, band = np.diag(np.cov(curves, aweights=weight**2))
    doubt = math.sqrt((size + bend + _STEADY_REFLECTION**2) / band)
    return FittedValue(
        "offset", SPEED_OF_LIGHT / 2 * float(reflected.lag - line[0]), SPEED_OF_LIGHT / 2 * doubt
    )


def _frequencies(pulses: Pulses, settings: Settings) -> RealArray:
    """As fine as the record resolves, and fine enough to follow the phase through the stack."""
    traces = pulses.traces
    total = settings.thickness + sum(layer.thickness for layer in settings.neighbours)
    crossing = abs(pulses.sample.peak - pulses.reference.peak) + total / SPEED_OF_LIGHT
    longest = max(_POINTS_IN_A_TURN * crossing, *(each.end - each.start for each in traces))
    step = _COARSEST / 2 ** max(math.ceil(math.log2(longest * _COARSEST / 1.01)), 0) / _OVERSAMPLING
    highest = min(_HIGHEST, 12 * pulses.reference.centre_frequency, *(0.5 / each.step for each in traces))
    if highest / step > _MOST_POINTS:
        raise InputError(
            phrase(
                "The record of {sample}, or the way through the stack, is too long to resolve. Check the "
                "thickness and the time unit, and that both traces are on one time axis.",
                sample=pulses.sample.name,
            )
        )
    return step * np.arange(max(int(highest / step), 2))


def _held_for_reference(
    frequency: RealArray, reference: Reference, settings: Settings
) -> ComplexArray | None:
    """S21 of what the reference pulse passed through, less the air that it pushed aside."""
    if reference == "air":
        return None
    if any(each.same for each in settings.neighbours):
        raise InputError(
            phrase(
                "A layer of the same material as the layer under test needs the empty beam as the reference. "
                "For a filled cell, give the thickness of its windows with --windows."
            )
        )
    if not settings.neighbours:
        raise InputError(
            phrase(
                "The reference is to be {held}, but no front or back layer says what that is. Give its "
                "thickness and ε as a layer.",
                held=HELD_WORDS[reference],
            )
        )
    wave = Wave.within(FREE_SPACE, np.maximum(frequency, 1.0))
    parts = [slab(wave, each.thickness, *each.material(wave.frequency)) for each in settings.neighbours]
    empty = settings.thickness if reference == "cell" else 0.0
    parts.insert(len(settings.front), Scattering.line(wave.air(empty)))
    return cascade(*parts).s21 * wave.air(-empty - sum(each.thickness for each in settings.neighbours))

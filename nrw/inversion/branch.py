"""The branch of the logarithm: how many whole turns the phase makes inside the layer."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.settings import Settings
from nrw.values.twoport import evenly_spaced, phase_step
from nrw.waves.slab import Wave

TURN = 2 * np.pi

# Loss and dispersion come together (Kramers-Kronig): a constant loss tangent moves the phase's intercept
# by 2/π radians for each neper of attenuation.
_INTERCEPT_PER_NEPER = 2 / np.pi
# Whatever bends the phase tilts it too, and a tilt looks like another branch. A disturbance that takes three
# bandwidths to repeat tilts it four times as much as it bends it.
_TILT_PER_BEND = 4.0
SURE_BRANCH = 6.0  # In χ²: odds of 20 to 1.
_PHASE_FLOOR = 0.01  # Radians: what even a good calibration leaves in the shape of the phase.
# The reflection gives n = 1/z to a few per cent if μ = 1. It may tip the choice by at most this much χ²:
# decisively when the user has said that μ = 1, and only between near equals otherwise.
_INDEX_FROM_REFLECTION = 0.03
_SAY_OF_REFLECTION = {True: 25.0, False: 4.0}
FASTER_THAN_LIGHT = 9.0  # χ² against a branch with n well under 1, which no ordinary material has.


@dataclass(frozen=True)
class BranchRule:
    """How the user has overruled the automatic choice, if at all."""

    number: int | None = None
    eps_estimate: float | None = None

    @classmethod
    def of(cls, settings: Settings) -> "BranchRule":
        return cls(settings.branch, settings.eps_estimate)

    @property
    def automatic(self) -> bool:
        return self.number is None and self.eps_estimate is None


@dataclass(frozen=True)
class Choice:
    number: int
    runner_up: int
    margin: float
    rivals: tuple[int, ...] = ()
    """The branches that fit nearly as well, or better."""
    eps: Mapping[int, float] | None = None
    """The ε′ of each branch, where the phase alone does not give it."""


def electrical_length(
    transmission: ComplexArray, wave: Wave, thickness: float, rule: BranchRule
) -> ComplexArray:
    """j·ln T, which is βl less whole turns: continuous over the band, and within ±π at its start."""
    length = principal_length(transmission)
    phase = length.real
    trend: RealArray = np.zeros(phase.size)
    if rule.eps_estimate is not None:
        trend = wave.beta(rule.eps_estimate).real * thickness
    elif evenly_spaced(wave.frequency):
        # Taking out the usual step first leaves the most room for noise and ripple.
        trend = phase_step(transmission) * np.arange(phase.size)
    elif phase.size > 2:
        steps = np.angle(transmission[:-1] * transmission[1:].conj())
        trend = np.median(steps / np.diff(wave.frequency)) * wave.frequency
    slips = np.cumsum(np.round(np.diff(phase - trend) / TURN))
    phase[1:] -= TURN * slips
    return length


def principal_length(transmission: ComplexArray) -> ComplexArray:
    """j·ln T. Made from its parts, it is several times quicker than numpy's complex logarithm."""
    length = np.empty_like(transmission)
    length.real, length.imag = -np.angle(transmission), np.log(np.maximum(np.abs(transmission), 1e-30))
    return length


def choose_branch(
    length: ComplexArray,
    wave: Wave,
    thickness: float,
    rule: BranchRule,
    impedance: ComplexArray | None = None,
    *,
    nonmagnetic: bool = False,
) -> Choice:
    """The branch on which the index changes least with frequency, unless `rule` says otherwise."""
    # Dispersion grows with the span, so a wide band is judged by its lowest octave or quarter.
    count = max(int(np.searchsorted(wave.frequency, 2 * wave.frequency[0])), (length.size + 3) // 4, 3)
    points = np.arange(0, min(count, length.size), max(count // 100, 1))
    length, wave = length[points], wave.at(points)
    estimated = None
    if rule.eps_estimate is not None:
        expected = wave.beta(rule.eps_estimate).real * thickness
        estimated = round(float(np.median(expected - length.real)) / TURN)
    overruled = rule.number if rule.number is not None else estimated

    numbers = _candidates(length.real, wave, overruled)
    phases = length.real + TURN * numbers[:, None]
    scores = _dispersion_scores(phases, -length.imag, wave, thickness)
    if impedance is not None:
        mismatch = _reflection_scores(phases, thickness * wave.beta0 / np.abs(impedance[points]))
        scores = scores + np.minimum(mismatch, _SAY_OF_REFLECTION[nonmagnetic])

    chosen = int(np.argmin(scores) if overruled is None else np.flatnonzero(numbers == overruled)[0])
    return choice_among(numbers, scores, chosen)


def choice_among(
    numbers: RealArray | Indices, scores: RealArray, chosen: int, eps: RealArray | None = None
) -> Choice:
    """`scores` are in χ², and `chosen` is a place among them."""
    others = np.argsort(scores)
    others = others[numbers[others] != numbers[chosen]][:2]
    if not others.size:
        number = int(numbers[chosen])
        return Choice(number, number + 1, np.inf, (), {number + 1: np.nan})
    margins = scores[others] - scores[chosen]
    rivals = tuple(int(each) for each in numbers[others[margins < SURE_BRANCH]])
    values = None if eps is None else {int(numbers[each]): float(eps[each]) for each in others[::-1]}
    return Choice(int(numbers[chosen]), int(numbers[others[0]]), float(margins[0]), rivals, values)


def _candidates(phase: RealArray, wave: Wave, overruled: int | None) -> RealArray:
    """Branches around the one that the group delay points to; a waveguide's phase lies well below it."""
    span = wave.k0[-1] - wave.k0[0]
    at_start = (phase[-1] - phase[0]) / span * wave.k0[0] if span else 0.0
    likely = round((at_start - phase[0]) / TURN)
    lowest = 0 if wave.cutoff else max(likely - 8, 0)
    numbers = set(range(lowest, min(max(likely, 0) + 9, lowest + 500)))
    return np.array(sorted(numbers if overruled is None else numbers | {overruled}), dtype=float)


def _dispersion_scores(phases: RealArray, nepers: RealArray, wave: Wave, thickness: float) -> RealArray:
    """χ² of each branch's phase against that of a constant index."""
    weight = np.exp(-2 * np.clip(nepers - np.median(nepers), 0, 30))
    weight /= weight.sum()
    k0l, cutoff = wave.k0 * thickness, wave.cutoff * thickness
    unguided = np.sign(phases) * np.hypot(phases, cutoff) if cutoff else phases
    index = unguided @ (weight * k0l) / (weight @ k0l**2)
    constant = index[:, None] * k0l
    if cutoff:
        constant = np.sign(constant) * np.sqrt(np.maximum(constant**2 - cutoff**2, 0))
    misfit = (phases - constant) ** 2 @ weight
    # How much of an intercept shows as misfit; little, in a narrow band.
    leverage = max(1 - (weight @ k0l) ** 2 / (weight @ k0l**2), 0.0)
    dispersion = leverage * (_INTERCEPT_PER_NEPER * max(float(weight @ nepers), 0.0)) ** 2
    best = np.argmin(misfit)
    tilt = _TILT_PER_BEND * _bend(phases[best] - constant[best] + 1j * nepers, k0l, weight)
    allowed = max(float(misfit[best]), float(dispersion), tilt**2) + _PHASE_FLOOR**2
    air = np.cos(wave.angle)
    return misfit / allowed + FASTER_THAN_LIGHT * ((air - index) * k0l.mean() > 1) * (index < 0.8 * air)


def _bend(curve: ComplexArray, along: RealArray, weight: RealArray) -> float:
    """Rms of the part of a curve that a parabola follows and a line does not."""
    if curve.size < 4:
        return 0.0
    # The polynomials that are orthogonal under these weights, whose sum is 1.
    line = along - weight @ along
    bow = line * line
    spread = weight @ bow
    bow = bow - spread - line * (weight @ (bow * line) / spread)
    return float(np.abs((weight * bow) @ curve) / np.sqrt(weight @ bow**2 + 1e-300))


def _reflection_scores(phases: RealArray, from_reflection: RealArray) -> RealArray:
    """χ² of each branch's phase against the one that the impedance implies for μ = 1."""
    apart = from_reflection - phases[0]
    usual = np.median(apart)
    spread = max(1.5 * np.median(np.abs(apart - usual)), _INDEX_FROM_REFLECTION * np.median(from_reflection))
    return ((phases[:, 0] - phases[0, 0] - usual) / (spread + 0.1)) ** 2

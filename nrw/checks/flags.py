"""The reason, at each point, why it should not be trusted."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from nrw.captures.preparation import Sweep
from nrw.captures.verdicts import SOUND
from nrw.inversion.embedded import Embedded, Solution
from nrw.uncertainty.quantities import Curve
from nrw.values.arrays import Mask, RealArray
from nrw.values.beam import TYPICAL_SPREAD
from nrw.values.phrases import phrase
from nrw.waves.scattering import S21, Scattering

SPOILT = phrase("spoilt in the capture")
BESIDE_STEP = phrase("step in the capture")
WEAK_LINE = phrase("TRL line near 0° or 180°")
WEAK_GATE = phrase("calibration weak here")
IN_THE_NOISE = phrase("transmission in the noise")
RESONANCE = phrase("half-wave resonance")
TOO_THIN = phrase("too thin on metal")
GAIN = phrase("gain")
UNRESOLVED = phrase("not resolved by the data")

# |1 − T²| divides every error in z. Below this, within 10° of a resonance, errors grow sixfold and more,
# and stop being linear.
_NEAR_RESONANCE = 0.35
# Five times the noise leaves the phase good to 8°; much less, and whole turns can slip.
_LEAST_SIGNAL_TO_NOISE = 5.0
# Sigmas by which a passive sample may seem to give power, before that is more than chance.
_GAIN_SIGMAS = 4.0
_LARGEST_RELATIVE_UNCERTAINTY = 0.25


def flag_points(
    sweep: Sweep,
    solution: Solution,
    layer: Embedded,
    curves: Mapping[str, Curve],
    uncertainty: Mapping[str, RealArray],
    *,
    too_thin: bool = False,
) -> NDArray[np.str_]:
    """The first reason that holds, the most basic first."""
    settings = sweep.setup.settings
    reasons = {
        SPOILT: sweep.spoilt,
        BESIDE_STEP: sweep.verdict != SOUND,
        WEAK_GATE if sweep.captured.history.gated else WEAK_LINE: sweep.weak,
        TOO_THIN: np.full(sweep.weak.size, too_thin),
        IN_THE_NOISE: in_the_noise(sweep),
    }
    if settings.method == "nrw" and sweep.record is None:
        # A second thickness fills in where the first is at its resonance.
        length = sweep.setup.wave.beta(solution.eps * solution.mu) * [[e.thickness] for e in layer.arounds]
        blind = (np.abs(1 - np.exp(-2j * length)) < _NEAR_RESONANCE) & (length.real > np.pi / 2)
        reasons[RESONANCE] = blind.all(axis=0)

    losses = ("eps_imag", "mu_imag") if settings.method == "nrw" else ("eps_imag",)
    negative_loss = [curves[name].values < -_GAIN_SIGMAS * uncertainty[name] for name in losses]
    uses_reflection = settings.method in ("nrw", "nonmagnetic")
    excess = excess_power(sweep.measured, with_reflection=uses_reflection)
    reasons[GAIN] = np.any([excess > power_allowance(sweep), *negative_loss], axis=0)

    headline = "sheet_resistance" if settings.method == "sheet" else "eps_real"
    size = np.abs(curves[headline].values if settings.method == "sheet" else solution.eps)
    resolved = uncertainty[headline] < _LARGEST_RELATIVE_UNCERTAINTY * size
    reasons[UNRESOLVED] = ~(resolved & solution.arrived & np.isfinite(solution.material).all(axis=0))
    return np.select(list(reasons.values()), list(reasons), "")


def in_the_noise(sweep: Sweep) -> Mask:
    floor = _LEAST_SIGNAL_TO_NOISE * sweep.setup.kept_noise
    # A reflection on metal says most where it is least, and one specimen that is seen through is enough.
    lost = np.abs(sweep.traces[S21::4]) <= floor * sweep.noise[S21::4]
    unseen = lost.all(axis=0) & (not any(each.metal for each in sweep.mounted))
    hidden = [np.abs(each.scattering.s21) <= floor * each.noise[S21] for each in sweep.setup.neighbours]
    return np.any([unseen, *hidden], axis=0)


def excess_power(s: Scattering, *, with_reflection: bool = True) -> RealArray:
    """How much more comes out than went in, at the worse port. Negative for a lossy sample."""
    forward = np.abs(s.s21) ** 2 + with_reflection * np.abs(s.s11) ** 2
    return np.maximum(forward, np.abs(s.s12) ** 2 + with_reflection * np.abs(s.s22) ** 2) - 1


def power_allowance(sweep: Sweep) -> RealArray:
    if sweep.record:
        # Only the sum of all echoes keeps the power balance at each frequency.
        return np.full(sweep.weak.size, np.inf)
    setup, stated = sweep.setup, sweep.setup.settings.tolerances
    scatter = (sweep.noise.max(axis=0) * setup.kept_noise) ** 2 + setup.ripple**2
    # Against the plate, the plate's own tilt makes every reflection too large.
    tilt = (
        stated.tilt**2 / TYPICAL_SPREAD * (setup.settings.real_bench and sweep.captured.history.against_plate)
    )
    level = (
        stated.magnitude**2
        + 2 * setup.drifts * stated.cable_level**2
        + (tilt * np.abs(sweep.measured.s11) ** 2) ** 2
    )
    return _GAIN_SIGMAS * np.sqrt(2 * scatter + 4 * level) + 1e-9

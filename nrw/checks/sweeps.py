"""Whether the sweep itself can carry the method: its points, its reflection and its gate."""

import numpy as np

from nrw.calibration import gating
from nrw.captures.preparation import Sweep
from nrw.checks.flags import excess_power, power_allowance
from nrw.inversion.fit import FEWEST_POINTS
from nrw.values.arrays import ComplexArray
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.result import Finding
from nrw.values.twoport import TwoPort, evenly_spaced, phase_step
from nrw.values.wording import length_text, time_text
from nrw.waves.scattering import Scattering

# At half a turn a point the phase cannot be followed. The sample's echoes need some room below that.
_LARGEST_STEP = 2.0
# Indices this far apart give the same phase steps. Under 8, a layer of ε′ up to 16 may be taken for another.
_LEAST_ALIAS = 8.0
_STEADY = 0.8  # How alike neighbouring points are where the phase is that of a signal, and not of noise.
_HIGHEST_INDEX = 12.0
_ANY_STACK = 30e-3  # Metres of path that a wrong plane or a sheet that is not listed may add.
# 5 % more power out than in is 0.2 dB, twice what the check of a calibration allows.
_MOST_EXCESS_POWER = 0.05
_SHARE_WITH_EXCESS = 0.05
# An echo of this size that the gate cuts off does as much harm as the ripple that is allowed for.
_ECHO_TO_KEEP = 3e-3


def check_points(sweep: Sweep) -> tuple[Finding, ...]:
    settings, frequency = sweep.setup.settings, sweep.setup.wave.frequency
    if frequency.size < FEWEST_POINTS:
        message = (
            f"With fewer than {FEWEST_POINTS} frequencies neither the branch nor the set-up can be "
            "checked. Sweep more points, or else give an estimate of ε′ and check the set-up by hand."
        )
        return (Finding(("too-few-points",), message),)
    if settings.eps_estimate is not None or settings.method == "sheet":
        return ()
    spacing = float(np.diff(frequency).max())
    alias = SPEED_OF_LIGHT / (spacing * settings.thickness)
    layer = _passed_by_the_layer(sweep)
    if alias >= _LEAST_ALIAS and not (abs(phase_step(layer)) > _LARGEST_STEP and alias < 4 * _LEAST_ALIAS):
        return ()
    needed = int(np.ptp(frequency) * settings.thickness * 4 * _LEAST_ALIAS / SPEED_OF_LIGHT) + 2
    message = (
        f"Steps of up to {spacing / 1e9:.3g} GHz are too long for a layer of "
        f"{length_text(settings.thickness)}: whole turns of phase may pass unseen between them. Sweep at "
        f"least {needed} evenly spaced points, or give an estimate of ε′."
    )
    return (Finding(("too-few-points",), message),)


def check_delay(sweep: Sweep) -> tuple[Finding, ...]:
    """Cables and antennas that no calibration has removed delay the wave as no layer can."""
    settings, wave, passed = sweep.setup.settings, sweep.setup.wave, _passed_by_the_layer(sweep)
    steady = abs(np.vdot(passed[:-1], passed[1:])) > _STEADY * np.vdot(passed, passed).real
    if settings.eps_estimate or settings.record or not (steady and evenly_spaced(wave.frequency)):
        return ()
    path = abs(phase_step(passed)) / float(np.mean(np.diff(wave.beta0)))
    if path < _HIGHEST_INDEX * settings.thickness + _ANY_STACK:
        return ()
    message = (
        f"The wave takes as long as for at least {length_text(path)} of air, which no such layer explains. "
        "Either the data are not calibrated, or the planes are far from where they are said to be. Switch "
        "the analyser's correction on or give the standards, and check the offsets. If ε′ is over 100, give "
        "an estimate of it."
    )
    return (Finding(("uncalibrated", "holder-length"), message),)


def _passed_by_the_layer(sweep: Sweep) -> ComplexArray:
    return sweep.measured.s21 / np.prod([each.scattering.s21 for each in sweep.setup.neighbours], axis=0)


def check_reflection(sweep: Sweep) -> tuple[Finding, ...]:
    measured = sweep.measured
    allowed = np.maximum(power_allowance(sweep), _MOST_EXCESS_POWER)
    excess = excess_power(measured)
    if np.mean(excess > allowed) < _SHARE_WITH_EXCESS:
        return ()
    if np.mean(excess_power(measured, with_reflection=False) > allowed) >= _SHARE_WITH_EXCESS:
        message = (
            f"More comes out than went in (up to {1 + excess.max():.2f} times the power): the data are not "
            "calibrated, or strong echoes ripple them. Calibrate again, or set the time gate to auto."
        )
        return (Finding(("uncalibrated", "echoes"), message),)
    message = (
        f"S11 is too poor for the {sweep.setup.settings.method} method: |S11|² + |S21|² reaches "
        f"{1 + excess.max():.2f}, and cannot pass 1. Use the transmission method, which needs no S11, or "
        "calibrate the reflection again."
    )
    return (Finding(("poor-reflection",), message),)


def check_gate(sweep: Sweep) -> tuple[Finding, ...]:
    setup = sweep.setup
    gate, frequency = setup.gate, setup.swept[setup.wide]
    if gate is None:
        return ()
    if gating.kept_fraction(frequency, gate) > 0.9:
        message = (
            f"The gate of {time_text(gate.span)} is as long as the whole time record, so it removes nothing. "
            "Sweep more points, or shorten the gate."
        )
        return (Finding(("gate-too-long",), message),)
    end = gating.ringing_time(
        TwoPort(frequency, Scattering(*setup.at_faces(sweep.captured)).matrices()), _ECHO_TO_KEEP
    )
    if (
        sweep.setup.settings.gate != "auto"
        and gating.gate_window(frequency, gate, np.array([0.0, end])).min() < 0.9
    ):
        message = (
            f"The gate cuts into the sample's own response, which lasts from 0 to {time_text(end)}. Widen "
            "it, or set it to auto."
        )
        return (Finding(("gate-too-short",), message),)
    return ()

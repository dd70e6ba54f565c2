"""Whether the sweep itself can carry the method: its points, its reflection and its gate."""

from dataclasses import replace

import numpy as np

from nrw.calibration import gating
from nrw.captures.neighbours import TURNED_AWAY
from nrw.captures.preparation import Sweep
from nrw.checks.flags import excess_power, power_allowance
from nrw.inversion.asked import FEWEST_POINTS
from nrw.inversion.branch import BranchRule
from nrw.inversion.embedded import Embedded
from nrw.inversion.fit import Fit
from nrw.inversion.pointwise import solve
from nrw.values.arrays import ComplexArray
from nrw.values.fixture import FREE_SPACE, SPEED_OF_LIGHT
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.settings import Method
from nrw.values.twoport import TwoPort, evenly_spaced, phase_step
from nrw.values.wording import length_text, time_text
from nrw.waves.scattering import S11, Scattering

# At half a turn a point the phase cannot be followed. The sample's echoes need some room below that.
_LARGEST_STEP = 2.0
# Indices this far apart give the same phase steps. Under 8, a layer of ε′ up to 16 may be taken for another.
_LEAST_ALIAS = 8.0
_STEADY = 0.8  # How alike neighbouring points are where the phase is that of a signal, and not of noise.
_LATE_RULES = 3.0  # Times the stack's own reflection. The far antenna's echo is seldom more than once that.
_WOULD_REFLECT = 4 * TURNED_AWAY
# 5 % more power out than in is 0.2 dB, twice what the check of a calibration allows.
_MOST_EXCESS_POWER = 0.05
_SHARE_WITH_EXCESS = 0.05
# An echo of this size that the gate cuts off does as much harm as the ripple that is allowed for.
_ECHO_TO_KEEP = 3e-3


def check_points(sweep: Sweep) -> tuple[Finding, ...]:
    settings, frequency = sweep.setup.settings, sweep.setup.wave.frequency
    if frequency.size < FEWEST_POINTS:
        message = phrase(
            "With fewer than {fewest_points} frequencies neither the branch nor the set-up can be checked. "
            "Sweep more points, or else give an estimate of ε′ and check the set-up by hand.",
            fewest_points=FEWEST_POINTS,
        )
        return (Finding(("too-few-points",), message),)
    if settings.eps_estimate is not None or settings.method == "sheet":
        return ()
    spacing = float(np.diff(frequency).max())
    crossed = settings.thickness * (1 + settings.metal)
    alias = SPEED_OF_LIGHT / (spacing * crossed)
    layer = _passed_by_the_layer(sweep)
    if alias >= _LEAST_ALIAS and not (abs(phase_step(layer)) > _LARGEST_STEP and alias < 4 * _LEAST_ALIAS):
        return ()
    needed = int(np.ptp(frequency) * crossed * 4 * _LEAST_ALIAS / SPEED_OF_LIGHT) + 2
    message = phrase(
        "Steps of up to {spacing:.3g} GHz are too long for a layer of {length}: whole turns of phase may "
        "pass unseen between them. Sweep at least {needed} evenly spaced points, or give an estimate of ε′.",
        spacing=spacing / 1000000000.0,
        length=length_text(settings.thickness),
        needed=needed,
    )
    return (Finding(("too-few-points",), message),)


def check_delay(sweep: Sweep) -> tuple[Finding, ...]:
    """Cables and antennas that no calibration has removed delay the wave as no layer can."""
    settings = sweep.setup.settings
    by_pulses = settings.metal and gating.can_gate(sweep.setup.wave.frequency)
    path = _path_of_the_reflection(sweep) if by_pulses else _mean_path(sweep)
    if settings.record or path < gating.longest_path(settings.thickness, settings):
        return ()
    message = phrase(
        "The wave takes as long as for at least {length} of air, which no such layer explains. Either the "
        "data are not calibrated, or the planes are far from where they are said to be. Switch the "
        "analyser's correction on or give the standards, and check the offsets. If ε′ is over 100, give an "
        "estimate of it.",
        length=length_text(path),
    )
    return (Finding(("uncalibrated", "holder-length"), message),)


def _mean_path(sweep: Sweep) -> float:
    """One way, as so much air. It is zero where the phase is that of noise."""
    wave, passed = sweep.setup.wave, _passed_by_the_layer(sweep)
    steps = passed[:-1] * passed[1:].conj()
    if not abs(steps.sum()) > _STEADY * np.vdot(passed, passed).real:
        return 0.0
    if evenly_spaced(wave.frequency):
        path = phase_step(passed) / float(np.mean(np.diff(wave.beta0)))
    else:
        path = float(np.median(np.angle(steps) / np.diff(wave.beta0)))
    return abs(path) / (1 + sweep.setup.settings.metal)


def _path_of_the_reflection(sweep: Sweep) -> float:
    """Likewise, or zero where the stack reflects in its own time. A late echo would pull a mean away.

    It is judged before the gate, which would leave of raw data only what a connector reflects.
    """
    time, pulses = gating.time_response(sweep.ungated)
    sizes = pulses[:, 0, 0]
    own = sizes[gating.is_own(sweep.ungated, time, gating.round_trip(sweep.setup.settings))].max()
    return abs(float(time[np.argmax(sizes)])) * SPEED_OF_LIGHT / 2 if sizes.max() > _LATE_RULES * own else 0.0


def _passed_by_the_layer(sweep: Sweep) -> ComplexArray:
    neighbours = np.prod([each.scattering.s21 for each in sweep.setup.neighbours], axis=0)
    return (
        sweep.measured.s11 / neighbours**2 if sweep.setup.settings.metal else sweep.measured.s21 / neighbours
    )


def check_turned(sweep: Sweep, fit: Fit) -> tuple[Finding, ...]:
    """A turned sheet sends its reflection past the antenna, and then reads as one with ε = μ."""
    settings, reflected = sweep.setup.settings, float(np.median(np.abs(sweep.measured.s11)))
    square_on = settings.fixture == FREE_SPACE and not (settings.angle or settings.metal or settings.record)
    if not (square_on and 0 < reflected < TURNED_AWAY):
        return ()
    expected = _expected_reflection(sweep, fit)
    if not expected > _WOULD_REFLECT:
        return ()
    message = phrase(
        "S11 is only {reflected:.2g}, but a sheet that passes this S21 reflects about {expected:.2g}. So the "
        "sample seems to be turned. Set it square to the beam, or give the angle and the polarisation and "
        "use the transmission method. If it is square and its μ equals its ε, the nrw method is right.",
        reflected=reflected,
        expected=expected,
    )
    return (Finding(("slanted",), message),)


def _expected_reflection(sweep: Sweep, fit: Fit) -> float:
    """The median |S11| of a layer with μ = 1 that passes this S21."""
    settings = sweep.setup.settings
    layer = Embedded.of(fit.model, fit.model.parameters.stated, sweep.traces, sweep.used).alone(0)
    method: Method = "sheet" if settings.method == "sheet" else "transmission"
    material = solve(layer, method, BranchRule.of(settings), rough=True).material
    return float(np.median(np.abs(replace(layer, used=(S11,)).predict(material))))


def _missed_reflection(sweep: Sweep, fit: Fit) -> str | None:
    """At an angle a faint S11 has mostly missed the antenna. Near Brewster's angle it is faint anyway."""
    settings, reflected = sweep.setup.settings, np.median(np.abs(sweep.measured.s11))
    if not (settings.angle and 0 < reflected < TURNED_AWAY) or settings.metal:
        return None
    if not _expected_reflection(sweep, fit) < 2 * reflected:
        return phrase(
            "S11 is almost zero, which the {method} method would take for the sample's own reflection. A "
            "turned sheet sends that away from the antenna. Use the transmission method.",
            method=settings.method,
        )
    if settings.method != "nrw":
        return None
    # A magnetic sheet would reflect, and pass for a plain one if that were lost.
    return phrase(
        "S11 is almost zero. Either the sample hardly reflects at this angle, or its reflection misses the "
        "antenna, and the data do not tell which. If it misses, ε and μ may be wrong. Measure at another "
        "angle, or use the transmission method if μ = 1."
    )


def check_reflection(sweep: Sweep, fit: Fit) -> tuple[Finding, ...]:
    measured, settings = sweep.measured, sweep.setup.settings
    if message := _missed_reflection(sweep, fit):
        return (Finding(("poor-reflection",), message),)
    allowed = np.maximum(power_allowance(sweep), _MOST_EXCESS_POWER)
    excess = excess_power(measured)
    if np.mean(excess > allowed) < _SHARE_WITH_EXCESS:
        return ()
    if (
        settings.metal
        or np.mean(excess_power(measured, with_reflection=False) > allowed) >= _SHARE_WITH_EXCESS
    ):
        message = phrase(
            "More comes out than went in (up to {excess:.2f} times the power): the data are not calibrated, "
            "or strong echoes ripple them. Calibrate again, or set the time gate to auto.",
            excess=1 + excess.max(),
        )
        return (Finding(("uncalibrated", "echoes"), message),)
    message = phrase(
        "S11 is too poor for the {method} method: |S11|² + |S21|² reaches {excess:.2f}, and cannot pass 1. "
        "Use the transmission method, which needs no S11, or calibrate the reflection again.",
        method=settings.method,
        excess=1 + excess.max(),
    )
    return (Finding(("poor-reflection",), message),)


def check_gate(sweep: Sweep) -> tuple[Finding, ...]:
    setup = sweep.setup
    gate, frequency = setup.gate, setup.swept[setup.wide]
    if gate is None:
        return ()
    if gating.kept_fraction(frequency, gate) > 0.9:
        message = phrase(
            "The gate of {time} is as long as the whole time record, so it removes nothing. Sweep more "
            "points, or shorten the gate.",
            time=time_text(gate.span),
        )
        return (Finding(("gate-too-long",), message),)
    at_faces = TwoPort(frequency, Scattering(*setup.at_faces(sweep.captured)).matrices())
    end = gating.ringing_time(at_faces, _ECHO_TO_KEEP, round_trip=gating.round_trip(setup.settings))
    if (
        sweep.setup.settings.gate != "auto"
        and gating.gate_window(frequency, gate, np.array([0.0, end])).min() < 0.9
    ):
        message = phrase(
            "The gate cuts into the sample's own response, which lasts from 0 to {time}. Widen it, or set "
            "it to auto.",
            time=time_text(end),
        )
        return (Finding(("gate-too-short",), message),)
    return ()

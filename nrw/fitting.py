"""Finding gaps, offset and thickness from the data, and saying which of them the data cannot give."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.best_fit import LOOSE, fit_afresh, is_plain, resume, spare_kinds, without_echoes
from nrw.calibration.noise import independent_cells, tracking_errors
from nrw.captures.preparation import Sweep
from nrw.inversion.branch import BranchRule
from nrw.problem import FIRST_GAP, OFFSET, THICKNESS, Problem
from nrw.refinement import Trial
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.result import Finding
from nrw.values.settings import Settings, u_layer_thickness

_FIT_POINTS = 800  # Beyond this, ripple and not noise limits the fit.


@dataclass(frozen=True, eq=False)
class Fit:
    geometry: RealArray
    free: Indices
    gain: ComplexArray
    """An error e of the model, [4, n], moves free length g by −Re Σ conj(gain[g])·e."""
    points: int
    excess: RealArray
    """Further uncertainty of each free length, from a misfit that the stated inputs do not explain."""
    findings: tuple[Finding, ...] = ()
    trial: Trial | None = None

    @classmethod
    def nothing(cls, problem: Problem, findings: tuple[Finding, ...] = ()) -> "Fit":
        gain = np.zeros((0, 4, problem.size), dtype=complex)
        return cls(problem.stated, np.zeros(0, dtype=np.intp), gain, problem.size, np.zeros(0), findings)


def length_name(index: int, settings: Settings) -> str:
    if index < FIRST_GAP:
        return "offset" if index == OFFSET else "thickness"
    return "gap" if len(settings.neighbours) == 1 else f"gap {index - FIRST_GAP + 1}"


def fit_geometry(sweep: Sweep, rule: BranchRule, previous: Fit | None = None) -> Fit:
    settings, problem = sweep.bench.settings, sweep.problem
    if settings.method != "transmission":
        return _fit(problem, settings, rule, previous)
    # Reflection shows the lengths far better. It is used for them where it proves to be sound.
    if problem.both_ways and (
        "thickness" in settings.fit or ("gaps" in settings.fit and settings.neighbours)
    ):
        every = replace(settings, method="nonmagnetic", fit=(*settings.fit, "offset"))
        fit = _fit(problem, every, rule, previous)
        if fit.trial is not None and not fit.findings and _is_sound(fit.trial, problem, settings):
            return fit
    return _fit(problem.transmission_only(), settings, rule, previous)


def _is_sound(trial: Trial, problem: Problem, settings: Settings) -> bool:
    """Whether the misfit is no more than the scatter, and a thickness that is off by two sigma, can make."""
    by_thickness = 2 * u_layer_thickness(settings) * problem.wave.beta0 * problem.weight
    return trial.misfit <= 2 + float(np.mean(by_thickness**2))


def _fit(whole: Problem, settings: Settings, rule: BranchRule, previous: Fit | None) -> Fit:
    free, findings = _askable(whole, settings)
    points = whole.spread(_FIT_POINTS)
    problem = whole.at(points)
    undetermined: list[int] = []
    while free.size:
        last = previous.trial if previous and np.array_equal(previous.free, free) else None
        trial = (last and resume(problem, free, last)) or fit_afresh(problem, settings, rule, free)
        flat = trial.leverage.reshape(free.size, -1)
        inverse = np.linalg.inv((flat.conj() @ flat.T).real + LOOSE**2 * np.eye(free.size))
        # Ripple repeats from point to point, and a misfit beyond it is smoother still.
        from_scatter = np.diag(inverse) / 2 * problem.size / independent_cells(problem.size)
        from_misfit = np.diag(inverse) / 2 * problem.size / 4 * max(trial.misfit - 2, 0.0)
        moves = np.tensordot(inverse, trial.leverage, 1) * problem.weight
        from_tracking = (1 + len(settings.neighbours)) * sum(
            np.tensordot(moves.conj(), error[list(problem.used)], 2).real ** 2
            for error in tracking_errors(problem.measured, settings.tolerances)
        )
        doubt = (
            np.sqrt(from_scatter + from_misfit + from_tracking)
            / _useful_limits(problem, settings, trial.geometry)[free]
        )
        if spare_kinds(problem, settings) <= 0 and not is_plain(trial):
            # With no parameter to spare, a gap and a feature of the material look alike.
            doubt[free >= FIRST_GAP] = np.inf
        if doubt.max() <= 1:
            gain = np.zeros((free.size, 4, whole.size), dtype=complex)
            gain[np.ix_(np.arange(free.size), np.array(whole.used), points)] = moves
            findings += _cannot_determine(undetermined, settings)
            geometry = without_echoes(problem, trial, free)
            return Fit(geometry, free, gain, problem.size, np.sqrt(from_misfit), findings, trial)
        # The thickness has at least been measured, so it is the first to be left as stated.
        worst = THICKNESS if THICKNESS in free[doubt > 1] else int(free[np.argmax(doubt)])
        undetermined.append(worst)
        free = free[free != worst]
    return Fit.nothing(whole, findings + _cannot_determine(undetermined, settings))


def _askable(problem: Problem, settings: Settings) -> tuple[Indices, tuple[Finding, ...]]:
    """The lengths that were asked for, less those that no data of this kind can give."""
    asked = {
        "offset": [OFFSET],
        "thickness": [THICKNESS],
        "gaps": list(range(FIRST_GAP, problem.stated.size)),
    }
    asked = {name: lengths for name, lengths in asked.items() if name in settings.fit and lengths}
    if settings.method == "transmission":
        # Transmission does not depend on where the stack stands, so nothing is lost.
        asked.pop("offset", None)
    free = np.array([each for lengths in asked.values() for each in lengths], dtype=np.intp)
    # Over the several octaves of a pulsed spectrometer, a smooth ε and μ leave data to spare.
    if free.size and settings.method == "nrw" and not problem.both_ways and settings.record is None:
        message = (
            f"The {' and '.join(asked)} cannot be fitted: S22 was not measured, and ε and μ use up S11 and "
            "S21. The stated geometry is used. Measure both directions, or use the nonmagnetic method."
        )
        return free[:0], (Finding(("not-fitted",), message),)
    if free.size and problem.size < 10:
        message = "A fit of the stack needs at least ten frequencies, so its stated geometry is used."
        return free[:0], (Finding(("not-fitted",), message),)
    return free, ()


def _cannot_determine(lengths: list[int], settings: Settings) -> tuple[Finding, ...]:
    if not lengths:
        return ()
    named = (length_name(each, settings) for each in sorted(lengths))
    names = " and ".join(name if name[-1].isdigit() else f"the {name}" for name in named)
    remedy = (
        "use the nonmagnetic method if μ = 1" if settings.method == "nrw" else "measure all four parameters"
    )
    message = (
        f"These data cannot determine {names}, so the stated value is used. Fit fewer unknowns, measure "
        f"over a wider or higher band, or {remedy}."
    )
    return (Finding(("not-fitted",), message),)


def _useful_limits(problem: Problem, settings: Settings, geometry: RealArray) -> RealArray:
    """A fitted length is kept if it is known better than a user knows it."""
    limits = np.full(geometry.size, max(50e-6, problem.wave.shortest_wavelength / 300))
    # Sheets that are simply laid together may be 100 µm apart.
    limits[FIRST_GAP:] = np.maximum(limits[FIRST_GAP:], 100e-6)
    limits[THICKNESS] = min(max(limits[THICKNESS], 0.01 * settings.thickness), 0.05 * settings.thickness)
    # A sample that stands plainly elsewhere is better placed roughly than not at all.
    limits[OFFSET] = np.clip(abs(geometry[OFFSET]) / 5, limits[OFFSET], 4 * limits[OFFSET])
    return limits

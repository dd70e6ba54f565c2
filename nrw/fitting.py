"""Finding gaps, offset and thickness from the data, and saying which of them the data cannot give."""

from dataclasses import dataclass, replace

import numpy as np

from nrw.arrays import ComplexArray, Indices, RealArray
from nrw.branch import BranchRule
from nrw.methods import solve
from nrw.noise import independent_cells, tracking_errors
from nrw.preparation import Sweep
from nrw.problem import FIRST_GAP, OFFSET, THICKNESS, Problem
from nrw.refinement import Shape, Trial, refine
from nrw.result import Finding
from nrw.ripple import late_echoes
from nrw.scattering import S12, Scattering
from nrw.search import best_trial
from nrw.settings import Settings
from nrw.twoport import evenly_spaced

_SEARCH_POINTS = 100
_FIT_POINTS = 800  # Beyond this, ripple and not noise limits the fit.
_PLAIN_FIT = 2.0  # A misfit up to this is the scatter of the data, and needs no richer material.
_ORDERS = (1, 3, 5, 8)
_LOOSE = 1 / 0.1  # Per metre: a tie that only keeps a length which the data do not see from running away.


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
    settings = sweep.bench.settings
    whole = sweep.problem.transmission_only() if settings.method == "transmission" else sweep.problem
    free, findings = _askable(whole, settings)
    points = whole.spread(_FIT_POINTS)
    problem = whole.at(points)
    undetermined: list[int] = []
    while free.size:
        trial = _resume(problem, free, previous) or _fit_afresh(problem, settings, rule, free)
        flat = trial.leverage.reshape(free.size, -1)
        inverse = np.linalg.inv((flat.conj() @ flat.T).real + _LOOSE**2 * np.eye(free.size))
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
        if _spare(problem, settings) <= 0 and not _is_plain(trial):
            # With no parameter to spare, a gap and a feature of the material look alike.
            doubt[free >= FIRST_GAP] = np.inf
        if doubt.max() <= 1:
            gain = np.zeros((free.size, 4, whole.size), dtype=complex)
            gain[np.ix_(np.arange(free.size), np.array(whole.used), points)] = moves
            findings += _cannot_determine(undetermined, settings)
            geometry = _without_echoes(problem, trial, free)
            return Fit(geometry, free, gain, problem.size, np.sqrt(from_misfit), findings, trial)
        # The thickness has at least been measured, so it is the first to be left as stated.
        worst = THICKNESS if THICKNESS in free[doubt > 1] else int(free[np.argmax(doubt)])
        undetermined.append(worst)
        free = free[free != worst]
    return Fit.nothing(whole, findings + _cannot_determine(undetermined, settings))


def _spare(problem: Problem, settings: Settings) -> int:
    """How many kinds of parameter are left when the material has had its own. S12 repeats S21."""
    return len(set(problem.used) - {S12}) - (2 if settings.method == "nrw" else 1)


def _is_plain(trial: Trial) -> bool:
    return trial.shape.order in _ORDERS[:2] and trial.misfit <= _PLAIN_FIT


def _without_echoes(problem: Problem, trial: Trial, free: Indices) -> RealArray:
    """The geometry once more, from the data less the stray echoes that the first answer shows in them."""
    if trial.shape.order is None or not (evenly_spaced(problem.wave.frequency) and problem.weight.all()):
        return trial.geometry
    measured = np.stack(problem.measured)
    measured[list(problem.used)] += late_echoes(trial.residual / problem.weight)
    calmed = replace(problem, measured=Scattering(*measured))
    again = refine(calmed, trial.shape, trial.geometry, trial.values, free, np.full(free.size, _LOOSE))
    return trial.geometry if _ran_off(problem, trial.geometry, again.geometry) else again.geometry


def _ran_off(problem: Problem, start: RealArray, end: RealArray) -> bool:
    """Whether a step that should only polish the lengths has taken them somewhere else."""
    return bool(np.abs(end - start).max() > problem.wave.shortest_wavelength / 100)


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


def _resume(problem: Problem, free: Indices, previous: Fit | None) -> Trial | None:
    """The last answer, refined, if it still fits as well as it did."""
    last = None if previous is None else previous.trial
    if previous is None or last is None or not np.array_equal(previous.free, free):
        return None
    if last.geometry.size != problem.stated.size or last.residual.shape != (len(problem.used), problem.size):
        return None
    trial = refine(problem, last.shape, last.geometry, last.values, free, np.full(free.size, _LOOSE))
    moved = _ran_off(problem, last.geometry, trial.geometry)
    return None if moved or trial.misfit > 1.2 * last.misfit + 0.02 else trial


def _held(
    problem: Problem, shape: Shape, geometry: RealArray, free: Indices, material: ComplexArray
) -> Trial:
    """A free μ lets the lengths run along a flat valley. They are judged where μ = 1 put them instead."""
    start = shape.start(problem, geometry[THICKNESS], material)
    values = refine(problem, shape, geometry, start, free[:0], np.zeros(0)).values
    return refine(problem, shape, geometry, values, free, np.full(free.size, _LOOSE), precision=np.inf)


def _fit_afresh(problem: Problem, settings: Settings, rule: BranchRule, free: Indices) -> Trial:
    """The lowest order of polynomial that a higher one does not beat, or else a free material."""
    method, magnetic = settings.method, settings.method == "nrw"
    stiffness = np.full(free.size, _LOOSE)
    coarse = problem.at(problem.spread(_SEARCH_POINTS))

    def search(shape: Shape) -> Trial:
        return best_trial(coarse, method, rule, shape, free, stiffness, list(free))

    def polish(shape: Shape, geometry: RealArray) -> Trial:
        material = solve(problem, geometry, method, rule).material
        return refine(
            problem, shape, geometry, shape.start(problem, geometry[THICKNESS], material), free, stiffness
        )

    spare = _spare(problem, settings)
    found = search(Shape(magnetic=False, order=2))
    # A free μ has false minima: a quarter wave of offset, for one, swaps ε and μ. So μ = 1 is tried first.
    plain = found.misfit <= _PLAIN_FIT
    if magnetic and not plain:
        found = search(Shape(magnetic, 2))
    if spare > 0 and found.misfit > _PLAIN_FIT:
        found = min(found, search(Shape(magnetic, None)), key=lambda trial: trial.cost)

    best = polish(Shape(magnetic, _ORDERS[0]), found.geometry)
    if magnetic and plain and _ran_off(problem, found.geometry, best.geometry):
        return _held(
            problem, best.shape, found.geometry, free, solve(problem, found.geometry, method, rule).material
        )
    samples = 2 * len(problem.used) * independent_cells(problem.size)
    for order in (each for each in _ORDERS[1:] if each < problem.size // 4):
        shape = replace(best.shape, order=order)
        richer = min(
            refine(problem, shape, best.geometry, best.values, free, stiffness),
            *([polish(shape, found.geometry)] if best.misfit > 1 else []),
            best,
            key=lambda trial: trial.cost,
        )
        added = 2 * len(best.values) * (order - (best.shape.order or 0))
        if (best.misfit - richer.misfit) * samples < 2 * added * (richer.misfit + 1e-9):
            break
        best = richer
    if spare > 0 and best.misfit > 1e-6:
        loose = polish(Shape(magnetic, None), found.geometry)
        # A free material takes its share of the noise with it; only a gain well beyond that counts.
        share = 1 - len(loose.values) / len(problem.used)
        if loose.misfit / share < best.misfit / 2:
            return loose
    return best

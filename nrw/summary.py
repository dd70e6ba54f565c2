"""From the material at each point to the `Result`: its uncertainty, flags, medians and what was fitted."""

import math
from dataclasses import dataclass

import numpy as np

from nrw.captures.preparation import Sweep
from nrw.checks.bench import note_thickness
from nrw.checks.flags import flag_points
from nrw.checks.narrowing import Narrowing
from nrw.checks.results import note_resonances
from nrw.checks.sequence import Review, review_again
from nrw.dispersion.fitting import fit_dispersion
from nrw.dispersion.verdict import of_dispersion
from nrw.inversion.branch import TURN, BranchRule
from nrw.inversion.closed_form import symmetric_layer
from nrw.inversion.embedded import Embedded, Solution
from nrw.inversion.fit import Fit
from nrw.inversion.pointwise import solve
from nrw.model.assembly import CENTRED, LENGTHS
from nrw.model.optics import SPREAD
from nrw.model.parameters import THICKNESS
from nrw.uncertainty.budget import propagate
from nrw.uncertainty.quantities import film_curves, material_curves
from nrw.values.arrays import ComplexArray, Mask
from nrw.values.curves import Curves
from nrw.values.history import History
from nrw.values.phrases import phrase
from nrw.values.result import Branch, FittedValue, Quantity, Result
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import S11, S22, Scattering, deembed
from nrw.waves.slab import slab

_CLEAR = 3.0  # Standard uncertainties.


@dataclass(frozen=True, eq=False)
class Groundwork:
    """The slow work done on one sweep, which the sweeps after it can share."""

    sweep: Sweep
    fit: Fit
    review: Review
    layer: Embedded
    solution: Solution
    plain: Embedded | None
    """The paper's view of it, where that differs: forward data alone, and every capture as stated."""
    alone: Result | None = None
    """For a mean of repeats: the result of the one repeat that all the above is of."""
    narrowing: Narrowing | None = None


def result_of(
    sweep: Sweep, layer: Embedded, solution: Solution, groundwork: Groundwork, alike: Result | None = None
) -> Result:
    """The uncertainty is taken over from a result that is `alike`."""
    setup, fit, plain = sweep.setup, groundwork.fit, None
    settings, wave, thickness = setup.settings, setup.wave, float(layer.around.thickness)
    curves = material_curves(wave.k0, solution.eps, solution.mu)
    if settings.method == "sheet":
        curves |= film_curves(wave.k0, solution.eps, thickness)
    if alike is None:
        spread = propagate(sweep, fit, solution.material, groundwork.review.misfit)
        spreads = {name: spread.of(curve) for name, curve in curves.items()}
    uncertainty = {name: (alike.quantities[name] if alike else spreads[name]).uncertainty for name in curves}
    flags = flag_points(sweep, solution, layer, curves, uncertainty, too_thin=groundwork.review.too_thin)
    # With no good point the summary falls back on all of them, and a warning says so.
    good = flags == ""
    # A point that was set aside was solved from a bridge, and has no value to show.
    shown = np.where(sweep.set_aside, np.nan, 1.0)
    solved = np.isfinite(solution.material * shown).all(axis=0)
    counted, quantities = np.asarray(good if good.any() else solved), {}
    for name, curve in curves.items():
        budget = alike.quantities[name].budget if alike else spreads[name].budget(counted)
        median = float(np.median(curve.values[counted])) if counted.any() else np.nan
        u_median = math.hypot(*budget.values()) if counted.any() else np.nan
        quantities[name] = Quantity(curve.values * shown, uncertainty[name], median, u_median, budget)
    if groundwork.plain is not None:
        as_stated = groundwork.plain.holding(sweep.traces, groundwork.plain.used)
        found = solve(as_stated, settings.method, BranchRule.of(settings))
        plain = Curves(wave.frequency, found.eps * shown, found.mu * shown)
    dispersion, doubts = (alike.dispersion, of_dispersion(alike.findings)) if alike else (None, ())
    # It is too slow for a live sweep that has moved, which is provisional anyway.
    if settings.dispersion and solution is groundwork.solution and alike is None:
        dispersion, doubts = fit_dispersion(
            wave.frequency, solution.material, spread, good, settings.dispersion
        )
    branch = _branch(sweep, solution, thickness, counted)
    fitted, bench = (alike.fitted, alike.bench) if alike else _fitted(sweep, fit)
    first, terms = fit.model.stacks[0], fit.model.parameters.terms_at(fit.values)
    return Result(
        frequency=wave.frequency,
        eps=solution.eps * shown,
        mu=solution.mu * shown,
        quantities=quantities,
        flags=flags,
        findings=review_again(groundwork.review, flags, branch, quantities) + fit.findings + doubts,
        notes=((groundwork.narrowing.note,) if groundwork.narrowing else ())
        + setup.notes
        + groundwork.review.notes
        + note_thickness(fit)
        + note_resonances(flags, quantities),
        thickness=thickness,
        offset=settings.offset + fit.of_kind("offset")[0],
        gaps=tuple(fit.of_kind("gaps")[: len(first.gaps)]),
        thicknesses=tuple(float(terms[THICKNESS, place]) for place in first.places),
        fitted=fitted,
        bench=bench,
        dispersion=dispersion,
        plain=plain,
        branch=branch,
        gate=setup.gate,
        stack=sweep.as_measured(sweep.gated),
        ungated=sweep.as_measured(sweep.ungated),
        layer=TwoPort(
            wave.frequency,
            _layer_alone(layer, solution) * ~sweep.set_aside[:, None, None],
            sweep.gated.name,
            history=_alone_history(sweep, layer),
        ),
        settings=settings,
        provisional=False,
        groundwork=groundwork,
        spread=alike.spread if alike else spread,
    )


def _fitted(sweep: Sweep, fit: Fit) -> tuple[tuple[FittedValue, ...], tuple[FittedValue, ...]]:
    """The lengths, and all else."""
    table, free = fit.model.parameters, fit.trial.objective.free if fit.trial else ()
    values = fit.values + sweep.setup.settings.offset * (table.column("kind") == "offset")
    lengths, others = list[FittedValue](), list[FittedValue]()
    for index, (each, doubt) in enumerate(zip(table.each, fit.errors.uncertainty(), strict=True)):
        kept = each.kind == "thickness" and values[index] == each.value and index not in fit.asked
        if (index in free and not kept) or each.kind == CENTRED:
            found = FittedValue(each.name, float(values[index]), float(doubt), each.unit)
            if each.kind in (*LENGTHS, CENTRED):
                lengths.append(found)
            elif each.name == SPREAD:
                others += _waist(sweep, found)
            elif each.unit == "rad²":
                angle = math.sqrt(max(found.value, found.uncertainty))
                others.append(
                    FittedValue(phrase("wedge of the gaps"), angle, found.uncertainty / angle / 2, "rad")
                )
            elif each.kind != "sheet" or each.reach == each.prior:
                others.append(found)
    return tuple(lengths), tuple(others)


def _waist(sweep: Sweep, share: FittedValue) -> list[FittedValue]:
    """At the centre of the band, if the spread was found to be clear of none at all."""
    middle = sweep.weak.size // 2
    if not share.value > _CLEAR * share.uncertainty:
        return []
    waist = float(1 / (sweep.setup.wave.k0[middle] * np.sqrt(share.value * sweep.setup.spread[middle])))
    return [FittedValue(phrase("waist of the beam"), waist, waist * share.uncertainty / share.value / 2)]


def _branch(sweep: Sweep, solution: Solution, thickness: float, counted: Mask) -> Branch | None:
    choice, wave, settings = solution.choice, sweep.setup.wave, sweep.setup.settings
    if choice is None:
        return None
    beta = wave.beta(solution.eps * solution.mu)

    def eps_on(number: int) -> float:
        if choice.eps is not None:
            return choice.eps[number]
        other = beta + TURN * (number - choice.number) / thickness
        # NRW keeps the impedance, so μ grows with β.
        eps = wave.eps_mu(other) / (solution.mu * other / beta if settings.method == "nrw" else 1)
        return float(np.median(eps.real[counted])) if counted.any() else np.nan

    rivals, automatic = (
        {number: eps_on(number) for number in choice.rivals},
        BranchRule.of(settings).automatic,
    )
    return Branch(choice.number, choice.runner_up, eps_on(choice.runner_up), choice.margin, automatic, rivals)


def _alone_history(sweep: Sweep, layer: Embedded) -> History:
    """The layer alone is free of whatever the stack's sweep was freed of."""
    return History(
        plate=0.0,
        emptied=sweep.captured.history.emptied,
        other_day=True,
        plane_wave=bool(np.any(layer.excess)),
    )


def _layer_alone(embedded: Embedded, solution: Solution) -> ComplexArray:
    """The de-embedded data. Where only one direction was measured, the layer is taken to be symmetric."""
    around, stack = embedded.around, embedded.measured
    if around.metal or (around.wave.angle and S11 not in embedded.used):
        layer = slab(around.wave, around.thickness, *solution.material)
    elif S22 in embedded.used:
        layer = deembed(stack, around.front, around.back)
    elif S11 in embedded.used:
        layer = symmetric_layer(stack.s11, stack.s21, around.front, around.back)
    else:
        layer = Scattering.line(slab(around.wave, around.thickness, *solution.material).s21)
    return np.nan_to_num(layer.matrices(), posinf=0.0, neginf=0.0)

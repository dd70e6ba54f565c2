"""Traces through the one pipeline, with a spectrometer's tolerances and in a spectrometer's words."""

import math
from dataclasses import replace

import numpy as np

from nrw.inversion.smoothness import is_plain, on_band
from nrw.pipeline import analyse, groundwork_of, sketch
from nrw.pulses import checks, echoes, remarks
from nrw.pulses.sweep import USUAL_DRIFT, PulsedSweep, Pulses, Reference, sweep_of
from nrw.values.curves import Curves
from nrw.values.errors import InputError
from nrw.values.fixture import wavenumber
from nrw.values.phrases import phrase
from nrw.values.result import Result
from nrw.values.settings import Layer, Settings, Tolerances

TOLERANCES = Tolerances(placement=2e-6, ripple=1e-3, magnitude=0.01, phase=math.radians(0.5), known_loss=0.01)
"""Between two traces a laser drifts by about 1 %. Most solids lose far more here than data sheets say."""

# How much two pieces of one wafer differ. A layer's own `u_thickness` overrules it.
_SUBSTRATE_MISMATCH = 1e-6
_SURE_OFFSET = 1.5e-6  # A fit seldom does better, and takes seconds.


def analyse_pulses(pulses: Pulses, settings: Settings) -> Result:
    """The neighbours must be known: see `solved_layer`."""
    sweep = sweep_of(pulses, settings)
    settings = _against_reference(replace(settings, record=sweep.record), pulses.reference_is, sweep)
    # Traces that cannot be right explain every other warning, and those would only mislead.
    if findings := checks.check_traces(pulses, sweep, settings):
        result = replace(sketch(sweep.stack, replace(settings, fit=())), provisional=False)
    else:
        result = _with_offset_found(sweep, settings)
        assumed = pulses.u_delay == USUAL_DRIFT
        findings = (
            *(tuple(remarks.reworded(result)) or echoes.check_timing(result, drift_is_known=not assumed)),
            *checks.check_mirror(sweep, result),
            *echoes.check_echoes(result, sweep.transmission.lead),
            *echoes.check_leak(sweep),
        ) or echoes.check_strain(result)
    notes = (*remarks.notes(pulses, sweep, result), *result.notes)
    result = remarks.without_the_idle(result)
    return replace(result, findings=findings, notes=notes, quantities=remarks.renamed_budgets(result))


def solved_layer(result: Result, name: str) -> Layer:
    """A front or back layer, from the analysis of its own trace."""
    good = result.good
    if not good.any():
        raise InputError(
            phrase(
                "The trace of {name} gives no point that can be trusted. Check its thickness and its "
                "reference, or give its ε.",
                name=name,
            )
        )
    eps, thickness, trial = result.eps, result.thickness, groundwork_of(result).fit.trial
    if trial and is_plain(trial):
        # What the echoes leave in the curve is not the material, and would come back in the stack.
        eps = on_band(trial, result.frequency)[0]
        thickness = float(trial.values[trial.objective.model.parameters.of_kind("thickness")[0]])
    table = Curves(result.frequency[good], eps[good], result.mu[good])
    return Layer(thickness, name=name, u_thickness=result.settings.u_thickness, table=table)


def _with_offset_found(sweep: PulsedSweep, settings: Settings) -> Result:
    """By the front face's reflection or by the engine's fit to the echoes, whichever is the surer.

    With ε and μ both free, the fit leans on the thickness, and often doubles its error.
    """
    stack, front = sweep.stack, sweep.front_face
    if front is None or "offset" not in settings.fit:
        return analyse(stack, settings)
    placed = replace(settings, offset=front.value)
    fitted = sketch(stack, placed).fitted if front.uncertainty > _SURE_OFFSET else ()
    if any(each.name == "offset" and each.uncertainty < front.uncertainty for each in fitted):
        return replace(analyse(stack, placed), settings=settings)
    others = tuple(each for each in settings.fit if each != "offset")
    tolerances = replace(settings.tolerances, placement=front.uncertainty)
    result = analyse(stack, replace(placed, fit=others, tolerances=tolerances))
    return replace(result, settings=settings, fitted=(front, *result.fitted))


def _against_reference(settings: Settings, reference: Reference, sweep: PulsedSweep) -> Settings:
    """Layers that both pulses crossed take their errors with them, but for how the two pieces differ."""
    # The reflection is measured against a mirror, so nothing cancels in it.
    if reference == "air" or settings.method in ("nrw", "nonmagnetic"):
        return settings
    mismatch = _SUBSTRATE_MISMATCH if reference == "substrate" else 0.0
    front, back = (
        tuple(replace(each, u_thickness=mismatch) if each.u_thickness is None else each for each in side)
        for side in (settings.front, settings.back)
    )
    # The engine takes a solved layer's delay as known, which holds for one of the two pieces only.
    middle = np.median(sweep.stack.frequency, keepdims=True)
    phases = [
        float(wavenumber(middle)[0] * (np.sqrt(each.material(middle)[0]).real.mean() - 1)) * each.u_thickness
        for each in front + back
        if each.table is not None and each.u_thickness
    ]
    phase = math.hypot(settings.tolerances.phase, *phases)
    tolerances = replace(settings.tolerances, known_eps=0.0, known_loss=0.0, gap=0.0, phase=phase)
    record = replace(sweep.record, layers_drift=0.0)
    return replace(settings, front=front, back=back, tolerances=tolerances, record=record)

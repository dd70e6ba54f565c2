"""From a measurement to a bench or a recipe that is kept, and from those to a new measurement."""

from dataclasses import replace

from app.session.kept import KeptBench, Recipe, checked_name
from app.session.plan import SIDES, Analysis, LayerPlan, Plan, Side, usual_fit
from app.session.records import Capture, Sample, Session, present_time
from app.workflow.evaluation import Evaluation
from app.workflow.outputs import library_layer
from app.workflow.steps import layer_key
from nrw import InputError
from nrw.values.phrases import phrase, sentences
from nrw.values.wording import band_text

_WITNESS = "bench"
"""The step of a capture that is kept only to show the analyser and its sweep. No plan has such a step."""
_USUAL_THICKNESS = 1e-3
_SAME_FREQUENCY = 1e-6


def bench_of(session: Session, evaluation: Evaluation, name: str) -> KeptBench:
    name, plan = checked_name(name), evaluation.sample.plan
    if session.replay:
        raise InputError(
            phrase("A replay has no bench of its own. Save the bench from the original measurement.")
        )
    captures = tuple(
        replace(
            each,
            number=number,
            bench=name,
            data=each.data.named_by_content(),
            switch_terms=each.switch_terms and each.switch_terms.named_by_content(),
        )
        for number, each in enumerate(_to_keep(session, evaluation), 1)
    )
    return KeptBench(
        name=name,
        practice=session.practice,
        address=session.address,
        model=session.model,
        wiring=plan.wiring,
        sweep=plan.sweep,
        calibration=plan.calibration,
        fixture=plan.analysis.fixture,
        planes=plan.analysis.planes,
        waist=plan.analysis.waist,
        beam=evaluation.beam,
        captures=captures,
    )


def _to_keep(session: Session, evaluation: Evaluation) -> list[Capture]:
    if evaluation.correction is None:
        raise InputError(
            phrase("The calibration is not complete. Capture every standard, then save the bench.")
        )
    if evaluation.checks and not evaluation.checks[-1].check.passed:
        raise InputError(
            phrase(
                "The last check of the calibration failed, so the bench is not saved. Check it again, or "
                "calibrate again."
            )
        )
    standards = sorted(evaluation.correction.standards.captures, key=lambda each: each.number)
    if evaluation.sample.plan.one_antenna:
        # Its empty holder returns nothing, so only the two standards themselves could show a change.
        if not standards:
            raise InputError(
                phrase(
                    "With one antenna, nothing can show tomorrow that the analyser's own calibration still "
                    "holds. Calibrate with thru and plate, then save the bench."
                )
            )
        return [replace(standards[0], step=_WITNESS)]
    if standards:
        return standards
    if check := session.taken(evaluation.sample).get("check"):
        return [replace(check, step=_WITNESS)]
    raise InputError(phrase("Check the calibration on the empty holder, then save the bench."))


def recipe_of(session: Session, evaluation: Evaluation, name: str, *, with_sheets: bool = True) -> Recipe:
    """`with_sheets` keeps the sweeps of the front and back layers, so that they are not captured again."""
    name, plan = checked_name(name), evaluation.sample.plan
    front, back = (_as_measured(session, evaluation, side) if with_sheets else None for side in SIDES)
    # Named one by one, so that what belongs to one sample or one customer stays behind.
    kept = Plan(
        sample=plan.sample,
        front=front or plan.front,
        back=back or plan.back,
        whole=plan.whole,
        metal=plan.metal,
        also=plan.also,
        slant=plan.slant,
        wiring=plan.wiring,
        sweep=plan.sweep,
        calibration=plan.calibration,
        analysis=replace(plan.analysis, branch=None, eps_estimate=None),
        criteria=plan.criteria,
    )
    return Recipe(name=name, saved=present_time(), plan=kept)


def _as_measured(session: Session, evaluation: Evaluation, side: Side) -> tuple[LayerPlan, ...]:
    layers: list[LayerPlan] = []
    for group in evaluation.sample.plan.groups(side):
        key = layer_key(group)
        captured = evaluation.correction and key in evaluation.verdicts
        layers += [library_layer(session, evaluation, key, None)] if captured else group
    return tuple(layers)


def sheet_alone(bench: KeptBench) -> Recipe:
    """For a bench that is used with no recipe."""
    metal = bench.wiring.paths == "reflection"
    plan = Plan(
        sample=LayerPlan("Sample", _USUAL_THICKNESS),
        metal=metal,
        analysis=Analysis(method="nonmagnetic" if metal else "nrw", fit=usual_fit(metal=metal, known=False)),
    )
    return Recipe(name="", saved=bench.calibrated, plan=plan)


def session_on(bench: KeptBench, plan: Plan, recipe: str = "") -> Session:
    """It has its own copy of the standards, and so never needs the bench again."""
    try:
        plan = bench.under(plan)
    except InputError as error:
        refusal = phrase("This cannot be measured on the bench “{bench}”.", bench=bench.name)
        raise InputError(sentences(refusal, str(error))) from error
    _require_suited(plan, bench)
    captures = tuple(map(_in_session, bench.captures))
    return Session(
        created=present_time(),
        practice=bench.practice,
        real_bench=bench.practice and bench.waist != "none",
        address=bench.address,
        model=bench.model,
        recipe=recipe,
        samples=(Sample(plan, tuple(each.number for each in captures), bench.beam),),
        captures=captures,
    )


def _in_session(capture: Capture) -> Capture:
    stem, terms = f"captures/{capture.number:03d}-{capture.step.partition('-')[0]}", capture.switch_terms
    return replace(
        capture,
        data=capture.data.named(f"{stem}.s2p"),
        switch_terms=terms and terms.named(f"{stem}-switch-terms.s2p"),
    )


def _require_suited(plan: Plan, bench: KeptBench) -> None:
    """Before anything is captured, and not when the result is due."""
    start, stop = bench.conditions.start, bench.conditions.stop
    band, inside = band_text((start, stop)), (start * (1 + _SAME_FREQUENCY), stop * (1 - _SAME_FREQUENCY))
    is_simulated = bench.practice or bench.captures[0].source == "simulator"
    for layer in plan.front + plan.back:
        if layer.source not in ("file", "library") or not (sweep := layer.data and layer.data.sweep):
            continue
        if layer.simulated and not is_simulated:
            raise InputError(
                phrase(
                    "{layer} was measured on a simulated bench, and “{bench}” is a real one. Choose "
                    "another recipe, or measure that layer on this bench.",
                    layer=layer.name,
                    bench=bench.name,
                )
            )
        if sweep.frequency[0] > inside[0] or sweep.frequency[-1] < inside[1]:
            raise InputError(
                phrase(
                    "{layer} was measured in {own}, but the bench “{bench}” sweeps {band}. "
                    "Choose another recipe or another bench.",
                    layer=layer.name,
                    own=band_text(sweep.frequency),
                    bench=bench.name,
                    band=band,
                )
            )
    lowest, highest = plan.analysis.band
    low, high = start * (1 - _SAME_FREQUENCY), stop * (1 + _SAME_FREQUENCY)
    marked_outside = any(each.low < low or each.high > high for each in plan.criteria.markers)
    if marked_outside or (lowest or start) >= stop or (highest or stop) <= start:
        raise InputError(
            phrase(
                "The recipe asks for frequencies outside the sweep of the bench “{bench}”, "
                "{band}. Choose another recipe or another bench.",
                bench=bench.name,
                band=band,
            )
        )

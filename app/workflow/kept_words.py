"""A kept bench and a recipe in words, for the lists of the window and the terminal."""

from app.exports.conformity import limit_text, marker_text
from app.exports.facts import date_text
from app.session.arrangement import slant_text
from app.session.kept import KeptBench, Recipe
from app.session.plan import LayerPlan
from nrw.values.phrases import listed, phrase, sentences
from nrw.values.wording import length_text

_CALIBRATIONS = {
    "trl": phrase("TRL"),
    "thru-plate": phrase("thru and plate"),
    "grl": phrase("gated reflect line"),
    "analyser": phrase("the analyser's own"),
}
_METHODS = {
    "nrw": phrase("It finds ε and μ."),
    "nonmagnetic": phrase("It finds ε, with μ = 1."),
    "transmission": phrase("It finds ε from the transmission alone."),
    "sheet": phrase("It finds the sheet resistance."),
}


def bench_text(bench: KeptBench) -> str:
    found = bench.conditions
    return sentences(
        phrase("Simulated, for practice.") if bench.practice else "",
        phrase("{analyser}: {sweep}.", analyser=found.analyser, sweep=found.in_words),
        phrase(
            "Calibration: {kind}, from {date}.",
            kind=_CALIBRATIONS[bench.calibration.kind],
            date=date_text(bench.calibrated),
        ),
        phrase("The beam is known.") if bench.beam or bench.waist not in (None, "none") else "",
    )


def recipe_text(recipe: Recipe, *, sheets_kept: bool = False) -> str:
    """`sheets_kept` is for one whose front and back layers will have been captured when it is used."""
    plan = recipe.plan
    layers = [*map(_layer, plan.layers), *([phrase("metal")] if plan.metal else [])]
    again = [each.name for each in plan.front + plan.back if each.source == "measure" and not sheets_kept]
    others = [length_text(plan.piece(each).thickness) for each in plan.also]
    markers, limits = plan.criteria.markers, plan.criteria.limits
    return sentences(
        phrase("From port 1: {layers}.", layers=listed(layers)),
        phrase("It stands {slant}.", slant=slant_text(plan.slant)) if plan.slant else "",
        phrase("Captured each day: {layers}.", layers=listed(again)) if again else "",
        phrase("Further specimens: {sizes}.", sizes=listed(others)) if others else "",
        phrase("It finds the thickness.")
        if plan.sample.source == "known"
        else _METHODS[plan.analysis.method],
        phrase("Values at: {markers}.", markers=listed(map(marker_text, markers))) if markers else "",
        phrase("Limits: {limits}.", limits=listed(map(limit_text, limits))) if limits else "",
    )


def _layer(layer: LayerPlan) -> str:
    return phrase("{name} ({thickness})", name=layer.name, thickness=length_text(layer.thickness))

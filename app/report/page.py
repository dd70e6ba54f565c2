"""The report of a measurement."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup

from app.exports import facts
from app.exports.absorber import absorber_facts
from app.exports.bench_facts import bench_facts, fitted_bench_facts
from app.exports.dispersion import dispersion_facts, formulas_text
from app.exports.keys import flag_counts
from app.exports.readouts import (
    COVERAGE,
    Readout,
    frequency_unit,
    headline,
    length_plus_minus,
    plain_texts,
    plus_minus,
    rounded,
)
from app.exports.record import Record
from app.exports.repeats import DIRECTION_RULE, anisotropy_text, direction_table, repeat_table
from app.exports.stack import stack_rows
from app.report.conformity import conformity_content
from app.report.drawing import stack_drawing
from app.report.figures import draw_figure
from app.report.log_figure import log_content
from app.report.rendering import svg_element
from app.report.signing import signing_content
from app.report.templating import filled
from nrw.prediction.absorber import reflection_loss
from nrw.values.phrases import capitalised, phrase, recalled
from nrw.values.result import Result
from nrw.values.wording import band_text

_SPOT_FREQUENCIES = 5
# Inputs with less than this share of the variance of every quantity stand together in one row.
_SMALL_SHARE = 0.01


class _Part(NamedTuple):
    """One cell of the budget."""

    text: str
    share: float
    largest: bool


def html_file(record: Record) -> bytes:
    return filled("report.html", record, _content(record))


def _content(record: Record) -> dict[str, Any]:
    result, readouts = record.result, headline(record.result, terahertz=record.terahertz)
    lengths = facts.headline_lengths(result)
    return {
        **conformity_content(record),
        "repeat_table": repeat_table(record),
        "direction_table": direction_table(record),
        "anisotropy": anisotropy_text(record),
        "direction_rule": DIRECTION_RULE,
        **log_content(record.logs),
        **signing_content(record),
        "result": result,
        "readouts": readouts,
        "lengths": lengths,
        "absorber": absorber_facts(reflection_loss(result)),
        "dispersion": dispersion_facts(result.dispersion),
        "formulas": formulas_text(result.dispersion),
        "notes": record.all_notes,
        "basis": phrase("Fitted over {band}", band=band_text(result.frequency))
        if lengths
        else facts.basis_text(result),
        "variation": "" if lengths else facts.variation_text(result, terahertz=record.terahertz),
        "plain": plain_texts(result),
        "flags": flag_counts(result),
        "flags_text": facts.flags_text(result),
        "curves": Markup(svg_element(lambda: draw_figure(record, titled=False))),
        "spots": [] if lengths or record.readings else _spots(result, readouts),
        "drawing": stack_drawing(record),
        "stack": [(row, length_plus_minus(row.thickness, row.u_thickness)) for row in stack_rows(record)],
        "fitted": facts.fitted_facts(result),
        "budget": [] if lengths else _budget(result, readouts),
        "totals": _totals(result, readouts),
        "analysis": facts.analysis_facts(result),
        "tolerances": facts.tolerance_facts(record),
        "bench": bench_facts(record),
        "fitted_bench": fitted_bench_facts(result, most=8),
    }


def _spots(result: Result, readouts: Sequence[Readout]) -> list[list[str]]:
    """The good points nearest to a few even steps: a median says little of a dispersive layer."""
    good = np.flatnonzero(result.good)
    if not good.size:
        return []
    wanted = np.linspace(result.frequency[0], result.frequency[-1], _SPOT_FREQUENCIES)
    points = np.unique(good[np.abs(result.frequency[good] - wanted[:, None]).argmin(axis=1)])
    unit, scale = frequency_unit(result.frequency)
    curves = [(result.quantities[each.name], each.scale) for each in readouts]
    return [
        [
            f"{result.frequency[at] * scale:.5g} {unit}",
            *(plus_minus(x.values[at] * by, COVERAGE * x.uncertainty[at] * by) for x, by in curves),
        ]
        for at in points.tolist()
    ]


def _budget(result: Result, readouts: Sequence[Readout]) -> list[tuple[str, list[_Part]]]:
    def part(readout: Readout, names: list[str]) -> _Part:
        quantity = result.quantities[readout.name]
        size = math.hypot(*(quantity.budget.get(name, 0.0) for name in names))
        share = sum(facts.budget_shares(quantity).get(name, 0.0) for name in names)
        # To the place of the total, so that the large parts stand out.
        text = rounded(size * readout.scale, quantity.u_median * readout.scale)
        return _Part(text, share, next(iter(quantity.budget), None) in names)

    inputs = facts.budget_inputs(result, readouts)
    small = [name for name in inputs if all(part(each, [name]).share < _SMALL_SHARE for each in readouts)]
    rows = {capitalised(recalled(name)): [name] for name in inputs if name not in small or len(small) == 1}
    if len(small) > 1:
        rows[phrase("{count} smaller inputs together", count=len(small))] = small
    return [(label, [part(each, names) for each in readouts]) for label, names in rows.items()]


def _totals(result: Result, readouts: Sequence[Readout]) -> dict[str, list[str]]:
    sizes = [result.quantities[each.name].u_median * each.scale for each in readouts]
    return {
        phrase("Combined, k = 1"): [rounded(size, size) for size in sizes],
        phrase("Expanded, k = {k}", k=COVERAGE): [
            rounded(COVERAGE * size, COVERAGE * size) for size in sizes
        ],
    }

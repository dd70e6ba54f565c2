"""The report: one HTML file that needs nothing else, and prints on A4."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from app.exports import facts
from app.exports.bench_facts import bench_facts, fitted_bench_facts
from app.exports.keys import flag_counts, software_version
from app.exports.plain_text import printable, shortened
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
from app.report.drawing import stack_drawing
from app.report.figures import svg_element
from app.report.fonts import embedded_font
from nrw.values.result import Result

_SPOT_FREQUENCIES = 5
# Inputs with less than this share of the variance of every quantity stand together in one row.
_SMALL_SHARE = 0.01


class _Part(NamedTuple):
    """One cell of the budget."""

    text: str
    share: float
    largest: bool


def html_file(record: Record) -> bytes:
    template = _environment().get_template("report.html")
    content = _content(record)
    page = template.render(content, font="")
    font = embedded_font(page)
    return (template.render(content, font=font) if font else page).encode()


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("app.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_tidied,
    )
    environment.filters |= {"css_string": _css_string, "date": facts.date_text, "signed": _with_true_minus}
    return environment


def _content(record: Record) -> dict[str, Any]:
    result, readouts = record.result, headline(record.result, terahertz=record.terahertz)
    return {
        "record": record,
        "result": result,
        "readouts": readouts,
        "k": COVERAGE,
        "version": software_version(),
        "simulated_text": facts.SIMULATED,
        "running_title": shortened(record.sample, 40),
        "stamp": facts.stamp_text(record),
        "basis": facts.basis_text(result),
        "variation": facts.variation_text(result, terahertz=record.terahertz),
        "plain": plain_texts(result),
        "flags": flag_counts(result),
        "flags_text": facts.flags_text(result),
        "curves": Markup(svg_element(record)),
        "spots": _spots(result, readouts),
        "drawing": stack_drawing(record),
        "stack": [
            (row, length_plus_minus(row.thickness, row.u_thickness)) for row in facts.stack_rows(record)
        ],
        "fitted": facts.fitted_facts(result),
        "budget": _budget(result, readouts),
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
    rows = {facts.capitalised(name): [name] for name in inputs if name not in small or len(small) == 1}
    if len(small) > 1:
        rows[f"{len(small)} smaller inputs together"] = small
    return [(label, [part(each, names) for each in readouts]) for label, names in rows.items()]


def _totals(result: Result, readouts: Sequence[Readout]) -> dict[str, list[str]]:
    sizes = [result.quantities[each.name].u_median * each.scale for each in readouts]
    return {
        "Combined, k = 1": [rounded(size, size) for size in sizes],
        f"Expanded, k = {COVERAGE}": [rounded(COVERAGE * size, COVERAGE * size) for size in sizes],
    }


def _tidied(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.1f}"
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _css_string(text: str) -> Markup:
    """With all but letters and digits escaped, it can end neither the string nor the style sheet."""
    escaped = (each if each.isalnum() else f"\\{ord(each):x} " for each in printable(text))
    return Markup(f'"{"".join(escaped)}"')


def _with_true_minus(number: float, decimals: int) -> str:
    return f"{number:.{decimals}f}".replace("-", "−")

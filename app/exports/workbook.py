"""A result as an Excel workbook."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from app.exports import conformity, facts
from app.exports.absorber import absorber_facts
from app.exports.bench_facts import bench_facts, fitted_bench_facts
from app.exports.dispersion import dispersion_facts
from app.exports.keys import columns, standing, table_rows
from app.exports.readouts import COVERAGE, Readout, headline, plain_medians
from app.exports.record import Record, Refusal
from app.exports.repeats import anisotropy_text, direction_curves, direction_table, repeat_table
from app.exports.sheets import Row, section, width_for, workbook
from app.exports.stack import stack_rows
from nrw.prediction.absorber import reflection_loss
from nrw.values.conformity import Reading
from nrw.values.phrases import capitalised


def workbook_file(record: Record) -> bytes:
    curves, repeated = columns(record.result) | direction_curves(record), standing(record)
    header = [*curves, *repeated]
    rows = (
        ([*values, *repeated.values()], "alarm" if flag else None)
        for flag, *values in zip(curves["flag"], *curves.values(), strict=True)
    )
    readouts = headline(record.result, terahertz=record.terahertz)
    return workbook(
        (
            "Curves",
            [26 if name == "flag" else width_for(name) for name in header],
            [(header, "heading"), *rows],
        ),
        ("Conditions", [38, 60, 22, 22, 22], _conditions(record, readouts)),
        ("Budget", [44, *(16 for _ in readouts)], _budget(record, readouts)),
        *([("Repeats", [20] * 9, _repeats(record))] if record.repeats else []),
        wrapped="Conditions",
    )


def workbook_table(entries: Sequence[Record | Refusal]) -> bytes:
    header, *rows = table_rows(entries)
    status = header.index("status")
    passed = [not (isinstance(e, Record) and e.judgement) or e.judgement.is_plain_pass for e in entries]
    marked = [
        (row, None if row[status] == "ok" and ok else "alarm") for row, ok in zip(rows, passed, strict=True)
    ]
    widths = [40 if name in ("sample", "warnings", "error") else width_for(name) for name in header]
    return workbook(("Results", widths, [(header, "heading"), *marked]))


def _conditions(record: Record, readouts: Sequence[Readout]) -> Iterator[Row]:
    result = record.result
    yield ["Item", "Value"], "heading"
    yield ["Status", record.verdict], None if record.status == "ok" else "alarm"
    if judgement := record.judgement:
        yield ["Verdict", conformity.outcome_text(judgement)], None if judgement.is_plain_pass else "alarm"
        yield ["Decision rule", f"{conformity.DECISION_RULE} {conformity.RISK}"], None
    if record.simulated:
        yield ["Simulated", facts.SIMULATED], "alarm"
    for finding in record.all_findings:
        yield ["Warning", finding.message, ", ".join(finding.codes)], "alarm"
    yield from ((row, None) for row in facts.origin_facts(record))
    yield from ((["Note", note], None) for note in record.all_notes)

    expanded = f"Value ± U (k = {COVERAGE})"
    yield from section(["Thickness found", expanded], facts.headline_lengths(result))
    header = ["Result", facts.basis_text(result), "u (k = 1)", f"U (k = {COVERAGE})"]
    yield from section(
        [*header, "Plain, with no fit"] if result.plain else header, _medians(record, readouts)
    )
    for reading in record.readings:
        yield from _at_marker(record, reading)
    if judgement:
        rows = (
            [f"{x.limit}, {x.place}", f"{x.outcome} {x.reason}".strip(), x.value]
            for x in conformity.decision_rows(judgement)
        )
        yield from section(["Limit", "Verdict", expanded], rows)
    yield from section(["On metal", expanded], absorber_facts(reflection_loss(result)))
    yield from section(["Dispersion", expanded], dispersion_facts(result.dispersion))
    yield from section(
        ["Stack, from port 1", "Layer", "Thickness (mm)", "u (mm)", "Source"],
        (
            [row.place, row.name, row.thickness * 1e3, row.u_thickness * 1e3, row.source]
            for row in stack_rows(record)
        ),
    )
    yield from section(
        ["Fitted length", "Value (µm)", "u (µm)"],
        ([capitalised(each.name), each.value * 1e6, each.uncertainty * 1e6] for each in result.fitted),
    )
    yield from section(
        ["Calibration check", "Verdict", "Transmission (dB)", "Transmission (°)", "Reflection (dB)"],
        (
            [
                facts.date_text(when),
                each.summary,
                each.transmission_db,
                each.transmission_deg,
                each.reflection_db,
            ]
            for when, each in record.calibration_checks
        ),
    )
    yield from section(["Measurement", ""], record.conditions.items())
    yield from section(["Bench", ""], bench_facts(record))
    yield from section(["Fitted of the bench", expanded], fitted_bench_facts(result))
    yield from section(["Analysis", ""], facts.analysis_facts(result))
    yield from section(["Inputs", "Standard uncertainty"], facts.tolerance_facts(record))


def _medians(record: Record, readouts: Sequence[Readout]) -> Iterator[list[Any]]:
    plain = plain_medians(record.result)
    for readout in readouts:
        each = record.result.quantities[readout.name]
        values = (each.median, each.u_median, COVERAGE * each.u_median, plain.get(readout.name, math.nan))
        yield [readout.label, *(value * readout.scale for value in values)]


def _at_marker(record: Record, reading: Reading) -> Iterator[Row]:
    assert reading.marker
    rows = [
        [
            readout.label,
            *(x * readout.scale for x in (each.value, each.uncertainty, COVERAGE * each.uncertainty)),
        ]
        for readout in conformity.marker_readouts(record)
        if (each := reading.values.get(readout.name))
    ]
    place = f"At {conformity.marker_text(reading.marker)}"
    yield from section([place, "From the fit of the whole band", "u (k = 1)", f"U (k = {COVERAGE})"], rows)
    if remark := conformity.reading_remark(reading):
        yield ["Note", remark], "alarm"


def _repeats(record: Record) -> Iterator[Row]:
    header, *rows = repeat_table(record)
    yield header, "heading"
    yield from ((row, None) for row in rows)
    if directions := direction_table(record):
        yield from section(directions[0], directions[1:])
        yield [anisotropy_text(record)], None
    yield [f"± is the expanded uncertainty, k = {COVERAGE}."], None


def _budget(record: Record, readouts: Sequence[Readout]) -> Iterator[Row]:
    quantities = [(record.result.quantities[each.name], each.scale) for each in readouts]
    yield ["Standard uncertainty of the median, by input", *(each.label for each in readouts)], "heading"
    for name in facts.budget_inputs(record.result, readouts):
        yield (
            [capitalised(name), *(each.budget.get(name, 0.0) * scale for each, scale in quantities)],
            None,
        )
    yield (
        ["Combined, as a root sum of squares", *(each.u_median * scale for each, scale in quantities)],
        "heading",
    )

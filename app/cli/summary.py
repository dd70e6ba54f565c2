"""A result in the terminal: values on standard output, warnings and notes on standard error."""

from collections.abc import Iterable, Sequence

import click

from app.cli.printing import Rows, fault, note, show, show_rows, warn
from app.exports import Record, Refusal, conformity, json_text, summary
from app.exports.absorber import absorber_facts
from app.exports.bench_facts import bench_facts
from app.exports.dispersion import dispersion_facts
from app.exports.facts import (
    SIMULATED,
    basis_text,
    branch_text,
    budget_shares,
    fitted_facts,
    flags_text,
    headline_lengths,
    variation_text,
)
from app.exports.keys import u_thickness
from app.exports.prediction import (
    PredictionRecord,
    angle_rows,
    budget_facts,
    figures,
    layer_rows,
    prediction_basis,
)
from app.exports.prediction_files import prediction_summary
from app.exports.readouts import COVERAGE, Readout, headline, length_plus_minus, plain_texts
from app.exports.record import Labelled
from app.exports.repeats import anisotropy_text, direction_table, repeat_table
from app.exports.stack import arrangement_facts
from nrw.prediction.absorber import reflection_loss
from nrw.values.phrases import counted, joined, listed, phrase, recalled, sentences
from nrw.values.wording import band_text

_COLOURS = {"ok": None, "warned": "yellow", "unusable": "red"}
_PLUS_MINUS = phrase("± is the expanded uncertainty, k = {k} (about 95 %).", k=COVERAGE)


def print_summary(record: Record, *, as_json: bool = False) -> None:
    """With `as_json`, standard output gets one JSON object and nothing else."""
    if as_json:
        click.echo(json_text(summary(record)))
    else:
        result, lengths = record.result, headline_lengths(record.result)
        basis = (
            phrase("Fitted over {band}", band=band_text(result.frequency)) if lengths else basis_text(result)
        )
        blocks = (
            lengths or _values(record),
            conformity.marker_table(record),
            repeat_table(record),
            direction_table(record),
            [[shown]] if (shown := anisotropy_text(record)) else [],
            absorber_facts(reflection_loss(result)),
            dispersion_facts(result.dispersion),
            _details(record),
        )
        _print_blocks(
            record, basis, blocks, "" if lengths else variation_text(result, terahertz=record.terahertz)
        )
        print_judgement(record)
    _print_remarks(record, _notes(record))


def print_prediction(record: PredictionRecord, *, as_json: bool = False) -> None:
    if as_json:
        click.echo(json_text(prediction_summary(record)))
    else:
        found = record.prediction
        layers = [
            [
                row.place,
                length_plus_minus(row.thickness, row.u_thickness),
                joined(": ", filter(None, (row.name, row.source))),
            ]
            for row in layer_rows(record)
        ]
        blocks = (figures(found), layers, angle_rows(found), budget_facts(found))
        _print_blocks(record, prediction_basis(found), blocks)
    _print_remarks(record, record.notes)


def print_table(entries: Sequence[Record | Refusal], *, as_json: bool = False) -> None:
    """One row for each of several files. As JSON it is one object, with the summaries under `results`."""
    records = [entry for entry in entries if isinstance(entry, Record)]
    if as_json:
        click.echo(json_text({"results": [summary(entry) for entry in entries]}))
    else:
        shown = list(
            dict.fromkeys(x for each in records if not headline_lengths(each.result) for x in _headline(each))
        )
        lengths = list(dict.fromkeys(name for each in records for name, _ in headline_lengths(each.result)))
        rows = [
            [
                phrase("Sample"),
                *lengths,
                *(each.label for each in shown),
                phrase("Good points"),
                phrase("Status"),
            ]
        ]
        rows += [_row(entry, lengths, shown) for entry in entries]
        show_rows(_with_criteria(rows, entries))
        if records:
            show()
            show(sentences(phrase("Medians of the good points."), _PLUS_MINUS))
        if any(each.judgement for each in records):
            show(conformity.DECISION_RULE)
    for entry in entries:
        if isinstance(entry, Record):
            _print_remarks(entry, _notes(entry), f"{entry.sample}: ")
        else:
            # A message about a file mostly names it already.
            fault(entry.error if entry.sample in entry.error else f"{entry.sample}: " + entry.error)


def _notes(record: Record) -> list[str]:
    return [*record.all_notes, *conformity.marker_remarks(record)]


def print_judgement(record: Record, *, err: bool = False) -> None:
    if (judgement := record.judgement) is None:
        return
    colour = {"good": "green", "warning": "yellow", "fault": "red"}[conformity.tone(judgement)]
    show(err=err)
    show(phrase("Verdict: {outcome}", outcome=conformity.outcome_text(judgement)), colour, bold=True, err=err)
    show_rows(conformity.decision_rows(judgement), "  ", err=err)
    show(sentences(conformity.caution_text(judgement), conformity.DECISION_RULE), err=err)


def _with_criteria(rows: list[list[str]], entries: Sequence[Record | Refusal]) -> list[list[str]]:
    """The chief value at each marker, and the verdict."""
    cells: list[dict[str, str]] = []
    for entry in entries:
        cells.append({})
        if isinstance(entry, Record):
            header, *table = conformity.marker_table(entry) or [[]]
            for row, reading in zip(table, entry.readings, strict=False):
                name = phrase("{quantity} at {marker}", quantity=header[1], marker=row[0])
                cells[-1][name] = phrase("flagged") if reading.flag else row[1]
            if entry.judgement:
                cells[-1][phrase("Verdict")] = conformity.outcome_text(entry.judgement)
    names = list(dict.fromkeys(name for each in cells for name in each))
    more = [names, *([each.get(name, "") for name in names] for each in cells)]
    return [row + added for row, added in zip(rows, more, strict=True)]


def _headline(record: Record) -> tuple[Readout, ...]:
    return headline(record.result, terahertz=record.terahertz)


def _values(record: Record) -> list[list[str]]:
    plain, rows = plain_texts(record.result), []
    for readout in _headline(record):
        quantity = record.result.quantities[readout.name]
        rows.append([readout.symbol, readout.text(quantity)])
        if plain:
            rows[-1].append(phrase("(plain, with no fit: {value})", value=plain[readout.name]))
    return rows


def _details(record: Record) -> list[list[str]]:
    result, chief = record.result, _headline(record)[0]
    method = result.settings.method
    rows = [
        [phrase("Method"), method if method == "nrw" else phrase("{method} (μ = 1 assumed)", method=method)]
    ]
    rows += [list(each) for each in arrangement_facts(result.settings)]
    fitted, lengths = fitted_facts(result), headline_lengths(result)
    if "Thickness" not in dict(fitted):
        rows.append([phrase("Thickness"), length_plus_minus(result.thickness, u_thickness(result))])
    fitted = [each for each in fitted if each not in lengths]
    rows += [
        ["" if index else phrase("Fitted"), name + ": " + text] for index, (name, text) in enumerate(fitted)
    ]
    if result.branch and not lengths:
        rows.append([phrase("Branch"), branch_text(result)])
    if not result.good.all():
        rows.append([phrase("Flagged"), flags_text(result)])
    shares = list(budget_shares(result.quantities[chief.name]).items())[:3]
    if shares and not lengths:
        largest = listed(
            recalled(name) + f" ({share * 100:.0f} %)" for name, share in shares if share >= 0.005
        )
        rows.append([phrase("Budget of {symbol}", symbol=chief.symbol), largest])
    rows += [list(each) for each in bench_facts(record)]
    if record.calibration_check:
        rows.append([phrase("Calibration"), record.calibration_check.summary])
    return rows


def _row(entry: Record | Refusal, lengths: list[str], shown: list[Readout]) -> list[str]:
    if isinstance(entry, Refusal):
        return [entry.sample, *([""] * (len(lengths) + len(shown) + 1)), phrase("failed")]
    result, own, count = entry.result, _headline(entry), len(entry.all_findings)
    values = [x.text(result.quantities[x.name]).removesuffix(f" {x.unit}") if x in own else "" for x in shown]
    values[:0] = [dict(headline_lengths(result)).get(name, "") for name in lengths]
    warned = counted("{count} warning", "{count} warnings", count)
    status = {"ok": phrase("ok"), "warned": warned, "unusable": phrase("DO NOT USE")}[entry.status]
    good = phrase("{good} of {points}", good=int(result.good.sum()), points=result.frequency.size)
    return [entry.sample, *values, good, listed((status, phrase("simulated"))) if entry.simulated else status]


def _print_blocks(record: Labelled, basis: str, blocks: Iterable[Rows], caution: str = "") -> None:
    if record.sample:
        show(record.sample, bold=True)
    if record.simulated:
        show(SIMULATED, "magenta")
    show(sentences(phrase("{basis}.", basis=basis), _PLUS_MINUS))
    show()
    for rows in filter(None, blocks):
        show_rows(rows, "  ")
        show()
    if caution:
        show(caution)
    show(record.verdict, _COLOURS[record.status], bold=record.status != "ok")


def _print_remarks(record: Labelled, notes: Iterable[str], prefix: str = "") -> None:
    for each in notes:
        note(prefix + each)
    for finding in record.all_findings:
        warn(prefix + finding.message + f" [{', '.join(finding.codes)}]")

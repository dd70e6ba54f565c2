"""A result in the terminal: values on standard output, warnings and notes on standard error."""

from collections.abc import Sequence

import click

from app.exports import Record, Refusal, json_text, summary
from app.exports.bench_facts import bench_facts
from app.exports.facts import (
    SIMULATED,
    basis_text,
    branch_text,
    budget_shares,
    fitted_facts,
    flags_text,
    variation_text,
)
from app.exports.keys import u_thickness
from app.exports.plain_text import printable, text_width
from app.exports.readouts import COVERAGE, Readout, headline, length_plus_minus, plain_texts

_COLOURS = {"ok": None, "warned": "yellow", "unusable": "red"}
_PLUS_MINUS = f"± is the expanded uncertainty, k = {COVERAGE} (about 95 %)."


def print_summary(record: Record, *, as_json: bool = False) -> None:
    """With `as_json`, standard output gets one JSON object and nothing else."""
    if as_json:
        click.echo(json_text(summary(record)))
    else:
        if record.sample:
            click.secho(printable(record.sample), bold=True)
        if record.simulated:
            click.secho(SIMULATED, fg="magenta")
        click.echo(f"{basis_text(record.result)}. {_PLUS_MINUS}\n")
        click.echo("\n".join(f"  {line}" for line in _aligned(_values(record))) + "\n")
        click.echo("\n".join(f"  {line}" for line in _aligned(_details(record))) + "\n")
        if variation := variation_text(record.result, terahertz=record.terahertz):
            click.echo(variation)
        click.secho(record.verdict, fg=_COLOURS[record.status], bold=record.status != "ok")
    _print_remarks(record)


def print_table(entries: Sequence[Record | Refusal], *, as_json: bool = False) -> None:
    """One row for each of several files. As JSON it is one object, with the summaries under `results`."""
    records = [entry for entry in entries if isinstance(entry, Record)]
    if as_json:
        click.echo(json_text({"results": [summary(entry) for entry in entries]}))
    else:
        shown = list(dict.fromkeys(x for each in records for x in _headline(each)))
        rows = [["Sample", *(each.label for each in shown), "Good points", "Status"]]
        click.echo("\n".join(_aligned(rows + [_row(entry, shown) for entry in entries])))
        if records:
            click.echo(f"\nMedians of the good points. {_PLUS_MINUS}")
    for entry in entries:
        if isinstance(entry, Record):
            _print_remarks(entry, f"{entry.sample}: ")
        else:
            # A message about a file mostly names it already.
            _remark(
                "Error",
                entry.error if entry.sample in entry.error else f"{entry.sample}: {entry.error}",
                "red",
            )


def _headline(record: Record) -> tuple[Readout, ...]:
    return headline(record.result, terahertz=record.terahertz)


def _values(record: Record) -> list[list[str]]:
    plain, rows = plain_texts(record.result), []
    for readout in _headline(record):
        quantity = record.result.quantities[readout.name]
        rows.append([readout.symbol, readout.text(quantity)])
        if plain:
            rows[-1].append(f"(plain, with no fit: {plain[readout.name]})")
    return rows


def _details(record: Record) -> list[list[str]]:
    result, chief = record.result, _headline(record)[0]
    method = result.settings.method
    rows = [["Method", method if method == "nrw" else f"{method} (μ = 1 assumed)"]]
    fitted = fitted_facts(result)
    if "Thickness" not in dict(fitted):
        rows.append(["Thickness", length_plus_minus(result.thickness, u_thickness(result))])
    rows += [["" if index else "Fitted", f"{name}: {text}"] for index, (name, text) in enumerate(fitted)]
    if result.branch:
        rows.append(["Branch", branch_text(result)])
    if not result.good.all():
        rows.append(["Flagged", flags_text(result)])
    shares = list(budget_shares(result.quantities[chief.name]).items())[:3]
    if shares:
        largest = ", ".join(f"{name} ({share * 100:.0f} %)" for name, share in shares if share >= 0.005)
        rows.append([f"Budget of {chief.symbol}", largest])
    rows += [list(each) for each in bench_facts(record)]
    if record.calibration_check:
        rows.append(["Calibration", record.calibration_check.summary])
    return rows


def _row(entry: Record | Refusal, shown: list[Readout]) -> list[str]:
    if isinstance(entry, Refusal):
        return [printable(entry.sample), *([""] * (len(shown) + 1)), "failed"]
    result, own, count = entry.result, _headline(entry), len(entry.all_findings)
    values = [x.text(result.quantities[x.name]).removesuffix(f" {x.unit}") if x in own else "" for x in shown]
    warned = f"{count} warning{'s' * (count > 1)}"
    status = {"ok": "ok", "warned": warned, "unusable": "DO NOT USE"}[entry.status]
    good = f"{result.good.sum()} of {result.frequency.size}"
    return [printable(entry.sample), *values, good, f"{status}, simulated" if entry.simulated else status]


def _print_remarks(record: Record, prefix: str = "") -> None:
    for note in record.all_notes:
        _remark("Note", prefix + note, None)
    for finding in record.all_findings:
        _remark("Warning", f"{prefix}{finding.message} [{', '.join(finding.codes)}]", "yellow")


def _remark(kind: str, text: str, colour: str | None) -> None:
    click.echo(f"{click.style(f'{kind}:', fg=colour)} {printable(text)}", err=True)


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell + " " * (width - text_width(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in rows
    ]

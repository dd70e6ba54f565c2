"""A result as CSV, as JSON and as Touchstone."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

from app.exports.conformity_keys import marker_columns
from app.exports.facts import SIMULATED, flags_text, origin_facts
from app.exports.keys import columns, fitted_columns, json_text, standing, summary, table_rows, u_thickness
from app.exports.plain_text import looks_like_formula, printable, slug
from app.exports.readouts import headline
from app.exports.record import Record, Refusal
from app.exports.repeats import direction_curves
from app.files import touchstone_text


def csv_file(record: Record) -> bytes:
    """ASCII with no quotes, no comments and none of the user's text, so that any program reads it alike."""
    curves, constants = columns(record.result) | direction_curves(record), _constant_columns(record)
    curves["flag"] = [flag.replace("°", " deg").replace(",", ";") for flag in curves["flag"]]
    ending = ",".join(f"{x:.6g}" if isinstance(x, float) else str(x) for x in constants.values())
    row = ",".join(
        "%s" if name == "flag" else "%.15g" if name == "frequency_hz" else "%.10g" for name in curves
    )
    lines = [",".join([*curves, *constants])]
    lines += [f"{row % values},{ending}" for values in zip(*curves.values(), strict=True)]
    return "\n".join([*lines, ""]).encode("ascii", errors="replace")


def json_file(record: Record) -> bytes:
    curves = columns(record.result) | direction_curves(record)
    return f"{json_text(summary(record) | {'curves': curves})}\n".encode()


def touchstone_file(record: Record) -> bytes:
    result = record.result
    comments = ["The layer under test alone, de-embedded, with the planes on its faces."]
    if result.settings.metal or (result.settings.angle and not result.stack.has_reflection):
        comments = ["The layer under test alone, worked out from its ε and μ, with the planes on its faces."]
    elif not result.stack.has_reflection:
        comments.append("No reflection was measured: S11 and S22 are written as zero, and S12 as S21.")
    elif not result.stack.has_reverse:
        comments.append("Only one direction was measured, so the layer is taken to be symmetric.")
    if record.repeats:
        comments.append(f"This is repeat {record.repeats.averaged[0].number} alone, and not the mean.")
    comments += [SIMULATED] if record.simulated else []
    comments += [f"{label}: {text}" for label, text in origin_facts(record) if text]
    comments += [record.verdict, *(f"Warning: {each.message}" for each in record.all_findings)]
    comments.append(f"Flagged points: {flags_text(result)}")
    text = touchstone_text(
        result.layer,
        [printable(line) for line in comments],
        sample=printable(record.layer_name or record.sample),
        thickness=result.thickness,
        fixture=result.settings.fixture,
        planes="faces",
        angle=result.settings.angle,
        polarisation=result.settings.polarisation,
        simulated=record.simulated,
    )
    return text.encode()


def csv_table(entries: Sequence[Record | Refusal]) -> bytes:
    return csv_bytes(table_rows(entries))


def csv_bytes(rows: Sequence[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in rows)
    # Without the mark, Excel reads Japanese names in the computer's code page.
    return text.getvalue().encode("utf-8-sig")


def json_table(entries: Sequence[Record | Refusal]) -> bytes:
    return f"{json_text({'results': [summary(entry) for entry in entries]})}\n".encode()


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if looks_like_formula(text) else text


def _constant_columns(record: Record) -> dict[str, Any]:
    result, branch, check = record.result, record.result.branch, record.calibration_check
    found = standing(record) | {"thickness_m": result.thickness, "u_thickness_m": u_thickness(result)}
    found["method"] = result.settings.method
    if result.thickness != result.settings.thickness:
        found["stated_thickness_m"] = result.settings.thickness
    if result.settings.angle:
        found |= {
            "angle_deg": math.degrees(result.settings.angle),
            "polarisation": result.settings.polarisation,
        }
    found |= fitted_columns(result)
    if branch:
        found |= {
            "branch": branch.number,
            "branch_margin": branch.margin,
            "runner_up": branch.runner_up,
            "runner_up_eps_real": branch.runner_up_eps,
        }
    if check:
        found |= {
            "check_passed": int(check.passed),
            "check_transmission_db": check.transmission_db,
            "check_transmission_deg": check.transmission_deg,
            "check_reflection_db": check.reflection_db,
        }
    budget = result.quantities[headline(result)[0].name].budget
    found |= marker_columns(record)
    return found | {f"budget_{slug(name)}": part for name, part in budget.items()}

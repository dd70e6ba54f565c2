"""A result as CSV, as JSON and as Touchstone."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from app.exports.facts import SIMULATED, origin_facts, printable
from app.exports.keys import columns, json_text, summary, u_thickness
from app.exports.readouts import READOUTS, headline
from app.exports.record import Record, Refusal

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_file(record: Record) -> bytes:
    """ASCII with no quotes, no comments and none of the user's text, so that any program reads it alike.

    What holds for the whole result is repeated on every row, so a row that is copied keeps its warnings.
    """
    curves, constants = columns(record.result), _constant_columns(record)
    curves["flag"] = [flag.replace("°", " deg").replace(",", ";") for flag in curves["flag"]]
    ending = ",".join(f"{x:.6g}" if isinstance(x, float) else str(x) for x in constants.values())
    row = ",".join(
        "%s" if name == "flag" else "%.15g" if name == "frequency_hz" else "%.10g" for name in curves
    )
    lines = [",".join([*curves, *constants])]
    lines += [f"{row % values},{ending}" for values in zip(*curves.values(), strict=True)]
    return "\n".join([*lines, ""]).encode("ascii", errors="replace")


def json_file(record: Record) -> bytes:
    return f"{json_text(summary(record) | {'curves': columns(record.result)})}\n".encode()


def touchstone_file(record: Record) -> bytes:
    from app.files import touchstone_text

    result = record.result
    comments = ["The layer under test alone, de-embedded, with the planes on its faces."]
    comments += [SIMULATED] if record.simulated else []
    comments += [f"{label}: {text}" for label, text in origin_facts(record) if text]
    comments += [record.verdict, *(f"Warning: {each.message}" for each in record.all_findings)]
    return touchstone_text(result.layer, [printable(line) for line in comments]).encode()


def table_rows(entries: Sequence[Record | Refusal]) -> list[list[Any]]:
    """A header, then the medians of each of several results."""
    summaries = [summary(entry) for entry in entries]
    measured = [each.column for each in READOUTS.values() if any(each.column in row for row in summaries)]
    header = ["sample", "status", "simulated", *(name for each in measured for name in (each, f"u_{each}"))]
    header += ["thickness_m", "u_thickness_m", "start_hz", "stop_hz", "points", "good_points", "method"]
    rows = [
        [*(row.get(key) for key in header), " ".join(row.get("warnings", ())), row.get("error", "")]
        for row in summaries
    ]
    return [[*header, "warnings", "error"], *rows]


def csv_table(entries: Sequence[Record | Refusal]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in table_rows(entries))
    # Without the mark, Excel reads Japanese names in the computer's code page.
    return text.getvalue().encode("utf-8-sig")


def json_table(entries: Sequence[Record | Refusal]) -> bytes:
    return f"{json_text({'results': [summary(entry) for entry in entries]})}\n".encode()


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _constant_columns(record: Record) -> dict[str, Any]:
    result, branch, check = record.result, record.result.branch, record.calibration_check
    found: dict[str, Any] = {
        "status": record.status,
        "warning_codes": " ".join("|".join(each.codes) for each in record.all_findings),
        "simulated": int(record.simulated),
        "thickness_m": result.thickness,
        "u_thickness_m": u_thickness(result),
    }
    for length in result.fitted:
        name = f"fitted_{_slug(length.name)}_m"
        found |= {name: length.value, f"u_{name}": length.uncertainty}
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
    return found | {f"budget_{_slug(name)}": part for name, part in budget.items()}


def _slug(name: str) -> str:
    words = re.findall("[a-z0-9]+", name.replace("ε", "eps").replace("μ", "mu").replace("'s", "").lower())
    return "_".join(word for word in words if word not in ("of", "the"))

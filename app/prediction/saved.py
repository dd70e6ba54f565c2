"""Reads a result back from the CSV or the JSON file that it was saved in."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from app.exports.readouts import READOUTS
from app.files.text import MAX_POINTS, PADDING, open_binary, open_text
from nrw import InputError
from nrw.prediction.tabulated import Table
from nrw.values.arrays import RealArray
from nrw.values.phrases import phrase
from nrw.values.result import Finding

_HEADER = re.compile(r'"?frequency_hz"?([,;\t])(?=.*\beps_real\b)')


class Saved(NamedTuple):
    columns: Mapping[str, Any]
    constants: Mapping[str, Any]
    """Under the keys of the JSON summary."""
    findings: tuple[Finding, ...]


def read_saved(path: Path) -> Saved | None:
    """None for any other kind of file."""
    with open_text(path) as file:
        _, first = next(file.lines, (0, ""))
        if header := _HEADER.match(first):
            rows: list[list[str]] = []
            for number, text in file.lines:
                if len(rows) == MAX_POINTS:
                    raise file.too_many_points(number)
                rows.append([cell.strip(PADDING) for cell in text.split(header[1])])
            return _from_csv([name.strip(PADDING) for name in first.split(header[1])], rows)
    return _from_json(path) if first.lstrip().startswith("{") else None


def stated_length(saved: Saved, key: str, path: Path) -> float | None:
    value = saved.constants.get(key)
    if value in (None, ""):
        return None
    (length,) = _numbers([value], key, path)
    if not 0 <= length < np.inf:
        raise _damaged(path, phrase("its {key} is no length", key=key))
    return float(length)


def table_of(saved: Saved, path: Path, thickness: float, u_thickness: float) -> Table:
    """`u_thickness` is for a file that states none."""
    frequency = _numbers(saved.columns.get("frequency_hz"), "frequency_hz", path)
    if not (frequency.size and 0 < frequency[0] <= frequency[-1] < np.inf and (np.diff(frequency) > 0).all()):
        raise _damaged(path, phrase("its frequencies are missing or do not rise"))

    def column(name: str, usual: float | None = None) -> RealArray:
        given = saved.columns.get(name, None if usual is None else [usual] * frequency.size)
        if (values := _numbers(given, name, path)).size != frequency.size:
            raise _damaged(path, phrase("{name} does not have a value for each frequency", name=name))
        return values

    eps = column("eps_real") - 1j * column("eps_imag")
    mu = column("mu_real", 1.0) - 1j * column("mu_imag", 0.0)
    flags = saved.columns.get("flag", [""] * frequency.size)
    if not isinstance(flags, list) or len(flags) != frequency.size:
        raise _damaged(path, phrase("flag does not have a value for each frequency"))
    uncertainty = {
        name: np.abs(column(f"u_{each.column}")) / each.scale
        for name, each in READOUTS.items()
        if f"u_{each.column}" in saved.columns and not name.startswith(("sheet", "conductivity"))
    }
    stated_doubt = stated_length(saved, "u_thickness_m", path)
    return Table(
        frequency,
        np.stack([eps] if (mu == 1).all() else [eps, mu]),
        uncertainty,
        np.array([not each for each in flags]),
        thickness,
        stated_length(saved, "stated_thickness_m", path) or thickness,
        u_thickness if stated_doubt is None else stated_doubt,
        saved.constants.get("method") == "transmission",
        saved.findings,
    )


def _from_csv(names: list[str], rows: list[list[str]]) -> Saved:
    columns = {name: [row[at] if at < len(row) else "" for row in rows] for at, name in enumerate(names)}
    constants = {name: values[0] for name, values in columns.items() if values}
    findings = tuple(
        Finding(tuple(codes.split("|")), phrase("It was saved with a warning. Read that in its report."))
        for codes in re.findall(r"[a-z|-]+", constants.get("warning_codes", ""))
    )
    return Saved(columns, constants | {"simulated": constants.get("simulated") == "1"}, findings)


def _from_json(path: Path) -> Saved:
    with open_binary(path) as stream:
        data = stream.read()
    try:
        content = json.loads(data)
        if not isinstance(content.get("curves"), dict):
            raise InputError(
                phrase(
                    "{path} holds no curves of ε. Save the result with -o FILE.json: --json prints only "
                    "medians.",
                    path=path,
                )
            )
        warnings = zip(content.get("warning_codes", ()), content.get("warnings", ()), strict=True)
        findings = tuple(
            Finding(tuple(map(str, codes)) or ("misfit",), str(text)) for codes, text in warnings
        )
        stated = content.get("settings", {}).get("thickness_m")
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, RecursionError):
        raise _damaged(path, phrase("it is not the JSON file of a result")) from None
    return Saved(content["curves"], content | {"stated_thickness_m": stated}, findings)


def _numbers(cells: Any, name: str, path: Path) -> RealArray:
    """A spreadsheet may have saved them with decimal commas, and an empty cell has no value."""
    if not isinstance(cells, list):
        raise _damaged(path, phrase("it has no {name}", name=name))
    try:
        return np.array([np.nan if x in (None, "") else float(str(x).replace(",", ".")) for x in cells])
    except ValueError:
        raise _damaged(path, phrase("{name} holds text that is not a number", name=name)) from None


def _damaged(path: Path, fault: str) -> InputError:
    return InputError(
        phrase("{path} cannot be used as a layer: {fault}. Save the result again.", path=path, fault=fault)
    )

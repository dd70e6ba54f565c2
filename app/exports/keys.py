"""The JSON keys and the columns of a result. Both are a contract: add to them, never rename.

docs/results.md explains the main ones. The rest:

- `fitted`: each length that was asked for and found. `bench`: all else that was fitted, such as tilts and
  cable errors. Its `unit` is m, rad, or empty for a relative value.
- `branch`: its `number`, the `runner_up`, the ε′ that this would give, and the `margin` in χ² by which it
  fits worse. Null for the sheet method.
- `plain`: the medians of the published method, or null if nothing was fitted.
- `calibration_check`: the latest check of the empty holder, with its limits. `earlier_calibration_checks`
  are the others, oldest first.
- `beam`: its `source` is stated, measured, remembered, none or unknown. `waist_m` is at the two ends of the
  sweep, or at `frequency_hz` if it was measured. Null for coax, waveguide and terahertz traces.
- `drift`: what was taken out of the stack's transmission. Its phase is a lag at the centre of the sweep.
- `empties`: each sweep of the empty holder that was used. Its `weight` is for the stack, and so is 0 if it
  served only another layer. Each cable's drift is null where the two cannot be told apart.
- `settings`: what was stated. `conditions`: labels and texts for people, which may change.
- `format`: the version of these keys.

The columns that hold for a whole result are repeated on every row of a CSV file. In `warning_codes`, spaces
part the warnings and | parts the likely causes of one. The `budget_` columns are each input's part of the
standard uncertainty of the median ε′, or of the sheet resistance.
"""

import json
import math
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from app.exports.absorber import absorber_keys
from app.exports.conformity_keys import conformity_keys, marker_columns, verdict_columns
from app.exports.dispersion import dispersion_keys, model_curves
from app.exports.job import job_keys
from app.exports.plain_text import slug
from app.exports.readouts import READOUTS, Readout, plain_curves, plain_medians
from app.exports.record import Empty, Record, Refusal
from app.exports.repeats import keys_of_repeats, repeat_columns
from app.exports.stack import is_on_metal, specimen_name, thicknesses
from nrw.prediction.absorber import reflection_loss
from nrw.values.beam import Beam
from nrw.values.result import Result
from nrw.values.settings import Layer, Settings, u_neighbour_thickness

if TYPE_CHECKING:
    from nrw.calibration.drift import Drift
    from nrw.checks.holder import CalibrationCheck

FORMAT_VERSION = 1

_FIRST_COLUMNS = (
    *("frequency_hz", "eps_real", "eps_imag", "mu_real", "mu_imag", "tan_delta"),
    *("u_eps_real", "u_eps_imag", "u_mu_real", "u_mu_imag", "flag", "sheet_resistance_ohm"),
)


def summary(record: Record | Refusal) -> dict[str, Any]:
    """All but the curves, as plain values that strict JSON can hold. Uncertainties are standard (k = 1)."""
    if isinstance(record, Refusal):
        return {"sample": record.sample, "status": "failed", "error": record.error}
    result, findings = record.result, record.all_findings
    checks = [_check(when, check) for when, check in record.calibration_checks]
    return _strict(
        {
            "sample": record.sample,
            "status": record.status,
            "simulated": record.simulated,
            **_medians(result),
            **conformity_keys(record),
            **keys_of_repeats(record),
            "logs": [each.name for each in record.logs],
            "warnings": [finding.message for finding in findings],
            "warning_codes": [list(finding.codes) for finding in findings],
            "notes": list(record.all_notes),
            **_points(result),
            **_lengths(result),
            "dispersion": dispersion_keys(result.dispersion),
            "reflection_loss": absorber_keys(reflection_loss(result)),
            "branch": _branch(result),
            "budget": _budget(result),
            "plain": _plain(result),
            "calibration_check": checks[-1] if checks else None,
            "earlier_calibration_checks": checks[:-1],
            "beam": _beam(record),
            "drift": record.drift and {"phase_deg": record.drift[0], "level_db": record.drift[1]},
            "empties": [_empty(each) for each in record.empties],
            "bench": [
                {"name": x.name, "value": x.value, "u": x.uncertainty, "unit": x.unit} for x in result.bench
            ],
            "method": result.settings.method,
            "gate": result.gate and {"span_s": result.gate.span, "centre_s": result.gate.centre},
            "settings": _settings(result.settings),
            "conditions": dict(record.conditions),
            "operator": record.operator,
            **job_keys(record.job, record.issue),
            "date": record.date.isoformat(timespec="seconds"),
            "version": software_version(),
            "format": FORMAT_VERSION,
        }
    )


def columns(result: Result) -> dict[str, list[Any]]:
    """One value for each frequency. What is not a number stays NaN."""
    found: dict[str, Any] = {"frequency_hz": result.frequency, "flag": result.flags}
    for readout in _readouts(result):
        quantity = result.quantities[readout.name]
        found[readout.column] = quantity.values * readout.scale
        found[f"u_{readout.column}"] = quantity.uncertainty * readout.scale
    for name, values in plain_curves(result).items():
        found[f"plain_{READOUTS[name].column}"] = values * READOUTS[name].scale
    for name, values in model_curves(result).items():
        found[f"model_{READOUTS[name].column}"] = values * READOUTS[name].scale
    if absorber := reflection_loss(result):
        found |= {"reflection_loss_db": absorber.loss, "u_reflection_loss_db": absorber.uncertainty}
    order = dict.fromkeys((*(name for name in _FIRST_COLUMNS if name in found), *found))
    return {name: found[name].tolist() for name in order}


def standing(record: Record) -> dict[str, Any]:
    """How far the whole result can be trusted: columns for every row, so that a copied row keeps them."""
    return {
        "status": record.status,
        "warning_codes": " ".join("|".join(each.codes) for each in record.all_findings),
        "simulated": int(record.simulated),
        **verdict_columns(record),
        **repeat_columns(record),
    }


def table_rows(entries: Sequence[Record | Refusal]) -> list[list[Any]]:
    """A header, then the medians of each of several results."""
    summaries = [summary(entry) for entry in entries]
    measured = [each.column for each in READOUTS.values() if any(each.column in row for row in summaries)]
    header = ["sample", "status", "simulated", *(name for each in measured for name in (each, f"u_{each}"))]
    header += ["thickness_m", "u_thickness_m", "start_hz", "stop_hz", "points", "good_points", "method"]
    header += ["warnings", "error"]
    lengths = [fitted_columns(each.result) if isinstance(each, Record) else {} for each in entries]
    header += dict.fromkeys(name for each in lengths for name in each if "_thickness_" in name)
    asked: list[dict[str, Any]] = [
        verdict_columns(each) | _strict(marker_columns(each)) | repeat_columns(each)
        if isinstance(each, Record)
        else {}
        for each in entries
    ]
    header += dict.fromkeys(name for each in asked for name in each)
    flat = [
        row
        | found
        | more
        | {"warnings": " ".join(row.get("warnings", ())), "verdict_cautions": more.get("verdict_cautions")}
        for row, found, more in zip(summaries, lengths, asked, strict=True)
    ]
    return [header, *([row.get(key) for key in header] for row in flat)]


def fitted_columns(result: Result) -> dict[str, float]:
    found: dict[str, float] = {}
    for length in result.fitted:
        name = f"fitted_{slug(length.name)}_m"
        found |= {name: length.value, f"u_{name}": length.uncertainty}
    return found


def json_text(content: Any) -> str:
    """Strict JSON in ASCII, which every code page of a console or a pipe leaves whole."""
    return json.dumps(_strict(content), allow_nan=False, indent=2)


def software_version() -> str:
    from importlib.metadata import version  # It is slow to load, and a CSV has no need of it.

    return version("slabscope")


def flag_counts(result: Result) -> dict[str, int]:
    """The number of points flagged for each reason, the commonest first."""
    return dict(Counter(result.flags[~result.good].tolist()).most_common())


def u_thickness(result: Result) -> float:
    return thicknesses(result)[len(result.settings.front)].uncertainty


def _readouts(result: Result) -> list[Readout]:
    return [readout for name, readout in READOUTS.items() if name in result.quantities]


def _medians(result: Result) -> dict[str, float]:
    found = {}
    for readout in _readouts(result):
        quantity = result.quantities[readout.name]
        found[readout.column] = quantity.median * readout.scale
        found[f"u_{readout.column}"] = quantity.u_median * readout.scale
    return found


def _points(result: Result) -> dict[str, Any]:
    return {
        "start_hz": result.frequency[0],
        "stop_hz": result.frequency[-1],
        "points": result.frequency.size,
        "good_points": result.good.sum(),
        "flags": flag_counts(result),
    }


def _lengths(result: Result) -> dict[str, Any]:
    return {
        "thickness_m": result.thickness,
        "u_thickness_m": u_thickness(result),
        "thicknesses_m": [each.value for each in thicknesses(result)],
        "u_thicknesses_m": [each.uncertainty for each in thicknesses(result)],
        "offset_m": result.offset,
        "gaps_m": list(result.gaps),
        "fitted": [{"name": x.name, "value_m": x.value, "u_m": x.uncertainty} for x in result.fitted],
    }


def _branch(result: Result) -> dict[str, Any] | None:
    if result.branch is None:
        return None
    return {
        "number": result.branch.number,
        "automatic": result.branch.automatic,
        "margin": result.branch.margin,
        "runner_up": result.branch.runner_up,
        "runner_up_eps_real": result.branch.runner_up_eps,
    }


def _budget(result: Result) -> dict[str, dict[str, float]]:
    return {
        readout.column: {
            name: part * readout.scale for name, part in result.quantities[readout.name].budget.items()
        }
        for readout in _readouts(result)
    }


def _plain(result: Result) -> dict[str, float] | None:
    medians = plain_medians(result)
    return {READOUTS[name].column: value * READOUTS[name].scale for name, value in medians.items()} or None


def _check(when: datetime, check: "CalibrationCheck") -> dict[str, Any]:
    return {
        "date": when.isoformat(timespec="seconds"),
        "passed": check.passed,
        "transmission_db": check.transmission_db,
        "transmission_deg": check.transmission_deg,
        "reflection_db": check.reflection_db,
        "limit_db": check.limit_db,
        "limit_deg": check.limit_deg,
        "limit_reflection_db": check.limit_reflection_db,
        "drift": check.drift and _drift(check.drift),
    }


def _beam(record: Record) -> dict[str, Any] | None:
    if record.beam_source is None:
        return None
    settings = record.result.settings
    waist, found = settings.waist, dict[str, Any].fromkeys(("waist_m", "frequency_hz", "u_relative"))
    if isinstance(waist, Beam):
        spread = settings.tolerances.waist if waist.uncertainty is None else waist.uncertainty
        found |= {
            "waist_m": list(waist.waists),
            "frequency_hz": list(waist.frequencies),
            "u_relative": spread,
        }
    elif waist is not None and waist != "none":
        waists = list(waist) if isinstance(waist, tuple) else [waist, waist]
        found |= {"waist_m": waists, "u_relative": settings.tolerances.waist}
    return {"source": record.beam_source, **found, "date": _date(record.beam_taken)}


def _empty(empty: Empty) -> dict[str, Any]:
    return {
        "name": empty.name,
        "date": _date(empty.taken),
        "weight": empty.weight,
        "drift": _drift(empty.drift),
    }


def _drift(drift: "Drift") -> dict[str, Any]:
    apart = drift.each_cable
    return {
        "phase_deg": drift.degrees,
        "level_db": drift.decibels,
        "cable_phases_deg": [math.degrees(each) for each in drift.phases] if apart else None,
        "cable_levels": list(drift.levels) if apart else None,
        "distance_m": drift.distance if apart else None,
    }


def _date(when: datetime | None) -> str | None:
    return when.isoformat(timespec="seconds") if when else None


def _settings(settings: Settings) -> dict[str, Any]:
    tolerances = settings.tolerances
    return {
        "thickness_m": settings.thickness,
        "offset_m": settings.offset,
        "back_offset_m": settings.back_offset,
        "fixture": settings.fixture.name,
        "planes": settings.convention,
        "fit": list(settings.fit),
        "eps_estimate": settings.eps_estimate,
        "front": [_layer(layer, settings) for layer in settings.front],
        "back": [_layer(layer, settings) for layer in settings.back],
        "metal": settings.metal,
        "angle_deg": round(math.degrees(settings.angle), 12),
        "polarisation": settings.polarisation,
        "eps_real": None if settings.eps is None else complex(settings.eps).real,
        "eps_imag": None if settings.eps is None else 0.0 - complex(settings.eps).imag,
        "also": [
            {"name": specimen_name(each), "thickness_m": each.thickness, "metal": is_on_metal(each)}
            for each in settings.also
        ],
        "dispersion": settings.dispersion,
        "tolerances": {
            "thickness_m": tolerances.thickness,
            "placement_m": tolerances.placement,
            "gap_m": tolerances.gap,
            "noise": tolerances.noise,
            "ripple": tolerances.ripple,
            "magnitude": tolerances.magnitude,
            "phase_deg": math.degrees(tolerances.phase),
            "known_eps": tolerances.known_eps,
            "known_loss": tolerances.known_loss,
            "waist": tolerances.waist,
            "tilt_deg": math.degrees(tolerances.tilt),
            "cable_level": tolerances.cable_level,
            "cable_phase_deg": math.degrees(tolerances.cable_phase),
        },
    }


def _layer(layer: Layer, settings: Settings) -> dict[str, Any]:
    measured = layer.capture is not None or layer.table is not None
    found = {
        "name": layer.name,
        "thickness_m": layer.thickness,
        "u_thickness_m": u_neighbour_thickness(layer, settings.tolerances),
        "measured": measured,
    }
    if not measured:
        for name, value in (("eps", complex(layer.eps)), ("mu", complex(layer.mu))):
            found |= {f"{name}_real": value.real, f"{name}_imag": 0.0 - value.imag}
    return found


def _strict(content: Any) -> Any:
    """With Python's own types for numpy's, and null for what is not a number."""
    if isinstance(content, np.generic):
        content = content.item()
    if isinstance(content, float):
        return content if math.isfinite(content) else None
    if isinstance(content, dict):
        return {key: _strict(value) for key, value in content.items()}
    return [_strict(value) for value in content] if isinstance(content, list) else content

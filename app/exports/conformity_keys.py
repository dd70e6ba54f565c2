"""Markers, limits and the verdict as JSON keys and as columns. Uncertainties are standard (k = 1)."""

import math
from typing import Any

from app.exports.conformity import DECISION_RULE, LIMITABLE, decision_row, marker_readouts, outcome_text
from app.exports.record import Record
from nrw.values.conformity import Decision, Reading
from nrw.values.criteria import THICKNESS, Marker


def conformity_keys(record: Record) -> dict[str, Any]:
    judgement, names = record.judgement, list(record.medians.values)
    return {
        "at": [_place(each.marker) | _values(each, names) | _points(each) for each in record.readings],
        "verdict": judgement and judgement.outcome,
        "verdict_cautions": list(judgement.cautions) if judgement else [],
        "verdict_text": judgement and outcome_text(judgement),
        "decision_rule": judgement and DECISION_RULE,
        "limits": [_decision(each) for each in judgement.decisions] if judgement else [],
    }


def verdict_columns(record: Record) -> dict[str, str]:
    if record.judgement is None:
        return {}
    return {"verdict": record.judgement.outcome, "verdict_cautions": " ".join(record.judgement.cautions)}


def marker_columns(record: Record) -> dict[str, Any]:
    """Such as `eps_real_at_77_ghz`, `u_eps_real_at_76_to_81_ghz` and `flag_at_77_ghz`."""
    found, names = dict[str, Any](), [each.name for each in marker_readouts(record)]
    for marker, reading in zip(record.criteria.markers, record.readings, strict=True):
        ends = (marker.low, marker.high) if marker.is_band else (marker.low,)
        suffix = f"_at_{'_to_'.join(f'{each / 1e9:.10g}' for each in ends)}_ghz"
        cells = _values(reading, names) | {"flag": _flag(reading).replace("°", " deg").replace(",", ";")}
        found |= {name + suffix: cell for name, cell in cells.items()}
    return found


def _in_file(name: str, value: float | None) -> float | None:
    """A file has a thickness in metres, and all else in the unit that people read."""
    return value if value is None or name == THICKNESS else value * LIMITABLE[name].scale


def _place(marker: Marker | None) -> dict[str, Any]:
    return {
        "frequency_hz": marker and marker.frequency,
        "start_hz": marker and marker.low,
        "stop_hz": marker and marker.high,
    }


def _values(reading: Reading, names: list[str]) -> dict[str, Any]:
    found = {}
    for name in names:
        column, each = LIMITABLE[name].column, reading.values.get(name)
        found[column] = _in_file(name, each.value if each else math.nan)
        found[f"u_{column}"] = _in_file(name, each.uncertainty if each else math.nan)
    return found


def _points(reading: Reading) -> dict[str, Any]:
    return {
        "flag": _flag(reading),
        "points": reading.points,
        "good_points": reading.good_points,
        "smoothed_hz": reading.span and list(reading.span),
    }


def _flag(reading: Reading) -> str:
    return reading.flag if reading.values else "outside the band"


def _decision(decision: Decision) -> dict[str, Any]:
    name, estimate = decision.limit.quantity, decision.estimate
    return {
        "quantity": LIMITABLE[name].column,
        "low": _in_file(name, decision.limit.low),
        "high": _in_file(name, decision.limit.high),
        **_place(decision.reading.marker),
        "value": estimate and _in_file(name, estimate.value),
        "u": estimate and _in_file(name, estimate.uncertainty),
        "verdict": decision.outcome,
        "ground": decision.ground,
        "reason": decision_row(decision).reason,
    }

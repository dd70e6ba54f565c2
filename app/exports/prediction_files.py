"""A prediction as JSON keys, as columns and as text files. Keys and columns are a contract."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from app.exports.absorber import absorber_keys
from app.exports.facts import SIMULATED
from app.exports.keys import FORMAT_VERSION, json_text, software_version
from app.exports.plain_text import printable
from app.exports.prediction import PredictionRecord, budget_of, layer_rows, prediction_basis
from app.files import touchstone_text
from nrw.prediction.outcome import Loss, Losses, Prediction
from nrw.values.fixture import FREE_SPACE
from nrw.values.history import History
from nrw.values.wording import length_text


def prediction_summary(record: PredictionRecord) -> dict[str, Any]:
    """All but the curves. Uncertainties are standard (k = 1)."""
    prediction, stack = record.prediction, record.prediction.stack
    least, best = prediction.least_loss_frequency, prediction.best
    found = {
        "sample": record.sample,
        "status": record.status,
        "simulated": record.simulated,
        "one_way_loss_db": None,
        "u_one_way_loss_db": None,
        **_losses(prediction.over_band),
        "least_loss_frequency_hz": least.value if least else None,
        "u_least_loss_frequency_hz": least.uncertainty if least else None,
        "reflection_loss": absorber_keys(prediction.absorber),
    }
    if best:
        found |= {"best_thickness_m": best.thickness.value, "u_best_thickness_m": best.thickness.uncertainty}
        found |= {"best_layer": best.layer, "at_best_thickness": _losses(best.over_band)}
    layers = zip(layer_rows(record), stack.plies, strict=True)
    return found | {
        "warnings": list(prediction.warnings),
        "warning_codes": [list(each.codes) for each in prediction.findings],
        "notes": list(record.notes),
        "start_hz": prediction.frequency[0],
        "stop_hz": prediction.frequency[-1],
        "points": prediction.frequency.size,
        "angle_deg": round(math.degrees(stack.angle), 12),
        "polarisation": stack.polarisation,
        "metal": stack.metal,
        "layers": [
            {
                "name": row.name,
                "thickness_m": row.thickness,
                "u_thickness_m": row.u_thickness,
                "measured": ply.material is not None,
                "source": row.source,
            }
            for row, ply in layers
        ],
        "budget": {key: budget_of(loss) for key, loss in _keyed(prediction.over_band).items()},
        "operator": record.operator,
        "date": record.date.isoformat(timespec="seconds"),
        "version": software_version(),
        "format": FORMAT_VERSION,
    }


def tables(prediction: Prediction) -> dict[str, dict[str, list[Any]]]:
    """The columns against frequency, against angle and, if it was searched, against thickness."""
    against_angle = {"angle_deg": np.degrees(prediction.angles).round(9).tolist()}
    for polarisation, losses in prediction.against_angle.items():
        against_angle |= _losses(losses, f"{polarisation}_")
    found = {"frequency": _against_frequency(prediction), "angle": against_angle}
    if best := prediction.best:
        found["thickness"] = {"thickness_m": best.tried.tolist(), **_losses(best.against_thickness)}
    return found


def csv_file(record: PredictionRecord) -> bytes:
    columns = _against_frequency(record.prediction)
    codes = " ".join("|".join(each.codes) for each in record.all_findings)
    ending = [record.status, re.sub(r"[^a-z| -]", "", codes).lstrip("- "), str(int(record.simulated))]
    lines = [[*columns, "status", "warning_codes", "simulated"]]
    lines += [[*map(str, row), *ending] for row in zip(*columns.values(), strict=True)]
    return "".join(",".join(line) + "\n" for line in lines).encode("ascii")


def json_file(record: PredictionRecord) -> bytes:
    against = {f"against_{name}": columns for name, columns in tables(record.prediction).items()}
    return f"{json_text(prediction_summary(record) | against)}\n".encode()


def touchstone_file(record: PredictionRecord) -> bytes:
    stack = record.prediction.stack
    comments = [
        f"{prediction_basis(record.prediction)}. This is not a measurement.",
        *[SIMULATED] * record.simulated,
    ]
    comments += [f"{x.place} is {length_text(x.thickness)}, {x.source}" for x in layer_rows(record)]
    comments += [f"Warning: {each.message}" for each in record.all_findings]
    return touchstone_text(
        replace(record.prediction.network, history=History(plane_wave=True)),
        [printable(line) for line in comments],
        sample=printable(record.sample),
        thickness=sum(each.layer.thickness for each in stack.plies),
        fixture=FREE_SPACE,
        planes="faces",
        metal=stack.metal,
        angle=stack.angle,
        polarisation=stack.polarisation,
        simulated=record.simulated,
    ).encode()


def _against_frequency(prediction: Prediction) -> dict[str, list[Any]]:
    flags = np.where(prediction.outside, "outside a measured band", "").tolist()
    return {
        "frequency_hz": prediction.frequency.tolist(),
        **_losses(prediction.against_frequency),
        "flag": flags,
    }


def _keyed(losses: Losses) -> dict[str, Loss]:
    both = {"one_way_loss_db": losses.one_way, "reflection_db": losses.reflection}
    return {key: each for key, each in both.items() if each}


def _losses(losses: Losses, prefix: str = "") -> dict[str, Any]:
    keyed = _keyed(losses).items()
    found = {prefix + key: np.asarray(each.db).tolist() for key, each in keyed}
    return found | {f"u_{prefix}{key}": np.asarray(each.uncertainty).tolist() for key, each in keyed}

"""What a record says of its measurement, as labels and sentences for people."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.exports.keys import flag_counts, software_version, u_thickness
from app.exports.readouts import COVERAGE, Readout, headline, length_plus_minus, plus_minus, rounded
from app.exports.record import Record
from nrw.values.result import Quantity, Result
from nrw.values.settings import Layer, u_neighbour_thickness
from nrw.values.wording import band_text, length_text, time_text

Facts = list[tuple[str, str]]

SIMULATED = "Simulated data: these values describe no real sample."

_METHODS = {
    "nrw": "nrw: ε and μ from reflection and transmission",
    "nonmagnetic": "nonmagnetic: ε from reflection and transmission, with μ = 1",
    "transmission": "transmission: ε from transmission alone, with μ = 1",
    "sheet": "sheet: a thin conducting film, with μ = 1",
}
# Chance leaves one point in twenty outside its k = 2 interval around a constant. A quarter is no chance.
_DISPERSIVE_SHARE = 0.25
_STAMPS = {"ok": "", "warned": "SEE THE WARNINGS", "unusable": "DO NOT USE"}
_PLANES = {"bench": "bench: both ports share one plane", "faces": "faces: each port has its own plane"}


class StackRow(NamedTuple):
    place: str
    name: str
    thickness: float
    u_thickness: float
    source: str


def date_text(date: datetime) -> str:
    offset = f"{date:%z}"
    zone = "" if not offset else " UTC" if offset == "+0000" else f" UTC{offset[:3]}:{offset[3:5]}"
    return f"{date:%Y-%m-%d %H:%M}{zone}"


def stamp_text(record: Record) -> str:
    """For each page and plot, which may be passed on without the rest. Empty if there is nothing to say."""
    marks = ("SIMULATED DATA" if record.simulated else "", _STAMPS[record.status])
    return " · ".join(mark for mark in marks if mark)


def basis_text(result: Result) -> str:
    """Which points the medians are taken over."""
    good, points, band = int(result.good.sum()), result.frequency.size, band_text(result.frequency)
    if not good:
        return f"Medians of flagged points only, {band}"
    if good == 1:
        return f"Values of the only {'point' if points == 1 else f'good point of {points}'}, {band}"
    counted = f"all {points} points" if good == points else f"the {good} good points of {points}"
    return f"Medians of {counted}, {band}"


def variation_text(result: Result, *, terahertz: bool = False) -> str:
    """A caution where one number does not describe the band; otherwise empty."""
    ranges = []
    for readout in headline(result, terahertz=terahertz):
        quantity = result.quantities[readout.name]
        values, expanded = quantity.values[result.good], COVERAGE * quantity.uncertainty[result.good]
        if np.count_nonzero(np.abs(values - quantity.median) > expanded) > _DISPERSIVE_SHARE * values.size:
            ends = np.percentile(values, [2, 98]) * readout.scale
            low, high = (rounded(end, float(np.ptp(ends)) / 2) for end in ends)
            ranges.append(f"{readout.symbol} from {low} to {high} {readout.unit}".rstrip())
    if not ranges:
        return ""
    return f"The curves vary by more than their uncertainty: {', '.join(ranges)}."


def flags_text(result: Result) -> str:
    counts = flag_counts(result).items()
    return "; ".join(f"{reason} ({_points(count)})" for reason, count in counts) or "none"


def branch_text(result: Result) -> str:
    branch = result.branch
    if branch is None:
        return "none for this method"
    chosen = "chosen automatically" if branch.automatic else "set by the user"
    other = rounded(branch.runner_up_eps, 0.01 * abs(branch.runner_up_eps))
    margin = f"{abs(branch.margin):.0f}" if 100 <= abs(branch.margin) < 1e6 else f"{abs(branch.margin):.2g}"
    fits = f"{'better' if branch.margin < 0 else 'worse'}, by a margin of {margin} in χ²"
    return (
        f"{branch.number}, {chosen}. Runner-up {branch.runner_up} gives ε′ = {other} and "
        f"{f'fits {fits}' if math.isfinite(branch.margin) else 'cannot be compared'}"
    )


def budget_shares(quantity: Quantity) -> dict[str, float]:
    """Each input's share of the variance, largest first."""
    if not 0 < quantity.u_median < math.inf:
        return {}
    return {name: (part / quantity.u_median) ** 2 for name, part in quantity.budget.items()}


def budget_inputs(result: Result, readouts: Sequence[Readout]) -> list[str]:
    """Every input that counts for any of `readouts`, in their order of size for the first."""
    return list(dict.fromkeys(name for each in readouts for name in result.quantities[each.name].budget))


def fitted_facts(result: Result) -> Facts:
    return [(capitalised(x.name), length_plus_minus(x.value, x.uncertainty)) for x in result.fitted]


def capitalised(text: str) -> str:
    """A Greek letter in front is a symbol, and keeps its case."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def stack_rows(record: Record) -> list[StackRow]:
    """The layers in order from port 1."""
    result, settings = record.result, record.result.settings

    def side(place: str, layers: tuple[Layer, ...]) -> list[StackRow]:
        return [
            StackRow(
                f"{place} {number}" if len(layers) > 1 else place,
                layer.name,
                layer.thickness,
                u_neighbour_thickness(layer, settings.tolerances),
                _source(layer),
            )
            for number, layer in enumerate(layers, 1)
        ]

    fitted = any(each.name == "thickness" for each in result.fitted)
    source = f"thickness fitted; stated as {length_text(settings.thickness)}" if fitted else "this result"
    name = record.layer_name or record.sample
    tested = StackRow("Under test", name, result.thickness, u_thickness(result), source)
    return [*side("Front", settings.front), tested, *side("Back", settings.back)]


def analysis_facts(result: Result) -> Facts:
    settings, gate = result.settings, result.gate
    facts = [
        ("Method", _METHODS[settings.method]),
        ("Band used", f"{band_text(result.frequency)}, {_points(result.frequency.size)}"),
    ]
    swept = settings.record is None
    if swept:
        facts += [("Fixture", settings.fixture.name), ("Reference planes", _PLANES[settings.convention])]
    offsets = (("Stated offset", settings.offset), ("Stated back offset", settings.back_offset))
    facts += [(label, length_text(offset)) for label, offset in offsets if offset]
    facts.append(("Asked to fit", ", ".join(settings.fit) or "nothing"))
    centre = "" if gate is None or gate.centre is None else f", centred on {time_text(gate.centre)}"
    if swept:
        facts.append(("Time gate", time_text(gate.span) + centre if gate else "none"))
    if settings.eps_estimate is not None:
        facts.append(("Estimate of ε′", f"{settings.eps_estimate:g}"))
    return [*facts, ("Branch", branch_text(result)), ("Flagged points", flags_text(result))]


def tolerance_facts(record: Record) -> Facts:
    """The standard uncertainties of the inputs."""
    tolerances = record.result.settings.tolerances
    facts = [
        ("Thickness (unless stated for a layer)", length_text(tolerances.thickness)),
        ("Placement", length_text(tolerances.placement)),
        ("Air gap (unless fitted)", length_text(tolerances.gap)),
        ("Noise", "from the data" if tolerances.noise is None else f"{tolerances.noise:g} rms"),
        ("Stray echoes", f"{tolerances.ripple:g} rms"),
        ("Level", f"{tolerances.magnitude * 100:g} %"),
        ("Phase", f"{math.degrees(tolerances.phase):.3g}°"),
        ("ε′ of a given layer", f"{tolerances.known_eps * 100:g} %"),
    ]
    if record.beam_source == "stated":
        facts.append(("Waist", f"{tolerances.waist * 100:g} %"))
    if record.beam_source not in (None, "none"):
        facts.append(("Tilt", f"{math.degrees(tolerances.tilt):.3g}°"))
        drift = f"{tolerances.cable_level * 100:g} % and {math.degrees(tolerances.cable_phase):.3g}°"
        facts.append(("Drift of a cable (unless taken out)", drift))
    return facts


def origin_facts(record: Record) -> Facts:
    return [
        ("Sample", record.sample),
        ("Operator", record.operator),
        ("Date", date_text(record.date)),
        ("Software", f"slabscope {software_version()}"),
    ]


def _points(count: int) -> str:
    return f"{count} point{'s' * (count != 1)}"


def _source(layer: Layer) -> str:
    if layer.capture is not None:
        return "measured alone"
    if layer.table is not None:
        return "from its own trace"
    given = f"given as ε = {_complex_text(layer.eps)}"
    return given if layer.mu == 1 else f"{given}, μ = {_complex_text(layer.mu)}"


def _complex_text(value: complex) -> str:
    loss = -complex(value).imag
    return plus_minus(complex(value).real, 0) + (f" − {loss:g}j" if loss else "")

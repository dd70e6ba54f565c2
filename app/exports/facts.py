"""What a record says of its measurement, as labels and sentences for people."""

import math
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from app.exports.keys import flag_counts, software_version
from app.exports.readouts import COVERAGE, Readout, headline, length_plus_minus, rounded
from app.exports.record import Labelled, Record
from app.exports.stack import arrangement_facts
from nrw.values.phrases import capitalised, counted, joined, listed, phrase, recalled
from nrw.values.result import Quantity, Result
from nrw.values.wording import band_text, length_text, time_text

Facts = list[tuple[str, str]]

SIMULATED = phrase("Simulated data: these values describe no real sample.")

UNKNOWN_WORDS = {
    "gaps": phrase("gaps"),
    "offset": phrase("offset"),
    "thickness": phrase("thickness"),
    "neighbours": phrase("neighbours"),
}
_FIXTURES = {"free-space": phrase("free-space"), "coax": phrase("coax")}
_METHODS = {
    "nrw": phrase("nrw: ε and μ from reflection and transmission"),
    "nonmagnetic": phrase("nonmagnetic: ε from reflection and transmission, with μ = 1"),
    "transmission": phrase("transmission: ε from transmission alone, with μ = 1"),
    "sheet": phrase("sheet: a thin conducting film, with μ = 1"),
}
# Chance leaves one point in twenty outside its k = 2 interval around a constant. A quarter is no chance.
_DISPERSIVE_SHARE = 0.25
_STAMPS = {"ok": "", "warned": phrase("SEE THE WARNINGS"), "unusable": phrase("DO NOT USE")}
_METHODS_ON_METAL = {
    "nrw": phrase("nrw: ε and μ from more than one specimen"),
    "nonmagnetic": phrase("nonmagnetic: ε from the reflection, with μ = 1"),
}
_PLANES = {
    "bench": phrase("bench: both ports share one plane"),
    "faces": phrase("faces: each port has its own plane"),
}


def date_text(date: datetime) -> str:
    offset = f"{date:%z}"
    zone = "" if not offset else " UTC" if offset == "+0000" else f" UTC{offset[:3]}:{offset[3:5]}"
    return f"{date:%Y-%m-%d %H:%M}{zone}"


def stamp_text(record: Labelled) -> str:
    """For each page and plot, which may be passed on without the rest. Empty if there is nothing to say."""
    marks = (phrase("SIMULATED DATA") if record.simulated else "", _STAMPS[record.status])
    return joined(" · ", filter(None, marks))


def basis_text(result: Result) -> str:
    """Which points the medians are taken over."""
    good, points, band = int(result.good.sum()), result.frequency.size, band_text(result.frequency)
    if not good:
        return phrase("Medians of flagged points only, {band}", band=band)
    if good == 1:
        return (
            phrase("Values of the only point, {band}", band=band)
            if points == 1
            else phrase("Values of the only good point of {points}, {band}", points=points, band=band)
        )
    if good == points:
        return phrase("Medians of all {points} points, {band}", points=points, band=band)
    return phrase(
        "Medians of the {good} good points of {points}, {band}", good=good, points=points, band=band
    )


def variation_text(result: Result, *, terahertz: bool = False) -> str:
    """A caution where one number does not describe the band; otherwise empty."""
    ranges = []
    for readout in headline(result, terahertz=terahertz):
        quantity = result.quantities[readout.name]
        values, expanded = quantity.values[result.good], COVERAGE * quantity.uncertainty[result.good]
        if np.count_nonzero(np.abs(values - quantity.median) > expanded) > _DISPERSIVE_SHARE * values.size:
            ends = np.percentile(values, [2, 98]) * readout.scale
            low, high = (rounded(end, float(np.ptp(ends)) / 2) for end in ends)
            high = f"{high} {readout.unit}".rstrip()
            ranges.append(phrase("{symbol} from {low} to {high}", symbol=readout.symbol, low=low, high=high))
    if not ranges:
        return ""
    return phrase("The curves vary by more than their uncertainty: {ranges}.", ranges=listed(ranges))


def flags_text(result: Result) -> str:
    counts = flag_counts(result).items()
    return joined(
        "; ",
        (
            phrase("{reason} ({points})", reason=recalled(reason), points=_points(count))
            for reason, count in counts
        ),
    ) or phrase("none")


def branch_text(result: Result) -> str:
    branch = result.branch
    if branch is None:
        return phrase("none for this method")
    chosen = phrase("chosen automatically") if branch.automatic else phrase("set by the user")
    if branch.margin == math.inf:
        return phrase("{number}, {chosen}. No other gives a result", number=branch.number, chosen=chosen)
    other = rounded(branch.runner_up_eps, 0.01 * abs(branch.runner_up_eps))
    margin = f"{abs(branch.margin):.0f}" if 100 <= abs(branch.margin) < 1e6 else f"{abs(branch.margin):.2g}"
    start = phrase(
        "{number}, {chosen}. Runner-up {runner_up} gives ε′ = {other}",
        number=branch.number,
        chosen=chosen,
        runner_up=branch.runner_up,
        other=other,
    )
    if not math.isfinite(branch.margin):
        return phrase("{choice} and cannot be compared", choice=start)
    return (
        phrase("{choice} and fits better, by a margin of {margin} in χ²", choice=start, margin=margin)
        if branch.margin < 0
        else phrase("{choice} and fits worse, by a margin of {margin} in χ²", choice=start, margin=margin)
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
    return [(capitalised(recalled(x.name)), length_plus_minus(x.value, x.uncertainty)) for x in result.fitted]


def headline_lengths(result: Result) -> Facts:
    """Where ε was given, the thicknesses that were found are the result. Otherwise there are none."""
    is_known = result.settings.eps is not None
    return [each for each in fitted_facts(result) if is_known and each[0].startswith("Thickness")]


def analysis_facts(result: Result) -> Facts:
    settings, gate = result.settings, result.gate
    facts = [
        (phrase("Method"), (_METHODS_ON_METAL if settings.metal else _METHODS)[settings.method]),
        *arrangement_facts(settings),
        (phrase("Band used"), listed((band_text(result.frequency), _points(result.frequency.size)))),
    ]
    swept = settings.record is None
    if swept:
        face = (
            phrase("metal: on the metal") if settings.convention == "metal" else phrase("on the front face")
        )
        planes = face if settings.metal else _PLANES[settings.convention]
        facts += [
            (phrase("Fixture"), _FIXTURES.get(settings.fixture.name, settings.fixture.name)),
            (phrase("Reference planes"), planes),
        ]
    offsets = (
        (phrase("Stated offset"), settings.offset),
        (phrase("Stated back offset"), settings.back_offset),
    )
    facts += [(label, length_text(offset)) for label, offset in offsets if offset]
    facts.append(
        (phrase("Asked to fit"), listed(UNKNOWN_WORDS[each] for each in settings.fit) or phrase("nothing"))
    )
    centre = (
        ""
        if gate is None or gate.centre is None
        else phrase(", centred on {time}", time=time_text(gate.centre))
    )
    if swept:
        facts.append((phrase("Time gate"), time_text(gate.span) + centre if gate else phrase("none")))
    if settings.eps_estimate is not None:
        facts.append((phrase("Estimate of ε′"), f"{settings.eps_estimate:g}"))
    return [*facts, (phrase("Branch"), branch_text(result)), (phrase("Flagged points"), flags_text(result))]


def tolerance_facts(record: Record) -> Facts:
    """The standard uncertainties of the inputs."""
    tolerances = record.result.settings.tolerances
    facts = [
        (phrase("Thickness (unless stated for a layer)"), length_text(tolerances.thickness)),
        (phrase("Placement"), length_text(tolerances.placement)),
        (phrase("Air gap (unless fitted)"), length_text(tolerances.gap)),
        (
            phrase("Noise"),
            phrase("from the data") if tolerances.noise is None else f"{tolerances.noise:g} rms",
        ),
        (phrase("Stray echoes"), f"{tolerances.ripple:g} rms"),
        (phrase("Level"), f"{tolerances.magnitude * 100:g} %"),
        (phrase("Phase"), f"{math.degrees(tolerances.phase):.3g}°"),
        (phrase("ε′ of a given layer"), f"{tolerances.known_eps * 100:g} %"),
        (phrase("tan δ of a given layer"), f"{tolerances.known_loss:g}"),
    ]
    if record.beam_source == "stated":
        facts.append((phrase("Waist"), f"{tolerances.waist * 100:g} %"))
    if record.result.settings.angle:
        facts.append((phrase("Angle"), f"{math.degrees(tolerances.tilt):.3g}°"))
    if record.beam_source not in (None, phrase("none")):
        facts.append((phrase("Tilt"), f"{math.degrees(tolerances.tilt):.3g}°"))
        drift = phrase(
            "{cable_level:g} % and {cable_phase:.3g}°",
            cable_level=tolerances.cable_level * 100,
            cable_phase=math.degrees(tolerances.cable_phase),
        )
        facts.append((phrase("Drift of a cable (unless taken out)"), drift))
    return facts


def origin_facts(record: Labelled) -> Facts:
    return [
        (phrase("Sample"), record.sample),
        (phrase("Operator"), record.operator),
        (phrase("Date"), date_text(record.date)),
        (phrase("Software"), f"slabscope {software_version()}"),
    ]


def _points(count: int) -> str:
    return counted("{count} point", "{count} points", count)

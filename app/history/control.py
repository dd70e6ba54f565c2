"""From the measurements of a reference sheet to its control chart."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from app.exports import Refusal
from app.exports.conformity import LIMITABLE, reading_remark
from app.exports.control import ControlChart, ControlPoint
from app.exports.past import OTHER_BANDS, OTHER_METHODS, Entry, band_of
from app.exports.readouts import headline
from app.history.cache import Cache
from app.history.recall import Recall, session_stamp
from nrw import InputError
from nrw.conformity.control import LEAST_BASELINE, USUAL_BASELINE, broken_rules, control_limits
from nrw.values.criteria import THICKNESS, Criteria, Marker
from nrw.values.phrases import counted, listed, phrase, sentences


@dataclass(frozen=True)
class _Reading:
    """All that a chart needs of one measurement."""

    values: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Each that was measured, with its standard uncertainty."""
    chief: str = ""
    warnings: tuple[str, ...] = ()
    band: tuple[float, float] = (0.0, 0.0)
    method: str = ""
    fault: str = ""


def control_chart(
    entries: Sequence[Entry],
    recall: Recall,
    quantity: str | None = None,
    marker: Marker | None = None,
    baseline: int = USUAL_BASELINE,
    progress: Callable[[int, int], object] = lambda done, count: None,
) -> ControlChart:
    """With no `quantity`, of the chief one of the newest measurement."""
    if baseline < LEAST_BASELINE:
        raise InputError(
            phrase("The limits need at least {least} measurements. Give more.", least=LEAST_BASELINE)
        )
    entries, cautions = _independent(entries)
    readings = _readings(entries, recall, marker, progress)
    quantity = quantity or next(
        (each.chief for each in reversed(readings.values()) if each.chief), "eps_real"
    )
    absent = phrase("It has no value of {quantity}.", quantity=LIMITABLE[quantity].symbol)
    used = {entry: each for entry, each in readings.items() if quantity in each.values}
    left_out = [
        phrase(
            "{sample} of {date:%Y-%m-%d} is left out. {cause}",
            sample=x.sample,
            date=x.date,
            cause=each.fault or absent,
        )
        for x, each in readings.items()
        if x not in used
    ]
    if not used:
        raise InputError(sentences(phrase("No measurement gives a point for the chart."), *left_out[:2]))
    points = [ControlPoint(entry, *each.values[quantity], each.warnings) for entry, each in used.items()]
    values = np.array([each.value for each in points])
    if limits := control_limits(values, baseline):
        points = [
            replace(point, in_baseline=place in limits.baseline, broken=broken)
            for place, (point, broken) in enumerate(zip(points, broken_rules(values, limits), strict=True))
        ]
    cautions += left_out + _unlike(used, marker)
    if warned := sum(bool(each.warnings) for each in points):
        cautions.append(
            counted(
                "{count} measurement has a warning. It is marked, and counts like the others.",
                "{count} measurements have warnings. They are marked, and count like the others.",
                warned,
            )
        )
    return ControlChart(quantity, marker, tuple(points), limits, baseline, tuple(cautions))


def _independent(entries: Sequence[Entry]) -> tuple[list[Entry], list[str]]:
    """Oldest first. A replay or a copy is no new measurement, and would make the limits too narrow."""
    captured = [each for each in entries if each.captured]
    fresh = list({(x.date, x.sample, x.number): x for x in captured if not x.replay}.values())
    kept = [each for each in fresh if not each.simulated] or fresh
    counts = {
        phrase("Unfinished measurements that are left out: {count}.", count=len(entries) - len(captured)): (
            entries,
            captured,
        ),
        phrase("Replays and copies that are left out: {count}.", count=len(captured) - len(fresh)): (
            captured,
            fresh,
        ),
        phrase("Simulated measurements that are left out: {count}.", count=len(fresh) - len(kept)): (
            fresh,
            kept,
        ),
    }
    cautions = [sentence for sentence, (before, after) in counts.items() if len(after) < len(before)]
    if kept and kept[0].simulated:
        cautions.insert(0, phrase("Simulated data: these values describe no real sample."))
    return sorted(kept, key=lambda each: (each.date, each.number)), cautions


def _readings(
    entries: Sequence[Entry], recall: Recall, marker: Marker | None, progress: Callable[[int, int], object]
) -> dict[Entry, _Reading]:
    known: Cache[_Reading] = Cache("readings", _Reading)
    readings: dict[Entry, _Reading] = {}
    try:
        for done, entry in enumerate(entries):
            progress(done, len(entries))
            key, stamp = f"{entry.reference} {marker}", session_stamp(entry.folder)
            work_out = partial(_read, recall, entry, marker)
            readings[entry] = known.get(key, stamp, work_out, lambda each: not each.fault)
    finally:
        known.save()
    return readings


def _read(recall: Recall, entry: Entry, marker: Marker | None) -> _Reading:
    past = recall.past(entry, Criteria((marker,) if marker else ()))
    if isinstance(record := past.record, Refusal):
        return _Reading(fault=record.error)
    reading, settings = record.readings[0] if marker else record.medians, record.result.settings
    if reading.flag or not reading.values:
        return _Reading(fault=reading_remark(reading))
    return _Reading(
        {
            name: (float(each.value), float(each.uncertainty))
            for name, each in reading.values.items()
            if name not in reading.assumed and math.isfinite(each.value + each.uncertainty)
        },
        headline(record.result)[0].name if settings.eps is None else THICKNESS,
        tuple(dict.fromkeys(each.codes[0] for each in record.all_findings)),
        band_of(record),
        settings.method,
    )


def _unlike(used: dict[Entry, _Reading], marker: Marker | None) -> list[str]:
    """Differences that the chart would pass off as a change in the bench."""
    names, cautions = list(dict.fromkeys(each.sample for each in used)), []
    if len(names) > 1:
        cautions.append(
            phrase(
                "The samples have different names, such as {names}. Check that they are all the same sheet.",
                names=listed(names[:3]),
            )
        )
    if marker is None and len({each.band for each in used.values()}) > 1:
        cautions.append(OTHER_BANDS)
    if len({each.method for each in used.values()}) > 1:
        cautions.append(OTHER_METHODS)
    return cautions

"""The unit of a trace's first column: stated, given by the user, or plain from the pulse itself."""

import re
from dataclasses import replace

from app.quantities import plain_characters
from app.terahertz.measurement import Dataset
from nrw import InputError
from nrw.pulses.checks import USUAL_CENTRE
from nrw.pulses.remarks import terahertz
from nrw.pulses.trace import Trace
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.phrases import joined, listed, phrase

# The light goes out to the delay stage and back, so its travel counts twice.
STAGE_UNITS = {"mm": 2e-3 / SPEED_OF_LIGHT, "um": 2e-6 / SPEED_OF_LIGHT}
TIME_UNITS = {"ps": 1e-12, "fs": 1e-15, "ns": 1e-9, "s": 1.0} | STAGE_UNITS
"""Seconds in each."""

_POSSIBLE_CENTRE = (0.02e12, 30e12)
# Stage travel that is read as time seems 6.7 times as fast. Below this, it would be slower than any
# spectrometer is; seconds have no such twin.
_PLAIN_CENTRE = {"ps": (0.1e12, 1.6e12), "fs": (0.1e12, 1.6e12), "s": (0.1e12, 30e12)}
_SPELLINGS = {
    "ps": "ps|psec|picosec[a-z]*",
    "fs": "fs|fsec|femtosec[a-z]*",
    "ns": "ns|nsec|nanosec[a-z]*",
    "s": "s|sec|seconds?",
    "mm": "mm|millimet[a-z]*",
    "um": "[uμ]m|microns?|micromet[a-z]*",
}
_UNIT = re.compile(
    "(?<![a-z])(?:" + "|".join(f"(?P<{unit}>{words})" for unit, words in _SPELLINGS.items()) + ")(?![a-z])"
)


def unit_in(title: str) -> str | None:
    """As in `Time [ps]`, `Time_abs/ps` or `Position (mm)`."""
    found = _UNIT.search(plain_characters(title).lower())
    return found.lastgroup if found else None


def unit_of(dataset: Dataset, given: str | None) -> tuple[str, str]:
    """The unit, and a note if it is not simply what the file or the user says."""
    if given is not None and given not in TIME_UNITS:
        raise InputError(
            phrase(
                "'{given}' is no unit of time or travel. Choose from: {items}.",
                given=given,
                items=listed(TIME_UNITS),
            )
        )
    centres = _centres(dataset)

    def within(unit: str, limits: tuple[float, float]) -> bool:
        return limits[0] <= centres[unit] <= limits[1]

    unit, note = dataset.unit or given, ""
    if unit is None:
        for plain, limits in _PLAIN_CENTRE.items():
            if within(plain, limits):
                return plain, phrase(
                    "{name} gives no time unit. It is taken as {plain}, which centres its spectrum on "
                    "{terahertz}.",
                    name=dataset.name,
                    plain=plain,
                    terahertz=terahertz(centres[plain]),
                )
        likely = [
            phrase("{terahertz} in {each}", terahertz=terahertz(centres[each]), each=each)
            for each in centres
            if within(each, _POSSIBLE_CENTRE)
        ]
        hint = (
            phrase(" Its spectrum would be centred on {items}.", items=joined(phrase(" or "), likely))
            if likely
            else ""
        )
        raise InputError(
            phrase(
                "{name} gives no time unit.{hint} Give the unit with --time-unit.",
                name=dataset.name,
                hint=hint,
            )
        )
    if given and given != unit:
        overruled = within(given, USUAL_CENTRE) and not within(unit, USUAL_CENTRE)
        used = (
            phrase("the {given} that you gave is used", given=given)
            if overruled
            else phrase("that is used, and not {given}", given=given)
        )
        note = (
            phrase("{name} states its time in {unit}, but {used}.", name=dataset.name, unit=unit, used=used)
            if overruled
            else phrase(
                "{name} states its time in {unit}, and {used}.", name=dataset.name, unit=unit, used=used
            )
        )
        unit = given if overruled else unit
    if not within(unit, _POSSIBLE_CENTRE):
        raise InputError(
            phrase(
                "With its time in {unit}, the spectrum of {name} is centred on {terahertz}, so it is no "
                "terahertz pulse. Give the true unit with --time-unit.",
                unit=unit,
                name=dataset.name,
                terahertz=terahertz(centres[unit]),
            )
        )
    return unit, note


def _centres(dataset: Dataset) -> dict[str, float]:
    """Where each unit would put the spectrum. Only the pulse's shape counts, so any usual step will do."""
    trace = Trace.sampled(dataset.time, dataset.field, dataset.name)
    usual = replace(trace, start=0.0, step=50e-15)
    return {
        unit: usual.centre_frequency * usual.step / (trace.step * size) for unit, size in TIME_UNITS.items()
    }

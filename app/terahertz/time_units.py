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
        raise InputError(f"'{given}' is no unit of time or travel. Choose from: {', '.join(TIME_UNITS)}.")
    centres = _centres(dataset)

    def within(unit: str, limits: tuple[float, float]) -> bool:
        return limits[0] <= centres[unit] <= limits[1]

    unit, note = dataset.unit or given, ""
    if unit is None:
        for plain, limits in _PLAIN_CENTRE.items():
            if within(plain, limits):
                return plain, (
                    f"{dataset.name} gives no time unit. It is taken as {plain}, which centres its spectrum "
                    f"on {terahertz(centres[plain])}."
                )
        likely = [
            f"{terahertz(centres[each])} in {each}" for each in centres if within(each, _POSSIBLE_CENTRE)
        ]
        hint = f" Its spectrum would be centred on {' or '.join(likely)}." if likely else ""
        raise InputError(f"{dataset.name} gives no time unit.{hint} Give the unit with --time-unit.")
    if given and given != unit:
        overruled = within(given, USUAL_CENTRE) and not within(unit, USUAL_CENTRE)
        used = f"the {given} that you gave is used" if overruled else f"that is used, and not {given}"
        note = f"{dataset.name} states its time in {unit}, {'but' if overruled else 'and'} {used}."
        unit = given if overruled else unit
    if not within(unit, _POSSIBLE_CENTRE):
        raise InputError(
            f"With its time in {unit}, the spectrum of {dataset.name} is centred on "
            f"{terahertz(centres[unit])}, so it is no terahertz pulse. Give the true unit with --time-unit."
        )
    return unit, note


def _centres(dataset: Dataset) -> dict[str, float]:
    """Where each unit would put the spectrum. Only the pulse's shape counts, so any usual step will do."""
    trace = Trace.sampled(dataset.time, dataset.field, dataset.name)
    usual = replace(trace, start=0.0, step=50e-15)
    return {
        unit: usual.centre_frequency * usual.step / (trace.step * size) for unit, size in TIME_UNITS.items()
    }

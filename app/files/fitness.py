"""Whether a file's data will do for a measurement as they stand, by what its header says of their origin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.files.corrections import Correction
from app.files.hints import TOUCHSTONE_ORDER, Ports, parameter_name
from app.files.reading import Reading
from app.files.repeats import too_different
from nrw import InputError, average
from nrw.captures.reference import referred_to_wave
from nrw.values.phrases import listed, phrase, sentences
from nrw.values.result import Finding
from nrw.values.settings import Settings
from nrw.values.twoport import same_grid
from nrw.waves.scattering import traces_of

_STANDARDS = phrase("--thru, --reflect and --line")
_CALIBRATE = phrase(
    "Switch the analyser's correction on and save again, or give the standards with {standards}.",
    standards=_STANDARDS,
)
_STATES = {
    "interpolated": phrase(
        "interpolated, because the sweep is not the one that was calibrated. On a bench with long paths "
        "that can leave large errors"
    ),
    "doubtful": phrase("in doubt, because the sweep or the analyser's settings were changed after it"),
}


def require_calibrated(reading: Reading, *, reflection: bool = True, transmission: bool = True) -> Reading:
    """For a file that no standards will correct. The keywords say which parameters the method needs.

    What is not calibrated is refused if it is needed, and else left out. A partial calibration is warned of.
    """
    capture, name = reading.capture, reading.capture.name
    if reading.raw:
        raise InputError(
            phrase(
                "{name} holds raw data, which need a calibration. Give its standards with {standards}.",
                name=name,
                standards=_STANDARDS,
            )
        )
    transmission = transmission and bool(capture.measured[1, 0])
    needed = [each for each, wanted in (((1, 1), reflection), ((2, 1), transmission)) if wanted]
    stated = {
        each: reading.corrections[each]
        for each in TOUCHSTONE_ORDER
        if each in reading.corrections and capture.measured[each[0] - 1, each[1] - 1]
    }
    lacking = [each for each, note in stated.items() if note.sure and not _covers(note, each)]
    if missing := [each for each in needed if each in lacking]:
        raise InputError(_refusal(name, stated, missing, lacking))
    notes = reading.notes
    if lacking:
        kept = np.array([[(to, source) not in lacking for source in (1, 2)] for to in (1, 2)])
        capture = capture.with_s(capture.s * kept)
        notes += (
            phrase(
                "{name} has no calibration for {parameters}, which is left out.",
                name=name,
                parameters=_listed(lacking),
            ),
        )
    used = [stated[each] for each in needed if each in stated]
    findings = _findings(name, used, [each for each in needed if each in stated], transmission)
    return replace(reading, capture=capture, notes=notes, findings=reading.findings + findings)


def with_repeats(readings: Sequence[Reading]) -> Reading:
    """The mean of corrected sweeps of one sample, with their scatter, and with what the first states."""
    first, captures = readings[0], [each.capture for each in readings]
    if len(readings) == 1:
        return first
    for other in captures[1:]:
        if not (
            same_grid(other.frequency, first.capture.frequency)
            and (other.measured == first.capture.measured).all()
        ):
            raise InputError(
                phrase(
                    "{name} has other frequencies or parameters than {first}, so it is no repeat of it. "
                    "Repeat the sweep with the same settings, or leave out --repeat.",
                    name=other.name,
                    first=first.capture.name,
                )
            )
    names = ", ".join(each.name for each in captures)
    if fault := too_different(np.array([traces_of(each.s) for each in captures]).swapaxes(0, 1)):
        raise InputError(
            phrase(
                "{names} {fault}. Check that they show the same thing, or leave out --repeat.",
                names=names,
                fault=fault,
            )
        )
    return replace(
        first,
        capture=average(captures),
        notes=(
            *dict.fromkeys(note for each in readings for note in each.notes),
            phrase("{names} are averaged.", names=names),
        ),
        findings=tuple(finding for each in readings for finding in each.findings),
        simulated=any(each.simulated for each in readings),
    )


def at_wave_impedance(reading: Reading, settings: Settings) -> Reading:
    """With any renormalisation undone. `settings` describe what this file shows."""
    if reading.reference is None:
        return reading
    found = referred_to_wave(reading.capture, reading.reference, settings)
    return replace(
        reading,
        capture=found.capture,
        reference=None,
        notes=reading.notes + found.notes,
        findings=reading.findings + found.findings,
    )


def _covers(note: Correction, parameter: Ports) -> bool:
    return note.kind != "off" and (note.kind != "one-port" or parameter[0] == parameter[1])


def _listed(parameters: list[Ports]) -> str:
    return listed(map(parameter_name, parameters), phrase(" and "))


def _refusal(name: str, stated: dict[Ports, Correction], missing: list[Ports], lacking: list[Ports]) -> str:
    where = phrase("{name}, line {line}", name=name, line=stated[missing[0]].line)
    if (2, 1) in missing and any(note.kind == "one-port" for note in stated.values()):
        return phrase(
            "{where}: the analyser had only a one-port calibration, so S21 is not calibrated. Make a "
            "two-port calibration. One port is enough only for a sample on metal.",
            where=where,
        )
    if len(lacking) == len(stated):
        return phrase(
            "{where}: the data are not calibrated, for the analyser's correction was off. {remedy}",
            where=where,
            remedy=_CALIBRATE,
        )
    other = phrase(", or use the transmission method") if (2, 1) in stated and (2, 1) not in lacking else ""
    return phrase(
        "{where}: {parameters} is not calibrated. Make a two-port calibration{other}.",
        where=where,
        parameters=_listed(missing),
        other=other,
    )


def _findings(
    name: str, used: list[Correction], parameters: list[Ports], transmission: bool
) -> tuple[Finding, ...]:
    kinds, found = {note.kind for note in used}, []
    if not all(map(_covers, used, parameters)):
        message = phrase(
            "The header of {name} shows no calibration for these data. Unless they were calibrated "
            "afterwards, the result is wrong. {remedy}",
            name=name,
            remedy=_CALIBRATE,
        )
        found.append(Finding(("uncalibrated",), message))
    elif "response" in kinds:
        message = sentences(
            phrase(
                "{name} had only a response calibration, which leaves the antennas' echoes in the data.",
                name=name,
            ),
            phrase("Set the gate to auto, or make a full two-port calibration.")
            if transmission
            else phrase("Set the gate to auto, or make a full one-port calibration."),
        )
        found.append(Finding(("partial-calibration",), message))
    elif kinds & {"one-path", "one-port"} and transmission:
        message = phrase(
            "{name} had a calibration in one direction only, which leaves the echo from port 2 in the data. "
            "Set the gate to auto, or make a full two-port calibration.",
            name=name,
        )
        found.append(Finding(("partial-calibration",), message))
    for state, words in _STATES.items():
        if any(note.state == state for note in used):
            message = phrase(
                "The calibration of {name} was {state}. Calibrate again with these settings.",
                name=name,
                state=words,
            )
            found.append(Finding((f"{state}-calibration",), message))
    return tuple(found)

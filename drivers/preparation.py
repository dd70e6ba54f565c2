"""Bringing an analyser into the state that was asked for, and reading back the state that it took."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from drivers.errors import BadReply, InstrumentError, SettingsChanged
from drivers.family import Family
from drivers.guest import Stage, number, same
from drivers.stimulus import LABELS, Stimulus, settings_from
from drivers.sweep import RealArray, SweepSettings

# More than any analyser needs to step its source, for those that do not tell their sweep time.
_SETTLING_PER_POINT = 2e-4
_MAX_SEGMENTED_POINTS = 200_001
_UNITS = {"start": (1e9, " GHz"), "stop": (1e9, " GHz"), "if_bandwidth": (1, " Hz"), "power": (1, " dBm")}


@dataclass(frozen=True)
class Request:
    """What is None, or missing from `stimulus`, is left as the analyser has it."""

    stimulus: Mapping[str, str]
    averages: int | None
    corrected: bool | None


@dataclass(frozen=True, eq=False)
class Setup:
    """The state that the analyser took."""

    settings: SweepSettings
    frequency: RealArray
    stimulus: Mapping[str, str]
    sweep_time: float
    """Seconds for one sweep in both directions."""
    notes: tuple[str, ...]


def present_settings(family: Family, stimulus: Stimulus) -> SweepSettings:
    return settings_from(stimulus.read(), averages=_averages(family), corrected=_correction_is_on(family))


def set_up(family: Family, stimulus: Stimulus, request: Request) -> Setup:
    connection, guest, commands = family.connection, family.guest, family.commands
    guest.stop_watching()
    connection.write("*CLS")
    family.take_control()
    connection.write(*commands.abort, "*CLS")
    if request.averages is None:
        guest.put_back(commands.averaging)
    averages = request.averages or _averages(family)
    # Sweeps are averaged here instead: the analyser's running average would remember the object before.
    guest.set(commands.averaging, "0", "the averaging")
    was_corrected = _correction_is_on(family)
    if was_corrected:
        # Changing the sweep can switch the correction off.
        guest.on_leaving(commands.correction, f"{commands.correction} 1", stage=Stage.CORRECTION)
    stimulus.change(request.stimulus)
    corrected = request.corrected is not False and _uses_correction(family, request, was_corrected)
    family.define_traces(corrected)
    values = stimulus.read()
    for name in values:
        guest.watch(stimulus.query(name), LABELS[name])
    guest.watch(f"{commands.correction}?", "the correction")
    replies = guest.start_watching()
    values = {name: replies[stimulus.query(name)] for name in values}
    settings = settings_from(values, averages=averages, corrected=corrected)
    frequency = _read_axis(family, settings)
    settings = replace(settings, start=float(frequency[0]), stop=float(frequency[-1]), points=frequency.size)
    notes = _rounding_notes(request.stimulus, values)
    if corrected and _interpolates(family, stimulus.moved(values)):
        notes.append(
            "The analyser's calibration was not made on these frequencies, so it is interpolated. That is "
            "poor over the long paths of a free-space bench: calibrate on this very sweep."
        )
    sweep_time = _sweep_time(family, settings)
    guest.check_undisturbed()
    return Setup(settings, frequency, values, sweep_time, tuple(notes))


def set_up_again(family: Family, stimulus: Stimulus, earlier: Setup, *, own_power: bool) -> Setup:
    """Put back whatever differs from `earlier`, and prove that the sweep is the same."""
    now = stimulus.read()
    wanted = {name: value for name, value in earlier.stimulus.items() if not same(value, now.get(name, ""))}
    if wanted.keys() & {"spacing", "start", "stop"}:
        wanted |= {name: earlier.stimulus[name] for name in ("spacing", "start", "stop")}
    if not own_power:
        # Whoever turned the power down may have had a reason.
        wanted.pop("power", None)
    again = set_up(family, stimulus, Request(wanted, earlier.settings.averages, earlier.settings.corrected))
    differing = [
        LABELS[name]
        for name, value in earlier.stimulus.items()
        if not same(value, again.stimulus.get(name, ""))
    ]
    if differing or not np.array_equal(again.frequency, earlier.frequency):
        raise SettingsChanged(
            f"Settings have changed on the analyser: {', '.join(differing) or 'the frequencies'}. "
            "Put them back at its front panel, or calibrate again with the new settings."
        )
    return earlier


def _read_axis(family: Family, settings: SweepSettings) -> RealArray:
    # A segmented sweep's points are not those of the linear sweep that lies behind it.
    frequency = family.read_axis(settings.points if settings.linear else _MAX_SEGMENTED_POINTS)
    with np.errstate(invalid="ignore"):
        plausible = frequency.size and frequency.min() >= 0 and 1 <= frequency.max() < 1e14
    if not plausible or (settings.linear and frequency.size != settings.points):
        raise BadReply("The analyser's list of frequencies does not match its sweep. Connect again.")
    if (np.diff(frequency) <= 0).any():
        raise InstrumentError(
            f"The analyser's sweep does not rise in frequency: it goes from {frequency[0] / 1e9:.6g} to "
            f"{frequency[-1] / 1e9:.6g} GHz. Give a start and a stop within the band that it covers now."
        )
    return frequency


def _uses_correction(family: Family, request: Request, was_on: bool) -> bool:
    """A calibration that the analyser dropped for this sweep, or that the user left off, is never forced."""
    if not was_on:
        family.guest.put_back(family.commands.correction)
        family.connection.errors()
    if _correction_is_on(family):
        return True
    if was_on:
        raise InstrumentError(
            "The analyser switched its calibration off for this sweep. Use the band and points that it was "
            "calibrated with, or calibrate it again."
        )
    if request.corrected:
        raise InstrumentError(
            "The analyser's own calibration is off in channel 1. Calibrate it or switch its correction on, "
            "or else measure raw data."
        )
    return False


def _correction_is_on(family: Family) -> bool:
    return not same(family.guest.read(family.commands.correction), "0")


def _averages(family: Family) -> int:
    if same(family.guest.read(family.commands.averaging), "0"):
        return 1
    return max(1, round(number(family.guest.read(family.commands.average_count))))


def _interpolates(family: Family, moved: bool) -> bool:
    said = family.interpolates()
    return moved if said is None else said


def _sweep_time(family: Family, settings: SweepSettings) -> float:
    header = family.commands.sweep_time
    reply = family.connection.query_optional(f"{header}?") if header and settings.linear else None
    if reply is None:
        return 2 * settings.points * (1.2 / max(settings.if_bandwidth, 0.1) + _SETTLING_PER_POINT)
    # Most report one direction. For the others this errs on the safe side.
    return 2 * max(number(reply), 0.0)


def _rounding_notes(asked: Mapping[str, str], taken: Mapping[str, str]) -> list[str]:
    notes = []
    for name in (name for name in asked if name != "spacing"):
        wish, value = number(asked[name]), number(taken[name])
        if abs(value - wish) > 1e-9 * abs(wish):
            scale, unit = _UNITS.get(name, (1, ""))
            notes.append(
                f"The analyser set {LABELS[name]} to {value / scale:.10g}{unit}, "
                f"not the {wish / scale:.10g}{unit} asked for."
            )
    return notes

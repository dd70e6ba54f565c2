"""Bringing an analyser into the state that was asked for, and reading back the state that it took."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from drivers.errors import InstrumentError, SettingsChanged
from drivers.family import CALIBRATION, Family
from drivers.guest import Stage, number, same
from drivers.stimulus import LABELS, Stimulus, settings_from
from drivers.sweep import RealArray, SweepSettings
from drivers.traces import set_up_traces
from drivers.wiring import Paths
from drivers.wording import listed, phrase

# More than any analyser needs to step its source, for those that do not tell their sweep time.
_SETTLING_PER_POINT = 2e-4
_UNITS = {"start": (1e9, " GHz"), "stop": (1e9, " GHz"), "if_bandwidth": (1, " Hz"), "power": (1, " dBm")}


@dataclass(frozen=True)
class Request:
    """What is None, or missing from `stimulus`, is left as the analyser has it."""

    stimulus: Mapping[str, str]
    averages: int | None
    corrected: bool | None
    paths: Paths | None


@dataclass(frozen=True, eq=False)
class Setup:
    """The state that the analyser took."""

    settings: SweepSettings
    frequency: RealArray
    stimulus: Mapping[str, str]
    sweep_time: float
    """Seconds for one sweep in both directions."""
    notes: tuple[str, ...]
    calibration_warnings: tuple[str, ...]


def present_settings(family: Family, stimulus: Stimulus) -> SweepSettings:
    return settings_from(stimulus.read(), averages=_averages(family), corrected=_correction_is_on(family))


def set_up(family: Family, stimulus: Stimulus, request: Request) -> Setup:
    connection, guest, commands = family.connection, family.guest, family.commands
    guest.stop_watching()
    connection.write("*CLS")
    family.take_control()
    family.choose_format()
    connection.write(*commands.abort, "*CLS")
    # Anritsu's *CLS may leave the queue as it is, and an old error would be taken for ours.
    connection.errors()
    averages = _take_over_averaging(family, request.averages)
    was_corrected = _correction_is_on(family)
    if was_corrected:
        # Changing the sweep can switch the correction off.
        guest.on_leaving(commands.correction, f"{commands.correction} 1", stage=Stage.CORRECTION)
    if request.corrected is False and family.correction_may_hold_sweep:
        family.switch_correction_off()
    stimulus.change(request.stimulus)
    corrected = request.corrected is not False and _uses_correction(family, request, was_corrected)
    values = stimulus.read()
    traces = set_up_traces(family, request.paths, corrected=corrected, moved=stimulus.moved(values))
    settings = settings_from(values, averages=averages, corrected=corrected)
    frequency = _read_axis(family, settings)
    for name in values:
        guest.watch(stimulus.query(name), LABELS[name])
    guest.watch(f"{commands.correction}?", phrase("the correction"))
    replies = guest.start_watching()
    read_before = {stimulus.query(name): value for name, value in values.items()}
    guest.compare(read_before, replies, phrase("Leave its front panel alone, and try again."))
    settings = replace(
        settings,
        start=float(frequency[0]),
        stop=float(frequency[-1]),
        points=frequency.size,
        paths=traces.paths,
        calibration=traces.calibration,
    )
    notes = (*_rounding_notes(request.stimulus, values), *traces.notes)
    sweep_time = _sweep_time(family, settings)
    guest.check_undisturbed()
    return Setup(settings, frequency, values, sweep_time, notes, traces.warnings)


def set_up_again(family: Family, stimulus: Stimulus, earlier: Setup, *, own_power: bool) -> Setup:
    """Put back whatever differs from `earlier`, and prove that the sweep is the same."""
    now = stimulus.read()
    wanted = {name: value for name, value in earlier.stimulus.items() if not same(value, now.get(name, ""))}
    if wanted.keys() & {"spacing", "start", "stop"}:
        wanted |= {name: earlier.stimulus[name] for name in ("spacing", "start", "stop") if name in now}
    if not own_power:
        # Whoever turned the power down may have had a reason.
        wanted.pop("power", None)
    before = earlier.settings
    again = set_up(family, stimulus, Request(wanted, before.averages, before.corrected, before.paths))
    differing = [
        LABELS[name]
        for name, value in earlier.stimulus.items()
        if not same(value, again.stimulus.get(name, ""))
    ]
    if not differing and again.settings.calibration != before.calibration:
        differing.append(CALIBRATION)
    if differing or not np.array_equal(again.frequency, earlier.frequency):
        raise SettingsChanged(
            phrase(
                "Settings have changed on the analyser: {names}. Put them back at its front panel, or "
                "calibrate again with the new settings.",
                names=listed(differing) or phrase("the frequencies"),
            )
        )
    return earlier


def _read_axis(family: Family, settings: SweepSettings) -> RealArray:
    axis = family.read_axis(settings)
    frequency, even = axis.frequency, np.linspace(settings.start, settings.stop, axis.frequency.size)
    # 32 bits round 60 GHz to 4 kHz, and a time gate needs even steps.
    if axis.rounded and settings.linear and np.allclose(frequency, even, rtol=1e-6, atol=0):
        frequency = even
    frequency.flags.writeable = False
    if (np.diff(frequency) <= 0).any():
        raise InstrumentError(
            phrase(
                "The analyser's sweep does not rise in frequency: it goes from {first:.6g} to {last:.6g} "
                "GHz. Give a start and a stop within the band that it covers now.",
                first=frequency[0] / 1000000000.0,
                last=frequency[-1] / 1000000000.0,
            )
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
            phrase(
                "The analyser switched its calibration off for this sweep. Use the band and points that it "
                "was calibrated with, or calibrate it again."
            )
        )
    if request.corrected:
        raise InstrumentError(
            phrase(
                "The analyser's own calibration is off in channel {channel}. Calibrate it or switch its "
                "correction on, or else measure raw data.",
                channel=family.wiring.channel,
            )
        )
    return False


def _correction_is_on(family: Family) -> bool:
    return not same(family.guest.read(family.commands.correction), "0")


def _averages(family: Family) -> int:
    switch = family.commands.averaging
    if switch and same(family.guest.read(switch), "0"):
        return 1
    return max(1, round(number(family.guest.read(family.commands.average_count))))


def _take_over_averaging(family: Family, asked: int | None) -> int:
    """Sweeps are averaged here instead: the analyser's running average would remember the object before."""
    commands = family.commands
    header, off = (commands.averaging, "0") if commands.averaging else (commands.average_count, "1")
    if asked is None:
        family.guest.put_back(header)
    averages = asked or _averages(family)
    family.guest.set(header, off, phrase("the averaging"))
    return averages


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
                phrase(
                    "The analyser set {setting} to {value:.10g}{unit}, not the {wish:.10g}{unit} asked for.",
                    setting=LABELS[name],
                    value=value / scale,
                    unit=unit,
                    wish=wish / scale,
                )
            )
    return notes

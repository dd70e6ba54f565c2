"""Trying, one after another, all that a measurement will ask of an analyser."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from drivers.analyser import NO_SWITCH_TERMS, Analyser
from drivers.errors import InstrumentError, InsufficientCalibration, LinkError
from drivers.sweep import ComplexArray, Sweep, SweepSettings
from drivers.wiring import PARAMETERS, Paths, numbered
from drivers.wording import listed, phrase, sentences

LOOKS_ONE_PATH = phrase(
    "S21 is there, but S12 is zero or only noise, so port 2 does not drive. If the extenders measure one "
    "path only, say so (--one-path). TRL needs both directions."
)
# With fewer, noise can pass for a signal and a signal for noise.
_POINTS_TO_TELL_NOISE = 20

Verdict: TypeAlias = Literal["ok", "note", "failed", "skipped"]
_Finding: TypeAlias = tuple[Verdict, str]


@dataclass(frozen=True)
class Trial:
    title: str
    verdict: Verdict
    detail: str


def looks_one_path(s: ComplexArray) -> bool:
    """Whether a sweep shows transmission forward but none back. An analyser cannot tell this of extenders."""
    forward, reverse = s[:, 1, 0], s[:, 0, 1]
    if not forward.any() or not reverse.any():
        return bool(forward.any())
    return len(s) >= _POINTS_TO_TELL_NOISE and _coherence(forward) > 0.9 and _coherence(reverse) < 0.5


def check_up(connect: Callable[[], Analyser], paths: Paths | None = None) -> Generator[Trial, None, None]:
    """Goes on past a failure while the analyser answers. Only its own values are written, and no power."""
    try:
        analyser = connect()
    except InstrumentError as error:
        yield Trial(phrase("Connect"), "failed", str(error))
        return
    with analyser:
        where = phrase(
            "{ports} in channel {channel}",
            ports=numbered("port", analyser.ports),
            channel=analyser.channel,
        )
        yield Trial(
            phrase("Connect"),
            "ok",
            phrase(
                "{identity}, driven as {model}, on {where}",
                identity=analyser.identity,
                model=analyser.model,
                where=where,
            ),
        )
        try:
            found = analyser.settings()
        except InstrumentError as error:
            yield Trial(phrase("Read the settings"), "failed", str(error))
            return
        yield Trial(phrase("Read the settings"), "ok", _described(found))
        reachable = True
        for title, trial in _TRIALS:
            try:
                yield (
                    Trial(title, *trial(analyser, found, paths))
                    if reachable
                    else Trial(title, "skipped", phrase("No link."))
                )
            except InstrumentError as error:
                yield Trial(title, "failed", str(error))
                reachable = type(error) is not LinkError
        restored = analyser.close()
    yield Trial(phrase("Put everything back"), *_as_found(connect, found, restored))


def _set_sweep(analyser: Analyser, found: SweepSettings, paths: Paths | None) -> _Finding:
    if found.linear:
        analyser.configure(
            start=found.start,
            stop=found.stop,
            points=found.points,
            if_bandwidth=found.if_bandwidth,
            averages=1,
            paths=paths,
        )
    else:
        analyser.configure(if_bandwidth=found.if_bandwidth, averages=1, paths=paths)
    if analyser.notes:
        return "note", sentences(*analyser.notes)
    return "ok", phrase("A sweep should take {sweep_time:.2g} s.", sweep_time=analyser.sweep_time)


def _raw_sweep(analyser: Analyser, _: SweepSettings, paths: Paths | None) -> _Finding:
    paths = analyser.configure(averages=1, paths=paths).paths
    first, second = analyser.sweep(), analyser.sweep()
    one_way = paths == "both" and looks_one_path(second.s)
    # Noise makes any two sweeps differ, in each direction that is measured.
    swept = PARAMETERS["forward" if one_way else paths]
    if stale := [name for name in swept if np.array_equal(_trace(first.s, name), _trace(second.s, name))]:
        return (
            "failed",
            phrase(
                "Two sweeps gave the very same {parameters}, so the trigger measures nothing new.",
                parameters=listed(stale),
            ),
        )
    levels = phrase(
        "{levels}, in {seconds:.2g} s.", levels=_levels(second), seconds=second.finished - second.started
    )
    return ("note", sentences(levels, LOOKS_ONE_PATH)) if one_way else ("ok", levels)


def _switch_terms(analyser: Analyser, _: SweepSettings, paths: Paths | None) -> _Finding:
    if analyser.configure(averages=1, paths=paths).paths != "both":
        return "skipped", phrase("They are only needed where both ports drive.")
    if (terms := analyser.switch_terms()) is None:
        return "note", NO_SWITCH_TERMS
    forward, reverse = map(_decibels, terms)
    levels = phrase("Forward {forward:.1f} dB, reverse {reverse:.1f} dB.", forward=forward, reverse=reverse)
    if max(forward, reverse) > -3:
        return "note", phrase(
            "{levels} That is too high for a port's match, unless the holder is blocked.", levels=levels
        )
    return "ok", levels


def _corrected_sweep(analyser: Analyser, found: SweepSettings, paths: Paths | None) -> _Finding:
    if not found.corrected:
        return "skipped", phrase("The analyser's own calibration is off.")
    try:
        calibration = analyser.configure(averages=1, corrected=True, paths=paths).calibration
    except InsufficientCalibration as error:
        # The driver works, and so do slabscope's own calibrations.
        return "note", str(error)
    assert calibration is not None
    words = phrase(
        "Calibration: {calibration}. {levels}.",
        calibration=calibration.in_words,
        levels=_levels(analyser.sweep()),
    )
    return "note" if analyser.notes else "ok", sentences(words, *analyser.notes)


def _reconnect(analyser: Analyser, _found: SweepSettings, _paths: Paths | None) -> _Finding:
    analyser.reconnect()
    return "ok", phrase("A new link reaches the same analyser and settings.")


_TRIALS = (
    (phrase("Set the sweep"), _set_sweep),
    (phrase("Raw sweep"), _raw_sweep),
    (phrase("Switch terms"), _switch_terms),
    (phrase("Corrected sweep"), _corrected_sweep),
    (phrase("Reconnect"), _reconnect),
)


def _as_found(connect: Callable[[], Analyser], found: SweepSettings, restored: bool) -> _Finding:
    if not restored:
        return "failed", phrase("Check the analyser's sweep mode, traces and correction.")
    try:
        with connect() as analyser:
            now = analyser.settings()
    except InstrumentError as error:
        return "failed", str(error)
    return (
        ("ok", phrase("The settings read back as found."))
        if now == found
        else ("failed", phrase("Now {settings}", settings=_described(now)))
    )


def _described(settings: SweepSettings) -> str:
    power = phrase("power not reported") if settings.power is None else f"{settings.power:g} dBm"
    return (
        phrase(
            "{start:g}–{stop:g} GHz, {points} points, IF bandwidth {if_bandwidth:g} Hz, averages "
            "{averages}, {power}, correction on.",
            start=settings.start / 1000000000.0,
            stop=settings.stop / 1000000000.0,
            points=settings.points,
            if_bandwidth=settings.if_bandwidth,
            averages=settings.averages,
            power=power,
        )
        if settings.corrected
        else phrase(
            "{start:g}–{stop:g} GHz, {points} points, IF bandwidth {if_bandwidth:g} Hz, averages "
            "{averages}, {power}, correction off.",
            start=settings.start / 1000000000.0,
            stop=settings.stop / 1000000000.0,
            points=settings.points,
            if_bandwidth=settings.if_bandwidth,
            averages=settings.averages,
            power=power,
        )
    )


def _levels(sweep: Sweep) -> str:
    names = PARAMETERS[sweep.settings.paths]
    return ", ".join(f"{name} {_decibels(_trace(sweep.s, name)):.1f} dB" for name in names)


def _trace(s: ComplexArray, name: str) -> ComplexArray:
    return s[:, int(name[1]) - 1, int(name[2]) - 1]


def _coherence(trace: ComplexArray) -> float:
    """Near 1 if the phase moves by the same step from point to point, however large, and near 0 for noise."""
    return float(np.abs(np.exp(1j * np.diff(np.angle(trace))).mean()))


def _decibels(trace: ComplexArray) -> float:
    return float(20 * np.log10(max(np.median(np.abs(trace)), 1e-10)))

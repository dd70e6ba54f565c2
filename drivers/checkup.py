"""Trying, one after another, all that a measurement will ask of an analyser."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from drivers.analyser import NO_SWITCH_TERMS, Analyser
from drivers.errors import InstrumentError, LinkError
from drivers.sweep import ComplexArray, SweepSettings

Verdict: TypeAlias = Literal["ok", "note", "failed", "skipped"]
_Finding: TypeAlias = tuple[Verdict, str]


@dataclass(frozen=True)
class Trial:
    title: str
    verdict: Verdict
    detail: str


def check_up(connect: Callable[[], Analyser]) -> Generator[Trial, None, None]:
    """Goes on past a failure while the analyser answers. Only its own values are written, and no power."""
    try:
        analyser = connect()
    except InstrumentError as error:
        yield Trial("Connect", "failed", str(error))
        return
    with analyser:
        yield Trial("Connect", "ok", f"{analyser.identity}, driven as {analyser.model}")
        try:
            found = analyser.settings()
        except InstrumentError as error:
            yield Trial("Read the settings", "failed", str(error))
            return
        yield Trial("Read the settings", "ok", _described(found))
        reachable = True
        for title, trial in _TRIALS:
            try:
                yield (
                    Trial(title, *trial(analyser, found))
                    if reachable
                    else Trial(title, "skipped", "No link.")
                )
            except InstrumentError as error:
                yield Trial(title, "failed", str(error))
                reachable = type(error) is not LinkError
        restored = analyser.close()
    yield Trial("Put everything back", *_as_found(connect, found, restored))


def _set_sweep(analyser: Analyser, found: SweepSettings) -> _Finding:
    if found.linear:
        analyser.configure(
            start=found.start,
            stop=found.stop,
            points=found.points,
            if_bandwidth=found.if_bandwidth,
            averages=1,
        )
    else:
        analyser.configure(if_bandwidth=found.if_bandwidth, averages=1)
    if analyser.notes:
        return "note", " ".join(analyser.notes)
    return "ok", f"A sweep should take {analyser.sweep_time:.2g} s."


def _raw_sweep(analyser: Analyser, _: SweepSettings) -> _Finding:
    analyser.configure(averages=1)
    first, second = analyser.sweep(), analyser.sweep()
    one_way = not second.s[:, 0, 1].any()
    # Noise makes any two sweeps differ, in each direction that is measured.
    unchanged = (first.s == second.s).all(axis=0)[:, : 1 if one_way else 2]
    if stale := [f"S{i + 1}{j + 1}" for i, j in np.argwhere(unchanged)]:
        return (
            "failed",
            f"Two sweeps gave the very same {', '.join(stale)}, so the trigger measures nothing new.",
        )
    levels = f"{_levels(second.s)}, in {second.finished - second.started:.2g} s."
    if one_way:
        return "note", f"{levels} S12 is all zeros, so port 2 does not drive. TRL needs both directions."
    return "ok", levels


def _switch_terms(analyser: Analyser, _: SweepSettings) -> _Finding:
    analyser.configure(averages=1)
    if (terms := analyser.switch_terms()) is None:
        return "note", NO_SWITCH_TERMS
    forward, reverse = map(_decibels, terms)
    levels = f"Forward {forward:.1f} dB, reverse {reverse:.1f} dB."
    if max(forward, reverse) > -3:
        return "note", f"{levels} That is too high for a port's match, unless the holder is blocked."
    return "ok", levels


def _corrected_sweep(analyser: Analyser, found: SweepSettings) -> _Finding:
    if not found.corrected:
        return "skipped", "The analyser's own calibration is off."
    analyser.configure(averages=1, corrected=True)
    return "note" if analyser.notes else "ok", " ".join((f"{_levels(analyser.sweep().s)}.", *analyser.notes))


def _reconnect(analyser: Analyser, _: SweepSettings) -> _Finding:
    analyser.reconnect()
    return "ok", "A new link reaches the same analyser and settings."


_TRIALS = (
    ("Set the sweep", _set_sweep),
    ("Raw sweep", _raw_sweep),
    ("Switch terms", _switch_terms),
    ("Corrected sweep", _corrected_sweep),
    ("Reconnect", _reconnect),
)


def _as_found(connect: Callable[[], Analyser], found: SweepSettings, restored: bool) -> _Finding:
    if not restored:
        return "failed", "Check the analyser's sweep mode, traces and correction."
    try:
        with connect() as analyser:
            now = analyser.settings()
    except InstrumentError as error:
        return "failed", str(error)
    return (
        ("ok", "The settings read back as found.") if now == found else ("failed", f"Now {_described(now)}")
    )


def _described(settings: SweepSettings) -> str:
    power = "power not reported" if settings.power is None else f"{settings.power:g} dBm"
    return (
        f"{settings.start / 1e9:g}–{settings.stop / 1e9:g} GHz, {settings.points} points, "
        f"IF bandwidth {settings.if_bandwidth:g} Hz, averages {settings.averages}, {power}, "
        f"correction {'on' if settings.corrected else 'off'}."
    )


def _levels(s: ComplexArray) -> str:
    return ", ".join(f"S{i + 1}{j + 1} {_decibels(s[:, i, j]):.1f} dB" for j in (0, 1) for i in (0, 1))


def _decibels(trace: ComplexArray) -> float:
    return float(20 * np.log10(max(np.median(np.abs(trace)), 1e-10)))

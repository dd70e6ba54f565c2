"""The parameters of cables that drift, and of what the calibration's plate has left in every capture."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from nrw.captures.preparation import Setup
from nrw.model.optics import MOST_GROWTH, NO_WAIST, doubt_of_spread, tilt
from nrw.model.parameters import BENCH, Parameter, gain
from nrw.values.history import Emptied
from nrw.values.phrases import phrase

NO_EMPTY = phrase("drift (capture the empty holder)")

_bench = partial(Parameter, kind=BENCH)
_PORTS = {1: (2, 1, 1, 0), 2: (0, 1, 1, 2)}
_PORTS_APART = (1, 0, 0, -1)
_USUAL_PLATE = 6e-3  # Metres, for a calibration that was made elsewhere.
_UNKNOWN_PLATE = 0.01  # Such a calibration may hold its plate's tilt, which makes every reflection too large.
_POOR = 0.1  # Relative, and in radians.
_DISTANCE = 20e-6 / math.radians(1)  # How far the antennas move apart while their cables drift by a radian.


def cables(
    setup: Setup, when: str, places: Sequence[int], level: float, phase: float, budget: str
) -> Iterator[Parameter]:
    for port, rows in _PORTS.items():
        of, delay = phrase("of the port {port} cable {when}", port=port, when=when), gain(places, rows, -1j)
        yield _bench(phrase("level {of}", of=of), gain(places, rows), level, budget)
        yield _bench(phrase("phase {of}", of=of), delay, phase, budget, along=setup.across, unit="rad")


def drift(setup: Setup, whose: str, places: Sequence[int], emptied: Emptied | None) -> Iterator[Parameter]:
    stated, when = setup.settings.tolerances, phrase("since the calibration{whose}", whose=whose)
    if emptied is None:
        yield from cables(setup, when, places, stated.cable_level, stated.cable_phase, NO_EMPTY)
        moves, prior = gain(places, _PORTS[2], -1j), _DISTANCE * stated.cable_phase
        yield _bench(
            phrase("distance gained {when}", when=when), moves, prior, NO_EMPTY, along=setup.wave.k0, unit="m"
        )
        return
    level = math.hypot(stated.magnitude / 2 / math.sqrt(emptied.sweeps), emptied.level)
    phase = math.hypot(stated.phase / math.sqrt(emptied.sweeps), emptied.phase)
    yield from cables(
        setup, phrase("since the empty holder{whose}", whose=whose), places, level, phase, phrase("drift")
    )
    if not emptied.each_cable:
        level, phase = math.sqrt(2) * stated.cable_level, math.sqrt(2) * stated.cable_phase
        yield _bench(
            phrase("level between the cables {when}", when=when),
            gain(places, _PORTS_APART),
            level,
            phrase("drift"),
        )
        moves = gain(places, _PORTS_APART, -1j)
        yield _bench(
            phrase("phase between the cables {when}", when=when),
            moves,
            phase,
            phrase("drift"),
            along=setup.across,
            unit="rad",
        )


def left_by_the_plate(
    setup: Setup, whose: str, places: Sequence[int], plate: float | None, against_plate: bool
) -> Iterator[Parameter]:
    """Its cables, its back face as the beam saw it and, where reflections are ratios to it, its tilt."""
    stated, of, across = (
        setup.settings.tolerances,
        phrase("left by the plate{whose}", whose=whose),
        setup.across,
    )
    rows, budget = (
        (0, 0, 0, 2) if against_plate else _PORTS_APART,
        phrase("calibration") if setup.beam else NO_WAIST,
    )
    lag = float(np.median(setup.spread * setup.wave.k0)) * (_USUAL_PLATE if plate is None else plate)
    share = doubt_of_spread(setup) if setup.beam and plate is not None else 1.0
    yield _bench(phrase("level {of}", of=of), gain(places, rows), stated.magnitude, phrase("calibration"))
    for end, along in ((phrase("high"), across), (phrase("low"), np.minimum(1 / across, MOST_GROWTH))):
        at = phrase("{of} at {end} frequencies", of=of, end=end)
        yield _bench(
            phrase("phase {at}", at=at), gain(places, rows, 1j), share * lag, budget, along=along, unit="rad"
        )
        yield _bench(phrase("level {at}", at=at), gain(places, rows), share * lag**2, budget, along=along**2)
    if plate is None:
        name, moves = phrase("level of the reflections {of}", of=of), gain(places, (1, 0, 0, 1))
        yield _bench(name, moves, _UNKNOWN_PLATE, phrase("calibration"))
    if against_plate:
        yield from tilt(setup, phrase("tilt of the plate{whose}", whose=whose), places, -1)
        name, moves = (
            phrase("phase of the cables in the plate's capture{whose}", whose=whose),
            gain(places, (1, 0, 0, 1), 1j),
        )
        yield _bench(name, moves, 2 * stated.phase, phrase("calibration"), along=across, unit="rad")


def poor_reflection(places: Sequence[int]) -> Iterator[Parameter]:
    """For a method that is chosen where S11 is poor. Then only the shape of a reflection has a say."""
    for name, rows in (("S11", (1, 0, 0, 0)), ("S22", (0, 0, 0, 1))):
        yield _bench(
            phrase("level of every {name}", name=name), gain(places, rows), _POOR, phrase("calibration")
        )
        yield _bench(
            phrase("phase of every {name}", name=name),
            gain(places, rows, 1j),
            _POOR,
            phrase("calibration"),
            unit="rad",
        )


def path_drift(setup: Setup) -> float:
    """The rms by which drift turns S21 at the top of the band, in radians."""
    per_radian = math.hypot(math.sqrt(2) * setup.across[-1], _DISTANCE * setup.wave.k0[-1])
    return setup.drifts * setup.settings.tolerances.cable_phase * per_radian


def seeming_offset(setup: Setup) -> float:
    """The rms by which the bench itself makes a sheet seem to stand off the plane."""
    between_cables = setup.settings.tolerances.cable_phase / math.sqrt(2) / float(np.median(setup.wave.k0))
    in_the_beam = _USUAL_PLATE * float(np.median(setup.spread)) / 2
    return math.hypot(setup.drifts * between_cables, setup.settings.real_bench * in_the_beam)

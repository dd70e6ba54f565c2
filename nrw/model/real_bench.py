"""What a free-space bench adds to the model: a focused beam, tilt, and cables that drift.

What the user has not told is centred on an ideal bench, so that no guess shifts a result. Its prior then has
the size that is typical of a lens bench.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from nrw.captures.preparation import Setup
from nrw.model.parameters import BEAM, Parameter, gain
from nrw.values.arrays import RealArray
from nrw.values.beam import TYPICAL_SPREAD
from nrw.values.history import Emptied, History
from nrw.waves.beam import spread_of

BENCH = "bench"
NO_WAIST, NO_EMPTY = "beam (give or measure the waist)", "drift (capture the empty holder)"
SPREAD = "spread of the beam"

_bench = partial(Parameter, kind=BENCH)
_PORTS = {1: (2, 1, 1, 0), 2: (0, 1, 1, 2)}
_REFLECTIONS, _PORTS_APART = (1, 0, 0, 1), (1, 0, 0, -1)
_ANY_POWER = 0.6  # The rms of a power of frequency that may lie anywhere from 0 to 1.
_MOST_GROWTH = 3.0  # Of an unknown beam's spread, towards the low end of a wide sweep.
_USUAL_PLATE = 6e-3  # Metres, for a calibration that was made elsewhere.
_DISTANCE = 20e-6  # How far the antennas have moved apart when their cables have drifted by a degree.


def spread_on(setup: Setup) -> RealArray:
    """Of the stated beam, or else of a typical one."""
    wave, beam = setup.wave, setup.beam
    return (
        spread_of(wave.k0, beam.waist_at(wave.frequency)) if beam else np.full_like(wave.k0, TYPICAL_SPREAD)
    )


def path_drift(setup: Setup) -> float:
    """The rms by which drift turns S21 at the top of the band, in radians."""
    phase = setup.settings.tolerances.cable_phase
    return math.hypot(math.sqrt(2) * phase * _across(setup)[-1], _distance(phase) * setup.wave.k0[-1])


def seeming_offset(setup: Setup) -> float:
    """The rms by which the bench itself makes a sheet seem to stand off the plane."""
    between_cables = setup.settings.tolerances.cable_phase / math.sqrt(2) / float(np.median(setup.wave.k0))
    in_the_beam = _USUAL_PLATE * float(np.median(spread_on(setup))) / 2
    return math.hypot(setup.drifts * between_cables, setup.settings.real_bench * in_the_beam)


def real_bench(setup: Setup, captures: Mapping[int, tuple[str, History]]) -> Iterator[Parameter]:
    """`captures` gives the label and the history of each, by its place."""
    yield from _beam(setup, list(captures))
    calibrations, drifts = defaultdict(list), defaultdict(list)
    for place, (label, history) in captures.items():
        yield _tilt(setup, f"tilt of the {label}", [place], 1, mistake="tilted")
        tolerances = setup.settings.tolerances
        # The stated error in level is that of a reflection, which passes its cable twice.
        yield from _cables(
            setup, f"in the {label}'s capture", [place], tolerances.magnitude / 2, tolerances.phase
        )
        day = label if history.other_day else ""
        calibrations[day, history.plate, history.against_plate].append(place)
        drifts[day, history.emptied].append(place)
    for groups, effects in ((calibrations, _calibration), (drifts, _drift)):
        for (_, *how), places in groups.items():
            whose = f" for the {captures[places[0]][0]}" if len(groups) > 1 else ""
            yield from effects(setup, whose, places, *how)


def _beam(setup: Setup, places: Sequence[int]) -> Iterator[Parameter]:
    spread, beam, across = spread_on(setup), setup.beam, _across(setup)
    slope = partial(_bench, "slope of the beam's spread", {(BEAM, 0): 1})
    if beam is None:
        yield _bench(SPREAD, {(BEAM, 0): 1}, 1.0, NO_WAIST, along=spread, bounds=(0, math.inf), reach=10.0)
        yield slope(_ANY_POWER, NO_WAIST, along=spread * np.minimum(across**-2 - 1, _MOST_GROWTH))
        # Without the waist, nor is it known how the loss to tilt goes with frequency.
        moves, loss = gain(places, _REFLECTIONS), setup.settings.tolerances.tilt**2 / TYPICAL_SPREAD
        yield _bench("slope of the loss to tilt", moves, loss, NO_WAIST, along=across - 1)
        yield _bend(setup, 1.0, NO_WAIST)
        return
    doubt, (low, high) = _doubt_of_spread(setup), beam.frequencies
    yield _bench(SPREAD, {(BEAM, 0): 1}, doubt, "beam", value=1.0, along=spread, reach=10.0, mistake="waist")
    # A single waist says nothing of how it goes with frequency.
    known = beam.waists[0] != beam.waists[1] and high > low
    prior = min(doubt / math.log(high / low) / 2, _ANY_POWER) if known else _ANY_POWER
    yield slope(prior, "beam", along=spread * np.minimum(across**2 - 1, _MOST_GROWTH))
    yield _bend(setup, prior / _ANY_POWER, "beam")


def _bend(setup: Setup, share: float, budget: str) -> Parameter:
    """Between the powers 0 and 1 the slope alone misses the spread by up to half the square of ln(f/fc)."""
    along = spread_on(setup) * np.minimum(np.log(_across(setup)) ** 2, _MOST_GROWTH)
    return _bench("bend of the beam's spread", {(BEAM, 0): 1}, share / 2, budget, along=along)


def _tilt(setup: Setup, of: str, places: Sequence[int], sign: int, mistake: str = "") -> Parameter:
    """A tilt θ takes (θ·k0·w0)²/2 from the reflections alone. Its square scatters by as much as its mean."""
    spread = spread_on(setup)
    usual, moves = float(np.median(spread)), gain(places, _REFLECTIONS, -sign)
    mean = setup.settings.tolerances.tilt**2 / usual
    value, prior = (mean, mean) if setup.beam else (0.0, math.sqrt(2) * mean)
    name, bounds = f"reflection lost to the {of}", (0, math.inf)
    return _bench(
        name, moves, prior, "tilt", value=value, along=usual / spread, bounds=bounds, mistake=mistake
    )


def _cables(
    setup: Setup, when: str, places: Sequence[int], level: float, phase: float, budget: str = "cables"
) -> Iterator[Parameter]:
    for port, rows in _PORTS.items():
        of, delay = f"of the port {port} cable {when}", gain(places, rows, -1j)
        yield _bench(f"level {of}", gain(places, rows), level, budget)
        yield _bench(f"phase {of}", delay, phase, budget, along=_across(setup), unit="rad")


def _drift(setup: Setup, whose: str, places: Sequence[int], emptied: Emptied | None) -> Iterator[Parameter]:
    stated, when, across = setup.settings.tolerances, f"since the calibration{whose}", _across(setup)
    if emptied is None:
        yield from _cables(setup, when, places, stated.cable_level, stated.cable_phase, NO_EMPTY)
        moves, prior = gain(places, _PORTS[2], -1j), _distance(stated.cable_phase)
        yield _bench(f"distance gained {when}", moves, prior, NO_EMPTY, along=setup.wave.k0, unit="m")
        return
    level = math.hypot(stated.magnitude / 2 / math.sqrt(emptied.sweeps), emptied.level)
    phase = math.hypot(stated.phase / math.sqrt(emptied.sweeps), emptied.phase)
    yield from _cables(setup, f"since the empty holder{whose}", places, level, phase, "drift")
    if not emptied.each_cable:
        level, phase = math.sqrt(2) * stated.cable_level, math.sqrt(2) * stated.cable_phase
        yield _bench(f"level between the cables {when}", gain(places, _PORTS_APART), level, "drift")
        moves = gain(places, _PORTS_APART, -1j)
        yield _bench(f"phase between the cables {when}", moves, phase, "drift", along=across, unit="rad")


def _calibration(
    setup: Setup, whose: str, places: Sequence[int], plate: float | None, against_plate: bool
) -> Iterator[Parameter]:
    """What the plate left in the reflections: its tilt, its cables, and its back face in the beam."""
    of, across, rows = (
        f"left by the plate{whose}",
        _across(setup),
        (0, 0, 0, 2) if against_plate else _PORTS_APART,
    )
    lag = float(np.median(spread_on(setup) * setup.wave.k0)) * (_USUAL_PLATE if plate is None else plate)
    known = setup.beam is not None and plate is not None
    share, budget = (
        (_doubt_of_spread(setup), "calibration")
        if known
        else (1.0, "calibration" if setup.beam else NO_WAIST)
    )
    yield _bench(f"level {of}", gain(places, rows), setup.settings.tolerances.magnitude, "calibration")
    for end, along in (("high", across), ("low", np.minimum(1 / across, _MOST_GROWTH))):
        at = f"{of} at {end} frequencies"
        yield _bench(f"phase {at}", gain(places, rows, 1j), share * lag, budget, along=along, unit="rad")
        yield _bench(f"level {at}", gain(places, rows), share * lag**2, budget, along=along**2)
    if against_plate:
        yield _tilt(setup, f"tilt of the plate{whose}", places, -1)
        stated, moves = setup.settings.tolerances, gain(places, _REFLECTIONS, 1j)
        name = f"phase of the cables in the plate's capture{whose}"
        yield _bench(name, moves, 2 * stated.phase, "calibration", along=across, unit="rad")


def _distance(cable_phase: float) -> float:
    return _DISTANCE * math.degrees(cable_phase)


def _doubt_of_spread(setup: Setup) -> float:
    own = setup.beam.uncertainty if setup.beam else None
    return 2 * (setup.settings.tolerances.waist if own is None else own)


def _across(setup: Setup) -> RealArray:
    """Each frequency over that at the centre of the sweep."""
    return 2 * setup.wave.frequency / (setup.swept[0] + setup.swept[-1])

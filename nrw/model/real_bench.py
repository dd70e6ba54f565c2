"""What a free-space bench adds to the model: a focused beam, tilt, and cables that drift.

What the user has not told is centred on an ideal bench, so that no guess shifts a result. Its prior then has
the size that is typical of a lens bench.
"""

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nrw.captures.preparation import Setup
from nrw.model.parameters import BEAM, SPILL, WEDGE, Parameter, gain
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
# Beyond these the model still allows for an effect, but more roughly than its uncertainty says.
_MUCH_TILT = 0.06  # Of the reflection: 1.3° in a typical beam, and once in 5,000 on the standard bench.
_MUCH_SPILL = 0.005  # A real edge also diffracts.
_MUCH_WEDGE = (
    math.radians(0.3),
    math.radians(2),
)  # And the most that is tried. Real gaps open each its own way.
_WRONG_SPREAD = 0.5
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


def real_bench(
    setup: Setup, captures: Mapping[int, tuple[str, History]], predicted: Container[int]
) -> Iterator[Parameter]:
    """`captures` gives each one's label and history, by its place. Those not `predicted` are de-embedded."""
    yield from _beam(setup)
    if setup.neighbours:
        yield _wedge(setup)
    calibrations, drifts = defaultdict(list), defaultdict(list)
    for place, (label, history) in captures.items():
        yield from _tilt(setup, f"tilt of the {label}", [place], 1, mistake="tilted")
        yield from _spill(setup, label, place) if place in predicted else ()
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


def _beam(setup: Setup) -> Iterator[Parameter]:
    """Its spread goes as f^(2p − 2) where its waist goes as f^−p."""
    spread, across, power = spread_on(setup), _across(setup), _doubt_of_power(setup)
    beam = partial(_bench, moves={(BEAM, 0): 1}, budget="beam" if setup.beam else NO_WAIST, reach=10.0)
    if setup.beam:
        yield beam(
            SPREAD,
            prior=_doubt_of_spread(setup),
            value=1.0,
            along=spread,
            mistake="waist",
            alarm=_WRONG_SPREAD,
        )
    else:
        yield beam(SPREAD, prior=1.0, along=spread, bounds=(0, math.inf))
    # A single waist is taken as p = 0, and a typical beam as p = 1. Each slope leads to the other.
    slope, bend = np.minimum([across ** (2 if setup.beam else -2) - 1, np.log(across) ** 2], _MOST_GROWTH)
    yield beam("slope of the beam's spread", prior=power, along=spread * slope)
    yield beam("bend of the beam's spread", prior=power, along=spread * bend)


def _tilt(setup: Setup, of: str, places: Sequence[int], sign: int, mistake: str = "") -> Iterator[Parameter]:
    """A tilt θ takes (θ·k0·w0)²/2 from the reflections alone. Its square scatters by as much as its mean."""
    spread, tilt = spread_on(setup), partial(_bench, moves=gain(places, _REFLECTIONS, -sign), budget="tilt")
    usual, name = float(np.median(spread)), f"reflection lost to the {of}"
    mean = setup.settings.tolerances.tilt**2 / usual
    value, prior = (mean, mean) if setup.beam else (0.0, math.sqrt(2) * mean)
    yield tilt(
        name,
        prior=prior,
        value=value,
        along=usual / spread,
        bounds=(0, math.inf),
        mistake=mistake,
        alarm=_MUCH_TILT,
    )
    slope = 2 * math.sqrt(2) * mean * _doubt_of_power(setup)
    yield tilt(
        f"slope of the {name}",
        prior=slope,
        along=_across(setup) - 1,
        mistake=mistake if _doubt_of_power(setup) == _ANY_POWER else "",
    )


def _wedge(setup: Setup) -> Parameter:
    """The square of the angle at which the gaps open. The beam's footprint has a variance of w0²/4."""
    along = 1 / (4 * spread_on(setup) * setup.wave.k0**2)
    wedge = _bench("square of the gaps' wedge", {(WEDGE, 0): 1}, 0.0, "wedge", along=along, unit="rad²")
    return replace(
        wedge, bounds=(0, math.inf), reach=_MUCH_WEDGE[1] ** 2, mistake="wedge", alarm=_MUCH_WEDGE[0] ** 2
    )


def _spill(setup: Setup, label: str, place: int) -> Iterator[Parameter]:
    """It falls steeply as the beam narrows, and so bends over the band."""
    spill = partial(_bench, moves={(SPILL, place): 1}, prior=0.0, budget="edges", reach=0.3, mistake="narrow")
    name = f"share of the beam that misses the {label}"
    level, slope, bend = np.polynomial.legendre.legvander(np.linspace(-1, 1, setup.wave.k0.size), 2).T
    yield spill(name, along=level, bounds=(0, 1), alarm=_MUCH_SPILL)
    yield spill(f"slope of the {name}", along=slope)
    yield spill(f"bend of the {name}", along=bend)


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
        yield from _tilt(setup, f"tilt of the plate{whose}", places, -1)
        stated, moves = setup.settings.tolerances, gain(places, _REFLECTIONS, 1j)
        name = f"phase of the cables in the plate's capture{whose}"
        yield _bench(name, moves, 2 * stated.phase, "calibration", along=across, unit="rad")


def _distance(cable_phase: float) -> float:
    return _DISTANCE * math.degrees(cable_phase)


def _doubt_of_spread(setup: Setup) -> float:
    own = setup.beam.uncertainty if setup.beam else None
    return 2 * (setup.settings.tolerances.waist if own is None else own)


def _doubt_of_power(setup: Setup) -> float:
    """One waist says nothing of how it goes with frequency. Two are mostly wrong by the same share."""
    beam = setup.beam
    if beam is None or beam.waists[0] == beam.waists[1] or beam.frequencies[0] == beam.frequencies[1]:
        return _ANY_POWER
    return min(_doubt_of_spread(setup) / 2 / math.log(beam.frequencies[1] / beam.frequencies[0]), _ANY_POWER)


def _across(setup: Setup) -> RealArray:
    """Each frequency over that at the centre of the sweep."""
    return 2 * setup.wave.frequency / (setup.swept[0] + setup.swept[-1])

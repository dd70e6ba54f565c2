"""The parameters of a focused beam, and of how the sheets stand in it."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from nrw.captures.preparation import Setup
from nrw.model.parameters import BEAM, BENCH, SPILL, WEDGE, Parameter, gain
from nrw.values.phrases import phrase

SPREAD = phrase("spread of the beam")
NO_WAIST = phrase("beam (give or measure the waist)")
MOST_GROWTH = 3.0
"""Of an effect whose course over frequency is not known, towards the end of a wide sweep."""

_bench = partial(Parameter, kind=BENCH)
_POSITIVE = (0.0, math.inf)
_ANY_POWER = 0.6  # The rms of a power of frequency that may lie anywhere from 0 to 1.
_WIDEST_WEDGE = math.radians(2)
# Beyond these the model still allows for an effect, but more roughly than its uncertainty says.
_MUCH_TILT = 0.06  # Of the reflection: 1.3° in a typical beam, and once in 5,000 on the standard bench.
_MUCH_SPILL = 0.005  # A real edge also diffracts.
_MUCH_WEDGE = math.radians(0.3)  # Real gaps open each its own way.
_WRONG_SPREAD = 0.5


def beam(setup: Setup) -> Iterator[Parameter]:
    """Its spread goes as f^(2p − 2) where its waist goes as f^−p."""
    spread, across, power = setup.spread, setup.across, _doubt_of_power(setup)
    part = partial(
        _bench, moves={(BEAM, 0): 1}, budget=phrase("beam") if setup.beam else NO_WAIST, reach=10.0
    )
    whole = partial(part, SPREAD, along=spread, bounds=_POSITIVE, mistake="waist")
    yield (
        whole(prior=doubt_of_spread(setup), value=1.0, alarm=_WRONG_SPREAD)
        if setup.beam
        else whole(prior=1.0)
    )
    # A single waist is taken as p = 0, and a typical beam as p = 1. Each slope leads to the other.
    shapes = {phrase("slope"): across ** (2 if setup.beam else -2) - 1, phrase("bend"): np.log(across) ** 2}
    for name, shape in shapes.items():
        along, mistake = spread * np.minimum(shape, MOST_GROWTH), "waist" if power == _ANY_POWER else ""
        yield part(
            phrase("{name} of the beam's spread", name=name), prior=power, along=along, mistake=mistake
        )


def tilt(setup: Setup, of: str, places: Sequence[int], sign: int, mistake: str = "") -> Iterator[Parameter]:
    """A tilt θ takes (θ·k0·w0)²/2 from the reflections alone. Its square scatters by as much as its mean."""
    part = partial(_bench, moves=gain(places, (1, 0, 0, 1), -sign), budget=phrase("tilt"))
    usual, name, power = (
        float(np.median(setup.spread)),
        phrase("reflection lost to the {tilt}", tilt=of),
        _doubt_of_power(setup),
    )
    # A wide beam loses a tilted sheet's reflection altogether, so its user must square the sheet better.
    mean = min(setup.settings.tolerances.tilt**2 / usual, _MUCH_TILT / 2)
    value, prior = (mean, mean) if setup.beam else (0.0, math.sqrt(2) * mean)
    whole = partial(part, name, along=usual / setup.spread, bounds=_POSITIVE, alarm=_MUCH_TILT)
    yield whole(prior=prior, value=value, mistake=mistake)
    slope, mistake = 2 * math.sqrt(2) * mean * power, mistake if power == _ANY_POWER else ""
    yield part(phrase("slope of the {name}", name=name), prior=slope, along=setup.across - 1, mistake=mistake)


def wedge(setup: Setup) -> Parameter:
    """The square of the angle at which the gaps open. The beam's footprint has a variance of w0²/4."""
    along = 1 / (4 * setup.spread * setup.wave.k0**2)
    square = partial(
        _bench, phrase("square of the gaps' wedge"), {(WEDGE, 0): 1}, 0.0, phrase("wedge"), unit="rad²"
    )
    return square(
        along=along, bounds=_POSITIVE, reach=_WIDEST_WEDGE**2, mistake="wedge", alarm=_MUCH_WEDGE**2
    )


def spill(setup: Setup, label: str, place: int) -> Iterator[Parameter]:
    """It falls steeply as the beam narrows, and so bends over the band."""
    part = partial(
        _bench, moves={(SPILL, place): 1}, prior=0.0, budget=phrase("edges"), reach=0.3, mistake="narrow"
    )
    name = phrase("share of the beam that misses the {label}", label=label)
    level, slope, bend = np.polynomial.legendre.legvander(np.linspace(-1, 1, setup.wave.k0.size), 2).T
    yield part(name, along=level, bounds=(0, 1), alarm=_MUCH_SPILL)
    yield part(phrase("slope of the {name}", name=name), along=slope)
    yield part(phrase("bend of the {name}", name=name), along=bend)


def doubt_of_spread(setup: Setup) -> float:
    """Relative, for a beam that is stated."""
    own = setup.beam.uncertainty if setup.beam else None
    return 2 * (setup.settings.tolerances.waist if own is None else own)


def _doubt_of_power(setup: Setup) -> float:
    """One waist says nothing of how it goes with frequency. Two are mostly wrong by the same share."""
    known = setup.beam
    if known is None or known.waists[0] == known.waists[1] or known.frequencies[0] == known.frequencies[1]:
        return _ANY_POWER
    return min(doubt_of_spread(setup) / 2 / math.log(known.frequencies[1] / known.frequencies[0]), _ANY_POWER)

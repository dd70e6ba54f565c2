"""The shape of one term as the fit moves it: its bounds, its slopes, and the shapes to start from."""

import math
from typing import NamedTuple

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.dispersion import FORMS, Kind

# Further outside the band than this factor, a term looks the same wherever it lies.
_FAR_RELAXATION, _FAR_LINE = 1000.0, 10.0
_BROADEST = 0.95  # Cole-Cole's α. At 1 the term is a constant.
_STEP = 1e-6
_MOST_CENTRES = 120


class Shape(NamedTuple):
    row: int
    """0 for ε and 1 for μ."""
    kind: Kind
    place: tuple[float, ...]
    """The logarithm of each of its parameters, but α as it is."""

    def parameters(self, place: RealArray | None = None) -> list[RealArray]:
        """Several places give a column of values for each parameter."""
        columns = (np.array(self.place) if place is None else place).T[..., None]
        names = FORMS[self.kind].shaped_by
        return [each if name == "alpha" else np.exp(each) for name, each in zip(names, columns, strict=True)]

    def curve(self, frequency: RealArray, place: RealArray | None = None) -> ComplexArray:
        return FORMS[self.kind].shape(frequency, *self.parameters(place))

    def slopes(self, frequency: RealArray) -> ComplexArray:
        step = _STEP * np.eye(len(self.place))
        above, below = (self.curve(frequency, np.add(self.place, each)) for each in (step, -step))
        return (above - below) / (2 * _STEP)


def bounds(kind: Kind, frequency: RealArray) -> RealArray:
    """Of a shape's place, as [parameter, 2]."""
    low, high = frequency[[0, -1]]
    if kind == "lorentz":
        # A line narrower than a step of the sweep would fit the error of one point.
        step = float(np.median(np.diff(frequency)))
        return np.log([[low / _FAR_LINE, high * _FAR_LINE], [step, high * _FAR_LINE**2]])
    times = np.log(np.array([1 / (_FAR_RELAXATION * high), _FAR_RELAXATION / low]) / (2 * np.pi))
    return np.array([times, [0.0, _BROADEST]] if kind == "cole-cole" else [times])


def starts(kind: Kind, frequency: RealArray) -> RealArray:
    """Places close enough together that the fit can go on from the best of them, as [m, parameter]."""
    low, high = frequency[[0, -1]]
    if kind != "lorentz":
        times = np.arange(-math.log(60 * high), -math.log(0.6 * low), 0.25)
        rest = [[0.05], [0.3], [0.6]] if kind == "cole-cole" else [[]]
        return np.array([[time, *each] for time in times for each in rest])
    narrowest = max(float(np.median(np.diff(frequency))) * 1.5, (high - low) / _MOST_CENTRES)
    places = []
    for width in np.geomspace(narrowest, 2 * high, 8):
        inside = np.linspace(low, high, int((high - low) / width) + 3)
        places += [(centre, width) for centre in (low / 2, low / 1.2, *inside, 1.2 * high, 2 * high)]
    return np.log(places)

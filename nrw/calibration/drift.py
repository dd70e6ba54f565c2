"""How the bench has drifted since its calibration, as sweeps of the empty holder show, and its removal.

The cables lie before the antennas, so a cable that drifts also turns its antenna's own reflection. That
tells one cable from the other, and both from a change in the antennas' distance.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from nrw.calibration.correction import require_grid
from nrw.calibration.empty_holder import could_be_drift, is_thru, trusted_part, why_not_empty
from nrw.calibration.error_terms import ErrorTerms
from nrw.calibration.noise import without_dead_reverse
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE, Fixture, wavenumber
from nrw.values.history import Emptied
from nrw.values.phrases import phrase
from nrw.values.twoport import Band, TwoPort, same_grid, within
from nrw.waves.scattering import S11, S22, Scattering, traces_of

# What handling does to each cable between one capture and the next: radians at the centre, and relative.
_SCATTER = np.array([math.radians(0.1), 5e-4])
# A change of the five numbers, in radians and nepers, that is small enough to give their slopes.
_STEP = 1e-6
# Of Gauss-Newton. Each squares the error, and the largest drift that is admitted is under one radian.
_MOST_ROUNDS = 6
_SETTLED = 1e-3
# The fit has turned the wrong thing if it leaves the reflections this much larger than they were.
_MOST_GROWTH = 1.5
_DECIBELS = 20 / math.log(10)


@dataclass(frozen=True)
class Drift:
    """Pairs are for the cables of port 1 and port 2, one way."""

    phases: tuple[float, float]
    """The lag that each has gained, in radians at the centre of the sweep."""
    levels: tuple[float, float]
    """In nepers, which is relative."""
    distance: float
    """How much further apart the antennas are, in metres."""
    each_cable: bool
    """False where only the whole path could be seen. Each cable is then given half."""
    degrees: float
    """The lag of the whole path at the centre of the sweep, the distance included."""

    @property
    def decibels(self) -> float:
        """The gain of the whole path."""
        return sum(self.levels) * _DECIBELS

    @property
    def in_short(self) -> str:
        return phrase(
            "{degrees:+z.1f}° of lag and {decibels:+z.3f} dB", degrees=self.degrees, decibels=self.decibels
        )

    @property
    def summary(self) -> str:
        if not self.each_cable:
            return self.in_short
        first, second = (
            f"{math.degrees(phase):+z.1f}°, {level * _DECIBELS:+z.3f} dB"
            for phase, level in zip(self.phases, self.levels, strict=True)
        )
        return phrase(
            "{whole} (cable 1 {first}; cable 2 {second}; distance {distance:+z.0f} µm)",
            whole=self.in_short,
            first=first,
            second=second,
            distance=self.distance * 1000000.0,
        )


def only_within(empty: TwoPort, band: Band, fixture: Fixture) -> TwoPort:
    """With its other points marked as weak, so that they have no say in the drift."""
    wanted = within(empty.frequency, band) & (wavenumber(empty.frequency) > fixture.cutoff_wavenumber)
    return empty if wanted.all() else replace(empty, weak_calibration=empty.weak_points | ~wanted)


def drift_of(empty: TwoPort, fixture: Fixture = FREE_SPACE) -> Drift:
    """From a corrected sweep of the empty holder, before any gate. Raises `NotEmptyError` if it is none."""
    numbers, each_cable = _fitted(empty, fixture, True)
    first, second, first_level, second_level, air = numbers.tolist()
    distance = air / _Path(empty, fixture).beta
    return Drift(
        (first, second), (first_level, second_level), distance, each_cable, math.degrees(first + second + air)
    )


def without_drift(
    capture: TwoPort,
    empties: Sequence[TwoPort],
    weights: Sequence[float] | None = None,
    fixture: Fixture = FREE_SPACE,
) -> TwoPort:
    """The corrected capture, before any gate, less the weighted mean of the drift that `empties` show.

    A capture from another day, or one that has had its drift taken out already, is returned as it is.
    """
    if not empties or capture.history.emptied or capture.history.other_day:
        return capture
    shares = np.array([1.0] * len(empties) if weights is None else weights, dtype=float)
    if shares.shape != (len(empties),) or not ((shares >= 0).all() and 0 < shares.sum() < math.inf):
        raise InputError(
            phrase("Give each sweep of the empty holder one weight, none below zero and not all zero.")
        )
    empties = [each for each, share in zip(empties, shares, strict=True) if share]
    shares = shares[shares > 0] / shares.sum()
    for each in empties:
        _require_same_calibration(each, capture)
    each_cable = bool(capture.measured.all()) and all(_fitted(each, fixture, True)[1] for each in empties)
    numbers = np.array([_fitted(each, fixture, each_cable)[0] for each in empties])
    path = _Path(capture, fixture, through_boxes=each_cable)
    s = Scattering(*path.undone(shares @ numbers)).matrices() * capture.measured
    return replace(capture, s=s, history=replace(capture.history, emptied=_left(numbers, shares, each_cable)))


class _Path:
    """A sweep with the cables and the air that it came through.

    The five numbers are each cable's lag, each cable's level, and the lag of the added air.
    """

    def __init__(self, sweep: TwoPort, fixture: Fixture, *, through_boxes: bool = False) -> None:
        self.sweep, self._fixture = sweep, fixture
        self.centre = float(sweep.frequency[[0, -1]].mean())
        self.beta = float(fixture.phase_constant(np.array([self.centre]))[0])
        self._boxes, self._raw = None, Scattering.from_matrices(sweep.s)
        if through_boxes and (rows := sweep.history.error_terms) is not None:
            self._boxes = ErrorTerms.from_rows(rows)
            self._raw = self._boxes.put_on(self._raw)

    def undone(self, numbers: RealArray) -> ComplexArray:
        """The four traces with this drift taken out."""
        frequency = self.sweep.frequency
        first, second = np.exp(1j * numbers[:2, None] * (frequency / self.centre) - numbers[2:4, None])
        s = self._raw.extended(first, second)
        if self._boxes:
            s = self._boxes.remove_from(s)
        beta = np.sqrt(np.maximum(wavenumber(frequency) ** 2 - self._fixture.cutoff_wavenumber**2, 0))
        air = np.exp(1j * (numbers[4] / self.beta) * beta)
        return np.array(s.extended(1.0, air))


@lru_cache(maxsize=32)
def _fitted(empty: TwoPort, fixture: Fixture, try_each: bool) -> tuple[RealArray, bool]:
    """The five numbers, and whether they tell the cables apart."""
    empty = without_dead_reverse(empty)
    trusted = trusted_part(empty)
    if not could_be_drift(trusted):
        raise why_not_empty(trusted, fixture)
    # Thru and plate alone give no true error boxes: they lump each antenna with the echoes from the far side.
    has_boxes = empty.history.error_terms is not None and not empty.history.against_plate
    each_cable = try_each and has_boxes and bool(empty.measured.all())
    if each_cable:
        path = _Path(empty, fixture, through_boxes=True)
        numbers, covariance = _solve(path, np.eye(5))
        before, after = (
            np.linalg.norm(traces_of(each.s)[[S11, S22]]) for each in (trusted, _trusted_rest(path, numbers))
        )
        # The cables count as told apart where the fit knows each level as well as handling leaves it.
        each_cable = covariance[2, 2] < _SCATTER[1] ** 2 and after <= _MOST_GROWTH * before + _STEP
    if not each_cable:
        path = _Path(empty, fixture)
        # Only in a waveguide does air turn the phase in another way than a cable.
        free = np.array(
            [[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [0, 0, 0, 0, bool(fixture.broad_wall)]], dtype=float
        )
        numbers, _ = _solve(path, free)
    if not is_thru(_trusted_rest(path, numbers)):
        raise why_not_empty(trusted, fixture)
    return numbers, bool(each_cable)


def _trusted_rest(path: _Path, numbers: RealArray) -> TwoPort:
    return trusted_part(path.sweep.with_s(Scattering(*path.undone(numbers)).matrices() * path.sweep.measured))


def _solve(path: _Path, free: RealArray) -> tuple[RealArray, RealArray]:
    """The drift, along the directions in `free`, that leaves a perfect thru; and its covariance."""
    weak = path.sweep.weak_points
    used = traces_of(path.sweep.measured[None]) & (~weak | weak.all())
    if len(free) < 5:
        # Without the boxes the reflections hold only echoes, which would pull the level down with them.
        used[[S11, S22]] = False
    thru = np.array([[0], [1], [1], [0]])

    def misfit(numbers: RealArray) -> RealArray:
        return (path.undone(numbers) - thru)[used].view(float)

    numbers = np.zeros(5)
    for _ in range(_MOST_ROUNDS):
        left = misfit(numbers)
        slopes = np.array([misfit(numbers + _STEP * each) - left for each in free]) / _STEP
        # The variance is the weight of a prior of one radian, which holds what the data leave open.
        variance = max(float(np.mean(left**2)), _STEP**2)
        inverse = np.linalg.inv(slopes @ slopes.T + variance * np.eye(len(free)))
        step = -inverse @ (slopes @ left)
        numbers = numbers + step @ free
        if np.abs(step).max() < _SETTLED:
            break
    return numbers, float(np.mean((left + step @ slopes) ** 2) + _STEP**2) * inverse


def _left(numbers: RealArray, shares: RealArray, each_cable: bool) -> Emptied:
    """The spread of the empty holders about their mean. It is what a drift that wanders leaves in between."""
    ports = np.stack([numbers[:, :2] + numbers[:, 4:] * [0, 1], numbers[:, 2:4]], axis=1)
    if not each_cable:
        ports = ports.sum(axis=2, keepdims=True) / math.sqrt(2)
    spread = np.tensordot(shares, (ports - np.tensordot(shares, ports, 1)) ** 2, 1).mean(axis=1)
    phase, level = np.sqrt(np.maximum(spread - _SCATTER**2 * (1 - shares @ shares), 0)).tolist()
    # Python hashes numbers alike in every run.
    source = hash(tuple(sorted(map(tuple, np.column_stack([shares, numbers]).tolist()))))
    return Emptied(float(1 / (shares @ shares)), phase, level, each_cable, source)


def beside(stack: TwoPort, capture: TwoPort, *, alike: bool = True) -> TwoPort:
    """`capture`, marked as sharing no drift with the stack unless it has the same sweep and calibration.

    `alike` is False where its source knows of another difference.
    """
    ours, theirs = stack.history.error_terms is not None, capture.history.error_terms is not None
    if alike and ours == theirs and shares_calibration(stack, capture):
        return capture
    return replace(capture, history=replace(capture.history, other_day=True))


def shares_calibration(empty: TwoPort, capture: TwoPort) -> bool:
    ours, theirs = empty.history.error_terms, capture.history.error_terms
    alike = ours is None or theirs is None or np.array_equal(ours[:2], theirs[:2])
    return same_grid(empty.frequency, capture.frequency) and alike


def _require_same_calibration(empty: TwoPort, capture: TwoPort) -> None:
    name = empty.name or phrase("The empty holder")
    require_grid(empty, capture.frequency, capture.name or phrase("the sample"), name)
    if not shares_calibration(empty, capture):
        raise InputError(
            phrase(
                "{name} has another calibration than the sample. Correct both with the same one.", name=name
            )
        )

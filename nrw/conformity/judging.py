"""The decision rule: acceptance and rejection each with a guard band of the expanded uncertainty."""

import math
from collections.abc import Iterable, Sequence

from nrw.conformity.reading import reading_of, value_at
from nrw.values.conformity import Caution, Decision, Ground, Judgement, Reading
from nrw.values.criteria import REFLECTION_LOSS, THICKNESS, Limit
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.result import Result

GUARD = 2
"""In standard uncertainties."""


def judge(
    result: Result, limits: Limit | Iterable[Limit], at: float | Iterable[float | tuple[float, float]] = ()
) -> Judgement:
    """Each limit against each of `at` (frequencies in hertz, or pairs of them), or else against the median.

    The `outcome` is "pass" if every k = 2 interval lies inside its limits, "fail" if one lies wholly outside,
    and else "undecided". `is_plain_pass` also asks that the result has no warning.

    Raises:
        InputError: If there is no limit, or a frequency is outside the result's band.
    """
    limits = (limits,) if isinstance(limits, Limit) else tuple(limits)
    if not limits:
        raise InputError(
            phrase("There is no limit to judge by. Give one, such as Limit('eps_real', 2.7, 3.3).")
        )
    places = [
        each if isinstance(each, Iterable) else (each,) for each in (at if isinstance(at, Iterable) else [at])
    ]
    readings = [value_at(result, *each) for each in places]
    warned = bool(result.findings)
    return judgement_of(
        limits, reading_of(result, None), readings, warned=warned, provisional=result.provisional
    )


def judgement_of(
    limits: Sequence[Limit],
    medians: Reading,
    readings: Sequence[Reading],
    *,
    warned: bool,
    provisional: bool = False,
) -> Judgement:
    """A thickness does not depend on frequency, and so is judged once."""
    decisions = tuple(
        Decision(limit, reading, _ground(limit, reading))
        for limit in limits
        for reading in (readings if readings and limit.quantity != THICKNESS else [medians])
    )
    holds: dict[Caution, bool] = {
        "provisional": provisional,
        "warned": warned,
        "curve-outside": any(map(curve_leaves, decisions)),
        "points-left-out": any(map(lacks_points, decisions)),
    }
    return Judgement(decisions, tuple(each for each in holds if holds[each]))


def curve_leaves(decision: Decision) -> bool:
    """Whether a mean passes, though the curve is surely outside the limits somewhere under its marker."""
    extent, (low, high) = decision.estimate.extent if decision.estimate else None, _ends(decision.limit)
    return decision.outcome == "pass" and extent is not None and (extent[0] < low or extent[1] > high)


def lacks_points(decision: Decision) -> bool:
    """Whether a marker passes without some of its points, where the curve may be anything."""
    reading, of_the_material = decision.reading, decision.limit.quantity != REFLECTION_LOSS
    is_whole = reading.marker is None or reading.good_points == reading.points
    return decision.outcome == "pass" and of_the_material and not is_whole


def _ground(limit: Limit, reading: Reading) -> Ground:
    if not reading.values:
        return "not-in-band"
    if limit.quantity in reading.assumed or limit.quantity not in reading.values:
        return "not-measured"
    estimate, (low, high) = reading[limit.quantity], _ends(limit)
    if reading.flag_of(limit.quantity) or not math.isfinite(estimate.value):
        return "flagged"
    least, most = (estimate.value + sign * GUARD * estimate.uncertainty for sign in (-1, 1))
    if low <= least and most <= high:
        return "inside"
    return "outside" if most < low or least > high else "crosses"


def _ends(limit: Limit) -> tuple[float, float]:
    return -math.inf if limit.low is None else limit.low, math.inf if limit.high is None else limit.high

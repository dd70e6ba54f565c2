"""Which errors the repeats share, and which each has alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nrw.inversion.fit import Fit
from nrw.model.cables import NO_EMPTY
from nrw.model.parameters import GAP, Parameter
from nrw.pipeline import groundwork_of
from nrw.uncertainty.budget import Spread
from nrw.values.arrays import RealArray
from nrw.values.result import Result

Sharing: TypeAlias = Literal["shared", "own", "specimen", "unknown", "in time"]
"""With "unknown" any part may be shared. "in time" is the same, and may also grow from repeat to repeat."""
Shifts: TypeAlias = NDArray[Any]
Groups: TypeAlias = Sequence[Sequence[int]]

# One micrometer measures every specimen, and no sheet is quite flat. Neither is known to be the larger.
_HALF = math.sqrt(0.5)


@dataclass(frozen=True, eq=False)
class Cause:
    """One independent error."""

    name: str
    """Its line of the budget."""
    sharing: Sharing
    rows: Sequence[tuple[int, int, float]]
    """Each repeat that it moves, the row of that repeat's shifts, and the factor of that row."""


def spread_of(result: Result) -> Spread:
    assert isinstance(result.spread, Spread)
    return result.spread


def causes_of_curves(results: Sequence[Result]) -> list[Cause]:
    """The rows are those of each result's spread, which begins with the priors that count in the budget."""
    listed = []
    for result in results:
        fit = groundwork_of(result).fit
        priors = zip(fit.model.parameters.each, *fit.errors, strict=False)
        listed.append((spread_of(result).names, [each for each, name, by in priors if name and by.any()]))
    return _causes(results, listed)


def causes_of_parameters(results: Sequence[Result]) -> list[Cause]:
    """The rows are those of each fit's errors."""
    fits = [groundwork_of(each).fit for each in results]
    return _causes(results, [(fit.errors.names, fit.model.parameters.each) for fit in fits])


def weighed(causes: Sequence[Cause], shifts: Sequence[Shifts], weights: RealArray) -> Shifts:
    """What each cause does to a weighted sum of the repeats: a mean, or a difference of two means.

    What may or may not be shared is taken the worse way: a mean keeps it whole, and it does not cancel in a
    difference.
    """
    is_mean, rows = bool(weights.min() >= 0), []
    for cause in causes:
        kept_whole = cause.sharing == "in time" or (cause.sharing == "unknown" and is_mean)
        by = np.sqrt(np.abs(weights)) if kept_whole else weights
        rows.append(sum(by[repeat] * factor * shifts[repeat][row] for repeat, row, factor in cause.rows))
    return np.reshape(rows, (len(rows), *shifts[0].shape[1:]))


def expected_squares(causes: Sequence[Cause], shifts: Sequence[RealArray], groups: Groups) -> RealArray:
    """The sum of the squared distances of the repeats from their group's mean that the causes explain."""
    total = np.zeros(shifts[0].shape[1:])
    for cause in causes:
        for group in groups:
            moved = [factor * shifts[repeat][row] for repeat, row, factor in cause.rows if repeat in group]
            if moved:
                total += sum(each**2 for each in moved) - sum(moved) ** 2 / len(group)
    return np.maximum(total, 0.0)


def _causes(
    results: Sequence[Result], listed: Sequence[tuple[Sequence[str], Sequence[Parameter]]]
) -> list[Cause]:
    seen = Counter(each.name for _, parameters in listed for each in parameters)
    rows: dict[tuple[str, Sharing, Hashable], list[tuple[int, int, float]]] = defaultdict(list)
    for repeat, (result, (names, parameters)) in enumerate(zip(results, listed, strict=True)):
        fit = groundwork_of(result).fit
        for row, name in enumerate(names):
            each = parameters[row] if row < len(parameters) else None
            if each is None and name == _budget_of_thickness(fit):
                # How far the data put a stated thickness from the truth. That has a sign, and so averages.
                rows[name, "shared", None].append((repeat, row, 1.0))
                continue
            sharing = _sharing(each, fit, result, seen[each.name] == len(results)) if each else "unknown"
            for whose, factor in _owners(sharing, each.name if each else "", result, (repeat, row)):
                rows[name, sharing, whose].append((repeat, row, factor))
    return [Cause(name, sharing, found) for (name, sharing, _), found in rows.items()]


def _budget_of_thickness(fit: Fit) -> str:
    return fit.model.parameters.each[fit.model.parameters.of_kind("thickness")[0]].budget


def _owners(
    sharing: Sharing, parameter: str, result: Result, alone: Hashable
) -> Iterator[tuple[Hashable, float]]:
    if sharing == "specimen":
        yield parameter, _HALF
        yield result.settings.thickness, _HALF
    else:
        yield parameter if sharing == "shared" else alone, 1.0


def _sharing(parameter: Parameter, fit: Fit, result: Result, in_all: bool) -> Sharing:
    stack = fit.model.stacks[0]
    of_stack = all(at in stack.gaps if term == GAP else at == stack.tested for term, at in parameter.moves)
    if parameter.budget in ("drift", NO_EMPTY):
        return "in time"
    if of_stack and parameter.kind == "thickness":
        return "specimen"
    if of_stack and parameter.kind in ("offset", "gaps"):
        # Unless they are fitted, a holder that stands off the plane and a gap both err always one way.
        index = fit.model.parameters.where(lambda each: each is parameter)[0]
        return "own" if fit.trial and index in fit.trial.objective.free else "unknown"
    if of_stack and parameter.budget == "cables":
        return "own"
    if of_stack and parameter.mistake == "tilted" and parameter.value:
        return "own"  # Its mean is taken out. With no known beam it is not, and then it errs one way.
    of_this_capture = parameter.kind in ("tracking", "path", "angle") or parameter.mistake == "tilted"
    return "shared" if in_all and not (of_stack and of_this_capture) else "unknown"

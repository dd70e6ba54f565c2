"""A result's values at a marker, from the fit of the whole band."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from nrw.checks.flags import BESIDE_STEP, SPOILT, WEAK_GATE, WEAK_LINE
from nrw.conformity.smoothing import Ladder, own_weights, stretches
from nrw.prediction.absorber import reflection_loss
from nrw.uncertainty.budget import Spread
from nrw.uncertainty.quantities import film_curves, material_curves
from nrw.values.arrays import Mask
from nrw.values.conformity import Estimate, Reading
from nrw.values.criteria import REFLECTION_LOSS, THICKNESS, Marker
from nrw.values.errors import InputError
from nrw.values.fixture import wavenumber
from nrw.values.phrases import phrase
from nrw.values.result import Result
from nrw.values.settings import u_layer_thickness

_MOST_FLAGGED = 0.1  # Of a marker's points. With more left out, the mean is of another band than was asked.
_SURE = 3.5  # Sigmas by which one of many points must stand out.
_ROUNDING = 1e-6  # Of a frequency in a file.
_MOST_KEPT = 16
_OF_THE_CAPTURE = (SPOILT, BESIDE_STEP, WEAK_GATE, WEAK_LINE)
_MATERIAL = ("eps_real", "eps_imag", "mu_real", "mu_imag")


class _Plan(NamedTuple):
    ladders: Mapping[str, Ladder]
    spans: list[tuple[float, float]]


# Live sweeps share their spread, and with it all the slow work of a reading.
_plans: WeakKeyDictionary[Spread, dict[tuple[Marker, bytes], _Plan]] = WeakKeyDictionary()


def value_at(result: Result, frequency: float, to: float | None = None) -> Reading:
    """The values at one frequency in hertz or, with `to`, their means over that part of the band.

    They keep the fit of the whole band, so they are surer than those of an extraction from a narrow band.
    `reading["eps_real"]` has a `value` and a standard `uncertainty`. Do not use a reading that has a `flag`.

    Raises:
        InputError: If a frequency is outside the result's band.
    """
    marker = Marker(frequency, frequency if to is None else to)
    require_within(marker, band_of(result))
    return reading_of(result, marker)


def band_of(result: Result) -> tuple[float, float]:
    """A band that was asked for may end between two points, and then it counts to its end."""
    frequency, (low, high) = result.frequency, result.settings.band
    first, last = float(frequency[0]), float(frequency[-1])
    step = (last - first) / max(frequency.size - 1, 1)
    return (
        low if low and first - step < low < first else first,
        high if high and last < high < last + step else last,
    )


def is_within(marker: Marker, band: tuple[float, float]) -> bool:
    return band[0] * (1 - _ROUNDING) <= marker.low and marker.high <= band[1] * (1 + _ROUNDING)


def require_within(marker: Marker, band: tuple[float, float]) -> None:
    if not is_within(marker, band):
        outside = marker.low if marker.low < band[0] * (1 - _ROUNDING) else marker.high
        raise InputError(
            phrase(
                "There is no value at {outside:.7g} GHz, because the result covers {low:.7g}–{high:.7g} GHz. "
                "Give a frequency in that band.",
                outside=outside / 1e9,
                low=band[0] / 1e9,
                high=band[1] / 1e9,
            )
        )


@np.errstate(all="ignore")
def reading_of(result: Result, marker: Marker | None) -> Reading:
    """With no marker, the medians. A marker outside the band gives a reading with no values."""
    if marker and not is_within(marker, band_of(result)):
        return Reading(marker, {})
    good, under, span = result.good, np.ones_like(result.good), None
    if marker is None:
        values = {name: Estimate(q.median, q.u_median, q.budget) for name, q in result.quantities.items()}
    else:
        solved = np.all([np.isfinite(q.values + q.uncertainty) for q in result.quantities.values()], axis=0)
        good, under = good & solved, own_weights(result.frequency, under, marker) > _ROUNDING / good.size
        # Where the marker has no good point, its own say more of it than good ones far away.
        counted = good if (good & under).any() else solved & under
        values = dict.fromkeys(result.quantities, Estimate(np.nan, np.nan))
        if counted.any():
            values, span = _smoothed(result, marker, counted, under)
    flags, sound = result.flags[under], ~np.isin(result.flags, _OF_THE_CAPTURE)
    return Reading(
        marker,
        values | _others(result, marker, sound if (sound & under).any() else under),
        _assumed(result),
        # A median is by its nature of the good points alone.
        _commonest(flags, flags != "") if marker or not good.any() else "",
        int(under.sum()),
        int((under & good).sum()),
        span,
        _commonest(flags, ~sound[under]),
    )


def _commonest(flags: NDArray[np.str_], counted: Mask) -> str:
    """Empty where only a few points are flagged."""
    return Counter(flags[counted].tolist()).most_common(1)[0][0] if counted.mean() > _MOST_FLAGGED else ""


def _smoothed(
    result: Result, marker: Marker, counted: Mask, under: Mask
) -> tuple[dict[str, Estimate], tuple[float, float]]:
    ladders, spans = _plan(result, marker, counted)
    # A line that shows in one part of the material is in the others too.
    rung = min(ladders[name].widest(result.quantities[name].values) for name in _MATERIAL)
    values = {}
    for name, curve in result.quantities.items():
        values[name] = ladders[name].estimate(curve.values, min(rung, ladders[name].widest(curve.values)))
        if marker.is_band:
            points, doubt = curve.values[under & counted], _SURE * curve.uncertainty[under & counted]
            extent = float((points + doubt).min()), float((points - doubt).max())
            values[name] = replace(values[name], extent=extent)
    return values, spans[rung]


def _plan(result: Result, marker: Marker, counted: Mask) -> _Plan:
    assert isinstance(result.spread, Spread)
    kept, key = _plans.setdefault(result.spread, {}), (marker, counted.tobytes())
    if (plan := kept.get(key)) is None:
        frequency, k0 = result.frequency, wavenumber(result.frequency)
        curves = material_curves(k0, result.eps, result.mu)
        if result.settings.method == "sheet":
            curves |= film_curves(k0, result.eps, result.thickness)
        own, wider = own_weights(frequency, counted, marker), list(stretches(frequency, counted, marker))
        ladders = {name: Ladder.of(frequency, own, wider, result.spread.of(e)) for name, e in curves.items()}
        spans = [(float(frequency[each][0]), float(frequency[each][-1])) for each in (own > 0, *wider)]
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        plan = kept[key] = _Plan(ladders, spans)
    return plan


def _others(result: Result, marker: Marker | None, sound: Mask) -> dict[str, Estimate]:
    """The thickness and, on metal, the least reflection loss: an absorber must work all over its band."""
    fitted = [each.uncertainty for each in result.fitted if each.name == THICKNESS]
    found = {
        THICKNESS: Estimate(result.thickness, fitted[0] if fitted else u_layer_thickness(result.settings))
    }
    if absorber := reflection_loss(result):
        at = known = absorber.frequency[sound]
        if marker:
            at = np.concatenate([[marker.low, marker.high], at[(at > marker.low) & (at < marker.high)]])
        loss, doubt = (np.interp(at, known, e[sound]) for e in (absorber.loss, absorber.uncertainty))
        found[REFLECTION_LOSS] = Estimate(float(loss.min()), float(doubt[loss.argmin()]))
    return found


def _assumed(result: Result) -> frozenset[str]:
    names = set() if result.settings.method == "nrw" else {"mu_real", "mu_imag"}
    names |= set() if result.settings.eps is None else set(result.quantities)
    names |= set() if any(each.name == THICKNESS for each in result.fitted) else {THICKNESS}
    return frozenset(names)

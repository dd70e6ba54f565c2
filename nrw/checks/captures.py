"""Faults that show in one corrected capture, or between two, with no model of the material."""

from collections.abc import Mapping

import numpy as np

from nrw.calibration.noise import noise_of
from nrw.values.arrays import ComplexArray
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.settings import Tolerances
from nrw.values.twoport import TwoPort, same_grid
from nrw.waves.scattering import S11, S21, Scattering

# Two sweeps of one object differ by their noise, the calibration's ripple and a little drift.
_SAME = 0.012
# A metal plate reflects nearly all. The best conducting film that can be measured still passes 0.1 %.
_PLATE_REFLECTS, _PLATE_PASSES = 0.9, 1e-3
_HIGHEST_FLOOR = 0.03  # In noisier data than this, a sample could pass for an empty holder.
# A passive stack passes the same in both directions. The two paths of a raw analyser differ by far more.
_NONRECIPROCAL = 0.15


def check_neighbour(capture: TwoPort) -> tuple[Finding, ...]:
    """A front or back capture on the bench, as soon as it is taken. It may hold several sheets."""
    return obvious_fault(capture, phrase("this capture"), thru=1.0, faint=True)


def check_repeat(capture: TwoPort, earlier: Mapping[str, TwoPort]) -> tuple[Finding, ...]:
    """Whether `capture` shows the same object as an earlier one. The keys name them, as in "front layer"."""
    for label, other in earlier.items():
        if same_object(capture, other):
            message = phrase(
                "This is the same as the capture of the {label}: the same object seems to be still in the "
                "holder. Put in what the step asks for, and capture again. Two sheets that are truly alike "
                "may also give this warning.",
                label=label,
            )
            return (Finding(("same-object",), message),)
    return ()


def same_object(one: TwoPort, other: TwoPort) -> bool:
    """By transmission, which stays when the object is taken out and put back. On metal, by reflection."""
    if not same_grid(one.frequency, other.frequency):
        return False
    level, apart = _usual(one.leading), _most(one.leading - other.leading)
    if apart > level / 2:  # More than any noise that leaves a signal, so it need not be estimated.
        return False
    noise = np.hypot(_noise(one), _noise(other))
    return level > 5 * noise and apart < _SAME * level + 2 * noise


def obvious_fault(
    capture: TwoPort, label: str, thru: ComplexArray | float, *, faint: bool = False, drift: float = 0.0
) -> tuple[Finding, ...]:
    """The plate, nothing at all, or no calibration. `thru` is S21 of the empty holder at these planes.

    With `faint`, what is in the holder may rightly be as near to nothing as a thin support of foam. `drift`
    is how far the bench may have moved the empty holder's S21.
    """
    s, noise = Scattering.from_matrices(capture.s), _noise(capture)
    passed, reflected = _usual(s.s21), _usual(s.s11)
    floor = min(2 * np.hypot(noise, Tolerances().ripple), _HIGHEST_FLOOR)
    if passed < _PLATE_PASSES + floor and reflected > _PLATE_REFLECTS:
        message = phrase(
            "In {label} everything is reflected and nothing passes: the metal plate is still in the holder, "
            "or the sample is a metal. Take the plate out, and capture again. If the sample lies on metal, "
            "say so (--back metal).",
            label=label,
        )
        return (Finding(("plate-left-in",), message),)
    if _most(s.s21 - thru) < _SAME + floor + drift and _most(s.s11) < (floor if faint else _SAME + floor):
        message = phrase(
            "In {label} the holder looks empty. Put the sample in, and capture again. If it is in, it is "
            "too thin or too much like air to be seen in this band.",
            label=label,
        )
        return (Finding(("empty-holder",), message),)
    if s.s12.any() and _usual(s.s21 - s.s12) > _NONRECIPROCAL * passed + 2 * max(floor, 2 * noise):
        message = phrase(
            "In {label} S21 and S12 differ, as they do in uncalibrated data. Switch the analyser's "
            "correction on, or give the thru, reflect and line so that the data are calibrated here.",
            label=label,
        )
        return (Finding(("uncalibrated",), message),)
    return ()


def _usual(trace: ComplexArray) -> float:
    return float(np.median(np.abs(trace)))


def _most(trace: ComplexArray) -> float:
    """At the low end of a wide sweep every sample is faint, so the median would not do."""
    return float(np.quantile(np.abs(trace), 0.9))


def _noise(capture: TwoPort) -> float:
    return float(np.median(noise_of(capture)[S21 if capture.measured[1, 0] else S11]))

"""What a prediction must say of itself: where a measured layer ends, and what was amiss with it."""

from collections.abc import Iterator

import numpy as np

from nrw.prediction.material import Material
from nrw.prediction.outcome import BestThickness
from nrw.prediction.stack import Stack
from nrw.values.arrays import Mask, RealArray
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.twoport import between
from nrw.values.wording import band_text, length_text

_WIDEST_BRIDGE = 0.25  # Of the band: a longer run of flagged points is as good as not measured.
_FEWEST_MISSING = 3.0  # Steps of the sweep.


def outside(stack: Stack) -> Mask:
    beyond = [_beyond(x, stack.frequency) | _in_a_hole(x, stack.frequency) for x in _measured(stack)]
    return np.any([np.zeros(stack.frequency.size, bool), *beyond], axis=0)


def check_layers(stack: Stack) -> Iterator[Finding]:
    frequency = stack.frequency
    for material, label in _measured(stack).items():
        if _beyond(material, frequency).any():
            message = phrase(
                "The good points of {label} cover {band}, but the prediction is for {wanted}. Outside that "
                "band its ε and μ are taken to stay as they are at its end, and the uncertainty does not "
                "allow for this. Measure it in the band that you need.",
                label=label,
                band=band_text(material.frequency),
                wanted=band_text(frequency),
            )
            yield Finding(("outside-band",), message)
        if (hole := _in_a_hole(material, frequency)).any():
            message = phrase(
                "At {band} {label} has no good points, so its ε and μ are guessed from those on either "
                "side. Measure it again, in another thickness if it is resonant there.",
                band=band_text(frequency[hole]),
                label=label,
            )
            yield Finding(("outside-band",), message)
        for each in material.findings:
            yield Finding(
                each.codes,
                phrase("In the measurement of {label}: {message}", label=label, message=each.message),
            )


def check_best(best: BestThickness | None) -> Iterator[Finding]:
    if best and best.thickness.value in (best.tried[0], best.tried[-1]):
        message = phrase(
            "The best thickness, {length}, is at an end of the range that was searched, so a better one may "
            "lie outside it. Widen the range, if the part allows that.",
            length=length_text(best.thickness.value),
        )
        yield Finding(("best-at-limit",), message)


def _measured(stack: Stack) -> dict[Material, str]:
    labels: dict[Material, str] = {}
    for index, ply in enumerate(stack.plies):
        if ply.material:
            labels.setdefault(ply.material, stack.label(index))
    return labels


def _beyond(material: Material, frequency: RealArray) -> Mask:
    return ~between(frequency, material.frequency[0], material.frequency[-1])


def _in_a_hole(material: Material, frequency: RealArray) -> Mask:
    good, steps = material.frequency, np.diff(material.frequency)
    inside = np.zeros(frequency.size, bool)
    if steps.size:
        widest = max(_WIDEST_BRIDGE * np.ptp(good), _FEWEST_MISSING * np.median(steps))
        for at in np.flatnonzero(steps > widest):
            inside |= (frequency > good[at]) & (frequency < good[at + 1])
    return inside

"""What the fit of a real bench says of the bench itself: effects that it found to be unusually large."""

import math

import numpy as np

from nrw.inversion.fit import Fit
from nrw.inversion.objective import MOST_STRAIN
from nrw.model.parameters import BENCH
from nrw.values.phrases import phrase, recalled, sentences
from nrw.values.result import Finding
from nrw.values.wording import length_text

_AT_EASE = 3.0  # Priors.
_SOUND = 0.3  # Of the misfit that the stated ripple allows. The standard real bench leaves about 0.1.


def is_sound(fit: Fit) -> bool:
    """Whether it explains the data so well that what it found can be believed."""
    trial = fit.trial
    return trial is not None and trial.misfit < _SOUND and not trial.is_strained


def is_at_ease(fit: Fit) -> bool:
    """Whether the bench's fit explains the data by a smooth ε and μ, with all else near its stated value."""
    trial = fit.trial
    if trial is None or trial.objective.least_scatter is None or not trial.shape.magnetic:
        return False
    return is_sound(fit) and trial.shape.order == 1 and np.abs(trial.strain).max() < _AT_EASE


def check_outliers(fit: Fit) -> tuple[Finding, ...]:
    """The largest of each kind."""
    table, found = fit.model.parameters, {}
    sizes = (fit.values - table.stated)[fit.outliers]
    for size, index in sorted(zip(sizes, fit.outliers, strict=True), key=lambda pair: abs(pair[0])):
        each = table.each[index]
        if abs(size) > each.alarm and is_sound(fit):
            message = phrase(
                "{fault} The curves allow for it roughly.",
                fault=of_the_bench(each.mistake, each.name, size),
            )
            found[each.mistake] = Finding((each.mistake,), message)
    return tuple(found.values())


def check_strain(fit: Fit) -> tuple[Finding, ...]:
    """The bench's small errors can mimic much else, so no cause is named."""
    if fit.trial is None:
        return ()
    of_bench = np.isin(fit.trial.objective.free, fit.model.parameters.of_kind(BENCH))
    strain = np.abs(fit.trial.strain[of_bench]).max(initial=0)
    if strain < MOST_STRAIN:
        return ()
    message = phrase(
        "The data fit only if the bench is {strain:.0f} times as far off as usual, and they do not show "
        "why. Check each thickness, and that the sample is flat and wider than the beam. Then capture the "
        "empty holder and the sample again.",
        strain=strain,
    )
    return (Finding(("misfit",), message),)


def note_thickness(fit: Fit) -> tuple[str, ...]:
    table = fit.model.parameters
    changes = {
        k: fit.values[k] - table.stated[k] for k in np.setdiff1d(table.of_kind("thickness"), fit.asked)
    }
    return tuple(
        sentences(
            phrase(
                "The data show {layer} to be {length} thicker than stated, and that is used.",
                layer=layer_of(table.each[index].name),
                length=length_text(abs(change)),
            )
            if change > 0
            else phrase(
                "The data show {layer} to be {length} thinner than stated, and that is used.",
                layer=layer_of(table.each[index].name),
                length=length_text(abs(change)),
            ),
            phrase("To keep your own figure, give it a smaller uncertainty."),
        )
        for index, change in changes.items()
        if change
    )


def layer_of(parameter: str, first: str = phrase("the layer")) -> str:
    """What a thickness or an offset belongs to."""
    return recalled(parameter.partition(" of ")[2] or first)


def of_the_bench(cause: str, name: str, size: float) -> str:
    """The words for a mistake that is no length."""
    name = recalled(name)
    return {
        "level": phrase(
            "The {name} is {size:+.1%} off: tighten the connectors, and capture it again.",
            name=name,
            size=size,
        ),
        "tilted": phrase(
            "The {name} is {size:.0%}: it does not stand square to the beam, or is bowed. Turn it until "
            "the reflection peaks, and capture it again.",
            name=name,
            size=size,
        ),
        "wedge": phrase(
            "The gaps between the sheets seem to open by {angle:.1f}°, like a wedge. Press the sheets flat "
            "together all round, and capture again.",
            angle=math.degrees(math.sqrt(abs(size))),
        ),
        "narrow": phrase(
            "The {name} seems to be {size:.1%}. Use sheets that are at least four waists wide, and set "
            "them in the middle of the beam.",
            name=name,
            size=size,
        ),
        "wrong-angle": sentences(
            phrase(
                "The {angle} seems to be {size:.1f}° larger than stated.",
                angle=recalled(name.removeprefix("change of the ")),
                size=math.degrees(abs(size)),
            )
            if size > 0
            else phrase(
                "The {angle} seems to be {size:.1f}° smaller than stated.",
                angle=recalled(name.removeprefix("change of the ")),
                size=math.degrees(abs(size)),
            ),
            phrase("Check the angle and the polarisation."),
        ),
        "wrong-eps": sentences(
            phrase(
                "The {name} seems to be {size:.2g} higher than was typed, and the thicknesses depend on it.",
                name=recalled(name.removeprefix("change of ")),
                size=abs(size),
            )
            if size > 0
            else phrase(
                "The {name} seems to be {size:.2g} lower than was typed, and the thicknesses depend on it.",
                name=recalled(name.removeprefix("change of ")),
                size=abs(size),
            ),
            phrase("Check it."),
        ),
        "waist": phrase("The beam is much narrower or wider than was allowed for. Measure its waist."),
    }[cause]

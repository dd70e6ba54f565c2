"""What a result says of itself: how many points are flagged, and how sure the branch is."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from nrw.checks import flags as reasons
from nrw.inversion.branch import SURE_BRANCH
from nrw.inversion.fit import Fit
from nrw.values.phrases import joined, phrase, recalled, sentences
from nrw.values.result import Branch, Finding, Quantity
from nrw.values.settings import Settings

_LEAST_EPS = 0.95  # A measured empty waveguide reads 0.997, which must pass.
_NEARLY_NONMAGNETIC = 0.05
_MOST_FLAGGED = 0.5  # Beyond this, the median stands for the lesser part of the band.

_REMEDIES = {
    reasons.SPOILT: phrase("Measure again."),
    reasons.WEAK_LINE: phrase("Calibrate again with a line of a quarter wave, or with several lines."),
    reasons.WEAK_GATE: phrase("Sweep more points over a wider band, and calibrate again."),
    reasons.IN_THE_NOISE: phrase("Lower the IF bandwidth, average more, or measure a thinner sample."),
    reasons.RESONANCE: phrase("Use the nonmagnetic method if μ = 1, or measure another thickness."),
    reasons.GAIN: phrase("Check the calibration, the thickness and the placement."),
    reasons.UNRESOLVED: phrase(
        "Otherwise use a method with fewer unknowns, a thicker sample or a higher band."
    ),
}


def check_flags(flags: NDArray[np.str_], eps: Quantity) -> tuple[Finding, ...]:
    flagged = flags[flags != ""]
    if flagged.size <= _MOST_FLAGGED * flags.size:
        return ()
    reason = Counter(flagged.tolist()).most_common(1)[0][0]
    if reason == reasons.BESIDE_STEP:
        return ()  # Its own warning has said this.
    if reason == reasons.TOO_THIN:
        return ()  # That has a warning of its own.
    if flagged.size == flags.size:
        count = phrase(
            "No point can be trusted (mostly: {reason}), so the summary is over flagged points.",
            reason=recalled(reason),
        )
    else:
        count = phrase(
            "{flagged} of {total} points cannot be trusted (mostly: {reason}).",
            flagged=flagged.size,
            total=flags.size,
            reason=recalled(reason),
        )
    remedy = _REMEDIES[reason]
    if reason == reasons.UNRESOLVED and eps.budget:
        remedy = phrase(
            "Most of the uncertainty is from: {cause}. If you know that better, state its uncertainty. "
            "{remedy}",
            cause=recalled(next(iter(eps.budget))),
            remedy=remedy,
        )
    return (Finding(("flagged",), sentences(count, remedy)),)


def check_value(quantities: Mapping[str, Quantity]) -> tuple[Finding, ...]:
    eps, loss = quantities["eps_real"], quantities["eps_imag"].median
    # In a conductor ε′ may be anything, beside so large a loss.
    if not (eps.median + 4 * eps.u_median < _LEAST_EPS and loss < 1):
        return ()
    message = phrase(
        "ε′ = {median:.2f} is below that of air, as in no ordinary material. Check the offset, since an "
        "error of a quarter wave swaps ε and μ, and then the thickness, the planes and the branch.",
        median=eps.median,
    )
    return (Finding(("below-air",), message),)


def note_resonances(flags: NDArray[np.str_], quantities: Mapping[str, Quantity]) -> tuple[str, ...]:
    mu = quantities["mu_real"].median - 1j * quantities["mu_imag"].median
    if not (flags == reasons.RESONANCE).any() or not abs(mu - 1) < _NEARLY_NONMAGNETIC:
        return ()
    return (
        phrase(
            "Near the half-wave resonances the nrw method magnifies every error. μ is close to 1 here: the "
            "nonmagnetic method gives a smooth ε over the whole band."
        ),
    )


def note_typed_eps(settings: Settings, fit: Fit) -> tuple[str, ...]:
    """A thin coat shows little but (ε − 1)·l, so no check can see that its typed ε is wrong."""
    kinds = ("neighbours", "thickness") if settings.eps is not None else ("neighbours",)
    if not np.intersect1d(fit.asked, fit.model.parameters.of_kind(*kinds)).size:
        return ()
    return (
        phrase(
            "A fitted thickness is only as right as the ε′ that was typed for that layer, which is taken as "
            "known to {doubt:.2g} %. In a thin coat a wrong ε′ does not show: if it is typed too low, the "
            "coat reads too thick.",
            doubt=100 * settings.tolerances.known_eps,
        ),
    )


def check_branch(branch: Branch | None, eps: float) -> tuple[Finding, ...]:
    if branch is None or branch.margin >= (SURE_BRANCH if branch.automatic else -SURE_BRANCH):
        return ()
    if branch.automatic:
        rivals = joined(
            phrase(" or "),
            (
                phrase("{value:.2f} (branch {number})", value=value, number=number)
                for number, value in branch.rivals.items()
            ),
        )
        message = phrase(
            "The branch is not certain. Branch {number} gives ε′ = {eps:.2f}, but {rivals} fits nearly as "
            "well. Give an estimate of ε′, or measure a wider band or a thinner sample.",
            number=branch.number,
            eps=eps,
            rivals=rivals,
        )
        return (Finding(("ambiguous-branch",), message),)
    message = phrase(
        "Branch {number} gives ε′ = {eps:.2f} as was asked, but {runner_up_eps:.2f} (branch {runner_up}) "
        "fits the data far better. Check the branch or the estimate of ε′.",
        number=branch.number,
        eps=eps,
        runner_up_eps=branch.runner_up_eps,
        runner_up=branch.runner_up,
    )
    return (Finding(("unlikely-branch",), message),)

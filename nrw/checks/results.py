"""What a result says of itself: how many points are flagged, and how sure the branch is."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from nrw.checks import flags as reasons
from nrw.inversion.branch import SURE_BRANCH
from nrw.values.result import Branch, Finding, Quantity

_LEAST_EPS = 0.95  # A measured empty waveguide reads 0.997, which must pass.
_NEARLY_NONMAGNETIC = 0.05
_MOST_FLAGGED = 0.5  # Beyond this, the median stands for the lesser part of the band.

_REMEDIES = {
    reasons.WEAK_LINE: "Calibrate again with a line of a quarter wave, or with several lines.",
    reasons.WEAK_GATE: "Sweep more points over a wider band, and calibrate again.",
    reasons.IN_THE_NOISE: "Lower the IF bandwidth, average more, or measure a thinner sample.",
    reasons.RESONANCE: "Use the nonmagnetic method if μ = 1, or measure another thickness.",
    reasons.GAIN: "Check the calibration, the thickness and the placement.",
    reasons.UNRESOLVED: "Otherwise use a method with fewer unknowns, a thicker sample or a higher band.",
}


def check_flags(flags: NDArray[np.str_], eps: Quantity) -> tuple[Finding, ...]:
    flagged = flags[flags != ""]
    if flagged.size <= _MOST_FLAGGED * flags.size:
        return ()
    reason = Counter(flagged.tolist()).most_common(1)[0][0]
    if flagged.size == flags.size:
        count = f"No point can be trusted (mostly: {reason}), so the summary is over flagged points."
    else:
        count = f"{flagged.size} of {flags.size} points cannot be trusted (mostly: {reason})."
    remedy = _REMEDIES[reason]
    if reason == reasons.UNRESOLVED and eps.budget:
        remedy = (
            f"Most of the uncertainty is from: {next(iter(eps.budget))}. If you know that better, state its "
            f"uncertainty. {remedy}"
        )
    return (Finding(("flagged",), f"{count} {remedy}"),)


def check_value(quantities: Mapping[str, Quantity]) -> tuple[Finding, ...]:
    eps, loss = quantities["eps_real"], quantities["eps_imag"].median
    # In a conductor ε′ may be anything, beside so large a loss.
    if not (eps.median + 4 * eps.u_median < _LEAST_EPS and loss < 1):
        return ()
    message = (
        f"ε′ = {eps.median:.2f} is below that of air, as in no ordinary material. Check the offset, since "
        "an error of a quarter wave swaps ε and μ, and then the thickness, the planes and the branch."
    )
    return (Finding(("below-air",), message),)


def note_resonances(flags: NDArray[np.str_], quantities: Mapping[str, Quantity]) -> tuple[str, ...]:
    mu = quantities["mu_real"].median - 1j * quantities["mu_imag"].median
    if not (flags == reasons.RESONANCE).any() or not abs(mu - 1) < _NEARLY_NONMAGNETIC:
        return ()
    return (
        "Near the half-wave resonances the nrw method magnifies every error. μ is close to 1 here: the "
        "nonmagnetic method gives a smooth ε over the whole band.",
    )


def check_branch(branch: Branch | None, eps: float) -> tuple[Finding, ...]:
    if branch is None or branch.margin >= (SURE_BRANCH if branch.automatic else -SURE_BRANCH):
        return ()
    used = f"Branch {branch.number} gives ε′ = {eps:.2f}"
    if branch.automatic:
        rivals = " or ".join(f"{value:.2f} (branch {number})" for number, value in branch.rivals.items())
        message = (
            f"The branch is not certain. {used}, but {rivals} fits nearly as well. Give an estimate of ε′, "
            "or measure a wider band or a thinner sample."
        )
        return (Finding(("ambiguous-branch",), message),)
    message = (
        f"{used} as was asked, but {branch.runner_up_eps:.2f} (branch {branch.runner_up}) fits the data far "
        "better. Check the branch or the estimate of ε′."
    )
    return (Finding(("unlikely-branch",), message),)

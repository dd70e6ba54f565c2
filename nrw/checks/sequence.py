"""The order in which the checks run: a slow review of one sweep, and a quick one of each sweep after it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from nrw.captures.preparation import Sweep
from nrw.checks.bench import check_outliers, check_strain
from nrw.checks.captures import obvious_fault, same_object
from nrw.checks.mistakes.blame import FAIR_BENCH, blame, unexpected_scatter
from nrw.checks.mistakes.search import search
from nrw.checks.results import check_branch, check_flags, check_value
from nrw.checks.sweeps import check_delay, check_gate, check_points, check_reflection
from nrw.inversion.fit import Fit
from nrw.model.effects import LENGTHS
from nrw.model.real_bench import path_drift, seeming_offset
from nrw.uncertainty.budget import Misfit
from nrw.values.result import Branch, Finding, Quantity
from nrw.values.wording import length_text
from nrw.waves.scattering import transmissions

_SIGMAS = 4.0  # One false alarm in 16,000.
_FAINT = 0.3  # Of the wave. Two sheets that change it by less may look the same.
_MOST_OVERLAP = 0.2e-3  # Twice the largest uncertainty at which a fitted gap is kept.


@dataclass(frozen=True)
class Review:
    findings: tuple[Finding, ...]
    notes: tuple[str, ...] = ()
    misfit: Misfit = field(default_factory=Misfit)


def review(sweep: Sweep, fit: Fit) -> Review:
    """A fault that spoils everything is reported alone, since all that follows from it would only mislead."""
    settings, table = sweep.setup.settings, fit.model.parameters
    if spoiled := _obvious_faults(sweep) or _repeats(sweep) or check_points(sweep) or check_delay(sweep):
        return Review(spoiled)
    poor_reflection = check_reflection(sweep)
    by_transmission = settings.method in ("transmission", "sheet")
    if poor_reflection and not by_transmission:
        return Review(poor_reflection)
    findings = check_gate(sweep) + _misplaced_neighbours(sweep, fit)
    transmission = transmissions(sweep.used)
    used = transmission if poor_reflection else sweep.used
    ranking = search(sweep, fit, used)
    found = blame(ranking, settings)
    unexplained = found[0].codes[0] == "misfit" if found else unexpected_scatter(ranking) is not None
    if by_transmission and used != transmission and unexplained:
        # The fault may lie in the reflection alone, which this method does not use.
        ranking = search(sweep, fit, transmission)
        found = blame(ranking, settings)
    found = (check_outliers(fit) + found) or _overlap(fit) or check_strain(fit)
    scatter = unexpected_scatter(ranking)
    if scatter is None or scatter > FAIR_BENCH:
        return Review(findings + found)
    note = (
        f"The data scatter about the model by {scatter:.2g} in S, more than the ripple of "
        f"{sweep.setup.ripple:.2g} that was allowed for. The uncertainty includes the larger figure."
    )
    # Between the stated geometry and one that fits about as well, the standard deviation is half the way.
    rival = None if found else next((each for each in ranking.contenders if each.suspect.loose), None)
    lengths = None
    if rival is not None:
        hinted = table.stated + [rival.moved.get(each.name, 0.0) for each in table.each]
        lengths = (hinted - fit.values) / 2 * np.isin(table.column("kind"), LENGTHS)
    missed = ranking.found[0].covariance_at(sweep.setup.wave.frequency)
    return Review(findings + found, (note,), Misfit(missed, lengths))


def review_again(
    earlier: Review, flags: NDArray[np.str_], branch: Branch | None, quantities: Mapping[str, Quantity]
) -> tuple[Finding, ...]:
    # A mistake that has been named explains a strange value too.
    causes = earlier.findings or check_value(quantities)
    return (
        causes
        + check_flags(flags, quantities["eps_real"])
        + check_branch(branch, quantities["eps_real"].median)
    )


def _obvious_faults(sweep: Sweep) -> tuple[Finding, ...]:
    wave, settings = sweep.setup.wave, sweep.setup.settings
    total = settings.thickness + sum(layer.thickness for layer in settings.neighbours)
    label = "the stack's capture" if settings.neighbours else "this capture"
    drift = _SIGMAS * sweep.setup.drifts * path_drift(sweep.setup)
    findings = obvious_fault(sweep.gated, label, wave.air(total), drift=drift)
    for each in sweep.setup.neighbours:
        if each.layer.capture is not None:
            capture = sweep.gated.with_s(each.scattering.matrices())
            findings += obvious_fault(
                capture,
                f"the {each.label}'s capture",
                wave.air(each.layer.thickness),
                faint=True,
                drift=drift,
            )
    return findings


def _overlap(fit: Fit) -> tuple[Finding, ...]:
    closest = min(fit.of_kind("gaps"), default=0.0)
    if closest > -_MOST_OVERLAP:
        return ()
    message = (
        f"The fit makes two layers overlap by {length_text(-closest)}, so a thickness is wrong or the fit "
        "has gone astray. Measure each layer again, and compare the result without the fit."
    )
    return (Finding(("wrong-thickness", "not-fitted"), message),)


def _repeats(sweep: Sweep) -> tuple[Finding, ...]:
    captures = [("stack", sweep.captured, np.nan)]
    captures += [
        (e.label, e.layer.capture, e.layer.thickness) for e in sweep.setup.neighbours if e.layer.capture
    ]
    for (label, one, thickness), (other_label, other, other_thickness) in combinations(captures, 2):
        # Two sheets of one thickness may well be alike, and so may two that hardly touch the wave.
        faint = (
            label != "stack"
            and np.median(np.abs(one.s[:, 1, 0] - 1)) < _FAINT
            and not np.array_equal(one.s, other.s)
        )
        if not (faint or np.isclose(thickness, other_thickness, rtol=0.03, atol=0)) and same_object(
            one, other
        ):
            message = (
                f"The captures of the {label} and of the {other_label} are the same: one object was captured "
                "twice, or one file is given twice. Capture the one that is missing."
            )
            return (Finding(("same-object",), message),)
    return ()


def _misplaced_neighbours(sweep: Sweep, fit: Fit) -> tuple[Finding, ...]:
    """Sheets whose own captures stood off the plane, where no fit has put that right."""
    setup, findings = sweep.setup, []
    allowed = np.hypot(setup.settings.tolerances.placement, seeming_offset(setup))
    for each in setup.neighbours:
        (offset, doubt), sheet = each.stood or (0.0, 0.0), fit.model.sheets[each.place]
        if not (sheet.centred or sheet.plain) and abs(offset) > _SIGMAS * np.hypot(allowed, doubt):
            message = (
                f"The {each.label} stood {length_text(abs(offset))} off the plane when it was captured, or "
                "its thickness is wrong by twice that. Check both, or fit the offset."
            )
            findings.append(Finding(("off-plane", "wrong-thickness"), message))
    return tuple(findings)

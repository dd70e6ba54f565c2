"""The order in which the checks run: a slow review of one sweep, and a quick one of each sweep after it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from nrw.captures.preparation import Sweep
from nrw.checks.bench import check_outliers, check_strain
from nrw.checks.captures import obvious_fault, same_object
from nrw.checks.metal import check_on_metal, note_metal
from nrw.checks.mistakes.blame import FAIR_BENCH, blame, unexpected_scatter
from nrw.checks.mistakes.search import search
from nrw.checks.results import check_branch, check_flags, check_value, note_typed_eps
from nrw.checks.spoilt import check_spoilt
from nrw.checks.sweeps import check_delay, check_gate, check_points, check_reflection, check_turned
from nrw.inversion.fit import Fit
from nrw.model.assembly import LENGTHS
from nrw.model.cables import path_drift, seeming_offset
from nrw.uncertainty.budget import Misfit
from nrw.values.phrases import phrase
from nrw.values.result import Branch, Finding, Quantity
from nrw.values.wording import length_text
from nrw.waves.scattering import Scattering, transmissions

_SIGMAS = 4.0  # One false alarm in 16,000.
_FAINT = 0.3  # Of the wave. Two sheets that change it by less may look the same.
_MOST_OVERLAP = 0.2e-3  # Twice the largest uncertainty at which a fitted gap is kept.
_LEAVE_THE_ROOT = ("echoes", "gate-too-long", "gate-too-short", "too-few-points")


@dataclass(frozen=True)
class Review:
    findings: tuple[Finding, ...]
    notes: tuple[str, ...] = ()
    misfit: Misfit = field(default_factory=Misfit)
    spoilt: tuple[Finding, ...] = ()
    """Of points that were set aside, which explain nothing of the others."""
    on_metal: bool = False

    @property
    def too_thin(self) -> bool:
        return any("too-thin" in each.codes for each in self.findings)


def review(sweep: Sweep, fit: Fit) -> Review:
    found = _review_of_the_rest(sweep, fit)
    notes = found.notes + note_typed_eps(sweep.setup.settings, fit)
    return replace(found, notes=notes, spoilt=check_spoilt(sweep), on_metal=sweep.setup.settings.metal)


def _review_of_the_rest(sweep: Sweep, fit: Fit) -> Review:
    """A fault that spoils everything is reported alone, since all that follows from it would only mislead."""
    settings, table = sweep.setup.settings, fit.model.parameters
    spoiled = check_on_metal(sweep, fit) or _obvious_faults(sweep) or _repeats(sweep)
    if spoiled := spoiled or check_points(sweep) or check_delay(sweep) or check_turned(sweep, fit):
        return Review(spoiled)
    poor_reflection = check_reflection(sweep, fit)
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
        return Review(findings + found, note_metal(sweep))
    note = phrase(
        "The data scatter about the model by {scatter:.2g} in S, more than the ripple of {ripple:.2g} that "
        "was allowed for. The uncertainty includes the larger figure.",
        scatter=scatter,
        ripple=sweep.setup.ripple,
    )
    # Between the stated geometry and one that fits about as well, the standard deviation is half the way.
    rival = None if found else next((each for each in ranking.contenders if each.suspect.loose), None)
    lengths = None
    if rival is not None:
        hinted = table.stated + [rival.moved.get(each.name, 0.0) for each in table.each]
        lengths = (hinted - fit.values) / 2 * np.isin(table.column("kind"), LENGTHS)
    missed = ranking.found[0].covariance_at(sweep.setup.wave.frequency)
    return Review(findings + found, (note, *note_metal(sweep)), Misfit(missed, lengths))


def review_again(
    earlier: Review, flags: NDArray[np.str_], branch: Branch | None, quantities: Mapping[str, Quantity]
) -> tuple[Finding, ...]:
    # A mistake that has been named explains a strange value too.
    causes = earlier.spoilt + (earlier.findings or check_value(quantities))
    # Flags and branch say nothing more of data that are not calibrated.
    if earlier.too_thin or any(each.codes[0] == "uncalibrated" for each in earlier.findings):
        return causes
    # On metal any mistake leaves all the roots about as bad, and no estimate of ε′ mends that.
    mistaken = earlier.on_metal and any(each.codes[0] not in _LEAVE_THE_ROOT for each in earlier.findings)
    return (
        causes
        + check_flags(flags, quantities["eps_real"])
        + (() if mistaken else check_branch(branch, quantities["eps_real"].median))
    )


def _obvious_faults(sweep: Sweep) -> tuple[Finding, ...]:
    wave, settings = sweep.setup.wave, sweep.setup.settings
    others, drift = sum(layer.thickness for layer in settings.neighbours), _SIGMAS * path_drift(sweep.setup)
    labels = [
        phrase("the stack's capture") if settings.neighbours or settings.also else phrase("this capture")
    ]
    labels += [phrase("the capture of {label}", label=each.mounted.label) for each in sweep.setup.further]
    findings = tuple[Finding, ...]()
    for label, one, traces in zip(labels, sweep.mounted, np.split(sweep.traces, len(labels)), strict=True):
        if not one.metal:
            capture = sweep.gated.with_s(Scattering(*traces).matrices())
            findings += obvious_fault(capture, label, wave.air(one.thickness + others), drift=drift)
    for each in sweep.setup.neighbours:
        if each.layer.capture is not None:
            capture = sweep.gated.with_s(each.scattering.matrices())
            findings += obvious_fault(
                capture,
                phrase("the {label}'s capture", label=each.label),
                wave.air(each.layer.thickness),
                faint=True,
                drift=drift,
            )
    return findings


def _overlap(fit: Fit) -> tuple[Finding, ...]:
    closest = min(fit.of_kind("gaps"), default=0.0)
    if closest > -_MOST_OVERLAP:
        return ()
    message = phrase(
        "The fit makes two layers overlap by {length}, so a thickness is wrong or the fit has failed. "
        "Measure each layer again, and compare the result without the fit.",
        length=length_text(-closest),
    )
    return (Finding(("wrong-thickness", "not-fitted"), message),)


def _repeats(sweep: Sweep) -> tuple[Finding, ...]:
    captures = [(phrase("stack"), sweep.captured, np.nan)]
    captures += [(e.mounted.label, e.mounted.captured, np.nan) for e in sweep.setup.further]
    captures += [
        (e.label, e.layer.capture, e.layer.thickness) for e in sweep.setup.neighbours if e.layer.capture
    ]
    for (label, one, thickness), (other_label, other, other_thickness) in combinations(captures, 2):
        # Two sheets of one thickness may well be alike, and so may two that hardly touch the wave.
        faint = (
            np.isfinite(thickness)
            and np.median(np.abs(one.s[:, 1, 0] - 1)) < _FAINT
            and not np.array_equal(one.s, other.s)
        )
        if not (faint or np.isclose(thickness, other_thickness, rtol=0.03, atol=0)) and same_object(
            one, other
        ):
            message = phrase(
                "The captures of the {label} and of the {other_label} are the same: one object was captured "
                "twice, or one file is given twice. Capture the one that is missing.",
                label=label,
                other_label=other_label,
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
            message = phrase(
                "The {label} stood {length} off the plane when it was captured, or its thickness is wrong "
                "by twice that. Check both, or fit the offset.",
                label=each.label,
                length=length_text(abs(offset)),
            )
            findings.append(Finding(("off-plane", "wrong-thickness"), message))
    return tuple(findings)

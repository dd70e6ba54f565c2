"""From the repeats of one sample to their mean, with all that has to be said of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from nrw.checks.results import check_flags
from nrw.dispersion.verdict import of_dispersion
from nrw.pipeline import groundwork_of
from nrw.repeats.anisotropy import anisotropy_of
from nrw.repeats.mean import mean_of
from nrw.repeats.scatter import Scatter, widening
from nrw.values.errors import InputError
from nrw.values.phrases import phrase
from nrw.values.repeats import Anisotropy, Repeat, Repeats
from nrw.values.result import Finding, Result
from nrw.values.twoport import same_grid

_MOST_APART = 0.05  # From the least to the largest. An uneven sheet seldom differs by more.
_FEW = 5


@np.errstate(all="ignore")
def combined(repeats: Sequence[Repeat]) -> Repeats:
    """The results must be of one bench and calibration, and differ only in the stack's capture and thickness.

    Raises:
        InputError: If none counts in the first direction, or they are on different frequencies.
    """
    first, rotated = (
        {each.number: each.result for each in repeats if each.result and each.counts and each.rotated == way}
        for way in (False, True)
    )
    if not first:
        raise InputError(phrase("No repeat in the first direction counts. Count one of them again."))
    results = list(first.values())
    if not all(same_grid(results[0].frequency, each.frequency) for each in (first | rotated).values()):
        raise InputError(phrase("The repeats are on different frequencies. Capture them with one sweep."))
    scatter = Scatter(results, [range(len(results))])
    mean, anisotropy = mean_of(scatter), anisotropy_of(results, list(rotated.values()))
    findings = tuple(_of_each(repeats))
    if not any("flagged" in each.codes for each in findings):
        findings += check_flags(mean.flags, mean.eps_real)
    findings += (*_too_different(first, scatter), *_of_anisotropy(anisotropy), *mean.findings)
    notes = (*_notes(repeats, list(first), scatter), *_notes_of_directions(anisotropy, bool(rotated)))
    groundwork = replace(groundwork_of(results[0]), alone=results[0])
    mean = replace(mean, findings=findings, notes=notes + mean.notes, groundwork=groundwork)
    return Repeats(tuple(repeats), mean, anisotropy)


def _of_each(repeats: Sequence[Repeat]) -> Iterator[Finding]:
    """A warning that all have is said once. The dispersion model is the mean's, and has its own."""
    counted = [each for each in repeats if not each.left_out]
    for repeat in counted:
        for finding in (each for each in repeat.all_findings if not of_dispersion((each,))):
            if not all(finding in each.all_findings for each in counted):
                message = phrase("Repeat {number}: {warning}", number=repeat.number, warning=finding.message)
                yield replace(finding, message=message)
            elif repeat is counted[0]:
                yield finding


def _too_different(results: dict[int, Result], scatter: Scatter) -> Iterator[Finding]:
    if not scatter.is_beyond_the_bench:
        return
    if scatter.results[0].settings.eps is not None:
        return  # The curves are only a check there, and a coat's thickness may well be uneven.
    values = np.array([np.median(each.eps[scatter.good].real) for each in results.values()])
    values = values + 1j * np.array([np.median(each.eps[scatter.good].imag) for each in results.values()])
    distances = np.abs(values[:, None] - values)
    if (apart := distances.max() / abs(values.mean())) <= _MOST_APART:
        return
    if len(results) == 2:
        message = phrase(
            "The two repeats differ by {apart:.0%} in ε, which is much for one sample. Check that both are "
            "of this sample, and check their thicknesses. A third repeat would show which one is off.",
            apart=apart,
        )
    else:
        message = phrase(
            "The repeats differ by up to {apart:.0%} in ε, which is much for one sample. Repeat {number} is "
            "the furthest from the others. Check its specimen and its thickness, and leave it out only if "
            "you find a mistake.",
            apart=apart,
            number=list(results)[int(distances.sum(axis=1).argmax())],
        )
    yield Finding(("repeats-differ",), message)


def _of_anisotropy(anisotropy: Anisotropy | None) -> Iterator[Finding]:
    if anisotropy and anisotropy.differing:
        message = phrase(
            "The result changes when the sample is rotated by 90°, so these values hold only for the first "
            "direction. Give the direction with them, or give both directions."
        )
        yield Finding(("anisotropic",), message)


def _notes(repeats: Sequence[Repeat], averaged: Sequence[int], scatter: Scatter) -> Iterator[str]:
    if len(averaged) > 1:
        yield phrase(
            "This is the mean of {count} repeats. It is taken at each frequency, so its median can differ a "
            "little from the average of their medians. The errors that they share, such as those of the "
            "calibration, are not made smaller by it. The S-parameters, the reflection loss, the gaps and "
            "the stated thickness are those of repeat {number}.",
            count=len(averaged),
            number=averaged[0],
        )
    if scatter.is_beyond_the_bench:
        yield phrase(
            "The repeats differ by more than the bench explains, as they do if the sample is uneven. The "
            "uncertainty is that of their mean: a single specimen or spot may lie further off."
        )
    if 1 < len(averaged) < _FEW:
        yield phrase(
            "{count} repeats show their own scatter poorly, so any that the bench does not explain counts "
            "{factor:.1f} times. With one more repeat it would count {then:.1f} times.",
            count=len(averaged),
            factor=widening(scatter.freedom),
            then=widening(scatter.freedom + 1),
        )
    for each in repeats:
        if each.left_out:
            yield phrase("Repeat {number} is left out by the user. Its capture is kept.", number=each.number)


def _notes_of_directions(anisotropy: Anisotropy | None, rotated: bool) -> Iterator[str]:
    if rotated:
        yield phrase("The result is that of the first direction. Rotated repeats are not in it.")
    if rotated and anisotropy is None:
        yield phrase("No specimen counts in both directions, so the directions cannot be compared.")

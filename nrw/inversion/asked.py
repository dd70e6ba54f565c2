"""Which of the lengths that were asked for the data can give, and the words for those that they cannot."""

import numpy as np

from nrw.inversion.covariance import Errors
from nrw.inversion.objective import Objective, Trial
from nrw.inversion.smoothness import has_spare, is_plain
from nrw.model.parameters import Parameter
from nrw.values.arrays import Indices, RealArray
from nrw.values.phrases import joined, listed, phrase, recalled
from nrw.values.result import Finding
from nrw.values.settings import UNKNOWNS, Settings
from nrw.waves.scattering import S22

FEWEST_POINTS = 10
"""A smooth material has six unknowns, and explains fewer points whatever they hold."""
# A fitted length is kept if it is known better than a user knows it.
_USEFUL_LENGTH, _USEFUL_WAVES = 50e-6, 1 / 300
_USEFUL_GAP = 100e-6  # Sheets that are simply laid together may be this far apart.
_USEFUL_GAP_IN_A_RECORD = 20e-6
_USEFUL_THICKNESS = (0.01, 0.05)
_USEFUL_COAT = (0.2, 5e-6)  # No micrometer reaches a coat or a glue line, so a share or a length will do.
_ALIKE = 0.9  # The correlation from which two lengths mostly stand in for each other.


def askable(whole: Objective, settings: Settings) -> tuple[Indices, tuple[Finding, ...]]:
    """The lengths that were asked for, less those that no data of this kind can give."""
    table = whole.model.parameters
    # Transmission does not depend on where the stack stands, so nothing is lost.
    idle = "offset" if settings.method == "transmission" else ""
    kinds = [each for each in UNKNOWNS if each in settings.fit and each != idle and table.of_kind(each).size]
    asked, findings = table.of_kind(*kinds), tuple[Finding, ...]()
    if "neighbours" in settings.fit and "neighbours" not in kinds and settings.eps is None:
        findings = _not_fitted(
            phrase(
                "No front or back layer is given by its ε, so there is no neighbour whose thickness can be "
                "fitted. Give the layer as in 50um:6-0.1j."
            )
        )
    # Over the several octaves of a pulsed spectrometer, a smooth ε and μ leave data to spare.
    one_way = S22 not in whole.model.used and settings.record is None and not settings.also
    if kinds and settings.method == "nrw" and one_way:
        return asked[:0], _not_fitted(
            phrase(
                "The {map} cannot be fitted: S22 was not measured, and ε and μ use up S11 and S21. The "
                "stated geometry is used. Measure both directions, or use the nonmagnetic method.",
                map=listed(map(recalled, kinds), phrase(" and ")),
            )
        )
    if kinds and whole.size < FEWEST_POINTS:
        return asked[:0], _not_fitted(
            phrase("A fit of the stack needs at least ten frequencies, so its stated geometry is used.")
        )
    return asked, findings


def first_to_decline(
    trial: Trial, errors: Errors, asked: Indices, settings: Settings
) -> tuple[int, Parameter | None] | None:
    """The length to leave as stated, if any, and another that the data confuse it with."""
    table = trial.objective.model.parameters
    # What is stated of the sheets is the user's own to judge, and is left to the budget. A typed ε is not,
    # where it is what tells one thickness from another.
    stated = table.where(lambda each: each.kind != "tracking" and each.mistake != "wrong-eps")
    shifts = np.delete(errors.shifts, np.setdiff1d(stated, asked), 0)
    spread = np.linalg.norm(shifts[:, asked], axis=0)
    doubt, kinds = spread / _useful_limits(trial, settings)[asked], table.column("kind")[asked]
    if not (has_spare(trial.objective, settings.method) or is_plain(trial) or settings.record):
        # With no parameter to spare, a gap looks like a feature of the material, unless echoes stand apart.
        doubt[kinds == "gaps"] = np.inf
    if doubt.max(initial=0.0) <= 1:
        return None
    alike = np.abs(shifts[:, asked].T @ shifts[:, asked]) > _ALIKE * np.outer(spread, spread)
    layers = np.isin(kinds, ("thickness", "neighbours"))
    doubted = layers & (doubt > 1)
    if settings.eps is not None and (~layers & (doubt > 1)).any():
        doubted[:] = False  # With ε known, the thickness is what is wanted.
    if not doubted.any():
        return int(asked[np.argmax(doubt * ~layers if settings.eps is not None else doubt)]), None
    # A thickness has at least been measured, and the thickest layer's best. So that one is left as stated.
    confused = layers & alike[doubted].any(axis=0)
    worst = int(np.argmax(np.where(confused | doubted, table.stated[asked], -np.inf)))
    others = asked[layers & alike[worst] & (asked != asked[worst])]
    return int(asked[worst]), table.each[others[0]] if others.size else None


def undetermined(
    declined: list[tuple[Parameter, Parameter | None]], settings: Settings
) -> tuple[Finding, ...]:
    # A length that is left as stated too cannot take up the error of another.
    left = {one.name for one, _ in declined}
    declined = [(one, None if other is None or other.name in left else other) for one, other in declined]
    findings = [
        _not_fitted(
            phrase(
                "These data cannot tell {named} from {named2}. The stated value of the first is used, so "
                "its error goes into the second. Measure the first on its own, or give that layer as a "
                "capture.",
                named=_named(one),
                named2=_named(other),
            )
        )[0]
        for one, other in declined
        if other is not None
    ]
    lengths = joined(phrase(" and "), sorted(_named(one) for one, other in declined if other is None))
    remedy = (
        phrase("use the nonmagnetic method if μ = 1")
        if settings.method == "nrw"
        else phrase("measure all four parameters")
    )
    remedy = phrase("measure the sample without the metal") if settings.metal else remedy
    message = phrase(
        "These data cannot determine {lengths}, so the stated value is used. Fit fewer unknowns, measure "
        "over a wider or higher band, or {remedy}.",
        lengths=lengths,
        remedy=remedy,
    )
    return (*findings, *(_not_fitted(message) if lengths else ()))


def _named(length: Parameter) -> str:
    if length.name == "thickness":
        return phrase("the thickness of the layer under test")
    return (
        length.name
        if length.name.startswith("gap") and length.name[4:5].isdigit()
        else phrase("the {name}", name=length.name)
    )


def _not_fitted(message: str) -> tuple[Finding, ...]:
    return (Finding(("not-fitted",), message),)


def _useful_limits(trial: Trial, settings: Settings) -> RealArray:
    model, table = trial.objective.model, trial.objective.model.parameters
    usual = max(_USEFUL_LENGTH, _USEFUL_WAVES * model.wave.shortest_wavelength)
    # A sample that stands elsewhere by five times the doubt is better placed roughly than not at all.
    limits = np.clip(np.abs(trial.values) / 5, usual, 4 * usual)
    limits[table.of_kind("gaps")] = _USEFUL_GAP_IN_A_RECORD if settings.record else max(usual, _USEFUL_GAP)
    own = table.of_kind("thickness")
    limits[own] = table.stated[own] * np.clip(usual / table.stated[own], *_USEFUL_THICKNESS)
    known = table.of_kind("neighbours", "thickness" if model.is_known else "")
    limits[known] = np.clip(_USEFUL_COAT[0] * table.stated[known], _USEFUL_COAT[1], usual)
    return limits

"""Turns the ranking of hypotheses into one warning, with the causes and their remedies."""

import numpy as np

from nrw.checks.ranking import Explanation, Ranking
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS
from nrw.result import Finding
from nrw.settings import Settings
from nrw.wording import length_text

# A misfit of twice the expected scatter, in amplitude. Good data stay under 1.
_EXPLAINED = 4.0
# A cause is named, though it leaves a misfit, if it takes nine tenths of the misfit away.
_MOSTLY = 0.1
_MOST_NAMED = 3
# No micrometer is wrong by this much; so large an excess may as well be one more sheet.
_ANOTHER_SHEET = 0.2e-3


def diagnose(ranking: Ranking, settings: Settings) -> tuple[Finding, ...]:
    contenders = ranking.contenders
    best = contenders[0]
    blameless = [each for each in ranking.explanations if not _causes(each, settings)]
    as_stated = min(each.misfit for each in blameless if each.trial.shape.order is not None)
    if not _causes(best, settings) or best.misfit > max(_EXPLAINED, _MOSTLY * as_stated):
        return () if best.misfit <= _EXPLAINED else (_unexplained(blameless[0]),)

    codes: list[str] = []
    told: list[str] = []
    for each in contenders:
        causes = _causes(each, settings)
        # A cause that only adds to one already named is no rival to it.
        if causes and not set(causes) & set(codes) and len(told) < _MOST_NAMED:
            parts = [_describe(cause, each, settings) for cause in causes]
            codes += [code for named, _ in parts for code in named]
            told.append(" Also: ".join(text for _, text in parts))
    message = " Or, since the data cannot tell these apart: ".join(told)
    if settings.method == "nrw" and any(
        each.trial.shape.magnetic and each.misfit < best.misfit + 1 for each in blameless
    ):
        message += " If all that is right as stated, the layer is magnetic and the curves stand."
    if best.misfit > _EXPLAINED:
        message += " That does not explain all of it: check too that every layer in the holder is listed."
        codes.append("layer-left-out")
    return (Finding(tuple(dict.fromkeys(codes)), message),)


def _causes(found: Explanation, settings: Settings) -> tuple[str, ...]:
    magnetic = found.trial.shape.magnetic and settings.method != "nrw"
    return ("magnetic",) * magnetic + found.hypothesis.causes


def _unexplained(found: Explanation) -> Finding:
    size = np.sqrt(found.misfit / np.mean(found.problem.weight**2))
    message = (
        f"The data do not fit this stack: they miss it by {size:.2g} in S, {np.sqrt(found.misfit):.0f} "
        "times what the uncertainty allows for. Check that every layer in the holder is listed, that the "
        "data are calibrated, and that the sample is uniform, flat and wider than the beam. If all is "
        "right, raise the uncertainty of the ripple to that size."
    )
    return Finding(("misfit", "layer-left-out", "uncalibrated"), message)


def _describe(cause: str, found: Explanation, settings: Settings) -> tuple[tuple[str, ...], str]:
    """The codes of a cause, since some stand for two mistakes that look the same, and its text."""
    moved = found.moved
    if cause == "wrong-thickness":
        return _thickness(settings.thickness, float(moved[THICKNESS]))
    if cause == "air-gaps":
        return _gaps(list(moved[FIRST_GAP:]), settings)
    if cause == "extra-path":
        return _path(float(moved[PATH]), settings)
    other = (
        "on the sample's faces"
        if settings.convention == "bench"
        else "both at the front face, as on the bench"
    )
    return (cause,), {
        "off-plane": (
            f"The sample stands {length_text(abs(moved[OFFSET]))} "
            f"{'behind' if moved[OFFSET] > 0 else 'in front of'} its stated place. Press it against the "
            "holder, or fit the offset."
        ),
        "other-planes": (
            f"The reference planes seem to be {other}. Set the planes to "
            f"'{found.hypothesis.settings.convention}'."
        ),
        "time-convention": (
            "The phase runs the wrong way, as in data from a program that takes time as exp(−iωt). Save the "
            "complex conjugate of every S-parameter."
        ),
        "swapped": (
            "Front and back seem to be swapped. Turn the stack round, so that the front layer faces port "
            "1, or swap the two in the settings."
        ),
        "layer-left-out": (
            f"The {found.hypothesis.absent} seems to be missing from the stack. Put it in and capture "
            "again, or take it off the list of layers."
        ),
        "echoes": "Late echoes from the antennas or the room ripple the data. Set the time gate to auto.",
        "magnetic": (
            f"The layer seems to be magnetic, but the {settings.method} method takes μ as 1. Use the nrw "
            "method."
        ),
    }[cause]


def _thickness(stated: float, error: float) -> tuple[tuple[str, ...], str]:
    text = (
        f"The layer seems to be {length_text(stated + error)} thick, not {length_text(stated)}. Measure it "
        "again, or fit the thickness."
    )
    if error < _ANOTHER_SHEET:
        return ("wrong-thickness",), text
    return (
        "wrong-thickness",
        "layer-left-out",
    ), f"{text} A sheet in the holder that is not listed looks the same."


def _gaps(gaps: list[float], settings: Settings) -> tuple[tuple[str, ...], str]:
    sizes = " and ".join(length_text(gap) for gap in gaps)
    if -min(gaps) > max(gaps):
        text = (
            f"The layers seem to overlap ({sizes}): a thickness is given too large. Measure each layer again."
        )
        return ("wrong-thickness",), text
    text = f"There seems to be air between the layers: {sizes}. Press them together, or fit the gaps."
    if settings.front and settings.convention == "bench":
        return (
            "air-gaps",
            "wrong-thickness",
        ), f"{text} A front layer that is thicker than stated looks the same."
    return ("air-gaps",), text


def _path(extra: float, settings: Settings) -> tuple[tuple[str, ...], str]:
    text = (
        f"The path between the ports is {length_text(abs(extra))} {'longer' if extra > 0 else 'shorter'} "
        "than stated"
    )
    if settings.convention == "faces":
        return (
            "holder-length",
        ), f"{text}. Check the length of the holder, and the air before and behind the sample."
    return ("antenna-not-back",), (
        f"{text}: the port 2 antenna was not moved back after the line, or the phase has drifted. Return "
        "it, check the calibration on the empty holder, and capture again."
    )

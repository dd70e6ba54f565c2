"""Turns the ranking of hypotheses into one warning, with the causes and their remedies."""

import numpy as np

from nrw.checks.explanation import Explanation, transmission_scatter
from nrw.checks.hypotheses import MISTAKE
from nrw.checks.ranking import TIE, Ranking
from nrw.inversion.branch import BranchRule
from nrw.inversion.stray_echoes import late_echoes
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS
from nrw.values.result import Finding
from nrw.values.settings import Settings
from nrw.values.wording import length_text
from nrw.waves.scattering import S11

# A misfit of twice the expected scatter, in amplitude. Data that keep the stated tolerances stay under 1.
_WITHIN_TOLERANCE = 4.0
# Sound measurements in coax and waveguide leave about 0.01 in S. Up to this limit that widens the
# uncertainty; more is a fault.
FAIR_BENCH = 0.015
# A cause is named, though it leaves a misfit, if it takes nine tenths of the misfit away.
_MOSTLY = 0.1
_MOST_NAMED = 3
_LEAST_MAGNETISM = 0.02  # A real bench's reflection is good to about 1 %, and μ with it.
# No micrometer is wrong by this much; so large an excess may as well be one more sheet.
_ANOTHER_SHEET = 0.2e-3


def diagnose(ranking: Ranking, settings: Settings, rule: BranchRule) -> tuple[Finding, ...]:
    contenders = ranking.contenders
    best = contenders[0]
    blameless = [each for each in ranking.explanations if not _causes(each, settings)]
    if (best.trial.shape.order is None or not _explains(best)) and (
        echo := _echo_in(blameless, settings, rule)
    ):
        return echo
    if not _is_believed(best, blameless, ranking, settings):
        return () if _explains(blameless[0]) else (_unexplained(blameless[0], settings, rule),)

    codes: list[str] = []
    told: list[str] = []
    for place, each in enumerate(contenders):
        causes = _causes(each, settings)
        if (
            causes
            and len(told) < _MOST_NAMED
            and not any(_adds_to(e, each, settings) for e in contenders[:place])
        ):
            parts = [_describe(cause, each, settings) for cause in causes]
            codes += [code for named, _ in parts for code in named]
            told.append(" Also: ".join(text for _, text in parts))
    message = " Or, since the data cannot tell these apart: ".join(told)
    if settings.method == "nrw" and any(
        each.trial.shape.magnetic and each.misfit < 1.2 * best.misfit + 1 for each in blameless
    ):
        message += " If all that is right as stated, the layer is magnetic and the curves stand."
    # Two assumptions together can mimic a sheet that nobody listed, though seldom to within the scatter.
    contrived = best.penalty > 2 * MISTAKE + 1 and best.misfit > 1
    if contrived or not _explains(best):
        message += " That does not explain all of it: check too that every layer in the holder is listed."
        codes.append("layer-left-out")
    return (Finding(tuple(dict.fromkeys(codes)), message),)


def unexpected_scatter(ranking: Ranking) -> float | None:
    """The rms in S that even the best explanation leaves, if the stated tolerances do not cover it."""
    best = ranking.explanations[0]
    return best.scatter if best.misfit > _WITHIN_TOLERANCE / 2 else None


def _causes(found: Explanation, settings: Settings) -> tuple[str, ...]:
    shape, values = found.trial.shape, found.trial.values
    magnetic = shape.magnetic and (shape.any_symmetric or np.median(np.abs(values[1] - 1)) > _LEAST_MAGNETISM)
    return ("magnetic",) * bool(magnetic and settings.method != "nrw") + found.hypothesis.causes


def _adds_to(better: Explanation, other: Explanation, settings: Settings) -> bool:
    """An explanation that assumes all that a better one does is no rival to it."""
    causes, loose = set(_causes(better, settings)), set(better.hypothesis.loose)
    return bool(causes and causes <= set(_causes(other, settings))) or bool(
        loose and loose <= set(other.hypothesis.loose)
    )


def _explains(found: Explanation) -> bool:
    return found.misfit <= _WITHIN_TOLERANCE or found.scatter <= FAIR_BENCH


def _is_believed(
    best: Explanation, blameless: list[Explanation], ranking: Ranking, settings: Settings
) -> bool:
    """Where nothing fits well, some mistake always fits best by chance, so it must do more than win."""
    if not _causes(best, settings):
        return False
    plain = [
        each for each in blameless if each.trial.shape.order is not None and not each.trial.shape.magnetic
    ]
    if best.misfit <= _WITHIN_TOLERANCE or best.misfit <= _MOSTLY * plain[0].misfit:
        return True
    lead = plain[0].score(ranking.scale) - best.score(ranking.scale)
    return _explains(best) and S11 in best.problem.used and lead > TIE


def _echo_in(blameless: list[Explanation], settings: Settings, rule: BranchRule) -> tuple[Finding, ...]:
    """An echo can pass for a material that ripples, but no resonance is a plain sinusoid."""
    smooth = next(each for each in blameless if each.trial.shape.order is not None)
    residual = smooth.trial.residual
    left = np.mean(np.abs(residual - late_echoes(residual, 2)) ** 2)
    if smooth.misfit <= _WITHIN_TOLERANCE or left > smooth.misfit / 3 or settings.record is not None:
        return ()
    remedy = (
        "Set the time gate to auto."
        if settings.gate is None
        else "The gate leaves it in: shorten the gate, sweep a wider band, or move what reflects."
    )
    message = f"An echo from the antennas or the room ripples the curves. {remedy}"
    if _only_in_reflection(smooth, settings, rule):
        message += " It spoils S11 alone, so the transmission method is free of it."
        return (Finding(("echoes", "poor-reflection"), message),)
    return (Finding(("echoes",), message),)


def _only_in_reflection(found: Explanation, settings: Settings, rule: BranchRule) -> bool:
    return settings.method in ("nrw", "nonmagnetic") and transmission_scatter(found, rule) < found.scatter / 5


def _unexplained(found: Explanation, settings: Settings, rule: BranchRule) -> Finding:
    missed = f"by {found.scatter:.2g} in S, {np.sqrt(found.misfit):.0f} times what the tolerances allow for"
    checks = (
        "that every layer in the holder is listed, that the data are calibrated, that no echo is left in "
        "them, and that the sample is uniform, flat and wider than the beam"
    )
    if _only_in_reflection(found, settings, rule):
        message = (
            f"S11 is too poor for the {settings.method} method: S21 fits a plain layer, but with S11 the "
            f"data miss it {missed}. Check {checks}. If all is right, use the transmission method, which "
            "needs no S11."
        )
        return Finding(("poor-reflection", "layer-left-out", "uncalibrated"), message)
    return Finding(
        ("misfit", "layer-left-out", "uncalibrated", "echoes"),
        f"The data miss this stack {missed}. Check {checks}.",
    )


def _describe(cause: str, found: Explanation, settings: Settings) -> tuple[tuple[str, ...], str]:
    """The codes of a cause, since some stand for two mistakes that look the same, and its text."""
    moved = found.moved
    if cause == "wrong-thickness":
        return _thickness(settings.thickness, float(moved[THICKNESS]))
    if cause == "air-gaps":
        return _gaps(list(moved[FIRST_GAP : found.problem.lengths]), settings)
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
    if extra < -_ANOTHER_SHEET:
        return ("layer-left-out", "wrong-thickness"), (
            f"{text}, as if the stack were thicker by that. Check that every sheet in the holder is listed "
            "with its true thickness, and that the port 2 antenna stands where it did for the thru."
        )
    return ("antenna-not-back",), (
        f"{text}: the port 2 antenna was not moved back after the line, or the phase has drifted. Return "
        "it, check the calibration on the empty holder, and capture again."
    )

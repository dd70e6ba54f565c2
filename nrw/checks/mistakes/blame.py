"""Which of the suspects are believed, as one warning."""

import numpy as np

from nrw.checks.mistakes.score import Scored, transmission_scatter
from nrw.checks.mistakes.search import TIE, Ranking
from nrw.checks.mistakes.sentences import describe
from nrw.checks.mistakes.suspects import MISTAKE
from nrw.inversion.stray_echoes import late_echoes
from nrw.values.phrases import joined, phrase, sentences
from nrw.values.result import Finding
from nrw.values.settings import Settings
from nrw.waves.scattering import S11

# A misfit of twice the expected scatter, in amplitude. Data that keep the stated tolerances stay under 1.
_WITHIN_TOLERANCE = 4.0
# Sound measurements in coax and waveguide leave about 0.01 in S. Up to this limit that widens the
# uncertainty; more is a fault.
FAIR_BENCH = 0.015
# A cause is named, though it leaves a misfit, if it takes nine tenths of the misfit away.
_MOSTLY = 0.1
_MOST_NAMED = 3
_OF_THE_ANGLE = frozenset({"slanted", "wrong-angle", "other-polarisation"})
_LEAST_MAGNETISM = 0.02  # A real bench's reflection is good to about 1 %, and μ with it.


def blame(ranking: Ranking, settings: Settings) -> tuple[Finding, ...]:
    contenders = ranking.contenders
    best = contenders[0]
    blameless = [each for each in ranking.found if not _causes(each, settings)]
    if (best.trial.shape.order is None or not _explains(best)) and (echo := _echo_in(blameless, settings)):
        return echo
    if not _is_believed(best, blameless, ranking, settings):
        return () if _explains(blameless[0]) else (_unexplained(blameless[0], settings),)

    codes: list[str] = []
    told: list[str] = []
    rivals = [
        each
        for place, each in enumerate(contenders)
        if _causes(each, settings) and not any(_adds_to(e, each, settings) for e in contenders[:place])
    ]
    # With S21 alone many mistakes tie. Those of the angle are not to be crowded out by the others.
    rivals.sort(key=lambda each: each is not best and _OF_THE_ANGLE.isdisjoint(each.suspect.causes))
    for each in rivals[:_MOST_NAMED]:
        parts = [describe(cause, each, settings) for cause in _causes(each, settings)]
        codes += [code for named, _ in parts for code in named]
        told.append(joined(phrase(" Also: "), (text for _, text in parts)))
    message = joined(phrase(" Or, since the data cannot tell these apart: "), told)
    if settings.method == "nrw" and any(
        each.trial.shape.magnetic and each.misfit < 1.2 * best.misfit + 1 for each in blameless
    ):
        message += phrase(
            " If all that is right as stated, the layer is magnetic and the curves are right too."
        )
    if settings.also and best.suspect.loose:
        message += phrase(" Specimens that are not of one material may look the same.")
        codes.append("other-material")
    # Two assumptions together can mimic a sheet that nobody listed, though seldom to within the scatter.
    contrived = best.penalty > 2 * MISTAKE + 1 and best.misfit > 1
    if contrived or not _explains(best):
        message += phrase(
            " That does not explain all of it: check too that every layer in the holder is listed."
        )
        codes.append("layer-left-out")
    return (Finding(tuple(dict.fromkeys(codes)), message),)


def unexpected_scatter(ranking: Ranking) -> float | None:
    """The rms in S that even the best explanation leaves, if the stated tolerances do not cover it."""
    best = ranking.found[0]
    return best.scatter if best.misfit > _WITHIN_TOLERANCE / 2 else None


def _causes(found: Scored, settings: Settings) -> tuple[str, ...]:
    shape, values = found.trial.shape, found.trial.material
    magnetic = shape.magnetic and (shape.any_symmetric or np.median(np.abs(values[1] - 1)) > _LEAST_MAGNETISM)
    return ("magnetic",) * bool(magnetic and settings.method != "nrw") + found.suspect.causes


def _adds_to(better: Scored, other: Scored, settings: Settings) -> bool:
    """An explanation that assumes all that a better one does is no rival to it."""
    causes, loose = set(_causes(better, settings)), set(better.suspect.loose)
    return bool(causes and causes <= set(_causes(other, settings))) or bool(
        loose and loose <= set(other.suspect.loose)
    )


def _explains(found: Scored) -> bool:
    return found.misfit <= _WITHIN_TOLERANCE or found.scatter <= FAIR_BENCH


def _is_believed(best: Scored, blameless: list[Scored], ranking: Ranking, settings: Settings) -> bool:
    """Where nothing fits well, some mistake always fits best by chance, so it must do more than win."""
    if not _causes(best, settings):
        return False
    plain = [e for e in blameless if e.trial.shape.order is not None and not e.trial.shape.magnetic]
    if best.misfit <= _WITHIN_TOLERANCE or best.misfit <= _MOSTLY * plain[0].misfit:
        return True
    lead = plain[0].score(ranking.scale) - best.score(ranking.scale)
    return _explains(best) and S11 in best.trial.objective.model.used and lead > TIE


def _echo_in(blameless: list[Scored], settings: Settings) -> tuple[Finding, ...]:
    """An echo can pass for a material that ripples, but no resonance is a plain sinusoid."""
    smooth = next(each for each in blameless if each.trial.shape.order is not None)
    residual = smooth.trial.residual
    left = np.mean(np.abs(residual - late_echoes(residual, 2)) ** 2)
    if smooth.misfit <= _WITHIN_TOLERANCE or left > smooth.misfit / 3 or settings.record is not None:
        return ()
    remedy = (
        phrase("Set the time gate to auto.")
        if settings.gate is None
        else phrase("The gate leaves it in: shorten the gate, sweep a wider band, or move what reflects.")
    )
    message = phrase("An echo from the antennas or the room ripples the curves. {remedy}", remedy=remedy)
    if _only_in_reflection(smooth, settings):
        message += phrase(" It spoils S11 alone, so the transmission method is free of it.")
        return (Finding(("echoes", "poor-reflection"), message),)
    return (Finding(("echoes",), message),)


def _only_in_reflection(found: Scored, settings: Settings) -> bool:
    passes = not any(each.metal for each in found.trial.objective.model.stacks)
    return (
        passes
        and settings.method in ("nrw", "nonmagnetic")
        and transmission_scatter(found) < found.scatter / 5
    )


def _unexplained(found: Scored, settings: Settings) -> Finding:
    missed = phrase(
        "The data differ from the model of this stack by {scatter:.2g} in S, {times:.0f} times what the "
        "tolerances allow for.",
        scatter=found.scatter,
        times=np.sqrt(found.misfit),
    )
    checks = sentences(
        phrase("Check that the specimens are of one material.") if settings.also else "",
        phrase(
            "Check that every layer in the holder is listed, that the data are calibrated, that no echo is "
            "left in them, and that the sample is uniform, flat and wider than the beam."
        ),
    )
    if _only_in_reflection(found, settings):
        message = sentences(
            phrase(
                "S11 is too poor for the {method} method: S21 fits a plain layer, but S11 does not.",
                method=settings.method,
            ),
            missed,
            checks,
            phrase("If all is right, use the transmission method, which needs no S11."),
        )
        return Finding(("poor-reflection", "layer-left-out", "uncalibrated"), message)
    return Finding(("misfit", "layer-left-out", "uncalibrated", "echoes"), sentences(missed, checks))

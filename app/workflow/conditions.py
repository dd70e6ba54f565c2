"""The analyser's settings against the session's: putting them back, and saying how they differ."""

from dataclasses import asdict, replace
from functools import partial

from app.session.arrangement import Paths, Wiring
from app.session.plan import SweepPlan
from app.session.records import AnalyserCalibration, Capture, Conditions
from app.workflow.daily_check import other_analyser
from app.workflow.snapshot import Problem
from drivers import Analyser, SweepSettings
from nrw.values.phrases import phrase, sentences


def name_of(analyser: Analyser) -> str:
    """Maker, model and serial number. A new firmware does not make it another analyser."""
    return " ".join(part.strip() for part in analyser.identity.split(",")[:3])


def conditions_of(analyser: Analyser, settings: SweepSettings) -> Conditions:
    own = settings.calibration
    return Conditions(
        analyser=name_of(analyser),
        start=settings.start,
        stop=settings.stop,
        points=settings.points,
        if_bandwidth=settings.if_bandwidth,
        averages=settings.averages,
        power=settings.power,
        wiring=Wiring(tuple(analyser.ports), analyser.channel, settings.paths == "forward"),
        calibration=AnalyserCalibration(**asdict(own), in_words=own.in_words) if own else None,
    )


def set_up(
    analyser: Analyser,
    sweep: SweepPlan,
    reference: Capture | None,
    *,
    paths: Paths,
    corrected: bool,
    with_power: bool,
) -> Conditions:
    """As the plan asks or, where that leaves a choice, as the captures so far were taken.

    The power is changed only if the plan names it, or `with_power`: when the user asks to have it back.
    """
    # A user who has not said that the bench is one-path may not know it, so the analyser is asked.
    configure = partial(analyser.configure, corrected=corrected, paths=None if paths == "both" else paths)
    found = conditions_of(analyser, configure(**asdict(sweep)))
    found.as_plan()  # A sweep that could not be planned could not be stored either.
    if reference is None or found.analyser != reference.conditions.analyser:
        return found
    before = reference.conditions
    before = replace(
        before, averages=sweep.averages or before.averages, power=before.power if with_power else found.power
    )
    if found == before:
        return found
    wanted = replace(before.as_plan(), power=sweep.power if found.power == before.power else before.power)
    return conditions_of(analyser, configure(**asdict(wanted)))


def other_settings(found: Conditions, reference: Capture | None, cause: str = "") -> Problem:
    """`cause` is what the driver said, for a change that the conditions do not show."""
    own = reference.conditions if reference else None
    if reference and reference.bench and reference.conditions.analyser != found.analyser:
        return Problem(other_analyser(reference, found), ("reconnect", "adopt_sweep"), "instrument")
    if own and own.analyser != found.analyser:
        message = phrase(
            "The captures so far are from {before}, but this is {now}. Connect to that analyser, or go on "
            "with this one and calibrate again.",
            before=own.analyser,
            now=found.analyser,
        )
        return Problem(message, ("reconnect", "adopt_sweep"), "instrument")
    if own and found.recalibrated_since(own):
        now, before = (each.calibration.described if each.calibration else "" for each in (found, own))
        message = phrase(
            "The analyser's calibration is now another ({now}) than that of the captures so far ({before}). "
            "Recall that one at the analyser and connect again, or go on with the new one and capture again.",
            now=now,
            before=before,
        )
        return Problem(message, ("reconnect", "adopt_sweep"), "instrument")
    if own and own != found:
        message = sentences(
            phrase(
                "The sweep was changed at the analyser, to {now}. The captures so far have {before}.",
                now=found.in_words,
                before=own.in_words,
            ),
            phrase("Put that back, or go on with the new sweep.")
            if own.shares_calibration(found)
            else phrase("Put that back, or go on with the new sweep and calibrate again."),
        )
    else:
        message = cause or phrase(
            "The analyser's frequencies are not those of the captures so far. Put its sweep back, or go on "
            "with the new one and calibrate again."
        )
    return Problem(message, ("restore_sweep", "adopt_sweep"), "instrument")


def one_path_problem(kind: str) -> Problem:
    message = phrase(
        "This bench measures only S11 and S21, and {kind} needs S12 and S22 too. If it is a one-path bench, "
        "go on with thru and plate. If not, check the second port's source and cable.",
        kind=kind.upper(),
    )
    return Problem(message, ("adopt_one_path",), "instrument")

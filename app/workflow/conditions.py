"""The analyser's settings against the session's: putting them back, and saying how they differ."""

from dataclasses import asdict, replace

from app.session.plan import SweepPlan
from app.session.records import Capture, Conditions
from app.workflow.snapshot import Problem
from drivers import Analyser, SweepSettings


def name_of(analyser: Analyser) -> str:
    """Maker, model and serial number. A new firmware does not make it another analyser."""
    return " ".join(part.strip() for part in analyser.identity.split(",")[:3])


def conditions_of(analyser: Analyser, settings: SweepSettings) -> Conditions:
    return Conditions(
        analyser=name_of(analyser),
        start=settings.start,
        stop=settings.stop,
        points=settings.points,
        if_bandwidth=settings.if_bandwidth,
        averages=settings.averages,
        power=settings.power,
    )


def set_up(
    analyser: Analyser, sweep: SweepPlan, reference: Capture | None, *, corrected: bool, with_power: bool
) -> Conditions:
    """As the plan asks or, where that leaves a choice, as the captures so far were taken.

    The power is changed only if the plan names it, or `with_power`: when the user asks to have it back.
    """
    found = conditions_of(analyser, analyser.configure(**asdict(sweep), corrected=corrected))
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
    return conditions_of(analyser, analyser.configure(**asdict(wanted), corrected=corrected))


def other_settings(found: Conditions, reference: Capture | None, cause: str = "") -> Problem:
    """`cause` is what the driver said, for a change that the conditions do not show."""
    own = reference.conditions if reference else None
    if own and own.analyser != found.analyser:
        message = (
            f"The captures so far are from {own.analyser}, but this is {found.analyser}. Connect to that "
            "analyser, or go on with this one and calibrate again."
        )
        return Problem(message, ("reconnect", "adopt_sweep"), "instrument")
    if own and own != found:
        message = (
            f"The sweep was changed at the analyser, to {found.in_words}. The captures so far have "
            f"{own.in_words}. Put that back, or go on with the new sweep"
            f"{'' if own.shares_calibration(found) else ' and calibrate again'}."
        )
    else:
        message = cause or (
            "The analyser's frequencies are not those of the captures so far. Put its sweep back, or go on "
            "with the new one and calibrate again."
        )
    return Problem(message, ("restore_sweep", "adopt_sweep"), "instrument")

"""Earlier formats brought up to date. Most new keys need nothing here, since their defaults say it all.

Format 2 added the beam, the drift, `treatment` and gated reflect line. The checks of a format 1 session are
used to take its drift out. Format 3 added metal, specimens, slant, wiring, markers and limits, repeats, logs
and the job. A session is written in the newest format only when it is changed.
"""

from dataclasses import replace

from app.session import stored


def migrated_session(session: stored.Session, stated_format: int) -> stored.Session:
    for step in (_from_format_1, _from_format_2)[stated_format - 1 :]:
        session = step(session)
    return session


def _from_format_2(session: stored.Session) -> stored.Session:
    """The source of the layer under test had no meaning. Now "known" would ask for its thickness."""
    samples = tuple(
        replace(each, plan=replace(each.plan, sample=replace(each.plan.sample, source="measure")))
        for each in session.samples
    )
    return replace(session, samples=samples)


def _from_format_1(session: stored.Session) -> stored.Session:
    # The simulator that format 1 knew was the ideal bench, so its captures have no beam to allow for.
    simulated = {capture.number for capture in session.captures if capture.source == "simulator"}
    samples = tuple(
        _on_the_ideal_bench(each)
        if session.practice or (each.captures and simulated.issuperset(each.captures))
        else each
        for each in session.samples
    )
    return replace(session, samples=samples)


def _on_the_ideal_bench(sample: stored.Sample) -> stored.Sample:
    return replace(sample, plan=replace(sample.plan, analysis=replace(sample.plan.analysis, waist="none")))

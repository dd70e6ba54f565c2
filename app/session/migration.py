"""Earlier formats brought up to date. Most new keys need nothing here, since their defaults say it all."""

from dataclasses import replace

from app.session import stored


def migrated_session(session: stored.Session, stated_format: int) -> stored.Session:
    if stated_format > 1:
        return session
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

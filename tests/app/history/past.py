"""Saved sessions of one sheet, from the simulator's physics, with the day and the customer given."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np

from app.exports.job import Job, Laboratory
from app.session.datafile import DataFile
from app.session.folder import create_store
from app.session.plan import LayerPlan
from app.session.records import Capture, Conditions, Sample, Session
from simulated_instrument.physics import Slab
from tests.app.workflow.rig import sheet_plan
from tests.scenes import Scene

FIRST_DAY = datetime(2026, 4, 1, 9, 30, tzinfo=UTC)
JOB = Job(
    customer='=山田 <b>&amp; "Söhne"',
    contact="東京都港区",
    item="Grey sheet, one corner bent",
    received=date(2026, 3, 30),
    deviations="Not conditioned before the test",
    authoriser="Head of the laboratory",
)
LABORATORY = Laboratory("電波試験センター", "Hall 2")


def saved(folder, name="Reference", day=0, eps=3 - 0.03j, *, job=JOB, band=(60e9, 90e9), points=21, **more):
    """`more` may have the sample's stated `thickness`, and the `source` and `findings` of its capture."""
    plan, when = sheet_plan(), FIRST_DAY + timedelta(days=day)
    plan = replace(
        plan,
        sample=LayerPlan(name, more.pop("thickness", 1e-3)),
        sweep=replace(plan.sweep, start=band[0], stop=band[1], points=points),
        analysis=replace(plan.analysis, method="nonmagnetic", fit=()),
    )
    sweep = Scene(np.linspace(*band, points), day, echo=0.0).capture(Slab(1e-3, eps))
    capture = Capture(
        number=1,
        step="stack",
        taken=when,
        data=DataFile.of(sweep, "captures/001-stack.s2p"),
        calibration="analyser",
        asked=plan.sweep,
        conditions=Conditions(
            analyser="Maker Model 1", start=band[0], stop=band[1], points=points, if_bandwidth=1e3, averages=1
        ),
        **more,
    )
    session = Session(created=when, samples=(Sample(plan, (1,), job=job),), captures=(capture,))
    create_store(folder, session).unlock()
    return folder

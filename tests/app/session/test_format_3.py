"""A saved session of format 3. Once that is released, every later release must pass this with it as it is."""

import json
import math
from datetime import date
from pathlib import Path

import pytest

from app.session.arrangement import Slant, Wiring
from app.session.folder import SESSION
from app.session.store import Store
from app.workflow.evaluation import Evaluator
from tests.app.session.test_stored import within

FORMAT_3 = Path(__file__).parent / "format-3"


@pytest.fixture(scope="module")
def session():
    content, damage = Store(FORMAT_3, SESSION).read()
    assert damage == ()
    return content


def test_all_that_it_holds_is_still_read_and_written(session):
    old = json.loads((FORMAT_3 / SESSION.file).read_bytes())
    assert old.pop("format") == 3
    del old["written_by"]
    assert within(old, json.loads(SESSION.encode(session)[0]))


def test_two_specimens_on_metal_keep_their_port_and_the_analysers_doubt(session):
    found = Evaluator().evaluate(session, 0)
    conditions = found.verdicts["stack"].capture.conditions
    assert (conditions.wiring, conditions.calibration.state) == (Wiring((3,), 2), "doubtful")
    assert [each.codes for each in found.findings] == [("analyser-calibration",)]
    assert (found.result.eps_real.median, found.result.mu_real.median) == pytest.approx((9, 1.5), rel=0.006)


def test_a_turned_sample_on_one_path_keeps_its_limits_and_its_customer(session):
    found = Evaluator().evaluate(session, 1)
    plan, job = found.sample.plan, found.sample.job
    assert (plan.slant, plan.wiring.one_path) == (Slant(math.radians(40), "tm"), True)
    assert (plan.criteria.markers[0].high, plan.criteria.limits[0].low) == (81e9, 2.6)
    assert (job.customer, job.received) == ("Customer 1", date(2026, 1, 5))
    assert found.settings.tolerances.known_loss == 0.001
    assert found.result.eps_real.median == pytest.approx(2.77, rel=0.002)


def test_a_sample_with_a_dispersion_model_keeps_its_repeats(session):
    sample = session.samples[2]
    assert [each.rotated for each in sample.repeats] == [False, True]
    assert sample.left_out == (sample.repeats[1].step,) and sample.plan.analysis.dispersion == "debye"
    assert {each.step for each in sample.repeats} < session.taken(sample).keys()


def test_a_paint_from_saved_files_keeps_what_its_covers_file_stated(session):
    found = Evaluator().evaluate(session, 3)
    assert (session.model, found.verdicts["stack"].capture.saved_as) == ("folder", "stack.s2p")
    assert len(found.settings.front[0].capture.history.errors) == 4
    assert found.result.thickness == pytest.approx(69e-6, abs=2e-6)

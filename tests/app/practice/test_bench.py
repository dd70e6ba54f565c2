from dataclasses import replace

import numpy as np
import pytest

from app.practice.placements import Placement, placements_for, scene_of
from app.session.plan import Analysis, LayerPlan
from app.workflow.steps import steps_for
from nrw import Layer, TwoPort
from nrw.pipeline import analyse
from simulated_instrument import Bench
from tests.app.workflow.rig import DEADLINE, codes, measure, practice, quick_plan, sheet_plan


def test_it_plays_by_itself_and_goes_on_with_the_next_sample(tmp_path):
    with practice(tmp_path, sheet_plan(), autoplay=True) as workflow:
        workflow.wait_for(lambda now: now.result, DEADLINE)
        workflow.practice.drop_link()
        workflow.next_sample("B", 1.5e-3)
        snapshot = workflow.wait_for(lambda now: now.result, DEADLINE)
        assert snapshot.result.eps_real.median == pytest.approx(3.0, rel=0.005)
        assert snapshot.simulated and workflow.record().simulated
    assert "simulated=yes" in (tmp_path / "captures" / "003-stack.s2p").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("label", "code"),
    [("thicker", "wrong-thickness"), ("swapped", "swapped"), ("PVC left out", "layer-left-out")],
)
def test_a_mistake_on_offer_is_the_one_that_the_checks_name(label, code):
    plan, bench, frequency = quick_plan(), Bench(), np.linspace(60e9, 90e9, 101)
    (mistake,) = (each for each in placements_for(steps_for(plan, ())[-2], plan, 0.0) if label in each.label)

    def swept(placement):
        bench.place(scene_of(placement, plan).content)
        return TwoPort(frequency, bench.measure(frequency).corrected)

    front, back = (
        (Layer.measured(swept(Placement("", holder=side)), side[0].thickness),)
        for side in (plan.front, plan.back)
    )
    result = analyse(swept(mistake), plan.settings(front, back))
    assert mistake.mistake and code in codes(result)


def test_a_film_on_its_substrate_gives_its_sheet_resistance(tmp_path):
    plan = sheet_plan(sample=LayerPlan("ITO", 100e-9), analysis=Analysis(method="sheet"))
    with practice(tmp_path, replace(plan, back=quick_plan().front)) as workflow:
        result = measure(workflow).result
    assert result.quantities["sheet_resistance"].median == pytest.approx(200, rel=0.01)

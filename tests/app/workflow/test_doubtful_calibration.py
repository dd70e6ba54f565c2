"""What the analyser says against its own calibration stays with the capture."""

import pytest

from app.session.plan import SweepPlan
from app.workflow.workflow import Workflow
from simulated_instrument import Bench, Simulator
from tests.app.workflow.rig import idle, ready, sheet_plan


@pytest.mark.parametrize(("calibration", "warned"), [("doubtful", True), ("two-port", False)])
def test_a_calibration_that_the_analyser_doubts_is_a_finding_of_the_capture(tmp_path, calibration, warned):
    with (
        Simulator(Bench(), calibrated=calibration, sweep_time=0.01) as simulator,
        Workflow.create(tmp_path, sheet_plan(sweep=SweepPlan())) as workflow,
    ):
        workflow.connect(simulator.resource)
        ready(workflow)
        workflow.capture()
        idle(workflow)
        (capture,) = workflow.session.captures
    assert any(each.codes == ("analyser-calibration",) for each in capture.findings) == warned

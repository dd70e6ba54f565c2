"""What each family says of its calibration, and what is refused or warned of before any sweep."""

import re

import numpy as np
import pytest

import drivers
from drivers import Calibration
from tests.drivers.rig import GRID, SHORT_TIMEOUT, one_way_device, shows_device, simulator_with_device, visit

FOUR_PORTS = ("pna", "zna", "vectorstar", "ena")
# These tell only that the traces have no calibration, and not where it is instead.
BY_TRACE = ("pna", "ena")


@pytest.mark.parametrize("model", FOUR_PORTS)
def test_a_full_calibration_is_reported_with_its_ports(model):
    with simulator_with_device(model, ports=(4, 2)) as simulator, visit(simulator, ports=(4, 2)) as analyser:
        date = "03/02/26,09:41:07" if model == "zna" else ""
        assert analyser.configure(corrected=None).calibration == Calibration("two-port", (2, 4), "on", date)
        assert not analyser.notes
        assert analyser.configure(corrected=False).calibration is None


@pytest.mark.parametrize(
    ("model", "calibration", "named"),
    [
        *((model, "response", "only a response") for model in (*FOUR_PORTS, "fieldfox")),
        *((model, "one-port", "only a one-port") for model in (*FOUR_PORTS, "fieldfox")),
        *((model, "not-applied", "Cal Off") for model in (*BY_TRACE, "zna", "zva")),
        *((model, "other-ports", "not applied .* ports 1 and 2 .* other ports") for model in BY_TRACE),
        *((model, "other-ports", "is for ports 3 and 4, but") for model in ("zna", "vectorstar")),
        *(("zva", calibration, "Cal Off") for calibration in ("response", "one-port", "other-ports")),
    ],
)
def test_an_insufficient_calibration_is_named_and_raw_data_can_still_be_had(model, calibration, named):
    with simulator_with_device(model, calibrated=calibration) as simulator, visit(simulator) as analyser:
        with pytest.raises(drivers.InsufficientCalibration, match=named):
            analyser.configure(corrected=None)
        with pytest.raises(drivers.InstrumentError, match="not set up"):
            analyser.sweep()
        analyser.configure(corrected=False)
        np.testing.assert_allclose(analyser.sweep().s, simulator.bench.measure(GRID).raw)


@pytest.mark.parametrize(
    ("model", "calibration", "named"),
    [
        ("zna", "doubtful", "Ca?"),
        ("zva", "doubtful", "Ca?"),
        ("pna", "doubtful", "doubtful"),
        ("zva", "two-port", "does not say what kind"),
        *((model, "unknown", "does not say what kind") for model in (*FOUR_PORTS, "fieldfox")),
    ],
)
def test_a_calibration_that_may_do_is_warned_of(model, calibration, named):
    with simulator_with_device(model, calibrated=calibration) as simulator, visit(simulator) as analyser:
        analyser.configure(corrected=True)
        assert named in analyser.calibration_warnings[0]
        assert analyser.notes == analyser.calibration_warnings
        assert shows_device(analyser.sweep())


@pytest.mark.parametrize("model", [*FOUR_PORTS, "fieldfox"])
def test_a_one_path_calibration_serves_the_forward_path_and_no_more(model):
    ports = (2, 1)
    with (
        simulator_with_device(model, ports=ports, one_path=True) as simulator,
        visit(simulator, ports=ports) as analyser,
    ):
        settings = analyser.configure(corrected=True)
        assert (settings.paths, settings.calibration.kind) == ("forward", "one-path")
        assert "only S11 and S21" in analyser.notes[0]
        assert analyser.calibration_warnings == analyser.notes[1:]
        analyser.reconnect()
        np.testing.assert_allclose(analyser.sweep().s, one_way_device(GRID) * [1, 0], atol=1e-7)
        with pytest.raises(drivers.InsufficientCalibration, match="does not correct S12 and S22"):
            analyser.configure(corrected=True, paths="both")


@pytest.mark.parametrize("model", FOUR_PORTS)
def test_a_one_path_calibration_in_the_other_direction_is_refused(model):
    with (
        simulator_with_device(model, calibrated="one-path") as simulator,
        visit(simulator, ports=(2, 1)) as analyser,
        pytest.raises(drivers.InsufficientCalibration, match=r"port 1 drives|Cal Off"),
    ):
        analyser.configure(corrected=True)


@pytest.mark.parametrize("model", FOUR_PORTS)
def test_a_one_port_calibration_serves_a_reflection_at_its_own_port_only(model):
    with simulator_with_device(model, ports=(3, 4), calibrated="one-port") as simulator:
        with visit(simulator, ports=[3]) as analyser:
            assert analyser.configure(corrected=True).paths == "reflection"
            np.testing.assert_allclose(analyser.sweep().s, one_way_device(GRID) * [[1, 0], [0, 0]], atol=1e-7)
        with visit(simulator, ports=[4]) as analyser, pytest.raises(drivers.InsufficientCalibration):
            analyser.configure(corrected=True)


@pytest.mark.parametrize("model", [*FOUR_PORTS, "fieldfox"])
def test_a_calibration_that_is_replaced_stops_the_sweeps(model):
    with simulator_with_device(model) as simulator, visit(simulator) as analyser:
        analyser.configure(corrected=True)
        simulator.recall_calibration("unknown")
        for attempt in (analyser.sweep, analyser.reconnect):
            with pytest.raises(drivers.SettingsChanged, match="the calibration"):
                attempt()


def test_a_question_that_the_link_loses_does_not_turn_a_refusal_into_a_warning():
    with (
        simulator_with_device("ena", calibrated="response") as simulator,
        visit(simulator, timeout=SHORT_TIMEOUT) as analyser,
    ):
        simulator.inject("stall", on="CORR:TYPE")
        with pytest.raises(drivers.InsufficientCalibration, match="only a response"):
            analyser.configure(corrected=True)
        assert not simulator.pending_faults


@pytest.mark.parametrize(
    ("calibration", "ports", "named"),
    [
        ("one-port", [2], "which ports .* is for port 2"),
        ("one-path", [2], "which ports .* is for port 2"),
        ("one-path", [2, 1], "which way .* port 2 driving"),
    ],
)
def test_a_calibration_that_may_be_for_the_other_port_is_warned_of(calibration, ports, named):
    with (
        simulator_with_device("fieldfox", calibrated=calibration) as simulator,
        visit(simulator, ports=ports) as analyser,
    ):
        analyser.configure(corrected=True)
        assert re.search(named, analyser.calibration_warnings[0])

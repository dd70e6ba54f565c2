"""An analyser is measured, and given back, in whatever state the last user left it."""

import pytest

from tests.drivers.rig import place_device, shows_device, simulator_with_device, visit


@pytest.mark.parametrize(
    ("model", "left"),
    [
        ("zna", {"trigger_source": "EXT"}),
        ("zva", {"trigger_source": "MAN"}),
        ("ena", {"point_trigger": True}),
        ("pna", {"trigger_scope": "ACT", "active_channel": 2}),
    ],
)
def test_a_trigger_that_was_set_up_for_other_work_still_gives_new_sweeps(model, left):
    with simulator_with_device(model) as simulator:
        simulator._dialect.panel.update(left)
        with visit(simulator) as analyser:
            analyser.configure(corrected=True)
            place_device(simulator.bench, gain=0.5)
            assert shows_device(analyser.sweep(), gain=0.5)


def test_a_comma_in_the_title_of_a_users_trace_does_not_hide_ours():
    with simulator_with_device("pna") as simulator:
        simulator.send("CALC:PAR:EXT 'PTFE, 2 mm','S21'")
        with visit(simulator) as analyser:
            analyser.configure()
            assert analyser.switch_terms() is not None
            analyser.configure(corrected=True)
            assert shows_device(analyser.sweep())

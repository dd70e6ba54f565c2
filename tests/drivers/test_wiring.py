"""Ports, channels and paths."""

import numpy as np
import pytest

import drivers
from drivers.checkup import looks_one_path
from simulated_instrument import Bench, Plate, RealBench, Slab, Stack
from tests.drivers.rig import GRID, simulator_with_device, visit


@pytest.mark.parametrize("model", ["pna", "zna", "vectorstar", "cmt", "fieldfox"])
@pytest.mark.parametrize(
    ("paths", "swept"), [("forward", [[1, 0], [1, 0]]), ("reflection", [[1, 0], [0, 0]])]
)
def test_what_is_not_swept_is_exactly_zero(model, paths, swept):
    with (
        simulator_with_device(model, calibrated=False, one_path=True) as simulator,
        visit(simulator) as analyser,
    ):
        analyser.configure(paths=paths)
        np.testing.assert_allclose(analyser.sweep().s, simulator.bench.measure(GRID).raw * swept, rtol=1e-10)
        assert analyser.switch_terms() is None


def test_an_analyser_with_one_path_is_found_out_and_cannot_be_made_to_sweep_both():
    with simulator_with_device("fieldfox-tr") as simulator, visit(simulator) as analyser:
        assert analyser.configure().paths == "forward"
        assert "does not measure S12 and S22" in analyser.notes[0]
        with pytest.raises(drivers.Rejected, match="would not measure S11, S12, S21, S22"):
            analyser.configure(paths="both")


@pytest.mark.parametrize("seed", range(5))
def test_one_path_extenders_are_told_from_a_sound_bench_by_their_data(seed):
    bench, chance = Bench(seed=seed, real=RealBench(75e9, horns=True)), np.random.default_rng(seed)
    for content in (None, Plate(), Stack([Slab(5e-3, 9 - 1j)])):
        bench.place(content)
        s = bench.measure(GRID).raw.copy()
        assert not looks_one_path(s)
        s[:, 0, 1] = 10 ** chance.uniform(-6, 0) * chance.standard_normal((GRID.size, 2)) @ [1, 1j]
        assert looks_one_path(s) == (not isinstance(content, Plate))


@pytest.mark.parametrize("model", ["pna", "zna", "vectorstar", "ena", "fieldfox"])
def test_a_port_or_channel_that_is_not_there_is_named_before_anything_is_changed(model):
    with simulator_with_device(model) as simulator:
        before = simulator.state()
        with pytest.raises(drivers.InstrumentError, match="no channel 2, only channel 1"):
            drivers.connect(simulator.resource, channel=2)
        with pytest.raises(drivers.InstrumentError, match="no port 5"):
            drivers.connect(simulator.resource, ports=(1, 5))
        assert simulator.state() == before


def test_ports_with_nothing_on_them_do_not_show_the_bench():
    with simulator_with_device(ports=(3, 4)) as simulator, visit(simulator) as analyser:
        analyser.configure()
        np.testing.assert_allclose(analyser.sweep().s, np.tile(np.eye(2), (GRID.size, 1, 1)), atol=1e-4)


def test_the_power_is_set_at_the_chosen_ports():
    lines = []
    with (
        simulator_with_device(ports=(3, 4), channel=2) as simulator,
        visit(simulator, ports=(3, 4), channel=2, transcript=lines.append) as analyser,
    ):
        analyser.configure(power=-12)
    assert [line for line in lines if line.endswith(" -12")] == ["> SOUR2:POW3 -12", "> SOUR2:POW4 -12"]


def test_a_fieldfox_in_another_mode_is_left_in_it():
    with simulator_with_device("fieldfox") as simulator:
        simulator.send('INST "SA"')
        with pytest.raises(drivers.InstrumentError, match="in its SA mode"):
            drivers.connect(simulator.resource)
        assert simulator.state()["mode"] == "SA"

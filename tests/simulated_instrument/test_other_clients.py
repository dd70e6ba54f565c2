"""Drivers that were written by others, for real instruments, against the simulator."""

from contextlib import closing

import numpy as np
import pytest
import skrf
from pymeasure.instruments.anritsu import AnritsuMS464xB
from pymeasure.instruments.keysight import KeysightPNA
from skrf.vi.vna.cmt.cobalt import Cobalt
from skrf.vi.vna.keysight import PNA
from skrf.vi.vna.rohde_schwarz import ZNA

from tests.drivers.rig import GRID, PATIENCE, one_way_device, simulator_with_device

PYMEASURE = {"visa_library": "@py", "read_termination": "\n", "write_termination": "\n"}


def no_errors(simulator):
    return int(simulator.send("*STB?")) == 0


@pytest.mark.parametrize(("model", "driver"), [("zna", ZNA), ("cmt", Cobalt), ("pna", PNA)])
def test_scikit_rf_sets_the_band_and_reads_a_two_port(model, driver):
    with simulator_with_device(model, sweep_time=0.01) as simulator:
        client = driver(simulator.resource)
        with closing(client._resource):
            client.timeout = round(PATIENCE * 1e3)
            client.ch1.frequency = skrf.Frequency(75, 110, 51, "GHz")
            network = client.ch1.get_snp_network((1, 2))
            client.query("*OPC?")
        assert no_errors(simulator)
    np.testing.assert_allclose(network.f, np.linspace(75e9, 110e9, 51))
    # Its PNA driver takes the manual's order, S11 S21 S12 S22, by rows, and so may give the transpose.
    readings = [network.s, network.s.swapaxes(1, 2)] if model == "pna" else [network.s]
    assert any(np.allclose(s, one_way_device(network.f), rtol=0, atol=1e-7) for s in readings)


def test_pymeasure_triggers_and_reads_a_pna():
    with simulator_with_device("pna", sweep_time=0.01) as simulator:
        simulator.send("CALC:PAR:EXT 'second',S21")
        client = KeysightPNA(simulator.resource, visa_library="@py", write_termination="\n")
        with closing(client.adapter):
            client.adapter.connection.timeout = PATIENCE * 1e3
            client.ch_1.single()
            assert int(client.complete) == 1
            trace = client.ch_1.tr_2
            assert trace.parameter == "S21"
            np.testing.assert_array_equal(trace.x_data, GRID)
            np.testing.assert_allclose(
                trace.y_data_complex @ [1, 1j], one_way_device(GRID)[:, 1, 0], atol=1e-7
            )
            assert client.check_errors() == []


@pytest.mark.filterwarnings("ignore:It is not known whether this device:FutureWarning")
def test_pymeasure_sets_up_an_anritsu_and_fetches_its_touchstone_file(tmp_path):
    with simulator_with_device("vectorstar", sweep_time=0.01) as simulator:
        client = AnritsuMS464xB(simulator.resource, active_channels=1, installed_ports="auto", **PYMEASURE)
        with closing(client.adapter):
            channel = client.ch_1
            channel.frequency_start, channel.frequency_stop, channel.bandwidth = 18e9, 26.5e9, 290
            channel.number_of_points = 21
            assert (channel.frequency_stop, channel.number_of_points, channel.bandwidth) == (26.5e9, 21, 300)
            assert channel.tr_3.measurement_parameter == "S21"
            assert client.check_errors() == []
            client.read_datafile(1, 21, "HZ", "REIM", tmp_path / "fetched.s2p")
        assert no_errors(simulator)
    frequency, s = skrf.io.Touchstone(tmp_path / "fetched.s2p").get_sparameter_arrays()
    # PyMeasure drops the last two characters of each line, and with them the exponent of Im S22.
    fetched, true = (
        each.reshape(21, 4).copy().view(float)[:, :-1] for each in (s, one_way_device(frequency))
    )
    np.testing.assert_allclose(fetched, true, atol=1e-7)

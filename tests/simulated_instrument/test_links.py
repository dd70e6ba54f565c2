"""The HiSLIP and VXI-11 servers, through clients that were written by others."""

import socket
import threading
from contextlib import closing, contextmanager

import numpy as np
import pytest
import pyvisa

from simulated_instrument import is_simulated
from simulated_instrument.links.conversation import MAX_MESSAGE_BYTES
from tests.drivers.rig import PATIENCE, one_way_device, simulator_with_device, wait_until

both_links = pytest.mark.parametrize("link", ["hislip", "vxi11"])


def visa(simulator):
    return pyvisa.ResourceManager("@py").open_resource(simulator.resource, timeout=PATIENCE * 1e3)


@contextmanager
def python_vxi11(simulator, name="inst0"):
    pytest.importorskip("xdrlib", reason="python-vxi11 needs xdrlib, which Python 3.13 removed")
    import vxi11

    instrument = vxi11.Instrument("127.0.0.1", name)
    # With a client of its own, it does not ask a port mapper.
    instrument.client = vxi11.vxi11.CoreClient("127.0.0.1", simulator.port)
    instrument.timeout = PATIENCE
    with closing(instrument.client), closing(instrument):
        yield instrument


@both_links
def test_pyvisa_reads_a_long_block_and_the_status_byte(link):
    with simulator_with_device(link=link) as simulator, visa(simulator) as client:
        client.write("FORM REAL,64;:SENS:SWE:POIN 20001;MODE SING")
        values = client.query_binary_values("CALC:DATA? SDATA", "d", is_big_endian=True, container=np.array)
        truth = one_way_device(np.linspace(60e9, 90e9, 20001))[:, 0, 0]
        np.testing.assert_allclose(values[::2] + 1j * values[1::2], truth, atol=1e-7)
        assert client.read_stb() == 0
        client.write("NONSENSE")
        wait_until(lambda: client.read_stb() == 4)


@both_links
def test_a_device_clear_ends_a_wait_and_drops_what_is_queued_but_keeps_the_settings(link):
    with simulator_with_device(link=link, sweep_time=3600) as simulator, visa(simulator) as client:
        client.write("SENS:SWE:POIN 11;MODE SING;*OPC?")
        wait_until(lambda: simulator.state()["points"] == 11)
        client.write("SENS:SWE:POIN 5")
        client.clear()
        assert client.query("SENS:SWE:POIN?;MODE?") == "+11;SING\n"


@both_links
def test_an_overlong_message_is_dropped_whole_with_one_error(link):
    with simulator_with_device(link=link) as simulator, visa(simulator) as client:
        client.write(" " * (3 * MAX_MESSAGE_BYTES) + "SENS:SWE:POIN 5")
        assert client.query("SYST:ERR?;ERR?;:SENS:SWE:POIN?") == '-223,"Too much data";+0,"No error";+201\n'


@both_links
def test_plain_scpi_at_the_wrong_port_is_hung_up_on_and_does_no_harm(link):
    threads = set(threading.enumerate())
    with simulator_with_device(link=link) as simulator:
        with socket.create_connection(("127.0.0.1", simulator.port), PATIENCE) as client:
            client.sendall(b"SENS:SWE:POIN 5\n")
            while client.recv(100):
                pass
        with visa(simulator) as client:
            assert client.query("SENS:SWE:POIN?") == "+201\n"
    wait_until(lambda: set(threading.enumerate()) <= threads)


@pytest.mark.filterwarnings("ignore:.*xdrlib:DeprecationWarning")
def test_python_vxi11_asks_reads_in_pieces_and_clears():
    with simulator_with_device(link="vxi11") as simulator, python_vxi11(simulator) as client:
        assert is_simulated(client.ask("*IDN?"))
        block = client.ask_raw(b"FORM REAL,64;:SENS:SWE:POIN 20001;:SENS:X?")
        assert block[:8] == b"#6160008"
        assert np.array_equal(np.frombuffer(block[8:-1], ">f8"), np.linspace(60e9, 90e9, 20001))
        client.write("SENS:X?")
        assert client.read_raw(8) == b"#6160008"
        client.clear()
        assert client.ask("SYST:ERR?") == '+0,"No error"'
        client.write("SENS:X?")
        client.read_raw(8)
        assert client.ask("SYST:ERR?") == '-410,"Query interrupted"'
        client.local()
        client.timeout = 0.05
        with pytest.raises(Exception, match="IO timeout"):
            client.read()


@pytest.mark.filterwarnings("ignore:.*xdrlib:DeprecationWarning")
def test_python_vxi11_is_refused_a_device_that_is_not_there():
    with (
        simulator_with_device(link="vxi11") as simulator,
        python_vxi11(simulator, "gpib0,16") as client,
        pytest.raises(Exception, match="not accessible"),
    ):
        client.open()

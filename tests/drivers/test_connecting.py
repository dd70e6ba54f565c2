import pytest

import drivers
from drivers import connecting
from simulated_instrument.dialects import DIALECTS, Pna
from tests.drivers.rig import SHORT_TIMEOUT, refusing_port, shows_device, simulator_with_device


@pytest.fixture
def unused_port():
    with refusing_port() as port:
        yield port


@pytest.mark.parametrize(
    ("identity", "model"),
    [
        ("Agilent Technologies,N5230C,MY00000001,A.09.42.01", "pna"),
        ("Agilent Technologies,E8363C,MY00000001,A.09.42", "pna"),
        ("Keysight Technologies,E5080B,MY00000001,A.14", "pna"),
        ("Agilent Technologies,E5071C,MY00000001,B.13.01", "ena"),
        ("Rohde-Schwarz,ZNB20-2Port,1,3.45", "zna"),
        ("Rohde&Schwarz,ZVA50-4Port,1,3.60", "zna"),
        ("ANRITSU,MS4644B,1,V2023.9.1", "vectorstar"),
        ("ANRITSU,ME7838A,1,V2023.9.1", "vectorstar"),
        ("ANRITSU,MS46522B,1,V2025.4.3,V2.3.20", "shockline"),
        ("CMT, M5180, 1, 25.3.1/2", "cmt"),
        ("Keysight Technologies,N9918A,MY00000001,A.10.17", "fieldfox"),
    ],
)
def test_the_model_is_recognised_from_its_identity(monkeypatch, identity, model):
    monkeypatch.setattr(DIALECTS[model], "identity", identity)
    with simulator_with_device(model) as simulator, drivers.connect(simulator.resource) as analyser:
        assert (analyser.identity, analyser.model) == (identity, model)


def test_an_unknown_instrument_is_refused_unless_a_model_is_named(monkeypatch):
    monkeypatch.setattr(Pna, "identity", "Keysight Technologies,N9020B,1,A.1")
    with simulator_with_device() as simulator:
        with pytest.raises(drivers.InstrumentError, match=r"N9020B.*name that model: pna, zna"):
            drivers.connect(simulator.resource)
        with drivers.connect(simulator.resource, "pna") as analyser:
            analyser.configure(corrected=True)
            assert shows_device(analyser.sweep())
        with pytest.raises(drivers.AddressError, match="not a known model"):
            drivers.connect(simulator.resource, "hp8510")


def test_the_wrong_model_fails_with_the_command_and_changes_nothing():
    with simulator_with_device("ena") as simulator:
        before = simulator.state()
        with (
            drivers.connect(simulator.resource, "pna", timeout=SHORT_TIMEOUT) as analyser,
            pytest.raises(drivers.Rejected, match=r"SENS1:SWE:MODE\?"),
        ):
            analyser.configure()
        assert simulator.state() == before


def test_a_bare_host_name_gets_the_usual_ports_tried(monkeypatch, unused_port):
    with simulator_with_device("vectorstar") as simulator:
        monkeypatch.setattr(
            connecting, "USUAL_LINKS", (f"{unused_port}::SOCKET", f"{simulator.port}::SOCKET")
        )
        with drivers.connect("127.0.0.1") as analyser:
            assert analyser.resource == simulator.resource


def test_nothing_listening_gets_one_clear_message(unused_port):
    with pytest.raises(
        drivers.LinkError, match=rf"No analyser answers at 127.0.0.1:{unused_port} .*switched on"
    ):
        drivers.connect(f"127.0.0.1:{unused_port}")


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        (" vna.lab:5025 ", ["TCPIP0::vna.lab::5025::SOCKET"]),
        ("TCPIP::vna::5025::socket", ["TCPIP::vna::5025::SOCKET"]),
        ("GPIB0::16::INSTR", ["GPIB0::16::INSTR"]),
        ("USB0::0x0957::0x0D09::MY1::INSTR", ["USB0::0x0957::0x0D09::MY1::INSTR"]),
        (
            "vna",
            [
                f"TCPIP0::vna::{link}"
                for link in ("5025::SOCKET", "5001::SOCKET", "hislip0::INSTR", "inst0::INSTR")
            ],
        ),
    ],
)
def test_addresses_become_visa_resources(address, expected):
    assert connecting.resources_for(address) == expected


@pytest.mark.parametrize(
    "address",
    ["", "my analyser", "vna:99999", "http://vna", "TCPIP0::vna::port::SOCKET", "TCPIP0::a\nb::INSTR", "::"],
)
def test_what_is_no_address_is_refused(address):
    with pytest.raises(drivers.AddressError, match="host:port"):
        connecting.resources_for(address)

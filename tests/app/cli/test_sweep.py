import numpy as np
import pytest
import skrf

from app.cli.main import main
from app.files import read_file
from simulated_instrument import Plate, Slab, Stack
from tests.drivers.rig import one_way_device, refusing_port, simulator_with_device


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def nowhere():
    with refusing_port() as port:
        yield f"TCPIP0::127.0.0.1::{port}::SOCKET"


def test_a_sweep_is_saved_with_the_analysers_calibration_if_that_is_on(capsys):
    with simulator_with_device("zna") as simulator:
        before = simulator.state()
        band = ["--start", "18GHz", "--stop", "26.5GHz", "--points", "21", "--power", "-10dBm"]
        assert main(["sweep", simulator.resource, "-o", "試料.s2p", *band]) == 0
        assert simulator.state() == before
    saved = read_file("試料.s2p")
    np.testing.assert_allclose(saved.capture.s, one_way_device(np.linspace(18e9, 26.5e9, 21)), atol=1e-7)
    assert saved.simulated and not saved.raw
    assert "21 corrected points" in capsys.readouterr().out


def test_raw_data_are_marked_and_warned_of(capsys):
    with simulator_with_device(calibrated=False) as simulator:
        assert main(["sweep", simulator.resource, "-o", "a.s2p"]) == 0
        assert read_file("a.s2p").raw
        assert "raw" in capsys.readouterr().err
        assert main(["sweep", simulator.resource, "-o", "b.s2p", "--corrected"]) == 1


def test_saved_standards_and_switch_terms_calibrate_in_extract(capsys):
    scenes = {
        "thru": (None,),
        "reflect": (Plate(),),
        "line": (None, 1e-3),
        "sheet": (Stack([Slab(1e-3, 2.5)]),),
    }
    with simulator_with_device() as simulator:
        for name, scene in scenes.items():
            simulator.bench.place(*scene)
            terms = ["--switch-terms", "switch.s2p"] if name == "thru" else ["--raw"]
            assert main(["sweep", simulator.resource, "-o", f"{name}.s2p", "--points", "101", *terms]) == 0
    standards = (
        "--thru thru.s2p --reflect reflect.s2p --line line.s2p --line-length 1mm --switch-terms switch.s2p"
    )
    assert main(["extract", "sheet.s2p", "--thickness", "1mm", "-o", "eps.csv", *standards.split()]) == 0
    eps = np.loadtxt("eps.csv", delimiter=",", skiprows=1, usecols=1, encoding="utf-8")
    assert np.median(eps) == pytest.approx(2.5, abs=2e-3)


def test_an_analyser_without_switch_terms_says_what_that_costs(capsys, tmp_path):
    with simulator_with_device("ena") as simulator:
        assert main(["sweep", simulator.resource, "-o", "a.s2p", "--switch-terms", "b.s2p"]) == 0
    assert "ripple" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["a.s2p"]


@pytest.mark.parametrize("moment", ["PAR:DEF", "DATA"])
def test_a_dropped_link_is_taken_up_again(moment):
    with simulator_with_device() as simulator:
        before = simulator.state()
        simulator.inject("drop", on=moment, after=1)
        assert main(["sweep", simulator.resource, "-o", "a.s2p"]) == 0
        assert simulator.state() == before
        assert not simulator.pending_faults
    capture = read_file("a.s2p").capture
    np.testing.assert_allclose(capture.s, one_way_device(capture.frequency), atol=1e-7)


def test_nothing_listening_is_a_failure_of_the_instrument(nowhere, capsys, tmp_path):
    assert main(["sweep", nowhere, "-o", "a.s2p"]) == 1
    assert capsys.readouterr().err.startswith("Error: No analyser answers")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        ("-o a.csv", 2, ".s2p"),
        ("-o missing/a.s2p", 1, "folder does not exist"),
        ("-o a.s2p --start 60", 2, "unit"),
        ("-o a.s2p --start 90GHz --stop 60GHz", 2, "below"),
        ("-o a.s2p --if-bandwidth 0Hz", 2, "zero"),
        ("-o a.s2p --points 1", 2, "--points"),
        ("-o a.s2p --power 3", 2, "dBm"),
        ("-o a.s2p --switch-terms a.s2p", 2, "overwrite"),
        ("-o a.s2p --switch-terms b.s2p --corrected", 2, "Leave out"),
        ("-o a.s2p --switch-terms b.s2p --one-path", 2, "both ports"),
        ("-o a.s2p --ports 3", 2, ".s1p"),
        ("-o a.s2p --ports 3,3", 2, "two different ports"),
        ("-o a.s2p --ports 1,2,3", 2, "two different ports"),
        ("-o a.s2p --ports 1;*RST", 2, "not a pair of ports"),
        ("-o a.s2p --channel 0", 2, "--channel"),
    ],
)
def test_bad_input_is_refused_before_the_analyser_is_called(nowhere, capsys, arguments, status, complaint):
    assert main(["sweep", nowhere, *arguments.split()]) == status
    assert complaint in capsys.readouterr().err


def test_what_is_no_address_is_bad_input(capsys):
    assert main(["sweep", "the big one", "-o", "a.s2p"]) == 2
    assert "host:port" in capsys.readouterr().err


def test_the_header_says_which_ports_were_swept_and_what_the_calibration_is(tmp_path, capsys):
    with simulator_with_device("zna", ports=(4, 3), channel=2, calibrated="doubtful") as simulator:
        assert main(["sweep", simulator.resource, "-o", "a.s2p", "--ports", "4,3", "--channel", "2"]) == 0
    assert "Ca?" in capsys.readouterr().err
    header = (tmp_path / "a.s2p").read_text("utf-8")
    assert "on ports 4 and 3, channel 2" in header
    assert "Calibration: full two-port, ports 3 and 4, doubtful, made 03/02/26" in header
    capture = read_file("a.s2p").capture
    np.testing.assert_allclose(capture.s, one_way_device(capture.frequency), atol=1e-7)


def test_an_insufficient_calibration_writes_no_file(tmp_path, capsys):
    with simulator_with_device(calibrated="response") as simulator:
        assert main(["sweep", simulator.resource, "-o", "a.s2p"]) == 1
    assert "only a response calibration" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_one_path_extenders_are_noticed_and_can_be_declared(capsys):
    with simulator_with_device(calibrated=False, one_path=True) as simulator:
        assert main(["sweep", simulator.resource, "-o", "a.s2p", "--raw"]) == 0
        assert "--one-path" in capsys.readouterr().err
        assert main(["sweep", simulator.resource, "-o", "a.s2p", "--raw", "--one-path"]) == 0
        assert not capsys.readouterr().err
    assert read_file("a.s2p").capture.s.any(axis=0).tolist() == [[True, False], [True, False]]


def test_a_reflection_alone_is_saved_as_a_one_port_file():
    with simulator_with_device(ports=(3, 4), calibrated="one-port") as simulator:
        assert main(["sweep", simulator.resource, "-o", "a.s1p", "--ports", "3"]) == 0
    frequency, s = skrf.io.Touchstone("a.s1p").get_sparameter_arrays()
    np.testing.assert_allclose(s, one_way_device(frequency)[:, :1, :1], atol=1e-7)

import pytest

from app.cli.main import main
from simulated_instrument import MeasuredSample
from simulated_instrument.channel import Channel
from tests.drivers.rig import GRID, one_way_device, refusing_port, simulator_with_device


@pytest.mark.parametrize("model", ["pna", "zna", "vectorstar", "ena", "cmt"])
def test_a_healthy_analyser_passes_and_is_left_as_found(model, tmp_path, capsys):
    transcript = tmp_path / "doctor.txt"
    with simulator_with_device(model, noise=1e-4) as simulator:
        before = simulator.state()
        assert main(["doctor", simulator.resource, "-o", str(transcript)]) == 0
        assert simulator.state() == before
    verdicts = [line.split()[0] for line in capsys.readouterr().out.splitlines()[:-1]]
    assert verdicts == ["ok"] * 4 + ["note" if model == "ena" else "ok"] + ["ok"] * 3
    text = transcript.read_text("utf-8")
    assert all(part in text for part in ("pyvisa-py", "> *IDN?", "SIMULATED", " bytes)"))


def test_a_trigger_that_measures_nothing_new_is_found_and_the_rest_is_still_tried(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Channel, "trigger", lambda self, count=1: None)
    with simulator_with_device(noise=1e-4) as simulator:
        assert main(["doctor", simulator.resource]) == 1
    printed = capsys.readouterr()
    assert "Not everything worked: Raw sweep." in printed.err
    assert "ok      Put everything back" in printed.out
    assert "measures nothing new" in next(tmp_path.glob("slabscope-doctor-*.txt")).read_text("utf-8")


def test_an_analyser_that_measures_one_way_gets_a_note_and_no_failure(tmp_path, capsys):
    with simulator_with_device(noise=1e-4) as simulator:
        simulator.bench.place(MeasuredSample(GRID, one_way_device(GRID) * [1, 0]))
        assert main(["doctor", simulator.resource, "-o", str(tmp_path / "a.log")]) == 0
    assert "port 2 does not drive" in capsys.readouterr().out


def test_there_is_a_transcript_even_if_nothing_answers(tmp_path):
    with refusing_port() as port:
        assert main(["doctor", f"127.0.0.1:{port}", "-o", str(tmp_path / "a.log")]) == 1
    assert "No analyser answers" in (tmp_path / "a.log").read_text("utf-8")


def test_a_transcript_never_replaces_a_measurement(tmp_path):
    (capture := tmp_path / "stack.s2p").write_text("data")
    with simulator_with_device() as simulator:
        assert main(["doctor", simulator.resource, "-o", str(capture)]) == 2
    assert capture.read_text() == "data"


@pytest.mark.parametrize(
    ("calibration", "options", "words"),
    [
        ("two-port", [], "ok      Corrected sweep: Calibration: full two-port, ports 3 and 4."),
        ("response", [], "note    Corrected sweep: The analyser has only a response calibration"),
        ("one-path", ["--one-path"], "skipped Switch terms"),
    ],
)
def test_the_calibration_on_the_chosen_ports_is_described(calibration, options, words, tmp_path, capsys):
    with simulator_with_device(noise=1e-4, ports=(3, 4), calibrated=calibration) as simulator:
        command = ["doctor", simulator.resource, "-o", str(tmp_path / "a.log"), "--ports", "3,4", *options]
        assert main(command) == 0
    assert words in capsys.readouterr().out

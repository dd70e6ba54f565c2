import socket
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import drivers
from app.cli.main import main
from app.files import read_file, touchstone_text
from app.practice.replay import recordings
from nrw import TwoPort
from tests.app.session.sessions import FORMAT_1
from tests.drivers.rig import PATIENCE, one_way_device


@contextmanager
def simulate(*arguments):
    command = [
        sys.executable,
        "-m",
        "app",
        "simulate",
        "--port",
        "0",
        "--sweep-time",
        "0ms",
        *map(str, arguments),
    ]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, encoding="utf-8", **pipes) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.kill()


def test_a_sample_file_comes_back_on_its_own_frequencies_with_noise(tmp_path):
    frequency = np.geomspace(1e9, 40e9, 150)
    sample, swept = tmp_path / "sample.s2p", tmp_path / "swept.s2p"
    sample.write_text(touchstone_text(TwoPort(frequency, one_way_device(frequency))))
    with simulate("--model", "vectorstar", "--sample", sample, "--fault", "drop:30") as (resource, process):
        process.stdin.close()
        assert resource.startswith("TCPIP0::127.0.0.1::")
        assert main(["sweep", resource, "-o", str(swept)]) == 0
    capture = read_file(swept).capture
    assert np.array_equal(capture.frequency, frequency)
    assert np.std(capture.s - one_way_device(frequency)) == pytest.approx(3e-4, rel=0.15)


def test_a_sessions_captures_are_served_exactly_one_after_another():
    recorded, _ = recordings(FORMAT_1)
    assert list(recorded)[:3] == ["thru", "reflect", "line"]
    with (
        simulate("--replay", FORMAT_1) as (resource, process),
        drivers.connect(resource, timeout=PATIENCE) as analyser,
    ):
        analyser.configure()
        assert np.array_equal(analyser.switch_terms(), recorded["thru"].switch_terms)
        for name, recording in recorded.items():
            assert name in next(line for line in process.stderr if line.startswith("In the holder"))
            assert np.array_equal(analyser.sweep().s, recording.s)
            print(file=process.stdin, flush=True)


def test_a_port_that_is_taken_gets_a_clear_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["simulate", "--port", str(taken.getsockname()[1])]) == 1
    assert "--port 0" in capsys.readouterr().err


@pytest.mark.parametrize(
    "arguments",
    ["--sample missing.s2p", "--replay missing", "--sample a --replay b", "--fault fire", "--noise -1"],
)
def test_bad_input_is_refused(arguments, capsys):
    assert main(["simulate", "--port", "0", *arguments.split()]) == 2
    assert capsys.readouterr().out == ""


def test_the_real_bench_has_a_beam_and_is_not_for_measured_data(tmp_path, capsys):
    with simulate("--real", "--calibrated") as (resource, process):
        process.stdin.write("beam\n")
        process.stdin.flush()
        while "In the holder: beam" not in process.stderr.readline():
            assert process.poll() is None
        assert main(["sweep", resource, "-o", str(tmp_path / "far.s2p")]) == 0
    assert 0.85 < np.abs(read_file(tmp_path / "far.s2p").capture.s[:, 1, 0]).mean() < 0.97
    assert main(["simulate", "--real", "--replay", str(FORMAT_1)]) == main(["simulate", "--cable-ends"]) == 2
    assert capsys.readouterr().err.count("--real") == 2


def test_the_printed_resource_reaches_the_chosen_link_and_ports(tmp_path):
    frequency = np.linspace(1e9, 40e9, 40)
    sample, swept = tmp_path / "sample.s2p", tmp_path / "swept.s2p"
    sample.write_text(touchstone_text(TwoPort(frequency, one_way_device(frequency))))
    with simulate("--link", "vxi11", "--ports", "3,4", "--data", "text", "--sample", sample) as (resource, _):
        assert main(["sweep", resource, "-o", str(swept)]) == 1
        assert main(["sweep", resource, "-o", str(swept), "--ports", "3,4"]) == 0
    np.testing.assert_allclose(read_file(swept).capture.s, one_way_device(frequency), atol=2e-3)

import numpy as np
import pytest

import nrw
from nrw.calibration.gating import apply_gate, time_response
from tests.scenes import E_BAND, PAD, POLYCARBONATE, Scene, codes


def worst_error(capture, **options):
    result = nrw.extract(capture, POLYCARBONATE.thickness, method="nonmagnetic", **options)
    return np.abs(result.eps.real / POLYCARBONATE.eps.real - 1).max(), codes(result)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("gate", ["auto", 1e-9])
def test_a_gate_removes_strong_echoes_up_to_the_band_edges(seed, gate):
    capture = Scene(E_BAND, seed, echo=0.03).capture(POLYCARBONATE)
    error, warned = worst_error(capture, gate=gate)
    assert error < 0.001
    assert not warned


def test_without_a_gate_the_echoes_are_named():
    error, warned = worst_error(Scene(E_BAND, echo=0.03).capture(POLYCARBONATE))
    assert error > 0.005
    assert "echoes" in warned


@pytest.mark.parametrize("delay", [0, 0.2e-9, -0.35e-9])
@pytest.mark.parametrize("points", [101, 1601])
def test_a_flat_trace_anywhere_in_the_gate_stays_flat(delay, points):
    frequency = np.linspace(60e9, 90e9, points)
    flat = np.exp(-2j * np.pi * frequency * delay)[:, None, None] * np.ones((2, 2))
    gated = apply_gate(nrw.TwoPort(frequency, flat), nrw.Gate(1e-9, 0.0))
    assert np.abs(20 * np.log10(np.abs(gated.s))).max() < 0.002


def test_the_time_response_shows_a_pulse_at_its_delay_and_size():
    trace = 0.4 * np.exp(-2j * np.pi * E_BAND * 1.5e-9)[:, None, None] * np.ones((2, 2))
    time, pulses = time_response(nrw.TwoPort(E_BAND, trace))
    assert time[np.argmax(pulses[:, 1, 0])] == pytest.approx(1.5e-9, abs=5e-12)
    assert pulses.max() == pytest.approx(0.4, rel=0.01)


@pytest.mark.parametrize(("gate", "code"), [(nrw.Gate(0.02e-9), "gate-too-short"), (20e-9, "gate-too-long")])
def test_a_gate_of_the_wrong_length_is_reported(gate, code):
    assert code in worst_error(Scene(E_BAND).capture(POLYCARBONATE), gate=gate)[1]


def test_uneven_frequencies_cannot_be_gated():
    capture = Scene(np.geomspace(60e9, 90e9, 101)).capture(PAD)
    with pytest.raises(nrw.InputError, match="evenly spaced"):
        nrw.extract(capture, PAD.thickness, gate="auto")


def test_a_narrowed_band_is_gated_as_part_of_the_whole_sweep_less_what_is_unsound():
    capture = Scene(E_BAND, echo=0.03).capture(POLYCARBONATE)
    spoiled = capture.with_s(capture.s * np.where(E_BAND < 62e9, 100, 1)[:, None, None])
    error, warned = worst_error(spoiled, gate="auto", band=(76e9, 77.5e9), eps_estimate=2.8)
    assert error < 0.001
    assert not warned


@pytest.mark.parametrize("gate", [None, "auto"])
def test_an_echo_in_the_transmission_is_not_taken_for_the_material(gate):
    frequency = np.linspace(76e9, 81e9, 401)
    capture = Scene(frequency, echo=0).capture(POLYCARBONATE)
    echo = 0.03 * np.exp(-2j * np.pi * frequency * 1e-9)[:, None, None] * np.array([[0, 1], [1, 0]])
    assert "echoes" in worst_error(capture.with_s(capture.s + echo), gate=gate)[1]

"""Each way of standing a sample in the beam, and of wiring the bench, from the options to the result."""

import math
from contextlib import ExitStack
from dataclasses import replace

import pytest

from app.session.folder import read_session
from simulated_instrument import Bench, Simulator
from tests.app.cli.technician import Technician

E_BAND = ["--band", "E", "--points", "101", "--waist", "none"]
K_BAND = ["--band", "K", "--points", "101", "--waist", "none"]
OWN = ["--calibration", "analyser"]
ABSORBER = {"eps": 9 - 1.2j, "mu": 1.5 - 0.6j}


@pytest.fixture
def technician(monkeypatch, capsys):
    return Technician(Bench(echo=0), monkeypatch, capsys)


@pytest.fixture
def analyser(technician):
    with ExitStack() as running:

        def start(model="pna", calibrated=True, **wiring):
            simulator = Simulator(technician.bench, model, sweep_time=0.01, calibrated=calibrated, **wiring)
            simulator.calibrate_on_every_sweep()
            return running.enter_context(simulator)

        yield start


def holding(technician, **material):
    technician.truth = lambda plan: replace(plan, sample=replace(plan.sample, **material))


def steps(technician):
    return [each.step.partition("-")[0] for each in technician.workflow.session.captures]


def test_a_sheet_on_metal_needs_one_port_and_three_captures_and_a_bare_plate_is_named(technician, analyser):
    holding(technician, eps=4.2 - 0.08j)
    simulator = analyser(calibrated=False, ports=(3, 4), channel=2)
    found = simulator.state()
    options = ["--thickness", "2mm", "--back", "metal", "--ports", "3", "--channel", "2", *E_BAND]
    status, summary, said = technician.measure(
        simulator.resource, *options, answers=["", "", "bare plate", "r"]
    )
    assert (status, summary["warnings"]) == (0, [])
    assert (summary["eps_real"], summary["eps_imag"]) == pytest.approx((4.2, 0.08), abs=0.006)
    assert steps(technician) == ["thru", "reflect", "stack", "stack"]
    assert said.index("No plate") < said.index("Bare plate") < said.index("Lay Sample (2.00 mm) on the plate")
    assert "looks like the bare plate" in said
    assert "port 3, channel 2, S11 only" in said and simulator.state() == found


def test_two_thicknesses_on_metal_give_an_absorber_and_the_wrong_piece_is_named(technician, analyser):
    holding(technician, **ABSORBER)
    options = ["--thickness", "0.9mm", "--also", "0.5mm", "--back", "metal", "--method", "nrw", *OWN, *K_BAND]
    status, summary, said = technician.measure(
        analyser(calibrated="one-port").resource, *options, answers=["other thickness", "", "", "1"]
    )
    assert (status, summary["warnings"]) == (0, [])
    assert (summary["eps_real"], summary["mu_real"]) == pytest.approx((9, 1.5), rel=0.006)
    assert "one object was captured twice" in said and "shows the meter" not in said


def test_one_piece_with_metal_and_without_gives_mu_and_metal_left_in_is_named(technician, analyser):
    holding(technician, **ABSORBER)
    options = ["--thickness", "0.9mm", "--also", "no-metal", "--back", "metal", "--method", "nrw"]
    status, summary, said = technician.measure(
        analyser().resource, *options, *OWN, *K_BAND, answers=["", "metal left", "r"]
    )
    assert (status, summary["warnings"]) == (0, [])
    assert (summary["eps_real"], summary["mu_real"]) == pytest.approx((9, 1.5), rel=0.006)
    assert "Take the plate out" in said


def test_a_second_thickness_takes_one_more_capture(technician, analyser):
    holding(technician, eps=2.05 - 0.001j)
    options = ["--thickness", "5mm", "--also", "3.2mm", *OWN, *E_BAND]
    status, summary, _ = technician.measure(analyser().resource, *options)
    assert (status, summary["warnings"], steps(technician)) == (0, [], ["check", "also", "stack"])
    assert summary["eps_real"] == pytest.approx(2.05, rel=0.001)


def test_a_turned_sheet_is_found_from_s21_and_one_left_square_is_warned_of(technician, analyser):
    holding(technician, eps=2.77 - 0.02j)
    options = ["--thickness", "2mm", "--angle", "40deg", "--polarisation", "tm", *OWN, *E_BAND]
    status, summary, said = technician.measure(analyser().resource, *options, answers=["", "Not turned", "r"])
    assert (status, summary["warnings"]) == (0, [])
    assert summary["eps_real"] == pytest.approx(2.77, rel=0.001)
    assert "stands square to the beam. Turn it by 40°" in said
    assert steps(technician) == ["check", "stack", "stack"]


def test_the_thickness_of_a_known_paint_is_found_on_a_sheet_that_was_measured_bare(technician, analyser):
    options = ["--thickness", "60um", "--eps", "6.5-0.15j", "--back", "Bumper=3mm", *OWN, *E_BAND]
    status, summary, _ = technician.measure(analyser().resource, *options)
    assert (status, summary["warnings"]) == (0, [])
    assert summary["thickness_m"] == pytest.approx(69e-6, abs=2e-6)  # The bench holds 15 % more.


def test_a_debye_time_is_fitted(technician, analyser):
    holding(technician, eps=5 - 1.2j)
    options = ["--thickness", "1mm", "--method", "nonmagnetic", "--dispersion", "debye", *OWN, *E_BAND]
    status, summary, _ = technician.measure(analyser().resource, *options)
    assert (status, summary["warnings"]) == (0, [])
    assert summary["dispersion"]["terms"][0]["tau_s"] == pytest.approx(1 / (2 * math.pi * 75e9), rel=0.01)


def test_a_one_path_bench_is_noticed_before_any_capture_and_measures_with_thru_and_plate(
    technician, analyser, tmp_path
):
    simulator = analyser(calibrated=False, one_path=True)
    options = [simulator.resource, "--thickness", "3mm", "--method", "nonmagnetic", *E_BAND]
    status, _, said = technician.measure(*options, answers=["q"])
    assert (status, steps(technician)) == (1, []) and "--one-path" in said

    status, summary, said = technician.measure(*options, "--out", tmp_path, answers=["o"])
    assert (status, summary["warnings"]) == (0, [])
    assert summary["eps_real"] == pytest.approx(3.0, rel=0.002)
    session, _ = read_session(tmp_path)
    assert [each.step for each in session.captures] == ["thru", "reflect", "check", "stack"]
    assert not any(each.sweep.has_reverse for each in session.captures)


@pytest.mark.parametrize(
    ("model", "calibration", "words"),
    [
        ("pna", False, "calibration is off"),
        ("pna", "response", "only a response calibration"),
        ("ena", "one-port", "only a one-port calibration"),
        ("pna", "other-ports", "made for other ports"),
        ("zna", "not-applied", "Cal Off"),
    ],
)
def test_an_insufficient_calibration_is_refused_before_any_capture(
    technician, analyser, model, calibration, words
):
    status, _, said = technician.measure(analyser(model, calibration).resource, "--thickness", "1mm", *OWN)
    assert status != 0 and words in said
    assert "Step 1" not in said and steps(technician) == []


def test_a_doubtful_calibration_is_named_first_and_stays_with_the_session_and_the_result(
    technician, analyser, tmp_path
):
    options = ["--thickness", "1mm", *OWN, *E_BAND, "--out", tmp_path]
    status, summary, said = technician.measure(analyser("zna", "doubtful").resource, *options)
    assert status == 0 and said.index("Ca?") < said.index("Step 1")
    assert ["Ca?" in each for each in summary["warnings"]] == [True]
    recorded = {each.conditions.calibration for each in read_session(tmp_path)[0].captures}
    assert [(each.kind, each.state) for each in recorded] == [("two-port", "doubtful")]

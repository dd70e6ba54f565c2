import numpy as np
import pytest

import drivers
from simulated_instrument import Bench, Recording, Simulator
from tests.benchmark import reading
from tests.drivers.rig import GRID, SHORT_TIMEOUT, one_way_device, shows_device, simulator_with_device, visit


def test_asking_for_the_settings_changes_nothing():
    with simulator_with_device() as simulator, visit(simulator) as analyser:
        before = simulator.state()
        assert analyser.settings() == drivers.SweepSettings(60e9, 90e9, 201, 1e3, 1, -5, True)
        assert simulator.state() == before
        configured = analyser.configure(averages=2, points=11)
        assert analyser.settings() == configured
        simulator.front_panel(points=21)
        assert analyser.settings().points == 21


def test_what_the_analyser_rounds_or_clamps_is_read_back_and_told():
    with simulator_with_device("ena", frequency=GRID) as simulator, visit(simulator) as analyser:
        settings = analyser.configure(start=50e9, stop=80e9, points=30_000, if_bandwidth=900)
        assert (settings.start, settings.points, settings.if_bandwidth) == (60e9, 20_001, 1000)
        assert analyser.sweep().frequency[[0, -1]].tolist() == [60e9, 80e9]
        assert len(analyser.notes) == 3
        assert "start frequency to 60 GHz, not the 50 GHz asked for" in analyser.notes[0]


def test_a_refused_setting_is_reported_in_the_analysers_words():
    with simulator_with_device() as simulator, visit(simulator) as analyser:
        with pytest.raises(drivers.Rejected, match='-222,"Data out of range"'):
            analyser.configure(start=70e9, power=50)
        with pytest.raises(drivers.InstrumentError, match="not set up"):
            analyser.sweep()


def test_a_sweep_that_does_not_rise_is_refused():
    with (
        simulator_with_device() as simulator,
        visit(simulator) as analyser,
        pytest.raises(drivers.InstrumentError, match="does not rise"),
    ):
        analyser.configure(start=100e9)


def test_a_logarithmic_sweep_is_kept_unless_frequencies_are_given():
    with simulator_with_device() as simulator:
        simulator.front_panel(spacing="LOG")
        with visit(simulator) as analyser:
            assert not analyser.configure(corrected=True).linear
            np.testing.assert_allclose(analyser.sweep().frequency, np.geomspace(60e9, 90e9, 201))
            assert analyser.configure(points=11).linear


def test_averaging_divides_the_noise_by_its_root_and_reports_progress():
    steps = []
    with simulator_with_device(noise=1e-3) as simulator, visit(simulator) as analyser:
        analyser.configure(corrected=True, averages=16)
        sweep = analyser.sweep(lambda *step: steps.append(step))
    assert np.std(sweep.s - one_way_device(GRID)) == pytest.approx(1e-3 / 4, rel=0.1)
    assert steps == [(done, 16) for done in range(1, 17)]


def test_corrected_data_are_refused_without_a_calibration():
    with simulator_with_device(calibrated=False) as simulator, visit(simulator) as analyser:
        with pytest.raises(drivers.InstrumentError, match="calibration is off"):
            analyser.configure(corrected=True)
        assert not analyser.configure(corrected=None).corrected


@pytest.mark.parametrize("model", ["pna", "cmt"])
def test_a_calibration_on_other_frequencies_is_told(model):
    with simulator_with_device(model) as simulator, visit(simulator) as analyser:
        analyser.configure(corrected=True, start=60e9, stop=90e9, points=201)
        assert not analyser.notes
        analyser.configure(corrected=True, points=401)
        assert "interpolated" in analyser.notes[0]


def test_a_calibration_that_switches_itself_off_is_not_passed_off_as_corrected_data():
    with simulator_with_device("shockline") as simulator, visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
        with pytest.raises(drivers.InstrumentError, match="switched its calibration off"):
            analyser.configure(corrected=None, points=101)
        with pytest.raises(drivers.InstrumentError, match="front panel"):
            analyser.configure(power=-10)


def test_a_power_that_someone_turned_down_is_never_turned_up_again():
    with simulator_with_device() as simulator, drivers.connect(simulator.resource) as analyser:
        analyser.configure()
        simulator.front_panel(power=-25.0)
        for attempt in (analyser.sweep, analyser.reconnect, analyser.sweep):
            with pytest.raises(drivers.SettingsChanged, match="power"):
                attempt()
        assert simulator.state()["power"] == -25


def test_the_power_of_the_broadband_modules_is_set_too():
    with simulator_with_device("vectorstar") as simulator, visit(simulator) as analyser:
        assert analyser.configure(power=-17).power == -17
        assert simulator.state()["module_power"] == -17


@pytest.mark.parametrize(
    ("model", "meddling", "named"),
    [
        ("pna", "CALC:PAR:SEL 'SLABSCOPE_S21';MOD S12", "traces"),
        ("pna", "CALC:PAR:DEL 'SLABSCOPE_S12'", "traces"),
        ("pna", "FORM:BORD NORM", "data format"),
        ("pna", "FORM REAL,32", "data format"),
        ("pna", "TRIG:SOUR MAN", "trigger"),
        ("zna", "INIT:CONT ON", "sweep mode"),
        ("zna", "FORM ASC", "data format"),
        ("vectorstar", "CALC:PAR6:DEF S21", "traces"),
        ("ena", "CALC:PAR3:DEF S12", "traces"),
        ("cmt", "TRIG:SOUR INT", "trigger"),
    ],
)
def test_meddling_with_traces_triggers_or_formats_never_passes_as_a_sweep(model, meddling, named):
    with (
        simulator_with_device(model) as simulator,
        drivers.connect(simulator.resource, timeout=SHORT_TIMEOUT) as analyser,
    ):
        analyser.configure(corrected=True)
        simulator.send(meddling)
        with pytest.raises(drivers.SettingsChanged, match=named):
            analyser.sweep()
        analyser.reconnect()
        assert shows_device(analyser.sweep())


def test_traces_left_by_a_killed_program_are_cleared_away():
    with simulator_with_device() as simulator:
        simulator.send("CALC:PAR:EXT 'SLABSCOPE_S21',S12")
        with drivers.connect(simulator.resource) as analyser:
            analyser.configure(corrected=True)
            assert shows_device(analyser.sweep())
        assert simulator.state()["traces"] == {"CH1_S11_1": "S11"}


@pytest.mark.parametrize(
    ("value", "complaint"), [(9.91e37, "not 201 measured"), (np.nan, "not 201"), (0, "zeros")]
)
def test_marks_for_missing_data_are_not_taken_for_values(value, complaint):
    bench = Bench()
    bench.place(Recording(GRID, np.full((201, 2, 2), value, complex)))
    with Simulator(bench, sweep_time=0) as simulator, visit(simulator) as analyser:
        analyser.configure()
        with pytest.raises(drivers.InstrumentError, match=complaint):
            analyser.sweep()


def test_a_closed_analyser_stays_closed():
    with simulator_with_device() as simulator:
        analyser = drivers.connect(simulator.resource)
        analyser.configure()
        assert analyser.close() and analyser.close()
        with pytest.raises(drivers.InstrumentError, match="closed"):
            analyser.sweep()


def test_a_sweep_takes_six_round_trips():
    lines = []
    with simulator_with_device() as simulator, visit(simulator, transcript=lines.append) as analyser:
        analyser.configure()
        lines.clear()
        analyser.sweep()
        assert [line[0] for line in lines] == [">", "<"] * 6


def test_the_speed_study_gets_the_same_data_from_all_three_clients():
    assert len(reading.compare(51, 0, rounds=1, repeats=1)) == 3

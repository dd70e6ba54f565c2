"""What every driver must do, against every simulated model."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import skrf

import drivers
from simulated_instrument import MODELS, Bench, Plate, Recording, Simulator
from tests.drivers.rig import (
    GRID,
    LINKS_OF,
    one_way_device,
    place_device,
    shows_device,
    simulator_with_device,
    visit,
    without_silences,
)

MAIN_MODELS = ("pna", "zna", "vectorstar", "ena", "cmt", "fieldfox")
every_main_model = pytest.mark.parametrize("model", MAIN_MODELS)

# What a user might have left: other formats, traces, triggers and averaging than the driver wants.
LIVED_IN = {
    "pna": "CALC:PAR:MOD S21;EXT 'mine;1','B,2';SEL 'mine;1';:FORM REAL,32;:TRIG:SOUR MAN",
    "zna": "CALC:PAR:DEF:SGR 1,2;:CALC:PAR:SEL 'Ch1_SG_S12';:FORM:BORD NORM;:SENS:SWE:COUN 7;:INIT:CONT OFF",
    "vectorstar": "CALC:PAR:COUN 14;:CALC:PAR12:DEF USR,A1,1,PORT2;SEL;:FORM:BORD NORM;DATA REAL32;:FDH2",
    "ena": "CALC:PAR:COUN 4;:CALC:PAR3:DEF R1;SPOR 2;SEL;:INIT:CONT OFF;:TRIG:SOUR MAN;AVER ON",
    "cmt": "CALC:PAR:COUN 16;:CALC:PAR16:DEF B;SPOR 2;SEL;:FORM:DATA REAL32;:TRIG:SOUR EXT",
    "fieldfox": "CALC:PAR:COUN 2;:CALC:PAR2:DEF S22;:DISP:WIND:SPL D12H;:FORM REAL,32;:INIT:CONT 0",
}


def contract_cases():
    for model in MODELS:
        two_ports = model.startswith("fieldfox")
        wirings = [((1, 2), 1)] if two_ports else [((1, 2), 1), ((3, 4), 2)]
        for link, data, (ports, channel) in product(LINKS_OF[model], ("real64", "text"), wirings):
            if (model, link, data) != ("cmt", "socket", "real64"):
                yield model, link, data, ports, channel
        yield model, "socket", "real32", *(((2, 1), 1) if two_ports else ((3, 1), 3))


@pytest.mark.parametrize(("model", "link", "data", "ports", "channel"), list(contract_cases()), ids=str)
def test_a_one_way_device_comes_back_unswapped_and_the_analyser_is_left_as_found(
    model, link, data, ports, channel
):
    one_path, error = model == "fieldfox-tr", {"real64": 1e-14, "text": 1e-11, "real32": 1e-7}[data]
    wiring = {"ports": (1, 2) if one_path else ports, "channel": channel}
    swept, paths = ([1, 0], "forward") if one_path else ([1, 1], "both")
    calibrated = "one-path" if one_path else True
    with simulator_with_device(model, calibrated=calibrated, link=link, data=data, **wiring) as simulator:
        if model == "shockline":
            without_silences(simulator)
        with visit(simulator, **wiring) as analyser:
            assert analyser.model == {"zva": "zna", "fieldfox-tr": "fieldfox"}.get(model, model)
            assert analyser.configure(corrected=True).corrected
            np.testing.assert_allclose(analyser.sweep().s, one_way_device(GRID) * swept, rtol=0, atol=1e-7)

            settings = analyser.configure(start=18e9, stop=26.5e9, points=51, if_bandwidth=100, averages=3)
            asked = drivers.SweepSettings(18e9, 26.5e9, 51, 100, 3, None, False, paths=paths)
            assert replace(settings, power=None) == asked
            sweep, truth = analyser.sweep(), simulator.bench.measure(np.linspace(18e9, 26.5e9, 51))
            np.testing.assert_allclose(sweep.frequency, np.linspace(18e9, 26.5e9, 51), rtol=1e-15)
            np.testing.assert_allclose(sweep.s, truth.raw * swept, rtol=0, atol=error)
            if model in ("ena", "shockline", "fieldfox", "fieldfox-tr"):
                assert analyser.switch_terms() is None
            else:
                np.testing.assert_allclose(analyser.switch_terms(), truth.switch_terms, rtol=0, atol=error)
        assert int(simulator.send("*STB?")) == 0


@every_main_model
def test_an_analyser_that_someone_has_been_using_is_measured_rightly_and_left_as_found(model):
    with simulator_with_device(model) as simulator:
        simulator.send(LIVED_IN[model] + ";:SENS:AVER:COUN 4" + ";:SENS:AVER ON" * (model != "fieldfox"))
        assert simulator.send("*STB?") in ("0", "+0")
        with visit(simulator) as analyser:
            assert analyser.configure(corrected=None, points=31, power=-12).averages == 4
            assert shows_device(analyser.sweep())
            place_device(simulator.bench, gain=0.5)
            assert shows_device(analyser.sweep(), gain=0.5)
            analyser.configure()
            analyser.reconnect()
            np.testing.assert_allclose(analyser.sweep().s, simulator.bench.measure(analyser.frequency).raw)


@pytest.mark.parametrize("model", ["pna", "zna", "vectorstar", "cmt"])
def test_raw_data_and_switch_terms_calibrate_in_scikit_rf(model):
    def capture(content, travel=0.0):
        simulator.bench.place(content, travel)
        return network(analyser.sweep().s)

    def network(s):
        return skrf.Network(f=analyser.frequency, s=s, f_unit="Hz")

    with simulator_with_device(model) as simulator, visit(simulator) as analyser:
        analyser.configure(points=8)
        device = capture(simulator.bench.scene.content)
        standards = [capture(None), capture(Plate()), capture(None, 0.7e-3)]
        terms = [network(term) for term in analyser.switch_terms()]
    calibration = skrf.calibration.NISTMultilineTRL(standards, [-1], [0, 0.7e-3], switch_terms=terms)
    np.testing.assert_allclose(calibration.apply_cal(device).s, one_way_device(device.f), atol=1e-7)


@every_main_model
def test_a_recording_comes_back_bit_for_bit_on_its_own_uneven_frequencies(model):
    random = np.random.default_rng(1)
    frequency = np.sort(random.uniform(60e9, 90e9, 300))
    s = random.normal(size=(300, 2, 4)).view(complex)
    assert b"\n" in s.tobytes()
    bench = Bench()
    bench.place(Recording(frequency, s))
    with (
        Simulator(bench, model, sweep_time=0, frequency=frequency, data="real64") as simulator,
        visit(simulator) as analyser,
    ):
        analyser.configure(start=frequency[0], stop=frequency[-1], points=300)
        sweep = analyser.sweep()
    assert np.array_equal(sweep.frequency, frequency)
    assert np.array_equal(sweep.s, s)


@every_main_model
def test_nothing_is_preset_and_the_power_is_left_alone(model):
    lines = []
    with simulator_with_device(model) as simulator, visit(simulator, transcript=lines.append) as analyser:
        analyser.configure(start=220e9, stop=330e9)
        assert analyser.sweep().frequency[-1] == 330e9
    sent = [line for line in lines if line.startswith(">")]
    assert not [line for line in sent if any(word in line for word in ("*RST", "PRES", "FPR", "DEL:ALL"))]
    assert not [line for line in sent if "POW" in line and "?" not in line]


@every_main_model
@pytest.mark.parametrize("interruption", [KeyboardInterrupt, ZeroDivisionError])
def test_the_analyser_is_put_back_after_an_interruption_or_an_error(model, interruption):
    def interrupt(_done, _total):
        raise interruption

    with simulator_with_device(model) as simulator:
        before = simulator.state()
        with pytest.raises(interruption), drivers.connect(simulator.resource) as analyser:
            analyser.configure(points=11, power=-20, averages=2)
            assert simulator.state() != before
            analyser.sweep(interrupt)
        assert simulator.state() == before


@every_main_model
@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"points": 101}, "number of points"),
        ({"points": 401}, "number of points"),
        ({"stop": 89e9}, "stop frequency"),
        ({"spacing": "LOG"}, "sweep type"),
        ({"if_bandwidth": 1e4}, "IF bandwidth"),
        ({"averaging": True}, "averaging"),
        ({"correction": False}, "correction"),
    ],
)
def test_a_change_at_the_front_panel_is_refused_until_the_sweep_is_put_back(model, change, named):
    if model == "fieldfox":
        # Its sweep is always linear, and its only switch for averaging is the count.
        change, named = {
            "sweep type": ({"start": 61e9}, "start"),
            "averaging": ({"average_count": 2}, named),
        }.get(named, (change, named))
    with simulator_with_device(model) as simulator, drivers.connect(simulator.resource) as analyser:
        settings = analyser.configure(corrected=True)
        simulator.front_panel(**change)
        for _ in range(2):
            with pytest.raises(drivers.SettingsChanged, match=named):
                analyser.sweep()
        analyser.reconnect()
        sweep = analyser.sweep()
    assert sweep.settings == settings
    assert np.array_equal(sweep.frequency, GRID)
    assert shows_device(sweep)

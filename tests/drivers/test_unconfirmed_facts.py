"""A driver must survive an analyser on which a fact that nobody has confirmed is wrong."""

import numpy as np
import pytest

import drivers
from simulated_instrument.channel import S_PARAMETERS
from simulated_instrument.dialects import CopperMountain, Dialect, Ena, Pna, VectorStar, Zna
from simulated_instrument.scpi import Code, ScpiError
from tests.drivers.rig import SHORT_TIMEOUT, shows_device, simulator_with_device, visit


def refuse_parameters(monkeypatch, dialect, is_refused):
    usual = dialect.quantity

    def quantity(self, parameter):
        if is_refused(parameter):
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return usual(self, parameter)

    monkeypatch.setattr(dialect, "quantity", quantity)


@pytest.mark.parametrize(
    ("model", "missing"),
    [
        ("pna", "CALC:CORR:IND?"),
        ("pna", "SYST:LOC"),
        ("zna", "SYST:LANG?"),
        ("vectorstar", "SENS:SWE:TIM?"),
        ("vectorstar", "FDHX?"),
        ("ena", "TRIG:SCOP?"),
    ],
)
def test_a_missing_command_that_is_not_essential_costs_nothing(model, missing):
    with simulator_with_device(model) as simulator:
        simulator.forget(missing)
        with visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
            analyser.configure(corrected=True)
            assert shows_device(analyser.sweep())


def test_a_missing_command_that_is_essential_is_named_with_the_analysers_error():
    with simulator_with_device() as simulator:
        simulator.forget("CALC:X?")
        with (
            visit(simulator, timeout=SHORT_TIMEOUT) as analyser,
            pytest.raises(drivers.Rejected, match=r"CALC1:X\?: -113,\"Undefined header\".*doctor"),
        ):
            analyser.configure()


def test_other_spellings_of_the_switch_terms_are_tried(monkeypatch):
    refuse_parameters(monkeypatch, Pna, lambda parameter: parameter.startswith("a"))
    with simulator_with_device() as simulator, visit(simulator) as analyser:
        analyser.configure()
        truth = simulator.bench.measure(analyser.frequency).switch_terms
        np.testing.assert_allclose(analyser.switch_terms(), truth)


@pytest.mark.parametrize(("model", "dialect"), [("pna", Pna), ("zna", Zna), ("vectorstar", VectorStar)])
def test_without_receiver_ratios_there_are_still_raw_sweeps(monkeypatch, model, dialect):
    refuse_parameters(
        monkeypatch, dialect, lambda parameter: parameter not in (*S_PARAMETERS, "A2D1", "A1D2")
    )
    with simulator_with_device(model) as simulator, visit(simulator) as analyser:
        analyser.configure()
        assert analyser.switch_terms() is None
        # The ZNA's own S-parameters have had the small switch terms removed.
        raw = simulator.bench.measure(analyser.frequency).raw
        np.testing.assert_allclose(analyser.sweep().s, raw, atol=0.02 if model == "zna" else 0)
        assert analyser.close()


def test_a_copper_mountain_without_receiver_data_gives_no_switch_terms(monkeypatch):
    monkeypatch.setattr(CopperMountain, "raw_data", Ena.raw_data)
    with simulator_with_device("cmt") as simulator, visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
        analyser.configure()
        assert analyser.switch_terms() is None
        np.testing.assert_allclose(analyser.sweep().s, simulator.bench.measure(analyser.frequency).raw)


def on_separate_lines(execute, message):
    replies = [execute(part) for part in message.split(";")]
    return b"\n".join(filter(None, replies)) or None


def with_carriage_returns(execute, message):
    reply = execute(message)
    return reply and reply + b"\r"


def with_signed_format(execute, message):
    reply = execute(message)
    return reply and reply.replace(b"REAL,64", b"REAL,+64")


@pytest.mark.parametrize(
    ("model", "quirk"),
    [
        ("cmt", on_separate_lines),
        ("vectorstar", lambda execute, message: execute(message.split(";")[0])),
        ("ena", with_carriage_returns),
        ("pna", with_signed_format),
    ],
    ids=["joined replies on separate lines", "no joined queries", "CR LF", "REAL,+64"],
)
def test_other_ways_of_replying_are_understood(monkeypatch, model, quirk):
    usual = Dialect.execute
    monkeypatch.setattr(Dialect, "execute", lambda self, message: quirk(lambda m: usual(self, m), message))
    with simulator_with_device(model) as simulator, visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
        analyser.configure(corrected=True, points=51)
        assert shows_device(analyser.sweep())
        simulator.front_panel(start=61e9)
        with pytest.raises(drivers.SettingsChanged):
            analyser.sweep()


def test_a_setting_that_is_silently_ignored_is_found_by_reading_it_back(monkeypatch):
    usual = Dialect.execute
    monkeypatch.setattr(
        Dialect, "execute", lambda self, text: None if "BORD SWAP" in text else usual(self, text)
    )
    with (
        simulator_with_device() as simulator,
        visit(simulator) as analyser,
        pytest.raises(drivers.Rejected, match="NORM after being set to SWAP"),
    ):
        analyser.configure()


def test_a_sweep_that_is_slower_than_the_analyser_says_is_given_more_time(monkeypatch):
    usual = Dialect.execute
    monkeypatch.setattr(Dialect, "execute", lambda self, text: b"0" if "TIME?" in text else usual(self, text))
    with (
        simulator_with_device(sweep_time=2 * SHORT_TIMEOUT) as simulator,
        visit(simulator, timeout=SHORT_TIMEOUT) as analyser,
    ):
        analyser.configure(corrected=True)
        with pytest.raises(drivers.LinkError):
            analyser.sweep()
        assert shows_device(analyser.sweep())

"""A driver must survive an analyser on which a fact that nobody has confirmed is wrong."""

import re
from contextlib import nullcontext

import numpy as np
import pytest

import drivers
from simulated_instrument.channel import S_PARAMETERS, Channel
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
        ("ena", "TRIG:POIN?"),
        ("pna", "TRIG:SCOP?"),
        ("cmt", "SENS:CORR:TYPE?"),
        ("vectorstar", "DISP:WIND:ACT?"),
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
        simulator.forget("SENS:X?")
        with (
            visit(simulator, timeout=SHORT_TIMEOUT) as analyser,
            pytest.raises(drivers.Rejected, match=r"SENS1:X\?: -113,\"Undefined header\".*doctor"),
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
        Dialect, "execute", lambda self, text: None if "SOUR BUS" in text else usual(self, text)
    )
    with (
        simulator_with_device("ena") as simulator,
        visit(simulator) as analyser,
        pytest.raises(drivers.Rejected, match="INT after being set to BUS"),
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


@pytest.mark.parametrize("data", ["real64", "real32"])
def test_the_byte_order_is_found_from_the_frequencies(data):
    with simulator_with_device("fieldfox", data=data) as simulator:
        simulator._dialect.panel["byte_order"] = "NORM"
        with visit(simulator) as analyser:
            analyser.configure(corrected=True)
            assert shows_device(analyser.sweep())


@pytest.mark.parametrize("outcome", ["an error", "rubbish"])
def test_a_link_that_takes_the_binary_format_but_cannot_carry_it_is_read_as_text(monkeypatch, outcome):
    def array(self, values):
        if self.panel["format"] == "ASC":
            return Dialect.array(self, values)
        if outcome == "an error":
            raise ScpiError(Code.SETTINGS_CONFLICT)
        return b"0"

    monkeypatch.setattr(CopperMountain, "array", array)
    with simulator_with_device("cmt") as simulator, visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
        analyser.configure(corrected=True)
        analyser.reconnect()
        assert shows_device(analyser.sweep())


def test_an_old_error_that_clearing_the_status_leaves_in_the_queue_is_not_taken_for_ours(monkeypatch):
    monkeypatch.setattr(VectorStar, "_clear_status", lambda self, call: None)
    monkeypatch.setattr("drivers.guest.Guest.set_first", lambda self, header, values: "ASC")
    with simulator_with_device("vectorstar") as simulator, drivers.connect(simulator.resource) as analyser:
        simulator.send("NONSENSE")
        analyser.configure(corrected=True)
        assert shows_device(analyser.sweep())


def test_an_anritsu_that_reports_its_ratios_with_a_slash_is_measured_and_left_as_found(monkeypatch):
    usual = Dialect.execute

    def with_slash(self, message):
        reply = usual(self, message)
        return reply and re.sub(rb"(USR,..),", rb"\1/", reply)

    monkeypatch.setattr(Dialect, "execute", with_slash)
    with simulator_with_device("vectorstar") as simulator:
        simulator.send("CALC:PAR:COUN 16;:CALC:PAR16:DEF USR,A1,B2,PORT2")
        with visit(simulator) as analyser:
            analyser.configure()
            truth = simulator.bench.measure(analyser.frequency).switch_terms
            np.testing.assert_allclose(analyser.switch_terms(), truth)


@pytest.mark.parametrize(("reply", "warned"), [("PORT34", False), ("PORT1", True)])
def test_anritsu_ports_that_do_not_suit_the_kind_of_calibration_are_not_believed(monkeypatch, reply, warned):
    monkeypatch.setattr(VectorStar, "_calibration_ports", lambda self, call: reply)
    with (
        simulator_with_device("vectorstar", ports=(3, 4)) as simulator,
        visit(simulator, ports=(3, 4)) as analyser,
    ):
        analyser.configure(corrected=True)
        assert any("does not say which ports" in note for note in analyser.notes) == warned


@pytest.mark.parametrize(
    ("label", "state"),
    [
        ("Cal", "on"),
        ("", "on"),
        ("Cai", "interpolated"),
        ("CAL INT", "interpolated"),
        ("Cav", "mixed"),
        ("Cal Off!", None),
    ],
)
def test_each_spelling_of_a_rohde_and_schwarz_label_is_understood(monkeypatch, label, state):
    monkeypatch.setattr(Zna, "calibration_label", lambda self, call: f"'{label}'")
    refused = nullcontext() if state else pytest.raises(drivers.InsufficientCalibration, match="Cal Off")
    with simulator_with_device("zna") as simulator, visit(simulator) as analyser, refused:
        assert analyser.configure(corrected=True).calibration.state == state


def test_a_pna_with_only_the_older_query_for_its_frequencies_is_still_read_in_binary():
    with simulator_with_device() as simulator:
        simulator.forget("CALC:X?")
        with visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
            analyser.configure(corrected=True)
            analyser.reconnect()
            assert shows_device(analyser.sweep())
            assert simulator.send("FORM?") == "REAL,64"


@pytest.mark.parametrize("model", ["vectorstar", "shockline"])
def test_a_calibration_that_holds_the_sweep_does_not_hold_a_raw_one(monkeypatch, model):
    usual = Channel.change

    def change(self, **values):
        if not (self.correction and values.keys() & {"start", "stop", "points"}):
            usual(self, **values)

    monkeypatch.setattr(Channel, "change", change)
    with simulator_with_device(model) as simulator, visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
        settings = analyser.configure(start=50e9, points=51)
        assert (settings.start, settings.points) == (50e9, 51)

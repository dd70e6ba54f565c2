"""Each dialect against the makers' facts, with no driver in between."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulated_instrument import DIALECTS, MODELS, Bench, is_simulated
from simulated_instrument.channel import Channel
from tests.drivers.rig import GRID, one_way_device, place_device

DEVICE = one_way_device(GRID)
S11, S12, S21, S22 = DEVICE.reshape(-1, 4).T


class Panel:
    def __init__(self, model, *, sweep_time=0.0, calibrated=True):
        self.bench = Bench(noise=0)
        place_device(self.bench)
        self.channel = Channel(self.bench, sweep_time=sweep_time, calibrated=calibrated, grid=None)
        self.send = DIALECTS[model](self.channel).execute

    def text(self, message):
        return self.send(message).decode()

    def values(self, message, dtype=">f8"):
        block = self.send(message)
        start = 2 + int(block[1:2])
        assert int(block[2:start]) == len(block) - start
        return np.frombuffer(block[start:], dtype).astype(float)

    def trace(self, message, dtype=">f8"):
        return self.values(message, dtype).view(complex)


@pytest.mark.parametrize(
    ("model", "form", "axis", "dtype", "header"),
    [
        ("pna", "FORM REAL", "CALC:X?", ">f4", b"#3804"),
        ("zna", "FORM REAL", "CALC:DATA:STIM?", "<f4", b"#3804"),
        ("vectorstar", "FORM:DATA REAL", "SENS:FREQ:DATA?", "<f8", b"#9000001608"),
        ("ena", "FORM:DATA REAL", "SENS:FREQ:DATA?", ">f8", b"#6001608"),
        ("cmt", "FORM:DATA REAL", "SENS:FREQ:DATA?", ">f8", b"#800001608"),
    ],
)
def test_each_family_has_its_own_real_byte_order_and_header(model, form, axis, dtype, header):
    panel = Panel(model)
    as_text = panel.send(axis)
    assert as_text.startswith(b"#9") == (b"\n" in as_text) == (model == "vectorstar")
    panel.send(form)
    assert panel.send(axis).startswith(header)
    np.testing.assert_allclose(panel.values(axis, dtype), GRID, rtol=1e-7)


@pytest.mark.parametrize(
    ("model", "empty", "bandwidth"),
    [
        ("pna", '+0,"No error"', "+1.50000000000E+003"),
        ("zna", '0,"No error"', "1500"),
        ("vectorstar", "No Error", "1.00000000000E+003"),
        ("cmt", "0, No error", "+1.50000000000E+003"),
    ],
)
def test_each_family_words_its_replies_and_rounds_in_its_own_way(model, empty, bandwidth):
    panel = Panel(model)
    assert panel.text("SYST:ERR?") == empty
    assert panel.text("SENS:BWID 1.1kHz;BWID?") == bandwidth
    assert is_simulated(panel.text("*IDN?"))


def test_the_pna_gives_all_four_by_columns_in_touchstone_order_and_not_as_ri_by_default():
    panel, query = Panel("pna"), "CALC:DATA:SNP:PORTS? '1,2'"
    panel.send("FORM REAL,64")
    np.testing.assert_allclose(panel.values(query).reshape(9, -1)[3], 20 * np.log10(0.8))
    panel.send("MMEM:STOR:TRAC:FORM:SNP RI")
    columns = panel.values(query).reshape(9, -1)
    np.testing.assert_allclose(columns[1::2] + 1j * columns[2::2], [S11, S21, S12, S22], atol=1e-9)
    panel.send("SENS:CORR OFF")
    assert not panel.values(query).reshape(9, -1)[3:].any()


def test_the_zna_gives_all_four_as_pairs_by_rows():
    panel = Panel("zna")
    panel.send("FORM REAL,64;:CALC:PAR:DEF:SGR 1,2")
    np.testing.assert_allclose(
        panel.trace("CALC:DATA:SGR? SDAT", "<f8"), np.ravel([S11, S12, S21, S22]), atol=1e-9
    )
    assert panel.send("CALC:DATA? UCD") is None


@pytest.mark.parametrize(
    "message",
    ["SENS1:SWE:POIN?", "sense:sweep:points?", ":SENSe1:SWE:POINts?", "SENS:SWE:TYPE LIN;*CLS;POIN?"],
)
def test_long_short_and_joined_forms_are_one_command(message):
    assert Panel("pna").text(message) == "+201"


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("SENS:SWEE:POIN?", -113),
        ("SENS1.AVER.CLE", -113),
        ("SENS:SWE:POIN?;SENS:SWE:POIN?", -113),
        ("SENS2:SWE:POIN?", -114),
        ("SENS:SWE:POIN", -109),
        ("SENS:SWE:POIN 0", -222),
        ("SENS:SWE:POIN many", -104),
        ("SENS:SWE:MODE SOMETIMES", -224),
        ("CALC:PAR:SEL 'ch1_s11_1'", -224),
        ("CALC:PAR:SEL 'open", -102),
        ("CALC:PAR:EXT 'CH1_S11_1',S21", 104),
        ("CALC:PAR:DEL:ALL;:CALC:DATA? SDATA", 103),
        ("INIT", -213),
    ],
)
def test_a_wrong_command_gets_no_reply_and_one_error(message, code):
    panel = Panel("pna")
    assert panel.send(message) is None
    assert [int(panel.text("SYST:ERR?").split(",")[0]) for _ in range(2)] == [code, 0]


def test_a_family_does_not_take_the_commands_of_another():
    assert Panel("ena").send("CALC:DATA? SDATA") is None
    assert Panel("vectorstar").send("SENS:SWE:POINTS?") is None
    assert Panel("cmt").send("SENS:SWE:TIME?") is None
    assert Panel("ena").send("TRIG:SING;*OPC?") is None


def test_the_error_queue_overflows_at_its_end():
    panel = Panel("zna")
    for _ in range(500):
        panel.send("NONSENSE")
    assert panel.text("*ESR?") == "32"
    errors = panel.text("SYST:ERR:ALL?")
    assert errors.count("-113") == 99
    assert errors.endswith('-350,"Queue overflow"')


@pytest.mark.parametrize(
    ("model", "hold", "trigger", "read", "dtype"),
    [
        ("pna", "FORM REAL,64;:SENS:SWE:MODE HOLD", "SENS:SWE:MODE SING", "CALC:DATA? SDATA", ">f8"),
        ("zna", "FORM REAL,64;:CALC:PAR:SDEF 'a','S11';:INIT:CONT 0", "INIT", "CALC:DATA? SDAT", "<f8"),
        ("vectorstar", "FORM:DATA REAL;:SENS:HOLD:FUNC HOLD", "TRIG:SING", "CALC:DATA:SDAT?", "<f8"),
        ("ena", "FORM:DATA REAL;:TRIG:SOUR BUS", "TRIG:SING", "SENS:DATA:CORR? S11", ">f8"),
    ],
)
def test_data_stay_stale_until_a_sweep_is_triggered(model, hold, trigger, read, dtype):
    panel = Panel(model)
    panel.send(hold)
    place_device(panel.bench, gain=0.5)
    np.testing.assert_allclose(panel.trace(read, dtype), S11, atol=1e-9)
    panel.send(trigger + ";*OPC?")
    np.testing.assert_allclose(panel.trace(read, dtype), S11 / 2, atol=1e-9)


def test_a_sweep_shows_the_holder_at_its_trigger_and_only_once_it_has_ended():
    slow, quick = Panel("pna", sweep_time=3600), Panel("pna", sweep_time=0.05)
    for panel in (slow, quick):
        panel.send("FORM REAL,64;:SENS:SWE:MODE SING")
        panel.bench.place(None)
    assert slow.text("SENS:SWE:MODE?") == "SING"
    assert not slow.trace("CALC:DATA? SDATA").any()
    assert quick.text("*OPC?;SENS:SWE:MODE?") == "+1;HOLD"
    np.testing.assert_allclose(quick.trace("CALC:DATA? SDATA"), S11, atol=1e-9)


def test_a_sweep_average_remembers_the_last_object_until_it_is_cleared():
    panel = Panel("pna")
    panel.send("FORM REAL,64;:SENS:SWE:MODE HOLD;:SENS:AVER ON;AVER:COUN 2;CLE;:SENS:SWE:MODE SING")
    panel.bench.place(None)
    np.testing.assert_allclose(panel.trace("SENS:SWE:MODE SING;:CALC:DATA? SDATA"), S11 / 2, atol=1e-9)
    assert not panel.trace("SENS:AVER:CLE;:SENS:SWE:MODE SING;:CALC:DATA? SDATA").any()


def test_a_port_drives_only_if_a_trace_or_the_calibration_needs_it():
    panel = Panel("cmt", calibrated=False)
    panel.send("FORM:DATA REAL;:TRIG:SOUR BUS;SING")
    assert panel.trace("SENS:DATA:RAWD? S21").all()
    assert not panel.trace("SENS:DATA:RAWD? S22").any()


def test_the_sweep_time_follows_the_points_and_the_bandwidth():
    panel = Panel("pna", sweep_time=None)
    assert float(panel.text("SENS:SWE:POIN 1001;TIME?")) == pytest.approx(1.0, rel=0.15)
    assert float(panel.text("SENS:BWID 10;SWE:TIME?")) == pytest.approx(100, rel=0.15)


HEADERS = [
    "SENS:FREQ:STAR", "SENS:SWE:TYPE", "SENS:BWID", "SENS:AVER:COUN", "SENS:SWE:COUN", "SENS:CORR", "FORM",
    "FORM:DATA", "CALC:PAR:COUN", "CALC:PAR0:SEL", "CALC:PAR2:DEF", "CALC:PAR1:SPOR", "CALC:PAR:EXT", "FDH9",
    "CALC:PAR:SDEF", "CALC:PAR:DEL", "CALC:DATA", "CALC:MEAS7:DATA:SDATA", "SENS:DATA:RAWD", "*RST",
]  # fmt: skip
WORDS = [
    "",
    "?",
    " 0",
    " -1",
    " 1e999",
    " MAX",
    " MIN",
    "? MAX",
    " nan",
    " ''",
    ",",
    " 'Trc1'",
    " LOG",
    " é",
    ";",
]
COMMANDS = st.builds(
    str.__add__, st.sampled_from(HEADERS), st.lists(st.sampled_from(WORDS), max_size=3).map("".join)
)


@given(st.sampled_from(MODELS), st.lists(COMMANDS | st.text(max_size=12), min_size=20, max_size=40))
def test_no_message_breaks_the_analyser(model, messages):
    panel = Panel(model)
    for message in messages:
        panel.send(message)
    assert is_simulated(panel.text("*IDN?"))

"""What is refused, with which line and cause, and what settles a doubt."""

import os
import pickle
from pathlib import Path

import numpy as np
import pytest
import skrf

from app.files import Hints, blocks, read_file, read_network, table, text, touchstone
from nrw import InputError

OPTION = "# GHz S RI R 50\n"
VALUES = "0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8"
MATRIX = [[0.1 + 0.2j, 0.5 + 0.6j], [0.3 + 0.4j, 0.7 + 0.8j]]


def rows(values=VALUES, frequencies=range(60, 70)):
    return "".join(f"{frequency} {values}\n" for frequency in frequencies)


def csv(header, values, frequencies=range(60, 70)):
    return f"{header}\n" + rows(values, frequencies).replace(" ", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "data.s2p"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


CITI = (
    "CITIFILE A.01.00\nVAR FREQ MAG 2\nDATA S[2,1] RI\nVAR_LIST_BEGIN\n1e9\n2e9\nVAR_LIST_END\nBEGIN\n.1,.2\n"
)
VERSION_2 = f"[Version] 2.0\n{OPTION}[Number of Ports] 2\n[Number of Frequencies] 11\n[Network Data]\n"
SCALAR = "".join(f"{60 + n} -10.{n} 0 -1.{n} 0 -1.{n} 0 -10.{n} 0\n" for n in range(6))
RADIANS = "".join(f"{60 + n},0.5,{(2.5 + n * 0.3 + np.pi) % (2 * np.pi) - np.pi}\n" for n in range(6))
REFUSALS = {
    "cut in mid-row": (OPTION + rows() + "70 0.1 0.2 0.3", "line 12: .*cut off in mid-row, after 4 of 9"),
    "cut to a noise row's length": (OPTION + rows() + "70 0.1 0.2 0.3 0.4\n", "line 12: .*cut off"),
    "cut in its last number": (OPTION + rows(VALUES + "25e-2")[:-4], "line 11: .*middle of its last number"),
    "table cut in mid-row": (csv("Freq(GHz),S21 re,S21 im", "0.1 0.2") + "70,0.1", "line 12: .*cut off"),
    "cut before END": ("BEGIN\n" + csv("Freq(GHz),S21 re,S21 im", "0.1 0.2"), "line 12: .*before its END"),
    "CITI cut": (CITI, "line 9: .*cut off"),
    "CITI short": (CITI + "END\n", "line 9: this block has 1 points, not 2"),
    "version 2 short": (VERSION_2 + rows(), "line 15: .*after 10 points, but the header says 11"),
    "short second row": (
        OPTION + rows(frequencies=[59]) + "59.5 .1 .2 .3\n" + rows(),
        "line 3: .* 4 numbers",
    ),
    "long row": (OPTION + rows() + f"70 {VALUES} 1\n71 {VALUES}\n", "line 12: .* 10 numbers where 9"),
    "word in a row": (OPTION + rows() + "70 0.1 0.2 x 0.4\n", "line 12: 'x' cannot be read as a number"),
    "damaged first row": (OPTION + f"5x9 {VALUES}\n" + rows(), "line 2: .*not a row of numbers"),
    "damaged first table row": (csv("Freq(GHz),S21 re,S21 im\n59,x,0.2", ".1 .2"), "line 2: .*not a row"),
    "spreadsheet error": (OPTION + rows() + "#N/A;0.1\n", "line 12: '#N/A.*cannot be read"),
    "error in the first row": (csv("f/GHz,S21 re,S21 im\n#REF!,.1,.2", ".1 .2"), "line 2: '#REF.*cannot"),
    "error after an index": (csv("No,f/GHz,S21 re,S21 im\n1,#REF!,0,0", "1 .1 .2"), "line 2: .*not a row"),
    "units in the cells": ("Freq,S21 dB,S21 deg\n60.125 GHz,-3.25 dB,20.5\n", "line 2: .*not a row of plain"),
    "empty cell": (csv("Freq(GHz),S21 re,S21 im", ".1 .2") + "70,,.2\n", "line 12: S21 is missing"),
    "no measurement": (
        OPTION + rows() + f"70 9.91e37{VALUES[3:]}\n",
        "line 12: S11 is missing or out of range",
    ),
    "thousands": ("Freq(Hz);S21 re;S21 im\n8.200.000.000;0,1;0,2\n", "line 2: .*no thousands separator"),
    "two decimal marks": ("Freq(MHz);S21 re;S21 im\n900;0,1;0,2\n1.100;0,1;0,2\n", "line 3: .*decimal mark"),
    "dB alone": (csv("Freq(GHz),S11(DB),S21(DB)", "-10 -1"), "line 1: S11 has a magnitude with no phase"),
    "FieldFox trace": (
        "! DATA Freq,S21\nBEGIN\n1e9,-3\n2e9,-4\nEND\n",
        "line 1: S21 has a magnitude with no",
    ),
    "dB under an option line": ("# GHz S DB\n!freq dbS11 dbS21\n" + rows("-10 -1"), "line 2: .*no phase"),
    "angles all zero": ("# GHz S DB R 50\n" + SCALAR, "line 2: S11 has a magnitude with no phase"),
    "formatted trace": (csv("Freq(GHz),S21,S21", "-3 0"), "line 1: S21 has a magnitude with no phase"),
    "real part alone": (csv("Freq(GHz),S21(REAL),S21(DEG)", ".1 20"), "line 1: S21 cannot be put together"),
    "radians": ("Freq(GHz),S21 mag,S21 phase\n" + RADIANS, "line 2: .*in radians"),
    "five unnamed columns": (OPTION + rows(".1 .2 .3 .4"), "line 2: .*cannot be known.*--columns"),
    "no form": (csv("Freq(GHz),S21,S21", ".1 .2"), "line 2: nothing says what form.*--data-format"),
    "no unit": (csv("Frequency,S21 re,S21 im", ".1 .2"), "line 11: the frequency 69 has no unit"),
    "time axis": (csv("Time(s),S21(REAL),S21(IMAG)", ".1 .2"), "line 1: it is swept over time"),
    "names and numbers differ": (
        csv("Freq(GHz),S21 re,S21 im", "0 1 0 2"),
        "line 1: these names do not match",
    ),
    "GHz called Hz": ("# Hz S RI\n" + rows(), "line 11: a sweep up to 69 Hz cannot be right"),
    "MHz called GHz": (OPTION + rows(frequencies=[60000, 90000]), "line 3: .*90000 GHz cannot be right"),
    "angles called imaginary": (OPTION + rows(".1 20 .9 -70 .9 -70 .1 20"), "line 2: .*look like angles"),
    "dB called magnitude": (
        "# GHz S MA\n" + rows("-9 20 -1 70 -1 70 -9 20"),
        "line 2: .*magnitudes are negative",
    ),
    "magnitude called dB": ("# GHz S DB\n" + rows(".1 20 .9 70 .9 70 .1 20"), "line 2: .*near 0 dB"),
    "mistyped option": ("# GHz S RJ R 50\n" + rows(), "line 1: 'rj' has no meaning"),
    "two option lines": (OPTION + "# MHz S RI\n" + rows(), "line 2: this option line contradicts"),
    "a sweep and a half": (
        OPTION + rows() + rows(frequencies=range(60, 65)),
        "line 12: .*turn back.*not sort",
    ),
    "two samples": (OPTION + rows() + rows("0.3" + VALUES[3:]), "line 12: it holds 2 sweeps, which differ"),
    "rounded frequencies": (OPTION + rows(frequencies=[60, 60, 61, 61]), "line 3: .*rounded"),
    "one name twice": (
        csv("f/GHz,S21 re,S21 im,S21 re,S21 im", ".1 .2 .3 .4"),
        "line 1: two different traces",
    ),
    "reverse only": (csv("f/GHz,S12 re,S12 im", ".1 .2"), "has no S21.*--ports 2,1"),
    "unreadable offset": ("Distance to sample = 2 ells\n" + OPTION + rows(), "line 1: .*not a length"),
    "prose": ("Dear colleague,\nthe file follows.\n", "no rows of numbers"),
    "empty": ("", "is empty"),
    "binary": (bytes(range(256)) * 4, "is binary"),
    "workbook": (b"PK\x03\x04abc", "is a workbook"),
    "zeros after a power cut": (
        (OPTION + rows(frequencies=range(1, 99))).encode() + bytes(20),
        "line 100: binary",
    ),
    "endless line": (OPTION + "1 " * 60_000, "line 2: this line is too long"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refusal_names_the_file_the_line_and_the_cause(saved, case):
    content, message = REFUSALS[case]
    with pytest.raises(InputError, match=f"data.s2p.*{message}"):
        read_file(saved(content))


@pytest.mark.parametrize(
    ("name", "cause"), [("absent.s2p", "does not exist"), (".", "is a folder"), ("x" * 300, "x")]
)
def test_a_path_with_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read_file(tmp_path / name)


class Trap:
    def __init__(self, folder):
        self.folder = folder

    def __reduce__(self):
        return os.mkdir, (str(self.folder),)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_is_never_loaded(saved, tmp_path, protocol):
    with pytest.raises(InputError, match="pickle" if protocol >= 2 else "data.s2p"):
        read_network(saved(pickle.dumps(Trap(tmp_path / "sprung"), protocol)))
    assert not (tmp_path / "sprung").exists()


def test_a_file_over_100_megabytes_is_refused_by_its_size(saved):
    path = saved(OPTION + rows())
    os.truncate(path, 100_000_001)
    with pytest.raises(InputError, match="larger than 100 MB"):
        read_file(path)


def test_200001_points_are_read_and_one_more_is_refused_before_the_rest_is_read(saved):
    content = "# MHz S RI\n" + rows("1 0", range(1, 200_002))
    assert read_network(saved(content)).f.size == 200_001
    with pytest.raises(InputError, match="line 200003: there are more than 200,001 points"):
        read_file(saved(content + rows("1 0", range(200_002, 200_010)) + "\0"))


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (csv("f/GHz,S21 re,S21 im", ".1 .2", range(1, 2000)), 1502),
        (OPTION + rows(f"{VALUES}\n" * 3 + VALUES, range(1, 2000)), 6002),
        (CITI.replace("MAG 2", "MAG 200002"), 2),
        (VERSION_2.replace("11", "200002"), 4),
    ],
    ids=["table", "four ports", "CITI", "Touchstone 2"],
)
def test_every_format_stops_reading_at_the_limit(saved, monkeypatch, content, line):
    for module in (blocks, table, touchstone):
        monkeypatch.setattr(module, "MAX_POINTS", 1500)
    with pytest.raises(InputError, match=f"line {line}: there are more than"):
        read_file(saved(content + "! \n" * 9000 + "\0" * (line > 100)))


def test_hints_settle_a_silent_file_and_leave_a_sound_one_alone(saved):
    hints = Hints(frequency_unit="MHz", data_format="ri", columns=((2, 1), (1, 1)))
    silent = read_file(saved(rows(".1 .2 .3 .4")), hints)
    assert silent.capture.frequency[0] == 60e6
    assert silent.capture.s[0].tolist() == [[0.3 + 0.4j, 0], [0.1 + 0.2j, 0]]
    assert "are read as S21, S11" in silent.notes[0]
    sound = read_file(saved("# GHz S MA\n" + rows(".1 90 .2 0 .2 0 .1 90")), hints)
    assert (sound.capture.frequency[0], sound.capture.s[0, 0, 0]) == (60e9, pytest.approx(0.1j))
    assert len([note for note in sound.notes if "states its own" in note]) == 2


def test_a_hint_puts_a_plainly_wrong_form_right_but_is_checked_itself(saved):
    path = saved("# GHz S MA\n" + rows("-20 90 -1 0 -1 0 -20 90"))
    assert read_file(path, Hints(data_format="db")).capture.s[0, 0, 0] == pytest.approx(0.1j)
    with pytest.raises(InputError, match="not real and imaginary parts"):
        read_file(path, Hints(data_format="ri"))


def test_a_comment_that_disputes_the_order_is_noted_and_can_be_followed(saved):
    path = saved(OPTION + "! Freq S11 S12 S21 S22\n" + rows())
    reading = read_file(path)
    assert reading.capture.s[0].tolist() == MATRIX
    assert "--columns S11,S12,S21,S22" in reading.notes[0]
    assert read_network(path, columns="S11,S12,S21,S22").s[0].T.tolist() == MATRIX


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (csv("Freq (GHz),S21 Lin Mag(U),S21 Phase (rad)", f"0.5 {np.pi / 2}"), {}),
        (csv("周波数 [GHz],S21 実部,S21 虚部", "0 0.5").encode("cp932"), {}),
        (csv("Freq [GHz],Trc1_S21[dB],Trc2_S21[°]", f"{20 * np.log10(0.5)} 90").encode("cp1252"), {}),
        (csv('"F [GHz]","re(S(2,1)) []","im(S(2,1)) []"', "0 0.5"), {}),
        (csv("Freq(GHz),re:Mem2[Trc1]_S21,re:Trc1_S21,im:Trc1_S21,S21 Delay(s)", "9 0 0.5 9"), {}),
        ("Freq(GHz);S21 re;S21 im;Remark\n60;0;0,5;checked twice\n61;0;0,5\n", {}),
        ("!PARAMETER:,S11,S21\nIMAG2,FREQ2.GHZ,REAL1,IMAG1,REAL2,FREQ1.GHZ\n.5,60,0,0,0,60\n", {}),
        (csv("Freq(GHz),S43(REAL),S43(IMAG)", "0 0.5"), {}),
        (csv("Freq(GHz),S21,", "0 0.5"), {"data_format": "ri"}),
        (",Freq(GHz),S21 re,S21 im\n0,60,0,0.5\n1,61,0,0.5\n", {}),
        (";;Freq(GHz);S21 re;S21 im\n;;60;0;0,5\n", {}),
        ("Freq (GHz) S21 (real) S21 (imag)\n６０\u3000−0\u00a05D-1\n\x1a", {}),
        (OPTION + rows("0 0.5"), {"columns": "S21"}),
        (OPTION + "! Freq S11 S21\n" + rows("0 0 0 0.5"), {}),
        (OPTION + rows("nan nan 0 0.5 nan nan nan nan"), {}),
        ("# GHz S DB\n" + rows(f"-inf 0 {20 * np.log10(0.5)} 90 -200 45 -200 45"), {}),
    ],
)
def test_a_lone_transmission_is_found_however_it_is_spelt(saved, content, options):
    network = read_network(saved(content), **options)
    assert network.f[0] == 60e9
    np.testing.assert_allclose(network.s[0], [[0, 0], [0.5j, 0]], rtol=1e-12)


def test_ports_turn_a_two_port_round_and_must_exist_in_a_larger_file(saved):
    assert read_file(saved(OPTION + rows()), ports=(2, 1)).capture.s[0, ::-1, ::-1].tolist() == MATRIX
    with pytest.raises(InputError, match="not both 1 and 5"):
        read_file(saved(OPTION + rows(f"{VALUES}\n" * 3 + VALUES)), ports=(1, 5))


def test_the_shared_end_of_two_segments_is_averaged_with_a_note(saved):
    content = OPTION + rows(frequencies=range(40, 61)) + rows("0.3" + VALUES[3:], range(60, 70))
    reading = read_file(saved(content))
    assert reading.capture.frequency.tolist() == [each * 1e9 for each in range(40, 70)]
    assert reading.capture.s[19:22, 0, 0].real == pytest.approx([0.1, 0.2, 0.3])
    assert "line 23" in reading.notes[0]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kind", "ZYHG")
def test_a_resistor_network_in_other_parameters_gives_its_s_matrix(saved, kind, version):
    z = np.array([[60.0, 40], [40, 90]]) / (50 if version == 1 else 1)
    h = np.array([[np.linalg.det(z), z[0, 1]], [-z[1, 0], 1]]) / z[1, 1]
    matrix = {"Z": z, "Y": np.linalg.inv(z), "H": h, "G": np.linalg.inv(h)}[kind]
    head = "[Version] 2.0\n" * (version == 2) + f"# GHz {kind} RI R 50\n"
    reading = read_file(saved(head + rows(" ".join(f"{each} 0" for each in matrix.T.ravel()))))
    np.testing.assert_allclose(reading.capture.s[0], np.array([[-200, 4000], [4000, 2800]]) / 13800)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("ポリカ板", "cp932"), ("試料", "cp932"), ("Prüfling é", "cp1252"), ("Образец из стекла", "cp1251")],
)
def test_a_name_and_a_thickness_survive_their_code_page(saved, name, encoding):
    micro = "μ" if encoding == "cp932" else "u" if encoding == "cp1251" else "µ"
    reading = read_file(
        saved(f"!name={name}\n!Thickness [{micro}m] = 790,5\n{OPTION}{rows()}".encode(encoding))
    )
    assert (reading.sample, reading.thickness) == (name, 790.5e-6)


def test_a_cutoff_in_the_header_gives_the_waveguide(saved):
    reading = read_file(saved("Sample holder Fco =\t6.5571e+000 GHz\n" + OPTION + rows()))
    assert reading.fixture.broad_wall == pytest.approx(22.86e-3, rel=1e-4)


def test_a_thickness_that_is_not_understood_is_noted_and_not_used(saved):
    reading = read_file(saved("! thickness = 2\n" + OPTION + rows()))
    assert reading.thickness is None
    assert "line 1" in reading.notes[0]


def test_a_script_gets_a_network_that_it_may_change(saved):
    network = read_network(str(saved(OPTION + rows())))
    network.s[0] *= 2
    assert isinstance(network, skrf.Network)
    assert network.s[1].tolist() == MATRIX


def test_a_plain_table_keeps_its_empty_cells_for_other_readers(saved):
    with text.open_text(Path(saved("Time;A;B\n0,5;;2\n\n1,5;3\n"))) as file:
        found = table.table_of(file, *table.split_head(file.lines))
    np.testing.assert_array_equal(found.values, [[0.5, np.nan, 2], [1.5, 3, np.nan]])
    assert (found.head, found.lines.tolist()) == ([(1, "Time;A;B")], [2, 4])

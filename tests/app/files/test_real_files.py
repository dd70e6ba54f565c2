"""Every file from a real instrument or from the standard is read right, or refused with its cause."""

import numpy as np
import pytest
from skrf.io import Touchstone

from app.files import read_file, read_network
from nrw import COAX, InputError


def polar(size, degrees):
    return size * np.exp(1j * np.radians(degrees))


def db(level, degrees):
    return polar(10 ** (level / 20), degrees)


# Read with no help, and equal in every value to what scikit-rf's own parser gives.
AS_SCIKIT_RF = [
    "agilent_pnax_with_noise.s2p", "anritsu_style.s2p", "keysight_pnax_n5242a.s2p",
    "nanovna_1p5port_zero_s12_s22.s2p", "nanovna_v2_raw_thru.s2p", "nist_switch_terms_in_s11_s21.s2p",
    "rs_zva67_wr15.s2p", "rs_zvc.S2P", "rs_zvr_indented_option.s2p", "wincal_zva67_140-220ghz.S2P",
    "spec/double_option_line.s2p", "spec/ex_11.s2p", "spec/ex_12.ts", "spec/ex_12_g.ts", "spec/ex_13.s2p",
    "spec/ex_17.ts", "spec/ex_18.s2p", "spec/ex_3.ts", "spec/simple_touchstone.s2p",
    "spec/test_encoding_ISO-8859-1.s2p", "spec/test_encoding_UTF-8-SIG.s2p", "spec/test_encoding_unknown.s2p",
]  # fmt: skip
# Refused until a pair of ports is chosen, and then as scikit-rf.
FOUR_PORTS = ["agilent_ena_e5071b.s4p", "spec/ex_14.s4p", "spec/ex_4.ts", "spec/ex_5.ts", "spec/ex_6.ts"]
# Read as S11 alone. A script gets the one-port, as scikit-rf.
ONE_PORT = ["spec/ex_10.ts", "spec/ex_2.ts", "spec/ex_7.ts", "spec/ex_8.s1p", "spec/ex_9.s1p"]

# Name: the cause of its refusal, or None; the options that settle it; its number of points; and its first
# frequency and first S21 (S11 of a one-port), as they stand in the file.
BY_THEIR_NUMBERS = {
    "citi_2port_magangle.cti": (None, {}, 2, 1e9, polar(0.5, 6)),
    "nist_hp8510_converted.s2p": (
        None, {}, 53, 1e8, np.mean([polar(0.1039, each) for each in (-7.217, -7.214, -7.215)]),
    ),
    "hash_comments.s2p": (None, {}, 100, 4.5e9, db(-88.794410378941, -121.8695555367)),
    "keysight_pna_touchstone_as.txt": (None, {}, 801, 8.2e9, db(-20.560661, -107.93988)),
    "hp8510_seglist.cit": (None, {}, 10, 1e9, 0.086303 - 0.898651j),
    "keysight_pna_e8363c.csv": (None, {}, 201, 200e6, 0.95791811 - 0.15438728j),
    "headerless_db_angle.txt": (
        "line 1: there is no header.*--frequency-unit Hz --data-format db:",
        {"data_format": "db"}, 801, 8.2e9, db(-0.44461533, -26.505569),
    ),
    "no_option_line.s2p": (
        "line 1: there is no header or option line.*--frequency-unit GHz --data-format ri:",
        {"frequency_unit": "GHz", "data_format": "ri"}, 200, 82.5e9, 0.6780359 - 0.9598358j,
    ),
    "wrong_unit_ghz_for_hz.s1p": (
        "line 12: .* 1050000000 GHz cannot be right.*--frequency-unit",
        {"frequency_unit": "Hz"}, 11, 950e6, -0.007374596531 + 0.01089156298j,
    ),
    "hp8510_varlist.cti": (
        "line 12: .* 5 Hz cannot be right.*--frequency-unit",
        {"frequency_unit": "GHz"}, 5, 1e9, -1.31189e-3 - 1.47980e-3j,
    ),
    "keysight_ena_trace.csv": (
        "line 3: .*'Formatted Data'.*cannot be known.*--columns",
        {"columns": "S11", "data_format": "ri"}, 201, 50e6, 0.989388015507 - 0.0633002828492j,
    ),
    "keysight_pna_tiny.csv": (
        r"line 5: .*'A,1\(REAL\)'.*not named as S-parameters", {"columns": "S11,S21"}, 2, 750e9, 3 + 4j,
    ),
}  # fmt: skip
REFUSED = {
    "spec/comments.s3p": "header, but no data",
    "spec/ex_1.ts": "header, but no data",
    "spec/ex_16.ts": "line 8: it holds mixed-mode parameters",
}


@pytest.fixture
def formats(shared_data):
    return shared_data / "formats"


def assert_as_scikit_rf(network, path, ports):
    frequency, s = Touchstone(path).get_sparameter_arrays()
    np.testing.assert_allclose(network.f, frequency, rtol=1e-14)
    np.testing.assert_allclose(network.s, s[:, ports][:, :, ports], rtol=1e-9)


def test_every_example_is_accounted_for(formats):
    present = {
        path.relative_to(formats).as_posix() for path in [*formats.glob("*.*"), *formats.glob("spec/*")]
    }
    examples = present - {"SOURCE.txt", "spec/SOURCE.txt", "spec/LICENSE.txt"}
    assert examples == {*AS_SCIKIT_RF, *FOUR_PORTS, *ONE_PORT, *BY_THEIR_NUMBERS, *REFUSED}


@pytest.mark.parametrize("name", AS_SCIKIT_RF)
def test_two_port_is_read_as_scikit_rf_reads_it(formats, name):
    assert_as_scikit_rf(read_file(formats / name).capture.to_network(), formats / name, [0, 1])


@pytest.mark.parametrize("name", FOUR_PORTS)
def test_four_port_asks_for_a_pair_and_gives_it(formats, name):
    with pytest.raises(InputError, match=r"has ports 1, 2, 3, 4.*--ports"):
        read_file(formats / name)
    assert_as_scikit_rf(read_network(formats / name, ports=(4, 2)), formats / name, [3, 1])


@pytest.mark.parametrize("name", ONE_PORT)
def test_one_port_is_a_lone_reflection_for_extraction_and_a_one_port_for_a_script(formats, name):
    assert read_file(formats / name).capture.measured.tolist() == [[True, False], [False, False]]
    assert_as_scikit_rf(read_network(formats / name), formats / name, [0])


@pytest.mark.parametrize("name", BY_THEIR_NUMBERS)
def test_other_file_gives_its_own_numbers_once_any_doubt_is_settled(formats, name):
    cause, options, points, frequency, value = BY_THEIR_NUMBERS[name]
    if cause:
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            read_file(formats / name)
    network = read_network(formats / name, **options)
    assert (network.f.size, network.f[0]) == (points, frequency)
    assert network.s[0, -1, 0] == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("name", REFUSED)
def test_unusable_file_is_refused_with_its_cause(formats, name):
    with pytest.raises(InputError, match=f"{name.removeprefix('spec/')}.*{REFUSED[name]}"):
        read_file(formats / name)


def test_metas_text_is_read_past_its_uncertainties(shared_data):
    path = shared_data / "coax-rexolite" / "rexolite_PAL.txt"
    table = np.loadtxt(path, skiprows=1, encoding="utf-8")
    expected = polar(table[:, 1::4], table[:, 3::4]).reshape(-1, 2, 2).transpose(0, 2, 1)
    np.testing.assert_allclose(read_file(path).capture.s, expected, rtol=1e-12)


def test_keysight_materials_text_states_its_holder(shared_data):
    reading = read_file(shared_data / "coax-magnetic" / "22-2.txt")
    assert (reading.thickness, reading.offset, reading.holder_length) == (2e-3, 0, 6.95e-3)
    assert (reading.fixture, reading.planes) == (COAX, "faces")
    assert reading.capture.s[0].tolist() == [
        [-0.1366 - 0.3109j, 0.7794 - 0.5047j],
        [0.779 - 0.5036j, -0.2125 - 0.2621j],
    ]


def test_mck_file_states_its_sample(shared_data):
    reading = read_file(shared_data / "mck" / "PTFE.s2p")
    assert (reading.sample, reading.thickness, reading.planes) == ("PTFE", 3.16e-3, "faces")
    assert not reading.capture.has_reverse


@pytest.mark.parametrize("name", ["mck/PTFE_eps.txt", "coax-magnetic/22-2.prn"])
def test_a_table_of_results_is_not_taken_for_s_parameters(shared_data, name):
    with pytest.raises(InputError, match="not named as S-parameters"):
        read_file(shared_data / name)

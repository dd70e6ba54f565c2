"""Random networks come back from every format in every form, and damaged files never give a traceback."""

import numpy as np
import pytest
import skrf
from hypothesis import given, settings
from hypothesis import strategies as st

from app.files import read_file, read_network, touchstone_text
from nrw import InputError, TwoPort, waveguide
from tests.app.files import formats
from tests.app.files.formats import ENCODINGS, FORMATS, PUNCTUATIONS, UNITS, Form, Network
from tests.studies.file_mutations import mutated, outcomes

forms = st.builds(
    Form,
    encoding=st.sampled_from(ENCODINGS),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    punctuation=st.sampled_from(PUNCTUATIONS),
    case=st.sampled_from(["", "upper", "lower"]),
    title=st.sampled_from(["", "測定結果 その2", "2 mm sheet, 21.5 °C", "2024-05-01 Prüfung", "sep=;"]),
    empty_rows=st.booleans(),
    trailing=st.integers(0, 2),
    last_line_end=st.booleans(),
)
networks = st.builds(
    Network.random,
    seed=st.integers(0, 10**6),
    points=st.integers(1, 14),
    form=st.sampled_from(["RI", "MA", "DB"]),
    unit=st.sampled_from(list(UNITS)),
    forward_only=st.booleans(),
)
each_format = pytest.mark.parametrize("write", FORMATS, ids=lambda write: write.__name__)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("測定 データ") / "試料 1.bin"


def read(path, write):
    return read_file(path, ports=(4, 2) if write is formats.touchstone_of_four_ports else None).capture


@each_format
@given(network=networks, form=forms, falling=st.booleans())
def test_a_network_comes_back_from_every_format_in_every_form(path, write, network, form, falling):
    order = slice(None, None, -1 if falling else 1)
    saved = Network(
        network.frequency[order], network.s[order], network.form, network.unit, network.forward_only
    )
    path.write_bytes(form.saved(write(saved)))
    capture = read(path, write)
    np.testing.assert_allclose(capture.frequency, network.frequency, rtol=1e-14)
    np.testing.assert_allclose(capture.s, network.s, rtol=1e-12, atol=0)


@each_format
def test_a_mutated_file_is_read_or_refused_by_name_on_one_line(path, write):
    whole = Form().saved(write(Network.random(1, points=6)))
    refusals = []
    for seed in range(120):
        path.write_bytes(mutated(whole, seed))
        try:
            read(path, write)
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 30
    assert all(path.name in message and "\n" not in message for message in refusals)


@each_format
def test_a_file_cut_at_any_byte_gives_only_true_values_or_a_refusal(path, write):
    network = Network.random(2, points=12)
    lines = [x if isinstance(x, str) else [_fixed(cell) for cell in x] for x in write(network)]
    whole = Form().saved(lines)
    for size in range(len(whole) - 170, len(whole)):
        path.write_bytes(whole[:size])
        try:
            capture = read(path, write)
        except InputError:
            continue
        kept = capture.s.any(axis=0)
        np.testing.assert_allclose(capture.s, network.s[: len(capture.s)] * kept, rtol=1e-6)


def test_a_mutated_file_that_is_read_gives_no_traceback_further_on(tmp_path):
    counts = outcomes(200, tmp_path)
    assert counts["traceback"] == 0
    assert counts["read"] > 10


def _fixed(cell):
    return cell if isinstance(cell, str) else f"{cell:.8e}"


@pytest.mark.parametrize("form", ["ri", "ma", "db"])
@pytest.mark.parametrize(("ports", "version"), [(2, "1.0"), (3, "1.0"), (5, "1.0"), (2, "2.0"), (4, "2.0")])
def test_what_scikit_rf_writes_is_read_back(tmp_path, form, ports, version):
    s = np.random.default_rng(ports).normal(size=(7, ports, ports, 2)) @ [0.2, 0.2j]
    network = skrf.Network(frequency=skrf.Frequency(60, 90, 7, "GHz"), s=s, name="x")
    (tmp_path / "x").write_text(network.write_touchstone(return_string=True, form=form, version=version))
    read_back = read_network(tmp_path / "x", ports=(ports, 1))
    np.testing.assert_allclose(read_back.f, network.f)
    np.testing.assert_allclose(read_back.s, s[:, [-1, 0]][:, :, [-1, 0]], atol=1e-12)


@settings(max_examples=25)
@given(network=networks, comment=st.text(), thickness=st.floats(1e-9, 2))
def test_our_own_text_comes_back_bit_for_bit_whatever_its_comments(path, network, comment, thickness):
    capture, fixture = TwoPort(network.frequency, network.s), waveguide("WR10")
    text = touchstone_text(
        capture,
        [f"Sample: {comment}"],
        sample="試料 A=1",
        thickness=thickness,
        fixture=fixture,
        planes="faces",
    )
    path.write_text(text, encoding="utf-8")
    reading = read_file(path)
    assert np.array_equal(reading.capture.s, capture.s)
    assert np.array_equal(reading.capture.frequency, capture.frequency)
    assert (reading.sample, reading.thickness, reading.fixture) == ("試料 A=1", thickness, fixture)
    assert reading.calibrated
    assert not reading.simulated


def test_scikit_rf_reads_our_own_text(tmp_path):
    network = Network.random(3)
    (tmp_path / "x.s2p").write_text(
        touchstone_text(TwoPort(network.frequency, network.s), ["a\n1 2"], raw=True)
    )
    frequency, s = skrf.io.Touchstone(tmp_path / "x.s2p").get_sparameter_arrays()
    assert np.array_equal(frequency, network.frequency)
    assert np.array_equal(s, network.s)

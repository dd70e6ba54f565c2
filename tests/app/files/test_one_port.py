"""A reflection alone, from every format, and what our own files state of metal and of an angle."""

import math

import numpy as np
import pytest

from app.files import read_file, read_network, touchstone_text
from app.files.hints import parse_ports
from nrw import InputError, TwoPort

ROWS = "60 0.1 0.2\n61 0.1 0.2\n"
FOUR = "".join(
    f"{f} "
    + "".join(f"{row}{column}e-2 0 " + "\n" * (column == 4) for row in range(1, 5) for column in range(1, 5))
    for f in (60, 61)
)


@pytest.mark.parametrize(
    ("content", "ports", "value"),
    [
        ("# GHz S RI R 50\n" + ROWS, None, 0.1 + 0.2j),
        ("# GHz S RI R 50\n" + ROWS, (2,), 0.1 + 0.2j),
        ("Freq(GHz),S11(REAL),S11(IMAG)\n" + ROWS.replace(" ", ","), None, 0.1 + 0.2j),
        ("Freq(GHz),S33(REAL),S33(IMAG)\n" + ROWS.replace(" ", ","), None, 0.1 + 0.2j),
        (
            "CITIFILE A.01.00\nVAR FREQ MAG 1\nDATA S[1,1] RI\n"
            "VAR_LIST_BEGIN\n6e10\nVAR_LIST_END\nBEGIN\n.1,.2\nEND\n",
            None,
            0.1 + 0.2j,
        ),
        ("# GHz S RI R 50\n60 .1 .2 .3 .4 .5 .6 .7 .8\n", (2,), 0.7 + 0.8j),
        ("# GHz S RI R 50\n" + FOUR, (3,), 0.33),
    ],
)
def test_one_port_is_read_as_s11_with_exact_zeros_beside_it(tmp_path, content, ports, value):
    (path := tmp_path / "data").write_text(content)
    assert read_file(path, ports=ports).capture.s[0].tolist() == [[value, 0], [0, 0]]
    assert read_network(path, ports=ports).s[0].tolist() == [[value]]


def test_a_port_that_the_file_lacks_is_refused(tmp_path):
    (path := tmp_path / "data").write_text("# GHz S RI R 50\n" + FOUR)
    with pytest.raises(InputError, match="has ports 1, 2, 3, 4, and not 5"):
        read_file(path, ports=parse_ports("５"))


def test_a_reflection_on_metal_at_an_angle_survives_writing_and_reading(tmp_path):
    s = np.zeros((9, 2, 2), complex)
    s[:, 0, 0] = 0.9 * np.exp(-0.3j * np.arange(9))
    capture, angle = TwoPort(np.linspace(60e9, 90e9, 9), s), math.radians(45)
    text = touchstone_text(capture, planes="metal", metal=True, angle=angle, polarisation="tm")
    (path := tmp_path / "data.s2p").write_text(text)
    reading = read_file(path)
    assert np.array_equal(reading.capture.s, s)
    assert (reading.planes, reading.metal, reading.polarisation) == ("metal", True, "tm")
    assert reading.angle == pytest.approx(angle, rel=1e-13)

"""Blocks, MDIF, complex cells and repeats; and files that are swept over something else than frequency."""

import numpy as np
import pytest

from app.files import Hints, read_file
from app.files.reading import read_capture
from nrw import InputError

S11, S21 = 0.1 - 0.2j, -0.3 + 0.4j


def rows(values, frequencies=range(60, 66), separator=" "):
    return "".join(f"{frequency}{separator}{values}\n" for frequency in frequencies)


def polar(value, db=False):
    return 20 * np.log10(abs(value)) if db else abs(value), np.degrees(np.angle(value))


def block(names, values, design=2):
    head = "\t".join(f'"{name}"' for name in ["Frequency / GHz", *names])
    return f"#Parameters = {{d={design}}}\n#{head}\n#-----\n{rows(values)}\n"


def ri(parameter):
    return f"{parameter} [Real Part]", f"{parameter} [Imaginary Part]"


def mdif(variable, names="% F n11x n11y n21x n21y"):
    return (
        f"VAR {variable}\nBEGIN ACDATA\n# AC ( GHz S RI R 50 FC 1 0 )\n{names}\n{rows('.1 -.2 -.3 .4')}END\n"
    )


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, **hints):
        (tmp_path / "data.txt").write_text(content, encoding="utf-8")
        return read_file(tmp_path / "data.txt", Hints(**hints))

    return saved_and_read


FORMS = {
    "a block for each part": "".join(
        block([f"{name} [{part}]"], polar(value, db=True)[place])
        for place, part in enumerate(("Magnitude in dB", "Phase in Degrees"))
        for name, value in (("S1,1", S11), ("S2,1", S21))
    ),
    "Floquet ports": block(ri("SZmax(1),Zmax(1)"), ".1 -.2") + block(ri("SZmin(1),Zmax(1)"), "-.3 .4"),
    "ports with modes": block(ri("S1(1),1(1)"), ".1 -.2") + block(ri("S2(1),1(1)"), "-.3 .4"),
    "impedances beside": "".join(
        block([*ri(name), *ri("Ref.Imp.")], f"{values} 377 0")
        for name, values in (("S1,1", ".1 -.2"), ("S2,1", "-.3 .4"))
    ),
    "older CST": "".join(
        f"   Frequency / GHz     {name}/{part}\n{'-' * 40}\n{rows(polar(value)[place])}\n"
        for name, value in (("S1,1", S11), ("S2,1", S21))
        for place, part in enumerate(("abs,linear", "arg,degrees"))
    ).replace(",linear", "").replace(",degrees", ""),
    "titled blocks": f"S11\nFreq(GHz) real imag\n{rows('.1 -.2')}S21\n{rows('-.3 .4')}",
    "a header on each page": "".join(
        "! Freq(GHz),S11 re,S11 im,S21 re,S21 im\n" + rows(".1,-.2,-.3,.4", page, ",")
        for page in (range(60, 63), range(63, 66))
    ),
    "MDIF with noise data": mdif("index = 1") + "BEGIN NDATA\n% F nfmin n11x n11y rn\n60 1 .1 20 .3\nEND\n",
    "general MDIF": "REM x\nBEGIN sp1.SP\n% freq(real) S[1,1](complex)\n% S[2,1](complex) PortZ[1](complex)\n"
    + rows(".1 -.2\n-.3 .4 50 0", [f"{each}e9" for each in range(60, 66)])
    + "END\n",
    "MATLAB": "f/GHz,S11,S21\n" + rows("0.1-0.2i,-0.3+0.4i", separator=","),
    "MATLAB's screen": "f/GHz  S11  S21\n" + rows("0.1000 - 0.2000i  -0.3000 + 0.4000i"),
    "numpy": "# f/GHz S11 S21\n"
    + rows("(1e-01-2e-01j) (-3e-01+4e-01j)", [f" ({f}+0j)" for f in range(60, 66)]),
    "older numpy": "# f/GHz S11 S21\n" + rows("(1e-01+-2e-01j) (-3e-01+4e-01j)"),
    "pandas": ",f/GHz,S11,S21\n"
    + rows("(0.1-0.2j),(-0.3+0.4j)", [f"{f - 60},{f}" for f in range(60, 66)], ","),
    "a German spreadsheet": "f/GHz;S11;S21\n" + rows("0,1-0,2i;-0,3+0,4i", separator=";"),
    "j first": "f/GHz,S11,S21\n" + rows("0.1-j0.2,-0.3+j0.4", separator=","),
    "Julia": "f/GHz\tS11\tS21\n" + rows("0.1 - 0.2im\t-0.3 + 0.4im", separator="\t"),
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_numbers(read, form):
    capture = read(FORMS[form]).capture
    assert capture.frequency.tolist() == [each * 1e9 for each in range(60, 66)]
    np.testing.assert_allclose(capture.s, [[[S11, 0], [S21, 0]]] * 6, rtol=1e-12)


def test_bare_complex_cells_may_lack_either_part(read):
    content = "6e10,0.1-0.2i,0.5i,0.5i,-1e-1\n7e10,0.1,1e-1-1e-1i,-0.5i,0+0i\n"
    assert read(content).capture.s.tolist() == [[[S11, 0.5j], [0.5j, -0.1]], [[0.1, -0.5j], [0.1 - 0.1j, 0]]]


NINE = ".1 .2 .3 .4 .3 .4 .1 .2"
REFUSALS = {
    "two designs": (block(ri("S1,1"), ".1 .2") + block(ri("S1,1"), ".1 .2", 3), "line 11: .*Export one run"),
    "two thicknesses": (mdif("d = 1") + mdif("d = 2"), "line 13: a measurement with another 'd'"),
    "MDIF over power": (
        mdif("n = 1", "% Pin n11x n11y n21x n21y"),
        "over 'pin', so it is no frequency sweep",
    ),
    "MDIF cut off": (mdif("n = 1")[:-4], "before its END"),
    "magnitude blocks": (block(["S1,1 [dB]"], "-3") + block(["S2,1 [dB]"], "-4"), "no phase"),
    "seconds": ("# s S RI R 50\n" + rows(NINE), "line 1: it is swept over time"),
    "dBm": ("# dBm S RI R 50\n" + rows(NINE), "line 1: it is swept over power"),
    "Keysight's comment": (
        "!S2P File: Measurements: S11, S21, S12, S22:Power Sweep\n# Hz S RI R 50\n" + rows(NINE),
        "line 1: it is swept over power",
    ),
    "a column of powers": (
        "power[dBm];re:Trc1_S21;im:Trc1_S21\n" + rows(".1;.2", separator=";"),
        "over power",
    ),
    "unnamed powers": (
        "# GHz S RI R 50\n" + rows(NINE, range(-10, 1)),
        "negative values.*no frequency sweep",
    ),
    "one frequency": ("# GHz S RI R 50\n" + rows(NINE, [22] * 12), "one frequency.*no frequency sweep"),
    "unnamed times": ("# Hz S RI R 50\n" + rows(NINE, range(9)), "If it holds times or powers, save a freq"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refusal_says_what_the_file_is(read, case):
    content, message = REFUSALS[case]
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_remark_on_time_or_power_is_no_other_axis(read):
    remarks = "! Time: 12:00 CST, S11 and S21\n! after the power sweep\n! Power -10 dBm\n"
    reading = read(remarks + "# GHz S RI R 50\n" + rows(NINE))
    assert (reading.capture.frequency.size, reading.solver) == (6, None)


def test_values_that_stand_still_are_no_frequency_sweep_whatever_the_header_says(tmp_path):
    (path := tmp_path / "cw.s2p").write_text("# GHz S RI R 50\n" + rows(NINE, range(20)))
    with pytest.raises(InputError, match="is no frequency sweep: its values stay the same"):
        read_capture(path, Hints())


@pytest.mark.parametrize("layout", ["in turn", "together", "MDIF"])
def test_repeated_sweeps_are_averaged_and_their_scatter_is_kept(read, layout):
    frequency, random = np.arange(60, 160), np.random.default_rng(5)
    sweeps = 0.8 * np.exp(-0.2j * frequency) + random.normal(0, 1e-3 / 2**0.5, (4, 100, 2)) @ [1, 1j]
    lines = np.array(
        [[f"{f} {s.real} {s.imag}\n" for f, s in zip(frequency, x, strict=True)] for x in sweeps]
    )
    content = "# GHz S RI\n" + "".join((lines.T if layout == "together" else lines).ravel())
    if layout == "MDIF":
        head = "BEGIN ACDATA\n# GHz S RI\n% F n11x n11y\n"
        content = "".join(f"VAR run = {run}\n{head}{''.join(each)}END\n" for run, each in enumerate(lines))
    reading = read(content)
    np.testing.assert_allclose(reading.capture.s[:, 0, 0], sweeps.mean(axis=0), rtol=1e-12)
    assert reading.capture.noise == pytest.approx(1e-3 / 2, rel=0.15)
    assert "holds 4 sweeps, which are averaged" in reading.notes[0]

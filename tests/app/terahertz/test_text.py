import numpy as np
import pytest

from app.terahertz import is_trace
from app.terahertz.sources import find
from app.terahertz.time_units import TIME_UNITS, unit_of
from nrw import InputError
from simulated_instrument.pulses import Spectrometer
from tests.app.terahertz.files import passed, text

AIR = passed()
MILLIMETRES = 299_792_458e3 / 2


def seconds(path, given=None):
    dataset = find(path).sample()
    return dataset.time * TIME_UNITS[unit_of(dataset, given)[0]], dataset.field


@pytest.mark.parametrize(
    "form",
    [
        {"head": "# Start: -375 ps, 1200 waveforms\n# Time [ps] \t THz Signal [a.u.]\n"},
        {"head": "Time_abs/ps, Signal/nA\r\r\n", "row": "  {:.3f},  {:.6f}\r\r\n"},
        {"head": "Delay (fs);E\n", "per_second": 1e15, "row": "{:.1f};{:.6e}\n"},
        {"head": "time_s,field_V\n", "per_second": 1, "row": "{:.6e},{:.6e}\n"},
        {"head": "Position [mm] X [V]\n", "per_second": MILLIMETRES, "row": "{:.8f} {:.6e}\n"},
        {"head": "Stage\tX\nµm\tV\n", "per_second": MILLIMETRES * 1e3},
        {"head": "Signal,Time (ps)\n", "row": "{1:.6e},{0:.3f}\n"},
        {"head": "Time (ps),Signal,Monitor\n", "row": "{:.3f},{:.6e},1\n"},
        {"head": "Time constant: 0.1 s\n"},
        {"head": "", "per_second": 1e15},
        {"head": "", "per_second": 1},
    ],
)
def test_every_form_gives_the_same_trace(tmp_path, form):
    path = text(tmp_path / "a.txt", AIR, **form)
    time, field = seconds(path)
    assert time == pytest.approx(AIR.time, abs=1e-18)
    assert field == pytest.approx(AIR.field, abs=1e-6)
    assert is_trace(path)


def test_a_spreadsheets_encoding_and_decimal_commas_are_read(tmp_path):
    path = text(tmp_path / "a.csv", AIR, "Zeit [ps];Feld\n", row="{:.3f};{:.6f}\n")
    path.write_text(path.read_text().replace(".", ","), encoding="utf-16")
    assert seconds(path)[1] == pytest.approx(AIR.field, abs=1e-6)


def test_empty_cells_at_the_ends_are_left_out(tmp_path):
    path = text(tmp_path / "a.csv", AIR, "t (ps),E\n-10.08,\n-10.04,\n", row="{:.3f},{:.6f}\n")
    path.write_text(path.read_text() + "30.04,\n30.08,NaN\n,\n")
    assert seconds(path)[0] == pytest.approx(AIR.time, abs=1e-18)


def test_a_unit_that_could_be_time_or_travel_is_asked_for(tmp_path):
    path = text(tmp_path / "a.txt", AIR, "", MILLIMETRES)
    with pytest.raises(InputError, match=r"no time unit.* in ps or .* in mm.*--time-unit"):
        seconds(path)
    assert seconds(path, "mm")[0] == pytest.approx(AIR.time, abs=1e-18)


def test_a_count_of_samples_is_not_taken_for_a_time(tmp_path):
    with pytest.raises(InputError, match="no time unit"):
        seconds(text(tmp_path / "a.txt", AIR, "", 1 / Spectrometer().step))


def test_the_users_unit_overrules_only_a_plainly_wrong_one(tmp_path):
    wrong = text(tmp_path / "wrong.txt", AIR, per_second=1e15)
    with pytest.raises(InputError, match="no terahertz pulse"):
        seconds(wrong)
    for path in (wrong, text(tmp_path / "right.txt", AIR)):
        assert seconds(path, "fs")[0] == pytest.approx(AIR.time, abs=1e-18)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda rows: [*rows[:99], "-6.08\t\n", *rows[100:]], "line 100: a value is missing"),
        (lambda rows: rows + rows[1:], "line 1003: the time repeats or turns back"),
        (lambda rows: [*rows[:-1], "30"], "cut off"),
        (lambda rows: [*rows[:99], "-6.08\t1\t2\n", *rows[100:]], "line 100: this row has 3 numbers"),
        (
            lambda rows: [f"({row[1:]}".replace("\t", ")\t") if row[0] == "-" else row for row in rows],
            "plain",
        ),
        (lambda rows: ["Frequency [THz]\tAmplitude\n", *rows[1:]], "against frequency"),
        (lambda rows: rows[:1], "no rows of numbers"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(tmp_path, damage, message):
    path = text(tmp_path / "a.txt", AIR)
    path.write_text("".join(damage(path.read_text().splitlines(keepends=True))))
    with pytest.raises(InputError, match=message):
        seconds(path)


@pytest.mark.parametrize(
    "content",
    [
        "# GHz S RI R 50\n" + "60 0 0 1 0 1 0 0 0\n",
        "Freq(Hz),S21(DB)\n1e9,-3\n2e9,-3\n",
        "1 2 3 4 5\n",
        "",
        "\0\0\1",
    ],
)
def test_other_files_are_no_traces(tmp_path, content):
    (tmp_path / "a.txt").write_text(content)
    assert not is_trace(tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("name", "points", "start", "step"),
    [
        ("menlo_air.dat", 2250, -374.987, 0.03336),
        ("toptica_mirror_reflection.csv", 4001, 2402.0, 0.05),
        ("plain_text_not_hdf5.thz", 267, 0.0, 0.05003),
    ],
)
def test_real_files_are_read(shared_data, name, points, start, step):
    time = seconds(shared_data / "thz" / name)[0] * 1e12
    assert (time.size, time[0], np.diff(time).mean()) == pytest.approx((points, start, step), rel=1e-3)


def test_real_files_are_told_apart_by_content(shared_data):
    files = [each for each in shared_data.rglob("*") if each.is_file()]
    expected = {each for each in files if each.parent.name == "thz" and "LICENSE" not in each.name}
    assert set(filter(is_trace, files)) == expected

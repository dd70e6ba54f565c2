"""Ten small files, each of a 2 mm slab, that once gave a wrong answer or a wrong refusal."""

import numpy as np
import pytest

from app.extraction import Choices, Extraction, LayerSource, Standards
from app.files import read_file, touchstone_text
from nrw import InputError, TwoPort, waveguide
from simulated_instrument.physics import Slab, Stack
from tests.real_bench import K_BAND, PLATE, Lab
from tests.scenes import PAD, PVC, Scene

EPS = 4.3 - 0.086j


@pytest.fixture
def cases(shared_data):
    return shared_data / "cases"


def extracted(path, **choices):
    fixture = waveguide("WR90") if "wr90" in path.name else None
    return Extraction(Choices(thickness=2e-3, planes="faces", fixture=fixture, **choices)).record(path)


def codes(record):
    return [code for each in record.all_findings for code in each.codes]


def without_header(path, folder):
    name = path.name
    rows = [line for line in path.read_text().splitlines() if line[0] not in "!#"]
    (folder / name).write_text(
        "\n".join(["# Hz S RI R 50" if "off" in name else "# GHz S RI R 50", *rows, ""])
    )
    return folder / name


@pytest.mark.parametrize(
    "name",
    [
        "hfss-wr90-50-ohm.s2p",
        "cst-50-ohm.s2p",
        "cst-r-0.s2p",
        "cst-blocks.txt",
        "sweep.mdf",
        "matlab-complex.csv",
    ],
)
def test_a_sound_file_gives_its_slab_with_no_warning(cases, name):
    record = extracted(cases / name)
    np.testing.assert_allclose(record.result.eps, EPS, rtol=3e-3)
    np.testing.assert_allclose(record.result.mu, 1, atol=3e-3)
    assert not codes(record)
    assert not any(record.result.flags)
    assert any("renormalised to 50 Ω" in note for note in record.notes) == ("50-ohm" in name)
    assert (record.result.settings.waist == "none") == name.startswith(("cst", "hfss"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cw-time-sweep.s2p", "is no frequency sweep"),
        ("magnitude-only.s2p", "has no phase"),
        ("correction-off.s2p", "not calibrated"),
    ],
)
def test_what_is_no_calibrated_sweep_is_refused_as_what_it_is(cases, name, cause):
    with pytest.raises(InputError, match=cause):
        extracted(cases / name, method="nonmagnetic")


def test_the_same_is_found_with_no_header_to_say_so(cases, tmp_path):
    with pytest.raises(InputError, match="is no frequency sweep"):
        extracted(without_header(cases / "cw-time-sweep.s2p", tmp_path))
    raw = extracted(
        without_header(cases / "correction-off.s2p", tmp_path), method="nonmagnetic", eps_estimate=4.0
    )
    assert [each.codes[0] for each in raw.all_findings] == ["uncalibrated"]
    renormalised = extracted(without_header(cases / "cst-50-ohm.s2p", tmp_path))
    assert codes(renormalised) == ["renormalised"]
    np.testing.assert_allclose(renormalised.result.eps, EPS, rtol=1e-3)


def test_rows_with_a_wrong_sign_are_flagged_and_the_others_are_right(cases):
    record = extracted(cases / "sign-flipped-rows.s2p")
    flagged = record.result.flags != ""
    assert np.flatnonzero(flagged).tolist() == list(range(30, 45))
    assert codes(record) == ["spoilt"]
    np.testing.assert_allclose(record.result.eps[~flagged], EPS, rtol=3e-3)


def saved(path, capture, comment=""):
    path.write_text(touchstone_text(TwoPort(capture.frequency, capture.s), [comment]), encoding="utf-8")
    return path


def test_files_with_the_correction_off_are_fine_beside_their_standards(tmp_path):
    lab = Lab(K_BAND, 1)
    raws = {"thru": lab.thru, "reflect": lab.reflect, "sample": lab.raw(Stack([PAD]))}
    thru, reflect, sample = (saved(tmp_path / name, raw, "Correction: off") for name, raw in raws.items())
    choices = Choices(
        thickness=PAD.thickness,
        method="transmission",
        standards=Standards(thru, reflect, plate_thickness=PLATE),
    )
    record = Extraction(choices).record(sample)
    assert "uncalibrated" not in codes(record)
    assert record.result.eps_real.median == pytest.approx(3.0, rel=0.05)


def test_a_neighbours_file_is_judged_too(tmp_path):
    scene = Scene(K_BAND)
    front = saved(tmp_path / "front.s2p", scene.capture(PVC), "Correction: full two-port, interpolated")
    choices = Choices(thickness=PAD.thickness, front=(LayerSource(PVC.thickness, front),))
    record = Extraction(choices).record(saved(tmp_path / "stack.s2p", scene.capture(PVC, PAD)))
    assert codes(record) == ["interpolated-calibration"]


def test_repeats_in_files_of_their_own_are_averaged_unless_they_show_another_sheet(tmp_path):
    scene = Scene(K_BAND)
    first, second, other = (
        saved(tmp_path / f"{n}.s2p", scene.capture(e)) for n, e in enumerate((PAD, PAD, Slab(2e-3, 3)))
    )
    record = Extraction(Choices(thickness=PAD.thickness, repeats=(second,))).record(first)
    mean = (read_file(first).capture.s + read_file(second).capture.s) / 2
    np.testing.assert_allclose(np.abs(record.result.ungated.s), np.abs(mean))
    with pytest.raises(InputError, match="too much for repeats of one sample"):
        Extraction(Choices(thickness=PAD.thickness, repeats=(other,))).record(first)

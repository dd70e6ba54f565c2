"""What is said of a reflection on metal that is not what its user thinks."""

import numpy as np
import pytest

import nrw
from simulated_instrument.physics import Slab, debye
from tests.nrw.coatings.scenes import SHEET, E, K, absorber, on_plate, with_echo
from tests.scenes import PVC, Scene, codes, median_error, reflection_only


def extract(capture, thickness=SHEET.thickness, **options):
    return nrw.extract(capture, thickness, planes="metal", **options)


def test_a_sheet_between_known_layers_on_metal_is_found():
    scene, under = Scene(E), Slab(0.5e-3, 4 - 0.05j)
    layers = {"front": scene.measured(PVC), "back": nrw.Layer.known(under.eps, under.thickness)}
    result = extract(on_plate(scene, PVC, SHEET, under), **layers)
    assert median_error(result.eps, SHEET.eps) < 0.003 and not result.findings


def test_thin_paint_is_flagged_throughout_and_the_advised_thickness_would_do():
    result = extract(on_plate(Scene(K), Slab(60e-6, 6 - 0.1j)), 60e-6)
    assert codes(result) == {"too-thin"} and not result.good.any()
    advice = result.findings[0].message
    assert "Coat a plastic sheet" in advice
    enough = float(advice.split("about ")[1].split(" mm")[0]) * 1e-3
    thicker = extract(on_plate(Scene(K), Slab(enough, 6 - 0.1j)), enough)
    assert "too-thin" not in codes(thicker) and median_error(thicker.eps, 6) < 0.05


def test_the_bare_plate_is_named_alone():
    assert codes(extract(on_plate(Scene(E), Slab(2e-3, 1.0)))) == {"bare-plate"}


@pytest.mark.parametrize("band", [K, E], ids=["K", "E"])
@pytest.mark.parametrize("offset", [-SHEET.thickness, 30e-6])
def test_a_plate_that_was_left_out_is_named_even_with_one_antenna(band, offset):
    capture = Scene(band).capture(SHEET, offset=offset)
    assert "no-plate" in codes(extract(capture))
    assert "no-plate" in codes(extract(reflection_only(capture)))


def test_a_ratio_to_the_bare_plate_is_named():
    capture = on_plate(Scene(E), SHEET)
    assert codes(extract(capture.with_s(-capture.s))) == {"plate-sign"}


def test_air_under_the_sheet_is_not_taken_for_an_eps_that_slopes():
    assert "air-gaps" in codes(extract(on_plate(Scene(K), SHEET, gap=0.2e-3)))


def test_an_eps_that_slopes_as_its_loss_allows_is_no_mistake():
    eps = debye(5.0, 3.0, 20e9)
    result = extract(on_plate(Scene(K), Slab(2e-3, eps)))
    assert not result.findings and median_error(result.eps, eps(K)) < 0.003


def test_an_absorber_in_one_thickness_is_said_to_need_a_second():
    result = extract(on_plate(Scene(K), absorber(2e-3)))
    assert "magnetic" in codes(result) and "second thickness" in result.findings[0].message


def test_an_echo_that_is_stronger_than_an_absorbers_reflection_is_gated_and_is_no_lack_of_calibration():
    band, sheet = np.linspace(18e9, 26.5e9, 201), Slab(1.2e-3, 8.3 - 3.6j)
    capture = on_plate(Scene(band, echo=0.0), sheet)
    size = float(np.abs(capture.s[:, 0, 0].mean()))
    result = extract(with_echo(capture, 1.5 * size, 6e-9), sheet.thickness, gate="auto")
    assert result.gate.span < 3e-9 and median_error(result.eps, sheet.eps) < 0.01 and not result.findings


@pytest.mark.parametrize("gate", [None, "auto"])
def test_a_reflection_that_comes_through_a_cable_is_uncalibrated_whatever_the_gate_leaves(gate):
    capture = on_plate(Scene(K), SHEET)
    raw = capture.with_s(0.6 * capture.s * np.exp(-2j * np.pi * K * 4e-9)[:, None, None])
    assert "uncalibrated" in codes(extract(with_echo(raw, 0.05, 0.1e-9), gate=gate))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "nrw"}, "One reflection cannot give both"),
        ({"method": "transmission"}, "Nothing passes metal"),
        ({"back_offset": 1e-3}, "behind metal"),
        ({"back": ["metal", nrw.Layer.known(3, 1e-3)]}, "Only the last"),
        ({"also": nrw.Specimen(on_plate(Scene(K), SHEET), 1e-3)}, "same sweep"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, words):
    with pytest.raises(nrw.InputError, match=words):
        extract(on_plate(Scene(E), SHEET), **options)

"""Several thicknesses of one material, and the thicknesses of layers whose ε is known."""

import numpy as np
import pytest

import nrw
from simulated_instrument.physics import Slab
from tests.nrw.coatings.scenes import SHEET, E, K, absorber, on_plate
from tests.scenes import Scene, codes, median_error

PAINT = Slab(70e-6, 7 - 0.1j)


def test_a_second_thickness_fills_the_gap_at_a_half_wave_resonance():
    scene, one, other = Scene(E), Slab(2.3e-3, 3 - 0.003j), Slab(2.9e-3, 3 - 0.003j)
    capture = scene.capture(one)
    blind = nrw.extract(capture, one.thickness).flags == "half-wave resonance"
    both = nrw.extract(capture, one.thickness, also=nrw.Specimen(scene.capture(other), other.thickness))
    assert blind.any() and both.good[blind].all()
    assert np.abs(both.eps[blind] / one.eps - 1).max() < 0.02


def test_a_second_thickness_settles_the_branch_in_a_narrow_band():
    scene, eps = Scene(np.linspace(76e9, 76.2e9, 21), echo=0.0), 2.6 - 0.02j
    capture, options = scene.capture(Slab(6e-3, eps, 1.3)), {"waist": "none"}
    assert "ambiguous-branch" in codes(nrw.extract(capture, 6e-3, **options))
    other = nrw.Specimen(scene.capture(Slab(7.3e-3, eps, 1.3)), 7.3e-3)
    both = nrw.extract(capture, 6e-3, also=other, **options)
    assert median_error(both.eps, eps) < 0.005 and "ambiguous-branch" not in codes(both)


def two_on_metal(first, second, stated):
    scene = Scene(K)
    other = nrw.Specimen(on_plate(scene, absorber(second)), stated[1])
    capture = on_plate(scene, absorber(first))
    return nrw.extract(capture, stated[0], planes="metal", method="nrw", also=other, waist="none")


def test_specimens_that_are_swapped_are_named():
    assert "specimens-swapped" in codes(two_on_metal(1.1e-3, 0.6e-3, stated=(0.6e-3, 1.1e-3)))


def test_one_specimen_that_is_captured_twice_is_named():
    assert "same-object" in codes(two_on_metal(0.6e-3, 0.6e-3, stated=(0.6e-3, 1.1e-3)))


def test_two_thicknesses_that_are_nearly_the_same_give_no_good_points():
    assert codes(two_on_metal(0.6e-3, 0.63e-3, stated=(0.6e-3, 0.63e-3))) == {"flagged"}


def test_a_coat_says_that_it_leans_on_its_typed_eps():
    scene = Scene(E)
    options = {"eps": PAINT.eps, "back": scene.measured(SHEET), "fit": "thickness"}
    result = nrw.extract(scene.capture(PAINT, SHEET), 50e-6, **options)
    assert result.thickness == pytest.approx(PAINT.thickness, abs=1e-6) and not result.findings
    assert any("only as right as the ε′" in each for each in result.notes)


def test_a_typed_eps_that_the_data_contradict_is_named():
    result = nrw.extract(Scene(E).capture(SHEET), 2e-3, eps=3.6 - 0.03j, fit="thickness", waist="none")
    assert "wrong-eps" in codes(result)


def test_two_layers_of_one_eps_cannot_be_told_apart_and_only_their_sum_is_found():
    capture = Scene(E).capture(Slab(0.13e-3, SHEET.eps), SHEET)
    front, fit = nrw.Layer.known(SHEET.eps, 0.1e-3), ("neighbours", "thickness")
    result = nrw.extract(capture, 2e-3, eps=SHEET.eps, front=front, fit=fit, waist="none")
    assert codes(result) == {"not-fitted"} and "cannot tell" in result.findings[0].message
    assert sum(result.thicknesses) == pytest.approx(2.13e-3, abs=5e-6)


def test_a_thickness_that_is_left_as_stated_is_not_said_to_take_up_the_error_of_another():
    front, back = Slab(88e-6, 6 - 0.1j), Slab(120e-6, 4 - 0.1j)
    capture = Scene(E).capture(front, Slab(3e-3, 3.79 - 0.038j), back)
    typed = {"front": nrw.Layer.known(front.eps, 60e-6), "back": nrw.Layer.known(back.eps, 60e-6)}
    (finding,) = nrw.extract(capture, 3e-3, fit="neighbours", **typed).findings
    assert "determine the thickness of the back layer and the thickness of the front layer" in finding.message


def test_with_no_typed_neighbour_there_is_none_to_fit():
    result = nrw.extract(Scene(E).capture(SHEET), 2e-3, fit="neighbours", waist="none")
    assert codes(result) == {"not-fitted"}

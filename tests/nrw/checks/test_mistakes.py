import numpy as np
import pytest

import nrw
from nrw.checks.captures import check_neighbour, check_repeat
from simulated_instrument import Slab
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene
from tests.studies.mistakes import GOOD, MISTAKES, causes, poor_reflection, thickness_10_to_30_percent_off


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda mistake: mistake.__name__)
@pytest.mark.parametrize(("bench", "seed"), [("ideal", 0), ("ideal", 10), ("told", 4)])
def test_each_mistake_draws_its_warning(mistake, bench, seed):
    assert MISTAKES[mistake] in causes(mistake, seed, bench)


@pytest.mark.parametrize("case", GOOD, ids=lambda case: case.__name__)
def test_good_measurements_draw_none(case):
    assert [causes(case, seed) for seed in range(8)] == [[]] * 8


@pytest.mark.parametrize("case", GOOD, ids=lambda case: case.__name__)
@pytest.mark.parametrize("bench", ["told", "untold"])
def test_an_ordinary_real_bench_draws_none(case, bench):
    assert [causes(case, seed, bench) for seed in (3, 7, 11)] == [[]] * 3


@pytest.mark.parametrize("seed", [44, 57])
def test_a_wrong_thickness_is_not_taken_for_a_path_or_for_overlapping_sheets(seed):
    assert causes(thickness_10_to_30_percent_off, seed)[0] == "wrong-thickness"


def test_an_echo_in_s11_alone_names_the_method_that_is_free_of_it():
    assert causes(poor_reflection, 2)[:2] == ["echoes", "poor-reflection"]


def test_a_warning_gives_the_size_of_the_mistake():
    (warning,) = nrw.extract(Scene(E_BAND).capture(POLYCARBONATE), 2.8e-3).warnings
    assert "3.08 mm thick, not 2.80 mm" in warning


def test_causes_that_look_the_same_are_both_named():
    scene = Scene(E_BAND)
    result = nrw.extract(
        scene.capture(PVC, PAD, gaps=(120e-6,)), PAD.thickness, front=scene.measured(PVC), waist="none"
    )
    assert result.findings[0].codes == ("air-gaps", "wrong-thickness")
    assert "120 µm" in result.warnings[0]


def test_a_neighbour_captured_off_the_plane_is_named_unless_the_fit_puts_it_right():
    scene = Scene(E_BAND)
    stack, front = scene.capture(PVC, PAD), scene.measured(PVC, offset=150e-6)
    assert "front layer stood 150 µm off" in nrw.extract(stack, PAD.thickness, front=front).warnings[0]
    assert nrw.extract(stack, PAD.thickness, front=front, fit="offset").warnings == ()


def test_a_capture_is_judged_as_soon_as_it_is_taken():
    scene = Scene(E_BAND)
    front = scene.capture(PVC)
    assert check_neighbour(front) == check_repeat(scene.capture(PAD), {"front layer": front}) == ()
    assert check_neighbour(scene.capture())[0].codes == ("empty-holder",)
    assert check_repeat(scene.capture(PVC, offset=30e-6), {"front layer": front})[0].codes == ("same-object",)


@pytest.mark.parametrize(
    ("frequency", "layer"),
    [
        (np.geomspace(1e6, 18e9, 201), POLYCARBONATE),
        (np.linspace(2e9, 18e9, 201), Slab(10e-3, 15 - 0.02j)),
        (np.linspace(0.1e9, 18e9, 201), Slab(1e-3, lambda hertz: 11.7 - 1.8e10j / hertz)),
    ],
    ids=["logarithmic sweep", "many echoes", "conductor"],
)
def test_a_wide_sweep_of_a_good_sample_draws_no_warning(frequency, layer):
    capture = Scene(frequency, echo=0, planes="faces").capture(layer)
    assert nrw.extract(capture, layer.thickness, fixture=nrw.COAX, method="nonmagnetic").warnings == ()


def test_an_eps_below_that_of_air_is_never_passed_in_silence():
    result = nrw.extract(Scene(E_BAND).capture(Slab(1e-3, 0.6 - 0.01j, 5 - 0.1j)), 1e-3)
    assert result.findings[0].codes[0] in ("below-air", "off-plane")


def test_no_cause_is_named_whose_size_is_nothing():
    result = nrw.extract(Scene(E_BAND).capture(POLYCARBONATE), POLYCARBONATE.thickness, eps_estimate=7)
    assert "3.08 mm thick" not in " ".join(result.warnings)
    assert result.findings[-1].codes == ("unlikely-branch",)

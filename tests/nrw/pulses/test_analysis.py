"""Pulses from the independent simulator, whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from nrw import InputError
from nrw.pulses.analysis import TOLERANCES, solved_layer
from nrw.pulses.sweep import Pulses
from simulated_instrument.physics import LIGHT_SPEED, Film, Slab, Stack, debye, lorentz
from simulated_instrument.pulses import Spectrometer
from tests.nrw.pulses.measuring import (
    MAGNETIC,
    QUARTZ,
    SILICON,
    analysed,
    codes,
    known,
    pulses,
    trace,
    worst_error,
)
from tests.studies.terahertz import magnetic_slab, middle_layer

MIDDLE = Slab(0.4e-3, 2.5 - 0.05j)
ROUGH = {"ghost": (0.2, 9e-12), "humidity": 1.0, "level": 0.3}


@pytest.mark.parametrize("window", [QUARTZ, SILICON], ids=["quartz", "silicon"])
@pytest.mark.parametrize("stop", [16, 22, 25, 30, 60])
def test_the_middle_layer_of_three_is_right_wherever_the_record_ends(window, stop):
    back = replace(window, thickness=1.3 * window.thickness)
    traces = pulses(Stack([window, MIDDLE, back]), stop=stop * 1e-12, **ROUGH)
    result = analysed(traces, MIDDLE.thickness, front=known(window), back=known(back))
    assert worst_error(result, MIDDLE.eps) < 0.01
    assert result.eps_imag.median == pytest.approx(0.05, rel=0.01)
    assert not result.findings


def test_the_notes_say_whose_echoes_the_record_holds():
    thick = Slab(4e-3, 3.8)
    traces = pulses(Stack([QUARTZ, MIDDLE, thick]), stop=34e-12)
    result = analysed(traces, MIDDLE.thickness, front=known(QUARTZ), back=known(thick))
    assert "front layer 13 ps (fading), layer under test 4.22 ps (inside), back layer 52 ps (outside)" in (
        " ".join(result.notes)
    )


def test_sample_and_reference_may_differ_in_start_length_and_step():
    sample = Spectrometer(start=-3.01e-12, stop=40e-12, step=0.033e-12, level=-2).transmission(
        Stack([QUARTZ])
    )
    reference = Spectrometer(start=-12e-12, stop=25e-12, step=0.05e-12).transmission()
    result = analysed(Pulses(trace(sample), trace(reference)), QUARTZ.thickness)
    assert worst_error(result, QUARTZ.eps) < 1e-3
    assert not result.findings


@pytest.mark.parametrize(("stop", "offset"), [(14, 0), (25, 30e-6), (60, -170e-6)])
def test_a_magnetic_slab_is_found_with_the_mirrors_offset(stop, offset):
    result = analysed(pulses(Stack([MAGNETIC], offset=offset), reflection=True, stop=stop * 1e-12), 0.5e-3)
    assert worst_error(result, MAGNETIC.eps) < 0.02
    assert worst_error(result, MAGNETIC.mu, "mu_real") < 0.02
    assert result.mu_imag.median == pytest.approx(0.05, abs=0.003)
    assert result.offset == pytest.approx(offset, abs=0.2e-6)
    assert not result.findings


def test_the_offsets_uncertainty_covers_a_dispersive_surface():
    ferrite = Slab(0.6e-3, debye(7, 6, 1e12), debye(1.6, 1.1, 0.3e12))
    result = analysed(pulses(Stack([ferrite], offset=50e-6), reflection=True), 0.6e-3)
    (offset,) = result.fitted
    assert abs(offset.value - 50e-6) < 2 * offset.uncertainty < 5e-6
    assert worst_error(result, ferrite.mu, "mu_real") < 0.02


def test_a_foil_whose_two_faces_overlap_has_its_offset_fitted_by_the_engine():
    foil = Slab(40e-6, 6 - 0.1j)
    traces = pulses(Stack([foil], offset=25e-6), reflection=True, stop=20e-12)
    result = analysed(traces, 40e-6, method="nonmagnetic", u_thickness=0.2e-6)
    assert result.offset == pytest.approx(25e-6, abs=0.2e-6)
    assert worst_error(result, foil.eps) < 0.01


def test_a_magnetic_layer_is_found_between_windows():
    traces = pulses(Stack([QUARTZ, MAGNETIC, QUARTZ], offset=40e-6), reflection=True, stop=30e-12)
    result = analysed(traces, 0.5e-3, front=known(QUARTZ), back=known(QUARTZ))
    assert (result.eps_real.median, result.mu_real.median) == pytest.approx((6, 1.5), rel=0.002)


@pytest.mark.parametrize(
    ("window", "filling"),
    [(Slab(1e-3, 11.7), Slab(0.3e-3, 2.1 - 0.01j)), (Slab(2e-3, 3.8), Slab(0.1e-3, debye(78, 3.5, 20e9)))],
    ids=["oil in silicon", "water in quartz"],
)
def test_the_empty_cell_can_be_the_reference(window, filling):
    empty = Stack([window, window], gaps=[filling.thickness])
    traces = pulses(Stack([window, filling, window]), reference=empty, reference_is="cell")
    result = analysed(traces, filling.thickness, front=known(window), back=known(window), u_thickness=1e-6)
    assert worst_error(result, filling.eps) < 0.01
    assert not result.findings


def test_a_bare_substrate_cancels_the_errors_of_its_own_description():
    film, stated = Slab(30e-6, 3 - 0.2j), known(Slab(2.01e-3, 3.83))
    substrate = Slab(2e-3, 3.8)
    bare = pulses(
        Stack([film, substrate]), reference=Stack([substrate]), reference_is="substrate", stop=28e-12
    )
    against_bare, against_air = (
        analysed(each, 30e-6, back=stated, u_thickness=0.5e-6).eps_real
        for each in (bare, pulses(Stack([film, substrate]), stop=28e-12))
    )
    assert against_bare.median == pytest.approx(3, rel=0.01)
    assert abs(against_air.median - 3) > 1
    assert against_bare.u_median < against_air.u_median / 5


def test_a_metal_film_gives_its_sheet_resistance():
    traces = pulses(Stack([Film(120), SILICON]), reference=Stack([SILICON]), reference_is="substrate")
    result = analysed(traces, 20e-9, method="sheet", back=known(SILICON))
    assert result.quantities["sheet_resistance"].median == pytest.approx(120, rel=0.002)
    assert not result.findings


def test_a_neighbour_can_come_from_its_own_trace():
    glass = Slab(0.5e-3, debye(6.5, 5.5, 2e12))
    front = solved_layer(analysed(pulses(glass), glass.thickness), "glass")
    result = analysed(pulses(Stack([glass, MIDDLE])), MIDDLE.thickness, front=(front,))
    assert worst_error(result, MIDDLE.eps, below=1.5e12) < 0.01
    assert not result.findings


@pytest.mark.parametrize("plate", [QUARTZ, SILICON, Slab(0.2e-3, 2.5 - 0.02j)])
def test_the_echoes_give_the_thickness(plate):
    result = analysed(pulses(plate), 1.1 * plate.thickness, fit=("thickness",))
    assert result.thickness == pytest.approx(plate.thickness, abs=0.5e-6)
    assert not result.findings


def test_a_thickness_with_no_echo_in_the_record_is_left_as_stated():
    result = analysed(pulses(Slab(5e-3, 2.1), stop=40e-12), 5.2e-3, fit=("thickness",))
    assert (result.thickness, codes(result)) == (5.2e-3, ["not-fitted"])


def test_index_and_absorption_follow_a_line_and_draw_no_warning():
    eps = lorentz(2.5 - 0.01j, 0.005, 0.8e12, 40e9)
    result = analysed(pulses(Slab(1e-3, eps), stop=100e-12, noise=1e-6), 1e-3, band=(0.3e12, 1.5e12))
    index = np.sqrt(eps(result.frequency))
    assert result.quantities["refractive_index"].values == pytest.approx(index.real, abs=5e-4)
    absorption = -4 * np.pi * result.frequency / LIGHT_SPEED * index.imag
    assert result.quantities["absorption"].values == pytest.approx(absorption, rel=0.03)
    assert not result.findings


def test_the_band_ends_where_the_noise_begins_and_the_uncertainty_covers_that():
    only_noise = replace(TOLERANCES, thickness=0, magnitude=0, phase=0, ripple=0)
    quiet, noisy = (
        analysed(pulses(QUARTZ, noise=each), 1e-3, tolerances=only_noise) for each in (1e-4, 3e-3)
    )
    assert noisy.frequency[-1] < quiet.frequency[-1] - 0.5e12
    assert f"usable band is 0.2–{noisy.frequency[-1] / 1e12:.3g} THz" in noisy.notes[0]
    sigmas = ((noisy.eps.real - 3.8) / noisy.eps_real.uncertainty)[noisy.frequency > 1e12]
    assert 0.7 < sigmas.std() < 1.3


def test_the_band_ends_at_a_line_in_which_a_turn_of_phase_could_slip():
    eps = lorentz(2.5 - 0.01j, 0.04, 1.4e12, 30e9)
    result = analysed(pulses(Slab(1e-3, eps), stop=150e-12), 1e-3)
    assert 1.3e12 < result.frequency[-1] < 1.4e12
    assert worst_error(result, eps) < 0.01


@pytest.mark.parametrize(
    ("traces", "cause"),
    [
        (lambda: pulses(QUARTZ, noise=1.0), "clear of"),
        (lambda: pulses(QUARTZ, stop=5e-12), "too soon"),
        (lambda: pulses(QUARTZ, reference_is="cell"), "no front or back layer"),
    ],
)
def test_traces_that_hold_no_answer_are_refused(traces, cause):
    with pytest.raises(InputError, match=cause):
        analysed(traces(), 1e-3)


@pytest.mark.parametrize(("trial", "limit"), [(middle_layer, 0.01), (magnetic_slab, 0.02)])
def test_random_stacks_keep_their_accuracy(trial, limit):
    assert trial(seed=0)[0] < limit

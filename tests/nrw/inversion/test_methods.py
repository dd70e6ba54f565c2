"""Clean data from the simulator's own physics must come back exactly."""

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import nrw
from simulated_instrument.physics import Film, Slab, debye, lorentz, value_at
from tests.scenes import E_BAND, FERRITE, K_BAND, PAD, POLYCARBONATE, PVC, Scene, codes, forward_only

METHODS = ("nrw", "nonmagnetic", "transmission")
PAPER_STACKS = [
    ((), ()),
    ((PVC,), ()),
    ((), (PVC,)),
    ((POLYCARBONATE,), ()),
    ((), (POLYCARBONATE,)),
    ((PVC,), (POLYCARBONATE,)),
    ((POLYCARBONATE,), (PVC,)),
]


def assert_exact(result, layer):
    assert np.abs(result.eps - value_at(result.frequency, layer.eps)).max() < 1e-6
    assert np.abs(result.mu - value_at(result.frequency, layer.mu)).max() < 1e-6


@pytest.mark.parametrize("frequency", [K_BAND, E_BAND], ids=["K", "E"])
@pytest.mark.parametrize(("front", "back"), PAPER_STACKS)
@pytest.mark.parametrize("method", METHODS)
def test_the_whole_experiment_of_the_paper_comes_back(frequency, front, back, method):
    scene = Scene.clean(frequency[::4])
    result = nrw.extract(
        scene.capture(*front, PAD, *back),
        PAD.thickness,
        front=map(scene.measured, front),
        back=map(scene.measured, back),
        method=method,
    )
    assert_exact(result, PAD)
    assert result.warnings == ()


@pytest.mark.parametrize("way", ["whole", "sheet by sheet", "known"])
@pytest.mark.parametrize("planes", ["bench", "faces"])
def test_front_and_back_may_be_given_in_each_of_three_ways(way, planes):
    scene = Scene.clean(E_BAND[::4], planes=planes)

    def side(*sheets):
        if way == "whole":
            return nrw.Layer.measured(scene.capture(*sheets), sum(each.thickness for each in sheets))
        if way == "known":
            return [nrw.Layer.known(each.eps, each.thickness, mu=each.mu) for each in sheets]
        return map(scene.measured, sheets)

    front, back = (PVC, FERRITE), (POLYCARBONATE, PAD, PVC)
    stack = scene.capture(*front, FERRITE, *back)
    assert_exact(
        nrw.extract(stack, FERRITE.thickness, front=side(*front), back=side(*back), planes=planes), FERRITE
    )


@pytest.mark.parametrize("method", METHODS)
def test_forward_data_alone_are_enough(method):
    scene = Scene.clean(E_BAND[::4])
    front, back = (
        nrw.Layer.measured(forward_only(scene.capture(e)), e.thickness) for e in (PVC, POLYCARBONATE)
    )
    stack = forward_only(scene.capture(PVC, PAD, POLYCARBONATE))
    result = nrw.extract(stack, PAD.thickness, front=front, back=back, method=method)
    assert_exact(result, PAD)
    assert any("symmetric" in note for note in result.notes)


def test_both_directions_together_scatter_less_than_one():
    capture = Scene(E_BAND, echo=0).capture(PAD)
    one, both = (np.std(nrw.extract(each, PAD.thickness).eps) for each in (forward_only(capture), capture))
    assert both / one == pytest.approx(0.5**0.5, rel=0.1)


def test_a_reverse_direction_that_is_only_noise_is_left_out():
    scene = Scene(E_BAND, echo=0)
    capture = forward_only(Scene.clean(E_BAND).capture(PAD))
    result = nrw.extract(capture.with_s(capture.s + scene.errors()), PAD.thickness)
    assert result.eps_real.median == pytest.approx(3.0, abs=0.003)
    assert result.warnings == ()
    assert "only noise" in result.notes[0]


@given(
    thickness=st.floats(0.3e-3, 6e-3),
    eps=st.floats(1.2, 12),
    mu=st.floats(0.8, 2),
    loss=st.floats(1e-3, 0.05),
    offset=st.floats(-1e-3, 1e-3),
)
def test_any_slab_comes_back_from_any_stated_place(thickness, eps, mu, loss, offset):
    layer = Slab(thickness, eps * (1 - 1j * loss), mu * (1 - 1j * loss))
    capture = Scene.clean(E_BAND[::8]).capture(layer, offset=offset)
    assert_exact(nrw.extract(capture, thickness, offset=offset, tolerances=nrw.Tolerances(ripple=1)), layer)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "eps", [debye(6, 3, 40e9), lorentz(3 - 0.02j, 0.02, 75e9, 4e9)], ids=["Debye", "resonance"]
)
def test_a_dispersive_layer_is_followed_point_by_point(method, eps):
    layer = Slab(1e-3, eps)
    result = nrw.extract(Scene.clean(E_BAND[::2]).capture(layer), layer.thickness, method=method)
    assert_exact(result, layer)
    assert codes(result) <= {"ambiguous-branch"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("guide", ["WR90", "coax"])
def test_a_guided_sample_built_by_scikit_rf_comes_back(method, guide):
    band, layer = skrf.Frequency(8.2, 12.4, 101, "GHz"), Slab(21e-3, 4.3 - 0.08j)

    def medium(eps):
        if guide == "coax":
            return skrf.media.Freespace(band, ep_r=eps)
        return skrf.media.RectangularWaveguide(band, a=22.86e-3, ep_r=eps, rho=None)

    air, filled = medium(1), medium(layer.eps).line(layer.thickness, "m")
    filled.renormalize(air.z0, s_def="traveling")
    network = nrw.TwoPort(band.f, filled.s).to_network()
    before, behind = (nrw.TwoPort(band.f, air.line(each, "m").s).to_network() for each in (12e-3, 5e-3))
    fixture = nrw.COAX if guide == "coax" else nrw.waveguide(guide)
    result = nrw.extract(
        before**network**behind,
        layer.thickness,
        fixture=fixture,
        offset=12e-3,
        back_offset=5e-3,
        method=method,
    )
    assert_exact(result, layer)


def test_a_magnetic_stack_in_a_waveguide_comes_back():
    scene = Scene.clean(np.linspace(8.2e9, 12.4e9, 101), planes="faces", broad_wall=22.86e-3)
    stack = scene.capture(PVC, FERRITE, POLYCARBONATE)
    sides = {"front": scene.measured(PVC), "back": scene.measured(POLYCARBONATE)}
    assert_exact(nrw.extract(stack, FERRITE.thickness, fixture=nrw.waveguide("WR90"), **sides), FERRITE)


def test_the_layer_alone_is_what_it_would_measure_at_its_faces():
    scene = Scene.clean(E_BAND[::4])
    stack, front = scene.capture(PVC, PAD), scene.measured(PVC)
    for capture in (stack, forward_only(stack)):
        alone = nrw.extract(capture, PAD.thickness, front=front).layer
        assert np.allclose(alone.s, Scene.clean(E_BAND[::4], planes="faces").capture(PAD).s)


@pytest.mark.parametrize("ohms", [30, 100, 600])
@pytest.mark.parametrize("fit", [(), ("gaps", "offset")])
def test_a_film_on_pvc_gives_its_sheet_resistance_and_conductivity(ohms, fit):
    scene, thickness = Scene(E_BAND, ohms), 100e-9
    stack = scene.capture(Film(ohms), PVC)
    result = nrw.extract(stack, thickness, back=scene.measured(PVC), method="sheet", fit=fit)
    resistance = result.quantities["sheet_resistance"]
    assert np.median(np.abs(resistance.values / ohms - 1)) < 0.01
    assert result.quantities["conductivity"].median == pytest.approx(1 / (ohms * thickness), rel=0.01)
    assert result.warnings == ()

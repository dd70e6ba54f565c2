"""Live sweeps, captures on other grids, and input that cannot be used."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nrw
from nrw.pipeline import analyse, follow, sketch
from nrw.values.settings import METHODS
from tests.scenes import E_BAND, K_BAND, PAD, PVC, Scene


@pytest.fixture
def live():
    scene = Scene(E_BAND, echo=0)
    stack = scene.capture(PVC, PAD, gaps=(50e-6,))
    return scene, nrw.extract(stack, PAD.thickness, front=scene.measured(PVC), fit="gaps", gate="auto")


def test_a_settled_live_sweep_gives_what_a_full_analysis_of_it_would(live):
    scene, first = live
    sweep = scene.capture(PVC, PAD, gaps=(50e-6,))
    quick, full = follow(sweep, first), analyse(sweep, first.settings)
    assert not quick.provisional
    assert np.abs(quick.eps - full.eps).max() < np.abs(quick.eps - first.eps).max() / 2
    assert np.allclose(quick.eps_real.uncertainty, full.eps_real.uncertainty, rtol=0.05)


def test_a_sweep_that_has_moved_is_provisional_until_it_is_fitted_again(live):
    scene, first = live
    sweep = scene.capture(PVC, PAD, gaps=(90e-6,))
    assert follow(sweep, first).provisional
    assert analyse(sweep, first.settings, first).gaps == pytest.approx((90e-6,), abs=2e-6)


def test_a_moved_sample_keeps_its_new_uncertainty_only_while_it_rests(live):
    scene, first = live
    moved = follow(scene.capture(PVC, PAD, gaps=(400e-6,)), first)
    resting = follow(scene.capture(PVC, PAD, gaps=(400e-6,)), first, moved)
    assert resting.provisional and resting.spread is moved.spread is not first.spread
    assert follow(scene.capture(PVC, PAD, gaps=(200e-6,)), first, resting).spread is not moved.spread
    assert not follow(scene.capture(PVC, PAD, gaps=(50e-6,)), first, resting).provisional


@pytest.mark.parametrize("method", METHODS[:3])
def test_every_method_follows_a_settled_sweep_to_the_same_curves(method):
    scene = Scene(E_BAND, echo=0)
    first, sweep = nrw.extract(scene.capture(PAD), PAD.thickness, method=method), scene.capture(PAD)
    assert np.allclose(follow(sweep, first).eps, analyse(sweep, first.settings).eps, rtol=0, atol=1e-8)


def test_a_sketch_has_the_curves_but_does_not_claim_to_be_checked(live):
    drawn = sketch(live[1].groundwork.sweep.captured, live[1].settings)
    assert drawn.provisional
    assert np.array_equal(drawn.eps, live[1].eps)


def test_a_noisier_sweep_does_not_keep_the_old_uncertainty(live):
    noisy = Scene(E_BAND, noise=0.03, echo=0).capture(PVC, PAD, gaps=(50e-6,))
    assert follow(noisy, live[1]).eps_real.budget["noise"] > 10 * live[1].eps_real.budget["noise"]


def test_a_layer_on_another_grid_is_interpolated_over_the_common_band_only():
    front = Scene.clean(np.linspace(65e9, 100e9, 301)).measured(PVC)
    result = nrw.extract(Scene.clean(E_BAND).capture(PVC, PAD), PAD.thickness, front=front)
    assert result.frequency[0] == E_BAND[E_BAND >= 65e9][0]
    assert np.abs(result.eps - PAD.eps).max() < 1e-6
    assert any("interpolated" in note for note in result.notes)


def test_only_the_band_asked_for_is_used():
    result = nrw.extract(Scene(E_BAND).capture(PAD), PAD.thickness, band=(75e9, None))
    assert np.array_equal(result.frequency, E_BAND[200:])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thickness": 0}, "above zero"),
        ({"thickness": 790}, "check its unit"),
        ({"thickness": 1e-300}, "check its unit"),
        ({"branch": 10**400}, "whole turns"),
        ({"method": "nist"}, "Choose from"),
        ({"fit": "everything"}, "Choose from"),
        ({"band": (1e9, 2e9)}, "no point in the band"),
        ({"back_offset": 1e-3}, "no meaning on the bench"),
        ({"branch": 1, "eps_estimate": 3}, "only one"),
        ({"u_thickness": -1e-6}, "zero or more"),
        ({"fixture": nrw.waveguide("WR3")}, "carries no wave"),
        ({"front": Scene(K_BAND).measured(PVC)}, "18–26.5 GHz.*60–90 GHz.*same band"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(nrw.InputError, match=message):
        nrw.extract(Scene(E_BAND).capture(PAD), **{"thickness": PAD.thickness} | options)


def test_a_path_is_not_taken_for_a_network():
    with pytest.raises(nrw.InputError, match="read_network"):
        nrw.extract("stack.s2p", 1e-3)


def test_the_network_of_the_caller_is_left_as_it_was():
    network = Scene(E_BAND).capture(PAD).to_network()
    before = network.s.copy()
    nrw.extract(network, PAD.thickness, gate="auto", fit="offset")
    assert np.array_equal(network.s, before)
    assert network.s.flags.writeable


@settings(max_examples=30)
@given(
    seed=st.integers(0, 1000),
    points=st.sampled_from([1, 2, 3, 12, 45]),
    level=st.sampled_from([1e-12, 0.3, 1.0, 50.0]),
    smooth=st.booleans(),
    method=st.sampled_from(METHODS),
    fit=st.sampled_from([(), ("gaps", "offset", "thickness")]),
)
def test_nonsense_is_refused_or_warned_of(seed, points, level, smooth, method, fit):
    random = np.random.default_rng(seed)
    s = level * np.exp(2j * np.pi * random.random((1 if smooth else points, 2, 2))) * np.ones((points, 2, 2))
    capture = nrw.TwoPort(np.linspace(60e9, 90e9, points), s)
    try:
        result = nrw.extract(capture, 1e-3, front=nrw.Layer.known(2.5, 1e-3), method=method, fit=fit)
    except nrw.InputError as refusal:
        assert smooth and "is no frequency sweep" in str(refusal)
    else:
        assert result.warnings

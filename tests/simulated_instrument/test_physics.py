import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from simulated_instrument.physics import Film, Slab, Stack, debye, lorentz, stack_response

E_BAND = np.linspace(60e9, 90e9, 31)
X_BAND = np.linspace(8.2e9, 12.4e9, 21)
K0 = 2 * np.pi * E_BAND / 299_792_458


def test_layers_and_gaps_agree_with_scikit_rf_lines():
    band = skrf.Frequency.from_f(E_BAND, unit="Hz")
    air = skrf.media.Freespace(band).z0

    def line(length, eps=1, mu=1):
        return skrf.media.Freespace(band, ep_r=eps, mu_r=mu, z0_port=air).line(length, "m")

    stack = Stack([Slab(1e-3, 2.85 - 0.025j), Slab(2e-3, 7 - 1j, 1.8 - 0.4j)], gaps=[50e-6], offset=1e-4)
    expected = line(1e-4) ** line(1e-3, 2.85 - 0.025j) ** line(50e-6) ** line(2e-3, 7 - 1j, 1.8 - 0.4j)
    s = stack_response(E_BAND, stack, planes="faces", back_offset=3e-4)
    np.testing.assert_allclose(s, (expected ** line(3e-4)).s, atol=1e-7)


def test_a_filled_waveguide_agrees_with_scikit_rf():
    band = skrf.Frequency.from_f(X_BAND, unit="Hz")
    empty = skrf.media.RectangularWaveguide(band, a=22.86e-3, rho=None)
    filled = skrf.media.RectangularWaveguide(band, a=22.86e-3, ep_r=4.2, mu_r=1.5, rho=None, z0_port=empty.z0)
    s = stack_response(X_BAND, Stack([Slab(5e-3, 4.2, 1.5)]), planes="faces", broad_wall=22.86e-3)
    np.testing.assert_allclose(s, filled.line(5e-3, "m").s, atol=1e-7)


def test_on_the_bench_air_is_invisible_wherever_it_stands():
    s = stack_response(E_BAND, Stack([Slab(3e-3, 1), Slab(1e-3, 1)], gaps=[2e-4], offset=5e-4))
    np.testing.assert_allclose(s, np.broadcast_to([[0, 1], [1, 0]], s.shape), atol=1e-14)


def test_a_film_of_half_the_vacuum_impedance_passes_half_the_field():
    s = stack_response(E_BAND, Stack([Film(376.730313412 / 2)]))
    np.testing.assert_allclose(s, np.broadcast_to([[-0.5, 0.5], [0.5, -0.5]], s.shape), atol=1e-14)


def test_a_thick_metal_reflects_from_both_faces_without_overflow():
    s = stack_response(E_BAND, Stack([Slab(6.35e-3, -1e12j)]))
    np.testing.assert_allclose(s[:, 0, 0], -1, atol=1e-5)
    np.testing.assert_allclose(s[:, 1, 1], -np.exp(2j * K0 * 6.35e-3), atol=1e-5)
    assert not s[:, 1, 0].any()


@given(st.lists(st.tuples(st.floats(1e-5, 2e-2), st.floats(1, 30), st.floats(1, 5)), min_size=1, max_size=4))
def test_lossless_layers_conserve_power(layers):
    s = stack_response(E_BAND, Stack([Slab(*layer) for layer in layers]))
    np.testing.assert_allclose(s.conj().swapaxes(1, 2) @ s, np.broadcast_to(np.eye(2), s.shape), atol=1e-10)


def test_dispersion_models_are_lossy_at_their_own_frequency():
    assert debye(5, 3, 70e9)(np.array([0, 70e9])) == pytest.approx([5, 4 - 1j])
    assert lorentz(3, 0.1, 70e9, 7e9)(np.array([0, 70e9])) == pytest.approx([3.1, 3 - 1j])


def test_gaps_must_lie_between_layers():
    with pytest.raises(ValueError, match="2 gaps"):
        Stack([Slab(1e-3, 2), Slab(1e-3, 3)], gaps=[0, 0])

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nrw import TwoPort
from nrw.waves.scattering import Scattering, cascade, deembed

FREQUENCY = np.linspace(1e9, 2e9, 5)
seeds = st.integers(0, 2**32 - 1)


def devices(seed, count):
    """Neither symmetric nor reciprocal, so that no mixed-up index can hide."""
    random = np.random.default_rng(seed)
    shape = (count, FREQUENCY.size, 2, 2)
    return random.uniform(0.1, 0.6, shape) * np.exp(2j * np.pi * random.random(shape))


@given(seeds)
def test_a_cascade_agrees_with_scikit_rf(seed):
    matrices = devices(seed, 3)
    first, second, third = (TwoPort(FREQUENCY, s).to_network() for s in matrices)
    expected = (first**second**third).s
    parts = [Scattering.from_matrices(s) for s in matrices]
    assert np.allclose(cascade(*parts).matrices(), expected)


@given(seeds)
def test_de_embedding_undoes_a_cascade(seed):
    front, layer, back = map(Scattering.from_matrices, devices(seed, 3))
    assert np.allclose(deembed(cascade(front, layer, back), front, back), layer)

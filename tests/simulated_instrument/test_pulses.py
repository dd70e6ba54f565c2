import numpy as np
import pytest

from simulated_instrument.physics import LIGHT_SPEED, Slab, Stack
from simulated_instrument.pulses import Spectrometer

QUIET = Spectrometer(noise=0, step=0.01e-12)


def later(waveform, delay):
    return np.interp(waveform.time - delay, waveform.time, waveform.field, left=0)


def test_a_plate_sends_a_train_of_echoes_with_fresnels_amplitudes():
    crossing, air = 1e-3 / LIGHT_SPEED, QUIET.transmission()
    train = sum(8 / 9 * (1 / 9) ** echo * later(air, (1 + 4 * echo) * crossing) for echo in range(5))
    assert QUIET.transmission(Stack([Slab(1e-3, 4)])).field == pytest.approx(train, abs=1e-3)


def test_a_face_behind_the_mirrors_place_reflects_later_by_twice_the_way():
    reflected = QUIET.reflection(Stack([Slab(20e-3, 4 - 1e-9j)], offset=0.3e-3))
    assert reflected.field == pytest.approx(later(QUIET.reflection(), 0.6e-3 / LIGHT_SPEED) / 3, abs=1e-3)

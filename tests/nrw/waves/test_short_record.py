"""The closed form with a fade, against rays that are followed one by one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nrw import Layer, TwoPort
from nrw.captures.preparation import prepare_setup, prepare_sweep
from nrw.model.effects import model_of
from nrw.model.material import AS_IT_IS
from nrw.values.settings import RecordEnd, Settings
from nrw.waves.short_record import arrival, fade
from simulated_instrument.physics import LIGHT_SPEED, Slab, Stack, stack_response

FREQUENCY = np.arange(200e9, 2000e9, 2.5e9)


def modelled(layers, record):
    *front, tested = layers
    settings = Settings(
        thickness=tested.thickness,
        front=tuple(Layer.known(each.eps, each.thickness) for each in front),
        planes="faces",
        record=record,
    )
    stack = TwoPort(FREQUENCY, stack_response(FREQUENCY, Stack(layers), planes="faces") * [[1, 0], [1, 0]])
    model = model_of(prepare_sweep(stack, prepare_setup(stack, settings)), centred=False)
    material = np.full((1, FREQUENCY.size), tested.eps, dtype=complex)
    return model.predict(model.parameters.terms_at(model.parameters.stated), AS_IT_IS, material)


def rays(layers):
    """Each pulse that leaves the stack, as its side (0 reflected, 1 passed), its time and its height."""
    index = [1, *(np.sqrt(each.eps) for each in layers), 1]
    delay = [0, *(np.sqrt(each.eps) * each.thickness / LIGHT_SPEED for each in layers), 0]
    waiting = [(0, 1, 0.0, 1.0)]
    while waiting:
        place, way, time, height = waiting.pop()
        gamma = (index[place] - index[place + way]) / (index[place] + index[place + way])
        for at, onward, share in ((place, -way, gamma), (place + way, way, 1 + gamma)):
            if at in (0, len(index) - 1):
                yield int(at > 0), time, height * share
            elif abs(height * share) > 1e-5:
                waiting.append((at, onward, time + delay[at], height * share))


@given(st.floats(5e-12, 90e-12), st.floats(5e-12, 90e-12), st.floats(2, 12), st.floats(0.2e-3, 1e-3))
def test_each_echo_counts_with_the_fade_at_its_own_time(passed_end, reflected_end, eps, thickness):
    layers = [Slab(0.5e-3, 11.7), Slab(thickness, eps)]
    direct = sum(np.sqrt(each.eps) * each.thickness for each in layers) / LIGHT_SPEED
    side, time, height = np.array(list(rays(layers))).T
    weight = np.where(side, fade(time - direct, passed_end), fade(time, reflected_end))
    waves = np.exp(-2j * np.pi * np.outer(FREQUENCY[::20], time)) * height * weight
    expected = [waves[:, side == each].sum(axis=1) for each in (0, 1)]
    assert np.abs(modelled(layers, RecordEnd(passed_end, reflected_end))[:, ::20] - expected).max() < 2e-3


def test_a_long_record_holds_the_response_that_an_analyser_sees():
    layers = [Slab(0.5e-3, 11.7), Slab(0.3e-3, 3 - 0.02j)]
    swept = stack_response(FREQUENCY, Stack(layers), planes="faces")[:, :, 0].T
    assert np.abs(modelled(layers, RecordEnd(1e-9, 1e-9)) - swept).max() < 1e-3


def test_the_first_pulse_is_found_before_a_stronger_one():
    response = 0.3 * np.exp(-2j * np.pi * FREQUENCY * -1.23e-12) + np.exp(-2j * np.pi * FREQUENCY * 7e-12)
    assert arrival(FREQUENCY, response) * 1e12 == pytest.approx(7, abs=0.005)
    assert arrival(FREQUENCY, response, 0.2) * 1e12 == pytest.approx(-1.23, abs=0.005)

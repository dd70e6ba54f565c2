"""A parameter that was not measured stays so through every step."""

import numpy as np
import pytest

import nrw
from nrw.calibration.gating import apply_gate
from nrw.waves.planes import to_faces
from simulated_instrument import Bench, Plate, Stack
from tests.scenes import E_BAND, PAD, Scene, forward_only

FREQUENCY = E_BAND[::4]
PARTS = {"S21": [[0, 0], [1, 0]], "forward": [[1, 0], [1, 0]], "transmission": [[0, 1], [1, 0]]}


def raw(content, kept=1, travel=0.0):
    bench = Bench()
    bench.place(content, travel)
    return nrw.TwoPort(FREQUENCY, bench.measure(FREQUENCY).raw * kept)


@pytest.mark.parametrize("kept", PARTS.values(), ids=PARTS)
def test_no_step_fills_in_a_parameter(kept):
    calibration = nrw.thru_plate(raw(None), raw(Plate()))
    sweep = nrw.average([calibration.correct(raw(Stack([PAD]), kept)) for _ in range(2)])
    sweep = apply_gate(to_faces(sweep, nrw.FREE_SPACE, "bench", 0.0), nrw.Gate(1e-9, 0.0))
    result = nrw.extract(sweep, PAD.thickness, method="transmission")
    for each in (sweep, result.stack, result.ungated):
        assert np.array_equal(each.measured, kept)
    assert result.eps_real.median == pytest.approx(3, rel=0.005)


@pytest.mark.parametrize("lacking", ["thru", "plate"])
def test_a_reflection_that_one_standard_lacks_is_not_corrected(lacking):
    kept = {"thru": 1, "plate": 1, lacking: PARTS["forward"]}
    calibration = nrw.thru_plate(raw(None, kept["thru"]), raw(Plate(), kept["plate"]))
    assert not calibration.correct(raw(Stack([PAD]))).measured[1, 1]


def test_a_reverse_direction_of_noise_is_not_corrected_into_a_signal():
    noise = Scene(FREQUENCY, echo=0, noise=1e-4)

    def one_way(content):
        sweep = raw(content, PARTS["forward"])
        return sweep.with_s(sweep.s + noise.errors())

    corrected = nrw.thru_plate(one_way(None), one_way(Plate())).correct(one_way(Stack([PAD])))
    assert np.array_equal(corrected.measured, PARTS["forward"])


def test_trl_names_the_parameters_that_it_misses():
    calibration = nrw.trl(raw(None), raw(Plate()), raw(None, travel=1e-3), 1e-3)
    with pytest.raises(nrw.InputError, match="has no S11, which"):
        calibration.correct(raw(Stack([PAD]), [[0, 1], [1, 1]]))


@pytest.mark.parametrize("order", [1, -1])
def test_each_parameter_is_averaged_over_the_sweeps_that_measured_it(order):
    scene = Scene(E_BAND, echo=0)
    full, forward = scene.capture(PAD), forward_only(scene.capture(PAD))
    mean = nrw.average([full, forward][::order])
    assert np.array_equal(mean.s[:, :, 1], full.s[:, :, 1])
    assert np.allclose(mean.s[:, :, 0], (full.s + forward.s)[:, :, 0] / 2)
    assert mean.noise == pytest.approx(scene.noise, rel=0.1)

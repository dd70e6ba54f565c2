"""Data with no phase, or from one frequency, are refused. Samples that are nearly as plain are not."""

import numpy as np
import pytest

import nrw
from nrw.captures.origin import require_frequency_sweep
from simulated_instrument.physics import Film, Slab
from tests.scenes import K_BAND, PAD, PVC, Scene, reflection_only


@pytest.mark.parametrize("real", [np.abs, np.real, lambda s: 20 * np.log10(np.abs(s))])
def test_a_formatted_trace_has_no_phase(real):
    scene = Scene(K_BAND)
    front = scene.capture(PVC)
    with pytest.raises(nrw.InputError, match="The front layer has no phase"):
        nrw.extract(
            scene.capture(PVC, PAD), 1e-3, front=nrw.Layer.measured(front.with_s(real(front.s)), 1e-3)
        )


def test_one_frequency_against_time_is_no_sweep():
    scene = Scene(K_BAND, echo=0)
    steady = nrw.TwoPort(K_BAND, scene.capture(Slab(2e-3, 4.3)).s[0] + scene.errors())
    with pytest.raises(nrw.InputError, match="is no frequency sweep"):
        nrw.extract(steady, 2e-3)


@pytest.mark.parametrize(
    "capture",
    [
        Scene.clean(K_BAND).capture(Film(377)),
        Scene.clean(K_BAND, broad_wall=10.668e-3, planes="faces").capture(Film(377)),
        Scene.clean(K_BAND).capture(Slab(10e-6, 3)),
        Scene.clean(np.linspace(24e9, 24.01e9, 11)).capture(PAD),
        reflection_only(Scene.clean(K_BAND).capture(Slab(50e-3, 5 - 5j), metal=True)),
    ],
)
def test_a_film_a_narrow_band_and_an_opaque_sheet_are_sweeps(capture):
    assert require_frequency_sweep(capture) is None

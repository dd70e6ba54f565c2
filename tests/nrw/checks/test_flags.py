import numpy as np
import pytest

import nrw
from nrw.checks import flags
from simulated_instrument.physics import Slab
from tests.scenes import E_BAND, PAD, POLYCARBONATE, Scene, codes


def test_half_wave_resonances_are_flagged_and_left_out_of_the_summary():
    result = nrw.extract(Scene(E_BAND).capture(POLYCARBONATE), POLYCARBONATE.thickness)
    half_waves = 2 * np.sqrt(2.77) * POLYCARBONATE.thickness * E_BAND / 299_792_458
    from_resonance = np.abs(half_waves - np.round(half_waves))
    assert (result.flags[from_resonance < 0.04] == flags.RESONANCE).all()
    assert result.good[from_resonance > 0.07].all()
    assert result.eps_real.median == np.median(result.eps.real[result.good])
    assert any("nonmagnetic" in note for note in result.notes)


def test_transmission_in_the_noise_is_flagged():
    absorber = Slab(9e-3, 4 - 1.6j)
    truth = np.abs(Scene.clean(E_BAND).capture(absorber).s[:, 1, 0])
    result = nrw.extract(Scene(E_BAND, echo=0).capture(absorber), absorber.thickness, method="transmission")
    assert (result.flags[truth < 2e-3] == flags.IN_THE_NOISE).all()
    assert (truth < 2e-3).any()
    assert flags.IN_THE_NOISE not in result.flags[truth > 9e-3]


def test_gain_is_flagged_where_it_is():
    capture = Scene(E_BAND).capture(PAD)
    level = np.interp(E_BAND, [84e9, 85e9], [1, 1.1])  # A sudden rise would be flagged as a spoilt capture.
    result = nrw.extract(capture.with_s(capture.s * level[:, None, None]), PAD.thickness)
    assert (result.flags[E_BAND > 85e9] == flags.GAIN).all()
    assert result.good[E_BAND <= 84e9].all()


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic", "transmission", "sheet"])
def test_pure_noise_gives_no_good_point_and_says_so(method):
    result = nrw.extract(nrw.TwoPort(E_BAND[::8], Scene(E_BAND[::8], echo=0).errors()), 1e-3, method=method)
    assert not result.good.any()
    assert "flagged" in codes(result)

import numpy as np
import pytest

import nrw
from simulated_instrument.physics import Slab
from tests.scenes import E_BAND, Scene, codes
from tests.studies.branch import trial

THICK = Slab(12e-3, 4 - 0.02j)


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic", "transmission"])
def test_the_branch_of_noisy_slabs_is_right_with_no_hint(method):
    assert all(trial(seed, method)[0] for seed in range(18))


def test_the_branch_counts_the_turns_at_the_lowest_frequency():
    result = nrw.extract(Scene(E_BAND).capture(THICK), THICK.thickness)
    assert result.branch.number == round(2 * 12e-3 * 60e9 / 3e8)
    assert result.branch.margin > 100
    assert not result.branch.rivals


@pytest.mark.parametrize("overruled", [{"branch": 6}, {"eps_estimate": 5.4}])
def test_an_overruled_branch_is_used_and_questioned(overruled):
    capture = Scene(E_BAND).capture(THICK)
    result = nrw.extract(capture, THICK.thickness, method="transmission", **overruled)
    assert result.branch.number == 6
    assert result.eps_real.median == pytest.approx((2 + 4e-3 / 12e-3) ** 2, rel=0.02)
    assert result.branch.runner_up_eps == pytest.approx(4, rel=0.02)
    assert "unlikely-branch" in codes(result)


def test_a_band_too_narrow_to_show_the_branch_is_reported():
    capture = Scene(np.linspace(76e9, 76.05e9, 41)).capture(THICK)
    result = nrw.extract(capture, THICK.thickness, method="transmission")
    assert "ambiguous-branch" in codes(result)
    hinted = nrw.extract(capture, THICK.thickness, method="transmission", eps_estimate=4.2)
    assert hinted.eps_real.median == pytest.approx(4, rel=0.01)
    assert hinted.warnings == ()


def test_an_estimate_carries_the_phase_across_too_few_points():
    capture = Scene(np.linspace(60e9, 90e9, 4)).capture(THICK)
    assert "too-few-points" in codes(nrw.extract(capture, THICK.thickness, method="nonmagnetic"))
    result = nrw.extract(capture, THICK.thickness, method="nonmagnetic", eps_estimate=4.1)
    assert np.allclose(result.eps.real, 4, rtol=0.005)

"""Values at markers and their verdicts, against the simulator's physics."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import nrw
from nrw.checks.narrowing import narrowing_of
from nrw.conformity.smoothing import _covariance
from nrw.uncertainty.budget import Pointwise
from simulated_instrument import Film, Slab
from tests.scenes import PAD, POLYCARBONATE, Scene, reflection_only

BAND = np.linspace(60e9, 90e9, 201)
NOISE_ALONE = nrw.Tolerances(thickness=0, placement=0, ripple=0, magnitude=0, phase=0, noise=2e-3)


def measured(sheet, seed=0, **options):
    capture = Scene(BAND, seed, noise=2e-3, echo=0).capture(sheet)
    options = {"method": "transmission", "waist": "none", "tolerances": NOISE_ALONE} | options
    return nrw.extract(capture, sheet.thickness, **options)


@cache
def pad():
    return measured(PAD)


def line(frequency):
    return 2.8 - 0.02j + 0.2 * 1e9 * 77e9 / (77e9**2 - frequency**2 + 1j * frequency * 1e9)


def test_noise_averages_down_by_as_much_as_is_claimed():
    readings = [nrw.value_at(measured(PAD, seed), 77e9)["eps_real"] for seed in range(25)]
    sigmas = np.array([(each.value - 3) / each.uncertainty for each in readings])
    assert 0.6 < np.sqrt(np.mean(sigmas**2)) < 1.3
    assert np.median([each.uncertainty for each in readings]) < pad().eps_real.uncertainty[113] / 2


def test_an_error_in_the_thickness_does_not_average_down():
    result = measured(PAD, u_thickness=20e-6)
    wrong = nrw.extract(
        Scene.clean(BAND).capture(PAD), PAD.thickness + 20e-6, method="transmission", waist="none"
    )
    moved = 3 - wrong.eps.real[(BAND >= 76e9) & (BAND <= 81e9)].mean()
    assert nrw.value_at(result, 76e9, 81e9)["eps_real"].uncertainty == pytest.approx(moved, rel=0.1)


@pytest.mark.parametrize(("cells", "kept"), [(201, 1.0), (50, 1.0), (201, 0.1)])
def test_shared_errors_add_as_the_double_sum_says(cells, kept):
    rows, shared = np.random.default_rng(0).random((3, 201)), 201 / cells / kept
    correlation = ((shared - 1) / (shared + 1)) ** np.abs(np.subtract.outer(*[np.arange(201)] * 2))
    found = _covariance(rows, Pointwise("", np.zeros(0), kept, cells))
    assert found == pytest.approx(kept * rows @ correlation @ rows.T, rel=1e-6)


def test_a_resonance_is_kept_and_a_mean_across_it_is_no_plain_pass():
    result = measured(Slab(2e-3, line))
    peak, across = nrw.value_at(result, 77e9), nrw.value_at(result, 72e9, 82e9)
    assert peak["eps_imag"].value == pytest.approx(0.22, abs=0.008) and np.ptp(peak.span) < 2e9
    assert across["eps_imag"].value == pytest.approx(
        -line(np.linspace(72e9, 82e9, 999)).imag.mean(), abs=1e-3
    )
    judged = nrw.judge(result, nrw.Limit("eps_imag", high=0.1), at=[(72e9, 82e9)])
    assert (judged.outcome, judged.cautions) == ("pass", ("curve-outside",))
    assert nrw.judge(result, nrw.Limit("eps_imag", high=0.1), at=[65e9, 77e9]).outcome == "fail"


@pytest.mark.parametrize(
    ("sigmas", "outcome"), [(-2.01, "pass"), (-1.99, "undecided"), (1.99, "undecided"), (2.01, "fail")]
)
def test_the_guard_band_is_two_standard_uncertainties_on_each_side(sigmas, outcome):
    found = nrw.value_at(pad(), 77e9)["eps_real"]
    margin = sigmas * found.uncertainty
    for limit in (
        nrw.Limit("eps_real", low=found.value + margin),
        nrw.Limit("eps_real", high=found.value - margin),
    ):
        assert nrw.judge(pad(), limit, at=77e9).outcome == outcome


def test_what_was_assumed_or_is_provisional_is_no_plain_pass():
    assert nrw.value_at(pad(), 77e9)["mu_real"].value == 1
    for limit in (
        nrw.Limit("mu_real", 0.9, 1.1),
        nrw.Limit("thickness", 0, 1),
        nrw.Limit("reflection_loss", 0),
    ):
        assert [each.ground for each in nrw.judge(pad(), limit).decisions] == ["not-measured"]
    wide = nrw.Limit("eps_real", 2, 4)
    assert nrw.judge(pad(), wide).is_plain_pass
    assert not nrw.judge(replace(pad(), provisional=True), wide).is_plain_pass


def test_flagged_points_are_not_passed_off_as_good():
    result, wide = measured(POLYCARBONATE, method="nrw"), nrw.Limit("eps_real", 0.1, 99)
    flagged = result.frequency[~result.good & (BAND > 75e9)]
    assert nrw.value_at(result, flagged.mean()).flag == "half-wave resonance"
    assert nrw.judge(result, wide, at=flagged.mean()).outcome == "undecided"
    assert nrw.judge(result, wide, at=[(70e9, flagged[2])]).cautions == ("points-left-out",)


@pytest.mark.parametrize("place", [(59.9e9,), (85e9, 91e9), (77,), (81e9, 76e9), (np.nan,)])
def test_a_place_outside_the_band_is_refused(place):
    with pytest.raises(nrw.InputError):
        nrw.value_at(pad(), *place)


def test_a_narrowed_band_says_its_cost_and_counts_to_its_stated_end():
    narrow = measured(PAD, band=(76e9, 81e9))
    widths = (f"± {2 * each.eps_real.u_median:.2g}" for each in (pad(), narrow))
    assert "from {} to {}.".format(*widths) in narrow.notes[0] and "marker" in narrow.notes[0]
    assert nrw.value_at(narrow, 76e9, 81e9).points == narrow.frequency.size
    assert not any("marker" in note for note in pad().notes)


def test_a_narrowed_band_that_costs_only_the_loss_says_so():
    whole = pad()
    loss = replace(whole.eps_imag, u_median=5 * whole.eps_imag.u_median)
    cost = narrowing_of(replace(whole, quantities={**whole.quantities, "eps_imag": loss}), whole)
    assert cost.is_costly and "widens the uncertainty of ε″" in cost.note


def test_a_film_a_fitted_thickness_and_an_absorber_are_judged():
    scene = Scene(BAND[::2], noise=3e-4, echo=0)
    film = nrw.extract(scene.capture(Film(120.0)), 100e-9, method="sheet", waist="none")
    assert nrw.judge(film, nrw.Limit("sheet_resistance", 115, 125), at=77e9).is_plain_pass

    sheet = nrw.extract(scene.capture(PAD), 0.77e-3, eps=PAD.eps, fit="thickness", waist="none")
    (only,) = nrw.judge(sheet, nrw.Limit("thickness", high=0.775e-3), at=[70e9, 80e9]).decisions
    assert only.outcome == "fail" and only.estimate.value == pytest.approx(0.79e-3, abs=2e-6)

    lossy = Slab(0.33e-3, 9 - 3.8j)
    on_metal = reflection_only(scene.capture(lossy, metal=True))
    absorber = nrw.extract(on_metal, lossy.thickness, back="metal", waist="none")
    inside = (scene.frequency > 71.9e9) & (scene.frequency < 84.1e9)
    least = -20 * np.log10(np.abs(on_metal.s[inside, 0, 0]).max())
    assert nrw.value_at(absorber, 72e9, 84e9)["reflection_loss"].value == pytest.approx(least, abs=0.01)
    unsolved = replace(absorber, flags=np.full(inside.size, "not resolved by the data"))
    limit = nrw.Limit("reflection_loss", low=least - 2)
    assert nrw.judge(unsolved, limit, at=[(72e9, 84e9)]).outcome == "pass"
    spoilt = replace(absorber, flags=np.full(inside.size, "spoilt in the capture"))
    assert nrw.judge(spoilt, limit, at=[(72e9, 84e9)]).outcome == "undecided"

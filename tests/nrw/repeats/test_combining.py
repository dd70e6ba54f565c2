from dataclasses import replace

import numpy as np
import pytest

import nrw
from nrw.pipeline import follow, groundwork_of
from nrw.prediction.material import Material
from nrw.repeats.combining import combined
from nrw.repeats.scatter import SCATTER, unexplained
from nrw.values.repeats import Repeat
from nrw.values.result import Finding
from simulated_instrument import Slab
from tests.real_bench import E_BAND, Lab

THICKNESS, EPS = 1e-3, 3 - 0.03j
OF_THICKNESS = "thickness of the layer"


@pytest.fixture(scope="module")
def measure():
    lab = Lab(E_BAND[::4], 1)
    usual = {"method": "nonmagnetic", "empty": lab.empty(), "waist": lab.waist, "fit": ("offset",)}

    def measured(number, true=EPS, thickness=THICKNESS, stated=None, rotated=False, **options):
        result = nrw.extract(lab.capture(Slab(thickness, true)), stated or thickness, **usual | options)
        return Repeat(number, stated or thickness, result, rotated=rotated)

    return measured


@pytest.fixture(scope="module")
def placements(measure):
    return [measure(number) for number in (1, 2, 3, 4)]


def test_one_repeat_is_its_own_mean(placements):
    alone, mean = placements[0].result, combined(placements[:1]).mean
    for name, quantity in alone.quantities.items():
        assert np.allclose(mean.quantities[name].uncertainty, quantity.uncertainty)
        assert mean.quantities[name].budget == pytest.approx(quantity.budget)


def test_what_each_placement_has_alone_averages_down_and_what_they_share_does_not(placements):
    mean = combined(placements).mean.eps_real.budget
    usual = {
        name: np.sqrt(np.mean([each.result.eps_real.budget[name] ** 2 for each in placements]))
        for name in ("cables", "drift", "calibration")
    }
    assert mean["cables"] == pytest.approx(usual["cables"] / 2, rel=0.1)
    assert (mean["drift"], mean["calibration"]) == pytest.approx(
        (usual["drift"], usual["calibration"]), rel=0.1
    )


def test_one_typed_thickness_stays_whole_and_cancels_between_directions(measure):
    def budgets(second, **options):
        repeats = [measure(1, method="transmission", fit=(), waist="none", empty=None)]
        repeats.append(
            measure(2, EPS, second, method="transmission", fit=(), waist="none", empty=None, **options)
        )
        return repeats[0].result.eps_real.budget[OF_THICKNESS], combined(repeats)

    alone, same = budgets(THICKNESS)
    assert same.mean.eps_real.budget[OF_THICKNESS] == pytest.approx(alone, rel=0.01)
    alone, other = budgets(1.001e-3)
    assert other.mean.eps_real.budget[OF_THICKNESS] == pytest.approx(alone * np.sqrt(0.75), rel=0.01)
    alone, turned = budgets(THICKNESS, rotated=True)
    assert turned.anisotropy.difference["eps_real"].budget[OF_THICKNESS] < 0.02 * alone


def test_an_uneven_sample_gives_students_interval_at_every_frequency(measure):
    values = np.array([2.96, 3.0, 3.05])
    mean = combined([measure(number, each - 0.03j) for number, each in enumerate(values, 1)]).mean
    interval = 4.527 * values.std(ddof=1) / np.sqrt(3)  # GUM, table G.2: 95.45 % with two degrees of freedom.
    assert 2 * mean.eps_real.budget[SCATTER] == pytest.approx(interval, rel=0.05)
    assert 2 * nrw.value_at(mean, 77e9)["eps_real"].uncertainty == pytest.approx(interval, rel=0.1)
    assert any("more than the bench explains" in each for each in mean.notes)
    material = Material.of(mean, "mean")
    assert (material.coefficients @ material.basis(np.array([75e9]))).real == pytest.approx(3.003, abs=0.01)


@pytest.mark.parametrize("count", [2, 3, 6])
def test_few_repeats_still_cover_their_true_mean(count):
    values = np.random.default_rng(count).normal(size=(count, 20_000))
    rows = unexplained(values - values.mean(axis=0), np.zeros(1), count - 1)
    doubt = np.linalg.norm(rows, axis=0) / np.sqrt(count)
    assert np.mean(np.abs(values.mean(axis=0)) < 2 * doubt) == pytest.approx(0.9545, abs=0.006)


def test_a_warning_or_a_flag_of_one_repeat_is_in_the_mean(placements):
    first, second = placements[:2]
    flags = np.where(np.arange(first.result.flags.size) == 7, "gain", "")
    doubted = replace(second, result=replace(second.result, flags=flags), findings=(Finding(("x",), "Odd."),))
    mean = combined([first, doubted]).mean
    assert (mean.warnings, mean.flags[7], mean.good.sum()) == (("Repeat 2: Odd.",), "gain", flags.size - 1)


def test_a_live_sweep_does_not_borrow_the_means_uncertainty(placements):
    first = placements[0].result
    live = follow(groundwork_of(first).sweep.captured, combined(placements).mean)
    assert live.eps_real.u_median == first.eps_real.u_median


def test_a_coats_thickness_is_averaged_with_its_scatter(measure):
    truth = np.array([0.97e-3, 1e-3, 1.06e-3])
    options = {"stated": THICKNESS, "eps": EPS, "fit": ("offset", "thickness")}
    mean = combined([measure(at, thickness=each, **options) for at, each in enumerate(truth, 1)]).mean
    found = next(each for each in mean.fitted if each.name == "thickness")
    assert found.value == mean.thickness == pytest.approx(truth.mean(), abs=3e-6)
    assert 2 * found.uncertainty == pytest.approx(4.527 * truth.std(ddof=1) / np.sqrt(3), rel=0.1)


def test_a_difference_that_changes_sign_over_the_band_is_shown(measure, placements):
    def sloping(frequency):
        return EPS + 0.1 * (frequency - 75e9) / 15e9

    found = combined([placements[0], measure(2, sloping, rotated=True)]).anisotropy
    assert "eps_real" in found.differing
    assert not combined([placements[0], replace(placements[1], rotated=True)]).anisotropy.differing

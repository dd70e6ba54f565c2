"""`nrw.predict` against the tmm package, the simulator's physics, and errors drawn at random."""

from dataclasses import replace

import numpy as np
import pytest
import tmm
from hypothesis import given
from hypothesis import strategies as st

import nrw
from nrw import InputError, Layer
from nrw.prediction.absorber import ReflectionLoss
from simulated_instrument.physics import Slab, Stack, lorentz, stack_response
from tests.scenes import FERRITE, POLYCARBONATE, PVC, Scene, codes, forward_only

LIGHT = 299_792_458.0
SWEPT = np.linspace(60e9, 90e9, 121)
RADAR = np.linspace(76e9, 81e9, 21)

sheets = st.builds(
    lambda thickness, eps, tangent: Slab(thickness, eps * (1 - 1j * tangent)),
    st.floats(1e-5, 4e-3),
    st.floats(1.1, 12),
    st.floats(0, 0.2),
)


def typed(*slabs):
    return [Layer.known(each.eps, each.thickness, mu=each.mu) for each in slabs]


def by_tmm(slabs, frequency, angle, polarisation, behind=1.0):
    """|t| and |r| at each frequency. tmm writes loss with the other sign."""
    indices = [1, *(np.sqrt(np.conj(each.eps + 0j)) for each in slabs), behind]
    lengths, side = (
        [np.inf, *(each.thickness for each in slabs), np.inf],
        {"te": "s", "tm": "p"}[polarisation],
    )
    found = [tmm.coh_tmm(side, indices, lengths, angle, LIGHT / each) for each in frequency]
    return np.abs([[each["t"], each["r"]] for each in found]).T


def true_losses(*slabs):
    return -20 * np.log10(np.abs(stack_response(RADAR, Stack(slabs))[:, [1, 0], 0]).mean(axis=0))


def result_of(sheet, stated=None, method="nonmagnetic", **options):
    capture = Scene(SWEPT, noise=2e-4, echo=0.0).capture(sheet)
    return nrw.extract(capture, stated or sheet.thickness, method=method, **({"waist": "none"} | options))


@given(st.lists(sheets, min_size=1, max_size=5), st.floats(0, 1.39), st.sampled_from(["te", "tm"]))
def test_any_stack_agrees_with_the_tmm_package(slabs, angle, polarisation):
    found = nrw.predict(typed(*slabs), RADAR[::10], angle=angle, polarisation=polarisation)
    sizes = by_tmm(slabs, RADAR[::10], angle, polarisation)
    assert pytest.approx(sizes, abs=1e-12) == np.abs(found.network.s[:, [1, 0], 0]).T
    expected = -20 * np.log10(sizes.mean(axis=1))
    assert [found.one_way_loss_db, found.reflection_db] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("polarisation", ["te", "tm"])
def test_the_curves_against_angle_and_a_stack_on_metal_agree_with_tmm(polarisation):
    slabs = [PVC, Slab(0.4e-3, 9 - 2j)]
    free, backed = (nrw.predict(typed(*slabs), RADAR[::10], back=each) for each in (None, "metal"))
    for at in (0, 12, 32):
        slant = (slabs, RADAR[::10], free.angles[at], polarisation)
        passed, reflected = by_tmm(*slant)[0].mean(), by_tmm(*slant, behind=1e13 * (1 + 1j))[1].mean()
        assert free.against_angle[polarisation].one_way.db[at] == pytest.approx(
            -20 * np.log10(passed), abs=1e-9
        )
        loss = backed.against_angle[polarisation].reflection.db[at]
        assert loss == pytest.approx(-20 * np.log10(reflected), abs=1e-9)
    assert backed.one_way_loss_db == np.inf and backed.least_loss_frequency is None


def test_a_wall_is_best_at_whole_half_waves_and_errors_move_that_as_they_should():
    wall = Layer.known(4.0, 1.9e-3)
    found = nrw.predict(wall, np.linspace(70e9, 85e9, 16))
    assert found.least_loss_frequency.value == pytest.approx(LIGHT / (2 * 1.9e-3), rel=1e-6)
    share = found.least_loss_frequency.uncertainty / found.least_loss_frequency.value
    assert share == pytest.approx(np.hypot(0.005, 10e-6 / 1.9e-3), rel=0.05)
    # Of the equally good ones, the thinnest.
    best = nrw.predict(wall, 77e9, best_thickness=(1, 1.2e-3, 9e-3)).best
    assert best.thickness.value == pytest.approx(LIGHT / 77e9 / 2, rel=1e-6)
    assert best.thickness.uncertainty / best.thickness.value == pytest.approx(0.005, rel=0.05)
    assert best.over_band.one_way.db == pytest.approx(0, abs=1e-9)


def test_the_best_thickness_under_paint_is_that_of_a_fine_search():
    paint, tried = Slab(80e-6, 9 - 0.3j), np.linspace(2.5e-3, 3.9e-3, 141)
    least = tried[np.argmin([true_losses(replace(POLYCARBONATE, thickness=x), paint)[0] for x in tried])]
    found = nrw.predict(typed(POLYCARBONATE, paint), RADAR, best_thickness=(1, 2.5e-3, 3.9e-3))
    assert found.best_thickness == pytest.approx(least, abs=6e-6) and not found.findings
    short = nrw.predict(typed(POLYCARBONATE, paint), RADAR, best_thickness=(1, 2.9e-3, 3.1e-3))
    assert short.best_thickness == 3.1e-3 and codes(short) == {"best-at-limit"}


def test_the_uncertainty_of_typed_layers_is_the_scatter_of_stacks_drawn_as_stated():
    random, slabs = np.random.default_rng(0), (POLYCARBONATE, Slab(0.1e-3, 7 - 0.3j))

    def drawn(slab):
        in_loss = np.hypot(0.003 * abs(slab.eps), 0.1 * slab.eps.imag)
        error = random.normal(0, 0.01 * abs(slab.eps)) + 1j * random.normal(0, in_loss)
        return Slab(random.normal(slab.thickness, 10e-6), slab.eps + error)

    scatter = np.std([true_losses(*map(drawn, slabs)) for _ in range(500)], axis=0)
    found = nrw.predict(typed(*slabs), RADAR).over_band
    assert [found.one_way.uncertainty, found.reflection.uncertainty] == pytest.approx(scatter, rel=0.12)


def test_a_wrong_thickness_largely_cancels_for_the_sheet_itself_but_not_for_another():
    result = result_of(replace(POLYCARBONATE, thickness=3.09e-3), stated=3.08e-3)
    same = nrw.predict(result, RADAR)
    twin = nrw.predict([(result, 3.0801e-3)], RADAR)
    truth = true_losses(replace(POLYCARBONATE, thickness=3.09e-3))[1]
    doubt = same.over_band.reflection.uncertainty
    assert abs(same.reflection_db - truth) == pytest.approx(doubt, rel=0.35)
    assert doubt < 0.8 * twin.over_band.reflection.uncertainty


def test_layers_of_one_measurement_or_of_one_bench_err_together():
    lossy = Slab(2e-3, 1.1 - 0.02j)  # It reflects little, so the losses of two simply add.
    one, again = (result_of(lossy, waist=None) for _ in range(2))
    single, twice, both = (nrw.predict(x, RADAR).over_band.one_way for x in (one, [one, one], [one, again]))
    assert twice.uncertainty == pytest.approx(2 * single.uncertainty, rel=0.02)
    bench = "bench (beam, drift, calibration)"
    assert both.budget[bench] == pytest.approx(2 * single.budget[bench], rel=0.02)
    assert both.uncertainty < twice.uncertainty


@pytest.mark.parametrize(
    "sheet", [FERRITE, Slab(1e-3, lorentz(2.5 - 0.02j, 0.02, 78e9, 3e9))], ids=["magnetic", "resonant"]
)
def test_a_captured_layer_of_any_material_predicts_its_stack(sheet):
    scene = Scene(SWEPT, noise=3e-4, echo=0.0)
    only_s21 = scene.capture(PVC).with_s(scene.capture(PVC).s * np.array([[0, 0], [1, 0]]))
    layers = [scene.measured(sheet), Layer.measured(only_s21, PVC.thickness)]
    found = nrw.predict([*layers, Layer.measured(forward_only(scene.capture(PVC)), PVC.thickness)], RADAR)
    assert [found.one_way_loss_db, found.reflection_db] == pytest.approx(
        true_losses(sheet, PVC, PVC), abs=0.03
    )


def test_a_measured_layer_is_never_used_outside_its_good_points_in_silence():
    result = result_of(PVC)
    assert not nrw.predict(result, SWEPT).findings
    wider = nrw.predict(result, np.linspace(80e9, 100e9, 5))
    assert codes(wider) == {"outside-band"} and "60–90 GHz" in wider.warnings[0]
    assert wider.outside.tolist() == [False, False, False, True, True]
    holed = replace(result, flags=np.where(np.abs(SWEPT - 78e9) < 5e9, "gain", ""))
    assert "no good points" in nrw.predict(holed, RADAR).warnings[0]
    with pytest.raises(InputError, match="no point that can be trusted"):
        nrw.predict(replace(result, flags=np.full(SWEPT.size, "gain")), RADAR)


def test_the_warnings_of_a_measurement_go_into_the_prediction():
    found = nrw.predict([Layer.known(3, 1e-3), result_of(POLYCARBONATE, stated=3.3e-3)], RADAR)
    assert "wrong-thickness" in codes(found) and "measurement of layer 2" in found.warnings[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"layers": []}, "no layer"),
        ({"layers": ["PVC"]}, "Layer 1 is a str"),
        ({"frequency": [2e9, 1e9]}, "must rise"),
        ({"frequency": "77GHz"}, "not numbers"),
        ({"angle": 45}, "check its unit"),
        ({"back": "steel"}, "Only 'metal'"),
        ({"best_thickness": (2, 1e-3, 2e-3)}, "no layer 2"),
        ({"best_thickness": (1, 2e-3, 1e-3)}, "smaller first"),
        ({"best_thickness": (1, 0, 1e-3)}, "above zero"),
        ({"best_thickness": (1, 1e-3, 1.0)}, "wavelengths"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, words):
    with pytest.raises(InputError, match=words):
        nrw.predict(**({"layers": typed(PVC), "frequency": RADAR} | change))


def test_the_band_of_an_absorber_is_the_unbroken_one_around_its_deepest_point():
    frequency, doubt = np.arange(1.0, 8.0), np.ones(7)
    found = ReflectionLoss(frequency, np.array([12.0, 5, 15, 30, 20, 0, 11]), doubt)
    assert (found.depth, found.deepest_at, found.band, found.band_is_cut) == (30, 4, (2.5, 5.5), False)
    rising = ReflectionLoss(frequency, 2 * frequency, doubt)
    assert rising.band == (5, 7) and rising.band_is_cut and rising.at_an_end
    assert ReflectionLoss(frequency, frequency, doubt).band is None

"""One parameter of the model, and no other code, has an effect stated, fitted, budgeted and suspected."""

import math

import numpy as np
import pytest

import nrw
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene

LEVEL = math.log(0.96)


def measured(wrong, **options):
    scene = Scene(E_BAND[::2], echo=0)
    captures = {"stack": scene.capture(PVC, PAD, POLYCARBONATE), "back layer": scene.capture(POLYCARBONATE)}
    captures[wrong] = captures[wrong].with_s(captures[wrong].s * math.exp(LEVEL))
    back = nrw.Layer.measured(captures["back layer"], POLYCARBONATE.thickness)
    return nrw.extract(
        captures["stack"],
        PAD.thickness,
        front=scene.measured(PVC),
        back=back,
        method="nonmagnetic",
        waist="none",
        **options,
    )


@pytest.fixture(params=["stack", "back layer"])
def wrong(request):
    return request.param


def name(wrong):
    return f"level of the {wrong}'s capture"


def test_it_is_stated(wrong):
    result = measured(wrong, stated={name(wrong): (LEVEL, 0.0)})
    assert result.eps_imag.median == pytest.approx(0.09, abs=0.002)
    assert not result.warnings


def test_it_is_fitted(wrong):
    result = measured(wrong, stated={name(wrong): (0.0, math.inf)})
    (found,) = (each for each in result.bench if each.name == name(wrong))
    assert abs(found.value - LEVEL) < 3 * found.uncertainty < 0.015
    assert result.eps_imag.median == pytest.approx(0.09, abs=0.005)
    assert not result.warnings


def test_it_is_budgeted(wrong):
    exact, doubted, moved = (
        measured(wrong, stated={name(wrong): (LEVEL + by, doubt)}).eps_imag
        for by, doubt in ((0, 0), (0, 0.005), (0.005, 0))
    )
    added = np.sqrt(doubted.uncertainty**2 - exact.uncertainty**2)
    assert np.allclose(added, np.abs(moved.values - exact.values), rtol=0.05)


def test_it_is_suspected(wrong):
    (finding,) = measured(wrong).findings
    assert finding.codes[0] == "level"
    assert f"{name(wrong)} is -4." in finding.message


def test_a_name_that_is_no_parameter_is_refused_with_those_that_are():
    with pytest.raises(nrw.InputError, match=r"'gain' is no parameter.*level of the stack's capture"):
        measured("stack", stated={"gain": (0.0, 1.0)})

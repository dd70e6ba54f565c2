"""A sheet that is turned, and is said to be so, or otherwise, or not at all."""

import math

import numpy as np
import pytest

import nrw
from simulated_instrument.physics import Slab
from tests.nrw.coatings.scenes import SHEET, E, K, turned
from tests.scenes import Scene, codes


def extract(capture, degrees=0, method="transmission", **options):
    return nrw.extract(capture, SHEET.thickness, angle=math.radians(degrees), method=method, **options)


# The search for an angle starts at 40.1°, and so hardly moves for that one.
@pytest.mark.parametrize(("band", "degrees", "polarisation"), [(E, 40.1, "te"), (E, 60, "tm"), (K, 55, "te")])
def test_a_forgotten_angle_is_among_the_causes(band, degrees, polarisation):
    found = codes(extract(turned(Scene(band), SHEET, degrees, polarisation)))
    assert "slanted" in found and "time-convention" not in found


@pytest.mark.parametrize("polarisation", ["te", "tm"])
def test_a_wrong_angle_is_among_the_causes(polarisation):
    capture = turned(Scene(E), SHEET, 45, polarisation)
    assert "wrong-angle" in codes(extract(capture, 30, polarisation=polarisation))


def test_the_other_polarisation_is_named():
    result = extract(turned(Scene(E), SHEET, 45, "te"), 45, polarisation="tm")
    assert codes(result) == {"other-polarisation"} and "seems to be TE" in result.findings[0].message


@pytest.mark.parametrize("method", ["nrw", "nonmagnetic", "transmission"])
def test_a_reflection_that_missed_the_antenna_is_not_taken_for_that_of_a_matched_sheet(method):
    scene = Scene(E)
    whole = scene.capture(SHEET, angle=math.radians(45))
    capture = whole.with_s(np.where(np.eye(2), scene.errors(), whole.s))
    assert extract(capture, method=method).findings[0].codes == ("slanted",)
    assert codes(extract(capture, 45, method)) == (set() if method == "transmission" else {"poor-reflection"})


@pytest.mark.parametrize("degrees", [59.5, 60, 60.5])
def test_the_faint_reflection_near_brewsters_angle_is_not_said_to_have_missed_the_antenna(degrees):
    capture = Scene(K).capture(SHEET, angle=math.radians(degrees), polarisation="tm")
    assert not extract(capture, degrees, "nonmagnetic", polarisation="tm").findings
    (with_mu_free,) = extract(capture, degrees, "nrw", polarisation="tm").findings
    assert "the data do not tell which" in with_mu_free.message


def test_foam_reflects_next_to_nothing_and_is_not_said_to_be_turned():
    assert not nrw.extract(Scene(E).capture(Slab(10e-3, 1.04)), 10e-3, method="nonmagnetic").findings


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"angle": 45}, "check its unit"),
        ({"angle": math.nan}, "cannot be nan"),
        ({"angle": 0.5, "polarisation": "circular"}, "not a polarisation"),
        ({"angle": 0.5, "fixture": nrw.COAX}, "cannot be turned"),
        ({"angle": 0.5}, "Use the transmission method"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, words):
    with pytest.raises(nrw.InputError, match=words):
        nrw.extract(turned(Scene(E), SHEET, 30, "te"), SHEET.thickness, **options)

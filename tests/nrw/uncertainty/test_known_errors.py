"""What repeats show, and what a file states, reach the budget at their true size."""

import numpy as np
import pytest

import nrw
from app.files import read_file
from tests.scenes import E_BAND, PAD, PVC, Scene

BAND = E_BAND[::4]


def eps_of(capture, **options):
    return nrw.extract(capture, PAD.thickness, method="transmission", waist="none", **options).eps_real


def drifted(scene, *layers):
    return [
        (each := scene.capture(*layers)).with_s(each.s * np.exp(1j * turn))
        for turn in (0.0, 0.01, -0.02, 0.015)
    ]


@pytest.mark.parametrize("of", ["sample", "neighbour"])
def test_drift_between_repeats_is_the_standard_error_of_their_own_results(of):
    scene = Scene(BAND, echo=0)
    stack, repeats = scene.capture(PVC, PAD), drifted(scene, PAD if of == "sample" else PVC)

    def result(capture):
        return (
            eps_of(capture)
            if of == "sample"
            else eps_of(stack, front=nrw.Layer.measured(capture, PVC.thickness))
        )

    mean = nrw.average(repeats)
    expected = np.std([result(each).median for each in repeats], ddof=1) / 2
    assert result(mean).budget["drift between repeats"] == pytest.approx(expected, rel=0.2)
    assert mean.noise == pytest.approx(1e-3 / 2, rel=0.1)


def test_noise_alone_makes_no_drift_to_speak_of():
    scene = Scene(BAND, echo=0)
    budget = eps_of(nrw.average([scene.capture(PAD) for _ in range(4)])).budget
    assert budget["drift between repeats"] < 1.5 * budget["noise"]


@pytest.mark.parametrize(("name", "degrees"), [("u(Phase) (°)", 0.5), ("U(Phase) (°)", 1.0)])
def test_a_stated_uncertainty_of_phase_moves_the_result_as_that_phase_would(tmp_path, name, degrees):
    capture = Scene.clean(BAND).capture(PAD)
    passed, ones = capture.s[:, 1, 0], np.ones(BAND.size)
    table = np.column_stack([BAND, np.abs(passed), 0 * ones, np.angle(passed, deg=True), degrees * ones])
    header = f"Frequency (Hz)\tS2,1 Mag\tS2,1 u(Mag)\tS2,1 Phase (°)\tS2,1 {name}"
    np.savetxt(tmp_path / "metas.txt", table, delimiter="\t", header=header, comments="%", encoding="utf-8")
    found = eps_of(read_file(tmp_path / "metas.txt").capture)
    moved = eps_of(capture.with_s(capture.s * np.exp(1j * np.radians(0.5)))).median - found.median
    assert found.budget["stated in the file"] == pytest.approx(abs(moved), rel=0.1)

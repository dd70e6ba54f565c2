from pathlib import Path

import numpy as np
import pytest

from app.files.layers import LayerSource
from app.terahertz import TraceChoices, record_from_traces
from nrw import InputError
from simulated_instrument.physics import LIGHT_SPEED, Slab
from tests.app.terahertz.files import PLATE, dotthz, passed, plates, text

FILLING = Slab(0.4e-3, 2.5 - 0.05j)


def record(path, **choices):
    return record_from_traces(path, TraceChoices(**choices))


@pytest.mark.parametrize(("name", "eps"), [("PLA_0.91mm", 2.70), ("PLA_1.64mm", 2.72), ("PLA_2.34mm", 2.73)])
def test_real_pla_plates_give_their_permittivity(shared_data, name, eps):
    path = shared_data / "thz" / "PLA_DR.thz"
    found = record(path, measurement=name, band=(0.3e12, 1e12))
    assert found.result.eps_real.median == pytest.approx(eps, rel=0.01)
    assert found.result.tan_delta.median == pytest.approx(0.0615, abs=0.002)
    assert found.status == record(path, measurement=name).status == "ok"


def test_real_lactose_shows_its_lines_against_the_baseline(shared_data):
    found = record(shared_data / "thz" / "Lactose.thz")
    frequency, absorption = found.result.frequency, found.result.quantities["absorption"].values
    for line in (0.530e12, 1.375e12):
        near = np.abs(frequency - line) < 0.2e12
        assert frequency[near][absorption[near].argmax()] == pytest.approx(line, abs=10e9)
    assert found.status == "ok"
    assert "its Baseline is used" in found.all_notes[0]


def test_real_silicon_draws_a_warning_only_with_a_wrong_thickness(shared_data):
    sample, air = (shared_data / "thz" / f"menlo_{each}.dat" for each in ("silicon", "air"))
    choices = {"reference": air, "band": (None, 1.5e12)}
    fitted = record(sample, thickness=0.9e-3, fit=("thickness",), **choices)
    assert fitted.status == record(sample, thickness=fitted.result.thickness, **choices).status == "ok"
    assert "wrong-thickness" in record(sample, thickness=0.9e-3, **choices).all_findings[0].codes


def test_a_reference_with_a_thickness_is_not_silently_taken_as_air(tmp_path):
    waveforms = {"Sample": passed(FILLING, PLATE), "Reference": passed(PLATE)}
    stated = {"mdDescription": "Sample thickness (mm),Reference thickness (mm)", "md1": 0.4, "md2": 1}
    path = dotthz(tmp_path / "a.thz", "coated", waveforms, **stated)
    assert record(path).all_findings[0].codes == ("reference-not-air",)
    right = record(path, reference_is="substrate", back=(LayerSource(1e-3, eps=PLATE.eps),))
    assert (right.status, right.result.eps_real.median) == ("ok", pytest.approx(2.5, rel=1e-3))


def test_layers_come_from_text_or_from_a_measurement_with_its_own_thickness(tmp_path):
    stack = text(tmp_path / "stack.txt", passed(PLATE, FILLING, Slab(0.5e-3, PLATE.eps)))
    front = LayerSource(1e-3, text(tmp_path / "front.txt", passed(PLATE)))
    back = LayerSource(None, Path(f"{plates(tmp_path / 'windows.thz', 0.5, 2)}#0.5 mm"))
    air = text(tmp_path / "air.txt", passed())
    found = record(stack, reference=air, thickness=0.4e-3, front=(front,), back=(back,))
    assert (found.status, found.result.eps_real.median) == ("ok", pytest.approx(2.5, rel=1e-3))


def test_a_layers_trace_needs_the_empty_beam_when_the_reference_is_the_cell(tmp_path):
    window = (LayerSource(1e-3, text(tmp_path / "window.txt", passed(PLATE))),)
    full = text(tmp_path / "full.txt", passed(PLATE, FILLING, PLATE))
    empty = text(tmp_path / "empty.txt", passed(PLATE, PLATE, gaps=[0.4e-3]))
    choices = {
        "reference": empty,
        "reference_is": "cell",
        "thickness": 0.4e-3,
        "front": window,
        "back": window,
    }
    with pytest.raises(InputError, match="--layer-reference"):
        record(full, **choices)
    found = record(full, layer_reference=text(tmp_path / "air.txt", passed()), **choices)
    assert (found.status, found.result.eps_real.median) == ("ok", pytest.approx(2.5, rel=1e-3))


@pytest.mark.parametrize("direction", [1, -1])
def test_a_stage_may_count_either_way(tmp_path, direction):
    sample, air = (
        text(tmp_path / f"{number}.txt", waveform, "", direction * LIGHT_SPEED * 1e3 / 2)
        for number, waveform in enumerate((passed(PLATE), passed()))
    )
    found = record(sample, reference=air, thickness=1e-3, time_unit="mm")
    assert (found.status, found.result.eps_real.median) == ("ok", pytest.approx(3.8, rel=1e-3))


def test_one_table_may_hold_sample_and_reference(tmp_path):
    (time, air), sample = passed(), passed(PLATE).field
    rows = np.column_stack([time * 1e12, air, sample])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="Time/ps,Reference/nA,Signal/nA", comments="")
    for reference in (None, Path("reference"), tmp_path / "a.csv"):
        found = record(tmp_path / "a.csv", reference=reference, thickness=1e-3)
        assert found.result.eps_real.median == pytest.approx(3.8, rel=1e-3)


def test_it_is_not_guessed_which_trace_of_another_measurement_is_the_reference(tmp_path):
    path = plates(tmp_path / "a.thz", 1, 2)
    with pytest.raises(InputError, match="several traces: 'Sample', 'Reference'"):
        record(path, measurement="2 mm", reference=Path(f"{path}#1 mm"))


def test_a_measurement_in_reflection_is_not_taken_for_a_transmission(tmp_path):
    path = dotthz(tmp_path / "a.thz", "a", {"Sample": passed(), "Ref": passed()}, mode="THz-TDS/Reflection")
    with pytest.raises(InputError, match="measured in reflection"):
        record(path, thickness=1e-3)

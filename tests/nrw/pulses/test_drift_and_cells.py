"""Traces as a lab has them: drifting in time, cut short, in humid air, and of stacks and cells."""

from dataclasses import replace

import numpy as np
import pytest

from nrw import InputError, Layer
from nrw.pulses.analysis import TOLERANCES
from nrw.pulses.cell import empty_cell
from nrw.pulses.references import averaged
from nrw.pulses.sweep import USUAL_DRIFT, Pulses
from nrw.values.settings import Settings
from simulated_instrument.physics import Slab, Stack
from simulated_instrument.pulses import Spectrometer
from tests.nrw.pulses.measuring import analysed, codes, known, pulses, trace
from tests.studies.terahertz_stacks import buried_sheet

WAFER, INDEX = Slab(380e-6, 3.418**2), 3.418
WINDOW = Slab(1.25e-3, 3.85 - 0.03j)


def later(one, seconds):
    return replace(one, start=one.start + seconds)


def drifted(stack, seconds, **instrument):
    traces = pulses(stack, **{"u_delay": USUAL_DRIFT} | instrument)
    return replace(traces, sample=later(traces.sample, seconds))


def covers(result, truth, name="refractive_index"):
    return abs(result.quantities[name].median - truth) <= 2 * result.quantities[name].u_median


def water(frequency):
    """Two Debye terms, as at room temperature."""
    turn = 2j * np.pi * frequency
    return 3.5 + 73.5 / (1 + turn * 8.2e-12) + 1.5 / (1 + turn * 0.2e-12)


@pytest.mark.parametrize("drift", [-140e-15, 140e-15])
def test_a_drift_is_inside_the_uncertainty_of_a_fitted_thickness(drift):
    result = analysed(drifted(WAFER, drift, stop=40e-12), WAFER.thickness, fit=("thickness",))
    assert covers(result, INDEX)
    assert "timing between traces" in result.quantities["refractive_index"].budget


def test_the_echoes_of_a_measured_sheet_take_the_drift_out():
    result = analysed(drifted(WAFER, 100e-15, stop=40e-12, u_delay=100e-15), WAFER.thickness)
    assert result.quantities["refractive_index"].median == pytest.approx(INDEX, rel=1e-3)
    assert codes(result) == []
    assert any("+100 fs" in note for note in result.notes)


@pytest.mark.parametrize("drift, thicker", [(0, 25e-6), (0, 55e-6), (140e-15, 0)])
def test_echoes_that_contradict_the_thickness_are_warned_of_with_both_causes(drift, thicker):
    (finding,) = analysed(drifted(WAFER, drift, stop=40e-12), WAFER.thickness + thicker).findings
    assert finding.codes[0] == "wrong-thickness"
    assert "timing" in finding.message


def test_echoes_that_are_out_of_focus_are_not_read_as_a_lower_index():
    traces = drifted(WAFER, 0, stop=40e-12)
    after = np.maximum(traces.sample.time - traces.sample.peak - 2e-12, 0)
    weakened = replace(traces.sample, field=traces.sample.field * np.exp(-after / 60e-12))
    assert covers(analysed(replace(traces, sample=weakened), WAFER.thickness, fit=("thickness",)), INDEX)


def test_several_references_measure_the_drift():
    spectrometer = Spectrometer()
    one, other, third = (trace(spectrometer.transmission(), name) for name in "abc")
    mean = averaged([one, later(other, 140e-15)])
    assert (mean.spread, mean.u_delay) == pytest.approx((140e-15, 121e-15), abs=1e-15)
    frequency = np.array([1e12, 2e12])
    assert mean.trace.spectrum(frequency) == pytest.approx(
        later(one, 70e-15).spectrum(frequency), rel=0.02, abs=0
    )
    assert averaged([one, later(other, 2e-15), later(third, -2e-15)]).u_delay < USUAL_DRIFT / 10
    with pytest.raises(InputError, match="more than drift"):
        averaged([one, trace(spectrometer.transmission(Stack([WAFER])))])
    with pytest.raises(InputError, match="twice"):
        averaged([one, one])


@pytest.mark.parametrize("seed", [2, 3, 1008, 1028])  # The last two have false minima.
def test_the_gaps_of_a_stack_are_found_despite_drift_and_wrong_thicknesses(seed):
    result, index, gaps = buried_sheet(seed)
    assert result.gaps == pytest.approx(gaps, abs=8e-6)
    assert result.quantities["refractive_index"].median == pytest.approx(index, rel=0.005)
    assert codes(result) == []


def test_a_fit_that_ends_in_a_false_minimum_is_warned_of(monkeypatch):
    monkeypatch.setattr("nrw.inversion.starts._SPACINGS", ((30e-6,),))
    result, index, _ = buried_sheet(1008)
    assert result.quantities["refractive_index"].median != pytest.approx(index, rel=0.02)
    assert codes(result) == ["misfit"]


def test_an_empty_cell_gives_its_windows_and_its_spacer():
    windows = [replace(WINDOW, thickness=each) for each in (1.256e-3, 1.247e-3)]
    empty, full = Stack(windows, [112e-6]), Stack([windows[0], Slab(112e-6, water), windows[1]])
    stated = Settings(thickness=100e-6, tolerances=TOLERANCES)
    cell = empty_cell(drifted(empty, 60e-15), WINDOW.thickness, stated)
    assert cell.spacer.value == pytest.approx(112e-6, abs=1e-6)
    assert covers(cell.result, np.sqrt(WINDOW.eps).real)
    result = analysed(
        pulses(full, reference=empty, reference_is="cell"),
        cell.spacer.value,
        front=cell.windows[:1],
        back=cell.windows[1:],
        band=(0.3e12, 1.5e12),
    )
    assert result.eps == pytest.approx(water(result.frequency), rel=0.02)


def test_windows_that_lose_more_than_was_typed_are_inside_the_uncertainty():
    typed = known(replace(WINDOW, eps=WINDOW.eps.real))
    traces = pulses(Stack([WINDOW, Slab(100e-6, water), WINDOW]), stop=30e-12)
    else_exact = replace(TOLERANCES, thickness=1e-6, gap=0.0, known_eps=1e-3)
    result = analysed(traces, 100e-6, front=typed, back=typed, band=(0.5e12, 1.2e12), tolerances=else_exact)
    truth = np.median(-water(result.frequency[result.good]).imag)
    assert abs(result.eps_imag.median / truth - 1) > 0.1
    assert covers(result, truth, "eps_imag")


def test_a_layer_of_the_same_material_needs_the_empty_beam():
    with pytest.raises(InputError, match="empty beam"):
        analysed(pulses(WINDOW, reference_is="cell"), 1e-3, back=(Layer(1e-3, same=True),))


def test_a_short_record_keeps_its_low_frequencies():
    plate = Slab(1e-3, 2.7 - 0.15j)
    result = analysed(pulses(plate, start=-3e-12, stop=6.5e-12), plate.thickness)
    assert result.frequency[0] <= 0.2e12
    assert result.eps[result.frequency < 1.5e12] == pytest.approx(plate.eps, rel=0.01)


def test_deep_lines_of_water_vapour_do_not_end_the_band():
    plate = Slab(1e-3, 2.7 - 0.05j)
    result = analysed(pulses(plate, humidity=30, stop=40e-12), plate.thickness)
    assert result.frequency[0] <= 0.2e12 and result.frequency[-1] > 1.4e12
    assert np.mean(np.abs(result.eps_real.values - 2.7)[result.good] < 0.05) > 0.98


def test_a_pre_pulse_that_only_the_sample_holds_is_no_echo():
    spectrometer = Spectrometer(start=-7e-12, stop=43e-12, ghost=(0.05, -9e-12))
    plate = Slab(2e-3, 3.8 - 0.005j)
    result = analysed(Pulses(*(trace(spectrometer.transmission(e)) for e in (Stack([plate]), None))), 2e-3)
    assert codes(result) == []
    assert np.ptp(result.eps_real.values[result.frequency < 1.5e12]) < 0.01


def test_a_beam_that_partly_misses_the_sample_is_named():
    traces = pulses(Slab(2e-3, 3.8 - 0.005j))
    mixed = replace(traces.sample, field=0.9 * traces.sample.field + 0.1 * traces.reference.field)
    assert "narrow" in codes(analysed(replace(traces, sample=mixed), 2e-3))

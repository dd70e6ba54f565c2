import math

import numpy as np
import pytest

from app.workflow.squaring import PeakHold, against_thru
from nrw import TwoPort
from simulated_instrument import Bench, Plate, RealBench, Stack
from tests.scenes import E_BAND, POLYCARBONATE, PVC


@pytest.fixture
def bench():
    return Bench(real=RealBench(75e9, waist_power=1.0))


def swept(bench, degrees=None, kind="corrected"):
    if degrees is not None:
        bench.tilt = (math.radians(degrees), 0.0)
    return TwoPort(E_BAND, getattr(bench.measure(E_BAND), kind))


def test_the_raw_plate_peaks_when_it_is_square_and_the_peak_is_held(bench):
    thru, meter = swept(bench, kind="raw"), PeakHold()
    bench.place(Plate(6.35e-3))
    readings = [
        meter.read(against_thru(swept(bench, degrees, "raw"), thru), "basis", settled=False)
        for degrees in (2, 1, 0, -1, 0.1)
    ]
    assert [each.at_peak for each in readings] == [True, True, True, False, True]
    lost = 20 * np.log10(np.exp(-((math.radians(1) * 2 * np.pi * 2.5) ** 2) / 2))
    assert readings[3].decibels == pytest.approx(lost, rel=0.02)
    assert readings[3].share < readings[4].share < readings[2].share == 1


def test_a_hand_in_the_beam_keeps_the_peak_but_another_sheet_gets_its_own(bench):
    meter = PeakHold()
    assert meter.read(swept(bench), "basis", settled=True) is None
    bench.place(Stack([PVC]))
    peak = meter.read(swept(bench, 0), "basis", settled=True).peak
    bench.place(Plate())
    assert meter.read(swept(bench), "basis", settled=False) is None
    bench.place(Stack([PVC]))
    assert meter.read(swept(bench, 1), "basis", settled=True).peak == peak
    assert meter.read(swept(bench), "reset", settled=True).at_peak
    bench.place(Plate())
    assert meter.read(swept(bench), "reset", settled=True).peak > 0.9
    bench.place(Plate(offset=0.05))
    assert meter.read(swept(bench), "reset", settled=True).peak < 0.9
    bench.place(Stack([POLYCARBONATE]))
    assert meter.read(swept(bench), "reset", settled=True).peak < 0.5

"""Stacks on metal, and stacks that are turned."""

from dataclasses import replace

import numpy as np
import pytest
import tmm

from simulated_instrument import Bench, Plate, RealBench, Slab, Stack, stack_response

E_BAND = np.linspace(60e9, 90e9, 7)
LIGHT = 299_792_458
LAYERS = [Slab(0.3e-3, 7 - 0.4j), Slab(3e-3, 2.77 - 0.02j)]
STILL = {"capture_phase": 0.0, "capture_level": 0.0, "tilt": 0.0}


def by_tmm(frequency, angle, polarisation):
    """S11 and S21 of LAYERS, against the empty holder. In tmm, time goes as exp(−iωt)."""
    indices = [1, *(np.sqrt(np.conj(layer.eps)) for layer in LAYERS), 1]
    lengths = [np.inf, *(layer.thickness for layer in LAYERS), np.inf]
    found = tmm.coh_tmm("s" if polarisation == "te" else "p", indices, lengths, angle, LIGHT / frequency)
    gain = np.exp(2j * np.pi * frequency / LIGHT * sum(lengths[1:-1]) * np.cos(angle))
    return np.conj(found["r"]) * (1 if polarisation == "te" else -1), np.conj(found["t"]) * gain


def seen(stack, tilt=None, **effects):
    bench = Bench(noise=0, real=RealBench(75e9, waist_power=1.0, **STILL | effects))
    bench.place(stack)
    if tilt:
        bench.measure(E_BAND)
        bench.tilt = tilt
    return bench.measure(E_BAND).corrected


def test_a_mirror_is_a_layer_that_conducts_without_limit():
    mirrored = stack_response(E_BAND, Stack(LAYERS, [2e-5, 7e-5], 1e-4, metal=True))
    conductor = stack_response(E_BAND, Stack([*LAYERS, Slab(1e-5, -1e18j)], [2e-5, 7e-5], 1e-4))
    np.testing.assert_allclose(mirrored[:, 0], conductor[:, 0], atol=1e-7)


def test_air_on_the_plate_reads_as_the_bare_plate():
    np.testing.assert_allclose(
        seen(Stack([Slab(2e-3, 1)], offset=-2e-3, metal=True)), seen(Plate()), atol=1e-9
    )


@pytest.mark.parametrize("polarisation", ["te", "tm"])
def test_a_turned_stack_agrees_with_tmm_and_its_reflection_misses_the_antenna(polarisation):
    stack = Stack(LAYERS, angle=0.8, polarisation=polarisation)
    expected = np.array([by_tmm(each, 0.8, polarisation) for each in E_BAND])
    np.testing.assert_allclose(stack_response(E_BAND, stack)[:, :, 0], expected, atol=1e-12)
    bench = Bench(noise=0, echo=0)
    bench.place(stack)
    for s in (bench.measure(E_BAND).corrected, seen(stack, beam=False)):
        np.testing.assert_allclose(s[:, :, 0], expected * [0, 1], atol=1e-12)


@pytest.mark.parametrize("polarisation", ["te", "tm"])
def test_the_beam_on_a_stack_that_is_hardly_turned_is_the_square_beam(polarisation):
    turned = Stack(LAYERS, angle=1e-7, polarisation=polarisation)
    np.testing.assert_allclose(seen(turned), seen(Stack(LAYERS)), atol=2e-6)


def test_the_beam_spreads_the_angle_of_a_turned_stack():
    """To second order: the spread in the plane of turning, and across it a wider angle and some TM."""
    angle, spread = 0.7, 1 / (2 * np.pi * 10)

    def s21(at, polarisation="te"):
        return np.array([by_tmm(each, at, polarisation)[1] for each in E_BAND])

    along = (s21(angle + spread) + s21(angle - spread)) / 2 - s21(angle)
    wider = s21(np.arccos(np.cos(angle) * np.cos(spread))) - s21(angle)
    crossed = (spread / np.tan(angle)) ** 2 * (s21(angle, "tm") - s21(angle))
    change = seen(Stack(LAYERS, angle=angle), waist_wavelengths=10)[:, 1, 0] - s21(angle)
    np.testing.assert_allclose(change, along + wider + crossed, rtol=0.01)


def test_tilt_adds_to_the_angle():
    stack = Stack(LAYERS, angle=0.6, polarisation="tm")
    np.testing.assert_allclose(seen(stack, tilt=(0.0, 0.01)), seen(replace(stack, angle=0.61)), atol=1e-12)

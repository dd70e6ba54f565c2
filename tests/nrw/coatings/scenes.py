"""Captures on metal and at an angle, on few points."""

import math

import numpy as np

from simulated_instrument.physics import Slab
from tests.scenes import reflection_only, transmission_only

K = np.linspace(18e9, 26.5e9, 101)
E = np.linspace(60e9, 90e9, 101)
SHEET = Slab(2e-3, 3 - 0.03j)


def absorber(thickness):
    return Slab(thickness, 9 - 0.5j, 1.5 - 0.6j)


def on_plate(scene, *slabs, gap=0.0):
    """With the plane on the metal."""
    gaps, height = [0.0] * (len(slabs) - 1) + [gap], sum(each.thickness for each in slabs) + gap
    return reflection_only(scene.capture(*slabs, gaps=gaps, offset=-height, metal=True))


def turned(scene, sheet, degrees, polarisation):
    return transmission_only(scene.capture(sheet, angle=math.radians(degrees), polarisation=polarisation))


def with_echo(capture, size, delay):
    s = capture.s.copy()
    s[:, 0, 0] += size * np.exp(-2j * np.pi * capture.frequency * delay)
    return capture.with_s(s)

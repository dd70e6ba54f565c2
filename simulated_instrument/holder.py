"""What can stand in the holder besides a stack, and what each thing does to the wave."""

from dataclasses import dataclass
from typing import TypeAlias, TypeGuard

import numpy as np

from simulated_instrument.physics import ComplexArray, Mode, RealArray, Stack, matrices, mode_response


@dataclass(frozen=True)
class Plate:
    """The metal reflect standard, with its front face `offset` behind the plane."""

    thickness: float = 0.0
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class MeasuredSample:
    """Calibrated S-parameters `s[n, 2, 2]` that stand between the planes, and are measured afresh."""

    frequency: RealArray
    s: ComplexArray


@dataclass(frozen=True, eq=False)
class Recording:
    """An earlier sweep, served bit for bit as both raw and corrected data: no antennas, noise or drift."""

    frequency: RealArray
    s: ComplexArray
    switch_terms: tuple[ComplexArray, ComplexArray] | None = None
    """Forward a2/b2 and reverse a1/b1."""


Content: TypeAlias = Plate | Stack | MeasuredSample | Recording | None


@dataclass(frozen=True)
class Scene:
    """What is in the holder, and how far the port 2 antenna has been moved back."""

    content: Content = None
    travel: float = 0.0


def response(frequency: RealArray, content: Content, mode: Mode) -> ComplexArray:
    """S-parameters at the one plane that both ports share."""
    if isinstance(content, MeasuredSample | Recording):
        return resample(content.frequency, content.s, frequency)
    if isinstance(content, Plate):
        beta = mode.beta(frequency)
        back_face = content.offset + content.thickness
        return matrices(-np.exp(-2j * beta * content.offset), 0, 0, -np.exp(2j * beta * back_face))
    stack = content or Stack(())
    return mode_response(frequency, stack, mode, -(stack.offset + stack.thickness))


def is_turned(content: Content) -> TypeGuard[Stack]:
    return isinstance(content, Stack) and content.angle != 0


def plane_wave(frequency: RealArray, content: Content, broad_wall: float | None) -> ComplexArray:
    """What antennas on the axis take up of one wave. A turned stack sends its reflections past them."""
    if not is_turned(content):
        return response(frequency, content, Mode.guided(broad_wall))
    return response(frequency, content, Mode.meeting(frequency, content, broad_wall)) * matrices(0, 1, 1, 0)


def resample(known: RealArray, values: ComplexArray, wanted: RealArray) -> ComplexArray:
    """`values` on other frequencies. Outside the known band there is no signal."""
    if known.shape == wanted.shape and np.allclose(known, wanted, rtol=1e-9, atol=0):
        return np.array(values, dtype=complex)
    if known.size == 1:
        return np.multiply.outer(np.isclose(wanted, known[0], rtol=1e-9), values[0])
    from scipy.interpolate import CubicSpline  # Slow to load, and seldom needed.

    return np.nan_to_num(CubicSpline(known, values, extrapolate=False)(wanted))

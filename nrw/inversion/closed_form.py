"""The paper's closed form: the layer's impedance z and its transmission T, from the stack's S-parameters."""

import numpy as np

from nrw.values.arrays import ComplexArray
from nrw.waves.scattering import Scattering

_FAINT_REFLECTION = 0.03  # Less may be mostly error, which a plain mean lessens and a geometric one does not.


def from_both_ways(
    stack: Scattering, front: Scattering, back: Scattering
) -> tuple[ComplexArray, ComplexArray]:
    if front.s22.any() or back.s11.any():
        forward = from_one_way(stack.s11, stack.s21, front, back)
        reverse = from_one_way(stack.s22, stack.s12, back.turned(), front.turned())
        return (forward[0] + reverse[0]) / 2, (forward[1] + reverse[1]) / 2
    # An offset turns S11 and S22 of a single sheet opposite ways, so their geometric mean is free of it.
    sheet = stack.extended(1 / front.s21, 1 / back.s21)
    mean, root = (sheet.s11 + sheet.s22) / 2, np.sqrt(sheet.s11 * sheet.s22)
    root[(root * mean.conj()).real < 0] *= -1
    reflection = np.where(np.abs(root) > _FAINT_REFLECTION, root, mean)
    air = Scattering.line(np.ones_like(reflection))
    return from_one_way(reflection, (sheet.s21 + sheet.s12) / 2, air, air)


def from_one_way(
    s11: ComplexArray, s21: ComplexArray, front: Scattering, back: Scattering
) -> tuple[ComplexArray, ComplexArray]:
    """z and T of the layer between `front` and `back`, from S11 and S21 of the whole stack.

    Equations (6) and (7) of Koyama et al. With plain air on both sides this is the single-layer method.
    """
    a1, b1, a2, b2 = _waves(s11, s21, front, back)
    v1, i1, v2, i2 = a1 + b1, a1 - b1, a2 + b2, a2 - b2
    c_plus, c_minus = v1 * v1 - v2 * v2, i1 * i1 - i2 * i2
    c_same, c_cross = v1 * i1 + v2 * i2, v1 * i2 + i1 * v2
    # At an exact half-wave resonance both vanish and z is unknown; T does not need it there.
    z = np.sqrt(np.divide(c_plus, c_minus, out=np.ones_like(c_plus), where=c_minus != 0))
    # T and 1/T are (Cs ∓ z·Cm)/Ct. The sum does not cancel when the layer is nearly opaque.
    transmission = c_cross / (c_same + z * c_minus)
    # Where z is nearly imaginary, as in a metal-like band, noise decides its sign; passivity knows better.
    wrong_root = (z.real < 0.1 * np.abs(z.imag)) & (np.abs(transmission) > 1.05)
    if wrong_root.any():
        return np.where(wrong_root, -z, z), np.where(wrong_root, 1 / transmission, transmission)
    return z, transmission


def symmetric_layer(s11: ComplexArray, s21: ComplexArray, front: Scattering, back: Scattering) -> Scattering:
    """What stands between `front` and `back`, if it is the same from both sides."""
    a1, b1, a2, b2 = _waves(s11, s21, front, back)
    even, odd = (b1 + a2) / (a1 + b2), (b1 - a2) / (a1 - b2)
    return Scattering.symmetric((even + odd) / 2, (even - odd) / 2)


def _waves(s11: ComplexArray, s21: ComplexArray, front: Scattering, back: Scattering) -> list[ComplexArray]:
    """Going towards port 2 and towards port 1, at the layer's front face and then at its back face."""
    b1, a2 = (s11 - front.s11) / front.s12, s21 / back.s21
    return [front.s21 + front.s22 * b1, b1, a2, a2 * back.s11]

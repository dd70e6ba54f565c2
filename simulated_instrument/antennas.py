"""All that lies between the analyser's receivers and the holder, and that a calibration must remove."""

from dataclasses import dataclass

import numpy as np

from simulated_instrument.physics import LIGHT_SPEED, ComplexArray, RealArray, matrices


@dataclass(frozen=True)
class Arm:
    """One port's receivers, cable and horn, and the air up to the holder. Delays are one-way, in seconds."""

    cable_delay: float
    distance: float
    outward_gain: complex
    inward_gain: complex
    directivity: complex
    feed_mismatch: complex
    aperture_mismatch: complex
    idle_match: complex
    """What the port reflects while the other one drives."""

    def error_box(self, frequency: RealArray, mismatch: float) -> ComplexArray:
        """S-parameters with port 1 at the receivers and port 2 at the holder."""
        cable = delay(frequency, self.cable_delay) / (1 + 0.04 * np.sqrt(frequency / 1e9))
        air = delay(frequency, self.distance / LIGHT_SPEED)
        return matrices(
            self.directivity + self.feed_mismatch * cable**2,
            self.inward_gain * cable * air,
            self.outward_gain * cable * air,
            mismatch * self.aperture_mismatch * air**2,
        )

    def switch_term(self, frequency: RealArray) -> ComplexArray:
        return self.idle_match * delay(frequency, 0.2 * self.cable_delay)


PORT_1 = Arm(1.1e-9, 0.20, 0.80 + 0.25j, 0.55 - 0.60j, 0.03 - 0.02j, 0.16 + 0.09j, 0.6 + 0.8j, 0.09 - 0.08j)
PORT_2 = Arm(1.3e-9, 0.22, 0.35 - 0.70j, 0.85 + 0.20j, 0.01 + 0.04j, 0.07 - 0.15j, 0.7 - 0.5j, 0.06 + 0.13j)


def seen_by_receivers(frequency: RealArray, s: ComplexArray, mismatch: float) -> ComplexArray:
    """The raw ratios b/a that the analyser forms when `s` stands between the antennas."""
    far_side = PORT_2.error_box(frequency, mismatch)[:, ::-1, ::-1]
    return with_switch(frequency, connect(connect(PORT_1.error_box(frequency, mismatch), s), far_side))


def with_switch(frequency: RealArray, whole: ComplexArray) -> ComplexArray:
    """The raw ratios for all that stands between the ports, of which the idle one reflects."""
    s11, s12, s21, s22 = whole.reshape(-1, 4).T
    forward, reverse = PORT_2.switch_term(frequency), PORT_1.switch_term(frequency)
    b2, b1 = s21 / (1 - s22 * forward), s12 / (1 - s11 * reverse)
    return matrices(s11 + s12 * forward * b2, b1, b2, s22 + s21 * reverse * b1)


def connect(left: ComplexArray, right: ComplexArray) -> ComplexArray:
    """Two two-ports in a row, with every bounce between them. Either may be opaque."""
    l11, l12, l21, l22 = left.reshape(-1, 4).T
    r11, r12, r21, r22 = right.reshape(-1, 4).T
    bounces = 1 / (1 - l22 * r11)
    return matrices(
        l11 + l12 * r11 * l21 * bounces,
        l12 * r12 * bounces,
        r21 * l21 * bounces,
        r22 + r21 * l22 * r12 * bounces,
    )


def undoing(box: ComplexArray) -> ComplexArray:
    """The two-port that makes a perfect thru when it is connected to `box`, on either side."""
    s11, s12, s21, s22 = box.reshape(-1, 4).T
    return matrices(s11, -s21, -s12, s22) / (s11 * s22 - s12 * s21)[:, None, None]


def delay(frequency: RealArray, seconds: float) -> ComplexArray:
    return np.exp(-2j * np.pi * frequency * seconds)

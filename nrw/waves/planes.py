"""Moving a capture's reference planes to the faces of what was measured."""

import numpy as np

from nrw.values.arrays import ComplexArray
from nrw.values.fixture import Fixture, Planes
from nrw.values.twoport import TwoPort
from nrw.waves.scattering import Scattering
from nrw.waves.slab import Wave

FARTHEST_OFFSET = 10e-3  # Metres. Further than this, nobody takes a sample to be on the plane.


def to_faces(
    capture: TwoPort,
    fixture: Fixture,
    planes: Planes,
    thickness: float,
    offset: float = 0.0,
    back_offset: float = 0.0,
    angle: float = 0.0,
) -> TwoPort:
    wave = Wave.within(fixture, capture.frequency, angle)
    factors = face_factors(wave, planes, thickness, offset, back_offset)
    return capture.with_s(capture.s * Scattering(*factors).matrices())


def face_factors(
    wave: Wave, planes: Planes, thickness: float, offset: float, back_offset: float
) -> ComplexArray:
    """What moves each parameter to the faces, as [4, n].

    On the bench both ports share one plane, so port 2 has travelled the thickness less in air. Equations
    (C-10) and (C-11) of Koyama et al., the second with the offset in both factors.
    """
    before, behind = (wave.air(-each) for each in air_to_faces(planes, thickness, offset, back_offset))
    return np.stack([before * before, before * behind, before * behind, behind * behind])


def air_to_faces(planes: Planes, thickness: float, offset: float, back_offset: float) -> tuple[float, float]:
    """Between plane 1 and the front face, and between the back face and plane 2."""
    if planes == "metal":
        return offset - thickness, 0.0
    return offset, -(offset + thickness) if planes == "bench" else back_offset


def delay_length(trace: ComplexArray, wave: Wave, *, around: float = 0.0, farthest: float = 10e-3) -> float:
    """The length of air whose phase is most like that of `trace`, within `farthest` of `around`."""
    few = np.arange(0, trace.size, max(trace.size // 128, 1))
    trace, wave = trace[few], wave.at(few)
    step = wave.shortest_wavelength / 12
    count = int(min(max(farthest, 2 * around) / step, 1500)) + 1
    trials = step * np.arange(-count, count + 1)
    agreement = (wave.air(-(around + trials[:, None])) @ trace).real
    # In a narrow band lengths a whole wave apart look alike; the nearest is the likeliest.
    peaks = np.flatnonzero(agreement >= 0.95 * agreement.max()) if agreement.max() > 0 else np.array([count])
    lengths = around + trials[peaks, None]
    weight = np.abs(trace) * wave.beta0
    for _ in range(2):
        left_over = np.angle(trace * wave.air(-lengths))
        lengths = lengths - (left_over @ weight / (weight @ wave.beta0 + 1e-300))[:, None]
    scores = (trace * wave.air(-lengths)).real.sum(axis=1)
    distance = np.abs(lengths[:, 0] - around) / wave.shortest_wavelength
    return float(lengths[np.argmax(scores - 0.002 * np.abs(scores) * distance), 0])

"""Which parameters of a stack's capture count, and further specimens of its material at their faces."""

from dataclasses import dataclass

import numpy as np

from nrw.calibration import gating
from nrw.calibration.noise import noise_of, without_dead_reverse
from nrw.captures.origin import require_frequency_sweep
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import Planes
from nrw.values.phrases import phrase
from nrw.values.settings import Gate, Settings, Specimen
from nrw.values.twoport import TwoPort, as_two_port, same_grid
from nrw.values.wording import band_text, length_text
from nrw.waves.scattering import S11, S12, S21, traces_of

OPAQUE = 0.02
"""Of |S21|. Behind a stack that passes less, metal changes the reflection by less than any bench can see."""


@dataclass(frozen=True, eq=False)
class Mounted:
    """One specimen of the material under test, between the neighbours."""

    label: str
    thickness: float
    u_thickness: float | None
    metal: bool
    planes: Planes
    captured: TwoPort


@dataclass(frozen=True, eq=False)
class Further:
    """A further specimen at its stated faces, on the frequencies of the result."""

    mounted: Mounted
    traces: ComplexArray
    """After the gate, as [4, n]."""
    noise: RealArray
    weak: Mask

    @classmethod
    def of(
        cls, mounted: Mounted, wide: TwoPort, used: slice, gate: Gate | None, noise: float | None
    ) -> "Further":
        ungated = wide.at(used)
        gated = ungated if gate is None else gating.apply_gate(wide, gate).at(used)
        return cls(mounted, traces_of(gated.s), noise_of(ungated, noise), ungated.weak_points)


def counted(capture: TwoPort, settings: Settings, metal: bool) -> TwoPort:
    """With zeros for the parameters that say nothing of the sample."""
    if metal:
        return capture.with_s(capture.s * np.array([[1, 0], [0, 0]]))
    # A turned sheet sends its reflection away from the antenna.
    by_transmission = settings.angle and settings.method in ("transmission", "sheet")
    return capture.with_s(capture.s * (1 - np.eye(2))) if by_transmission else capture


def used_of(traces: ComplexArray) -> tuple[int, ...]:
    used = [each for each, trace in enumerate(traces) if trace.any()]
    if len(used) < 4:
        used = [each for each in used if each in ((S11, S21) if S11 in used else (S21, S12))]
    return tuple(used)


def require_parameters(capture: TwoPort, settings: Settings, metal: bool, unnamed: str) -> None:
    name = capture.name or unnamed
    if not settings.record:
        require_frequency_sweep(capture)
    if metal and not capture.has_reflection:
        raise InputError(
            phrase("{name} has no S11, which is all that can be measured on metal. Save S11.", name=name)
        )
    if not metal and not capture.measured[1, 0]:
        raise InputError(
            phrase(
                "{name} has no S21: it has one port, or S21 is zero throughout. Measure transmission from "
                "port 1 to 2. If the sample lies on metal, say so (--back metal).",
                name=name,
            )
        )
    if settings.method in ("nrw", "nonmagnetic") and not capture.has_reflection:
        raise InputError(
            phrase(
                "{name} has no S11, which the {method} method needs. Use the transmission method.",
                name=name,
                method=settings.method,
            )
        )


def passes_nothing(capture: TwoPort) -> bool:
    return bool(np.quantile(np.abs(capture.s[:, 1, 0]), 0.9) < OPAQUE)


def first_mounted(stack: TwoPort, settings: Settings) -> Mounted:
    label = phrase("stack") if settings.neighbours else phrase("sample")
    require_parameters(stack, settings, settings.metal, phrase("The stack's sweep"))
    return Mounted(
        label, settings.thickness, settings.u_thickness, settings.metal, settings.convention, stack
    )


def further_mounted(number: int, specimen: Specimen, stack: TwoPort, settings: Settings) -> Mounted:
    capture = as_two_port(specimen.capture)
    name = capture.name or phrase(
        "The capture of the {length} specimen", length=length_text(specimen.thickness)
    )
    if not same_grid(capture.frequency, stack.frequency):
        raise InputError(
            phrase(
                "{name} has {points} points over {band}, but {other} has {other_points} over {other_band}. "
                "Measure every thickness with the same sweep.",
                name=name,
                points=capture.frequency.size,
                band=band_text(capture.frequency),
                other=stack.name or phrase("the sample"),
                other_points=stack.frequency.size,
                other_band=band_text(stack.frequency),
            )
        )
    # Beside a sample that stands free, a thick absorber may pass next to nothing without any metal.
    dark = passes_nothing(capture) if settings.metal else not capture.measured[1, 0]
    metal = dark if specimen.metal is None else specimen.metal
    if metal and settings.method in ("transmission", "sheet"):
        raise InputError(
            phrase(
                "{name} was measured on metal, which the {method} method cannot use. Use the nonmagnetic or "
                "the nrw method.",
                name=name,
                method=settings.method,
            )
        )
    require_parameters(capture, settings, metal, name)
    planes = settings.convention if metal else settings.planes_without_metal
    capture = capture if metal else without_dead_reverse(capture)
    return Mounted(
        phrase("specimen {number}", number=number),
        specimen.thickness,
        specimen.u_thickness,
        metal,
        planes,
        capture,
    )

"""Plane waves through layers, by the chain (ABCD) matrices of the transverse fields.

Time goes as exp(+jωt), so loss is a negative imaginary part. Impedances are relative to the empty fixture.
Nothing here is shared with `nrw`, which makes it an independent check.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

RealArray: TypeAlias = NDArray[np.floating[Any]]
# numpy's stubs lose track of which arithmetic gives complex arrays.
ComplexArray: TypeAlias = NDArray[Any]
Dispersion: TypeAlias = Callable[[RealArray], ComplexArray]
Property: TypeAlias = complex | Dispersion

LIGHT_SPEED = 299_792_458.0
VACUUM_IMPEDANCE = 376.730313412


@dataclass(frozen=True)
class Slab:
    """A uniform layer. ε and μ are constants, or functions of the frequency in hertz."""

    thickness: float
    eps: Property
    mu: Property = 1


@dataclass(frozen=True)
class Film:
    """A conducting sheet of no thickness, in ohms per square."""

    sheet_impedance: Property


@dataclass(frozen=True)
class Stack:
    """Layers in order from port 1."""

    layers: Sequence[Slab | Film]
    gaps: Sequence[float] = ()
    """The air between each layer and the next: one value fewer than the layers, or none.

    On metal there may be one more: the air before the mirror.
    """
    offset: float = 0.0
    """The air between plane 1 and the front face."""
    wedge: float = 0.0
    """The angle in radians at which each gap opens. `gaps` are then their widths on the beam's axis."""
    width: float | None = None
    """The side of the square sheets. Only a real bench, which has a beam, sees this and the wedge."""
    metal: bool = False
    """A mirror stands behind the last layer. On the calibration's plate, `offset` is minus the thickness."""
    angle: float = 0.0
    """How far the stack is turned from square, in radians. Lengths are then along its normal."""
    polarisation: Literal["te", "tm"] = "te"
    """With `te`, the electric field lies along the axis about which the stack is turned."""

    def __post_init__(self) -> None:
        if not abs(self.angle) < np.pi / 2:
            raise ValueError("The angle of a stack is in radians, and less than a right angle.")
        if self.polarisation not in ("te", "tm"):
            raise ValueError(f"The polarisation is 'te' or 'tm', not {self.polarisation!r}.")
        if len(self.gaps) not in (0, len(self.layers) - 1, len(self.layers) - 1 + self.metal):
            raise ValueError(f"{len(self.gaps)} gaps do not fit between {len(self.layers)} layers.")
        if self.wedge and not len(self.gaps):
            raise ValueError("A wedge is the shape of the gaps. Give the gaps too.")
        if self.width is not None and self.width <= 0:
            raise ValueError("The width of a stack must be above zero.")

    @property
    def thickness(self) -> float:
        """From the front face to the back face, or to the mirror, gaps included."""
        return sum(layer.thickness for layer in self.layers if isinstance(layer, Slab)) + sum(self.gaps)


def debye(static: float, infinite: float, relaxation_frequency: float) -> Dispersion:
    """A relaxation from `static` to `infinite`, whose loss peaks at `relaxation_frequency`."""
    return lambda frequency: infinite + (static - infinite) / (1 + 1j * frequency / relaxation_frequency)


def lorentz(background: complex, strength: float, resonance_frequency: float, width: float) -> Dispersion:
    """A resonance that adds `strength` far below it. `width` is the full width of its loss, in hertz."""

    def dispersion(frequency: RealArray) -> ComplexArray:
        detuning = resonance_frequency**2 - frequency**2 + 1j * frequency * width
        return background + strength * resonance_frequency**2 / detuning

    return dispersion


def value_at(frequency: RealArray, quantity: Property) -> ComplexArray:
    """A constant or dispersive property at each frequency."""
    return np.full(frequency.shape, quantity(frequency) if callable(quantity) else quantity, dtype=complex)


@dataclass(frozen=True, eq=False)
class Mode:
    """A wave by its wavenumber across the axis, which is the same in every layer."""

    transverse: float | RealArray = 0.0
    polarisation: Literal["te", "tm"] = "te"

    @classmethod
    def guided(cls, broad_wall: float | None) -> "Mode":
        return cls(0.0 if broad_wall is None else np.pi / broad_wall)

    @classmethod
    def meeting(cls, frequency: RealArray, stack: Stack, broad_wall: float | None) -> "Mode":
        """The wave along the bench's axis, as this stack sees it."""
        if not stack.angle:
            return cls.guided(broad_wall)
        if broad_wall is not None:
            raise ValueError("A stack cannot be turned inside a waveguide.")
        return cls(2 * np.pi * frequency / LIGHT_SPEED * np.sin(stack.angle), stack.polarisation)

    def beta(self, frequency: RealArray, eps_mu: Property = 1) -> ComplexArray:
        total = (2 * np.pi * frequency / LIGHT_SPEED) ** 2 * value_at(frequency, eps_mu)
        beta = np.sqrt(total - self.transverse**2)
        return np.where(beta.imag > 0, -beta, beta)


def propagation(frequency: RealArray, eps_mu: Property = 1, broad_wall: float | None = None) -> ComplexArray:
    """β of the forward wave exp(−jβz): TEM, or TE10 in a waveguide with this broad wall."""
    return Mode.guided(broad_wall).beta(frequency, eps_mu)


def matrices(
    top_left: ComplexArray | complex,
    top_right: ComplexArray | complex,
    bottom_left: ComplexArray | complex,
    bottom_right: ComplexArray | complex,
) -> ComplexArray:
    """One 2×2 matrix for each frequency, from its four elements."""
    elements = np.broadcast_arrays(top_left, top_right, bottom_left, bottom_right)
    return np.stack(elements, axis=-1).astype(complex).reshape(-1, 2, 2)


def stack_response(
    frequency: RealArray,
    stack: Stack,
    *,
    planes: Literal["bench", "faces"] = "bench",
    broad_wall: float | None = None,
    back_offset: float = 0.0,
) -> ComplexArray:
    """S-parameters `s[n, 2, 2]`, with `s[:, 1, 0]` as S21.

    With `bench`, plane 2 lies on plane 1, as after a free-space TRL. With `faces`, it lies `back_offset`
    behind the back face. Without `broad_wall` the wave is TEM: free space or coax. The reflections of a
    turned stack are the specular ones, which no antenna on the axis would receive.
    """
    if planes not in ("bench", "faces"):
        raise ValueError(f"The planes are 'bench' or 'faces', not {planes!r}.")
    frequency = np.asarray(frequency, dtype=float)
    behind = back_offset if planes == "faces" else -(stack.offset + stack.thickness)
    return mode_response(frequency, stack, Mode.meeting(frequency, stack, broad_wall), behind)


def mode_response(frequency: RealArray, stack: Stack, mode: Mode, behind: float) -> ComplexArray:
    """S-parameters for one wave, with plane 2 `behind` the back face."""
    sections: list[Slab | Film] = [Slab(stack.offset, 1)]
    for index, layer in enumerate(stack.layers):
        sections.append(layer)
        if index < len(stack.gaps):
            sections.append(Slab(stack.gaps[index], 1))
    if not stack.metal:
        sections.append(Slab(behind, 1))

    chain, scale = np.eye(2, dtype=complex), np.ones(frequency.shape, complex)
    for section in sections:
        matrix, factor = _chain_matrix(frequency, section, mode)
        chain, scale = chain @ matrix, scale * factor
    a, b, c, d = chain.reshape(-1, 4).T
    if stack.metal:
        return matrices((b - d) / (b + d), 0, 0, -np.exp(-2j * mode.beta(frequency) * behind))
    return matrices(a + b - c - d, 2 * scale, 2 * scale, d + b - c - a) / (a + b + c + d)[:, None, None]


def _chain_matrix(
    frequency: RealArray, section: Slab | Film, mode: Mode
) -> tuple[ComplexArray, ComplexArray]:
    """The matrix from (E, H) behind a section to (E, H) before it, times a factor, and that factor.

    The factor is exp(−jβl), which keeps cos βl and sin βl finite in an opaque layer.
    """
    empty, k0, is_te = mode.beta(frequency), propagation(frequency), mode.polarisation == "te"
    if isinstance(section, Film):
        wave_impedance = VACUUM_IMPEDANCE * k0 / empty if is_te else VACUUM_IMPEDANCE * empty / k0
        admittance = wave_impedance / value_at(frequency, section.sheet_impedance)
        return matrices(1, 0, admittance, 1), np.ones_like(empty)
    eps, mu = value_at(frequency, section.eps), value_at(frequency, section.mu)
    beta = mode.beta(frequency, lambda _: eps * mu)
    impedance = mu * empty / beta if is_te else beta / (eps * empty)
    factor = np.exp(-1j * beta * section.thickness)
    cosine, j_sine = (1 + factor**2) / 2, (1 - factor**2) / 2
    return matrices(cosine, j_sine * impedance, j_sine / impedance, cosine), factor

"""How the bench and the sample are arranged, and which methods that leaves."""

import math
import uuid
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from nrw import InputError, Layer
from nrw.values.fixture import Polarisation
from nrw.values.phrases import counted, listed, phrase
from nrw.values.settings import METHODS, Method, require_slant

Paths: TypeAlias = Literal["both", "forward", "reflection"]
"""All four parameters; S11 and S21; or S11 alone."""


def new_id() -> str:
    return uuid.uuid4().hex[:8]


@dataclass(frozen=True)
class Wiring:
    """How the bench hangs on the analyser."""

    ports: tuple[int, ...] = (1, 2)
    """The first faces the front of the stack. With only one, the bench has one antenna."""
    channel: int = 1
    one_path: bool = False
    """Only the first port sends, so that S11 and S21 are all there is."""

    def __post_init__(self) -> None:
        if not (1 <= len(set(self.ports)) == len(self.ports) <= 2 and min(self.ports) >= 1):
            raise InputError(
                phrase("The ports must be two different numbers from 1 up, such as 1,3, or only one.")
            )
        if self.channel < 1:
            raise InputError(
                phrase("There is no channel {channel}. Channels are counted from 1.", channel=self.channel)
            )

    @property
    def paths(self) -> Paths:
        return "reflection" if len(self.ports) == 1 else "forward" if self.one_path else "both"

    @property
    def in_words(self) -> str:
        ports = counted(
            "port {items}",
            "ports {items}",
            len(self.ports),
            items=listed(map(str, self.ports), phrase(" and ")),
        )
        swept = {"both": "", "forward": phrase(", S11 and S21 only"), "reflection": phrase(", S11 only")}[
            self.paths
        ]
        return phrase("{ports}, channel {channel}{swept}", ports=ports, channel=self.channel, swept=swept)


@dataclass(frozen=True)
class Slant:
    """Of something that is turned in the beam. What stands square has none."""

    angle: float
    polarisation: Polarisation = "te"

    def __post_init__(self) -> None:
        require_slant(self.angle, self.polarisation)
        if self.angle <= 0:
            raise InputError(
                phrase("Give the angle as a value above zero. It does not matter to which side.")
            )
        # A file rounds the angle, and must still give the same one.
        object.__setattr__(self, "angle", math.radians(round(math.degrees(self.angle), 6)))

    @classmethod
    def of(cls, angle: float | None, polarisation: Polarisation | None) -> "Slant | None":
        return cls(abs(angle), polarisation or "te") if angle else None

    @property
    def degrees(self) -> str:
        return f"{math.degrees(self.angle):.4g}°"


def slant_text(slant: Slant | None) -> str:
    return (
        phrase("at {degrees}, {polarisation}", degrees=slant.degrees, polarisation=slant.polarisation.upper())
        if slant
        else phrase("square to the beam")
    )


def require_same_slant(name: str, own: Slant | None, stack: Slant | None) -> None:
    if own != stack:
        raise InputError(
            phrase(
                "{name} was measured {own}, but the stack stands {stack}. A layer's sweep holds only for "
                "its own angle. Measure that layer at the stack's angle, or give its ε.",
                name=name,
                own=slant_text(own),
                stack=slant_text(stack),
            )
        )


@dataclass(frozen=True)
class SpecimenPlan:
    """One more capture of the material under test, between the same front and back layers."""

    thickness: float | None = None
    """None for the very same piece."""
    u_thickness: float | None = None
    metal: bool = False
    id: str = field(default_factory=new_id)

    def __post_init__(self) -> None:
        if self.thickness is not None:  # The engine's own checks.
            Layer.known(1, self.thickness, name=phrase("a further specimen"), u_thickness=self.u_thickness)

    @property
    def step(self) -> str:
        return f"also-{self.id}"


def methods_for(*, metal: bool, also: bool, known: bool, turned: bool = False) -> tuple[Method, ...]:
    """Those that can work, the usual one first. `turned` is for a sample whose reflection is not received."""
    if turned:
        return ("transmission",)
    if metal:
        return ("nonmagnetic", "nrw") if also and not known else ("nonmagnetic",)
    if known:
        return ("nonmagnetic", "transmission")
    return tuple(each for each in METHODS if not (also and each == "sheet"))

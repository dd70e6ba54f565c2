"""The further captures of one sample: placed again, another specimen, or rotated by 90°."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from app.session.arrangement import new_id
from app.session.parts import LayerPlan
from nrw import Layer
from nrw.values.phrases import phrase

REPEAT_STEP = "repeat-"


@dataclass(frozen=True)
class RepeatPlan:
    """The sample's own capture is repeat 1, and has none of these."""

    thickness: float | None = None
    """None for the first specimen."""
    u_thickness: float | None = None
    rotated: bool = False
    """By 90° about the axis of the beam, from the first direction."""
    id: str = field(default_factory=new_id)

    def __post_init__(self) -> None:
        if self.thickness is not None:  # The engine's own checks.
            Layer.known(1, self.thickness, name=phrase("a repeat"), u_thickness=self.u_thickness)

    @property
    def step(self) -> str:
        return REPEAT_STEP + self.id

    def piece(self, first: LayerPlan) -> LayerPlan:
        if self.thickness is None:
            return first
        doubt = first.u_thickness if self.u_thickness is None else self.u_thickness
        return replace(first, thickness=self.thickness, u_thickness=doubt)


def placed_again(earlier: Sequence[RepeatPlan], *, rotating: bool = False) -> RepeatPlan:
    """The specimen that was last in the holder, as it stood or else rotated to the other direction."""
    last = earlier[-1] if earlier else RepeatPlan()
    return RepeatPlan(last.thickness, last.u_thickness, last.rotated != rotating)

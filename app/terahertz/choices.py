"""Everything that the user says about saved traces, in the terminal or in the window."""

from dataclasses import dataclass
from pathlib import Path

from app.files.layers import LayerSource
from app.terahertz.sources import split_source
from nrw import InputError, Tolerances
from nrw.pulses.analysis import TOLERANCES
from nrw.pulses.sweep import Reference
from nrw.values.phrases import listed, phrase
from nrw.values.settings import DispersionModel, Method, Unknown

SAME = Path("same")
"""In place of a layer's trace: it is of the material under test."""

REFERENCES: dict[Reference, str] = {
    "air": phrase("The empty beam"),
    "substrate": phrase("The bare substrate"),
    "cell": phrase("The empty cell"),
}


@dataclass(frozen=True, kw_only=True)
class TraceChoices:
    """A trace is a file, `FILE#NAME` for a part of one, or the name of a dataset beside the sample's."""

    reference: Path | None = None
    """None takes the one that is stored with the sample."""
    more_references: tuple[Path, ...] = ()
    """Of the same thing at other times. They are averaged, and show how far the timing drifts."""
    u_delay: float | None = None
    """None takes it from the references, or else the usual drift."""
    reference_is: Reference = "air"
    windows: float | None = None
    """The thickness of each of a cell's two windows, whose material and distance the empty cell gives."""
    reflection: Path | None = None
    mirror: Path | None = None
    layer_reference: Path | None = None
    """The empty beam, for layers that are given as traces. None takes their own, or else the sample's."""
    measurement: str | None = None
    time_unit: str | None = None
    """For a file that gives none, or a plainly wrong one."""
    thickness: float | None = None
    front: tuple[LayerSource, ...] = ()
    back: tuple[LayerSource, ...] = ()
    offset: float | None = None
    """From the mirror's face to the stack's."""
    method: Method | None = None
    """None is nrw with a reflection, and transmission without."""
    fit: tuple[Unknown, ...] | None = None
    """The offset is fitted besides, unless it is given or this is empty."""
    eps_estimate: float | None = None
    branch: int | None = None
    band: tuple[float | None, float | None] = (None, None)
    tolerances: Tolerances = TOLERANCES
    dispersion: DispersionModel | None = None
    sample: str | None = None
    operator: str = ""

    def __post_init__(self) -> None:
        if self.reference_is not in REFERENCES:
            raise InputError(
                phrase(
                    "'{reference_is}' is no reference. Choose from: {items}.",
                    reference_is=self.reference_is,
                    items=listed(REFERENCES),
                )
            )
        if self.windows is not None and (self.reference_is != "cell" or self.front or self.back):
            raise InputError(
                phrase(
                    "A cell's windows are found from the empty cell. Say that the reference is the cell, and "
                    "give no front or back layer."
                )
            )
        if (self.reflection is None) != (self.mirror is None):
            raise InputError(
                phrase("A reflection needs two traces: the sample's, and a mirror's. Give both.")
            )
        if self.uses_reflection and self.reflection is None:
            raise InputError(
                phrase(
                    "The {method} method needs a reflection trace and its mirror reference. Give both, or "
                    "use the transmission method.",
                    method=self.method,
                )
            )

    @property
    def chosen_method(self) -> Method:
        return self.method or ("nrw" if self.reflection else "transmission")

    @property
    def uses_reflection(self) -> bool:
        return self.chosen_method in ("nrw", "nonmagnetic")

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        fit = self.fit or ()
        by_default = self.uses_reflection and self.offset is None and self.fit != ()
        return ("offset", *fit) if by_default and "offset" not in fit else fit

    @property
    def paths(self) -> tuple[Path, ...]:
        """Every input but the sample's own file. No output may replace one."""
        layers = (layer.path for layer in self.front + self.back)
        sources = (
            self.reference,
            self.reflection,
            self.mirror,
            self.layer_reference,
            *layers,
            *self.more_references,
        )
        return tuple(split_source(each)[0] for each in sources if each)

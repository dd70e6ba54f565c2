"""Everything that the user says about saved files, in the terminal or in the window."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from app.files.hints import Hints
from app.files.layers import LayerSource
from app.files.standards import Standards
from app.quantities import StatedWaist
from nrw import Gate, Tolerances
from nrw.values.fixture import Fixture, Planes, Polarisation
from nrw.values.settings import DispersionModel, Method, Unknown


@dataclass(frozen=True, kw_only=True)
class Choices:
    """As for `nrw.extract`, but layers and standards are files, and None takes what the file states."""

    thickness: float | None = None
    u_thickness: float | None = None
    front: tuple[LayerSource, ...] = ()
    back: tuple[LayerSource, ...] = ()
    fixture: Fixture | None = None
    planes: Planes | None = None
    offset: float | None = None
    back_offset: float | None = None
    method: Method | None = None
    fit: tuple[Unknown, ...] = ()
    eps_estimate: float | None = None
    branch: int | None = None
    band: tuple[float | None, float | None] = (None, None)
    gate: Gate | Literal["auto"] | None = None
    tolerances: Tolerances = field(default_factory=Tolerances)
    waist: StatedWaist = None
    empties: tuple[Path, ...] = ()
    repeats: tuple[Path, ...] = ()
    """More sweeps of the one sample."""
    standards: Standards | None = None
    hints: Hints = field(default_factory=Hints)
    metal: bool = False
    also: tuple[LayerSource, ...] = ()
    angle: float | None = None
    polarisation: Polarisation | None = None
    eps: complex | None = None
    dispersion: DispersionModel | None = None
    sample: str | None = None
    operator: str = ""

    @property
    def paths(self) -> tuple[Path, ...]:
        """Every input but the sample's own file. No output may replace one."""
        layers = (layer.path for layer in self.front + self.back + self.also if layer.path)
        return (*layers, *self.empties, *self.repeats, *(self.standards.paths if self.standards else ()))

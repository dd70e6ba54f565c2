"""What the user sets up before measuring, in metres, hertz and seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.files.geometry import require_beam, require_same_wave
from app.files.standards import require_antennas
from app.session.arrangement import Slant, SpecimenPlan, Wiring, methods_for, require_same_slant
from app.session.parts import (
    CORRECTED_KINDS,
    ONE_WAY_KINDS,
    SIDES,
    Analysis,
    CalibrationKind,
    CalibrationPlan,
    LayerPlan,
    Side,
    Source,
    SweepPlan,
    Treatment,
)
from nrw import FREE_SPACE, InputError, Layer, TwoPort
from nrw.values.beam import Beam
from nrw.values.criteria import Criteria
from nrw.values.fixture import Planes
from nrw.values.phrases import phrase, sentences
from nrw.values.settings import Method, Settings, Specimen, Unknown

__all__ = [
    "CORRECTED_KINDS",
    "ONE_WAY_KINDS",
    "SIDES",
    "Analysis",
    "CalibrationKind",
    "CalibrationPlan",
    "LayerPlan",
    "Plan",
    "Side",
    "Source",
    "SweepPlan",
    "Treatment",
    "usual_fit",
]

_BLANK = TwoPort(np.ones(1), np.zeros((1, 2, 2), complex))


@dataclass(frozen=True, kw_only=True)
class Plan:
    sample: LayerPlan
    """The layer under test."""
    front: tuple[LayerPlan, ...] = ()
    back: tuple[LayerPlan, ...] = ()
    """Both in order from port 1 to port 2."""
    whole: tuple[Side, ...] = ()
    """The sides whose adjoining "measure" sheets are captured together, and not one by one."""
    metal: bool = False
    """Whether the plate stands behind the last layer."""
    also: tuple[SpecimenPlan, ...] = ()
    slant: Slant | None = None
    wiring: Wiring = field(default_factory=Wiring)
    sweep: SweepPlan = field(default_factory=SweepPlan)
    calibration: CalibrationPlan = field(default_factory=CalibrationPlan)
    analysis: Analysis = field(default_factory=Analysis)
    criteria: Criteria = field(default_factory=Criteria)
    operator: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        require_beam(self.analysis.waist, self.analysis.fixture)
        if self.calibration.kind == "grl":
            require_antennas(self.analysis.fixture)
        self._require_antennas()
        self._require_specimens()
        self.settings((), (), self.specimens())  # The engine's own checks.
        if len({layer.id for layer in self.layers}) < len(self.layers):
            raise InputError(
                phrase("One sheet stands twice in the stack. Add the second as a layer of its own.")
            )
        for layer in self.front + self.back:
            if layer.source in ("file", "library"):
                require_same_wave(layer.name, layer.fixture, self.analysis.fixture)
                require_same_slant(layer.name, layer.slant, self.slant)

    def _require_antennas(self) -> None:
        if self.wiring.paths != "both" and self.calibration.kind not in ONE_WAY_KINDS:
            raise InputError(
                sentences(
                    phrase(
                        "{kind} needs all four S-parameters, and this bench measures only S11.",
                        kind=self.calibration.kind.upper(),
                    )
                    if self.one_antenna
                    else phrase(
                        "{kind} needs all four S-parameters, and this bench measures only S11 and S21.",
                        kind=self.calibration.kind.upper(),
                    ),
                    phrase("Use thru and plate, or the analyser's own calibration."),
                )
            )
        if self.slant and (self.metal or any(each.metal for each in self.also)):
            raise InputError(
                phrase(
                    "Turned metal passes nothing, and sends its reflection past the antenna. Leave out the "
                    "angle, or the metal."
                )
            )
        if self.slant and self.analysis.method != "transmission":
            raise InputError(
                phrase(
                    "A turned sample sends its reflection past the antenna, so only S21 shows it. Use the "
                    "transmission method."
                )
            )
        if self.planes == "metal" and not self.one_antenna:
            raise InputError(
                phrase("A plane on the metal is for one antenna. Use one port, or other planes.")
            )
        for layer in self.front + self.back if self.one_antenna else ():
            if layer.source == "measure":
                raise InputError(
                    phrase(
                        "{name} cannot be measured alone with one antenna. Give its ε, take it from a file "
                        "or the library, or measure with two antennas.",
                        name=layer.name,
                    )
                )
        if self.one_antenna and not (self.metal and all(each.metal for each in self.also)):
            raise InputError(
                phrase(
                    "One antenna sees a sample only with metal behind it. Put metal behind every specimen, "
                    "or measure with two antennas."
                )
            )

    def _require_specimens(self) -> None:
        if any(each.thickness is None and each.metal == self.metal for each in self.also):
            raise InputError(
                phrase(
                    "The same piece in the same way shows nothing new. Give the further specimen's "
                    "thickness, or measure one with metal behind it and one without."
                )
            )
        if self.sample.source == "known" and self.sample.mu != 1:
            raise InputError(
                phrase(
                    "To find its thickness, {name} must have μ = 1. Leave out its μ.", name=self.sample.name
                )
            )

    @property
    def one_antenna(self) -> bool:
        return self.wiring.paths == "reflection"

    @property
    def methods(self) -> tuple[Method, ...]:
        """Those that can work."""
        known, turned = self.sample.source == "known", self.slant is not None
        return methods_for(metal=self.metal, also=bool(self.also), known=known, turned=turned)

    def piece(self, specimen: SpecimenPlan) -> LayerPlan:
        """The layer under test, as it is in a further specimen."""
        if specimen.thickness is None:
            return self.sample
        return replace(self.sample, thickness=specimen.thickness, u_thickness=specimen.u_thickness)

    def specimens(self, captures: Sequence[TwoPort] | None = None) -> tuple[Specimen, ...]:
        """`captures` are those of `also`, in its order. Without them, each has a blank one."""
        captures = [_BLANK] * len(self.also) if captures is None else captures
        pieces = [(self.piece(each), each.metal) for each in self.also]
        return tuple(
            Specimen(
                capture, piece.thickness, metal, phrase("specimen {number}", number=number), piece.u_thickness
            )
            for number, (capture, (piece, metal)) in enumerate(zip(captures, pieces, strict=True), 2)
        )

    @property
    def layers(self) -> tuple[LayerPlan, ...]:
        return (*self.front, self.sample, *self.back)

    @property
    def is_corrected(self) -> bool:
        """Whether the sweeps are taken with the analyser's own calibration switched on."""
        return self.calibration.kind in CORRECTED_KINDS

    @property
    def measures_beam(self) -> bool:
        """A plane on each face belongs to a holder that is opened for the sample, and has no room for it."""
        has_room = self.analysis.fixture == FREE_SPACE and self.planes == "bench" and not self.one_antenna
        return self.analysis.waist is None and has_room

    @property
    def planes(self) -> Planes:
        """With one antenna, the sample is laid on the plate that was calibrated with."""
        fixture = self.analysis.fixture
        if self.calibration.kind != "analyser":
            return "metal" if self.one_antenna else "bench"
        on_plate = self.one_antenna and fixture == FREE_SPACE
        return self.analysis.planes or ("metal" if on_plate else fixture.usual_planes)

    @property
    def layer_planes(self) -> Planes:
        """Of a front or back layer alone, which has no metal behind it."""
        return self.analysis.fixture.usual_planes if self.planes == "metal" else self.planes

    def groups(self, side: Side) -> tuple[tuple[LayerPlan, ...], ...]:
        """The sheets of one side, gathered into what the engine sees as one layer each."""
        groups: list[tuple[LayerPlan, ...]] = []
        for layer in self.front if side == "front" else self.back:
            if side in self.whole and groups and layer.source == groups[-1][0].source == "measure":
                groups[-1] += (layer,)
            else:
                groups.append((layer,))
        return tuple(groups)

    def settings(
        self,
        front: tuple[Layer, ...],
        back: tuple[Layer, ...],
        also: tuple[Specimen, ...] = (),
        wants_gate: bool = False,
        beam: Beam | None = None,
    ) -> Settings:
        """`beam` is the measured one, for want of a stated waist."""
        analysis = self.analysis
        known = self.sample.source == "known"
        fit = [unknown for unknown in analysis.fit if unknown not in self.idle]
        if known and not {"thickness", "neighbours"} & set(fit):
            fit.append("thickness")
        return Settings(
            thickness=self.sample.thickness,
            u_thickness=self.sample.u_thickness,
            front=front,
            back=back,
            fixture=analysis.fixture,
            planes=self.planes,
            offset=analysis.offset,
            back_offset=analysis.back_offset,
            method=analysis.method,
            fit=tuple(fit),
            eps_estimate=analysis.eps_estimate,
            branch=analysis.branch,
            band=analysis.band,
            gate=analysis.gate or ("auto" if wants_gate else None),
            tolerances=analysis.tolerances,
            waist=analysis.waist or beam,
            metal=self.metal,
            also=also,
            angle=self.slant.angle if self.slant else 0.0,
            polarisation=self.slant.polarisation if self.slant else "te",
            eps=self.sample.eps if known else None,
            dispersion=None if known else analysis.dispersion,
        )

    @property
    def idle(self) -> frozenset[Unknown]:
        """What there is nothing to fit for."""
        idle: set[Unknown] = set()
        has_neighbours = bool(self.front or self.back)
        if not (has_neighbours or self.metal):
            idle.add("gaps")
        if self.analysis.method == "transmission" and (self.slant or not has_neighbours):
            idle.add("offset")  # S21 does not depend on where the stack stands.
        if not any(each.source == "known" for each in self.front + self.back):
            idle.add("neighbours")
        return frozenset(idle)


def usual_fit(*, metal: bool, known: bool, one_antenna: bool = False) -> tuple[Unknown, ...]:
    """Sheets that are laid together have gaps. A coat has none, and they would pass for its thickness.

    With one antenna the plate has not moved, and one reflection seldom tells an offset from the material.
    """
    if known:
        return ("thickness",) if one_antenna else ("offset", "thickness")
    return () if one_antenna else ("offset",) if metal else ("gaps", "offset")

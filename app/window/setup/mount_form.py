"""How the stack stands in the beam, and which further specimens there are."""

import math
from dataclasses import replace
from typing import Literal, TypeAlias

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app.language import tr
from app.quantities import parse_angle
from app.session.arrangement import Slant, SpecimenPlan
from app.session.plan import Plan
from app.window.widgets.fields import Choice, Field
from app.window.widgets.parts import Label, column, panel, row
from app.window.widgets.quantities import lengths_field
from nrw.values.fixture import Polarisation
from nrw.values.phrases import phrase

Mount: TypeAlias = Literal["square", "plate", "metal", "turned"]
_MOUNTS: dict[Mount, str] = {
    "square": phrase("Square to the beam"),
    "plate": phrase("On metal, with one antenna"),
    "metal": phrase("On metal, with two antennas"),
    "turned": phrase("Turned in the beam"),
}
_USUAL_SLANT = Slant(math.radians(45))


class SlantFields(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.angle = Field(
            phrase("Angle"), lambda text: parse_angle(text, "deg"), _degrees_text, phrase("degrees"), 64
        )
        self.angle.setToolTip(tr("Between the beam and the normal of the sample."))
        self.polarisation = Choice[Polarisation](
            phrase("Polarisation"),
            {"te": phrase("TE: field along the axis"), "tm": phrase("TM: field across the axis")},
        )
        self.polarisation.setMinimumWidth(216)
        self.setLayout(row(self.angle, (self.polarisation, 1), spacing=6))
        self.angle.committed.connect(self.changed)
        self.polarisation.chosen.connect(self.changed)
        self.show_value(None)

    def show_value(self, slant: Slant | None) -> None:
        self.angle.show_value((slant or _USUAL_SLANT).angle)
        self.polarisation.show_value((slant or _USUAL_SLANT).polarisation)

    def value(self) -> Slant | None:
        return Slant.of(self.angle.value(), self.polarisation.value())


class MountForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._also: tuple[SpecimenPlan, ...] = ()
        self._was_on_metal = False
        self.mount, self.slant = Choice(phrase("How the stack stands"), _MOUNTS), SlantFields()
        self.mount.setFixedWidth(236)
        self.more = lengths_field(phrase("More thicknesses"), phrase("none; or 1.1 mm; 2 mm"))
        self.more.setToolTip(tr("The same material in other thicknesses. Each takes one more capture."))
        self.more.setFixedWidth(190)
        self.other_way = QCheckBox()
        more = panel(row(Label(phrase("More thicknesses"), "muted"), self.more))
        self.setLayout(column(row(self.mount, self.slant, None, more), self.other_way, spacing=4))
        self.mount.chosen.connect(self._show_parts)
        for signal in (self.mount.chosen, self.slant.changed, self.more.committed, self.other_way.clicked):
            signal.connect(self.changed)

    @property
    def on_metal(self) -> bool:
        return self.mount.value() in ("plate", "metal")

    @property
    def one_antenna(self) -> bool:
        return self.mount.value() == "plate"

    def show_plan(self, plan: Plan) -> None:
        self._also, self._was_on_metal = plan.also, plan.metal
        on_metal: Mount = "plate" if plan.one_antenna else "metal"
        self.mount.show_value(on_metal if plan.metal else "turned" if plan.slant else "square")
        self.slant.show_value(plan.slant)
        self.more.show_value(tuple(each.thickness for each in plan.also if each.thickness))
        self.other_way.setChecked(any(each.thickness is None for each in plan.also))
        self._show_parts()

    def turned(self) -> Slant | None:
        return self.slant.value() if self.mount.value() == "turned" else None

    def also(self) -> tuple[SpecimenPlan, ...]:
        """A specimen keeps its capture while its thickness stays, or is only corrected."""
        typed, before = self.more.value(), [each for each in self._also if each.thickness]
        left = [each for each in before if each.thickness not in typed] if len(typed) == len(before) else []
        specimens = []
        for thickness in typed:
            same = next((each for each in before if each.thickness == thickness), None)
            kept = same or (left.pop(0) if left else SpecimenPlan(metal=self._was_on_metal))
            before = [each for each in before if each is not kept]
            unchanged = self.on_metal == self._was_on_metal and self.mount.value() in ("square", "metal")
            specimens.append(
                replace(kept, thickness=thickness, metal=kept.metal if unchanged else self.on_metal)
            )
        if self.other_way.isChecked() and not self.other_way.isHidden():
            piece = next((each for each in self._also if each.thickness is None), SpecimenPlan())
            specimens.append(replace(piece, metal=not self.on_metal))
        return tuple(specimens)

    def _show_parts(self) -> None:
        mount = self.mount.value()
        self.slant.setVisible(mount == "turned")
        how = phrase("without the metal") if self.on_metal else phrase("on metal")
        self.other_way.setText(tr("Capture the same piece {how} too, which can give μ as well as ε", how=how))
        planned = not self._was_on_metal and self.other_way.isChecked()
        self.other_way.setVisible(mount == "metal" or (mount == "square" and planned))


def _degrees_text(radians: float) -> str:
    return f"{math.degrees(radians):g}°"

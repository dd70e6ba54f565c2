"""How the sample of a saved file stood in the beam, and the files of its further thicknesses."""

from dataclasses import replace
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app.extraction import Choices, LayerSource
from app.language import tr
from app.window.setup.mount_form import SlantFields
from app.window.widgets.fields import Choice, form
from app.window.widgets.file_field import FileField
from app.window.widgets.parts import column, panel, row
from app.window.widgets.quantities import optional_quantity
from nrw.values.phrases import phrase

_MOST_FURTHER = 3


class FileMountForm(QWidget):
    turned = Signal()
    """The user has just said that the sample was turned."""

    def __init__(self) -> None:
        super().__init__()
        self.mount = Choice[Literal["metal", "turned"] | None](
            phrase("How the stack stood"),
            {
                None: phrase("Square, or as the file states"),
                "metal": phrase("On metal"),
                "turned": phrase("Turned in the beam"),
            },
        )
        self.mount.setFixedWidth(310)
        self.slant, self.more = SlantFields(), QCheckBox(tr("More thicknesses"))
        self.also = [
            (
                optional_quantity(
                    phrase("Thickness of specimen {number}", number=number), "mm", phrase("from file"), 90
                ),
                FileField(phrase("Specimen {number}", number=number), phrase("its file")),
            )
            for number in range(2, 2 + _MOST_FURTHER)
        ]
        further = panel(
            form(*((file.accessibleName(), row(length, (file, 1))) for length, file in self.also))
        )
        self.setLayout(column(row(self.mount, self.slant, None, self.more), further, spacing=6))
        for part in (self.slant, further):
            part.hide()
        self.more.toggled.connect(further.setVisible)
        self.mount.chosen.connect(self._take_mount)

    def applied_to(self, choices: Choices) -> Choices:
        also = tuple(
            LayerSource(length.value(), file.value())
            for length, file in self.also
            if self.more.isChecked() and file.value()
        )
        choices = replace(choices, metal=self.mount.value() == "metal", also=also)
        if self.mount.value() != "turned":
            return choices
        return replace(choices, angle=self.slant.angle.value(), polarisation=self.slant.polarisation.value())

    def _take_mount(self) -> None:
        self.slant.setVisible(self.mount.value() == "turned")
        if self.mount.value() == "turned":
            self.turned.emit()

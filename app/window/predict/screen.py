"""The stack on the left and what it will do on the right, worked out again at each change."""

import math
import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from app.exports.prediction import PredictionRecord
from app.formats import PREDICTION_FORMATS, export_prediction
from app.language import tr
from app.prediction import Predictor, Request, StackLayer
from app.quantities import parse_angle, parse_number
from app.session.preferences import load_preferences
from app.window.errands import Errands
from app.window.predict.layers import LayerList
from app.window.predict.view import PredictionView
from app.window.widgets.dialogs import ask_where_to_save
from app.window.widgets.fields import Choice, Field, form, in_words_of_fields, optional_choice, text_field
from app.window.widgets.parts import Label, button, card, column, row, scrolling, shortcut
from app.window.widgets.quantities import optional_quantity, quantity_field
from nrw import InputError, Tolerances
from nrw.values.fixture import Polarisation
from nrw.values.phrases import phrase, recalled, sentences

TITLE = phrase("Predict a stack")

_RADAR = (76e9, 81e9)
_PAINTED_BUMPER = (StackLayer(3e-3, eps=2.6 - 0.01j), StackLayer(50e-6, eps=6 - 0.1j))
_POLARISATIONS: dict[Polarisation, str] = {"te": "TE", "tm": "TM"}


class PredictScreen(QWidget):
    titled = Signal(object, bool)
    """What is shown, and whether it is simulated."""
    notified = Signal(object, str)
    """A message and its sign."""

    def __init__(self, errands: Errands) -> None:
        super().__init__()
        self.computing, self._errands, self._predictor = Errands(newest_only=True), errands, Predictor()
        self.record: PredictionRecord | None = None
        self.layers, self.metal = LayerList(), QCheckBox(tr("Metal behind the last layer"))
        self.lowest, self.highest = (
            optional_quantity(each, "GHz", phrase("as measured")) for each in (phrase("From"), phrase("To"))
        )
        self.angle = Field(
            phrase("Angle"), partial(parse_angle, default_unit="deg"), lambda x: f"{math.degrees(x):g}°"
        )
        self.polarisation = Choice(phrase("Polarisation"), _POLARISATIONS)
        self.searched: Choice[int | None] = optional_choice(
            phrase("Best thickness of"), phrase("No search"), {}
        )
        self.thinnest, self.thickest = (
            quantity_field(each, "mm") for each in (phrase("Thinnest"), phrase("Thickest"))
        )
        self.u_thickness = quantity_field(phrase("Uncertainty of a thickness"), "µm")
        self.u_eps = Field(phrase("Uncertainty of a typed ε"), _parse_per_cent, lambda x: f"{x * 100:g} %")
        self.name, self.view = text_field(phrase("Name"), phrase("for the report")), PredictionView()
        self.save = button(phrase("Save as…"), self._ask_to_save, "primary")
        self._lay_out()

        # One change may come as several signals.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._compute)
        self.layers.rearranged.connect(self._offer_layers)
        for each in _PAINTED_BUMPER:
            self.layers.append(each)
        usual = Tolerances()
        self.lowest.show_value(_RADAR[0])
        self.highest.show_value(_RADAR[1])
        values = {self.angle: 0.0, self.thinnest: 2.5e-3, self.thickest: 3.9e-3}
        values |= {self.u_thickness: usual.thickness, self.u_eps: usual.known_eps}
        for field, value in values.items():
            field.show_value(value)
        changes = [each.committed for each in values]
        changes += [self.lowest.committed, self.highest.committed, self.name.committed]
        changes += [self.layers.changed, self.metal.toggled, self.polarisation.chosen, self.searched.chosen]
        for signal in changes:
            signal.connect(self._change)
        shortcut(self, "Ctrl+S", self.save.click)

    @property
    def busy(self) -> bool:
        return self._soon.isActive() or self.computing.busy

    def begin(self) -> None:
        """Each time the screen is turned to, since a file or the library may have changed meanwhile."""
        self.titled.emit(TITLE, False)
        self.layers.rows[0].thickness.setFocus()
        self._change()

    def finish(self) -> None:
        """Blocks until the work in hand is done."""
        self._soon.stop()
        self.computing.forget()
        self.computing.finish()

    def _lay_out(self) -> None:
        conditions = form(
            (phrase("Band"), row(self.lowest, Label("–"), self.highest)),
            (phrase("Angle"), row((self.angle, 1), (self.polarisation, 1))),
            (phrase("Best thickness of"), self.searched),
            (phrase("Between"), row(self.thinnest, Label("–"), self.thickest)),
            (phrase("Name"), self.name),
            names=120,
        )
        doubts = form(
            (phrase("Each thickness"), self.u_thickness), (phrase("Each typed ε′"), self.u_eps), names=120
        )
        content = column(
            Label(phrase("The stack, from the source of the wave"), "heading"),
            self.layers,
            self.metal,
            Label(phrase("The wave, and what to look for"), "heading"),
            conditions,
            Label(phrase("Standard uncertainties"), "heading"),
            doubts,
            None,
        )
        left = card((scrolling(content), 1), row(None, self.save))
        left.setFixedWidth(470)
        self.setLayout(row(left, (self.view, 1), spacing=10, margin=10))

    def _offer_layers(self) -> None:
        numbers = range(1, len(self.layers.rows) + 1)
        self.searched.offer(
            dict(
                [
                    (None, phrase("No search")),
                    *((each, phrase("Layer {number}", number=each)) for each in numbers),
                ]
            )
        )

    def _request(self) -> Request:
        number = self.searched.value()
        return Request(
            layers=tuple(each.layer() for each in self.layers.rows),
            band=(self.lowest.value(), self.highest.value()),
            metal=self.metal.isChecked(),
            angle=self.angle.value(),
            polarisation=self.polarisation.value(),
            best_thickness=(number, self.thinnest.value(), self.thickest.value()) if number else None,
            tolerances=Tolerances(thickness=self.u_thickness.value(), known_eps=self.u_eps.value()),
            sample=self.name.value(),
        )

    def _change(self) -> None:
        self.computing.forget()
        self.save.setEnabled(False)
        for each in (self.thinnest, self.thickest):
            each.setEnabled(self.searched.value() is not None)
        self._soon.start()

    def _compute(self) -> None:
        try:
            request = self._request()
        except InputError as error:
            self._refuse(str(error))
            return

        def job() -> PredictionRecord:
            record = self._predictor.record(request)
            _ = (
                record.prediction.against_angle
            )  # Worked out when first read, which must not be in the window.
            return record

        self.view.show_stale(phrase("Working it out…"), fault=False)
        self.computing.run(job, self._show, self._refuse)

    def _show(self, record: PredictionRecord) -> None:
        self.record = record
        for each, ply in zip(self.layers.rows, record.prediction.stack.plies, strict=True):
            each.show_ply(ply)
        self.view.show_record(record)
        self.save.setEnabled(True)
        if self.isVisible():
            self.titled.emit(record.sample or TITLE, record.simulated)

    def _refuse(self, message: str) -> None:
        """In the words of this screen, and not those of the command line."""
        cause, advice, _ = message.partition(" Put it first, as in ")
        if advice:
            message = sentences(recalled(cause), phrase("Give it beside “The sheet that was measured”."))
        message = in_words_of_fields(message, "from|to")
        self.view.show_stale(message, fault=True)

    def _ask_to_save(self) -> None:
        if (record := self.record) is None:
            return
        kinds = [(each.description, suffix) for suffix, each in PREDICTION_FORMATS.items()]
        name = re.sub(r'[\x00-\x1f<>:"/\\|?*.]', "_", record.sample) or "prediction"
        ask_where_to_save(self, kinds, partial(self._save, record), load_preferences().sessions_folder / name)

    def _save(self, record: PredictionRecord, path: Path) -> None:
        self.notified.emit(phrase("Saving {name}…", name=path.name), "info")
        self._errands.run(
            partial(export_prediction, record, path),
            lambda _: self.notified.emit(phrase("Saved {path}", path=path), "good"),
            lambda message: self.notified.emit(message, "fault"),
        )


def _parse_per_cent(text: str) -> float:
    return parse_number(text if text.endswith(("%", "％")) else f"{text}%")

"""What the user asks of a prediction, and the answer to it."""

import contextlib
import os
import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from app.exports.prediction import PredictionRecord
from app.files.layers import LayerSource, parse_layer
from app.prediction.sources import Measured, NoThicknessError, Reader, measured_from
from app.quantities import StatedWaist, parse_length, plain_characters
from app.session.folder import SESSION
from app.session.library import read_library
from nrw import InputError, Layer, Tolerances
from nrw.prediction.plies import Ply
from nrw.prediction.predicting import MOST_POINTS, predict
from nrw.values.arrays import RealArray
from nrw.values.fixture import Polarisation
from nrw.values.phrases import phrase
from nrw.values.settings import Method
from nrw.values.twoport import Band
from nrw.values.wording import length_text

USUAL_POINTS = 201


@dataclass(frozen=True)
class StackLayer(LayerSource):
    """Its path is a file, a session folder or a name in the library. With no thickness, it is as measured."""

    measured_thickness: float | None = None
    """Of the sheet that was measured, where its source does not state that."""


@dataclass(frozen=True, kw_only=True)
class Request:
    """As for `nrw.predict`, with each layer as the user names it."""

    layers: tuple[StackLayer, ...]
    band: Band = (None, None)
    """An end that is left open is that of the band which all the measured layers cover."""
    points: int = USUAL_POINTS
    metal: bool = False
    angle: float = 0.0
    polarisation: Polarisation = "te"
    best_thickness: tuple[int, float, float] | None = None
    method: Method | None = None
    waist: StatedWaist = None
    tolerances: Tolerances = field(default_factory=Tolerances)
    sample: str = ""
    operator: str = ""


class Predictor:
    """Keeps the materials that it has worked out, so that a change of the stack is answered at once."""

    def __init__(self) -> None:
        self._kept = lru_cache(maxsize=32)(self._read)

    def record(self, request: Request) -> PredictionRecord:
        reader = Reader(request.method, request.waist, request.tolerances)
        plies, sources, notes, seen = [], list[Measured | None](), list[str](), list[Measured]()
        for number, layer in enumerate(request.layers, 1):
            measured = self._measured(layer, reader) if layer.path else None
            plies.append(_ply(layer, measured, number))
            sources.append(measured)
            if measured:
                seen.append(measured)
                notes += [*measured.notes, *_note_thickness(plies[-1], measured, number)]
        prediction = predict(
            plies,
            _frequencies(request, seen),
            back="metal" if request.metal else None,
            angle=request.angle,
            polarisation=request.polarisation,
            best_thickness=request.best_thickness,
            tolerances=request.tolerances,
        )
        return PredictionRecord(
            prediction,
            origins=tuple(each.origin if each else "" for each in sources),
            sample=request.sample,
            operator=request.operator,
            simulated=any(each.simulated for each in seen),
            notes=tuple(dict.fromkeys(notes)),
            inputs=tuple(path for each in seen for path in each.inputs),
        )

    def _measured(self, layer: StackLayer, reader: Reader) -> Measured:
        assert layer.path is not None
        path, thickness = layer.path, layer.measured_thickness
        version = _version(path)
        try:
            return self._kept(path, thickness, None, reader, version)
        except NoThicknessError:
            if layer.thickness is None:
                raise
            return self._kept(path, None, layer.thickness, reader, version)

    @staticmethod
    def _read(
        path: Path, thickness: float | None, fallback: float | None, reader: Reader, _: object
    ) -> Measured:
        return measured_from(path, thickness, fallback, reader)


def parse_stack_layer(text: str) -> StackLayer:
    """As a front or back layer is written, or `LEN:LEN:FILE` with the measured sheet's thickness second."""
    layer = parse_layer(text)
    source = str(layer.path or "")
    is_nested = re.match(r"[.,]?[0-9][^:/\\]*:.", plain_characters(source)) and not os.path.lexists(source)
    if is_nested and (sheet := parse_layer(source)).path:
        return StackLayer(layer.thickness, sheet.path, measured_thickness=sheet.thickness)
    return StackLayer(layer.thickness, layer.path, layer.eps, layer.mu)


def parse_best_thickness(text: str) -> tuple[int, float, float]:
    """`1:2.5mm..3.9mm`: a layer's number, and the range of thickness to search."""
    if not (parts := re.fullmatch(r"\s*([0-9]{1,4})\s*:(.+?)\.\.(.+)", plain_characters(text))):
        raise InputError(
            phrase("'{text}' is not a layer's number and a range. Write it as in 1:2.5mm..3.9mm.", text=text)
        )
    return int(parts[1]), parse_length(parts[2]), parse_length(parts[3])


def _version(path: Path) -> object:
    """Changes when the file, the session or the library is saved again."""
    with contextlib.suppress(OSError, ValueError):
        status = (path / SESSION.file if path.is_dir() else path).stat()
        return status.st_mtime_ns, status.st_size
    return tuple(each.id for each in read_library().layers)


def _ply(layer: LayerSource, measured: Measured | None, number: int) -> Ply:
    if measured:
        return Ply.of(measured.material, layer.thickness, layer.name or measured.name, layer.u_thickness)
    if layer.thickness is None:
        raise InputError(phrase("Layer {number} has no thickness. Give one.", number=number))
    name = layer.name or phrase("layer {number}", number=number)
    known = Layer.known(layer.eps, layer.thickness, mu=layer.mu, name=name, u_thickness=layer.u_thickness)
    return Ply(replace(known, name=layer.name))


def _note_thickness(ply: Ply, measured: Measured, number: int) -> list[str]:
    if ply.as_measured:
        return []
    return [
        phrase(
            "Layer {number} is {length} of the material that was measured as a sheet of {measured}.",
            number=number,
            length=length_text(ply.layer.thickness),
            measured=length_text(measured.material.thickness),
        )
    ]


def _frequencies(request: Request, measured: list[Measured]) -> RealArray:
    low, high = request.band
    if None in request.band and not measured:
        raise InputError(phrase("Typed layers have no band of their own. Give it with --from and --to."))
    low = max(each.material.frequency[0] for each in measured) if low is None else low
    high = min(each.material.frequency[-1] for each in measured) if high is None else high
    if not 0 < low <= high:
        cause = (
            phrase("The measured layers do not cover such a band")
            if None in request.band
            else phrase("That is no band")
        )
        raise InputError(phrase("{cause}. Give --from above zero, and --to above that.", cause=cause))
    if not (1 if low == high else 2) <= request.points <= MOST_POINTS:
        raise InputError(
            phrase(
                "A band cannot have {points} points. Give 2 to {most_points:,}.",
                points=request.points,
                most_points=MOST_POINTS,
            )
        )
    return np.linspace(low, high, request.points if high > low else 1)

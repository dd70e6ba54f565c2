"""Where a measured material comes from: a sweep, a saved result, a session or the layer library."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from app.exports import Record
from app.extraction import Choices, Extraction, Hints
from app.files.reading import read_capture
from app.prediction.saved import Saved, read_saved, stated_length, table_of
from app.processes import aside
from app.quantities import StatedWaist
from app.session.folder import SESSION, read_session, stored_files
from app.session.library import library_path, read_library
from app.session.plan import LayerPlan
from app.workflow.evaluation import Evaluator
from app.workflow.outputs import headline_of, record_of
from nrw import FREE_SPACE, InputError, Result, Tolerances
from nrw.pipeline import analyse
from nrw.prediction.material import Material
from nrw.prediction.plies import by_plainest_method
from nrw.prediction.tabulated import material_of
from nrw.values.phrases import phrase, sentences
from nrw.values.settings import Method, Settings
from nrw.values.wording import length_text


class NoThicknessError(InputError):
    """The source does not state how thick the measured sheet was."""


@dataclass(frozen=True)
class Reader:
    """How a sweep of a lone sheet is turned into its ε and μ. With no method, its data choose one."""

    method: Method | None
    waist: StatedWaist
    tolerances: Tolerances


@dataclass(frozen=True, eq=False)
class Measured:
    material: Material
    name: str
    origin: str
    simulated: bool
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()
    """The files that no output may replace."""


def measured_from(path: Path, thickness: float | None, fallback: float | None, reader: Reader) -> Measured:
    """The sheet had this `thickness`; or else the one that its source states; or else the `fallback`."""
    if layer := _in_library(path):
        return _from_library(layer, thickness, reader)
    if path.is_dir() or path.name == SESSION.file:
        finished = _from_session(path)
    elif (saved := read_saved(path)) is not None:
        finished = _from_saved(saved, path, thickness or fallback, reader.tolerances)
    else:
        return _from_sweep(path, thickness, fallback, reader)
    if thickness is not None and not finished.material.is_the_sheet(thickness):
        raise InputError(
            phrase(
                "{path} is the finished result of a sheet of {length}, and that cannot be changed here. "
                "Give only the thickness that the layer has in the stack.",
                path=path,
                length=length_text(finished.material.thickness),
            )
        )
    return finished


def _in_library(path: Path) -> LayerPlan | None:
    """By its own file or, unless a file has that name, by its name. Of namesakes, the newest."""
    library, is_there = read_library(), os.path.lexists(path)
    for layer in reversed(library.layers):
        is_named = Path(layer.name.casefold()) == Path(str(path).casefold())
        if path == library_path(layer) or (is_named and not is_there):
            return layer
    if is_there:
        return None
    names = ", ".join(dict.fromkeys(each.name for each in library.layers))
    holds = (
        phrase("The library holds: {names}.", names=names)
        if names
        else sentences(*library.damaged) or phrase("The library is empty.")
    )
    raise InputError(
        phrase(
            "{path} is not a file, a session folder, a permittivity or a layer of the library. {holds}",
            path=path,
            holds=holds,
        )
    )


def _from_library(layer: LayerPlan, thickness: float | None, reader: Reader) -> Measured:
    path = library_path(layer)
    reading, fixture = read_capture(path, Hints()), layer.fixture or FREE_SPACE
    capture = replace(reading.capture, name=layer.name, history=layer.treatment.as_history())

    def analysed(method: Method) -> Result:
        settings = Settings(
            thickness=thickness or layer.thickness,
            u_thickness=layer.u_thickness,
            fixture=fixture,
            planes=layer.planes,
            method=method,
            tolerances=reader.tolerances,
            waist=reader.waist if fixture == FREE_SPACE else None,
            angle=reading.angle or 0.0,
            polarisation=reading.polarisation or "te",
        )
        return aside(analyse, capture, settings)

    result = _analysed(analysed, reader, has_reflection=capture.has_reflection)
    record = Record(result, layer.name, simulated=layer.simulated, findings=layer.findings)
    return _from_record(record, phrase("library: {origin}", origin=layer.origin or layer.name), (path,))


def _from_session(path: Path) -> Measured:
    session, damage = read_session(path)
    evaluator = Evaluator()
    evaluations = {index: evaluator.evaluate(session, index) for index in range(len(session.samples))}
    headline = headline_of(session, evaluations)
    if (record := record_of(session, headline) if headline else None) is None:
        cause = sentences(
            *damage, evaluations[session.current].obstacle or phrase("Finish the measurement first.")
        )
        raise InputError(phrase("The session {path} has no result. {cause}", path=path, cause=cause))
    several = phrase(
        "{path} holds {count} samples, and {sample} is used.",
        path=path,
        count=len(evaluations),
        sample=record.sample,
    )
    found = _from_record(record, phrase("session {path}", path=path), tuple(stored_files(path)))
    return replace(found, notes=(*damage, *[several] * (len(evaluations) > 1)))


def _from_saved(saved: Saved, path: Path, fallback: float | None, tolerances: Tolerances) -> Measured:
    thickness = _known(stated_length(saved, "thickness_m", path) or fallback, path)
    table = table_of(saved, path, thickness, tolerances.thickness)
    note = phrase(
        "{name} does not say how its errors go together, so the uncertainty is only an estimate. The "
        "session folder or the measured file gives it exactly.",
        name=path.name,
    )
    name, simulated = str(saved.constants.get("sample") or path.stem), bool(saved.constants.get("simulated"))
    material = material_of(table, path.name, tolerances)
    return Measured(material, name, phrase("result {name}", name=path.name), simulated, (note,), (path,))


def _from_sweep(path: Path, thickness: float | None, fallback: float | None, reader: Reader) -> Measured:
    reading = read_capture(path, Hints())
    if reading.raw or not (reading.capture.measured[1, 0] or reading.metal):
        raise InputError(
            sentences(
                phrase("{path} holds raw data, so it is no layer as it is.", path=path)
                if reading.raw
                else phrase("{path} holds no transmission, so it is no layer as it is.", path=path),
                phrase("Run slabscope extract on it with -o layer.json, and give that file here."),
            )
        )
    choices = Choices(
        thickness=thickness or (None if reading.thickness else _known(fallback, path)),
        waist=reader.waist if reading.fixture in (None, FREE_SPACE) else None,
        tolerances=reader.tolerances,
    )
    records = {}

    def analysed(method: Method) -> Result:
        records[method] = Extraction(replace(choices, method=method)).record(path)
        return records[method].result

    method = _analysed(analysed, reader, has_reflection=reading.capture.has_reflection).settings.method
    return _from_record(
        records[method], phrase("{name}, by the {method} method", name=path.name, method=method), (path,)
    )


def _analysed(analysed: Callable[[Method], Result], reader: Reader, *, has_reflection: bool) -> Result:
    if reader.method:
        return analysed(reader.method)
    return by_plainest_method(analysed, has_reflection=has_reflection)


def _from_record(record: Record, origin: str, inputs: tuple[Path, ...]) -> Measured:
    material = replace(Material.of(record.result, record.sample), findings=record.all_findings)
    return Measured(material, record.sample, origin, record.simulated, inputs=inputs)


def _known(thickness: float | None, path: Path) -> float:
    if thickness is None:
        raise NoThicknessError(
            phrase(
                "{path} does not state a thickness. Put it first, as in 0.97mm:{name}.",
                path=path,
                name=path.name,
            )
        )
    return thickness

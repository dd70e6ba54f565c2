"""From the options of `slabscope measure` to a plan."""

import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, Literal

from app.cli import options
from app.cli.analyser_options import check_one_path
from app.cli.criteria import pop_criteria
from app.files.layers import parse_layer
from app.quantities import parse_length, plain_characters
from app.session.arrangement import Slant, SpecimenPlan, Wiring, methods_for
from app.session.library import read_library
from app.session.plan import (
    ONE_WAY_KINDS,
    Analysis,
    CalibrationKind,
    CalibrationPlan,
    LayerPlan,
    Plan,
    Side,
    SweepPlan,
    usual_fit,
)
from app.workflow.layers import from_file, from_library
from nrw import InputError
from nrw.conformity.reading import require_within
from nrw.values.criteria import Criteria

_MOUNTS = {"metal": True, "no-metal": False}


def parse_planned_layer(text: str) -> LayerPlan:
    """`LEN`, `LEN:FILE`, `LEN:EPS` or `FILE`, each with an optional `NAME=` before it; or `library:NAME`."""
    if text.lower().startswith("library:"):
        return _library_layer(text.partition(":")[2].strip())
    named = re.fullmatch(r"([^=:/\\]+)=(.+)", text)
    name, source = (named[1].strip(), named[2]) if named else ("", text)
    if re.fullmatch(r"\s*[-+]?[0-9.,]+(e[-+]?[0-9]+)?\s*[^\s:.\\/]*\s*", plain_characters(source)):
        return LayerPlan(name, parse_length(source))
    layer = parse_layer(source)
    if layer.path is None and layer.thickness is not None:
        return LayerPlan(name, layer.thickness, source="known", eps=layer.eps, mu=layer.mu)
    return from_file(layer.path or Path(source), name, layer.thickness)


def _library_layer(name: str) -> LayerPlan:
    library = read_library()
    for layer in reversed(library.layers):
        if layer.name.casefold() == name.casefold():
            return from_library(layer)
    held = (
        f"It holds: {', '.join(each.name for each in library.layers)}." if library.layers else "It is empty."
    )
    raise InputError(" ".join((f"The library has no layer named '{name}'.", held, *library.damaged)))


def parse_back(text: str) -> LayerPlan | Literal["metal"]:
    return "metal" if plain_characters(text).strip().lower() == "metal" else parse_planned_layer(text)


def parse_specimen(text: str) -> tuple[float | None, bool | None]:
    """`LEN`, `LEN:metal`, `LEN:no-metal`, or either word alone for the same piece. None is as the sample."""
    parts = [each.strip() for each in plain_characters(text).split(":")]
    metal = _MOUNTS.get(parts[-1].lower())
    lengths = parts if metal is None else parts[:-1]
    if len(lengths) > 1:
        raise InputError(
            f"'{text}' is no further specimen. It is measured now, so give only its thickness, as in 1.1mm, "
            "1.1mm:metal or 1.1mm:no-metal. For saved files, use 'slabscope extract'."
        )
    return parse_length(lengths[0]) if lengths else None, metal


def plan_of(given: dict[str, Any]) -> Plan:
    if given["thickness"] is None:
        raise InputError("Give the thickness of the layer under test, as in --thickness 0.79mm.")
    if "metal" in given["back"][:-1]:
        raise InputError("Nothing is seen behind metal. Put --back metal after the other back layers.")
    if given["polarisation"] and not given["angle"]:
        raise InputError(
            "Square to the beam, TE and TM are the same. Give --angle, or leave out --polarisation."
        )
    if given["angle"] and not given["polarisation"]:
        raise InputError("A turned sample needs its polarisation. Give --polarisation te or tm.")
    if given["dispersion"] and given["eps"] is not None:
        raise InputError("A known ε leaves no dispersion to fit. Leave out --eps or --dispersion.")
    metal, known = "metal" in given["back"] or given["planes"] == "metal", given["eps"] is not None
    sample = LayerPlan(given["sample"] or "Sample", given["thickness"])
    front = _named(given["front"], "front")
    back = _named(tuple(each for each in given["back"] if each != "metal"), "back")
    also = tuple(SpecimenPlan(length, metal=metal if own is None else own) for length, own in given["also"])
    slant = Slant.of(given["angle"], given["polarisation"])
    passes = any(each.source == "measure" for each in front + back) or not all(each.metal for each in also)
    wiring = _wiring(given, one_will_do=metal and not passes)
    methods = methods_for(metal=metal, also=bool(also), known=known, turned=slant is not None)
    fit = usual_fit(metal=metal, known=known, one_antenna=wiring.paths == "reflection")
    usual = {"method": methods[0], "fit": fit}
    return Plan(
        sample=replace(sample, source="known", eps=given["eps"]) if known else sample,
        front=front,
        back=back,
        whole=given["whole"],
        metal=metal,
        also=also,
        slant=slant,
        wiring=wiring,
        sweep=_sweep(given),
        calibration=_calibration(given, wiring),
        analysis=_analysis(given, usual),
        criteria=_criteria(given),
        operator=given["operator"],
    )


def _wiring(given: dict[str, Any], *, one_will_do: bool) -> Wiring:
    """On metal there is one antenna, unless an option or a step needs two."""
    check_one_path(given["ports"], given["one_path"])
    alone = one_will_do and given["calibration"] in (None, *ONE_WAY_KINDS) and not given["one_path"]
    return Wiring(given["ports"] or ((1,) if alone else (1, 2)), given["channel"] or 1, given["one_path"])


def _named(layers: tuple[LayerPlan, ...], side: Side) -> tuple[LayerPlan, ...]:
    return tuple(
        replace(layer, name=layer.name or f"{side} layer {number if len(layers) > 1 else ''}".strip())
        for number, layer in enumerate(layers, 1)
    )


def _sweep(given: dict[str, Any]) -> SweepPlan:
    sweep = SweepPlan(**{each.name: given[each.name] for each in fields(SweepPlan)})
    if band := given["band"]:
        return replace(sweep, start=sweep.start or band.start, stop=sweep.stop or band.stop)
    return sweep


def _criteria(given: dict[str, Any]) -> Criteria:
    """Where the band is left to the analyser, a marker outside it shows only in the result."""
    criteria, sweep = pop_criteria(given), _sweep(given)
    if sweep.start and sweep.stop:
        band = max(sweep.start, given["lowest"] or 0), min(sweep.stop, given["highest"] or sweep.stop)
        for marker in criteria.markers:
            require_within(marker, band)
    return criteria


def _calibration(given: dict[str, Any], wiring: Wiring) -> CalibrationPlan:
    kind: CalibrationKind = given["calibration"] or ("trl" if wiring.paths == "both" else "thru-plate")
    plate = given["plate_thickness"]
    if given["line_lengths"] and kind != "trl":
        raise InputError("Only TRL has a line. Leave out --line-length, or use --calibration trl.")
    if given["planes"] == "faces" and kind != "analyser":
        raise InputError(
            "This calibration gives both ports one plane. Leave out --planes, or use --calibration analyser."
        )
    if (
        given["planes"]
        and kind != "analyser"
        and (given["planes"] == "metal") != (wiring.paths == "reflection")
    ):
        raise InputError(
            "This calibration puts the plane on the metal with one antenna, and on the front face with two. "
            "Leave out --planes, and give --back metal."
        )
    # Only port 2 sees the plate's back face.
    if plate is None and kind in ("thru-plate", "grl") and wiring.paths == "both":
        raise InputError(
            "Antennas that cannot move need the plate's thickness, as in --plate-thickness 6.35mm."
        )
    return CalibrationPlan(
        kind=kind,
        plate_thickness=plate or 0.0,
        antenna_moves_for_plate=not plate,
        line_lengths=given["line_lengths"],
        beam_distance=given["beam_distance"],
    )


def _analysis(given: dict[str, Any], usual: dict[str, Any]) -> Analysis:
    names = ("method", "fit", "gate", "branch", "eps_estimate", "fixture", "planes", "offset", "back_offset")
    return Analysis(
        band=(given["lowest"], given["highest"]),
        tolerances=options.pop_tolerances(given),
        waist=given["waist"],
        dispersion=given["dispersion"],
        **usual | {name: given[name] for name in names if given[name] is not None},
    )

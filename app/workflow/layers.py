"""Layers of a plan: from a file, from the library, and as the engine takes them."""

import cmath
import contextlib
import math
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from app.files import read_file
from app.files.geometry import layer_at_planes
from app.session.arrangement import Slant, new_id
from app.session.datafile import DataFile
from app.session.plan import SIDES, LayerPlan, Plan, SweepPlan, Treatment
from app.workflow.steps import group_name
from nrw import FREE_SPACE, InputError, Layer, Result
from nrw.forecast import forecast
from nrw.pipeline import analyse
from nrw.values.fixture import Fixture, Planes
from nrw.values.phrases import phrase
from nrw.values.settings import Method, Settings
from nrw.waves.planes import to_faces

_USUAL_POINTS = 401
_MOST_FORECAST_POINTS = 1601  # More take longer, and change little.


def default_plan() -> Plan:
    sweep = SweepPlan(start=60e9, stop=90e9, points=_USUAL_POINTS, if_bandwidth=1e3, averages=1)
    return Plan(sample=LayerPlan("Sample", 1e-3), sweep=sweep)


def from_file(path: Path, name: str | None = None, thickness: float | None = None) -> LayerPlan:
    """The data are copied into the plan, so that a session never depends on a file outside its folder."""
    reading = read_file(path)
    if reading.raw:
        raise InputError(
            phrase(
                "{path} is a raw capture, not yet calibrated. Add the layer to the library from its own "
                "session, and take it from there.",
                path=path,
            )
        )
    if reading.metal or not reading.capture.measured[1, 0]:
        raise InputError(
            phrase(
                "{path} holds only a reflection, which does not describe a layer. Choose a sweep of that "
                "layer alone with its S21, or give its ε.",
                path=path,
            )
        )
    slant = Slant.of(reading.angle, reading.polarisation)
    thickness = reading.thickness if thickness is None else thickness
    if thickness is None:
        raise InputError(
            phrase("{path} does not state its thickness. Give the thickness of the layer.", path=path)
        )
    sweep, planes = reading.capture, reading.planes
    if reading.offset or reading.holder_length:
        sweep, planes = layer_at_planes(reading, thickness, reading.fixture or FREE_SPACE, "faces"), "faces"
    return LayerPlan(
        name or reading.sample or path.stem,
        thickness,
        source="file",
        data=DataFile.of(
            sweep,
            thickness=thickness,
            fixture=reading.fixture,
            planes=planes,
            simulated=reading.simulated,
            **stated_slant(slant),
        ),
        planes=planes,
        fixture=reading.fixture,
        origin=path.name,
        simulated=reading.simulated,
        findings=reading.findings,
        treatment=Treatment.of(sweep),
        slant=slant,
    )


def stated_slant(slant: Slant | None) -> dict[str, Any]:
    """As a file's header, and the engine, take it."""
    return {"angle": slant.angle, "polarisation": slant.polarisation} if slant else {}


def from_library(layer: LayerPlan) -> LayerPlan:
    return replace(layer, id=new_id())


def whole_layer(group: tuple[LayerPlan, ...], plan: Plan) -> LayerPlan:
    """Sheets that are captured together, as one layer."""
    if len(group) == 1:
        return group[0]
    usual = plan.analysis.tolerances.thickness
    spread = math.hypot(*(usual if each.u_thickness is None else each.u_thickness for each in group))
    return replace(
        group[0], name=group_name(group), thickness=sum(each.thickness for each in group), u_thickness=spread
    )


def stored_layer(layer: LayerPlan, fixture: Fixture, planes: Planes) -> Layer:
    """A layer from a file or the library, with its planes where those of the other captures are."""
    if layer.data is None or layer.data.sweep is None:
        raise InputError(
            phrase(
                "The data of {name} are damaged. Choose its file again, or measure it now.", name=layer.name
            )
        )
    sweep = replace(layer.data.sweep, name=layer.origin or layer.name, history=layer.treatment.as_history())
    if layer.planes not in (None, planes):
        length = layer.thickness if planes == "faces" else -layer.thickness
        sweep = to_faces(sweep, fixture, "bench", length, angle=layer.slant.angle if layer.slant else 0.0)
    return Layer.measured(sweep, layer.thickness, name=layer.name, u_thickness=layer.u_thickness)


def material_of(layer: LayerPlan, plan: Plan) -> tuple[complex, complex]:
    """ε and μ from the layer's own data if it has any, else as the plan has them."""
    if layer.source in ("file", "library"):
        with contextlib.suppress(InputError):
            return _material_from_data(layer, plan.analysis.fixture, plan.layer_planes)
    return layer.eps, layer.mu


@lru_cache(maxsize=16)
def _material_from_data(layer: LayerPlan, fixture: Fixture, planes: Planes) -> tuple[complex, complex]:
    sweep = stored_layer(layer, fixture, planes).capture
    assert sweep is not None
    method: Method = "transmission" if layer.slant else "nonmagnetic" if layer.mu == 1 else "nrw"
    settings = Settings(
        thickness=layer.thickness, fixture=fixture, planes=planes, method=method, **stated_slant(layer.slant)
    )
    return medians(analyse(sweep, settings))


def medians(result: Result) -> tuple[complex, complex]:
    """ε and μ of a material without gain."""
    eps = complex(result.eps_real.median, -max(result.eps_imag.median, 0.0))
    mu = complex(result.mu_real.median, -max(result.mu_imag.median, 0.0))
    if not (cmath.isfinite(eps) and cmath.isfinite(mu)):
        raise InputError(phrase("The result has no usable point. Measure the layer again."))
    return eps, mu


def forecast_for(plan: Plan) -> Result | None:
    """What this stack can reach, going by each layer's guess of ε. None while the band is not known.

    It is that of an ideal bench, which a real one comes near once its beam and its drift are taken out.
    """
    sweep = plan.sweep
    if sweep.start is None or sweep.stop is None:
        return None
    frequency = np.linspace(
        sweep.start, sweep.stop, min(sweep.points or _USUAL_POINTS, _MOST_FORECAST_POINTS)
    )
    front, back = (
        tuple(_as_guessed(whole_layer(each, plan), plan) for each in plan.groups(side)) for side in SIDES
    )
    settings = replace(
        plan.settings(front, back, plan.specimens()), branch=None, eps_estimate=None, dispersion=None
    )
    return forecast(frequency, settings, plan.sample.eps, one_antenna=plan.one_antenna)


def _as_guessed(layer: LayerPlan, plan: Plan) -> Layer:
    eps, mu = material_of(layer, plan)
    return replace(layer, eps=eps, mu=mu).as_known()

"""What there is to practise: one plan for each kind of measurement."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from app.practice.bench import paper_plan
from app.session.arrangement import Slant, SpecimenPlan, Wiring
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, Plan, usual_fit
from app.workflow.bands import band_named
from nrw.values.phrases import phrase


@dataclass(frozen=True)
class Example:
    title: str
    plan: Callable[[], Plan]


def _plan(sample: LayerPlan, band: str = "E", **changes: Any) -> Plan:
    usual, span = paper_plan(), band_named(band)
    sweep = replace(usual.sweep, start=span.start, stop=span.stop)
    changes.setdefault("calibration", usual.calibration)
    return Plan(sample=sample, sweep=sweep, **changes)


def _on_plate(sample: LayerPlan, band: str, analysis: Analysis, also: tuple[SpecimenPlan, ...] = ()) -> Plan:
    return _plan(
        sample,
        band,
        metal=True,
        also=also,
        wiring=Wiring((1,)),
        calibration=CalibrationPlan(kind="thru-plate"),
        analysis=replace(analysis, fit=usual_fit(metal=True, known=False, one_antenna=True)),
    )


def _absorber(thickness: float) -> LayerPlan:
    return LayerPlan("Absorber", thickness, eps=9 - 1.2j, mu=1.5 - 0.6j)


def _paint() -> Plan:
    return _plan(
        LayerPlan("Paint", 60e-6, source="known", eps=6.5 - 0.15j),
        back=(LayerPlan("Bumper", 3e-3, eps=2.6 - 0.02j),),
        analysis=Analysis(method="nonmagnetic", fit=usual_fit(metal=False, known=True)),
    )


EXAMPLES = {
    "stack": Example(phrase("A layer between two sheets"), paper_plan),
    "metal": Example(
        phrase("A sheet on metal, with one antenna"),
        lambda: _on_plate(LayerPlan("Laminate", 2e-3, eps=4.2 - 0.08j), "E", Analysis(method="nonmagnetic")),
    ),
    "absorber": Example(
        phrase("An absorber on metal, in two thicknesses"),
        lambda: _on_plate(_absorber(0.9e-3), "K", Analysis(), (SpecimenPlan(0.5e-3, metal=True),)),
    ),
    "with-and-without": Example(
        phrase("An absorber with metal behind it, and without"),
        lambda: _plan(
            _absorber(0.9e-3),
            "K",
            metal=True,
            also=(SpecimenPlan(),),
            analysis=Analysis(fit=usual_fit(metal=True, known=False)),
        ),
    ),
    "thicknesses": Example(
        phrase("One material in two thicknesses"),
        lambda: _plan(LayerPlan("PTFE", 5e-3, eps=2.05 - 0.001j), also=(SpecimenPlan(3.2e-3),)),
    ),
    "slanted": Example(
        phrase("A stack at 40°"),
        lambda: _plan(
            LayerPlan("Emblem", 2e-3, eps=2.77 - 0.02j),
            front=(LayerPlan("Cover", 1e-3, source="known", eps=2.6 - 0.02j),),
            slant=Slant(math.radians(40), "tm"),
            analysis=Analysis(method="transmission"),
        ),
    ),
    "paint": Example(phrase("The thickness of a known paint"), _paint),
    "dispersion": Example(
        phrase("A Debye relaxation"),
        lambda: _plan(
            LayerPlan("Gel", 1e-3, eps=5 - 1.2j), analysis=Analysis(method="nonmagnetic", dispersion="debye")
        ),
    ),
    "one-path": Example(
        phrase("A bench that measures only S11 and S21"),
        lambda: _plan(
            LayerPlan("Polycarbonate", 3.08e-3, eps=2.77 - 0.02j),
            wiring=Wiring(one_path=True),
            calibration=CalibrationPlan(kind="thru-plate"),
            analysis=Analysis(method="nonmagnetic"),
        ),
    ),
}

"""Records of the kinds that are written differently, from the simulator's physics and the real engine."""

from dataclasses import replace
from datetime import datetime, timedelta, timezone
from functools import cache

import numpy as np

from app.exports import Record
from nrw import Layer
from nrw.api import extract
from nrw.checks.holder import check_calibration
from nrw.values.result import Finding
from simulated_instrument.physics import Film, Slab
from tests.scenes import PAD, POLYCARBONATE, PVC, Scene

E_BAND = np.linspace(60e9, 90e9, 201)
NOON = datetime(2026, 4, 1, 12, 0, tzinfo=timezone(timedelta(hours=9)))
SWAPPED = Finding(("swapped", "left-out"), "The front and back layers seem swapped. Check their order.")
MARKUP = '</style></title><script>alert("x")</script> & $\\frac{ {{7*7}} ]]> -->'


def captured(*layers, frequency=E_BAND, gaps=(), noise=1e-3, seed=0):
    return Scene(frequency, seed, noise, echo=0.0).capture(*layers, gaps=gaps)


def holder_check(level):
    empty = captured(Slab(1e-3, 1), noise=3e-4)
    return check_calibration(empty.with_s(empty.s * level))


@cache
def three_layers():
    """The paper's stack, with gaps of 50 and 30 µm fitted."""
    result = extract(
        captured(PVC, PAD, POLYCARBONATE, gaps=(50e-6, 30e-6)),
        PAD.thickness,
        front=Layer.measured(captured(PVC, seed=1), PVC.thickness, name="PVC"),
        back=Layer.measured(captured(POLYCARBONATE, seed=2), POLYCARBONATE.thickness, name="Polycarbonate"),
        method="nonmagnetic",
        fit=("gaps", "offset"),
        waist="none",
    )
    return Record(
        result,
        sample="Mouse pad",
        operator="Bench 2",
        date=NOON,
        conditions={"Analyser": "N5227B", "Calibration": "TRL", "IF bandwidth": "1 kHz"},
        calibration_checks=((NOON - timedelta(hours=1), holder_check(1.0)), (NOON, holder_check(1.001))),
    )


@cache
def resonant():
    """One sheet by NRW, with flagged points around its half-wave resonances."""
    return Record(
        extract(captured(POLYCARBONATE), POLYCARBONATE.thickness, waist="none"), sample="Sheet", date=NOON
    )


@cache
def film():
    substrate = Layer.known(PVC.eps, PVC.thickness, name="PVC")
    result = extract(captured(Film(120.0), PVC), 100e-9, back=substrate, method="sheet")
    return Record(result, sample="Sputtered film", date=NOON)


@cache
def opaque():
    """Nothing comes through, so every point is flagged."""
    return Record(extract(captured(Slab(5e-3, 10 - 30j)), 5e-3), sample="Absorber", date=NOON)


def warned():
    return replace(three_layers(), findings=(SWAPPED,))


def without_values():
    """As when every point divides by zero."""
    result = opaque().result
    nothing = np.full(result.frequency.size, np.nan)
    quantities = {
        name: replace(
            each, values=nothing, uncertainty=nothing + np.inf, median=np.nan, u_median=np.inf, budget={}
        )
        for name, each in result.quantities.items()
    }
    branch = replace(result.branch, margin=np.inf, runner_up_eps=np.nan)
    return replace(opaque(), result=replace(result, quantities=quantities, branch=branch))


def with_text(text):
    """`text` in every place that a user can fill."""
    record = three_layers()
    settings = record.result.settings
    settings = replace(settings, front=(replace(settings.front[0], name=text),))
    return replace(
        record,
        result=replace(record.result, settings=settings),
        sample=text,
        operator=text,
        layer_name=text,
        conditions={text: text},
        notes=(text,),
        findings=(Finding(("swapped",), text),),
    )

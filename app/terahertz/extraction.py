"""From saved traces and the user's choices to a record: the one way for `tds` and for the window."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from app.exports import Record
from app.files.geometry import millimetres
from app.files.layers import LayerSource
from app.terahertz.choices import REFERENCES, TraceChoices
from app.terahertz.measurement import REFERENCE, Dataset
from app.terahertz.sources import Source, find, find_reference
from app.terahertz.time_units import STAGE_UNITS, TIME_UNITS, unit_of
from nrw import InputError, Layer
from nrw.pulses.analysis import analyse_pulses, solved_layer
from nrw.pulses.remarks import picoseconds
from nrw.pulses.sweep import Pulses
from nrw.pulses.trace import Trace
from nrw.values.result import Finding
from nrw.values.settings import Settings


def record_from_traces(path: str | Path, choices: TraceChoices) -> Record:
    """Raises InputError, with a message for the user."""
    return _Extraction(find(Path(path), choices.measurement), choices).record()


class _Extraction:
    """Gathers, as it reads, all that is to be said of the files."""

    def __init__(self, source: Source, choices: TraceChoices) -> None:
        self._source, self._choices = source, choices
        self._notes: list[str] = []
        self._findings: list[Finding] = []
        self._simulated = source.measurement.simulated
        self._backwards: bool | None = None

    def record(self) -> Record:
        choices, source = self._choices, self._source
        if source.measurement.in_reflection:
            raise InputError(
                f"{source.measurement.name} was measured in reflection, which alone gives no result. Give a "
                "transmission first, and this with --reflection and --mirror."
            )
        reference = self._reference()
        pulses = Pulses(*self._pair(source, reference), choices.reference_is, self._reflected())
        air = reference if choices.reference_is == "air" else None
        front, back = (
            tuple(self._layer(each, air) for each in side) for side in (choices.front, choices.back)
        )
        others = sum(layer.thickness for layer in front + back)
        settings = Settings(
            thickness=self._thickness(source, choices.thickness, bool(others), "--thickness 1mm"),
            front=front,
            back=back,
            offset=choices.offset or 0.0,
            method=choices.chosen_method,
            fit=choices.unknowns,
            eps_estimate=choices.eps_estimate,
            branch=choices.branch,
            band=choices.band,
            tolerances=choices.tolerances,
        )
        return Record(
            analyse_pulses(pulses, settings),
            sample=choices.sample or source.measurement.name,
            operator=choices.operator,
            simulated=self._simulated,
            conditions=_conditions(pulses),
            findings=tuple(self._findings),
            notes=tuple(self._notes),
            terahertz=True,
        )

    def _reference(self) -> Source:
        source, choices, air = self._source, self._choices, self._choices.reference_is == "air"
        measurement = source.measurement
        reference = find_reference(choices.reference, source, air=air)
        if reference is None:
            raise InputError(f"{measurement.path} holds no reference. Give its file with --reference.")
        thickness = reference.measurement.reference_thickness
        if air and thickness:
            stated = (
                f"{reference.measurement.name} states that its reference is {millimetres(thickness)} thick"
            )
            if REFERENCE.search(reference.named or ""):
                message = (
                    f"{stated}, but it is taken as the empty beam. Choose a trace of the empty beam, or give "
                    "that layer and say that the reference is the substrate."
                )
                self._findings.append(Finding(("reference-not-air",), message))
            elif not choices.reference:
                self._notes.append(f"{stated}, so its {reference.named} is used as the empty beam.")
        return reference

    def _reflected(self) -> tuple[Trace, Trace] | None:
        choices = self._choices
        if choices.reflection is None or choices.mirror is None:
            return None
        if not choices.uses_reflection:
            self._notes.append(f"The {choices.method} method does not use the reflection.")
            return None
        reflection = find(choices.reflection, beside=self._source)
        return self._pair(reflection, find_reference(choices.mirror, reflection, air=False) or reflection)

    def _pair(self, sample: Source, reference: Source) -> tuple[Trace, Trace]:
        self._simulated |= sample.measurement.simulated or reference.measurement.simulated
        datasets = sample.sample(), reference.reference()
        unit = self._unit(datasets[1], self._choices.time_unit)
        # A sample can slow its pulse too much to show the unit, so a silent one follows its reference.
        units = self._unit(datasets[0], self._choices.time_unit or (None if datasets[0].unit else unit)), unit
        first, second = (
            Trace.sampled(each.time * TIME_UNITS[own], each.field, each.name)
            for each, own in zip(datasets, units, strict=True)
        )
        if self._backwards is None:
            # A stage may count either way. A pulse that is the weaker is also the later.
            weaker = np.ptp(first.field) < np.ptp(second.field)
            self._backwards = bool(unit in STAGE_UNITS and weaker and first.peak < second.peak)
            if self._backwards:
                self._notes.append("The stage is taken to count down with time: the sample's pulse is later.")
        return (_reversed(first), _reversed(second)) if self._backwards else (first, second)

    def _unit(self, dataset: Dataset, given: str | None) -> str:
        unit, note = unit_of(dataset, given)
        self._notes += [note] if note else []
        return unit

    def _thickness(self, source: Source, given: float | None, among_others: bool, example: str) -> float:
        name, stated = source.measurement.name, source.measurement.thickness
        if given is None:
            if stated is None:
                raise InputError(f"{name} does not state a thickness and its unit. Give it, as in {example}.")
            layer = ", for the layer under test alone" if among_others else ""
            self._notes.append(
                f"Taken from {source.measurement.path.name}: thickness {millimetres(stated)}{layer}."
            )
            return stated
        if stated and millimetres(stated) != millimetres(given):
            self._notes.append(f"{name} states thickness {millimetres(stated)}, but what you gave is used.")
        return given

    def _layer(self, layer: LayerSource, air: Source | None) -> Layer:
        choices = self._choices
        if layer.path is None:
            thickness = layer.thickness or 0.0
            return Layer.known(
                layer.eps, thickness, mu=layer.mu, name=layer.name, u_thickness=layer.u_thickness
            )
        source = find(layer.path, beside=self._source)
        name = layer.name or source.named or source.measurement.name
        with_sample = source.shares_measurement(self._source)
        own = None if with_sample else source.own_reference(air=True)
        air = find(choices.layer_reference, beside=source) if choices.layer_reference else own or air
        if air is None:
            raise InputError(
                f"The trace of {name} needs a reference of the empty beam, and the sample's is not. Give one "
                "with --layer-reference, or give the layer's ε."
            )
        if np.array_equal(source.sample().field, self._source.sample().field):
            raise InputError(f"{layer.path} is the trace of the whole stack. Give one of that layer alone.")
        if with_sample:  # What the measurement states is the sample's thickness.
            source = replace(source, measurement=replace(source.measurement, thickness=None))
        settings = Settings(
            thickness=self._thickness(source, layer.thickness, False, f"1mm:{layer.path}"),
            u_thickness=layer.u_thickness,
            method="transmission",
            band=choices.band,
            tolerances=choices.tolerances,
        )
        result = analyse_pulses(Pulses(*self._pair(source, air)), settings)
        self._findings += [
            replace(each, message=f"{name}, alone: {each.message}") for each in result.findings
        ]
        self._notes.append(f"Its own trace gives {name} a median ε′ of {result.eps_real.median:.3f}.")
        return solved_layer(result, name)


def _reversed(trace: Trace) -> Trace:
    return replace(trace, start=-trace.end, field=trace.field[::-1])


def _conditions(pulses: Pulses) -> dict[str, str]:
    sample = pulses.sample
    return {
        "Traces": ", ".join(each.name for each in pulses.traces),
        "Reference": REFERENCES[pulses.reference_is].lower(),
        "Record": f"{picoseconds(sample.end - sample.start)} in steps of {picoseconds(sample.step)}",
    }

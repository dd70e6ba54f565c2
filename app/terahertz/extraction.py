"""From saved traces and the user's choices to a record: the one way for `tds` and for the window."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from app.exports import Record
from app.files.geometry import millimetres
from app.files.layers import LayerSource
from app.processes import aside
from app.terahertz.choices import SAME, TraceChoices
from app.terahertz.measurement import REFERENCE, Dataset
from app.terahertz.sources import Source, find, find_reference
from app.terahertz.time_units import STAGE_UNITS, TIME_UNITS, unit_of
from nrw import InputError, Layer
from nrw.pulses.analysis import analyse_pulses, solved_layer
from nrw.pulses.cell import empty_cell
from nrw.pulses.references import averaged
from nrw.pulses.remarks import picoseconds
from nrw.pulses.sweep import USUAL_DRIFT, Pulses
from nrw.pulses.trace import Trace
from nrw.values.phrases import phrase
from nrw.values.result import Finding, Result
from nrw.values.settings import Settings
from nrw.values.wording import length_text

_HELD = {
    "air": phrase("the empty beam"),
    "substrate": phrase("the bare substrate"),
    "cell": phrase("the empty cell"),
}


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
        self._u_delay = USUAL_DRIFT if choices.u_delay is None else choices.u_delay

    def record(self) -> Record:
        choices, source = self._choices, self._source
        if source.measurement.in_reflection:
            raise InputError(
                phrase(
                    "{name} was measured in reflection, which alone gives no result. Give a transmission "
                    "first, and this with --reflection and --mirror.",
                    name=source.measurement.name,
                )
            )
        reference = self._reference()
        sample, held = self._pair(source, reference)
        pulses = Pulses(sample, self._averaged(held), choices.reference_is, self._reflected(), self._u_delay)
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
            dispersion=choices.dispersion,
        )
        if choices.windows is not None:
            settings = self._in_its_cell(settings, reference, choices.windows)
        return Record(
            aside(analyse_pulses, pulses, settings),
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
            raise InputError(
                phrase("{path} holds no reference. Give its file with --reference.", path=measurement.path)
            )
        thickness = reference.measurement.reference_thickness
        if air and thickness:
            name, length = reference.measurement.name, millimetres(thickness)
            if REFERENCE.search(reference.named or ""):
                message = phrase(
                    "{name} states that its reference is {length} thick, but it is taken as the empty "
                    "beam. Choose a trace of the empty beam, or give that layer and say that the "
                    "reference is the substrate.",
                    name=name,
                    length=length,
                )
                self._findings.append(Finding(("reference-not-air",), message))
            elif not choices.reference:
                self._notes.append(
                    phrase(
                        "{name} states that its reference is {length} thick, so its {dataset} is used as the "
                        "empty beam.",
                        name=name,
                        length=length,
                        dataset=reference.named,
                    )
                )
        return reference

    def _averaged(self, first: Trace) -> Trace:
        choices, source = self._choices, self._source
        if not choices.more_references:
            return first
        others = (
            find_reference(each, source, air=choices.reference_is == "air")
            for each in choices.more_references
        )
        mean = averaged([first, *(self._pair(source, each)[1] for each in others if each)])
        self._u_delay = mean.u_delay if choices.u_delay is None else choices.u_delay
        self._notes.append(
            phrase(
                "The {count} references are averaged. Their timing differs by up to {spread:.0f} fs.",
                count=len(choices.more_references) + 1,
                spread=mean.spread * 1e15,
            )
        )
        return mean.trace

    def _in_its_cell(self, settings: Settings, empty: Source, window: float) -> Settings:
        """With the windows and the spacer as the empty cell shows them."""
        given = self._choices.layer_reference
        air = find(given, beside=self._source) if given else None
        if air is None:
            raise InputError(
                phrase(
                    "To find the windows, the empty cell needs a reference of the empty beam. Give one with "
                    "--layer-reference, or give each window's ε as a front and a back layer."
                )
            )
        empty = replace(empty, named=empty.named or next(iter(empty.measurement.datasets)))
        cell = aside(empty_cell, Pulses(*self._pair(empty, air), u_delay=self._u_delay), window, settings)
        self._report_alone(phrase("the empty cell"), cell.result)
        settings = replace(settings, front=cell.windows[:1], back=cell.windows[1:])
        if cell.spacer is None:
            return settings
        self._notes.append(
            phrase(
                "The echoes of the empty cell give its spacer a thickness of {found} (standard uncertainty "
                "{doubt}), which is used in place of {stated}.",
                found=length_text(cell.spacer.value),
                doubt=length_text(cell.spacer.uncertainty),
                stated=length_text(settings.thickness),
            )
        )
        fit = tuple(each for each in settings.fit if each != "thickness")
        return replace(settings, thickness=cell.spacer.value, u_thickness=cell.spacer.uncertainty, fit=fit)

    def _report_alone(self, name: str, result: Result) -> None:
        self._findings += [
            replace(each, message=phrase("{name}, alone: {warning}", name=name, warning=each.message))
            for each in result.findings
            # The fit of the gaps finds each sheet's thickness and timing again.
            if "timing" not in each.codes or "gaps" not in self._choices.unknowns
        ]
        self._notes.append(
            phrase(
                "Its own trace gives {name} a median ε′ of {eps:.3f}.", name=name, eps=result.eps_real.median
            )
        )

    def _reflected(self) -> tuple[Trace, Trace] | None:
        choices = self._choices
        if choices.reflection is None or choices.mirror is None:
            return None
        if not choices.uses_reflection:
            self._notes.append(
                phrase("The {method} method does not use the reflection.", method=choices.method)
            )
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
                self._notes.append(
                    phrase("The stage is taken to count down with time: the sample's pulse is later.")
                )
        return (_reversed(first), _reversed(second)) if self._backwards else (first, second)

    def _unit(self, dataset: Dataset, given: str | None) -> str:
        unit, note = unit_of(dataset, given)
        self._notes += [note] if note else []
        return unit

    def _thickness(self, source: Source, given: float | None, among_others: bool, example: str) -> float:
        name, stated = source.measurement.name, source.measurement.thickness
        if given is None:
            if stated is None:
                raise InputError(
                    phrase(
                        "{name} does not state a thickness and its unit. Give it, as in {example}.",
                        name=name,
                        example=example,
                    )
                )
            file, length = source.measurement.path.name, millimetres(stated)
            self._notes.append(
                phrase(
                    "Taken from {file}: thickness {length}, for the layer under test alone.",
                    file=file,
                    length=length,
                )
                if among_others
                else phrase("Taken from {file}: thickness {length}.", file=file, length=length)
            )
            return stated
        if stated and millimetres(stated) != millimetres(given):
            self._notes.append(
                phrase(
                    "{name} states thickness {length}, but what you gave is used.",
                    name=name,
                    length=millimetres(stated),
                )
            )
        return given

    def _layer(self, layer: LayerSource, air: Source | None) -> Layer:
        choices = self._choices
        if layer.path is None:
            thickness = layer.thickness or 0.0
            return Layer.known(
                layer.eps, thickness, mu=layer.mu, name=layer.name, u_thickness=layer.u_thickness
            )
        if layer.path == SAME and layer.thickness is not None:
            return Layer(layer.thickness, name=layer.name, u_thickness=layer.u_thickness, same=True)
        source = find(layer.path, beside=self._source)
        name = layer.name or source.named or source.measurement.name
        with_sample = source.shares_measurement(self._source)
        own = None if with_sample else source.own_reference(air=True)
        air = find(choices.layer_reference, beside=source) if choices.layer_reference else own or air
        if air is None:
            raise InputError(
                phrase(
                    "The trace of {name} needs a reference of the empty beam, and the sample's is not. Give "
                    "one with --layer-reference, or give the layer's ε.",
                    name=name,
                )
            )
        if np.array_equal(source.sample().field, self._source.sample().field):
            raise InputError(
                phrase(
                    "{path} is the trace of the whole stack. Give one of that layer alone.", path=layer.path
                )
            )
        if with_sample:  # What the measurement states is the sample's thickness.
            source = replace(source, measurement=replace(source.measurement, thickness=None))
        settings = Settings(
            thickness=self._thickness(source, layer.thickness, False, f"1mm:{layer.path}"),
            u_thickness=layer.u_thickness,
            method="transmission",
            band=choices.band,
            tolerances=choices.tolerances,
        )
        result = aside(analyse_pulses, Pulses(*self._pair(source, air), u_delay=self._u_delay), settings)
        self._report_alone(name, result)
        return solved_layer(result, name)


def _reversed(trace: Trace) -> Trace:
    return replace(trace, start=-trace.end, field=trace.field[::-1])


def _conditions(pulses: Pulses) -> dict[str, str]:
    sample = pulses.sample
    return {
        phrase("Traces"): ", ".join(each.name for each in pulses.traces),
        phrase("Reference"): _HELD[pulses.reference_is],
        phrase("Uncertainty of the timing"): f"{pulses.u_delay * 1e15:.3g} fs",
        phrase("Record"): phrase(
            "{length} in steps of {step}",
            length=picoseconds(sample.end - sample.start),
            step=picoseconds(sample.step),
        ),
    }

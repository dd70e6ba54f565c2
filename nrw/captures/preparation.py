"""From captures as they were taken to a problem: one band, one gate, every capture at its faces."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nrw.calibration import gating
from nrw.calibration.noise import noise_of, without_dead_reverse
from nrw.captures.grids import common_points, holds_grid, in_band, room_to_gate
from nrw.captures.neighbours import Neighbour, fits_placement, measured_neighbour, neighbour_at_faces
from nrw.problem import Problem
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.errors import InputError
from nrw.values.settings import Gate, Layer, Settings
from nrw.values.twoport import TwoPort
from nrw.values.wording import band_text
from nrw.waves.planes import face_factors
from nrw.waves.scattering import S11, S12, S21, Scattering, traces_of
from nrw.waves.short_record import within_record
from nrw.waves.slab import Wave, slab


@dataclass(frozen=True, eq=False)
class Bench:
    """All that stays the same from one sweep of the stack to the next."""

    settings: Settings
    swept: RealArray
    points: slice
    """The part of the swept frequencies that is used."""
    wide: slice
    """The part that is gated, which holds it."""
    wave: Wave
    face_factors: ComplexArray
    gate: Gate | None
    neighbours: tuple[Neighbour, ...]
    notes: tuple[str, ...]

    @cached_property
    def filter(self) -> gating.Filter | None:
        return None if self.gate is None else gating.Filter.of(self.gate, self.swept[self.wide])

    def at_faces(self, stack: TwoPort) -> ComplexArray:
        """The wide part of a sweep at the stack's stated faces, as [4, n]."""
        return traces_of(stack.s[self.wide]) * self.face_factors

    @cached_property
    def kept_noise(self) -> float:
        return 1.0 if self.gate is None else gating.kept_fraction(self.swept[self.wide], self.gate) ** 0.5

    @property
    def centred(self) -> bool:
        """Whether every single sheet that shows where it stood has been set at its true faces."""
        return fits_placement(self.settings) or not any(each.layer.capture for each in self.neighbours)


@dataclass(frozen=True, eq=False)
class Sweep:
    """One sweep of the stack, made ready."""

    bench: Bench
    captured: TwoPort
    """As it was given: over the whole band, at the calibration's planes."""
    ungated: TwoPort
    gated: TwoPort
    noise: RealArray
    weak: Mask
    problem: Problem


def prepare_bench(stack: TwoPort, settings: Settings) -> Bench:
    _require_parameters(stack, settings)
    labels = _labels("front", settings.front) + _labels("back", settings.back)
    captures = {
        label: neighbour_at_faces(layer, layer.capture, label, stack, settings)
        for label, layer in zip(labels, settings.neighbours, strict=True)
        if layer.capture is not None
    }
    points = common_points(stack, list(captures.values()), settings)
    wave = Wave.within(settings.fixture, stack.frequency[points])
    total = settings.thickness + sum(layer.thickness for layer in settings.neighbours)
    wide = room_to_gate(stack, points, settings)
    factors = face_factors(
        Wave.within(settings.fixture, stack.frequency[wide]),
        settings.convention,
        total,
        settings.offset,
        settings.back_offset,
    )
    at_faces = stack.at(wide).with_s(stack.s[wide] * Scattering(*factors).matrices())
    gate = _choose_gate([at_faces, *captures.values()], settings)
    neighbours, notes = [], []
    if without_dead_reverse(stack) is not stack:
        notes.append("S12 holds only noise, so the reverse direction is taken as not measured.")
    for label, layer in zip(labels, settings.neighbours, strict=True):
        if layer.capture is None:
            known = slab(wave, layer.thickness, *layer.material(wave.frequency))
            nothing = np.zeros((4, wave.frequency.size))
            neighbours.append(Neighbour(layer, label, known, nothing, nothing[0] > 0))
            continue
        capture = captures[label]
        neighbours.append(measured_neighbour(layer, label, capture, wave, gate, settings))
        if not holds_grid(capture.frequency, wave.frequency):
            notes.append(
                f"{capture.name} was measured on other frequencies, and is interpolated over "
                f"{band_text(wave.frequency)}."
            )
        if not capture.has_reverse:
            notes.append(f"{capture.name} has no S22, so the {label} is taken to be one symmetric sheet.")
    if wave.frequency.size < np.count_nonzero(in_band(stack.frequency, settings)):
        notes.append(f"Only {band_text(wave.frequency)} is used: the band that all the captures cover.")
    return Bench(
        settings, stack.frequency, points, wide, wave, factors, gate, tuple(neighbours), tuple(notes)
    )


def prepare_sweep(stack: TwoPort, bench: Bench) -> Sweep:
    settings = bench.settings
    _require_parameters(stack, settings)
    stack = without_dead_reverse(stack)
    inner = slice(bench.points.start - bench.wide.start, bench.points.stop - bench.wide.start)
    at_faces = bench.at_faces(stack)
    traces = at_faces[:, inner]
    gated = ungated = stack.at(bench.points).with_s(Scattering(*traces).matrices())
    if bench.filter is not None:
        traces = bench.filter.apply(at_faces)[:, inner]
        gated = ungated.with_s(Scattering(*traces).matrices())
    noise = noise_of(ungated, settings.tolerances.noise)
    weak = np.any([ungated.weak_points, *(each.weak for each in bench.neighbours)], axis=0)
    measured = [noise, *(each.noise for each in bench.neighbours if each.layer.capture is not None)]
    variance = sum(
        (each**2).mean(axis=0) * bench.kept_noise**2 + settings.tolerances.ripple**2 for each in measured
    )
    weight = np.where(weak & ~weak.all(), 0.0, 1 / np.sqrt(variance + 1e-12))

    used = [each for each, trace in enumerate(traces) if trace.any()]
    if len(used) < 4:
        used = [S11, S21] if S11 in used else [each for each in used if each in (S21, S12)]
    parts = [each.scattering for each in bench.neighbours]
    problem = Problem(
        wave=bench.wave,
        measured=Scattering(*traces),
        front=tuple(parts[: len(settings.front)]),
        back=tuple(parts[len(settings.front) :]),
        thickness=settings.thickness,
        fixed_antennas=settings.convention == "bench",
        used=tuple(used),
        weight=weight,
    )
    if settings.record is not None:
        problem = within_record(problem, settings.record)
    return Sweep(bench, stack, ungated, gated, noise, weak, problem)


def _require_parameters(stack: TwoPort, settings: Settings) -> None:
    name = stack.name or "The stack's sweep"
    if not stack.s[:, 1, 0].any():
        raise InputError(f"{name} has no S21: it is zero throughout. Measure transmission from port 1 to 2.")
    if settings.method in ("nrw", "nonmagnetic") and not stack.has_reflection:
        raise InputError(
            f"{name} has no S11, which the {settings.method} method needs. Use the transmission method."
        )


def _labels(side: str, layers: tuple[Layer, ...]) -> list[str]:
    return [f"{side} layer" if len(layers) == 1 else f"{side} layer {n + 1}" for n in range(len(layers))]


def _choose_gate(captures: list[TwoPort], settings: Settings) -> Gate | None:
    """One gate for all captures: at their faces, their responses start together."""
    gate = settings.gate
    for capture in captures if gate is not None else ():
        gating.require_gateable(capture)
    if gate == "auto":
        return gating.automatic_gate(captures)
    if gate is not None and gate.centre is None:
        return replace(gate, centre=gating.main_pulse(captures[0]))
    return gate

"""Makes the captures comparable: one band, one gate, and each at its stated faces."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from nrw.calibration import gating
from nrw.calibration.noise import noise_of, without_dead_reverse
from nrw.calibration.plate import allow_for_beam, plate_factors
from nrw.captures.grids import common_points, holds_grid, room_to_gate
from nrw.captures.neighbours import Neighbour, neighbour_at_faces, neighbour_on
from nrw.values.arrays import ComplexArray, Mask, RealArray
from nrw.values.beam import TYPICAL_SPREAD, Beam, beam_of
from nrw.values.errors import InputError
from nrw.values.settings import Gate, Layer, Settings
from nrw.values.twoport import TwoPort, within
from nrw.values.wording import band_text
from nrw.waves.beam import spread_of
from nrw.waves.planes import face_factors
from nrw.waves.scattering import S11, S12, S21, S22, Scattering, traces_of
from nrw.waves.short_record import ShortRecord
from nrw.waves.slab import Wave

_SMEARED = 0.125  # Of the width of a gate's kernel, to each side.
_RIPPLE_PER_RADIAN = 0.12  # Rms over the four parameters, with antennas that reflect 0.05 and pass 0.8.


@dataclass(frozen=True, eq=False)
class Setup:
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
    beam: Beam | None
    drifts: bool
    """Whether a real bench's drift is still in any of the captures."""
    neighbours: tuple[Neighbour, ...]
    notes: tuple[str, ...]

    @property
    def ripple(self) -> float:
        """A cable that drifts turns its antenna's own reflection, which the calibration then misses."""
        stated = self.settings.tolerances
        return math.hypot(
            stated.ripple, (self.drifts and self.gate is None) * _RIPPLE_PER_RADIAN * stated.cable_phase
        )

    @cached_property
    def spread(self) -> RealArray:
        """1/(k0·w0)² of the stated beam, or else of a typical one."""
        k0, frequency = self.wave.k0, self.wave.frequency
        return spread_of(k0, self.beam.waist_at(frequency)) if self.beam else np.full_like(k0, TYPICAL_SPREAD)

    @cached_property
    def across(self) -> RealArray:
        """Each frequency over that at the centre of the sweep."""
        return 2 * self.wave.frequency / (self.swept[0] + self.swept[-1])

    @cached_property
    def filter(self) -> gating.Filter | None:
        return None if self.gate is None else gating.Filter.of(self.gate, self.swept[self.wide])

    def at_faces(self, stack: TwoPort) -> ComplexArray:
        """The wide part of a sweep at the stack's stated faces, as [4, n]."""
        return traces_of(stack.s[self.wide]) * self.face_factors

    @cached_property
    def kept_noise(self) -> float:
        return 1.0 if self.gate is None else gating.kept_fraction(self.swept[self.wide], self.gate) ** 0.5


@dataclass(frozen=True, eq=False)
class Sweep:
    """One sweep of the stack, made ready."""

    setup: Setup
    captured: TwoPort
    """As it was given: over the whole band, at the calibration's planes."""
    ungated: TwoPort
    gated: TwoPort
    noise: RealArray
    weak: Mask
    measured: Scattering
    """The gated sweep again, as a row for each parameter."""
    used: tuple[int, ...]
    """Which of S11, S21, S12 and S22 count."""
    record: ShortRecord | None

    def scatter(self, averaged: float = 1.0) -> RealArray:
        """The rms error to expect in S, from every capture, in a mean of so many neighbouring points."""
        setup, kept = self.setup, min(self.setup.kept_noise**2, 1 / averaged)
        noises = [self.noise, *(each.noise for each in setup.neighbours if each.layer.capture is not None)]
        return np.sqrt(sum((each**2).mean(axis=0) * kept + setup.ripple**2 for each in noises) + 1e-12)


def prepare_setup(stack: TwoPort, settings: Settings) -> Setup:
    _require_parameters(stack, settings)
    labels = _labels("front", settings.front) + _labels("back", settings.back)
    beam = beam_of(settings.waist, stack.frequency)
    captures = {
        label: neighbour_at_faces(
            layer, allow_for_beam(layer.capture, beam) if beam else layer.capture, label, stack, settings
        )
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
    if beam and stack.history.plate:
        factors[[S11, S22]] *= plate_factors(stack.at(wide), beam.waist_at(stack.frequency[wide]))
    at_faces = stack.at(wide).with_s(stack.s[wide] * Scattering(*factors).matrices())
    gate = _choose_gate([at_faces, *captures.values()], settings)
    neighbours, notes = [], []
    if without_dead_reverse(stack) is not stack:
        notes.append("S12 holds only noise, so the reverse direction is taken as not measured.")
    for number, (label, layer) in enumerate(zip(labels, settings.neighbours, strict=True)):
        place, capture = number + (number >= len(settings.front)), captures.get(label)
        neighbours.append(neighbour_on(wave, layer, label, place, capture, gate, settings.tolerances))
        if capture is None:
            continue
        if not holds_grid(capture.frequency, wave.frequency):
            notes.append(
                f"{capture.name} was measured on other frequencies, and is interpolated over "
                f"{band_text(wave.frequency)}."
            )
        if not capture.has_reverse:
            notes.append(f"{capture.name} has no S22, so the {label} is taken to be one symmetric sheet.")
    if wave.frequency.size < np.count_nonzero(within(stack.frequency, settings.band)):
        notes.append(f"Only {band_text(wave.frequency)} is used: the band that all the captures cover.")
    drifts = settings.real_bench and any(each.history.emptied is None for each in (stack, *captures.values()))
    notes += _not_told(settings.real_bench and beam is None, drifts)
    return Setup(
        settings,
        stack.frequency,
        points,
        wide,
        wave,
        factors,
        gate,
        beam,
        drifts,
        tuple(neighbours),
        tuple(notes),
    )


def prepare_sweep(stack: TwoPort, setup: Setup) -> Sweep:
    settings = setup.settings
    _require_parameters(stack, settings)
    stack = without_dead_reverse(stack)
    inner = slice(setup.points.start - setup.wide.start, setup.points.stop - setup.wide.start)
    at_faces = setup.at_faces(stack)
    traces = at_faces[:, inner]
    gated = ungated = stack.at(setup.points).with_s(Scattering(*traces).matrices())
    if setup.filter is not None:
        traces = setup.filter.apply(at_faces)[:, inner]
        gated = ungated.with_s(Scattering(*traces).matrices())
    noise = noise_of(ungated, settings.tolerances.noise)
    weak = np.any([ungated.weak_points, *(each.weak for each in setup.neighbours)], axis=0)
    if setup.filter is not None and weak.any() and not stack.history.against_plate:
        # A gate smears a weak point over its neighbours. Thru and plate has allowed for that already.
        reach = round(_SMEARED / setup.kept_noise**2)
        weak = np.convolve(weak, np.ones(2 * reach + 1))[reach : reach + weak.size] > 0
    used = [each for each, trace in enumerate(traces) if trace.any()]
    if len(used) < 4:
        used = [S11, S21] if S11 in used else [each for each in used if each in (S21, S12)]
    parts = [each.scattering for each in setup.neighbours]
    record = ShortRecord.of(settings, setup.wave.frequency, traces[S21], parts)
    return Sweep(setup, stack, ungated, gated, noise, weak, Scattering(*traces), tuple(used), record)


def _require_parameters(stack: TwoPort, settings: Settings) -> None:
    name = stack.name or "The stack's sweep"
    if not stack.measured[1, 0]:
        raise InputError(f"{name} has no S21: it is zero throughout. Measure transmission from port 1 to 2.")
    if settings.method in ("nrw", "nonmagnetic") and not stack.has_reflection:
        raise InputError(
            f"{name} has no S11, which the {settings.method} method needs. Use the transmission method."
        )


def _not_told(no_waist: bool, drifts: bool) -> list[str]:
    lacking = [("a typical beam", "give or measure the beam's waist")] * no_waist
    lacking += [("typical drift", "add a sweep of the empty holder")] * drifts
    if not lacking:
        return []
    effects, remedies = (" and ".join(each) for each in zip(*lacking, strict=True))
    ideal = " For a field solver's data, set the waist to none." * no_waist
    return [f"The uncertainty includes {effects}. To shrink it, {remedies}.{ideal}"]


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

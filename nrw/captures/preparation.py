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
from nrw.captures.screening import Damage, screened
from nrw.captures.specimens import Further, Mounted, counted, first_mounted, further_mounted, used_of
from nrw.captures.verdicts import OTHER_SIDE, SOUND, SPOILT
from nrw.values.arrays import ComplexArray, Indices, Mask, RealArray
from nrw.values.beam import TYPICAL_SPREAD, Beam, beam_of
from nrw.values.phrases import capitalised, joined, phrase
from nrw.values.settings import Gate, Layer, Settings
from nrw.values.twoport import TwoPort, within
from nrw.values.wording import band_text
from nrw.waves.beam import spread_of
from nrw.waves.planes import face_factors
from nrw.waves.scattering import S11, S21, S22, Scattering, traces_of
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
    further: tuple[Further, ...]
    notes: tuple[str, ...]
    damage: tuple[Damage, ...]
    """Of every capture but the stack's."""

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

    @property
    def inner(self) -> slice:
        """The used points among the gated ones."""
        return _inner(self.points, self.wide)

    def at_faces(self, stack: TwoPort) -> ComplexArray:
        """The wide part of a sweep at the stack's stated faces, as [4, n]."""
        return traces_of(counted(stack, self.settings, self.settings.metal).s[self.wide]) * self.face_factors

    def smeared(self, points: Mask) -> Mask:
        """With the neighbours over which the gate smears them."""
        if self.filter is None or not points.any():
            return points
        reach = round(_SMEARED / self.kept_noise**2)
        return np.convolve(points, np.ones(2 * reach + 1))[reach : reach + points.size] > 0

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
    """Of each row of `traces`."""
    weak: Mask
    measured: Scattering
    """The gated sweep again, as a row for each parameter."""
    used: tuple[int, ...]
    """Which rows of `traces` count."""
    record: ShortRecord | None
    damage: tuple[Damage, ...]
    """Of every capture. Points that are set aside are weak, and hold bridges in place of data."""

    @cached_property
    def verdict(self) -> Indices:
        """The worst of all the captures at each point."""
        frequency = self.setup.wave.frequency
        return np.asarray(
            np.max([np.full(frequency.size, SOUND), *(e.on(frequency) for e in self.damage)], axis=0)
        )

    @property
    def set_aside(self) -> Mask:
        return self.verdict >= OTHER_SIDE

    @property
    def spoilt(self) -> Mask:
        """With the points over which the gate smears a bridge."""
        return self.setup.smeared(self.verdict == SPOILT)

    def as_measured(self, prepared: TwoPort) -> TwoPort:
        """`gated` or `ungated`, with the data in place of the bridges."""
        if not self.damage:
            return prepared
        data = Scattering(*self.setup.at_faces(self.captured)[:, self.setup.inner]).matrices()
        return prepared.with_s(np.where(self.set_aside[:, None, None], data, prepared.s))

    @cached_property
    def traces(self) -> ComplexArray:
        """The four parameters of the stack, and then those of each further specimen."""
        return np.concatenate([self.measured, *(each.traces for each in self.setup.further)])

    @property
    def mounted(self) -> list[Mounted]:
        return [first_mounted(self.captured, self.setup.settings), *(e.mounted for e in self.setup.further)]

    def scatter(self, averaged: float = 1.0) -> RealArray:
        """The rms error to expect in S, from every capture, in a mean of so many neighbouring points."""
        setup, kept = self.setup, min(self.setup.kept_noise**2, 1 / averaged)
        noises = [
            self.noise[list(self.used)],
            *(each.noise for each in setup.neighbours if each.layer.capture),
        ]
        return np.sqrt(sum((each**2).mean(axis=0) * kept + setup.ripple**2 for each in noises) + 1e-12)


def prepare_setup(stack: TwoPort, settings: Settings) -> Setup:
    mounted = [first_mounted(stack, settings)]
    mounted += [further_mounted(n, each, stack, settings) for n, each in enumerate(settings.also, 2)]
    labels = _labels(phrase("front layer"), settings.front) + _labels(phrase("back layer"), settings.back)
    beam = beam_of(settings.waist, stack.frequency)
    captures, damage = {}, list[Damage]()
    for label, layer in zip(labels, settings.neighbours, strict=True):
        if layer.capture is not None:
            sound, found = screened(layer.capture, label, settings)
            captures[label] = neighbour_at_faces(
                layer, allow_for_beam(sound, beam) if beam else sound, label, stack, settings
            )
            damage += found
    points = common_points(stack, list(captures.values()), settings)
    wave, wide = Wave.of(settings, stack.frequency[points]), room_to_gate(stack, points, settings)
    factors = [_face_factors(each, wide, settings, beam) for each in mounted]
    parts = [counted(each.captured, settings, each.metal) for each in mounted]
    # Each sweep of the stack is screened later. Here it serves only to choose a gate.
    for place in range(int(settings.gate is None), len(parts)):
        parts[place], found = screened(parts[place], mounted[place].label, settings)
        damage += found if place else ()
    parts = [each.at(wide) for each in parts]
    at_faces = [e.with_s(e.s * Scattering(*f).matrices()) for e, f in zip(parts, factors, strict=True)]
    gate = _choose_gate([*at_faces, *captures.values()], settings)
    further = [
        Further.of(each, capture, _inner(points, wide), gate, settings.tolerances.noise)
        for each, capture in zip(mounted[1:], at_faces[1:], strict=True)
    ]
    neighbours, notes = [], _how_mounted(mounted, settings)
    if not settings.metal and without_dead_reverse(stack) is not stack:
        notes.append(phrase("S12 holds only noise, so the reverse direction is taken as not measured."))
    for number, (label, layer) in enumerate(zip(labels, settings.neighbours, strict=True)):
        place, capture = number + (number >= len(settings.front)), captures.get(label)
        neighbours.append(neighbour_on(wave, layer, label, place, capture, gate, settings.tolerances))
        if capture is None:
            continue
        if not holds_grid(capture.frequency, wave.frequency):
            notes.append(
                phrase(
                    "{name} was measured on other frequencies, and is interpolated over {band}.",
                    name=capture.name,
                    band=band_text(wave.frequency),
                )
            )
        if capture.has_reflection and not capture.has_reverse:
            notes.append(
                phrase(
                    "{name} has no S22, so the {label} is taken to be one symmetric sheet.",
                    name=capture.name,
                    label=label,
                )
            )
    if wave.frequency.size < np.count_nonzero(within(stack.frequency, settings.band)):
        notes.append(
            phrase(
                "Only {band} is used: the band that all the captures cover.", band=band_text(wave.frequency)
            )
        )
    drifts = settings.real_bench and any(e.history.emptied is None for e in (*parts, *captures.values()))
    # One antenna alone cannot see the empty holder's transmission.
    notes += _not_told(settings.real_bench and beam is None, drifts and bool(stack.measured[1, 0]))
    return Setup(
        settings,
        stack.frequency,
        points,
        wide,
        wave,
        factors[0],
        gate,
        beam,
        drifts,
        tuple(neighbours),
        tuple(further),
        tuple(notes),
        tuple(damage),
    )


def prepare_sweep(stack: TwoPort, setup: Setup) -> Sweep:
    settings = setup.settings
    label = first_mounted(stack, settings).label
    stack, inner = stack if settings.metal else without_dead_reverse(stack), setup.inner
    sound, damage = screened(counted(stack, settings, settings.metal), label, settings)
    at_faces = setup.at_faces(sound)
    traces = at_faces[:, inner]
    gated = ungated = sound.at(setup.points).with_s(Scattering(*traces).matrices())
    if setup.filter is not None:
        traces = setup.filter.apply(at_faces)[:, inner]
        gated = ungated.with_s(Scattering(*traces).matrices())
    noise = np.concatenate([noise_of(ungated, settings.tolerances.noise), *(e.noise for e in setup.further)])
    others = [each.weak for each in setup.neighbours] + [each.weak for each in setup.further]
    weak = np.any([ungated.weak_points, *others], axis=0)
    if not stack.history.against_plate:  # Thru and plate has allowed for the gate already.
        weak = setup.smeared(weak)
    every = [traces, *(each.traces for each in setup.further)]
    used = [4 * number + row for number, each in enumerate(every) for row in used_of(each)]
    parts = [each.scattering for each in setup.neighbours]
    record = ShortRecord.of(settings, setup.wave.frequency, traces[S21], parts)
    return Sweep(
        setup,
        stack,
        ungated,
        gated,
        noise,
        weak,
        Scattering(*traces),
        tuple(used),
        record,
        damage + setup.damage,
    )


def _inner(points: slice, wide: slice) -> slice:
    return slice(points.start - wide.start, points.stop - wide.start)


def _face_factors(mounted: Mounted, wide: slice, settings: Settings, beam: Beam | None) -> ComplexArray:
    capture = mounted.captured.at(wide)
    total = mounted.thickness + sum(layer.thickness for layer in settings.neighbours)
    wave = Wave.of(settings, capture.frequency)
    factors = face_factors(wave, mounted.planes, total, settings.offset, settings.back_offset)
    if beam and capture.history.plate:
        factors[[S11, S22]] *= plate_factors(capture, beam.waist_at(capture.frequency))
    return factors


def _how_mounted(mounted: list[Mounted], settings: Settings) -> list[str]:
    """What was taken from the data, and was not stated."""
    first, *others = mounted
    return [
        (
            phrase(
                "{name} is taken as measured on metal, since nothing passes it.",
                name=each.captured.name or capitalised(each.label),
            )
            if each.metal
            else phrase(
                "{name} is taken as measured without metal, since the wave passes it.",
                name=each.captured.name or capitalised(each.label),
            )
        )
        for each, specimen in zip(others, settings.also, strict=True)
        if each.metal != first.metal and specimen.metal is None
    ]


def _not_told(no_waist: bool, drifts: bool) -> list[str]:
    lacking = [(phrase("a typical beam"), phrase("give or measure the beam's waist"))] * no_waist
    lacking += [(phrase("typical drift"), phrase("add a sweep of the empty holder"))] * drifts
    if not lacking:
        return []
    effects, remedies = (joined(phrase(" and "), each) for each in zip(*lacking, strict=True))
    ideal = phrase(" For a field solver's data, set the waist to none.") * no_waist
    return [
        phrase(
            "The uncertainty includes {effects}. To shrink it, {remedies}.{ideal}",
            effects=effects,
            remedies=remedies,
            ideal=ideal,
        )
    ]


def _labels(name: str, layers: tuple[Layer, ...]) -> list[str]:
    return [name if len(layers) == 1 else name + f" {n + 1}" for n in range(len(layers))]


def _choose_gate(captures: list[TwoPort], settings: Settings) -> Gate | None:
    """One gate for all captures: at their faces, their responses start together."""
    gate = settings.gate
    for capture in captures if gate is not None else ():
        gating.require_gateable(capture)
    if gate == "auto":
        return gating.automatic_gate(captures, gating.round_trip(settings))
    if gate is not None and gate.centre is None:
        return replace(gate, centre=gating.main_pulse(captures[0], gating.round_trip(settings)))
    return gate

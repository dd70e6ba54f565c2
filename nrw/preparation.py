"""From captures as they were taken to a problem: one band, one gate, every capture at its faces."""

from dataclasses import dataclass, replace

import numpy as np

from nrw import gating
from nrw.arrays import Mask, RealArray
from nrw.echoes import within_record
from nrw.errors import InputError
from nrw.noise import noise_of, without_dead_reverse
from nrw.planes import slid, symmetric_offset, to_faces
from nrw.problem import Problem
from nrw.scattering import S11, S12, S21, S22, Scattering
from nrw.settings import Gate, Layer, Settings, Tolerances
from nrw.slab import Wave, slab
from nrw.twoport import TwoPort, phase_step, same_grid
from nrw.wording import band_text

# A sheet is taken as symmetric when S11 and S22 differ by less than this, beyond its noise and ripple.
_ASYMMETRY = 0.01


@dataclass(frozen=True, eq=False)
class Neighbour:
    """A front or back layer at its faces, on the frequencies of the result."""

    layer: Layer
    label: str
    scattering: Scattering
    noise: RealArray
    """Before the gate, as [4, n]."""
    weak: Mask
    offset: float | None = None
    """Where its capture stood, if that was asked for and its symmetry showed it."""
    u_offset: float = 0.0
    one_way: bool = False
    """Measured from port 1 alone, and taken to be symmetric."""


@dataclass(frozen=True, eq=False)
class Bench:
    """All that stays the same from one sweep of the stack to the next."""

    settings: Settings
    swept: RealArray
    points: slice
    """The part of the swept frequencies that is used."""
    wave: Wave
    gate: Gate | None
    neighbours: tuple[Neighbour, ...]
    notes: tuple[str, ...]

    @property
    def kept_noise(self) -> float:
        return 1.0 if self.gate is None else gating.kept_fraction(self.wave.frequency, self.gate) ** 0.5

    @property
    def centred(self) -> bool:
        """Whether every single sheet that shows where it stood has been set at its true faces."""
        return _fits_placement(self.settings) or not any(each.layer.capture for each in self.neighbours)

    def as_stated(self) -> "Bench":
        """With every neighbour's capture taken to have stood on the plane."""
        neighbours = tuple(
            replace(each, scattering=slid(each.scattering, self.wave, -(each.offset or 0.0)), offset=None)
            for each in self.neighbours
        )
        return replace(self, neighbours=neighbours)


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
        label: _neighbour_at_faces(layer, layer.capture, label, stack, settings)
        for label, layer in zip(labels, settings.neighbours, strict=True)
        if layer.capture is not None
    }
    points = _common_points(stack, list(captures.values()), settings)
    wave = Wave.within(settings.fixture, stack.frequency[points])
    gate = _choose_gate([_stack_at_faces(stack.at(points), settings), *captures.values()], settings)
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
        neighbours.append(_measured_neighbour(layer, label, capture, wave, gate, settings))
        if not _holds_grid(capture.frequency, wave.frequency):
            notes.append(
                f"{capture.name} was measured on other frequencies, and is interpolated over "
                f"{band_text(wave.frequency)}."
            )
        if not capture.has_reverse:
            notes.append(f"{capture.name} has no S22, so the {label} is taken to be one symmetric sheet.")
    if wave.frequency.size < np.count_nonzero(_in_band(stack.frequency, settings)):
        notes.append(f"Only {band_text(wave.frequency)} is used: the band that all the captures cover.")
    return Bench(settings, stack.frequency, points, wave, gate, tuple(neighbours), tuple(notes))


def prepare_sweep(stack: TwoPort, bench: Bench) -> Sweep:
    settings = bench.settings
    _require_parameters(stack, settings)
    stack = without_dead_reverse(stack)
    ungated, gated = at_faces(stack, bench)
    noise = noise_of(ungated, settings.tolerances.noise)
    weak = np.any([_weak_points(ungated), *(each.weak for each in bench.neighbours)], axis=0)
    measured = [noise, *(each.noise for each in bench.neighbours if each.layer.capture is not None)]
    variance = sum(
        (each**2).mean(axis=0) * bench.kept_noise**2 + settings.tolerances.ripple**2 for each in measured
    )
    weight = np.where(weak & ~weak.all(), 0.0, 1 / np.sqrt(variance + 1e-12))

    used = [
        each
        for each, trace in enumerate(Scattering.from_matrices(stack.s[:: max(len(stack.s) // 50, 1)]))
        if trace.any()
    ]
    if len(used) < 4:
        used = [S11, S21] if S11 in used else [each for each in used if each in (S21, S12)]
    parts = [each.scattering for each in bench.neighbours]
    problem = Problem(
        wave=bench.wave,
        measured=Scattering.from_matrices(gated.s),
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


def at_faces(stack: TwoPort, bench: Bench) -> tuple[TwoPort, TwoPort]:
    """The used part of a sweep at the stack's stated faces, before and after the gate."""
    ungated = _stack_at_faces(stack.at(bench.points), bench.settings)
    return ungated, ungated if bench.gate is None else gating.apply_gate(ungated, bench.gate)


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


def _in_band(frequency: RealArray, settings: Settings) -> Mask:
    low, high = settings.band
    return _between(frequency, low or 0.0, np.inf if high is None else high) & (frequency > 0)


def _between(frequency: RealArray, low: float, high: float) -> Mask:
    # Files round their frequencies; an end point is not lost to that.
    return (frequency >= low * (1 - 2e-7)) & (frequency <= high * (1 + 2e-7))


def _stack_at_faces(stack: TwoPort, settings: Settings) -> TwoPort:
    total = settings.thickness + sum(layer.thickness for layer in settings.neighbours)
    return to_faces(
        stack, settings.fixture, settings.convention, total, settings.offset, settings.back_offset
    )


def _neighbour_at_faces(
    layer: Layer, capture: TwoPort, label: str, stack: TwoPort, settings: Settings
) -> TwoPort:
    capture = without_dead_reverse(replace(capture, name=capture.name or f"The {label}"))
    if not (capture.has_reflection and capture.s[:, 1, 0].any()):
        raise InputError(f"{capture.name} lacks S11 or S21. Measure both for the {label}, or give its ε.")
    shared = _between(stack.frequency, capture.frequency[0], capture.frequency[-1])
    inside = _in_band(capture.frequency, settings)
    if np.count_nonzero(shared) < min(2, stack.frequency.size):
        raise InputError(
            f"{capture.name} covers {band_text(capture.frequency)}, but {stack.name or 'the stack'} covers "
            f"{band_text(stack.frequency)}. Measure the {label} in the same band."
        )
    if not inside.any():
        raise _outside_band(capture)
    return to_faces(capture.at(inside), settings.fixture, settings.convention, layer.thickness)


def _common_points(stack: TwoPort, captures: list[TwoPort], settings: Settings) -> slice:
    inside = _in_band(stack.frequency, settings)
    if not inside.any():
        raise _outside_band(stack)
    for capture in captures:
        inside &= _between(stack.frequency, capture.frequency[0], capture.frequency[-1])
    for table in (layer.table for layer in settings.neighbours if layer.table is not None):
        inside &= _between(stack.frequency, table.frequency[0], table.frequency[-1])
    if not inside.any():
        bands = ", ".join(f"{each.name} {band_text(each.frequency)}" for each in (stack, *captures))
        raise InputError(f"The captures share no frequency ({bands}). Measure all of them in one band.")
    first, last = np.flatnonzero(inside)[[0, -1]]
    return slice(int(first), int(last) + 1)


def _outside_band(capture: TwoPort) -> InputError:
    return InputError(
        f"{capture.name or 'The sweep'} covers {band_text(capture.frequency)}, and has no point in the band "
        "that was asked for. Choose limits inside that, the lower one first."
    )


def _choose_gate(captures: list[TwoPort], settings: Settings) -> Gate | None:
    """One gate for all captures: at their faces, their responses start together."""
    gate = settings.gate
    if gate == "auto":
        return gating.automatic_gate(captures)
    if gate is not None and gate.centre is None:
        return replace(gate, centre=gating.main_pulse(captures[0]))
    return gate


def _measured_neighbour(
    layer: Layer, label: str, capture: TwoPort, wave: Wave, gate: Gate | None, settings: Settings
) -> Neighbour:
    own = capture.frequency
    noise = np.stack(
        [np.interp(wave.frequency, own, each) for each in noise_of(capture, settings.tolerances.noise)]
    )
    weak = np.interp(wave.frequency, own, _weak_points(capture)) > 0
    sheet = _on_grid(capture if gate is None else gating.apply_gate(capture, gate), wave.frequency)
    if not capture.has_reverse:
        return Neighbour(layer, label, Scattering.symmetric(sheet.s11, sheet.s21), noise, weak, one_way=True)
    as_stated = Neighbour(layer, label, sheet, noise, weak)
    return centred_sheet(as_stated, wave, settings.tolerances) if _fits_placement(settings) else as_stated


def _fits_placement(settings: Settings) -> bool:
    return "gaps" in settings.fit or "offset" in settings.fit


def centred_sheet(neighbour: Neighbour, wave: Wave, tolerances: Tolerances) -> Neighbour:
    """At its true faces, if it is one symmetric sheet whose reflection shows where it stood."""
    sheet, trusted = neighbour.scattering, np.flatnonzero(~neighbour.weak)
    if neighbour.offset is not None or not trusted.size:
        return neighbour
    offset = symmetric_offset(sheet.at(trusted), wave.at(trusted))
    centred = slid(sheet, wave, offset)
    scatter = float(np.sqrt(np.mean(neighbour.noise[[S11, S22]][:, trusted] ** 2) + tolerances.ripple**2))
    asymmetry = np.sqrt(np.mean(np.abs(centred.s11 - centred.s22)[trusted] ** 2))
    lever = 4 * np.abs(sheet.s11[trusted]) * wave.beta0[trusted]
    from_scatter = scatter / np.sqrt(np.mean(lever**2) * independent_cells(trusted.size) + 1e-300)
    u_offset = float(np.hypot(from_scatter, np.sqrt(2) * tolerances.phase / (4 * wave.beta0.mean())))
    if asymmetry > _ASYMMETRY + 2 * scatter or u_offset > max(tolerances.placement, abs(offset) / 3):
        return neighbour
    return replace(neighbour, scattering=centred, offset=offset, u_offset=u_offset)


def independent_cells(points: int) -> int:
    """Echoes ripple over many points, so a band holds only about this many independent samples of them."""
    return min(points, 50)


def _weak_points(capture: TwoPort) -> Mask:
    weak = capture.weak_calibration
    return np.zeros(capture.frequency.size, dtype=bool) if weak is None else weak


def _holds_grid(own: RealArray, wanted: RealArray) -> bool:
    return same_grid(own[_between(own, wanted[0], wanted[-1])], wanted)


def _on_grid(capture: TwoPort, frequency: RealArray) -> Scattering:
    if _holds_grid(capture.frequency, frequency):
        return Scattering.from_matrices(capture.s[_between(capture.frequency, frequency[0], frequency[-1])])
    # S11 turns twice as fast as S21; at a radian a point, a spline is still good to a few thousandths.
    if capture.frequency.size < 4 or abs(phase_step(capture.s[:, 1, 0])) > 0.5:
        raise InputError(
            f"{capture.name} has too few points to be interpolated. Measure it with the same sweep as the "
            "stack."
        )
    from scipy.interpolate import CubicSpline  # Slow to load, and seldom needed.

    return Scattering.from_matrices(CubicSpline(capture.frequency, capture.s)(frequency))

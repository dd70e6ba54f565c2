"""What may be other than stated. Each suspect is the same model with one thing changed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from nrw.calibration import gating
from nrw.captures.preparation import Sweep
from nrw.model.assembly import LENGTHS, angle_of
from nrw.model.parameters import ANGLE, Parameters
from nrw.values.arrays import ComplexArray
from nrw.values.fixture import FREE_SPACE, Planes, Polarisation
from nrw.values.settings import Layer, Settings
from nrw.values.twoport import TwoPort, as_two_port

MISTAKE = 12.0
"""What a mistake must gain in χ² to be believed: 3.5 sigma, or one false alarm in 2,000 for each."""
UNUSUAL = 2 * MISTAKE + 1
"""Most layers are smooth and not magnetic. A resonance or a μ is about as likely as two mistakes."""
# A gate always takes some noise away. It is advised only when the echoes are twice what was allowed for.
_ECHOES = 48.0
_SOME_ANGLE = 0.7  # Radians: where the search starts for an angle that nobody stated.
_OFTEN_TOGETHER = (
    ("air-gaps", "off-plane"),
    ("wrong-thickness", "off-plane"),
    ("wrong-thickness", "air-gaps"),
)


@dataclass(frozen=True, eq=False)
class Suspect:
    causes: tuple[str, ...]
    stack: TwoPort
    settings: Settings
    loose: tuple[str, ...] = ()
    """The parameters that may be far from what was stated."""
    absent: str = ""
    """For a layer left out, its label."""
    rare: bool = False
    """Less likely than a wrong length, and even than a layer that is magnetic."""

    @property
    def penalty(self) -> float:
        # The holder's length frees two lengths, and must not outrank the offset, which frees one of them.
        either_side = MISTAKE / 3 * ({"path", "offset"} <= set(self.loose))
        usual = UNUSUAL + 1 if self.rare else MISTAKE
        return either_side + sum(_ECHOES if cause == "echoes" else usual for cause in self.causes)


def suspects(sweep: Sweep, table: Parameters, fitted: set[str], *, reflection: bool) -> Iterator[Suspect]:
    """Single mistakes first, then the pairs that often come together."""
    stack, settings, count = sweep.captured, sweep.setup.settings, len(sweep.setup.settings.front)
    groups = [(table.each[each[0]], tuple(table.column("name")[each].tolist())) for each in table.mistakes()]
    # A fitted gap may be any size but not negative, so the gaps are always suspected.
    groups = [(first, names) for first, names in groups if first.kind == "gaps" or first.name not in fitted]
    for first, loose in groups:
        cause = first.mistake
        if cause != "extra-path" or settings.convention == "bench":
            yield Suspect((cause,), stack, settings, loose, rare=first.kind not in (*LENGTHS, ANGLE))
        elif reflection:  # A holder that is not as long as stated may have the difference on either side.
            yield Suspect((cause,), stack, settings, (*loose, loose[0].replace("path", "offset")))
    if settings.neighbours:
        yield Suspect(
            ("swapped",), stack, replace(settings, front=settings.back[::-1], back=settings.front[::-1])
        )
    for number, absent in enumerate(sweep.setup.neighbours):
        front = tuple(layer for at, layer in enumerate(settings.front) if at != number)
        back = tuple(layer for at, layer in enumerate(settings.back, count) if at != number)
        yield Suspect(
            ("layer-left-out",), stack, replace(settings, front=front, back=back), absent=absent.label
        )
    for number, other in enumerate(settings.also):
        if other.thickness != settings.thickness:
            also = (*settings.also[:number], replace(other, thickness=settings.thickness))
            changed = replace(settings, thickness=other.thickness, also=also + settings.also[number + 1 :])
            yield Suspect(("specimens-swapped",), stack, changed)
    if settings.record is None:
        yield from _of_an_analyser(stack, settings)
    by_cause = {first.mistake: names for first, names in groups[::-1]}
    for pair in (each for each in _OFTEN_TOGETHER if by_cause.keys() >= set(each)):
        yield Suspect(pair, stack, settings, by_cause[pair[0]] + by_cause[pair[1]])


def _of_an_analyser(stack: TwoPort, settings: Settings) -> Iterator[Suspect]:
    """Mistakes that cannot be made with a pulsed spectrometer."""
    if not settings.back_offset:
        behind: Planes = "metal" if settings.metal else "faces"
        planes: Planes = "bench" if settings.convention == behind else behind
        yield Suspect(("other-planes",), stack, replace(settings, planes=planes))
    if settings.metal:
        yield Suspect(("plate-sign",), stack.with_s(-stack.s), _with_specimens(settings, np.negative))
    if settings.angle:
        other = replace(settings, polarisation="te" if settings.polarisation == "tm" else "tm")
        yield Suspect(("other-polarisation",), stack, other)
    elif settings.fixture == FREE_SPACE and not stack.has_reflection:
        for polarisation in get_args(Polarisation):
            turned = replace(settings, angle=_SOME_ANGLE, polarisation=polarisation)
            yield Suspect(("slanted",), stack, turned, (angle_of("stack"),))
    front, back = (tuple(map(_conjugate, side)) for side in (settings.front, settings.back))
    conjugated = replace(_with_specimens(settings, np.conj), front=front, back=back)
    yield Suspect(("time-convention",), stack.with_s(stack.s.conj()), conjugated)
    captures = [stack, *(layer.capture for layer in settings.neighbours if layer.capture is not None)]
    if settings.gate is None and all(gating.can_gate(each.frequency) for each in captures):
        yield Suspect(("echoes",), stack, replace(settings, gate="auto"))


def _with_specimens(settings: Settings, change: Callable[[ComplexArray], ComplexArray]) -> Settings:
    captures = [as_two_port(each.capture) for each in settings.also]
    pairs = zip(settings.also, captures, strict=True)
    return replace(settings, also=tuple(replace(e, capture=c.with_s(change(c.s))) for e, c in pairs))


def _conjugate(layer: Layer) -> Layer:
    return replace(layer, capture=layer.capture and layer.capture.with_s(layer.capture.s.conj()))

"""The ways in which a measurement may differ from what was stated, each as a model to be tried."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from nrw.calibration import gating
from nrw.problem import FIRST_GAP, OFFSET, PATH, THICKNESS
from nrw.values.settings import Layer, Settings
from nrw.values.twoport import TwoPort

# What a mistake must gain in χ² to be believed: 3.5 sigma, or one false alarm in 2,000 for each.
MISTAKE = 12.0
# A gate always takes some noise away. It is advised only when the echoes are twice what was allowed for.
_ECHOES = 48.0


@dataclass(frozen=True, eq=False)
class Hypothesis:
    causes: tuple[str, ...]
    stack: TwoPort
    settings: Settings
    loose: tuple[int, ...] = ()
    """The lengths that may be far from what was stated."""
    absent: str = ""
    """For a layer left out, its label."""

    @property
    def penalty(self) -> float:
        # The holder's length frees two lengths, and must not outrank the offset, which frees one of them.
        either_side = MISTAKE / 3 * ({PATH, OFFSET} <= set(self.loose))
        return either_side + sum(_ECHOES if cause == "echoes" else MISTAKE for cause in self.causes)


def mistakes(
    stack: TwoPort, settings: Settings, labels: list[str], fitted: set[int], *, reflection: bool
) -> Iterator[Hypothesis]:
    """Single mistakes first, then the pairs that often come together."""
    gaps = tuple(range(FIRST_GAP, FIRST_GAP + len(settings.neighbours)))
    lengths = {
        "off-plane": (OFFSET,),
        "air-gaps": gaps,
        "wrong-thickness": (THICKNESS,),
        # A holder that is not as long as stated may have the difference on either side.
        "extra-path": (PATH,) if settings.convention == "bench" else (PATH, OFFSET),
    }
    if settings.method == "sheet":
        # Only the product of a film's thickness and conductivity shows.
        del lengths["wrong-thickness"]
    if settings.record is not None or (settings.convention == "faces" and not reflection):
        # With no antenna to leave in the wrong place, it is only one more way to bend a smooth material.
        del lengths["extra-path"]
    # A fitted gap may be any size but not negative, so gaps are always a possible cause.
    lengths = {
        cause: loose
        for cause, loose in lengths.items()
        if loose and (loose is gaps or not set(loose) <= fitted)
    }
    for cause, loose in lengths.items():
        yield Hypothesis((cause,), stack, settings, loose)

    if settings.neighbours:
        yield Hypothesis(
            ("swapped",), stack, replace(settings, front=settings.back[::-1], back=settings.front[::-1])
        )
    for place, label in enumerate(labels):
        count = len(settings.front)
        front = tuple(layer for at, layer in enumerate(settings.front) if at != place)
        back = tuple(layer for at, layer in enumerate(settings.back, count) if at != place)
        yield Hypothesis(("layer-left-out",), stack, replace(settings, front=front, back=back), absent=label)
    if settings.record is None:
        yield from _of_an_analyser(stack, settings)

    for pair in (
        ("air-gaps", "off-plane"),
        ("wrong-thickness", "off-plane"),
        ("wrong-thickness", "air-gaps"),
    ):
        if all(cause in lengths for cause in pair):
            yield Hypothesis(pair, stack, settings, lengths[pair[0]] + lengths[pair[1]])


def _of_an_analyser(stack: TwoPort, settings: Settings) -> Iterator[Hypothesis]:
    """Mistakes that cannot be made with a pulsed spectrometer."""
    if not settings.back_offset:
        other = replace(settings, planes="faces" if settings.convention == "bench" else "bench")
        yield Hypothesis(("other-planes",), stack, other)
    front, back = (tuple(map(_conjugate_layer, side)) for side in (settings.front, settings.back))
    yield Hypothesis(("time-convention",), _conjugate(stack), replace(settings, front=front, back=back))
    captures = [stack, *(layer.capture for layer in settings.neighbours if layer.capture is not None)]
    if settings.gate is None and all(gating.can_gate(each.frequency) for each in captures):
        yield Hypothesis(("echoes",), stack, replace(settings, gate="auto"))


def _conjugate(capture: TwoPort) -> TwoPort:
    return capture.with_s(capture.s.conj())


def _conjugate_layer(layer: Layer) -> Layer:
    return layer if layer.capture is None else replace(layer, capture=_conjugate(layer.capture))

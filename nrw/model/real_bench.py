"""Which of a real bench's parameters each capture has alone, and which it shares.

What the user has not told is centred on an ideal bench, so that no guess shifts a result. Its prior then has
the size that is typical of a lens bench.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

from nrw.captures.preparation import Setup
from nrw.model.cables import cables, drift, left_by_the_plate
from nrw.model.optics import beam, spill, tilt, wedge
from nrw.model.parameters import Parameter
from nrw.values.history import History
from nrw.values.phrases import phrase


def real_bench(
    setup: Setup, captures: Mapping[int, tuple[str, History]], predicted: Container[int]
) -> Iterator[Parameter]:
    """`captures` gives each one's label and history, by its place. Those not `predicted` are de-embedded."""
    stated, calibrations, drifts = setup.settings.tolerances, defaultdict(list), defaultdict(list)
    yield from beam(setup)
    if (setup.neighbours or setup.settings.metal) and not setup.settings.angle:
        yield wedge(setup)
    for place, (label, history) in captures.items():
        if not history.plane_wave:
            yield from tilt(setup, phrase("tilt of the {label}", label=label), [place], 1, mistake="tilted")
        yield from spill(setup, label, place) if place in predicted else ()
        # The stated error in level is that of a reflection, which passes its cable twice.
        when, day = phrase("in the {label}'s capture", label=label), label if history.other_day else ""
        yield from cables(setup, when, [place], stated.magnitude / 2, stated.phase, phrase("cables"))
        calibrations[day, history.plate, history.against_plate].append(place)
        drifts[day, history.emptied].append(place)
    for groups, effects in ((calibrations, left_by_the_plate), (drifts, drift)):
        for (_, *how), places in groups.items():
            whose = phrase(" for the {label}", label=captures[places[0]][0]) if len(groups) > 1 else ""
            yield from effects(setup, whose, places, *how)

"""Where each part of the stack's drawing goes. The template draws it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.exports.plain_text import shortened
from app.exports.readouts import length_plus_minus
from app.exports.record import Record
from app.exports.stack import StackRow, angle_text, stack_rows
from app.language import translated
from nrw.values.phrases import phrase
from nrw.values.wording import length_text

WIDTH = 680
_WIDEST_STACK, _WIDEST_LAYER, _WIDEST_GAP = 330.0, 70.0, 7.0
_WIDEST_LABEL, _LABEL_ROW, _NUMBER_ROW = 130.0, 640.0, 400.0
_HALF_HEIGHT, _MOST_LEAN = 34.0, math.radians(45)
_MOST_WORDY_LABELS = 6
_LETTER = 6.2  # The width of a narrow character in a label; a Japanese one takes two.


@dataclass(frozen=True)
class Label:
    x: float
    points_to: float
    lines: tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    x: float
    width: float
    tested: bool
    label: Label


@dataclass(frozen=True)
class Drawing:
    sheets: list[Sheet]
    gaps: list[Label]
    ends: tuple[str, ...]
    """On metal there is only the first."""
    guided: bool
    metal: float | None
    """Where the mirror's face is."""
    lean: float
    """How far the top of a turned stack stands to the right of its middle, and its foot to the left."""
    incidence: str


def stack_drawing(record: Record) -> Drawing:
    result, settings, count = record.result, record.result.settings, len(record.result.gaps)
    fitted = {each.name: length_plus_minus(each.value, each.uncertainty) for each in result.fitted}
    names = {n: phrase("gap {number}", number=n + 1) if count > 1 else phrase("gap") for n in range(count)}
    drawing = drawing_of(
        stack_rows(record),
        len(settings.front),
        {n: (name, fitted[name]) for n, name in names.items() if name in fitted},
        metal=settings.metal,
        slant=(settings.angle, settings.polarisation),
        ends=(phrase("Emitter"), phrase("Detector"))
        if record.terahertz
        else (phrase("Port 1"), phrase("Port 2")),
    )
    return replace(drawing, guided=settings.fixture.usual_planes == "faces")


def drawing_of(
    rows: Sequence[StackRow],
    marked: int | None,
    gaps: Mapping[int, tuple[str, str]] | None,
    *,
    metal: bool,
    slant: tuple[float, str],
    ends: tuple[str, str],
) -> Drawing:
    """Widths go as the root of the thickness, so that a film still shows beside its substrate.

    `gaps` labels the air behind a layer, by that layer's place. With None, the layers touch.
    """
    gap = 0.0 if gaps is None else min(_WIDEST_GAP, 0.25 * _WIDEST_STACK / len(rows))
    roots = np.sqrt([row.thickness for row in rows])
    widths = np.maximum(_WIDEST_LAYER * roots / roots.max(), 5.0)
    widths *= min(1.0, (_WIDEST_STACK - gap * (len(rows) - 1)) / widths.sum())
    lefts = np.cumsum(widths + gap) - widths - gap
    lefts += (WIDTH - lefts[-1] - widths[-1]) / 2
    lean, behind = _HALF_HEIGHT * math.tan(min(abs(slant[0]), _MOST_LEAN)), lefts + widths + gap / 2

    names = [
        (f"{number}  {row.name or translated(row.place)}", length_text(row.thickness))
        for number, row in enumerate(rows, 1)
    ]
    feet = (lefts + widths / 2 - lean).tolist()
    labels = _row_of_labels(feet, names, [str(n + 1) for n in range(len(rows))])
    gaps = gaps or {}
    above = _row_of_labels(
        [behind[n] + lean for n in gaps],
        list(gaps.values()),
        [phrase("gap {number}", number=n + 1) if len(gaps) < 12 else str(n + 1) for n in gaps],
    )
    return Drawing(
        [Sheet(lefts[n], widths[n], n == marked, label) for n, label in enumerate(labels)],
        above,
        ends[:1] if metal else ends,
        guided=False,
        metal=float(behind[-1] + gap / 2) if metal else None,
        lean=lean,
        incidence=angle_text(*slant) if slant[0] else "",
    )


def _row_of_labels(targets: list[float], texts: list[tuple[str, str]], numbers: list[str]) -> list[Label]:
    """Evenly spaced, so that none can overlap. Where there is no room for words, the tables have them."""
    if not targets:
        return []
    wordy = len(targets) <= _MOST_WORDY_LABELS
    pitch = min(_WIDEST_LABEL, _LABEL_ROW / len(targets)) if wordy else _NUMBER_ROW / len(targets)
    room = int((pitch if len(targets) > 1 else _NUMBER_ROW) / _LETTER) - 1
    centre = min(
        max((targets[0] + targets[-1]) / 2, pitch * len(targets) / 2), WIDTH - pitch * len(targets) / 2
    )
    first = centre - pitch * (len(targets) - 1) / 2
    return [
        Label(first + n * pitch, target, (shortened(translated(name), room), size) if wordy else (number,))
        for n, (target, (name, size), number) in enumerate(zip(targets, texts, numbers, strict=True))
    ]

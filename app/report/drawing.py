"""Where each part of the stack's drawing goes. The template draws it."""

from dataclasses import dataclass

import numpy as np

from app.exports.facts import stack_rows
from app.exports.plain_text import shortened
from app.exports.readouts import length_plus_minus
from app.exports.record import Record
from nrw.values.wording import length_text

WIDTH = 680
_WIDEST_STACK, _WIDEST_LAYER, _WIDEST_GAP = 330.0, 70.0, 7.0
_WIDEST_LABEL, _LABEL_ROW, _NUMBER_ROW = 130.0, 640.0, 400.0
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
    guided: bool
    ends: tuple[str, str]


def stack_drawing(record: Record) -> Drawing:
    """Widths go as the root of the thickness, so that a film still shows beside its substrate."""
    result, rows = record.result, stack_rows(record)
    gap = min(_WIDEST_GAP, 0.25 * _WIDEST_STACK / len(rows))
    roots = np.sqrt([row.thickness for row in rows])
    widths = np.maximum(_WIDEST_LAYER * roots / roots.max(), 5.0)
    widths *= min(1.0, (_WIDEST_STACK - gap * (len(rows) - 1)) / widths.sum())
    lefts = np.cumsum(widths + gap) - widths - gap
    lefts += (WIDTH - lefts[-1] - widths[-1]) / 2

    names = [
        (f"{number}  {row.name or row.place}", length_text(row.thickness))
        for number, row in enumerate(rows, 1)
    ]
    labels = _row_of_labels((lefts + widths / 2).tolist(), names, [str(n + 1) for n in range(len(rows))])
    tested = len(result.settings.front)
    sheets = [Sheet(lefts[n], widths[n], n == tested, label) for n, label in enumerate(labels)]

    fitted = {each.name: length_plus_minus(each.value, each.uncertainty) for each in result.fitted}
    gap_names = {n: f"gap {n + 1}" if len(result.gaps) > 1 else "gap" for n in range(len(result.gaps))}
    found = {n: name for n, name in gap_names.items() if name in fitted}
    gaps = _row_of_labels(
        [lefts[n + 1] - gap / 2 for n in found],
        [(name, fitted[name]) for name in found.values()],
        [f"gap {n + 1}" if len(found) < 12 else str(n + 1) for n in found],
    )
    ends = ("Emitter", "Detector") if record.terahertz else ("Port 1", "Port 2")
    return Drawing(sheets, gaps, result.settings.fixture.usual_planes == "faces", ends)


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
        Label(first + n * pitch, target, (shortened(name, room), size) if wordy else (number,))
        for n, (target, (name, size), number) in enumerate(zip(targets, texts, numbers, strict=True))
    ]

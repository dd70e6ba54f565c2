"""The data of a Touchstone file, version 1 or 2. The number of ports comes from the content."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice, takewhile

import numpy as np

from app.files.columns import is_header, parameters_in
from app.files.delimited import table_traces
from app.files.hints import TOUCHSTONE_ORDER, Hints, Ports
from app.files.solvers import PortImpedances
from app.files.table import Dialect, data_lines, line_numbers, parse_rows, table_of, wrong_count
from app.files.text import MAX_POINTS, Line, TextFile, words
from app.files.touchstone_header import Header, read_header, references
from app.files.traces import Pair, Traces, traces_of
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.phrases import phrase

_NOISE_WIDTH = 5
_MOST_PORTS = 64
_USUAL_REFERENCE = 50.0


def read_touchstone(file: TextFile, head: list[Line], body: Iterator[Line], hints: Hints) -> Traces:
    comments = PortImpedances()
    lines = chain(head, comments.watching(body))
    header, first = read_header(file, lines)
    options, rest = header.options, takewhile(_is_network_data, data_lines(chain([first], lines)))
    opening = list(islice(rest, _MOST_PORTS**2 // 4 + 1))
    dialect = Dialect.of(opening)
    ports, rows_per_point = _shape(file, header, opening, dialect)
    labels = [list(dict.fromkeys(parameters_in(text))) for _, text in head if is_header(text)]
    if not ports or (ports == 1 and labels and len(labels[-1]) == 2):
        # Not Touchstone's columns: perhaps only S11 and S21, or magnitudes alone.
        return table_traces(
            file, table_of(file, head, chain(opening, rest)), hints, options.unit, options.form
        )

    order, notes = _order(file, header, labels, ports, hints)
    rows = list(islice(chain(opening, rest), MAX_POINTS * rows_per_point + 2))
    values, starts = _points(file, header, rows, dialect, 1 + 2 * len(order), rows_per_point)
    pairs = {
        name: Pair(options.form, values[:, 2 * place + 1], values[:, 2 * place + 2], starts)
        for place, name in enumerate(order)
    }
    traces = traces_of(file, values[:, 0], options.unit, starts, pairs, hints, scattering=options.kind == "s")
    if len(order) < ports**2:  # Half of a symmetric matrix.
        traces = replace(traces, values=_mirrored(traces.values), repeats=_mirrored(traces.repeats))
    if ports == 2 and np.array_equal(traces.values[1, 2], traces.values[2, 1]):
        notes = []  # Their order makes no difference.
    stated = references(header) or [each.real for each in options.references]
    traces = replace(traces, notes=(*notes, *traces.notes))
    if options.kind != "s":
        traces, stated = _as_scattering(file, header, traces, ports), stated or [_USUAL_REFERENCE]
    if (listed := comments.of(len(values), ports)) is not None:
        listed = listed[np.unique(values[:, 0], return_index=True)[1]]
    reference = np.broadcast_to(
        stated if len(stated) == ports else stated[:1] or 0.0, (traces.frequency.size, ports)
    )
    return replace(traces, reference=reference, port_impedances=listed)


def _mirrored(half: Mapping[Ports, ComplexArray]) -> dict[Ports, ComplexArray]:
    return {**half, **{(source, to): trace for (to, source), trace in half.items()}}


def _is_network_data(line: Line) -> bool:
    return "[" not in line[1] or words(line[1]) not in ("[noise data]", "[end]")


def _shape(file: TextFile, header: Header, opening: Sequence[Line], dialect: Dialect) -> tuple[int, int]:
    """The number of ports, or 0 if the rows fit none, and the number of lines that one point takes."""
    widths = (sum(map(bool, dialect.cells(text))) for _, text in opening)
    # Only the first line of a point has a frequency, and so an odd count.
    totals = np.cumsum([next(widths), *takewhile(lambda width: width % 2 == 0, widths)])
    if stated := header.count("number of ports"):
        if stated > _MOST_PORTS:
            raise file.fault(
                header.keywords["number of ports"][0],
                phrase("over {most_ports} ports. Save two.", most_ports=_MOST_PORTS),
            )
        return stated, totals.size
    for lines in (totals.size, 1):  # The second try is for a short row just after the first.
        ports = math.isqrt(max(totals[lines - 1] - 1, 0) // 2)
        if totals[lines - 1] == 1 + 2 * ports**2:
            return ports, lines
    return 0, 1


def _order(
    file: TextFile, header: Header, labels: Sequence[Sequence[Ports]], ports: int, hints: Hints
) -> tuple[Sequence[Ports], list[str]]:
    """The parameters as they follow one another in a point, and a note if that is in doubt."""
    by_rows = [(to, source) for to in range(1, ports + 1) for source in range(1, ports + 1)]
    half, stated = header.argument("matrix format"), header.argument("two-port data order")
    if half in ("lower", "upper"):
        return [
            (to, source) for to, source in by_rows if (to >= source if half == "lower" else to <= source)
        ], []
    if ports == 1 and len(hints.columns) == 1 and header.options.kind == "s":
        return hints.columns, []  # Analysers save any one trace, S21 too, as a one-port.
    if ports != 2 or stated == "12_21":
        return by_rows, []
    if stated or by_rows not in labels:
        return TOUCHSTONE_ORDER, []
    if list(hints.columns) == by_rows:
        return by_rows, [phrase("The columns of {name} are read as S11, S12, S21, S22.", name=file.path.name)]
    return TOUCHSTONE_ORDER, [
        phrase(
            "A comment in {name} puts S12 before S21, but Touchstone's order, S21 first, is used. If the "
            "comment is right, give --columns S11,S12,S21,S22.",
            name=file.path.name,
        )
    ]


def _points(
    file: TextFile, header: Header, rows: list[Line], dialect: Dialect, size: int, rows_per_point: int
) -> tuple[RealArray, Indices]:
    """A row of `size` numbers for each point, and the line on which each starts."""
    limit = MAX_POINTS * rows_per_point
    if len(rows) > limit and (rows_per_point > 1 or len(dialect.numbers(file, rows[limit])) != _NOISE_WIDTH):
        raise file.too_many_points(rows[limit][0])
    flat, widths = parse_rows(file, rows, dialect)
    if size == 9 and rows_per_point == 1:
        widths = widths[: _noise_start(flat, widths)]
    ends, lines = np.cumsum(widths), line_numbers(rows)
    wanted = np.arange(size, ends[-1] + size, size)
    last_rows = np.searchsorted(ends, wanted).clip(max=ends.size - 1)
    first_rows = np.r_[0, last_rows[:-1] + 1]
    if (broken := np.flatnonzero(ends[last_rows] != wanted)).size:
        first, last = first_rows[broken[0]], last_rows[broken[0]]
        # A point that runs on into the first line of the next one is short.
        last -= bool(last > first and ends[last] > wanted[broken[0]])
        found = ends[last] - (wanted[broken[0]] - size)
        raise wrong_count(file, int(lines[first]), found, size, last == ends.size - 1)
    if wanted.size > MAX_POINTS:
        raise file.too_many_points(int(lines[first_rows[MAX_POINTS]]))
    if (promised := header.count("number of frequencies")) not in (None, wanted.size):
        raise file.fault(
            int(lines[first_rows[-1]]),
            phrase(
                "the data end after {count} points, but the header says {promised}. The file is cut off or "
                "was edited: save it again.",
                count=wanted.size,
                promised=promised,
            ),
        )
    return flat[: ends[-1]].reshape(-1, size), lines[first_rows]


def _noise_start(flat: RealArray, widths: Indices) -> int:
    """Version 1 marks its noise block only by shorter rows, whose frequencies start again."""
    start = int(np.flatnonzero(widths != _NOISE_WIDTH)[-1]) + 1 if widths[0] != _NOISE_WIDTH else widths.size
    if start == widths.size - 1:  # One such row may instead be the last point, cut off.
        first, previous, last = flat[0], flat[-_NOISE_WIDTH - widths[-2]], flat[-_NOISE_WIDTH]
        return start if first <= last <= previous else widths.size
    return start


def _as_scattering(file: TextFile, header: Header, traces: Traces, ports: int) -> Traces:
    import skrf.network  # Slow to load, and few files need it.

    kind, numbers = header.options.kind, range(1, ports + 1)
    matrices = np.array([[traces.values[to, source] for source in numbers] for to in numbers]).transpose(
        2, 0, 1
    )
    # Version 1 has divided the reference impedance out already.
    stated = references(header) or header.options.references[:1] or _USUAL_REFERENCE
    reference = stated if header.keywords else 1
    fault = file.fault(
        None, phrase("its {kind}-parameters have no S-matrix. Save S-parameters instead.", kind=kind.upper())
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            s = getattr(skrf.network, f"{kind}2s")(
                matrices, np.broadcast_to(reference, matrices.shape[:2]).copy()
            )
    except (ValueError, IndexError) as error:
        raise fault from error
    if (kind in "hg" and ports != 2) or not np.isfinite(s).all():
        raise fault
    values = {(to, source): s[:, to - 1, source - 1] for to, source in traces.values}
    note = phrase(
        "The {kind}-parameters of {name} are converted to S-parameters.",
        kind=kind.upper(),
        name=file.path.name,
    )
    return Traces(traces.frequency, values, (*traces.notes, note))

"""MDIF files, as Keysight's analysers and circuit simulators save them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from app.files.axis import SAVE_A_FREQUENCY_SWEEP
from app.files.columns import parameters_in
from app.files.hints import DATA_FORMATS, UNIT_NAMES, DataFormat, Hints, Ports
from app.files.repeats import ONE_SAMPLE_A_FILE
from app.files.table import Dialect, line_numbers, parse_rows, wrong_count
from app.files.text import MAX_POINTS, PADDING, Line, TextFile, quoted, words
from app.files.traces import Pair, Traces, joined, traces_of
from nrw.values.phrases import phrase

_MOST_ROWS = 4 * MAX_POINTS
_VARIABLE = re.compile(r"var[ ,]+([^=(]+?) ?(?:\(\w+\))?[ ,]*=[ ,]*(.*)")
# Variables that only count the blocks. Any other tells different measurements apart.
_COUNTER = re.compile(
    r"(?:index|idx|run|rep|repeat|sweep|trial|count|number|no|[ikn])(?:[ _]?(?:no|number|index))?"
)
_NAME = re.compile(r"[^ ,\[]+(?:\[[^\]]*\][^ ,]*)?")


@dataclass
class _Block:
    line: int
    variables: dict[str, str]
    options: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)


def is_mdif(head: Sequence[Line]) -> bool:
    texts = [words(text) for _, text in head]
    begin = next((place for place, text in enumerate(texts) if re.match(r"begin\b", text)), len(texts))
    return any(text.startswith("%") for text in texts[begin:])


def read_mdif(file: TextFile, head: list[Line], body: Iterator[Line], hints: Hints) -> Traces:
    blocks = [each for each in _blocks(file, chain(head, body)) if _holds_network(each)]
    if not blocks:
        raise file.fault(None, phrase("none of its blocks holds S-parameters. Save S11 and S21."))
    for block in blocks:
        for name, value in block.variables.items():
            if value != blocks[0].variables.get(name) and not _COUNTER.fullmatch(name):
                raise file.fault(
                    block.line,
                    phrase(
                        "a measurement with another {name} starts here. {remedy}",
                        name=quoted(name),
                        remedy=ONE_SAMPLE_A_FILE,
                    ),
                )
    return joined(file, [(block.line, _traces(file, block, hints)) for block in blocks])


def _blocks(file: TextFile, lines: Iterator[Line]) -> Iterator[_Block]:
    variables, block, number = dict[str, str](), None, 0
    for number, raw in lines:
        content = raw.partition("!")[0].rstrip(PADDING)
        text = "0" if content[:1].isdigit() and block else words(content)
        if not text or re.match(r"rem\b", text):
            continue
        if block is None:
            if re.match(r"begin\b", text):
                block = _Block(number, dict(variables))
            elif variable := _VARIABLE.fullmatch(text[:300]):
                variables[variable[1]] = variable[2]
        elif re.match(r"end\b", text):
            yield block
            block = None
        elif text[0] == "#":
            block.options += re.findall(r"[a-z]+", text)
        elif text[0] == "%":
            block.names += _NAME.findall(text[1:])
        elif len(block.rows) == _MOST_ROWS:
            raise file.too_many_points(number)
        else:
            block.rows.append((number, content))
    if block:
        raise file.fault(number, phrase("the file is cut off here, before its END. Save or copy it again."))


def _holds_network(block: _Block) -> bool:
    """A block of noise parameters calls its best source match n11."""
    return "nfmin" not in block.names and any(map(_parameter, block.names))


def _parameter(name: str) -> Ports | None:
    """n21x and n21y are the two numbers of S21. The general form calls them S[2,1](complex)."""
    if network := re.fullmatch(r"n([1-9])_?([1-9])[xy]", name):
        return int(network[1]), int(network[2])
    return parameters_in(name)[0] if name.startswith("s") and parameters_in(name) else None


def _traces(file: TextFile, block: _Block, hints: Hints) -> Traces:
    names = [
        each for name in block.names for each in [name] * (1 + bool(re.search(r"\((complex|3)\)", name)))
    ]
    if not re.match(r"f($|req|\()", names[0]):
        raise file.fault(
            block.line,
            phrase(
                "it is swept over {axis}, so it is no frequency sweep. {remedy}",
                axis=quoted(names[0]),
                remedy=SAVE_A_FREQUENCY_SWEEP,
            ),
        )
    if not block.rows or set(block.options) & {"y", "z", "h", "g"}:
        raise file.fault(block.line, phrase("this block holds no S-parameters. Save S11 and S21."))
    flat, widths = parse_rows(file, block.rows, Dialect.of(block.rows))
    # A point may run over several lines, but it starts on a new one.
    starts, wanted = np.r_[0, np.cumsum(widths)], np.arange(0, flat.size + len(names), len(names))
    if (broken := np.flatnonzero(~np.isin(wanted, starts))).size:
        row = int(np.searchsorted(starts, wanted[broken[0] - 1]))
        raise wrong_count(file, block.rows[row][0], widths[row], len(names), False)
    if wanted.size - 1 > MAX_POINTS:
        raise file.too_many_points(block.rows[-1][0])
    values, lines = (
        flat.reshape(-1, len(names)),
        line_numbers(block.rows)[np.searchsorted(starts, wanted[:-1])],
    )
    general = names != block.names
    form: DataFormat | None = next((each for each in DATA_FORMATS if each in block.options), None)
    unit = next((each for each in UNIT_NAMES if each in block.options), "hz" if general else None)
    pairs = {}
    for parameter in dict.fromkeys(filter(None, map(_parameter, names))):
        columns = sorted((name, place) for place, name in enumerate(names) if _parameter(name) == parameter)
        if len(columns) != 2:
            raise file.fault(
                block.line,
                phrase(
                    "{column} is not one complex number. Save complex data.", column=quoted(columns[0][0])
                ),
            )
        first, second = (values[:, place] for _, place in columns)
        pairs[parameter] = Pair(form or ("ri" if general else None), first, second, lines)
    return traces_of(file, values[:, 0], unit, lines, pairs, hints)

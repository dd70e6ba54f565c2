"""What a column's name means, in the spellings of Keysight, Rohde & Schwarz, Anritsu and METAS."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.files.hints import UNIT_NAMES, Ports
from app.files.table import column_names
from app.files.text import Line, words

# The first part with a word in the name wins, so that "Mag (dB)" is in dB and "Phase (rad)" in radians.
_PARTS = {
    "db": {"db", "logmag", "log", "mlog", "logm"},
    "radians": {"rad", "radian", "radians"},
    "degrees": {"deg", "degree", "degrees", "°", "ang", "angle", "phase", "phas", "pha", "arg", "位相"},
    "magnitude": {"mag", "magnitude", "lin", "linmag", "mlin", "linm", "abs"},
    "real": {"re", "real", "実部"},
    "imaginary": {"im", "imag", "imaginary", "虚部"},
}
_FREQUENCY = re.compile(r"freq|fréq|stimulus|周波数|^f(?![a-z])|\bf[ /_(\[]+[kmgt]?hz|^[kmgt]?hz$")
# A name may have its part joined on, as in ReS11. Any other letter before the S makes it another word.
_PARAMETER = re.compile(
    r"(?:(?<![a-z])|(?<=re)|(?<=im)|(?<=db)|(?<=ang)|(?<=mag))s[_ ]?[\[(]?"
    r"(?:([1-9]\d?)[,_] ?([1-9]\d?)|([1-9])([1-9]))(?!\d)"
)
_WITH_MODES = re.compile(r"s(zmax|zmin|[12])\(([12])\),(zmax|zmin|[12])\(([12])\)")
# Uncertainties, correlations, memory traces and converted or derived quantities.
_NOT_DATA = re.compile(
    r"(?<![a-z])(?:[ur] ?\((?:mag|ph|re|im|s)|u_|unc|std|cv\[|mem\d*|delay|v?swr|ref\.? ?imp)|<-"
)


@dataclass(frozen=True)
class Column:
    name: str = ""
    part: str | None = None
    """"frequency", "other", a key of `_PARTS`, or None if the name does not say."""
    parameter: Ports | None = None
    unit: str | None = None


def find_header(head: Sequence[Line], width: int) -> tuple[int, list[Column]] | None:
    """The number of the line that names the columns, and their meanings."""
    for index in reversed(range(max(0, len(head) - 50), len(head))):
        names = _names(head[index][1], width) if is_header(head[index][1]) else None
        if not names:
            continue
        below = column_names(head[index + 1][1], width) if index + 1 < len(head) else None
        if below and _is_units(below):
            names = [f"{name} {unit}" for name, unit in zip(names, below, strict=True)]
        columns = [_column(name) for name in names]
        if not _is_units(names) and any(column.part == "frequency" for column in columns):
            return head[index][0], _with_listed_parameters(columns, head)
    return None


def is_header(text: str) -> bool:
    return bool(_FREQUENCY.search(words(text).lstrip("!#% ")))


def parameters_in(text: str) -> list[Ports]:
    found = (
        [int(number) for number in match if number] for match in _PARAMETER.findall(_numbered(words(text)))
    )
    return [(to, source) for to, source in found]


def unit_in(text: str) -> str | None:
    unit = re.search(r"[kmgt]?hz", words(text))
    return unit[0] if unit else None


def _numbered(text: str) -> str:
    """CST names a port with its mode, as in S2(1),1(1) and SZmin(1),Zmax(1). Second modes count on from 3."""

    def plain(match: re.Match[str]) -> str:
        to, source = (
            int({"zmax": "1", "zmin": "2"}.get(port, port)) + 2 * (int(mode) - 1)
            for port, mode in (match.group(1, 2), match.group(3, 4))
        )
        return f"s{to},{source}"

    return _WITH_MODES.sub(plain, text)


def _names(text: str, width: int) -> list[str] | None:
    """The last name may stand over remarks, which are not among the numbers."""
    if names := column_names(text, width):
        return names
    *names, last = column_names(text, width + 1) or [""]
    telling = any(column.parameter or column.part in _PARTS for column in map(_column, names))
    return names if telling and _column(last) == Column(last) else None


def _column(name: str) -> Column:
    text = _numbered(words(name))
    if text in ("pnt", "point", "index", "no", "no.", "") or _NOT_DATA.search(text):
        return Column(name, "other")
    rest = re.sub(r"trc\d+", " ", _PARAMETER.sub(" ", text)).strip(" _")
    # A lone letter counts only where it is all that there is, as in s11r: R1 is a receiver.
    found = set(re.findall(r"[^\W\d_]+|°", {"r": "real", "i": "imag"}.get(rest, rest)))
    parameters = parameters_in(name)
    if _FREQUENCY.search(text) and not parameters:
        return Column(name, "frequency", unit=unit_in(text))
    part = next((part for part, spellings in _PARTS.items() if found & spellings), None)
    # A name with two parameters is a ratio or a difference.
    return Column(name, part, parameters[0] if len(set(parameters)) == 1 else None)


def _is_units(names: Sequence[str]) -> bool:
    known = set(UNIT_NAMES).union(*_PARTS.values(), {"u", ""})
    return all(words(name).strip("()[]-") in known for name in names)


def _with_listed_parameters(columns: list[Column], head: Sequence[Line]) -> list[Column]:
    """Anritsu numbers its traces, as in REAL2, and lists their parameters on a line above."""
    listed = next((parameters_in(text) for _, text in head if re.match(r"!? ?parameter\b", words(text))), [])
    numbered = [re.match(r"[a-z]+(\d{1,3})\b", words(column.name)) for column in columns]
    traces = sorted({int(match[1]) for match in numbered if match})
    if len(listed) != len(traces) or any(column.parameter for column in columns):
        return columns
    return [
        replace(column, parameter=listed[traces.index(int(match[1]))])
        if match and column.part != "frequency"
        else column
        for column, match in zip(columns, numbered, strict=True)
    ]

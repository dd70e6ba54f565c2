"""What a file's header says of the analyser's calibration, in the words of each maker."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from app.files.hints import Ports
from app.files.text import Line, words

Kind: TypeAlias = Literal["off", "response", "one-port", "one-path", "full"]
State: TypeAlias = Literal["good", "interpolated", "doubtful"]

ALL: Ports = (0, 0)
"""Stands for every parameter, in a note that names none."""

# The first that matches counts: an enhanced response is no mere response, and a full one-port is not full.
_KINDS: dict[Kind, str] = {
    "off": r"\b(?:off|none|no cal\w*|uncorrected|uncalibrated|raw)\b|^-+$",
    "one-path": r"\b(?:enh\w* ?resp\w*|eres|(?:one|1)[ -]?path(?: (?:two|2)[ -]?port)?|op)\b",
    "response": r"\b(?:resp\w*|normali[sz]\w*|r[ost]|st|f[12]st)\b",
    "one-port": r"\b(?:(?:full )?(?:one|1)[ -]?p(?:ort)?|solt1|f1|sol|osm)\b",
    "full": r"\b(?:(?:full )?(?:two|[2-9])[ -]?p(?:ort)?|full)\b"
    r"|\b(?:(?:solt|trl)[2-9]?|tosm|f[2-9]|on|cal|cor|corrected)\b",
}
_STATES: dict[State, str] = {
    "doubtful": r"\bca\?|\bcav\b|\bc!|\bc ?(?:δ|delta)|\bon ?\?|\b(?:doubtful|extrapolated|mixed)\b",
    "interpolated": r"\bc ?[*?]|\bon ?\*|\b(?:cai|int|interpolated)\b",
}
_PARAMETER = r"\bs([1-9]\d?)[_,]?([1-9]\d?)"
_KEYSIGHT_PNA = re.compile(rf"{_PARAMETER} ?\(((?:[^()]|\([^()]*\))*)\)")
_KEYSIGHT_ENA = re.compile(rf"{_PARAMETER}: ?(\w*\([^()]*\))")
_COPPER_MOUNTAIN = re.compile(rf"{_PARAMETER}: ?\w+/\w+[ ,]*\[?((?:(?!s\d)[^\]])*)")
_ANRITSU = re.compile(r"(corrected|uncorrected|raw)\.data")
_GENERAL = re.compile(
    r"(?:error )?(?:correction|calibration|cal)(?: state| status| type)? ?[:=][ ,]*(.+)|(cal off)"
)

_OUR_DETAILS = re.compile(r"\bports? \d+(?: and \d+)?|, made .*|unknown kind")


@dataclass(frozen=True)
class Correction:
    kind: Kind
    state: State = "good"
    line: int = 0
    sure: bool = True
    """False where the note may be out of date, or is only missing."""


def read_corrections(head: Sequence[Line]) -> Mapping[Ports, Correction]:
    """By parameter. What is not understood is left out, so that no one's comment can be taken for a fault."""
    texts = [(number, words(text[:1000]).lstrip("!#% ,")) for number, text in head]
    # A script that calibrates a raw file keeps its comments.
    sure = not any("skrf" in text or "scikit-rf" in text for _, text in texts)
    found: dict[Ports, Correction] = {}
    pattern = None
    for number, text in texts:
        if re.match(rf"correction:[ ,]*{_PARAMETER}", text):
            pattern = _KEYSIGHT_PNA
        elif "calibration info" in text:
            pattern = _COPPER_MOUNTAIN if "format [" in text else _KEYSIGHT_ENA
            continue
        labels = pattern.findall(text) if pattern else []
        pattern = pattern if labels else None
        for to, source, label in labels:
            if note := _understood(label.strip(" ,") or "none", number, sure and bool(label.strip(" ,"))):
                found[int(to), int(source)] = note
        general = None if labels else _ANRITSU.fullmatch(text) or _GENERAL.fullmatch(text)
        label = _OUR_DETAILS.sub("", general[general.lastindex or 0]) if general else ""
        if _only_known_words(label) and (note := _understood(label, number, sure)):
            found[ALL] = note
    return found


def for_ports(
    notes: Mapping[Ports, Correction], chosen: Sequence[int], present: Sequence[int]
) -> dict[Ports, Correction]:
    """Numbered as the chosen ports are. The notes may go by the analyser's own numbers."""
    named = sorted({port for each in notes if each != ALL for port in each})
    own = dict(zip(present, named, strict=True)) if len(named) == len(present) else {}
    return {
        (row, column): note
        for row, to in enumerate(chosen, 1)
        for column, source in enumerate(chosen, 1)
        if (note := notes.get((own.get(to, to), own.get(source, source)), notes.get(ALL)))
    }


def _understood(label: str, line: int, sure: bool) -> Correction | None:
    kind = next((kind for kind, pattern in _KINDS.items() if re.search(pattern, label)), None)
    state = next((state for state, pattern in _STATES.items() if re.search(pattern, label)), None)
    return Correction(kind or "full", state or "good", line, sure) if kind or state else None


def _only_known_words(label: str) -> bool:
    return not re.sub("|".join([*_STATES.values(), *_KINDS.values(), r"\bonly\b|[ ,.()]"]), "", label)

"""Field solvers' exports: which program wrote a file, and to which impedance it refers its S-parameters."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from app.files.text import Line, words
from nrw.values.arrays import RealArray

_SOLVERS = {
    "hfss": "HFSS", "ansys": "Ansys", "ansoft": "HFSS", "cst": "CST", "comsol": "COMSOL", "feko": "Feko",
    "openems": "openEMS", "xfdtd": "XFdtd", "empro": "EMPro", "lumerical": "Lumerical", "sonnet": "Sonnet",
}  # fmt: skip
NAME_ONLY_RENORMALISED = ("HFSS", "CST")
"""These write an impedance only if they have renormalised to it. Others write 50 Ω whatever they did."""
_NAMES = "|".join(_SOLVERS)
# A name alone could be anyone's remark, or a time zone.
_WRITTEN_BY = re.compile(
    rf"(?:exported|generated|created|written) (?:from|by|with|in):? (?:altair |keysight )?({_NAMES})\b"
    rf"|^({_NAMES})(?: studio| microwave| multiphysics| electronics| v?\d|$)"
)
_IMPEDANCES = re.compile(r"\s*!\s*port impedance(.*)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?", re.IGNORECASE)


def solver_in(head: Sequence[Line]) -> str | None:
    for _, raw in head:
        text = words(raw[:300]).lstrip("!#% ")
        if named := _WRITTEN_BY.search(text):
            return _SOLVERS[named[1] or named[2]]
        if re.match(r"parameters ?= ?\{", text):
            return "CST"
        if re.match(r"(?:modal|terminal) data exported", text):
            return "HFSS"
    return None


def says_not_renormalised(head: Sequence[Line]) -> bool:
    return any(re.search(r"\bnot renormali[sz]ed", words(text[:300])) for _, text in head)


class PortImpedances:
    """Gathers the comments in which HFSS gives each port's impedance, below each point."""

    def __init__(self) -> None:
        self._points: list[list[float]] = []

    def watching(self, lines: Iterator[Line]) -> Iterator[Line]:
        running = False
        for line in lines:
            text = line[1]
            if "!" not in text:
                running = False
            elif stated := _IMPEDANCES.match(text):
                self._points.append(_numbers(stated[1]))
                running = True
            elif running := running and not _NUMBER.sub("", text).strip("! \t"):
                self._points[-1] += _numbers(text)
            yield line

    def of(self, points: int, ports: int) -> RealArray | None:
        """The real parts as [points, ports], if every point has them. Terminal data give a whole matrix."""
        sizes = {len(each) for each in self._points}
        if len(self._points) != points or sizes not in ({2 * ports}, {2 * ports**2}):
            return None
        real = np.array(self._points)[:, ::2]
        return real if real.shape[1] == ports else real[:, :: ports + 1]


def _numbers(text: str) -> list[float]:
    return [float(each.replace(",", ".")) for each in _NUMBER.findall(text)]

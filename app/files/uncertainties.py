"""The uncertainties that a table states beside its S-parameters, as METAS VNA Tools writes them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.files.columns import Column, parameters_in
from app.files.hints import Ports
from app.files.text import words
from app.files.traces import Pair
from nrw.values.arrays import RealArray

_STATED = re.compile(r"(?<![A-Za-z])([uU]) ?\((mag|ph|re|im)", re.IGNORECASE)
_COVERAGE = 2.0  # A capital U is the expanded uncertainty.


def with_uncertainties(
    pairs: Mapping[Ports, Pair], columns: Sequence[Column], values: RealArray
) -> dict[Ports, Pair]:
    """Each pair with the standard uncertainties of its two numbers, where both are stated."""
    found: dict[tuple[Ports, str], RealArray] = {}
    # The covariance matrix of .sdatcv is numbered as the columns of the values are.
    data = [column for column in columns if column.parameter and column.part in ("real", "imaginary")]
    for column, numbers in zip(columns, np.nan_to_num(np.abs(values.T), posinf=0.0), strict=False):
        name = words(column.name)
        if (stated := _STATED.search(column.name)) and (parameters := parameters_in(name)):
            part = "db" if "db" in name else stated[2].lower()
            expanded = stated[1] == "U" and not stated[2].isupper()
            scale = (180 / np.pi if "rad" in name else 1.0) / (_COVERAGE if expanded else 1.0)
            found[parameters[0], part] = numbers * scale
        elif (variance := re.fullmatch(r"cv\[(\d{1,4}), ?\1\]", name)) and 0 < int(variance[1]) <= len(data):
            of = data[int(variance[1]) - 1]
            found[of.parameter or (0, 0), (of.part or "")[:2]] = np.sqrt(numbers)
    parts = {"ri": ("re", "im"), "ma": ("mag", "ph"), "db": ("db", "ph"), None: ("", "")}
    result = dict(pairs)
    for parameter, pair in pairs.items():
        first, second = (found.get((parameter, part)) for part in parts[pair.form])
        if first is not None and second is not None:
            result[parameter] = replace(pair, uncertainty=(first, second))
    return result

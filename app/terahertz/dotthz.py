"""The dotTHz format: HDF5 with a group for each measurement, which names its datasets and its metadata."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from app.files.text import MAX_POINTS, open_binary, quoted
from app.quantities import parse_length
from app.terahertz.measurement import REFERENCE, Dataset, Measurement
from nrw import InputError
from nrw.values.phrases import phrase

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MOST_MEASUREMENTS = 5_000
_OF_THE_SAMPLE = re.compile(r"(sam[a-z]*[\W_]*)?thick(?!.*ref)", re.IGNORECASE)
_LENGTH_UNIT = re.compile(r"(?<![a-z])(mm|[uµμ]m|nm|cm|m)(?![a-z])")


def is_dotthz(path: Path) -> bool:
    with open_binary(path) as stream:
        return stream.read(len(_SIGNATURE)) == _SIGNATURE


def read_dotthz(path: Path) -> tuple[Measurement, ...]:
    with _opened(path) as file:
        if len(file) > _MOST_MEASUREMENTS:
            raise InputError(
                phrase(
                    "{path} holds more than {most_measurements:,} measurements. Split it.",
                    path=path,
                    most_measurements=_MOST_MEASUREMENTS,
                )
            )
        found = [_measurement(path, name, group) for name, group in _members(file, "Group").items()]
    if not any(each.datasets for each in found):
        raise InputError(
            phrase(
                "{path} is HDF5, but holds no dotTHz measurement. Check that it is the right file.", path=path
            )
        )
    return tuple(each for each in found if each.datasets)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py  # Slow to load, and text files never need it.

    with open_binary(path) as stream:
        try:
            with h5py.File(stream, "r") as file:
                yield file
        except InputError:
            raise
        # HDF5 reports damage through all of these.
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
            raise InputError(
                phrase("{path} is damaged or cut off. Save or copy it again.", path=path)
            ) from error


def _members(group: Any, kind: str) -> dict[str, Any]:
    """Only what the group itself holds: a link could lead to any other file."""
    import h5py

    held = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
    return {name: group[name] for name in held if isinstance(group[name], getattr(h5py, kind))}


def _measurement(path: Path, name: str, group: Any) -> Measurement:
    titles = _described(group, "ds")
    datasets = {}
    for key, stored in _members(group, "Dataset").items():
        if stored.size:
            title = titles.get(key, key)
            title = key if title in datasets else title
            datasets[title] = partial(_dataset, path, name, key, f"{path.name}#{name}#{title}")
    # Some programs store each item under its own name, and not as md1, md2 and so on.
    items = {key: key for key in group.attrs} | _described(group, "md")
    lengths = {title: _text(group, key) for key, title in items.items() if "thick" in title.lower()}
    of_reference = {title: text for title, text in lengths.items() if REFERENCE.search(title)}
    of_sample = {title: text for title, text in lengths.items() if _OF_THE_SAMPLE.match(title)}
    return Measurement(
        path,
        name,
        datasets,
        thickness=_length(of_sample),
        reference_thickness=_length(of_reference),
        in_reflection="refl" in (mode := _text(group, "mode").lower()) and "trans" not in mode,
    )


def _text(group: Any, attribute: str) -> str:
    """An attribute may be a string, bytes, a number, an array of any of these, or empty."""
    value = group.attrs.get(attribute)
    if getattr(value, "shape", ()) is None or value is None:
        return ""
    parts = (
        each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in np.ravel(value)
    )
    return ",".join(parts).strip()


def _described(group: Any, prefix: str) -> dict[str, str]:
    """The title of each key, from "Sample,Reference" or from "ds1:Sample, ds2:Ref"."""
    titles = {}
    for number, item in enumerate(_text(group, f"{prefix}Description").split(","), 1):
        keyed = re.fullmatch(rf"\s*({prefix}\d+)\s*:(.*)", item)
        key, title = keyed.groups() if keyed else (f"{prefix}{number}", item)
        titles[key] = title.strip() or key
    return titles


def _length(candidates: dict[str, str]) -> float | None:
    """Only where there is one, with its unit, and it is filled in. A guess would scale every value."""
    if len(candidates) == 1:
        ((title, text),) = candidates.items()
        unit = _LENGTH_UNIT.search(title.lower())
        with suppress(InputError):
            return max(parse_length(text, unit[1].replace("µ", "u") if unit else None), 0.0) or None
    return None


def _dataset(path: Path, group: str, key: str, name: str) -> Dataset:
    with _opened(path) as file:
        stored = file[group][key]
        if stored.external or stored.is_virtual:
            raise InputError(
                phrase("{name} keeps its data in another file. Save it with the data inside.", name=name)
            )
        if len(stored.shape) != 2 or 2 not in stored.shape or stored.dtype.kind not in "fiu":
            shape = quoted(" × ".join(map(str, stored.shape)))
            raise InputError(
                phrase(
                    "{name} is not two columns of numbers, but {shape}. Choose a single trace.",
                    name=name,
                    shape=shape,
                )
            )
        if max(stored.size, np.prod(stored.chunks or 1)) > 2 * MAX_POINTS:
            raise InputError(
                phrase(
                    "{name} has more than {max_points:,} points. Save it with fewer.",
                    name=name,
                    max_points=MAX_POINTS,
                )
            )
        pairs = np.asarray(stored, dtype=float)
    pairs = pairs if pairs.shape[1] == 2 else pairs.T
    filled = np.flatnonzero(np.isfinite(pairs).all(axis=1))
    if not filled.size or np.ptp(filled) >= filled.size:
        raise InputError(phrase("{name} has values missing from its trace. Save it again.", name=name))
    return Dataset(pairs[filled, 0], pairs[filled, 1], "ps", name)

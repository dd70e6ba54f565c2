"""Finding the trace that a user names: a file, a measurement in it, and a dataset or a column of that."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from app.files.text import names_a_file, quoted, words
from app.terahertz.dotthz import is_dotthz, read_dotthz
from app.terahertz.measurement import BASELINE, REFERENCE, SAMPLE, Dataset, Measurement
from app.terahertz.text import looks_like_trace, read_text
from nrw import InputError
from nrw.values.phrases import listed, phrase

_MOST_LISTED = 12


@dataclass(frozen=True)
class Source:
    """A measurement, and the dataset in it if the user named one."""

    measurement: Measurement
    named: str | None = None

    def sample(self) -> Dataset:
        return self._read(self.named or self.measurement.dataset_like(SAMPLE))

    def reference(self) -> Dataset:
        """Of another measurement, either the sample or the reference could be meant, so none is assumed."""
        return self._read(self.named)

    def shares_measurement(self, other: "Source") -> bool:
        mine, theirs = self.measurement, other.measurement
        return mine.name == theirs.name and mine.path.samefile(theirs.path)

    def own_reference(self, *, air: bool) -> "Source | None":
        """What is stored with the sample. A reference that has a thickness is not of the empty beam."""
        measurement = self.measurement
        patterns = (BASELINE, REFERENCE) if air and measurement.reference_thickness else (REFERENCE, BASELINE)
        name = next(filter(None, map(measurement.dataset_like, patterns)), None)
        return replace(self, named=name) if name and len(measurement.datasets) > 1 else None

    def _read(self, name: str | None) -> Dataset:
        path, datasets = self.measurement.path, self.measurement.datasets
        if name is None and len(datasets) > 1:
            raise InputError(
                phrase(
                    "{path} holds several traces: {listed}. Name one, by putting for example {value} after "
                    "what you gave.",
                    path=path,
                    listed=_listed(datasets),
                    value=quoted(f"#{next(iter(datasets))}"),
                )
            )
        return datasets[name or next(iter(datasets))]()


def is_trace(path: Path) -> bool:
    """By the first lines alone. A file that cannot be read is none."""
    try:
        return is_dotthz(path) or looks_like_trace(path)
    except InputError:
        return False


def measurements_in(path: Path) -> tuple[Measurement, ...]:
    """By content: some programs give plain text the extension of dotTHz."""
    return read_dotthz(path) if is_dotthz(path) else (read_text(path),)


def split_source(source: Path) -> tuple[Path, str]:
    """The file, and all that follows its #. A file's own name may hold a # as well."""
    text = str(source)
    ends = [len(text), *(mark.start() for mark in reversed(list(re.finditer("#", text))))]
    end = next((end for end in ends if names_a_file(text[:end])), len(text))
    return Path(text[:end]), text[end + 1 :]


def find(source: Path, measurement: str | None = None, beside: Source | None = None) -> Source:
    """`source` may be only the name of a dataset `beside` another. `measurement` is for a file of several."""
    siblings = beside.measurement.datasets if beside else {}
    if beside and len(siblings) > 1 and (name := _matching(str(source), siblings)):
        return replace(beside, named=name)
    path, part = split_source(source)
    found = {each.name: each for each in measurements_in(path)}
    if name := _matching(part, found):
        return Source(found[name])
    first, _, dataset = part.rpartition("#")
    if not first and not measurement and beside and beside.measurement.path == path:
        first = beside.measurement.name
    wanted = first or measurement
    name = _matching(wanted, found) if wanted else next(iter(found)) if len(found) == 1 else None
    if name is None:
        asked = wanted or part
        fault = (
            phrase("has no measurement {asked}", asked=quoted(asked))
            if asked
            else phrase("holds several measurements")
        )
        raise InputError(
            phrase(
                "{path} {fault}. Choose from {listed}, as in {name}#NAME.",
                path=path,
                fault=fault,
                listed=_listed(found),
                name=path.name,
            )
        )
    datasets = found[name].datasets
    if dataset and not _matching(dataset, datasets):
        raise InputError(
            phrase(
                "{path} has no trace {dataset}. Choose from {listed}.",
                path=path,
                dataset=quoted(dataset),
                listed=_listed(datasets),
            )
        )
    return Source(found[name], _matching(dataset, datasets))


def find_reference(source: Path | None, sample: Source, *, air: bool) -> Source | None:
    """With no `source`, or the sample's own measurement, the reference that is stored there."""
    found = find(source, beside=sample) if source else None
    if found and (found.named or not found.shares_measurement(sample)):
        return found
    return sample.own_reference(air=air) or found


def _matching(wanted: str, names: Iterable[str]) -> str | None:
    """Case and a column's unit may be left out."""
    spellings = {name: (name, words(name), re.split(r" ?[\[(/]", words(name))[0]) for name in names}
    for level, typed in enumerate((wanted, words(wanted), words(wanted))):
        fitting = [name for name, each in spellings.items() if wanted and each[level] == typed]
        if len(fitting) == 1:
            return fitting[0]
    return None


def _listed(names: Iterable[str]) -> str:
    shown: Sequence[str] = [quoted(name) for name in names]
    more = phrase(" and {count} more", count=len(shown) - _MOST_LISTED) * (len(shown) > _MOST_LISTED)
    return listed(shown[:_MOST_LISTED]) + more

"""Finds the samples of saved sessions, without reading their captures."""

import os
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from pathlib import Path

from app.exports.past import Entry
from app.history.cache import Cache, stamp_of
from app.session.folder import SESSION
from app.session.issued import REPORTS_FOLDER, issued_reports
from app.session.preferences import load_preferences
from app.session.records import Session
from app.session.store import Store
from app.session.superseded import SUPERSEDED_FOLDER
from nrw import InputError
from nrw.values.phrases import phrase

_DEEPEST = 4  # Folders below the one that is searched, as for year, customer and job.
_SESSION_FILES = (SESSION.file, f"{SESSION.file}.bak")
_OWN_FOLDERS = ("captures", "layers", SUPERSEDED_FOLDER, REPORTS_FOLDER)


@dataclass(frozen=True)
class Query:
    """Every word must be found. Case, and full or half width, do not count."""

    name: str = ""
    """Of the sample, the item or the report."""
    customer: str = ""
    since: date | None = None
    until: date | None = None
    """Both days are included."""

    def __post_init__(self) -> None:
        if self.since and self.until and self.since > self.until:
            raise InputError(phrase("The first date is after the last. Give the earlier date first."))

    def finds(self, entry: Entry) -> bool:
        return (
            (self.since or date.min) <= entry.date.date() <= (self.until or date.max)
            and _holds(f"{entry.sample} {entry.item} {entry.report}", self.name)
            and _holds(entry.customer, self.customer)
        )


@dataclass(frozen=True)
class Catalogue:
    entries: tuple[Entry, ...] = ()
    """Newest first."""
    problems: tuple[str, ...] = ()
    """A sentence for each session or folder that could not be read whole."""

    def search(self, query: Query) -> list[Entry]:
        return [each for each in self.entries if query.finds(each)]


def usual_places() -> list[Path]:
    preferences = load_preferences()
    return [each for each in (preferences.sessions_folder, *preferences.recent) if os.path.isdir(each)]  # noqa: PTH112


def catalogue(places: Sequence[Path]) -> Catalogue:
    """Of every session in or below these folders."""
    entries: list[Entry] = []
    problems: list[str] = []
    known: Cache[Catalogue] = Cache("sessions", Catalogue)
    roots = dict.fromkeys(os.path.realpath(each) for each in places)
    for folder in dict.fromkeys(each for root in roots for each in _sessions(root, _DEEPEST, problems)):
        stamp = stamp_of(f"{folder}{os.sep}{name}" for name in (SESSION.file, REPORTS_FOLDER))
        found = known.get(folder, stamp, partial(_read, folder), lambda each: not each.problems)
        entries += found.entries
        problems += found.problems
    known.save()
    entries.sort(key=lambda each: (each.date, each.number), reverse=True)
    return Catalogue(tuple(entries), tuple(dict.fromkeys(problems)))


def _sessions(folder: str, depth: int, problems: list[str]) -> Iterator[str]:
    try:
        with os.scandir(folder) as listing:
            inside = list(listing)
        is_session = any(each.name in _SESSION_FILES for each in inside)
        below = [
            each
            for each in (inside if depth else ())
            if each.is_dir() and not (each.name.startswith(".") or (is_session and each.name in _OWN_FOLDERS))
        ]
        paths = [os.path.realpath(each.path) if each.is_symlink() else each.path for each in below]
    except OSError as error:
        problems.append(phrase("{folder} cannot be searched: {cause}.", folder=folder, cause=error.strerror))
        return
    if is_session:
        yield folder
    for path in paths:
        yield from _sessions(path, depth - 1, problems)


def _read(name: str) -> Catalogue:
    folder = Path(name)
    try:
        session, damage = Store(folder, SESSION).read(only=())
    except InputError as error:
        return Catalogue((), (str(error),))
    try:
        reports = {each.sample: each.issue.name for each in issued_reports(folder)}
    except InputError as error:
        reports, damage = {}, (*damage, str(error))
    entries = (
        _entry(folder, session, index, reports.get((index, sample.plan.sample.id), ""))
        for index, sample in enumerate(session.samples)
    )
    return Catalogue(tuple(entries), damage)


def _entry(folder: Path, session: Session, index: int, report: str) -> Entry:
    sample = session.samples[index]
    stacks = [each.taken for each in session.in_force(sample) if each.step == "stack"]
    return Entry(
        folder=folder,
        number=index + 1,
        sample=sample.plan.sample.name,
        customer=sample.job.customer,
        item=sample.job.item,
        date=_with_zone(stacks[-1] if stacks else session.created),
        captured=bool(stacks),
        simulated=session.is_simulated(sample),
        replay=session.replay,
        report=report,
    )


def _with_zone(when: datetime) -> datetime:
    return when if when.tzinfo else when.replace(tzinfo=datetime.now().astimezone().tzinfo)


def _holds(text: str, words: str) -> bool:
    return not words or all(word in _folded(text) for word in _folded(words).split())


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()

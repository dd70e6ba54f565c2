"""A past measurement's result, worked out again from its raw captures. The session is only read."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from app.exports import Record, Refusal
from app.exports.past import Entry, Past
from app.history.cache import stamp_of
from app.session.folder import SESSION, read_session
from app.session.records import Session
from app.workflow.evaluation import Evaluator
from app.workflow.issuing import finished_record, last_report, still_holds
from nrw import InputError
from nrw.values.criteria import Criteria
from nrw.values.phrases import phrase


def session_stamp(folder: Path) -> str:
    return stamp_of([folder / SESSION.file, *sorted(folder.glob("*/*.s2p"))])


class Recall:
    """Remembers the last results, for as long as their files stay as they are."""

    def __init__(self) -> None:
        self._evaluator = Evaluator()
        self._session = lru_cache(maxsize=2)(_session)
        self._past = lru_cache(maxsize=64)(self._worked_out)

    def past(self, entry: Entry, criteria: Criteria | None = None) -> Past:
        """`criteria` stand in for the sample's own markers and limits, which belong together."""
        past = self._past(entry, session_stamp(entry.folder))
        if criteria and isinstance(past.record, Record):
            return replace(past, record=replace(past.record, criteria=criteria))
        return past

    def _worked_out(self, entry: Entry, stamp: str) -> Past:
        try:
            session, index = self._session(entry.folder, stamp), entry.number - 1
            if index >= len(session.samples) or session.samples[index].plan.sample.name != entry.sample:
                raise InputError(
                    phrase("{folder} has changed since the search. Search again.", folder=entry.folder)
                )
            record = finished_record(entry.folder, session, index, self._evaluator)
            report = last_report(entry.folder, session, index) if entry.report else None
        except InputError as error:
            return Past(entry, Refusal(entry.sample, str(error)))
        return Past(entry, record, report is not None and not still_holds(report, record))


def _session(folder: Path, stamp: str) -> Session:
    return read_session(folder)[0]

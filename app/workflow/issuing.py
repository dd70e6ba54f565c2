"""Issues a sample's report: checks that it is complete, gives it a number, and files it."""

import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from app.exports import Record, json_text, summary
from app.exports.job import Issue, Job, Laboratory
from app.language import current_language
from app.processes import aside
from app.session import register
from app.session.issued import REPORTS_FOLDER, IssuedReport, file_report, issued_reports
from app.session.records import Session, present_time
from app.workflow.evaluation import Evaluator
from app.workflow.outputs import record_of
from nrw import InputError
from nrw.values.phrases import listed, phrase, sentences


class Issued(NamedTuple):
    report: IssuedReport
    is_new: bool
    """False if the last revision already says all of this."""

    @property
    def in_words(self) -> str:
        title, path = self.report.issue.title, self.report.pdf
        if self.is_new:
            return phrase("Report {title} is issued: {path}", title=title, path=path)
        return phrase("Nothing has changed since report {title} was issued: {path}", title=title, path=path)


def finished_record(folder: Path, session: Session, index: int, evaluator: Evaluator | None = None) -> Record:
    """From the raw captures, fully checked. Raises InputError with the reason if there is no result."""
    evaluation = (evaluator or Evaluator()).evaluate(session, index)
    if record := record_of(session, evaluation, folder):
        return record
    unfinished = phrase(
        "{name} has no result yet. Finish the measurement first.", name=evaluation.sample.plan.sample.name
    )
    causes = sentences(*(each.message for each in evaluation.damage), evaluation.obstacle)
    raise InputError(causes or unfinished)


def last_report(folder: Path, session: Session, index: int) -> IssuedReport | None:
    own = [each for each in issued_reports(folder) if each.sample == _key(session, index)]
    return own[-1] if own else None


def still_holds(report: IssuedReport, record: Record) -> bool:
    """In whichever language it was issued."""
    return report.content.partition(" ")[0] == _content(record, report.issue.laboratory).partition(" ")[0]


def require_complete(job: Job, laboratory: Laboratory) -> None:
    needed = {
        phrase("the laboratory's name"): laboratory.name,
        phrase("the laboratory's place"): laboratory.place,
        phrase("the customer"): job.customer,
        phrase("the date of receipt"): job.received,
        phrase("who authorises it"): job.authoriser,
    }
    if missing := [name for name, value in needed.items() if not str(value or "").strip()]:
        raise InputError(
            phrase(
                "The report cannot be issued yet. Give {missing}.", missing=listed(missing, phrase(" and "))
            )
        )


def issue_report(
    folder: Path, session: Session, index: int, record: Record, laboratory: Laboratory, reason: str = ""
) -> Issued:
    """Of the sample's `finished_record`. The caller holds the session's lock.

    `reason` is needed if an earlier report is to be replaced.
    """
    require_complete(record.job, laboratory)
    _require_received_first(record)
    last, content, now = last_report(folder, session, index), _content(record, laboratory), present_time()
    if last and last.content == content and last.is_intact:
        return Issued(last, is_new=False)
    if last is None:
        seen = (each.name for each in folder.parent.glob(f"*/{REPORTS_FOLDER}/*"))
        number = register.reserve_number(now.year, seen, simulated=record.simulated)
        issue = Issue(number=number, issued=now, laboratory=laboratory)
    elif reason.strip():
        revision, replaces = register.reserve_revision(last.issue.number, last.issue.revision)
        issue = replace(
            last.issue, revision=revision, issued=now, laboratory=laboratory, replaces=replaces, reason=reason
        )
    else:
        raise InputError(
            phrase(
                "Report {title} is already issued, and is kept. A new revision must say what was changed, "
                "and why. Give that reason.",
                title=last.issue.title,
            )
        )
    try:
        files = aside(_files, replace(record, issue=issue))
        report = file_report(folder, issue, _key(session, index), content, files)
    except BaseException:
        register.settle(issue.name, issued=(folder / REPORTS_FOLDER / issue.name).exists())
        raise
    register.settle(issue.name, issued=True)
    register.remember_laboratory(laboratory)
    return Issued(report, is_new=True)


def _key(session: Session, index: int) -> tuple[int, str]:
    return index, session.samples[index].plan.sample.id


def _require_received_first(record: Record) -> None:
    received, tested = record.job.received, record.date.date()
    if received and received > tested:
        raise InputError(
            phrase(
                "The item was tested on {tested}, so it cannot have been received on {received}. "
                "Correct the date of receipt.",
                tested=tested,
                received=received,
            )
        )


def _content(record: Record, laboratory: Laboratory) -> str:
    """A checksum, and the language. Last digits are left out, since they differ between computers."""
    said = summary(record) | {"version": "", "laboratory": asdict(laboratory)}
    rounded = json.loads(json_text(said), parse_float=lambda digits: f"{float(digits):.6g}")
    return f"{hashlib.sha256(json.dumps(rounded, sort_keys=True).encode()).hexdigest()} {current_language()}"


def _files(record: Record) -> dict[str, bytes]:
    # These are slow to load.
    from app.report.page import html_file
    from app.report.printed import pdf_of, require_printable

    page = html_file(record)
    require_printable(page)
    return {".html": page, ".pdf": pdf_of(page, record)}

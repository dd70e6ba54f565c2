"""`slabscope issue`: a numbered report to sign, as HTML and PDF."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from app.cli.jobs import job_options, pop_details
from app.cli.printing import show, warn
from app.cli.summary import print_summary
from app.exports import Record, json_text, summary
from app.exports.job import Laboratory
from app.exports.plain_text import printable
from app.formats import export
from app.session.folder import REPORT_FILE, open_store
from app.session.held import held_open, write_or_wait
from app.session.records import Session
from app.session.register import remember_laboratory, remembered_laboratory
from app.session.store import Store
from app.workflow.guide import Guide
from app.workflow.issuing import finished_record, issue_report
from nrw import InputError
from nrw.values.phrases import phrase


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@click.option("--number", type=click.IntRange(min=1), metavar="N", help="Which sample of a series, from 1.")
@job_options
@click.option("--laboratory", metavar="NAME", help="Remembered for later reports.")
@click.option("--place", metavar="ADDRESS", help="Where the laboratory makes its tests. Remembered too.")
@click.option("--reason", default="", metavar="TEXT", help="For a new revision: what was changed, and why.")
@click.option("--draft", is_flag=True, help="Only keep these details with the session, and issue nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
def command(
    folder: Path,
    number: int | None,
    laboratory: str | None,
    place: str | None,
    reason: str,
    draft: bool,
    as_json: bool,
    **details: Any,
) -> None:
    """Issue a numbered report to sign, as HTML and PDF.

    The details are kept with the session in DIR. An issued report is never overwritten: after a change, this
    makes a new revision that names the one it replaces.
    """
    known = remembered_laboratory()
    own = Laboratory((laboratory or known.name).strip(), (place or known.place).strip())
    store = open_store(folder)
    try:
        saved, damage = store.read()
        for message in damage:
            warn(message)
        index = _index(saved, number)
        guide = Guide(saved).with_sample_selected(index)
        job = replace(guide.session.sample.job, **pop_details(details))
        session = replace(guide.with_job(job).session, current=saved.current)
        if own != known:
            remember_laboratory(own)
        if session != saved:
            store.write(session)
        wanted = index in _captured(session) or not draft
        record = finished_record(store.folder, session, index) if wanted else None
        if record and session != saved:
            _rewrite_drafts(store, session, index, record)
        if draft or record is None:
            show(phrase("The details of {sample} are kept.", sample=guide.plan.sample.name), err=as_json)
            return
        issued = issue_report(store.folder, session, index, record, own, reason.strip())
    finally:
        store.unlock()
    record = replace(record, issue=issued.report.issue)
    if as_json:
        files = {"pdf": str(issued.report.pdf), "html": str(issued.report.html)}
        click.echo(json_text(summary(record) | files))
    else:
        print_summary(record)
    show(err=as_json)
    show(issued.in_words, err=as_json)


def _captured(session: Session) -> list[int]:
    return [index for index, sample in enumerate(session.samples) if "stack" in session.taken(sample)]


def _index(session: Session, number: int | None) -> int:
    """In a series nothing is guessed, since a report cannot be taken back."""
    captured = _captured(session)
    if number is None and len(captured) > 1:
        names = ", ".join(f"{each + 1} for {session.samples[each].plan.sample.name}" for each in captured)
        raise InputError(f"This session has several samples. Give --number: {printable(names)}.")
    return number - 1 if number else captured[0] if captured else session.current


def _rewrite_drafts(store: Store[Session], session: Session, index: int, record: Record) -> None:
    captured = _captured(session)
    names = [f"report-{index + 1}.html"] if len(session.samples) > 1 else []
    names += (
        [REPORT_FILE] if index == (session.current if session.current in captured else captured[-1]) else []
    )
    for path in map(store.writable, names):
        if not write_or_wait(store, path, partial(export, record)):
            warn(held_open([path]))

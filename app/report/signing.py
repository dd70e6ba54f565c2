"""What a report says of the laboratory, the customer and the item, after ISO/IEC 17025, 7.8.2."""

from typing import Any

from app.exports.facts import Facts, date_text
from app.exports.plain_text import shortened
from app.exports.record import Record
from nrw.values.fixture import FREE_SPACE
from nrw.values.phrases import joined, listed, phrase, phrase_in


def signing_content(record: Record) -> dict[str, Any]:
    return {
        "issue": record.issue,
        "job": record.job,
        "particulars": _particulars(record),
        "running_title": running_title(record),
    }


def running_title(record: Record) -> str:
    """Every page carries the number, and so is known as part of its report."""
    issue = record.issue
    number = phrase("Report {title}", title=issue.title) if issue else phrase("Not issued")
    return joined(" · ", filter(None, (number, shortened(record.sample, 40))))


def _particulars(record: Record) -> Facts:
    """A report that is not issued has only those that were given."""
    job, issue = record.job, record.issue
    given = [
        (phrase("Customer"), listed(filter(None, (job.customer, job.contact)))),
        (
            phrase("Item"),
            joined(": ", (record.sample, job.item)) if job.item else record.sample * bool(issue),
        ),
        (phrase("Date of receipt"), job.received.isoformat() if job.received else ""),
    ]
    deviations = phrase("Deviations from the method")
    if issue is None:
        return [each for each in (*given, (deviations, job.deviations)) if each[1]]
    return [
        (phrase("Laboratory"), issue.laboratory.name),
        (phrase("Place of the test"), issue.laboratory.place),
        *given,
        (phrase("Date of the test"), date_text(record.date)),
        (phrase("Date of issue"), date_text(issue.issued)),
        (phrase_in("of a test", "Method"), _method(record)),
        (deviations, job.deviations or phrase("None stated.")),
    ]


def _method(record: Record) -> str:
    fixture = record.result.settings.fixture
    if fixture == FREE_SPACE:
        return phrase("S-parameters in free space, with a vector network analyser. See Analysis below.")
    return phrase(
        "S-parameters in a line ({fixture}), with a vector network analyser. See Analysis below.",
        fixture=fixture.name,
    )

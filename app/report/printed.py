"""The report of a measurement as a PDF."""

from app.exports.facts import stamp_text
from app.exports.plain_text import printable
from app.exports.record import Record
from app.language import tr, translated
from app.report.page import html_file
from app.report.pdf.lettering import missing_letters
from app.report.pdf.markup import parsed
from app.report.pdf.typesetting import Footer, typeset
from app.report.signing import running_title
from nrw import InputError
from nrw.values.phrases import phrase


def pdf_file(record: Record) -> bytes:
    return pdf_of(html_file(record), record)


def pdf_of(page: bytes, record: Record) -> bytes:
    footer = Footer(
        printable(translated(running_title(record))),
        translated(stamp_text(record)),
        lambda number, count: tr("Page {number} of {count}", number=number, count=count),
    )
    return typeset(page.decode(), footer)


def require_printable(page: bytes) -> None:
    """A name must not turn into boxes in a report that is signed."""
    if missing := missing_letters(parsed(page.decode()).all("body")[0].text):
        raise InputError(
            phrase(
                "The PDF cannot show these characters: {characters}. Write the names and notes that hold "
                "them in Latin, Greek, Cyrillic or Japanese letters.",
                characters=" ".join(missing[:20]),
            )
        )

import io
import re
from dataclasses import replace

import pytest
from pypdf import PdfReader

from app.exports.job import Issue
from app.language import speaking
from app.report.page import html_file
from app.report.pdf.markup import parsed
from app.report.printed import pdf_of
from nrw.values.criteria import Criteria, Limit, Marker
from nrw.values.result import Finding
from tests.app.exports import records
from tests.app.history.past import JOB, LABORATORY

ISSUE = Issue(
    number="K7QF-2026-0012",
    revision=3,
    issued=records.NOON,
    laboratory=LABORATORY,
    replaces=2,
    reason="A slip",
)


def squeezed(text):
    return re.sub(r"\s", "", text)


def pages_of(record):
    page = html_file(record)
    return page.decode(), PdfReader(io.BytesIO(pdf_of(page, record))).pages


def texts_in(element):
    for child in element.children:
        if isinstance(child, str):
            yield child
        elif "aria-hidden" not in child.attributes:
            yield from texts_in(child)


@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_pdf_says_all_that_the_page_says_and_each_sheet_is_known_as_part_of_it(language):
    many = tuple(
        Finding((f"code-{n}",), f"Warning {n}. {'長い警告の文。' * 30 * (n == 7)}") for n in range(60)
    )
    criteria = Criteria((Marker(77e9, 77e9),), (Limit("eps_real", 2.7, 3.3),))
    record = replace(
        records.with_text(records.MARKUP), job=JOB, issue=ISSUE, findings=many, criteria=criteria
    )
    with speaking(language):
        html, pages = pages_of(record)
    texts = [squeezed(each.extract_text()) for each in pages]
    whole = "".join(texts)
    assert [x for x in texts_in(parsed(html).all("body")[0]) if squeezed(x) not in whole] == []
    assert all(squeezed(x) in whole for x in (records.MARKUP, JOB.customer, *(each.message for each in many)))
    assert len(pages) > 3 and all(ISSUE.number in each for each in texts)
    if language == "en":
        assert all(f"Page{n}of{len(pages)}" in x and "SEETHEWARNINGS" in x for n, x in enumerate(texts, 1))
        assert [n for n, each in enumerate(texts, 1) if "Endofreport" in each] == [len(pages)]
    fonts = [each.get_object() for each in pages[0]["/Resources"]["/Font"].values()]
    assert any("IPAex" in each["/BaseFont"] and "/FontFile2" in each["/FontDescriptor"] for each in fonts)


def test_a_text_longer_than_a_page_runs_on_and_a_report_with_no_number_says_so():
    words = [f"word{n}" for n in range(1500)]
    record = replace(records.opaque(), job=replace(JOB, deviations=" ".join(words)), notes=(" ".join(words),))
    whole = " ".join(each.extract_text() for each in pages_of(record)[1])
    assert re.findall(r"word\d+", whole) == 2 * words
    assert "Not issued" in whole and "DO NOT USE" in whole and "End of report" not in whole

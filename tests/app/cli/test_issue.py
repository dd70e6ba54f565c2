import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader

from app.cli.main import main
from app.errors import StorageError
from app.exports.job import Job
from app.history.recall import Recall
from app.history.search import catalogue
from app.language import speaking
from app.session import issued as filing
from app.session.folder import open_store, read_session
from app.session.home import settings_folder
from app.session.issued import issued_reports
from app.session.register import remember_laboratory
from app.workflow import issuing
from app.workflow.guide import Guide
from nrw.values.result import Finding
from tests.app.history.past import JOB, LABORATORY, saved
from tests.app.session.sessions import FORMAT_2

DETAILS = [
    *("--customer", JOB.customer, "--contact", JOB.contact, "--item", JOB.item, "--received", "2026-03-30"),
    *("--deviations", JOB.deviations, "--authorised-by", JOB.authoriser),
    *("--laboratory", LABORATORY.name, "--place", LABORATORY.place),
]


@pytest.fixture
def issue(monkeypatch, capsys):
    """With files that are quick to make, where only their numbers and their keeping are tested."""
    monkeypatch.setattr(issuing, "_files", lambda x: dict.fromkeys((".html", ".pdf"), x.issue.name.encode()))
    monkeypatch.setattr("app.cli.issue.export", lambda record, path: None)
    remember_laboratory(LABORATORY)

    def run(folder, *more):
        status = main(["issue", str(folder), "--json", *more])
        out, err = capsys.readouterr()
        return json.loads(out)["report"] if status == 0 else (status, err)

    return run


def test_the_report_has_all_that_the_standard_lists_and_a_change_makes_a_revision(tmp_path, capsys):
    loose = Finding(("unsettled",), "The cable was loose.")
    folder = saved(tmp_path / "one", "Radome", job=Job(), findings=(loose,))
    assert main(["issue", str(folder), *DETAILS]) == 0
    assert read_session(folder)[0].sample.job == JOB
    (first,) = issued_reports(folder)
    number, kept = first.issue.number, first.pdf.read_bytes()
    text = " ".join(" ".join(each.extract_text() for each in PdfReader(first.pdf).pages).split())
    for words in (
        *("Test report", LABORATORY.name, LABORATORY.place, number, "Page 1 of", f"End of report {number}"),
        *(JOB.customer, JOB.contact, "S-parameters in free space", JOB.deviations, f"Radome: {JOB.item}"),
        *(
            "receipt 2026-03-30",
            "test 2026-04-01",
            f"issue {first.issue.issued:%Y-%m-%d}",
            "3.000 ±",
            "k = 2",
        ),
        *(
            "only to the item tested",
            f"Authorised by {JOB.authoriser}",
            "no claim of accreditation",
            loose.message,
        ),
    ):
        assert words in text
    assert "17025" not in text and "<b>&" not in first.html.read_text(encoding="utf-8")

    assert main(["report", str(folder), "--thickness", "1.01mm"]) == 0
    assert main(["report", str(folder), "-o", str(first.pdf)]) == 2
    assert main(["issue", str(folder)]) == 2
    assert main(["issue", str(folder), "--reason", "The thickness was mistyped."]) == 0
    assert "never replaced" in capsys.readouterr().err
    second = " ".join(PdfReader(issued_reports(folder)[1].pdf).pages[0].extract_text().split())
    assert f"replaces report {number}, revision 1" in second and f"{number}, revision 2" in second
    assert "mistyped" in second and first.pdf.read_bytes() == kept


def test_nothing_new_is_issued_until_something_changes_or_a_file_is_lost(issue, tmp_path):
    folder = saved(tmp_path / "one")
    first = issue(folder)
    assert issue(folder) == issue(folder, "--reason", "again") == first
    assert issue(folder, "--customer", "Another", "--reason", "name")["replaces"] == 1
    pdf = issued_reports(folder)[1].pdf
    pdf.chmod(0o600)
    pdf.unlink()
    assert issue(folder, "--reason", "lost")["revision"] == 3


def test_a_comparison_says_when_its_values_are_no_longer_those_that_were_issued(issue, tmp_path, capsys):
    folder = saved(tmp_path / "one")
    number = issue(folder)["number"]
    assert main(["compare", str(folder), "--at", "77GHz"]) == 0 and number not in capsys.readouterr().err
    store = open_store(folder)
    guide = Guide(store.read()[0])
    store.write(
        guide.with_plan(replace(guide.plan, sample=replace(guide.plan.sample, thickness=1.01e-3))).session
    )
    store.unlock()
    assert main(["compare", str(folder)]) == 0 and f"since report {number}" in capsys.readouterr().err


def test_an_issued_report_still_holds_with_a_log_and_in_another_language(issue, tmp_path):
    store = open_store(folder := saved(tmp_path / "one"))
    session = store.read()[0]
    store.write(session.with_sample(replace(session.sample, logs=(1,))))
    store.unlock()
    issue(folder)
    with speaking("ja"):
        assert not Recall().past(catalogue([folder]).entries[0]).differs_from_report


def test_a_result_that_has_lost_a_capture_says_so_in_every_output(tmp_path, capsys):
    folder = shutil.copytree(FORMAT_2, tmp_path / "one")
    (folder / "captures" / "008-check.s2p").unlink()
    assert main(["report", str(folder), "--number", "1", "--json", "-o", str(tmp_path / "out.csv")]) == 0
    assert ["damaged"] in json.loads(capsys.readouterr().out)["warning_codes"]
    assert "damaged" in (tmp_path / "out.csv").read_text(encoding="ascii")


def test_copies_of_a_session_never_give_out_one_revision_twice(issue, tmp_path):
    issue(folder := saved(tmp_path / "one"))
    shutil.copytree(folder, tmp_path / "copy")
    both = [issue(tmp_path / each, "--item", each, "--reason", "item") for each in ("one", "copy")]
    assert [(each["revision"], each["replaces"]) for each in both] == [(2, 1), (3, 2)]


def test_numbers_stay_unique_if_the_register_is_old_or_lost_and_practice_uses_none(issue, tmp_path):
    register, numbers = settings_folder() / "report-numbers", [issue(saved(tmp_path / "a"))["number"]]
    assert issue(saved(tmp_path / "practice", source="simulator"))["number"] == f"SIM-{numbers[0]}"
    for each in register.glob("*.issued"):
        each.unlink()
    numbers.append(issue(saved(tmp_path / "b"))["number"])
    shutil.rmtree(register)
    numbers.append(issue(saved(tmp_path / "elsewhere" / "c"))["number"])
    assert [each[-4:] for each in numbers] == ["0001", "0002", "0001"] and len(set(numbers)) == 3


def test_two_programs_at_once_get_no_number_twice():
    script = (
        "from app.session.register import reserve_number\n"
        "print(flush=True); input()\n"
        "for _ in range(40): print(reserve_number(2026, (), simulated=False))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    programs = [subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) for _ in range(2)]
    for each in programs:
        each.stdout.readline()
    for each in programs:
        print(file=each.stdin, flush=True)
    numbers = sorted(number for each in programs for number in each.communicate()[0].split())
    assert numbers == [f"{numbers[0][:4]}-2026-{count:04}" for count in range(1, 81)]


def test_a_disk_that_fails_leaves_no_half_report_and_no_gap(issue, tmp_path, monkeypatch):
    folder, write = saved(tmp_path / "one"), filing.write_atomically

    def fail_at_pdf(path, data):
        if path.suffix == ".pdf":
            raise StorageError("The disk is full.")
        write(path, data)

    with monkeypatch.context() as patch:
        patch.setattr(filing, "write_atomically", fail_at_pdf)
        assert issue(folder) == (1, "Error: The disk is full.\n")
    assert not list((folder / "reports").iterdir()) and issue(folder)["number"].endswith("0001")


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (Job(customer=" "), "the customer, the date of receipt and who authorises it"),
        (replace(JOB, received=JOB.received.replace(month=5)), "cannot have been received"),
    ],
)
def test_a_report_that_is_incomplete_or_impossible_is_not_issued(job, words, issue, tmp_path):
    status, message = issue(folder := saved(tmp_path / "one", job=job))
    assert status == 2 and words in message and not issued_reports(folder)


def test_a_name_that_the_pdf_would_show_as_boxes_is_refused(tmp_path, capsys):
    remember_laboratory(LABORATORY)
    assert main(["issue", str(saved(tmp_path / "one", job=replace(JOB, customer="전파 Ltd")))]) == 2
    assert "전 파" in capsys.readouterr().err and not issued_reports(tmp_path / "one")


def test_the_next_sample_keeps_the_customer_but_not_what_was_said_of_the_item(tmp_path):
    guide = Guide(read_session(saved(tmp_path / "one"))[0]).with_next_sample("Next", 1e-3)
    assert [each.job for each in guide.session.samples] == [JOB, replace(JOB, item="", deviations="")]

"""The reports that were issued from a session. Each has a folder, which appears whole and never changes."""

import contextlib
import hashlib
import re
import secrets
import shutil
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from app.exports.job import ISSUE_FILE, Issue
from app.files.atomic import storage_error, write_atomically
from app.session import stored
from app.session.document import Document
from app.session.packing import packed, unpacked
from app.session.register import NUMBER
from nrw import InputError
from nrw.values.phrases import phrase

REPORTS_FOLDER = "reports"
ISSUE: Document[stored.IssuedReport] = Document(
    Path(ISSUE_FILE).stem, 1, stored.IssuedReport, lambda each, _: each, lambda each, _: each
)


@dataclass(frozen=True)
class IssuedReport:
    folder: Path
    issue: Issue
    sample: tuple[int, str]
    """Its place in the session, and the id of its layer under test."""
    content: str
    """A checksum of all that it says, but for its number and its date."""
    checksums: dict[str, str]
    """Of its files, by their extensions."""

    @property
    def pdf(self) -> Path:
        return self.folder / f"{self.issue.name}.pdf"

    @property
    def html(self) -> Path:
        return self.pdf.with_suffix(".html")

    @property
    def is_intact(self) -> bool:
        try:
            return all(
                _checksum(path.read_bytes()) == self.checksums.get(path.suffix)
                for path in (self.pdf, self.html)
            )
        except OSError:
            return False


def issued_reports(session_folder: Path) -> list[IssuedReport]:
    """By number and revision. Raises InputError if the record of one is damaged."""
    found = [_read(each) for each in report_folders(session_folder)]
    return sorted(found, key=lambda each: (each.issue.number, each.issue.revision))


def report_folders(session_folder: Path) -> list[Path]:
    folders = (session_folder / REPORTS_FOLDER).glob("*-r*")
    return [each for each in folders if re.fullmatch(rf"{NUMBER}-r[0-9]+", each.name)]


def file_report(
    session_folder: Path, issue: Issue, sample: tuple[int, str], content: str, files: dict[str, bytes]
) -> IssuedReport:
    """`files` are by their extensions. A kill leaves all of them, or none."""
    parent = session_folder / REPORTS_FOLDER
    partial, folder = parent / f".{secrets.token_hex(6)}.partial", parent / issue.name
    checksums = {suffix: _checksum(data) for suffix, data in files.items()}
    record = stored.IssuedReport(
        issue=packed(issue, _no_data), sample=sample, content=content, checksums=checksums
    )
    named = {f"{issue.name}{suffix}": data for suffix, data in files.items()}
    named[ISSUE_FILE] = ISSUE.encode(record)[0]
    try:
        partial.mkdir(parents=True)
        for name, data in named.items():
            write_atomically(partial / name, data)
        partial.rename(folder)  # No system lets this replace a folder that holds anything.
    except OSError as error:
        raise storage_error(folder, error) from error
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    with contextlib.suppress(OSError):
        for name in named:
            (folder / name).chmod(stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
    return IssuedReport(folder, issue, sample, content, checksums)


def copy_reports(source: Path, target: Path) -> None:
    """With a session that is saved elsewhere, as far as the old place can still be read."""
    for folder in report_folders(source):
        with contextlib.suppress(OSError):
            shutil.copytree(folder, target / REPORTS_FOLDER / folder.name)


def _read(folder: Path) -> IssuedReport:
    try:
        record = ISSUE.read(folder / ISSUE_FILE, lambda reference: reference)
        issue = unpacked(record.issue, _no_data)
        if issue.name != folder.name:
            raise InputError(phrase("{path} is of another report.", path=folder / ISSUE_FILE))
    except InputError as error:
        raise InputError(
            phrase("{error} Restore the folder of this issued report from a backup.", error=error)
        ) from error
    return IssuedReport(folder, issue, record.sample, record.content, record.checksums)


def _no_data(reference: object) -> NoReturn:
    raise TypeError(f"An issue has no data file, but refers to {reference}.")


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

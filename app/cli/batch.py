"""Running a command over one file or many: progress, the summary, the outputs and the exit status."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import click

from app.cli.status import EXIT_BAD_INPUT
from app.cli.summary import print_summary, print_table
from app.errors import StorageError
from app.exports import Record, Refusal
from app.exports.plain_text import printable
from app.formats import check_target, export, export_table
from nrw import InputError

_NAME = "{name}"


@dataclass(frozen=True)
class Batch:
    """Making one refuses any output that cannot be right, before the work is done."""

    files: Sequence[Path]
    outputs: Sequence[Path]
    other_inputs: Sequence[Path]

    def __post_init__(self) -> None:
        targets = [target for file in self.files for target in self._own_outputs(file)]
        for target in targets:
            check_target(target, inputs=self._inputs)
        for table in self._tables:
            try:
                check_target(table, inputs=self._inputs, table=True)
            except InputError as error:
                raise InputError(f"{error} For a file for each input, put {_NAME} in the name.") from error
        # Windows and macOS take names that differ only in case for one.
        counts = Counter(str(target).casefold() for target in targets + self._tables)
        if twice := next((each for each in targets + self._tables if counts[str(each).casefold()] > 1), None):
            raise InputError(f"Two results would be written to {twice}. Rename an input, or run them apart.")

    def run(self, record_of: Callable[[Path], Record], *, as_json: bool) -> int:
        """The exit status. Results are printed before they are written, so a full disk does not hide them."""
        if len(self.files) == 1:
            record = record_of(self.files[0])
            print_summary(record, as_json=as_json)
            self._write([record])
            return 0
        entries = self._told_apart([_attempt(record_of, file) for file in _with_progress(self.files)])
        print_table(entries, as_json=as_json)
        self._write(entries)
        return EXIT_BAD_INPUT if any(isinstance(entry, Refusal) for entry in entries) else 0

    @property
    def _inputs(self) -> list[Path]:
        return [*self.files, *self.other_inputs]

    @property
    def _tables(self) -> list[Path]:
        return [path for path in self.outputs if len(self.files) > 1 and _NAME not in str(path)]

    def _own_outputs(self, file: Path) -> list[Path]:
        return [
            Path(str(path).replace(_NAME, file.stem)) for path in self.outputs if path not in self._tables
        ]

    def _told_apart(self, entries: list[Record | Refusal]) -> list[Record | Refusal]:
        counts = Counter(entry.sample for entry in entries)
        return [
            replace(entry, sample=str(file)) if counts[entry.sample] > 1 else entry
            for entry, file in zip(entries, self.files, strict=True)
        ]

    def _write(self, entries: Sequence[Record | Refusal]) -> None:
        """One output that fails, such as a workbook left open, does not cost the others."""
        failures = []
        jobs: list[tuple[Path, Record | None]] = [(table, None) for table in self._tables]
        for entry, file in zip(entries, self.files, strict=True):
            jobs += [(path, entry) for path in self._own_outputs(file) if isinstance(entry, Record)]
        for path, record in jobs:
            try:
                if record:
                    export(record, path, inputs=self._inputs)
                else:
                    export_table(entries, path, inputs=self._inputs)
            except StorageError as error:
                failures.append(str(error))
            else:
                click.echo(f"Wrote {printable(str(path))}", err=True)
        if failures:
            others = f" {len(failures) - 1} more could not be written either." if failures[1:] else ""
            raise StorageError(failures[0] + others)


def _attempt(record_of: Callable[[Path], Record], file: Path) -> Record | Refusal:
    try:
        return record_of(file)
    except InputError as error:
        return Refusal(file.stem, str(error))


def _with_progress(files: Sequence[Path]) -> Iterator[Path]:
    if sys.stderr.isatty():
        with click.progressbar(
            files, file=sys.stderr, show_pos=True, item_show_func=lambda file: file and printable(file.name)
        ) as bar:
            yield from bar
    else:
        for count, file in enumerate(files, 1):
            click.echo(f"[{count}/{len(files)}] {printable(str(file))}", err=True)
            yield file

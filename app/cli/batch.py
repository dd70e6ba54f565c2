"""Running a command over one file or many: progress, the summary, the outputs and the exit status."""

import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import click

from app.cli.criteria import judged
from app.cli.status import EXIT_BAD_INPUT
from app.cli.summary import print_summary, print_table
from app.errors import StorageError
from app.exports import Record, Refusal
from app.exports.plain_text import printable
from app.formats import check_target, export, export_table
from app.processes import workers
from nrw import InputError
from nrw.values.criteria import Criteria

_NAME = "{name}"
_WORTH_SHARING = 4.0  # Seconds of work. A worker takes about half a second to start.
_MOST_WORKERS = 8  # Beyond this, reading the files is the limit.


@dataclass(frozen=True)
class Batch:
    """Making one refuses any output that cannot be right, before the work is done."""

    files: Sequence[Path]
    outputs: Sequence[Path]
    other_inputs: Sequence[Path]
    criteria: Criteria = field(default_factory=Criteria)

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

    def run(self, analysed: Callable[[Path], Record], *, as_json: bool) -> int:
        """The exit status. Results are printed before they are written, so a full disk does not hide them."""

        def record_of(file: Path) -> Record:
            return judged(analysed(file), self.criteria)

        if len(self.files) == 1:
            record = record_of(self.files[0])
            print_summary(record, as_json=as_json)
            self._write([record])
            return 0
        with closing(_attempts(record_of, self.files)) as attempts:
            entries = self._told_apart(list(_with_progress(attempts, self.files)))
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


def _attempts(record_of: Callable[[Path], Record], files: Sequence[Path]) -> Generator[Record | Refusal]:
    """In order. Once it is clear that the work is long, the fits are shared among the computer's cores."""
    cores, started = min(os.cpu_count() or 1, _MOST_WORKERS), time.process_time()
    for done, file in enumerate(files, 1):
        yield _attempt(record_of, file)
        left = files[done:]
        if min(cores, len(left)) > 1 and (time.process_time() - started) * len(left) / done > _WORTH_SHARING:
            count = min(cores, len(left))
            # One thread more, which reads the next file while every worker is busy.
            threads = ThreadPoolExecutor(count + 1)
            with workers(count):
                try:
                    yield from threads.map(partial(_attempt, record_of), left)
                finally:
                    threads.shutdown(wait=False, cancel_futures=True)
            return


def _with_progress(entries: Iterable[Record | Refusal], files: Sequence[Path]) -> Iterator[Record | Refusal]:
    """A bar in a terminal, and a line for each file in a log."""
    if sys.stderr.isatty():
        with click.progressbar(length=len(files), file=sys.stderr, show_pos=True, show_eta=True) as bar:
            for entry in entries:
                bar.update(1)
                yield entry
    else:
        for count, (entry, file) in enumerate(zip(entries, files, strict=True), 1):
            click.echo(f"[{count}/{len(files)}] {printable(str(file))}", err=True)
            yield entry

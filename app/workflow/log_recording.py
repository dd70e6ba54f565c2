"""One running log: from each sweep, or from the lack of one, to a row on the disk."""

import time
from collections import deque
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from app.errors import StorageError
from app.exports import Record
from app.exports.log_history import LogHistory
from app.exports.log_rows import END, GAP, Cells, header_for, line_of, result_cells, texts_of, time_cells
from app.session.logs import add_rows, begin_log, log_path
from app.workflow.log_state import Log
from nrw.values.phrases import phrase, sentences
from nrw.values.result import Finding

_MOST_WAITING = 5000  # Rows, while the file cannot be written.

_SETTINGS_CHANGED = phrase("The settings or the captures that the rows rest on were changed here.")


def precise_time(perf_counter: float | None = None) -> datetime:
    """Now, or when `time.perf_counter()` had this value."""
    ago = 0.0 if perf_counter is None else time.perf_counter() - perf_counter
    return datetime.fromtimestamp(time.time() - ago).astimezone()


class Recording:
    """A warning's code is in every row that it holds for. Its words are only in the row where it begins."""

    def __init__(self, folder: Path, like: Record, after: int) -> None:
        header = header_for(like)
        number = begin_log(folder, line_of(header), after)
        self.log = Log(number, log_path(folder, number), LogHistory(header), running=True)
        self.criteria, self._simulated = like.criteria, int(like.simulated)
        self._started: datetime | None = None
        self._waiting: deque[bytes] = deque(maxlen=_MOST_WAITING)
        self._lost = 0
        self._told: set[object] = set()
        self._basis: object = None

    def add_result(self, when: datetime, record: Record, basis: object, empty_age: float | None) -> None:
        """`basis` is all else that the result depends on."""
        said: dict[object, str] = {each.codes: each.message for each in record.all_findings}
        new = [_SETTINGS_CHANGED] if self._basis not in (None, basis) else []
        new += [message for key, message in said.items() if key not in self._told]
        self._told, self._basis = set(said), basis
        age = None if empty_age is None else max(round(empty_age), 0)
        self._add(when, result_cells(record) | {"empty_age_s": age, "remark": sentences(*new)})
        self.log = replace(self.log, warnings=tuple(said.values()))

    def add_gap(self, cause: Finding) -> None:
        """One row for as long as the cause lasts."""
        if (GAP, cause.codes) not in self._told:
            self._told = {(GAP, cause.codes)}
            cells = {"status": GAP, "warning_codes": "|".join(cause.codes), "remark": cause.message}
            self._add(precise_time(), cells)
        else:
            self._flush()
        self.log = replace(self.log, trouble=sentences(cause.message, self.log.trouble), warnings=())

    def end(self, why: str) -> None:
        self._add(precise_time(), {"status": END, "remark": why})
        trouble = self.log.trouble and phrase(
            "The last {count} rows of the log are lost, because {path} could not be written.",
            count=len(self._waiting) + self._lost,
            path=self.log.path,
        )
        self.log = replace(self.log, running=False, trouble=trouble, warnings=())

    def _add(self, when: datetime, cells: Cells) -> None:
        self._started, history = self._started or when, self.log.history
        texts = texts_of(
            {"simulated": self._simulated, **cells, **time_cells(when, self._started)}, history.header
        )
        self._lost += len(self._waiting) == _MOST_WAITING
        self._waiting.append(line_of(texts.values()))
        self.log = replace(self.log, history=history.with_row(texts | {"remark": cells["remark"]}))
        self._flush()

    def _flush(self) -> None:
        trouble = ""
        try:
            if self._waiting:
                add_rows(self.log.path, self._mark_of_loss() + b"".join(self._waiting))
        except StorageError as error:
            held = phrase("The newest {most} rows wait in memory until it can be.", most=_MOST_WAITING)
            trouble = sentences(str(error), held)
        else:
            self._waiting.clear()
            self._lost = 0
        self.log = replace(self.log, trouble=trouble)

    def _mark_of_loss(self) -> bytes:
        """With the time of the first row that was saved after it."""
        if not self._lost:
            return b""
        when, elapsed = self._waiting[0].decode().split(",")[:2]
        remark = phrase(
            "{count} rows are lost here, because the file could not be written.", count=self._lost
        )
        cells = {
            "time": when,
            "elapsed_s": elapsed,
            "status": GAP,
            "warning_codes": "rows-lost",
            "remark": remark,
        }
        return line_of(texts_of(cells, self.log.history.header).values())

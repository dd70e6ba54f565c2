"""Past measurements: how a search lists one, and the table that compares several."""

import colorsys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from app.exports.keys import columns, json_text, standing, summary, table_rows
from app.exports.readouts import Readout, headline
from app.exports.record import Record, Refusal
from app.exports.text_files import csv_bytes
from nrw.values.phrases import listed, phrase

OTHER_BANDS = phrase("The bands differ, so the medians are not comparable. Compare them at a marker.")
OTHER_METHODS = phrase("The methods differ, so the values do not rest on the same assumptions.")

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8a5cd6", "#8c6d31", "#7f9f00")
_WIDE = ("sample", "customer", "item", "warnings", "error", "session", "date", "report", "flag")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One sample of a saved session."""

    folder: Path
    number: int
    """Its place in the session, from 1."""
    sample: str
    customer: str = ""
    item: str = ""
    date: datetime
    """Of the test or, until there is one, of the session."""
    captured: bool = True
    simulated: bool = False
    replay: bool = False
    report: str = ""
    """The name of the last one that was issued."""

    @property
    def reference(self) -> str:
        """As a command takes it."""
        return f"{self.folder}:{self.number}"

    @property
    def remark(self) -> str:
        marks = {
            phrase("unfinished"): not self.captured,
            phrase("simulated"): self.simulated,
            phrase("replay"): self.replay,
        }
        return listed(word for word, holds in marks.items() if holds)

    @property
    def keys(self) -> dict[str, Any]:
        return {
            "sample": self.sample,
            "date": self.date.isoformat(timespec="seconds"),
            "customer": self.customer,
            "item": self.item,
            "report": self.report,
            "session": str(self.folder),
            "number": self.number,
        }


@dataclass(frozen=True)
class Past:
    entry: Entry
    record: Record | Refusal
    differs_from_report: bool = False

    @property
    def title(self) -> str:
        return f"{self.entry.sample} ({self.entry.date:%Y-%m-%d %H:%M})"


def cautions(compared: Sequence[Past], *, of_medians: bool = True) -> list[str]:
    """What makes the values differ, other than the samples."""
    records = [each.record for each in compared if isinstance(each.record, Record)]
    said = [
        phrase(
            "The session or the software has changed since report {report} was issued. The values here may "
            "differ from those in it.",
            report=each.entry.report,
        )
        for each in compared
        if each.differs_from_report
    ]
    if len({each.simulated for each in records}) > 1:
        said.append(phrase("Some of these measurements are simulated, and some are real."))
    if of_medians and len(set(map(band_of, records))) > 1:
        said.append(OTHER_BANDS)
    if len({each.result.settings.method for each in records}) > 1:
        said.append(OTHER_METHODS)
    return said


def shared_readouts(records: Sequence[Record]) -> list[Readout]:
    """The curves that any of them has measured."""
    return list(dict.fromkeys(x for each in records for x in headline(each.result, terahertz=each.terahertz)))


def colour_of(place: int) -> str:
    """Okabe and Ito's first, and then hues a golden angle apart, so that no two curves share one."""
    if place < len(_COLOURS):
        return _COLOURS[place]
    parts = colorsys.hls_to_rgb(place * 0.381966 % 1, (0.42, 0.58)[place % 2], 0.55)
    return "#" + "".join(f"{round(255 * each):02x}" for each in parts)


def band_of(record: Record) -> tuple[float, float]:
    """To three digits, so that another number of points does not make another band."""
    frequency = record.result.frequency
    return float(f"{frequency[0]:.3g}"), float(f"{frequency[-1]:.3g}")


def csv_file(compared: Sequence[Past]) -> bytes:
    return csv_bytes(_rows(compared))


def json_file(compared: Sequence[Past]) -> bytes:
    results = [each.entry.keys | summary(each.record) for each in compared]
    return f"{json_text({'results': results, 'cautions': cautions(compared)})}\n".encode()


def workbook_file(compared: Sequence[Past]) -> bytes:
    from app.exports.sheets import Row, Sheet, width_for, workbook  # It is slow to load.

    def sheet(title: str, header: list[str], rows: Iterator[list[Any]]) -> Sheet:
        status = header.index("status")
        marked: list[Row] = [(row, None if row[status] == "ok" else "alarm") for row in rows]
        widths = [28 if name in _WIDE else width_for(name) for name in header]
        return title, widths, [(header, "heading"), *marked]

    results, curves = iter(_rows(compared)), _curve_rows(compared)
    return workbook(sheet("Results", next(results), results), sheet("Curves", next(curves), curves))


def _rows(compared: Sequence[Past]) -> list[list[Any]]:
    header, *rows = table_rows([each.record for each in compared])
    said = " ".join(cautions(compared))
    order = list(dict.fromkeys(("sample", "date", "customer", *header, *compared[0].entry.keys, "cautions")))
    merged = [
        dict(zip(header, row, strict=True)) | each.entry.keys | {"cautions": said}
        for each, row in zip(compared, rows, strict=True)
    ]
    return [order, *([row[name] for name in order] for row in merged)]


def _curve_rows(compared: Sequence[Past]) -> Iterator[list[Any]]:
    """A row for each frequency of each measurement, since their frequencies need not agree."""
    curves = [
        (x.entry.keys | standing(x.record), columns(x.record.result))
        for x in compared
        if isinstance(x.record, Record)
    ]
    names = list(dict.fromkeys(name for _, each in curves for name in each))
    yield ["sample", "date", *names, "status", "warning_codes", "simulated"]
    for keys, each in curves:
        for point in range(len(each["frequency_hz"])):
            values = (each[name][point] if name in each else None for name in names)
            yield [
                keys["sample"],
                keys["date"],
                *values,
                keys["status"],
                keys["warning_codes"],
                keys["simulated"],
            ]

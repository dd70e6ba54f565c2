"""Past measurements laid over each other, each with its band of uncertainty and its warnings."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from app.exports import Record, Refusal
from app.exports.conformity import LIMITABLE, estimate_text, marker_text, outcome_text, reading_remark
from app.exports.past import Past, cautions, shared_readouts
from app.exports.readouts import COVERAGE, Readout, frequency_unit
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.trace import Trace, series_colour
from app.window.widgets.notice import Notice
from app.window.widgets.parts import clear, column, scrolling
from app.window.widgets.table import Row, Table
from nrw.values.criteria import THICKNESS, Marker
from nrw.values.phrases import counted, joined, listed, phrase

_LEAST_SPAN = 0.004


class Overlay(QWidget):
    """The row that the user is on lies on top, and is the one that the cursor reads."""

    def __init__(self) -> None:
        super().__init__()
        self._compared: Sequence[Past] = ()
        self.plots, self.table = ChartGrid(), Table(phrase("Compared measurements"))
        self.notices: list[Notice] = []
        self._remarks = column(spacing=4)
        self._area = scrolling(column(self._remarks, None))
        self._area.setFixedHeight(88)
        self.setLayout(column((self.plots, 1), self.table, self._area, spacing=6))
        self.table.moved.connect(self._draw)

    def show_compared(self, compared: Sequence[Past], marker: Marker | None) -> None:
        self._compared = compared
        records = [each.record for each in compared if isinstance(each.record, Record)]
        readouts = [each for each in shared_readouts(records) if each.name != "eps_imag"]
        readouts += [LIMITABLE[THICKNESS]] * any(each.result.settings.eps is not None for each in records)
        place = marker_text(marker) if marker else phrase("median")
        header = [phrase("Sample"), phrase("Date"), phrase("Status")]
        header += [phrase("{quantity}, {place}", quantity=each.label, place=place) for each in readouts]
        self.table.show_rows(
            header, [_row(n, x, readouts, marker) for n, x in enumerate(compared)], widest=260
        )
        self.table.setFixedHeight(46 + 25 * min(len(compared), 3 if len(readouts) > 2 else 5))
        self._say(compared, marker)
        self._draw()

    def _say(self, compared: Sequence[Past], marker: Marker | None) -> None:
        clear(self._remarks)
        said = cautions(compared, of_medians=marker is None)
        for past in compared:
            record = past.record
            own = [record.error] if isinstance(record, Refusal) else [x.message for x in record.all_findings]
            own += [] if isinstance(record, Refusal) else filter(None, map(reading_remark, record.readings))
            said += [joined(": ", (past.title, each)) for each in own]
        self.notices = [Notice() for _ in said]
        for notice, words in zip(self.notices, said, strict=True):
            self._remarks.addWidget(notice)
            notice.say(words, "warning")
        self._area.setVisible(bool(said))

    def _draw(self) -> None:
        records = {n: x.record for n, x in enumerate(self._compared) if isinstance(x.record, Record)}
        self.plots.setVisible(bool(records))
        if not records:
            return
        order = sorted(records, key=lambda place: place != self.table.current)
        readouts = [each for each in shared_readouts(list(records.values())) if each.name != "tan_delta"]
        unit, scale = frequency_unit(records[order[0]].result.frequency)
        frames = [Frame(joined("  ", (each.label, each.title)), _LEAST_SPAN) for each in readouts]
        self.plots.arrange(frames, columns=2, axis=phrase("Frequency"), unit=unit)
        self.plots.rescale()
        traces = [
            [_trace(n, records[n], each, scale) for n in order if each in shared_readouts([records[n]])]
            for each in readouts
        ]
        keys = [Key(phrase("On top: {sample}", sample=self._compared[order[0]].title), order[0])]
        keys.append(Key(phrase("Uncertainty, k = {k}", k=COVERAGE), None, "band"))
        if not all(each.result.good.all() for each in records.values()):
            keys.append(Key(phrase("Flagged, left out"), shape="cross"))
        self.plots.show_traces(traces, keys)


def _trace(series: int, record: Record, readout: Readout, scale: float) -> Trace:
    result = record.result
    quantity, factor = result.quantities[readout.name], readout.scale
    return Trace(
        result.frequency * scale,
        quantity.values * factor,
        series,
        False,
        quantity.uncertainty * factor,
        result.flags,
    )


def _row(series: int, past: Past, readouts: Sequence[Readout], marker: Marker | None) -> Row:
    record, named = past.record, (past.entry.sample, f"{past.entry.date:%Y-%m-%d %H:%M}")
    if isinstance(record, Refusal):
        return Row((*named, phrase("no result"), *[""] * len(readouts)), colour="transparent", alarm=True)
    reading = record.readings[0] if marker else record.medians
    values = [
        "" if each.name in reading.assumed else estimate_text(reading.values.get(each.name), each, unit=False)
        for each in readouts
    ]
    count = len(record.all_findings)
    status = [
        phrase("DO NOT USE") if record.status == "unusable" or reading.flag else "",
        outcome_text(record.judgement) if record.judgement else "",
        counted("{count} warning", "{count} warnings", count) if count else phrase("no warning"),
        phrase("simulated") if record.simulated else "",
    ]
    alarm = (
        record.status != "ok"
        or bool(reading.flag)
        or bool(record.judgement and record.judgement.outcome == "fail")
    )
    return Row((*named, listed(filter(None, status)), *values), colour=series_colour(series), alarm=alarm)

"""A prediction as an Excel workbook."""

from collections.abc import Iterator

from app.exports import facts
from app.exports.prediction import (
    PredictionRecord,
    budget_of,
    figures,
    layer_rows,
    named_losses,
    prediction_basis,
)
from app.exports.prediction_files import tables
from app.exports.readouts import COVERAGE
from app.exports.sheets import Row, Sheet, section, width_for, workbook
from nrw.values.phrases import capitalised


def workbook_file(record: PredictionRecord) -> bytes:
    sheets: list[Sheet] = [("Prediction", [38, 60, 22, 22, 40], _summary(record))]
    for name, columns in tables(record.prediction).items():
        flags = columns.get("flag") or [""] * len(next(iter(columns.values())))
        rows = zip(zip(*columns.values(), strict=True), ("alarm" if x else None for x in flags), strict=True)
        sheets.append(
            (name.title(), [width_for(each) for each in columns], [(list(columns), "heading"), *rows])
        )
    return workbook(*sheets, wrapped="Prediction")


def _summary(record: PredictionRecord) -> Iterator[Row]:
    prediction = record.prediction
    yield ["Item", "Value"], "heading"
    yield ["Status", record.verdict], None if record.status == "ok" else "alarm"
    if record.simulated:
        yield ["Simulated", facts.SIMULATED], "alarm"
    for finding in record.all_findings:
        yield ["Warning", finding.message, ", ".join(finding.codes)], "alarm"
    yield from ((row, None) for row in facts.origin_facts(record))
    yield from ((["Note", note], None) for note in record.notes)
    yield from section([f"Result, k = {COVERAGE}", prediction_basis(prediction)], figures(prediction))
    yield from section(
        ["Stack, from the source", "Layer", "Thickness (mm)", "u (mm)", "Source"],
        ([x.place, x.name, x.thickness * 1e3, x.u_thickness * 1e3, x.source] for x in layer_rows(record)),
    )
    for title, loss in named_losses(prediction.over_band).items():
        parts = ([capitalised(name), part] for name, part in budget_of(loss).items())
        yield from section([f"{title}, by input", "Standard uncertainty (dB)"], parts)

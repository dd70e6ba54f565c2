"""The report of a prediction."""

from markupsafe import Markup

from app.exports.prediction import (
    PredictionRecord,
    angle_rows,
    budget_of,
    figures,
    layer_rows,
    named_losses,
    prediction_basis,
)
from app.exports.readouts import length_plus_minus, rounded
from app.report.drawing import drawing_of
from app.report.prediction_figure import draw_figure
from app.report.rendering import svg_element
from app.report.templating import filled
from nrw.prediction.outcome import Prediction
from nrw.values.phrases import capitalised, phrase, recalled
from nrw.values.tolerances import LARGE_LOSS


def html_file(record: PredictionRecord) -> bytes:
    found, stack, rows = record.prediction, record.prediction.stack, layer_rows(record)
    rows = [
        x._replace(place=phrase("Measured") if origin else phrase("Typed"))
        for x, origin in zip(rows, record.origins, strict=True)
    ]
    marked, slant = found.best.layer - 1 if found.best else None, (stack.angle, stack.polarisation)
    content = {
        "figures": figures(found),
        "basis": prediction_basis(found),
        "curves": Markup(svg_element(lambda: draw_figure(record, titled=False))),
        "angles": angle_rows(found),
        "drawing": drawing_of(
            rows, marked, None, metal=stack.metal, slant=slant, ends=(phrase("Source"), phrase("Behind"))
        ),
        "stack": [(row, length_plus_minus(row.thickness, row.u_thickness)) for row in rows],
        "budget": _budget(found),
        "known_eps": f"{stack.tolerances.known_eps * 100:g} %",
        "known_loss": f"{stack.tolerances.known_loss:g}",
        "large_loss": f"{LARGE_LOSS * stack.tolerances.known_eps * 100:g} %",
        "metal": stack.metal,
        "notes": record.notes,
    }
    return filled("prediction.html", record, content)


def _budget(prediction: Prediction) -> list[list[str]]:
    """A header, a row for each input, and their sum."""
    losses = named_losses(prediction.over_band)
    columns = [(budget_of(each), float(each.uncertainty)) for each in losses.values()]
    rows = [
        [capitalised(recalled(name)), *(rounded(parts.get(name, 0.0), total) for parts, total in columns)]
        for name in dict.fromkeys(name for parts, _ in columns for name in parts)
    ]
    totals = [phrase("Combined, k = 1"), *(rounded(total, total) for _, total in columns)]
    return [[phrase("Input"), *(title + " (dB)" for title in losses)], *rows, totals]

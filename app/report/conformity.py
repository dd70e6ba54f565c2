"""What the report says of markers, limits and the verdict."""

from typing import Any

from app.exports import conformity
from app.exports.record import Record
from nrw.values.phrases import sentences


def conformity_content(record: Record) -> dict[str, Any]:
    judgement = record.judgement
    return {
        "marker_table": conformity.marker_table(record),
        "marker_caption": sentences(conformity.MARKER_BASIS, *conformity.marker_remarks(record)),
        "judged": judgement
        and {
            "word": conformity.outcome_text(judgement),
            "tone": conformity.tone(judgement),
            "caution": conformity.caution_text(judgement),
            "rows": conformity.decision_rows(judgement),
            "rule": sentences(conformity.DECISION_RULE, conformity.RISK),
        },
    }

"""A field for a day."""

from datetime import date

from app.language import tr
from app.quantities import parse_date
from app.window.widgets.fields import Field


def date_field(name: str) -> Field[date | None]:
    return Field(
        name,
        lambda text: parse_date(text) if text else None,
        lambda day: day.isoformat() if day else "",
        tr("year-month-day"),
    )

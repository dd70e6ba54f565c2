"""Fills a template to one HTML file that needs nothing else, and prints on A4."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from app.exports import facts
from app.exports.keys import software_version
from app.exports.plain_text import printable, shortened
from app.exports.readouts import COVERAGE
from app.exports.record import Labelled
from app.language import current_language, tr, translated
from app.report.fonts import embedded_font


def filled(name: str, record: Labelled, content: Mapping[str, Any]) -> bytes:
    template = _environment().get_template(name)
    content = {
        "record": record,
        "language": current_language(),
        "k": COVERAGE,
        "version": software_version(),
        "simulated_text": facts.SIMULATED,
        "running_title": shortened(record.sample, 40),
        "stamp": facts.stamp_text(record),
        **content,
    }
    page = template.render(content, font="")
    font = embedded_font(page)
    return (template.render(content, font=font) if font else page).encode()


@cache  # It keeps the compiled templates.
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("app.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_tidied,
    )
    environment.filters |= {"css_string": _css_string, "date": facts.date_text, "signed": _with_true_minus}
    environment.globals["tr"] = tr  # Imported macros see only what is global.
    return environment


def _tidied(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.1f}"
    return printable(translated(value)) if isinstance(value, str) and not isinstance(value, Markup) else value


def _css_string(text: str) -> Markup:
    """With all but letters and digits escaped, it can end neither the string nor the style sheet."""
    escaped = (each if each.isalnum() else f"\\{ord(each):x} " for each in printable(translated(text)))
    return Markup(f'"{"".join(escaped)}"')


def _with_true_minus(number: float, decimals: int) -> str:
    return f"{number:.{decimals}f}".replace("-", "−")

"""The page's SVG drawings, as vectors in a PDF."""

import io
import re

from reportlab.graphics.shapes import Drawing, Group, String
from svglib.svglib import svg2rlg

from app.report.pdf.lettering import JAPANESE, REGULAR, pieces


def picture(svg: str, style_sheet: str, width: float) -> Drawing:
    """The stack's drawing takes its colours from the page's `style_sheet`."""
    if svg.startswith('<svg class="stack"'):
        variables = dict(re.findall(r"(--[\w-]+): (#\w+)", style_sheet))
        rules = "".join(re.findall(r"^\.stack [^{].*$", style_sheet, re.MULTILINE))
        rules = re.sub(r"var\((--[\w-]+)\)", lambda found: variables[found[1]], rules)
        svg = svg.replace(">", f"><style>text {{ font-size: 10px; }}{rules}</style>", 1)
    drawing: Drawing = svg2rlg(io.BytesIO(svg.encode()))
    _use_own_fonts(drawing)
    scale = width / drawing.width
    drawing.scale(scale, scale)
    drawing.width, drawing.height = width, drawing.height * scale
    return drawing


def _use_own_fonts(group: Group) -> None:
    for shape in group.contents:
        if isinstance(shape, Group):
            _use_own_fonts(shape)
        elif isinstance(shape, String):
            parts = pieces(shape.text, bold=False)
            shape.text = "".join(part for part, _ in parts)
            shape.fontName = JAPANESE if any(font == JAPANESE for _, font in parts) else REGULAR

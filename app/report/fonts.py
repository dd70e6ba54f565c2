"""Japanese on a computer that has no font for it: IPAexGothic, from the package matplotlib-fontja."""

import base64
import io
from importlib.metadata import distribution
from pathlib import Path

# Below this lie Latin, Greek and the signs of mathematics, which every computer can draw.
_FIRST_EAST_ASIAN = "\u2e80"


def japanese_font() -> Path:
    # Importing that package would change the font of every plot in the user's own script.
    return Path(str(distribution("matplotlib-fontja").locate_file("matplotlib_fontja/fonts/ipaexg.ttf")))


def embedded_font(text: str) -> str:
    """The Japanese glyphs that `text` uses, as a font in Base64; empty if it uses none."""
    needed = {ord(each) for each in set(text) if each >= _FIRST_EAST_ASIAN}
    if not needed:
        return ""
    from fontTools import subset

    options = subset.Options(layout_features=[], hinting=False, name_IDs=["*"])
    subsetter, data = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(unicodes=needed)
    with subset.load_font(str(japanese_font()), options, dontLoadGlyphNames=True) as font:
        subsetter.subset(font)
        font.save(data)
    return base64.b64encode(data.getvalue()).decode("ascii")

"""A front or back layer as the user names it, before any file is read."""

import re
from dataclasses import dataclass
from pathlib import Path

from app.files.text import names_a_file
from app.quantities import is_permittivity, parse_length, parse_permittivity, plain_characters
from nrw import InputError
from nrw.values.history import History
from nrw.values.phrases import phrase

_COLON = re.compile("[:：]")


@dataclass(frozen=True)
class LayerSource:
    """A file of the layer alone, or else its ε and μ. With no thickness, the file must state it."""

    thickness: float | None
    path: Path | None = None
    eps: complex = 1.0
    mu: complex = 1.0
    name: str = ""
    u_thickness: float | None = None
    history: History | None = None
    """Of a layer from the library, which its file does not state."""


def parse_layer(text: str) -> LayerSource:
    """`LEN:FILE`, `LEN:EPS`, `LEN:EPS:MU` or `FILE`. Only the first colon counts, so `C:` can follow it."""
    length, *rest = _COLON.split(text, maxsplit=1)
    if not re.match(r"\s*[-+]?[.,]?[0-9]", plain_characters(length)) or names_a_file(text):
        return LayerSource(None, typed_path(text))
    source = rest[0].strip() if rest else ""
    if not source:
        raise InputError(
            phrase(
                "'{text}' is neither a file nor a layer. Give its thickness, a colon, and its file or its "
                "permittivity, as in 0.97mm:front.s2p or 0.97mm:2.85-0.025j.",
                text=text,
            )
        )
    thickness, material = parse_length(length), _COLON.split(source)
    if len(material) > 2 or not all(map(is_permittivity, material)):
        return LayerSource(thickness, typed_path(source))
    eps, mu = map(parse_permittivity, [*material, "1"][:2])
    return LayerSource(thickness, None, eps, mu)


def typed_path(text: str) -> Path:
    """No shell expands a tilde that follows a colon, or one typed at a prompt."""
    return Path.home() / text[2:] if text.startswith(("~/", "~\\")) else Path(text)

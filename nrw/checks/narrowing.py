"""What it costs to fit only part of the sweep."""

from typing import NamedTuple

from nrw.values.phrases import phrase, sentences
from nrw.values.result import Result
from nrw.values.wording import band_text

NARROW = 0.9
"""With less than this part of the points, the cost is worked out."""
_COSTLY = 1.5  # Times the uncertainty. Two fits of one sweep can differ by less for no reason.
_OF_A_LAYER = {"eps_real": "ε′", "eps_imag": "ε″", "mu_real": "μ′"}
_OF_A_FILM = {"sheet_resistance": "Rs"}


class Narrowing(NamedTuple):
    note: str
    is_costly: bool


def narrowing_of(narrow: Result, whole: Result) -> Narrowing:
    symbols = _OF_A_FILM if narrow.settings.method == "sheet" else _OF_A_LAYER
    spreads = [
        (symbol, 2 * narrow.quantities[name].u_median, 2 * whole.quantities[name].u_median)
        for name, symbol in symbols.items()
    ]
    costly = [(symbol, now, before) for symbol, now, before in spreads if now > _COSTLY * before]
    (symbol, now, before), is_costly = (costly or spreads)[0], bool(costly and whole.good.any())
    fitted = phrase(
        "Only {part} of {band} is fitted.", part=band_text(narrow.frequency), band=band_text(whole.frequency)
    )
    if is_costly:
        cost = phrase(
            "That widens the uncertainty of {symbol} from ± {before:.2g} to ± {now:.2g}.",
            symbol=symbol,
            before=before,
            now=now,
        )
    else:
        cost = phrase("That adds little to the uncertainty of {symbol}.", symbol=symbol)
    remedy = phrase(
        "For a value over part of the band, keep the whole band and set a marker (--at on the command line)."
    )
    return Narrowing(sentences(fitted, cost, remedy), is_costly)

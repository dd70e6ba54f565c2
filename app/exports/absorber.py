"""A reflection loss in words and as keys, alike for a measured stack and a predicted one."""

from typing import Any

from app.exports.readouts import COVERAGE, frequency_text, plus_minus
from nrw.prediction.absorber import ABSORBS, ReflectionLoss
from nrw.values.phrases import phrase


def absorber_facts(found: ReflectionLoss | None) -> list[tuple[str, str]]:
    if found is None:
        return []
    depth = plus_minus(found.depth, COVERAGE * found.u_depth, "dB")
    where = frequency_text(found.deepest_at) + (phrase(", the end of the sweep") if found.at_an_end else "")
    band = phrase("none")
    if found.band:
        low, high = found.band
        wide = (
            phrase("at least {width} wide", width=frequency_text(high - low, 3))
            if found.band_is_cut
            else phrase("{width} wide", width=frequency_text(high - low, 3))
        )
        band = phrase(
            "{low} to {high}, {wide}",
            low=frequency_text(low),
            high=frequency_text(high),
            wide=wide,
        )
    return [
        (phrase("Greatest reflection loss"), phrase("{depth} at {where}", depth=depth, where=where)),
        (phrase("−{level:g} dB band", level=ABSORBS), band),
    ]


def absorber_keys(found: ReflectionLoss | None) -> dict[str, Any] | None:
    if found is None:
        return None
    return {
        "depth_db": found.depth,
        "u_depth_db": found.u_depth,
        "frequency_hz": found.deepest_at,
        "band_hz": found.band and list(found.band),
        "band_is_cut": found.band_is_cut,
    }

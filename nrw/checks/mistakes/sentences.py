"""The words for each mistake: its size, and its remedy."""

from nrw.checks.bench import layer_of, of_the_bench
from nrw.checks.mistakes.score import Scored
from nrw.values.phrases import capitalised, joined, phrase, sentences
from nrw.values.settings import Settings
from nrw.values.wording import length_text

# No micrometer is wrong by this much; so large an excess may as well be one more sheet.
_ANOTHER_SHEET = 0.2e-3


def describe(cause: str, found: Scored, settings: Settings) -> tuple[tuple[str, ...], str]:
    """The codes of a cause, since some stand for two mistakes that look the same, and its text."""
    moved, table = found.moved, found.trial.objective.model.parameters
    sizes = {each.name: moved[each.name] for each in table.each if each.mistake == cause}
    name = next((each for each in found.suspect.loose if each in sizes), "")
    size = sizes.get(name, 0.0)
    if cause == "wrong-thickness":
        return _thickness(layer_of(name), table.named(table.stated)[name], size)
    if cause == "air-gaps":
        return _gaps(list(sizes.values()), settings)
    if name and (found.suspect.rare or cause == "wrong-angle"):
        return (cause,), of_the_bench(cause, name, size)
    if cause == "extra-path":
        return _path(size, settings)
    other = {
        "faces": phrase("on the sample's faces"),
        "bench": phrase("at the front face")
        if settings.metal
        else phrase("both at the front face, as on the bench"),
        "metal": phrase("on the metal"),
    }[found.suspect.settings.convention]
    return (cause,), {
        "off-plane": sentences(
            phrase(
                "{layer} stands {length} behind its stated place.",
                layer=capitalised(layer_of(name, phrase("the sample"))),
                length=length_text(abs(size)),
            )
            if size > 0
            else phrase(
                "{layer} stands {length} in front of its stated place.",
                layer=capitalised(layer_of(name, phrase("the sample"))),
                length=length_text(abs(size)),
            ),
            phrase("Press it against the holder, or fit the offset."),
        ),
        "other-planes": phrase(
            "The reference planes seem to be {where}. Set the planes to '{convention}'.",
            where=other,
            convention=found.suspect.settings.convention,
        ),
        "time-convention": phrase(
            "The phase runs the wrong way, as in data from a program that takes time as exp(−iωt). Save "
            "the complex conjugate of every S-parameter."
        ),
        "plate-sign": phrase(
            "S11 seems to have the wrong sign, as when it has only been divided by that of the bare "
            "plate. The plate itself must read −1: multiply S11 by −1, or calibrate here with --thru "
            "and --reflect."
        ),
        "slanted": phrase(
            "The sample seems to be turned. Set it square to the beam, or give the angle and the "
            "polarisation."
        ),
        "other-polarisation": phrase(
            "The polarisation seems to be {polarisation}. It is TE when the electric field lies along "
            "the axis that the sample is turned about.",
            polarisation=found.suspect.settings.polarisation.upper(),
        ),
        "swapped": phrase(
            "Front and back seem to be swapped. Turn the stack round, so that the front layer faces "
            "port 1, or swap the two in the settings."
        ),
        "specimens-swapped": phrase(
            "The captures of two specimens seem to be swapped. Give each capture with its own thickness."
        ),
        "layer-left-out": phrase(
            "The {layer} seems to be missing from the stack. Put it in and capture again, or take it off "
            "the list of layers.",
            layer=found.suspect.absent,
        ),
        "echoes": phrase(
            "Late echoes from the antennas or the room ripple the data. Set the time gate to auto."
        ),
        "magnetic": sentences(
            phrase(
                "The layer seems to be magnetic, but the {method} method takes μ as 1.",
                method=settings.method,
            ),
            phrase("Use the nrw method, with a second thickness.")
            if settings.metal and (not settings.also)
            else phrase("Use the nrw method."),
        ),
    }[cause]


def _thickness(layer: str, stated: float, error: float) -> tuple[tuple[str, ...], str]:
    text = phrase(
        "{layer} seems to be {found} thick, not {stated}. Measure it again, or fit the thickness.",
        layer=capitalised(layer),
        found=length_text(stated + error),
        stated=length_text(stated),
    )
    if error < _ANOTHER_SHEET:
        return ("wrong-thickness",), text
    return (
        "wrong-thickness",
        "layer-left-out",
    ), phrase("{text} A sheet in the holder that is not listed looks the same.", text=text)


def _gaps(gaps: list[float], settings: Settings) -> tuple[tuple[str, ...], str]:
    sizes = joined(phrase(" and "), map(length_text, gaps))
    if -min(gaps) > max(gaps):
        text = phrase(
            "The layers seem to overlap ({sizes}): a thickness is given too large. Measure each layer again.",
            sizes=sizes,
        )
        return ("wrong-thickness",), text
    between = (
        phrase("the layers, or before the metal")
        if settings.neighbours
        else phrase("the sample and the metal")
    )
    between = between if settings.metal else phrase("the layers")
    text = phrase(
        "There seems to be air between {between}: {sizes}. Press them together, or fit the gaps.",
        between=between,
        sizes=sizes,
    )
    if settings.front and settings.convention == "bench":
        return (
            "air-gaps",
            "wrong-thickness",
        ), phrase("{text} A front layer that is thicker than stated looks the same.", text=text)
    return ("air-gaps",), text


def _path(extra: float, settings: Settings) -> tuple[tuple[str, ...], str]:
    text = (
        phrase("The path between the ports is {length} longer than stated.", length=length_text(abs(extra)))
        if extra > 0
        else phrase(
            "The path between the ports is {length} shorter than stated.", length=length_text(abs(extra))
        )
    )
    if settings.convention == "faces":
        return ("holder-length",), phrase(
            "{text} Check the length of the holder, and the air before and behind the sample.", text=text
        )
    if extra < -_ANOTHER_SHEET:
        return ("layer-left-out", "wrong-thickness"), phrase(
            "{text} It is as if the stack were thicker by that. Check that every sheet in the holder is "
            "listed with its true thickness, and that the port 2 antenna stands where it did for the "
            "thru.",
            text=text,
        )
    return ("antenna-not-back",), phrase(
        "{text} The port 2 antenna was not returned after the line, or the phase has drifted. Return it, "
        "check the calibration on the empty holder, and capture again.",
        text=text,
    )

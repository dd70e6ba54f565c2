"""The words for each mistake: its size, and its remedy."""

from nrw.checks.bench import of_the_bench
from nrw.checks.mistakes.score import Scored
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
        return _thickness(settings.thickness, size)
    if cause == "air-gaps":
        return _gaps(list(sizes.values()), settings)
    if found.suspect.rare and name:
        return (cause,), of_the_bench(cause, name, size)
    if cause == "extra-path":
        return _path(size, settings)
    other = (
        "on the sample's faces"
        if settings.convention == "bench"
        else "both at the front face, as on the bench"
    )
    return (cause,), {
        "off-plane": (
            f"The sample stands {length_text(abs(size))} "
            f"{'behind' if size > 0 else 'in front of'} its stated place. Press it against the "
            "holder, or fit the offset."
        ),
        "other-planes": (
            f"The reference planes seem to be {other}. Set the planes to "
            f"'{found.suspect.settings.convention}'."
        ),
        "time-convention": (
            "The phase runs the wrong way, as in data from a program that takes time as exp(−iωt). Save the "
            "complex conjugate of every S-parameter."
        ),
        "swapped": (
            "Front and back seem to be swapped. Turn the stack round, so that the front layer faces port "
            "1, or swap the two in the settings."
        ),
        "layer-left-out": (
            f"The {found.suspect.absent} seems to be missing from the stack. Put it in and capture "
            "again, or take it off the list of layers."
        ),
        "echoes": "Late echoes from the antennas or the room ripple the data. Set the time gate to auto.",
        "magnetic": (
            f"The layer seems to be magnetic, but the {settings.method} method takes μ as 1. Use the nrw "
            "method."
        ),
    }[cause]


def _thickness(stated: float, error: float) -> tuple[tuple[str, ...], str]:
    text = (
        f"The layer seems to be {length_text(stated + error)} thick, not {length_text(stated)}. Measure it "
        "again, or fit the thickness."
    )
    if error < _ANOTHER_SHEET:
        return ("wrong-thickness",), text
    return (
        "wrong-thickness",
        "layer-left-out",
    ), f"{text} A sheet in the holder that is not listed looks the same."


def _gaps(gaps: list[float], settings: Settings) -> tuple[tuple[str, ...], str]:
    sizes = " and ".join(length_text(gap) for gap in gaps)
    if -min(gaps) > max(gaps):
        text = (
            f"The layers seem to overlap ({sizes}): a thickness is given too large. Measure each layer again."
        )
        return ("wrong-thickness",), text
    text = f"There seems to be air between the layers: {sizes}. Press them together, or fit the gaps."
    if settings.front and settings.convention == "bench":
        return (
            "air-gaps",
            "wrong-thickness",
        ), f"{text} A front layer that is thicker than stated looks the same."
    return ("air-gaps",), text


def _path(extra: float, settings: Settings) -> tuple[tuple[str, ...], str]:
    text = (
        f"The path between the ports is {length_text(abs(extra))} {'longer' if extra > 0 else 'shorter'} "
        "than stated"
    )
    if settings.convention == "faces":
        return (
            "holder-length",
        ), f"{text}. Check the length of the holder, and the air before and behind the sample."
    if extra < -_ANOTHER_SHEET:
        return ("layer-left-out", "wrong-thickness"), (
            f"{text}, as if the stack were thicker by that. Check that every sheet in the holder is listed "
            "with its true thickness, and that the port 2 antenna stands where it did for the thru."
        )
    return ("antenna-not-back",), (
        f"{text}: the port 2 antenna was not moved back after the line, or the phase has drifted. Return "
        "it, check the calibration on the empty holder, and capture again."
    )

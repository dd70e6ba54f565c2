"""What is said of a result, in the words of a spectrometer and not of a network analyser."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from nrw.checks import flags
from nrw.pipeline import groundwork_of
from nrw.pulses.response import SIGNAL_TO_NOISE
from nrw.pulses.sweep import HELD_WORDS, PulsedSweep, Pulses
from nrw.values.fixture import SPEED_OF_LIGHT
from nrw.values.phrases import listed, phrase, phrase_in, recalled, sentences
from nrw.values.result import Finding, FittedValue, Quantity, Result
from nrw.waves.short_record import ShortRecord, fade_start

_REMEDIES = {
    flags.IN_THE_NOISE: phrase("Average for longer, or measure a thinner sample."),
    flags.GAIN: phrase("Check the thickness, and take the reference again: the laser may have drifted."),
    flags.UNRESOLVED: (
        phrase(
            "State the uncertainty of the thicknesses and of the timing if it is smaller, or give a "
            "reference from before and after the sample. With other layers, take the bare substrate or the "
            "empty cell as the reference."
        )
    ),
}
_MESSAGES = {
    "too-few-points": phrase(
        "The band holds too few frequencies to check the branch or the stack. Widen it."
    ),
    "swapped": (
        phrase(
            "Front and back seem to be swapped. The front layer is the one that the pulse meets first: swap "
            "the two, or turn the stack round."
        )
    ),
    "misfit": (
        phrase(
            "No smooth material explains both the reflection and the transmission. Unless the curves show a "
            "resonance, check the thickness, that every layer is listed, and that the sample is aligned as "
            "the mirror was. The transmission method needs no reflection."
        )
    ),
}
_MESSAGES["poor-reflection"] = _MESSAGES["misfit"]
_MAGNETIC_OR_THICKER = phrase(
    "With no echo of the layer inside the record, μ cannot be told from a wrong thickness. If the thickness "
    "is right, the curves are right too. If μ = 1:"
)
_NEAR_RESONANCES = phrase(
    "Fit the thickness or state how well it is known, or use the nonmagnetic method if μ = 1."
)
_INSIDE, _FADING, _OUTSIDE = (
    phrase_in("of an echo", "inside"),
    phrase_in("of an echo", "fading"),
    phrase_in("of an echo", "outside"),
)
_SHORT = 15e-12  # Seconds after the pulse.
_INPUTS = {"calibration": phrase("drift and stray echoes"), "noise": phrase("noise and focus")}


def picoseconds(seconds: float) -> str:
    return f"{seconds * 1e12:.3g} ps"


def terahertz(hertz: float) -> str:
    return f"{hertz / 1e12:.3g} THz"


def reworded(result: Result) -> Iterator[Finding]:
    """The engine's warnings. Those that speak of an analyser get other words, and keep their first code."""
    for finding in result.findings:
        code = finding.codes[0]
        if code == "misfit" and result.settings.method in ("transmission", "sheet"):
            continue  # Absorption lines miss a smooth material too. `check_echoes` tells them from a fault.
        if code == "not-fitted":
            yield from _not_fitted(result)
        elif code == "wrong-thickness" and result.settings.method == "nrw" and not _has_own_echo(result):
            yield replace(finding, message=sentences(_MAGNETIC_OR_THICKER, finding.message))
        elif code == "wrong-thickness" and _record(result).end.drift:
            also = phrase(
                "A drift in timing between the traces looks the same: take the reference again too."
            )
            yield replace(finding, message=sentences(finding.message, also))
        elif code == "flagged":
            yield _flagged(result)
        else:
            yield Finding((code,), _MESSAGES[code]) if code in _MESSAGES else finding


def renamed_budgets(result: Result) -> dict[str, Quantity]:
    return {
        name: replace(each, budget={_INPUTS.get(key, key): part for key, part in each.budget.items()})
        for name, each in result.quantities.items()
    }


def notes(pulses: Pulses, sweep: PulsedSweep, result: Result) -> Iterator[str]:
    band, end = sweep.stack.frequency, sweep.transmission.end
    yield (
        phrase(
            "The usable band is {low:.3g}–{high}: there the spectra stand {times:g} times above their noise "
            "floor, and the waves are short enough for the beam.",
            low=band[0] / 1e12,
            high=terahertz(band[-1]),
            times=SIGNAL_TO_NOISE,
        )
    )
    layers = [each.label for each in groundwork_of(result).sweep.setup.neighbours]
    layers.insert(len(result.settings.front), phrase("layer under test"))
    places = []
    for label, delay in zip(layers, _record(result).delays, strict=True):
        trip = 2 * delay
        place = _INSIDE if trip < fade_start(end) else _FADING if trip < end else _OUTSIDE
        places += (
            [phrase("{label} {trip} ({place})", label=label, trip=picoseconds(trip), place=place)]
            if delay
            else []
        )
    yield sentences(
        phrase(
            "Echoes are modelled as the record holds them: it fades out from {start} to {end} after the "
            "main pulse.",
            start=picoseconds(fade_start(end)),
            end=picoseconds(end),
        ),
        phrase("First echoes: {places}.", places=listed(places)) if places else "",
    )
    if (found := _timing(result)) is not None:
        yield phrase(
            "The echoes put the sample's trace {drift:+.0f} fs off the reference's timing (standard "
            "uncertainty {doubt:.0f} fs), and that is allowed for.",
            drift=found.value / SPEED_OF_LIGHT * 1e15,
            doubt=found.uncertainty / SPEED_OF_LIGHT * 1e15,
        )
    if end < _SHORT:
        yield phrase(
            "The record is short, so features narrower than about {width} are smoothed away.",
            width=terahertz(1 / end),
        )
    if pulses.reference_is != "air":
        yield phrase(
            "The reference is {held}, whose own response is modelled and put back.",
            held=HELD_WORDS[pulses.reference_is],
        )


def _timing(result: Result) -> FittedValue | None:
    return next((each for each in result.fitted if each.name == "path"), None)


def without_the_idle(result: Result) -> Result:
    """The fit frees all under its prior. Most of that no transmission shows, and the timing has its note."""
    idle = {"path"} | ({"offset"} - set(result.settings.fit))
    fitted = tuple(each for each in result.fitted if each.name not in idle)
    return replace(result, fitted=fitted, bench=())


def _record(result: Result) -> ShortRecord:
    record = groundwork_of(result).sweep.record
    assert record is not None
    return record


def _has_own_echo(result: Result) -> bool:
    """Whether the reflection from the layer's back face is recorded."""
    record = _record(result)
    return 2 * sum(record.delays[: len(result.settings.front) + 1]) < fade_start(record.end.reflection)


def _not_fitted(result: Result) -> Iterator[Finding]:
    """The offset is left to `check_mirror`."""
    settings, fitted = result.settings, [each.name for each in result.fitted]
    missing = [phrase("the thickness")] * ("thickness" in settings.fit and "thickness" not in fitted)
    if "gaps" in settings.fit and sum(name.startswith("gap") for name in fitted) < len(settings.neighbours):
        missing.append(phrase("the gaps"))
    if missing:
        message = phrase(
            "The echoes in the record cannot determine {lengths}, so what was stated is used. Record "
            "for longer, or fit fewer unknowns; a layer that absorbs its echo gives no fit.",
            lengths=listed(missing, phrase(" and ")),
        )
        yield Finding(("not-fitted",), message)


def _flagged(result: Result) -> Finding:
    flagged = result.flags[~result.good]
    reason = Counter(flagged.tolist()).most_common(1)[0][0]
    count = phrase(
        "{count} of {total} points cannot be trusted (mostly: {reason}).",
        count=flagged.size,
        total=result.flags.size,
        reason=recalled(reason),
    )
    resonant = reason == flags.UNRESOLVED and result.settings.method == "nrw"
    return Finding(("flagged",), sentences(count, _NEAR_RESONANCES if resonant else _REMEDIES[reason]))

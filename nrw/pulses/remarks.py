"""What is said of a result, in the words of a spectrometer and not of a network analyser."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from nrw.checks import flags
from nrw.pipeline import groundwork_of
from nrw.pulses.response import SIGNAL_TO_NOISE
from nrw.pulses.sweep import PulsedSweep, Pulses
from nrw.values.result import Finding, Quantity, Result
from nrw.waves.short_record import ShortRecord, fade_start

_REMEDIES = {
    flags.IN_THE_NOISE: "Average for longer, or measure a thinner sample.",
    flags.GAIN: "Check the thickness, and take the reference again: the laser may have drifted.",
    flags.UNRESOLVED: (
        "State the uncertainty of the thicknesses if it is smaller, or take the bare substrate or the empty "
        "cell as the reference."
    ),
}
_MESSAGES = {
    "too-few-points": "The band holds too few frequencies to check the branch or the stack. Widen it.",
    "swapped": (
        "Front and back seem to be swapped. The front layer is the one that the pulse meets first: swap the "
        "two, or turn the stack round."
    ),
    "misfit": (
        "No smooth material explains both the reflection and the transmission. Unless the curves show a "
        "resonance, check the thickness, that every layer is listed, and that the sample is aligned as the "
        "mirror was. The transmission method needs no reflection."
    ),
}
_MESSAGES["poor-reflection"] = _MESSAGES["misfit"]
_MAGNETIC_OR_THICKER = (
    "With no echo of the layer inside the record, μ cannot be told from a wrong thickness. If the thickness "
    "is right, the curves stand. If μ = 1:"
)
_NEAR_RESONANCES = "Fit the thickness or state how well it is known, or use the nonmagnetic method if μ = 1."
_INPUTS = {"calibration": "drift and stray echoes", "noise": "noise and focus"}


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
            yield replace(finding, message=f"{_MAGNETIC_OR_THICKER} {finding.message}")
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
        f"The usable band is {band[0] / 1e12:.3g}–{terahertz(band[-1])}: there the spectra stand "
        f"{SIGNAL_TO_NOISE:g} times above their noise floor, and the waves are short enough for the beam."
    )
    layers = [each.label for each in groundwork_of(result).sweep.setup.neighbours]
    layers.insert(len(result.settings.front), "layer under test")
    places = []
    for label, delay in zip(layers, _record(result).delays, strict=True):
        trip = 2 * delay
        place = "inside" if trip < fade_start(end) else "fading" if trip < end else "outside"
        places += [f"{label} {picoseconds(trip)} ({place})"] if delay else []
    echoes = f" First echoes: {', '.join(places)}." if places else ""
    yield (
        f"Echoes are modelled as the record holds them: it fades out from {picoseconds(fade_start(end))} to "
        f"{picoseconds(end)} after the main pulse.{echoes}"
    )
    if pulses.reference_is != "air":
        yield f"The reference is the {pulses.reference_is}, whose own response is modelled and put back."


def _record(result: Result) -> ShortRecord:
    record = groundwork_of(result).sweep.record
    assert record is not None
    return record


def _has_own_echo(result: Result) -> bool:
    """Whether the reflection from the layer's back face is recorded."""
    record = _record(result)
    return 2 * sum(record.delays[: record.tested + 1]) < fade_start(record.end.reflection)


def _not_fitted(result: Result) -> Iterator[Finding]:
    """The offset is left to `check_mirror`."""
    settings, fitted = result.settings, [each.name for each in result.fitted]
    missing = ["thickness"] * ("thickness" in settings.fit and "thickness" not in fitted)
    if "gaps" in settings.fit and sum(name.startswith("gap") for name in fitted) < len(settings.neighbours):
        missing.append("gaps")
    if missing:
        message = (
            f"The echoes in the record cannot determine the {' and the '.join(missing)}, so what was stated "
            "is used. Record for longer, or fit fewer unknowns; a layer that absorbs its echo gives no fit."
        )
        yield Finding(("not-fitted",), message)


def _flagged(result: Result) -> Finding:
    flagged = result.flags[~result.good]
    reason = Counter(flagged.tolist()).most_common(1)[0][0]
    count = f"{flagged.size} of {result.flags.size} points cannot be trusted (mostly: {reason})."
    resonant = reason == flags.UNRESOLVED and result.settings.method == "nrw"
    return Finding(("flagged",), f"{count} {_NEAR_RESONANCES if resonant else _REMEDIES[reason]}")

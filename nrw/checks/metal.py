"""What can go wrong only on metal, where one reflection is all there is."""

import math
from dataclasses import replace

import numpy as np

from nrw.captures.preparation import Sweep
from nrw.captures.specimens import OPAQUE
from nrw.inversion.embedded import Embedded, settle
from nrw.inversion.fit import Fit
from nrw.inversion.on_metal import steady_eps
from nrw.values.arrays import RealArray
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.settings import u_layer_thickness
from nrw.values.wording import band_text, length_text
from nrw.waves.planes import delay_length

_ORDINARY_EPS = 8.0  # High for a paint, so that none is refused which could be measured.
_SHOWN = 0.25  # A change of ε by this share must stand out from the errors of the reflection.
_PASSES = 5 * OPAQUE
_NO_REFLECTION = 0.015
_SHOWS_ITSELF, _ENOUGH = 5.0, 5.0  # Standard uncertainties.
_MOST_WITHOUT_METAL = 0.85  # What a sheet of ε′ = 12 reflects at most.
_FITS_FREE, _FITS_WORSE = 0.012, 2.0  # In S, which a fair bench leaves; and times that.
_OFF_PLACE = 60e-6
_POINTS, _TURNS = 64, 8


def check_on_metal(sweep: Sweep, fit: Fit) -> tuple[Finding, ...]:
    for each in (each for each in sweep.mounted if each.metal):
        name, (reflected, passed) = (
            each.captured.name or phrase("the {label}", label=each.label),
            np.abs(each.captured.s[:, :, 0].T),
        )
        if np.median(passed) > _PASSES:
            message = phrase(
                "In {name} {passed:.0%} of the wave passes, so no metal covers the beam. Put the plate "
                "behind the sample, or do not state metal.",
                name=name,
                passed=np.median(passed),
            )
            return (Finding(("no-plate",), message),)
        if np.quantile(reflected, 0.9) < _NO_REFLECTION:
            message = phrase(
                "In {name} nothing is reflected: the holder looks empty. Put the sample in with its metal, "
                "square to the beam, and capture again.",
                name=name,
            )
            return (Finding(("empty-holder",), message),)
    return _too_thin(sweep, fit) or _bare_plate(sweep) or _stands_free(sweep, fit)


def _too_thin(sweep: Sweep, fit: Fit) -> tuple[Finding, ...]:
    """The electric field is zero on the metal, so a thin coat shows its ε only in the third order.

    The solved ε is then noise, and cannot be asked. An ordinary one stands in for it.
    """
    settings, model, errors = sweep.setup.settings, fit.model, _errors(sweep)
    if not all(each.metal for each in model.stacks) or model.is_known:
        return ()
    layer = Embedded.of(model, model.parameters.stated, sweep.traces, sweep.used)
    eps = np.full((1, sweep.weak.size), settings.eps_estimate or _ORDINARY_EPS, dtype=complex)

    def shown(times: float) -> float:
        """By a coat that is so many times as thick, in standard uncertainties."""
        scaled = replace(
            layer, arounds=tuple(replace(e, thickness=times * e.thickness) for e in layer.arounds)
        )
        return float(
            np.quantile(np.abs(scaled.predict(eps * (1 + _SHOWN)) - scaled.predict(eps)) / errors, 0.9)
        )

    # A coat of very high ε, or a magnetic one, shows itself although an ordinary one would not.
    if shown(1) >= 1 or np.median(np.abs(layer.predict(eps) - layer.observed) / errors) > _SHOWS_ITSELF:
        return ()
    thickest = max(each.thickness for each in sweep.mounted)
    enough = next((each * thickest for each in 1.2 ** np.arange(1, 80) if shown(each) > _ENOUGH), None)
    message = phrase(
        "A coat of {length} on metal is too thin to show its ε at {band}, because the electric field is "
        "zero on the metal. Coat a plastic sheet instead, and measure that in transmission.",
        length=length_text(thickest),
        band=band_text(model.wave.frequency),
    )
    thicker = (
        phrase(" On metal the coat would have to be about {length} thick.", length=length_text(enough))
        if enough
        else ""
    )
    return (Finding(("too-thin",), message + thicker),)


def _bare_plate(sweep: Sweep) -> tuple[Finding, ...]:
    """It may stand where the stack's front face should, or where its back face should."""
    wave, others = sweep.setup.wave, sum(each.thickness for each in sweep.setup.settings.neighbours)
    for each, reflection in zip(sweep.mounted, sweep.traces[::4], strict=True):
        for depth in (
            (0.0, each.thickness + others) if each.metal and sweep.setup.settings.eps is None else ()
        ):
            way = delay_length(-reflection * wave.air(-2 * depth), wave, farthest=0.0)
            missed = np.quantile(np.abs(reflection + wave.air(2 * depth + way)), 0.9)
            if (
                missed < _NO_REFLECTION
                and abs(way) * wave.beta0.mean() < _SHOWS_ITSELF * _errors(sweep).mean()
            ):
                message = phrase(
                    "The capture of the {label} looks like the bare plate. Lay the sample on the plate, and "
                    "capture again. If it is there, it is too much like air to be seen.",
                    label=each.label,
                )
                return (Finding(("bare-plate",), message),)
    return ()


def _stands_free(sweep: Sweep, fit: Fit) -> tuple[Finding, ...]:
    """With one antenna, a sheet whose plate was left out passes for a lossy sheet on metal."""
    settings, model = sweep.setup.settings, fit.model
    if not settings.metal or model.is_known or np.median(np.abs(sweep.measured.s11)) > _MOST_WITHOUT_METAL:
        return ()
    layer = Embedded.of(model, model.parameters.stated, sweep.traces, sweep.used).alone(0)
    layer = layer.at(np.flatnonzero(~sweep.weak | sweep.weak.all()))
    free = replace(layer, arounds=(replace(layer.around, metal=False),))
    # Without the plate, its front face may stand where the plate's did.
    total = settings.thickness + sum(each.thickness for each in settings.neighbours)
    places = (0.0, total) if settings.convention == "metal" else (0.0,)
    missed = min(_missed(replace(free, traces=free.traces * free.around.wave.air(-2 * e))) for e in places)
    if missed > _FITS_FREE or _missed(layer) < _FITS_WORSE * missed:
        return ()
    message = phrase(
        "The reflection is that of a sheet with no metal behind it. Put the plate behind the sample, and "
        "capture again."
    )
    return (Finding(("no-plate",), message),)


def _missed(layer: Embedded) -> float:
    """The rms in S11 that the best constant ε leaves, if the stack may stand a little off its place."""
    eps = steady_eps(layer)
    layer = layer.at(np.arange(0, layer.traces.shape[1], max(layer.traces.shape[1] // _POINTS, 1)))
    layer, most = replace(layer, iterations=1), 2 * _OFF_PLACE * layer.around.wave.beta0.mean()
    for _ in range(_TURNS):
        turned = float(np.clip(np.angle(np.vdot(layer.observed, layer.predict(eps))), -most, most))
        moved = replace(layer, traces=layer.traces * np.exp(1j * turned))
        eps = settle(moved, eps, None).material
    return float(np.sqrt(np.mean(np.abs(moved.predict(eps)[:, 0] - moved.observed) ** 2)))


def _errors(sweep: Sweep) -> RealArray:
    """The standard uncertainty of a full reflection. A thin coat turns it as air of its thickness would."""
    settings, stated = sweep.setup.settings, sweep.setup.settings.tolerances
    length = math.hypot(u_layer_thickness(settings), stated.placement, stated.gap)
    turned = 2 * np.hypot(length * sweep.setup.wave.beta0, sweep.setup.drifts * stated.cable_phase)
    return np.hypot(turned, sweep.scatter())


def note_metal(sweep: Sweep) -> tuple[str, ...]:
    settings = sweep.setup.settings
    if not settings.metal or settings.also or settings.eps is not None:
        return ()
    return (
        phrase(
            "One reflection cannot show μ, so it is taken as 1. For a magnetic sample, such as most thin "
            "absorbers, add a second thickness and use the nrw method."
        ),
    )

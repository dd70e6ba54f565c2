"""S-parameters that a field solver has renormalised, referred back to the wave in the empty fixture.

A bench's calibration sets that reference by itself, whatever impedance its files name.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nrw.captures.grids import on_grid
from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.errors import InputError
from nrw.values.fixture import COAX, FREE_SPACE, FREE_SPACE_IMPEDANCE, Fixture, wavenumber
from nrw.values.phrases import phrase, sentences
from nrw.values.result import Finding
from nrw.values.settings import Layer, Settings
from nrw.values.twoport import TwoPort, within
from nrw.waves.planes import face_factors, to_faces
from nrw.waves.scattering import Scattering, cascade, deembed, traces_of
from nrw.waves.slab import Wave, slab

_EXPORT_AGAIN = phrase("Export the S-parameters again without renormalising them.")
_POINTS = 48
# By how much a nonmagnetic layer may miss the transmission: as a share of its phase, and in radians.
_MESH_ERROR, _MOST_MISS = 0.02, 0.3
_MOST_MISS_UNSIGNED = 0.01  # Where only the numbers say that they are from a solver.
_SCALES = np.geomspace(0.05, 4.0, 500)
# The narrow wall over the broad one, where that is not a half.
_ASPECTS = {
    "WR284": 1.34 / 2.84, "WR187": 0.872 / 1.872, "WR137": 0.622 / 1.372, "WR112": 0.497 / 1.122,
    "WR90": 0.4 / 0.9, "WR42": 0.17 / 0.42,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Reference:
    """What a file says of the impedance to which its S-parameters are referred."""

    ohms: RealArray
    """As [n, 2]."""
    solver: str | None = None
    renormalised: bool = False
    """Whether its program writes an impedance only when it has renormalised to it."""
    ports_own: RealArray | None = None
    """Other impedances that it lists, which may be those of the ports' waves."""


@dataclass(frozen=True, eq=False)
class Referred:
    capture: TwoPort
    notes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def renormalised(capture: TwoPort, old: RealArray, new: RealArray) -> TwoPort:
    """From real impedances `old` to `new`, each [n, 2]. One direction alone is taken as symmetric."""
    s = capture.s
    if capture.measured[1, 0] and not capture.has_reverse:
        s = Scattering.symmetric(s[:, 0, 0], s[:, 1, 0]).matrices()
    gamma = (new - old) / (new + old)
    passed, (one, two) = np.sqrt(1 - gamma**2).T, gamma.T
    steps = Scattering(-one, passed[0], passed[0], one), Scattering(two, passed[1], passed[1], -two)
    whole = cascade(steps[0], Scattering.from_matrices(s), steps[1])
    return capture.with_s(whole.matrices() * capture.measured)


@np.errstate(all="ignore")
def referred_to_wave(capture: TwoPort, reference: Reference, settings: Settings) -> Referred:
    """A port's impedance has several definitions, and no file says which. The right one makes μ = 1.

    Raises:
        InputError: If the data were renormalised, and that cannot be undone.
    """
    name, old, wave = (
        capture.name or phrase("The sweep"),
        reference.ohms,
        _wave_impedance(capture.frequency, settings),
    )
    said = phrase("{name} was renormalised to {ohms:.4g} Ω.", name=name, ohms=np.median(old))
    # Below the cut-off there is no wave to refer to.
    known = {
        label: np.where(wave > 0, share * wave, old)
        for label, share in _definitions(settings.fixture).items()
    }
    if reference.ports_own is not None:
        known[phrase("the impedance that it lists for each port")] = reference.ports_own
    most = _MOST_MISS if reference.solver else _MOST_MISS_UNSIGNED
    miss = _miss_of_nonmagnetic(capture, old, settings, most)
    if miss(old) < 1 and not reference.solver:
        return Referred(capture)
    best = min(known, key=lambda label: miss(known[label]), default="")
    if best and miss(known[best]) < min(1, miss(old)):
        undone, note = (
            renormalised(capture, old, known[best]),
            phrase("That is undone, with {impedance}.", impedance=best),
        )
        if reference.solver:
            return Referred(undone, (sentences(said, note),))
        message = phrase(
            "The numbers show that {name} was renormalised to {ohms:.4g} Ω, as field solvers do. {note} "
            "{export_again}",
            name=name,
            ohms=np.median(old),
            note=note,
            export_again=_EXPORT_AGAIN,
        )
        return Referred(undone, findings=(Finding(("renormalised",), message),))
    if miss(old) < 1 or not reference.solver or reference.ports_own is not None:
        return Referred(capture)

    scales = _SCALES
    for _ in range(2):
        scale = min(scales, key=lambda each: miss(each * wave))
        scales = scale * np.linspace(0.99, 1.01, 81)
    found, ohms = np.where(wave > 0, scale * wave, old), f"{np.median(scale * wave[wave > 0]):.4g} Ω"
    if miss(found) < 1 and settings.method != "nrw":
        message = phrase(
            "{said} That is undone with ports of {ohms}, which is right only if μ = 1 and the thickness is "
            "as stated. {export_again}",
            said=said,
            ohms=ohms,
            export_again=_EXPORT_AGAIN,
        )
        return Referred(renormalised(capture, old, found), findings=(Finding(("renormalised",), message),))
    other = phrase(" If μ = 1, the ports had {ohms}: then use the nonmagnetic method.", ohms=ohms) * (
        miss(found) < 1
    )
    return _unconfirmed(capture, reference, settings, said, other)


def _unconfirmed(
    capture: TwoPort, reference: Reference, settings: Settings, said: str, other: str
) -> Referred:
    """A magnetic layer, or a reflection alone, cannot show what the ports' impedance was."""
    if settings.fixture == COAX:
        return Referred(
            capture,
            (
                phrase(
                    "The line is taken to have the {ohms:.4g} Ω of the file.{other}",
                    ohms=np.median(reference.ohms),
                    other=other,
                ),
            ),
        )
    if not reference.renormalised:
        message = phrase(
            "It may be that {name} was renormalised to {ohms:.4g} Ω, and the data cannot show it. They are "
            "used as they are. If it was, the result is wrong. {export_again}{other}",
            name=capture.name or phrase("the sweep"),
            ohms=np.median(reference.ohms),
            export_again=_EXPORT_AGAIN,
            other=other,
        )
        return Referred(capture, findings=(Finding(("renormalised",), message),))
    lopsided = capture.measured[1, 0] and not capture.has_reverse and not _symmetric(settings)
    if settings.fixture != FREE_SPACE or lopsided or not capture.has_reflection:
        raise InputError(
            phrase(
                "{said} These data cannot show how to undo that. {export_again}{other}",
                said=said,
                export_again=_EXPORT_AGAIN,
                other=other,
            )
        )
    wave = _wave_impedance(capture.frequency, settings)
    message = phrase(
        "{said} That is undone with the {ohms:.4g} Ω of a plane wave, which these data cannot confirm. It "
        "is right for a Floquet port or a square cell. {export_again}{other}",
        said=said,
        ohms=wave[0, 0],
        export_again=_EXPORT_AGAIN,
        other=other,
    )
    return Referred(
        renormalised(capture, reference.ohms, wave), findings=(Finding(("renormalised",), message),)
    )


def _symmetric(settings: Settings) -> bool:
    return (
        not settings.neighbours and settings.convention == "faces" and settings.offset == settings.back_offset
    )


def _wave_impedance(frequency: RealArray, settings: Settings) -> RealArray:
    """As [n, 2], and zero where there is no wave."""
    along = np.sqrt(1 - (settings.fixture.cutoff_wavenumber / wavenumber(frequency + 1e-9)) ** 2) * np.cos(
        settings.angle
    )
    ohms = FREE_SPACE_IMPEDANCE * (along if settings.angle and settings.polarisation == "tm" else 1 / along)
    return np.repeat(np.nan_to_num(ohms, posinf=0.0)[:, None], 2, axis=1)


def _definitions(fixture: Fixture) -> dict[str, float]:
    """Each definition of a port's impedance, as a share of the wave impedance."""
    if fixture.broad_wall is None:
        return {} if fixture == COAX else {phrase("the impedance of a plane wave"): 1.0}
    aspect = _ASPECTS.get(fixture.name, 0.5)
    return {
        phrase("the waveguide's wave impedance"): 1.0,
        phrase("the waveguide's impedance Zpi"): aspect * np.pi**2 / 8,
        phrase("the waveguide's impedance Zvi"): aspect * np.pi / 2,
        phrase("the waveguide's impedance Zpv"): aspect * 2,
    }


def _miss_of_nonmagnetic(
    capture: TwoPort, old: RealArray, settings: Settings, most: float
) -> Callable[[RealArray], float]:
    """How far given impedances of the ports leave the layer from μ = 1. Under 1 is as near as a mesh gets."""
    guided = wavenumber(capture.frequency) > settings.fixture.cutoff_wavenumber
    points = np.flatnonzero(within(capture.frequency, settings.band) & guided)
    points = points[:: points.size // _POINTS + 1]
    whole = capture.has_reverse or _symmetric(settings)
    if not (points.size and whole and capture.measured[:, 0].all()) or settings.metal:
        return lambda _: np.inf
    few, wave = capture.at(points), Wave.of(settings, capture.frequency[points])
    if not few.has_reverse:
        few = few.with_s(Scattering.symmetric(few.s[:, 0, 0], few.s[:, 1, 0]).matrices())
    total = settings.thickness + sum(layer.thickness for layer in settings.neighbours)
    factors = face_factors(wave, settings.convention, total, settings.offset, settings.back_offset)
    front, back = (
        cascade(Scattering.line(wave.air(0.0)), *(_sheet(layer, wave, settings) for layer in side))
        for side in (settings.front, settings.back)
    )

    def miss(new: RealArray) -> float:
        stack = Scattering(*(traces_of(renormalised(few, old[points], new[points]).s) * factors))
        once, betas = _passage(deembed(stack, front, back), wave)
        lengths = betas * settings.thickness
        apart = np.abs(np.log(once * np.exp(1j * lengths))) / np.minimum(_MESH_ERROR * np.abs(lengths), most)
        return float(np.median(np.nan_to_num(apart, nan=np.inf).min(axis=0)))

    return miss


def _passage(layer: Scattering, wave: Wave) -> tuple[ComplexArray, ComplexArray]:
    """The transmission of one pass, and each β that the layer's impedance allows if μ = 1."""
    s11, s21 = layer.s11, layer.s21
    z = np.sqrt(((1 + s11) ** 2 - s21**2) / ((1 - s11) ** 2 - s21**2))
    once = s21 / (1 - s11 * (z - 1) / (z + 1))
    if wave.tm is False:
        return once, (wave.beta0 / z)[None]
    half = wave.k0**2 / (2 * z * wave.beta0)
    return once, half + np.array([[1], [-1]]) * np.sqrt(half**2 - wave.k0**2 + wave.beta0**2)


def _sheet(layer: Layer, wave: Wave, settings: Settings) -> Scattering:
    if layer.capture is None:
        return slab(wave, layer.thickness, *layer.material(wave.frequency))
    own = layer.capture.at(wavenumber(layer.capture.frequency) > settings.fixture.cutoff_wavenumber)
    at_faces = to_faces(own, settings.fixture, settings.convention, layer.thickness, angle=settings.angle)
    sheet = on_grid(at_faces, wave.frequency)
    return sheet if own.has_reverse else Scattering.symmetric(*sheet[:2])

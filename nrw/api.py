"""The public way to extract ε and μ."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from nrw.calibration.drift import beside, only_within, without_drift
from nrw.pipeline import analyse
from nrw.values.beam import Waist
from nrw.values.errors import InputError
from nrw.values.fixture import FREE_SPACE, Fixture, Planes, Polarisation
from nrw.values.phrases import phrase
from nrw.values.result import Result
from nrw.values.settings import (
    DispersionModel,
    Gate,
    Layer,
    Method,
    Settings,
    Specimen,
    Tolerances,
    Unknown,
    usual_method,
)
from nrw.values.twoport import Measured, as_two_port


def extract(
    network: Measured,
    thickness: float,
    *,
    front: Layer | Iterable[Layer] = (),
    back: Layer | Literal["metal"] | Iterable[Layer | Literal["metal"]] = (),
    fixture: Fixture = FREE_SPACE,
    planes: Planes | None = None,
    offset: float = 0.0,
    back_offset: float = 0.0,
    method: Method | None = None,
    fit: Unknown | Iterable[Unknown] = (),
    eps_estimate: float | None = None,
    branch: int | None = None,
    band: tuple[float | None, float | None] = (None, None),
    gate: Gate | float | Literal["auto"] | None = None,
    u_thickness: float | None = None,
    tolerances: Tolerances | None = None,
    waist: Waist = None,
    empty: "Measured | Iterable[Measured]" = (),
    stated: Mapping[str, tuple[float, float]] | None = None,
    also: Specimen | Iterable[Specimen] = (),
    angle: float = 0.0,
    polarisation: Polarisation = "te",
    eps: complex | None = None,
    dispersion: DispersionModel | None = None,
) -> Result:
    """ε and μ of one layer, from calibrated S-parameters of the whole stack. Metres, hertz and seconds.

    Args:
        network: The stack, as a `skrf.Network` or a `TwoPort`.
        thickness: Of the layer under test.
        front, back: The layers before and behind it, each in order from port 1 to port 2. The last of
            `back` may be "metal", and then S11 alone will do.
        fixture: `FREE_SPACE`, `COAX` or `waveguide(...)`.
        planes: "bench" if both ports share the plane of the front face, "faces" if each port has its own.
            "metal" puts the plane on the metal behind the stack.
            It holds for every capture. The default is "bench" in free space and "faces" elsewhere.
        offset: Air between plane 1 and the stack's front face.
        back_offset: With "faces", air between the stack's back face and plane 2.
        method: "nrw" for ε and μ; "nonmagnetic" for μ = 1; "transmission" for μ = 1 from S21 alone;
            "sheet" for a thin conducting film. The default is "nrw", or "nonmagnetic" on metal or with `eps`.
        fit: Any of "gaps", "offset", "thickness" and "neighbours", to be found from the data. The last is the
            thickness of each layer that is given by its ε.
        eps_estimate: A rough ε′ (ε′μ′ for a magnetic layer), which then chooses the branch.
        branch: The whole turns of phase in the layer at the lowest frequency.
        band: The lowest and the highest frequency to use.
        gate: A time gate: its span, a `Gate`, or "auto".
        u_thickness: Standard uncertainty of `thickness`, where it is not that of `tolerances`.
        tolerances: Standard uncertainties of the inputs.
        waist: Of a free-space bench's beam: one length, two for the ends of the sweep, or a `Beam`. "none"
            declares an ideal bench, as for a field solver's data. With None, a typical beam widens the
            uncertainty.
        empty: One or more sweeps of the empty holder, corrected as the others are and taken near them in
            time. They take the bench's drift out of the stack and of each measured layer.
        stated: For any parameter of the model by name, its value and its standard uncertainty. An infinite
            uncertainty has it fitted.
        also: The same material in other thicknesses, or once on metal and once without.
        angle: Between the beam and the sample's normal, in radians.
        polarisation: "te" if the electric field lies along the axis that the sample is turned about.
        eps: The ε of the layer under test, where that is known and only thicknesses are to be fitted.
        dispersion: "debye", "cole-cole", "lorentz", "drude" or "auto", for `Result.dispersion`.

    Raises:
        InputError: With a message that names the cause and the remedy.
    """
    given = [empty] if hasattr(empty, "s") else empty or ()
    empties = [only_within(as_two_port(each), band, fixture) for each in given]
    steadied = partial(without_drift, empties=empties, fixture=fixture)

    stack = as_two_port(network)

    def side(layers: Iterable[Layer]) -> tuple[Layer, ...]:
        return tuple(replace(e, capture=e.capture and steadied(beside(stack, e.capture))) for e in layers)

    behind = [back] if isinstance(back, Layer | str) else list(back)
    metal = behind[-1:] == ["metal"]
    behind = behind[:-1] if metal else behind
    if not all(isinstance(each, Layer) for each in behind):
        raise InputError(
            phrase('Give the back layers as Layer objects. Only the last may be "metal" instead.')
        )
    specimens = (also,) if isinstance(also, Specimen) else also
    settings = Settings(
        thickness=thickness,
        u_thickness=u_thickness,
        front=side([front] if isinstance(front, Layer) else front),
        back=side(each for each in behind if isinstance(each, Layer)),
        fixture=fixture,
        planes=planes,
        offset=offset,
        back_offset=back_offset,
        method=method or usual_method(metal or planes == "metal", eps),
        fit=(fit,) if isinstance(fit, str) else tuple(fit),
        eps_estimate=eps_estimate,
        branch=branch,
        band=band,
        gate=Gate(gate) if isinstance(gate, int | float) else gate,
        tolerances=tolerances or Tolerances(),
        waist=_plain(waist),
        stated=tuple((name, *_pair(name, each)) for name, each in (stated or {}).items()),
        metal=metal,
        also=tuple(replace(e, capture=steadied(beside(stack, as_two_port(e.capture)))) for e in specimens),
        angle=angle,
        polarisation=polarisation,
        eps=eps,
        dispersion=dispersion,
    )
    return analyse(steadied(stack), settings)


def _plain(waist: Any) -> Waist:
    """Settings are compared and hashed, which a list or an array cannot be."""
    waist = waist.tolist() if isinstance(waist, np.ndarray) else waist
    return tuple(waist) if isinstance(waist, list) else waist


def _pair(name: str, stated: Any) -> tuple[float, float]:
    try:
        value, uncertainty = map(float, stated)
    except (TypeError, ValueError):
        raise InputError(
            phrase("Give the {name} as two numbers: its value and its standard uncertainty.", name=name)
        ) from None
    return value, uncertainty

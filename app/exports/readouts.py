"""How each quantity is named, rounded and framed, alike in the terminal, the report and the window."""

import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from nrw.uncertainty.quantities import film_curves, material_curves
from nrw.values.arrays import Mask, RealArray
from nrw.values.fixture import wavenumber
from nrw.values.phrases import phrase
from nrw.values.result import Quantity, Result

COVERAGE = 2
"""The factor k of every ± that people read. Files hold standard uncertainties."""

_DEEPEST = 60.0  # In dB.
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Readout:
    name: str
    """Its key in `Result.quantities`."""
    symbol: str
    title: str
    column: str
    """Its CSV column and JSON key."""
    unit: str = ""
    scale: float = 1.0
    """Takes the SI value to `unit`."""

    @property
    def label(self) -> str:
        return f"{self.symbol} ({self.unit})" if self.unit else self.symbol

    def text(self, quantity: Quantity) -> str:
        """The median with its expanded uncertainty and its unit: `3.002 ± 0.041`."""
        expanded = COVERAGE * quantity.u_median * self.scale
        return plus_minus(quantity.median * self.scale, expanded, self.unit)


READOUTS = {
    each.name: each
    for each in (
        Readout("eps_real", "ε′", phrase("Relative permittivity"), "eps_real"),
        Readout("eps_imag", "ε″", phrase("Dielectric loss"), "eps_imag"),
        Readout("mu_real", "μ′", phrase("Relative permeability"), "mu_real"),
        Readout("mu_imag", "μ″", phrase("Magnetic loss"), "mu_imag"),
        Readout("tan_delta", "tan δ", phrase("Loss tangent"), "tan_delta"),
        Readout("refractive_index", "n", phrase("Refractive index"), "refractive_index"),
        Readout("absorption", "α", phrase("Absorption coefficient"), "absorption_per_cm", "cm⁻¹", 0.01),
        Readout("sheet_resistance", "Rs", phrase("Sheet resistance"), "sheet_resistance_ohm", "Ω/sq"),
        Readout("sheet_reactance", "Xs", phrase("Sheet reactance"), "sheet_reactance_ohm", "Ω/sq"),
        Readout("conductivity", "σ", phrase("Conductivity"), "conductivity_s_per_m", "S/m"),
    )
}


def headline(result: Result, *, terahertz: bool = False) -> tuple[Readout, ...]:
    """The quantities that the method measured, the chief one first. An assumed μ = 1 is not among them."""
    if result.settings.method == "sheet":
        names = ["sheet_resistance", "sheet_reactance", "conductivity"]
    else:
        names = ["eps_real", "eps_imag", "tan_delta"]
        names += ["mu_real", "mu_imag"] if result.settings.method == "nrw" else []
        names += ["refractive_index", "absorption"] if terahertz else []
    return tuple(READOUTS[name] for name in names)


@np.errstate(all="ignore")
def plain_curves(result: Result) -> dict[str, RealArray]:
    """The uncorrected result in SI units, named as in `Result.quantities`; empty if nothing was fitted."""
    if result.plain is None:
        return {}
    k0 = wavenumber(result.frequency)
    curves = material_curves(k0, result.plain.eps, result.plain.mu)
    if result.settings.method == "sheet":
        curves |= film_curves(k0, result.plain.eps, result.settings.thickness)
    return {name: curve.values for name, curve in curves.items()}


def plain_medians(result: Result) -> dict[str, float]:
    """Over the same points as the medians of the corrected result."""
    counted = {name: curve[_usable(curve, result.good)] for name, curve in plain_curves(result).items()}
    return {name: float(np.median(values)) if values.size else math.nan for name, values in counted.items()}


def plain_texts(result: Result) -> dict[str, str]:
    """Those medians in the unit, and to the place, of the corrected ones."""
    return {
        name: rounded(
            value * READOUTS[name].scale, COVERAGE * result.quantities[name].u_median * READOUTS[name].scale
        )
        for name, value in plain_medians(result).items()
    }


def plus_minus(value: float, uncertainty: float, unit: str = "") -> str:
    """Two digits of the uncertainty, and the value to the same place (GUM 7.2.6)."""
    if not math.isfinite(value):
        return phrase("no value")
    if uncertainty == 0:
        return _joined(f"{value + 0.0:.6g}", unit)
    if not math.isfinite(uncertainty):
        return _joined(f"{value:.3g} ± ?", unit)
    place, power = _precision(value, uncertainty)
    pair = f"{_digits(value, place, power)} ± {_digits(uncertainty, place, power)}"
    return _joined(f"({pair}){_times_ten(power)}" if power else pair, unit)


def rounded(value: float, uncertainty: float) -> str:
    """The value alone, to the place at which `plus_minus` would end it."""
    if not (math.isfinite(value) and 0 < uncertainty < math.inf):
        return plus_minus(value, 0.0)
    place, power = _precision(value, uncertainty)
    return _joined(_digits(value, place, power) + _times_ten(power), "")


def length_plus_minus(metres: float, standard_uncertainty: float) -> str:
    """A length with its expanded uncertainty: `50.3 ± 1.2 µm`."""
    size = max(abs(metres), standard_uncertainty)
    is_film = standard_uncertainty < metres < 1e-6
    unit, scale = ("mm", 1e3) if size >= 0.2e-3 else ("nm", 1e9) if is_film else ("µm", 1e6)
    return plus_minus(metres * scale, COVERAGE * standard_uncertainty * scale, unit)


def frequency_unit(frequency: RealArray) -> tuple[str, float]:
    """The unit for a frequency axis, and the factor that takes hertz to it."""
    return ("THz", 1e-12) if frequency[-1] > 1.2e12 else ("GHz", 1e-9)


def hertz_unit(hertz: float) -> tuple[str, float]:
    """The same for one frequency."""
    return ("THz", 1e-12) if hertz >= 1e12 else ("GHz", 1e-9) if hertz >= 1e8 else ("MHz", 1e-6)


def frequency_text(hertz: float, digits: int = 4) -> str:
    unit, scale = hertz_unit(hertz)
    return f"{hertz * scale:.{digits}g} {unit}"


def axis_limits(values: RealArray, uncertainty: RealArray, good: Mask) -> tuple[float, float]:
    """Limits that hold the good points with their usual k = 2 band. They follow a resonance, but no spike.

    A spike is flagged, or only a point or two wide, or no larger than its own uncertainty.
    """
    usable = _usable(values, good)
    if not usable.any():
        return 0.0, 1.0
    values, expanded = values[usable], COVERAGE * np.nan_to_num(uncertainty[usable], posinf=0.0)
    usual, band = np.percentile(expanded, [50, 75], method="lower")
    excess = np.maximum(expanded - usual, 0)
    low, high = np.percentile(values, [10, 90], method="nearest")
    low = min(low - band, _running_median(values + excess).min() - usual)
    high = max(high + band, _running_median(values - excess).max() + usual)
    # The running median cuts the tip off a sharp line; take back what stands close by.
    reach = 0.5 * (high - low)
    near = values[(values >= low - reach) & (values <= high + reach)]
    low, high = near.min(initial=low), near.max(initial=high)
    margin = max(0.1 * (high - low), 1e-6 * max(abs(low), abs(high))) or 0.01
    return float(low - margin), float(high + margin)


def loss_limits(loss: RealArray, uncertainty: RealArray) -> tuple[float, float]:
    """For a loss in dB, with its usual k = 2 band. A null is cut off, since it has no bottom."""
    band = COVERAGE * np.minimum(uncertainty, np.percentile(uncertainty, 75))
    low = float((loss - np.minimum(band, _DEEPEST / 4)).min())
    high = min(float((loss + band).max()), low + _DEEPEST)
    margin = max(0.08 * (high - low), 0.01)
    return low - margin, high + margin


def _usable(values: RealArray, good: Mask) -> Mask:
    finite = np.isfinite(values)
    return good & finite if (good & finite).any() else finite


def _running_median(values: RealArray) -> RealArray:
    width = 5 if values.size > 200 else 3 if values.size > 4 else 1
    return np.sort(sliding_window_view(values, width), axis=1)[:, width // 2]


def _precision(value: float, uncertainty: float) -> tuple[int, int]:
    """The powers of ten of the last digit, and of the factor that keeps the numbers short."""
    largest = _leading_place(max(abs(value), uncertainty))
    place = max(_leading_place(uncertainty) - 1, largest - 7)
    return place, largest if largest >= 5 or largest < -4 else 0


def _leading_place(number: float) -> int:
    """After rounding to two digits, so that 0.0996 counts as 0.10."""
    return int(f"{number:.1e}".partition("e")[2])


def _digits(number: float, place: int, power: int) -> str:
    shifted = round(float(Decimal(number).scaleb(-power)), power - place)
    return f"{shifted + 0.0:.{max(power - place, 0)}f}"


def _times_ten(power: int) -> str:
    return f" × 10{str(power).translate(_SUPERSCRIPTS)}" if power else ""


def _joined(numbers: str, unit: str) -> str:
    return f"{numbers.replace('-', '−')} {unit}".rstrip()

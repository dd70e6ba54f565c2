"""The real curves that users read, each with its slopes against ε, μ and the thickness."""

from typing import NamedTuple

import numpy as np

from nrw.values.arrays import ComplexArray, RealArray
from nrw.values.fixture import FREE_SPACE_IMPEDANCE


class Curve(NamedTuple):
    """A small change moves the values by Re(by_eps·dε + by_mu·dμ) + by_thickness·dl."""

    values: RealArray
    by_eps: ComplexArray | complex = 0
    by_mu: ComplexArray | complex = 0
    by_thickness: RealArray | float = 0


def material_curves(k0: RealArray, eps: ComplexArray, mu: ComplexArray) -> dict[str, Curve]:
    index = np.sqrt(eps) * np.sqrt(mu)
    by_eps, by_mu = mu / (2 * index), eps / (2 * index)
    tan_delta = -eps.imag / eps.real
    return {
        "eps_real": Curve(eps.real, by_eps=1),
        "eps_imag": Curve(0.0 - eps.imag, by_eps=1j),
        "mu_real": Curve(mu.real, by_mu=1),
        "mu_imag": Curve(0.0 - mu.imag, by_mu=1j),
        "tan_delta": Curve(tan_delta, by_eps=(1j - tan_delta) / eps.real),
        "refractive_index": Curve(index.real, by_eps, by_mu),
        "absorption": Curve(-2 * k0 * index.imag, 2j * k0 * by_eps, 2j * k0 * by_mu),
    }


def film_curves(k0: RealArray, eps: ComplexArray, thickness: float) -> dict[str, Curve]:
    """The film's current, beyond that of the air which it replaces, is σ = jωε0(ε − 1), and Zs = 1/(σl)."""
    per_eps = 1j * k0 / FREE_SPACE_IMPEDANCE
    impedance = 1 / (per_eps * (eps - 1) * thickness)
    by_eps = -impedance / (eps - 1)
    return {
        "sheet_resistance": Curve(impedance.real, by_eps, by_thickness=-impedance.real / thickness),
        "sheet_reactance": Curve(impedance.imag, -1j * by_eps, by_thickness=-impedance.imag / thickness),
        "conductivity": Curve((per_eps * (eps - 1)).real, per_eps),
    }

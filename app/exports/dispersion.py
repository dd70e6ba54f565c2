"""A dispersion model in words, as keys and as curves."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from app.exports.readouts import COVERAGE, hertz_unit, plus_minus
from nrw.uncertainty.quantities import film_curves, material_curves
from nrw.values.arrays import RealArray
from nrw.values.dispersion import FORMS, Dispersion, Estimate, Kind, MaterialModel, Term
from nrw.values.fixture import wavenumber
from nrw.values.phrases import joined, listed, phrase, sentences
from nrw.values.result import Result

FORMULAS: dict[Kind, str] = {
    "debye": "Δ/(1 + jωτ)",
    "cole-cole": "Δ/(1 + (jωτ)^(1 − α))",
    "lorentz": "Δ·f₀²/(f₀² − f² + j·f·width)",
    "drude": "−ωp²/(ω² − jω/τ)",
}


class _Name(NamedTuple):
    """`{}` stands for eps or mu in a key, and for ε or μ in a symbol."""

    key: str
    symbol: str
    unit: str = ""


_NAMES = {
    "delta": _Name("delta_{}", "Δ{}"),
    "tau": _Name("tau_s", "τ", "s"),
    "alpha": _Name("alpha", "α"),
    "frequency": _Name("frequency_hz", "f₀", "Hz"),
    "width": _Name("width_hz", "width", "Hz"),
    "plasma_frequency": _Name("plasma_frequency_hz", "fp", "Hz"),
    "conductivity": _Name("conductivity_s_per_m", "σ", "S/m"),
}
_SYMBOLS = {"eps": "ε", "mu": "μ"}


def dispersion_keys(found: Dispersion | None) -> dict[str, Any] | None:
    if found is None:
        return None
    of_mu = found.mu and _model_keys(found.mu, "mu")
    return _model_keys(found.eps, "eps") | {"mu": of_mu, "fits": found.fits, "misfit": found.misfit}


def dispersion_facts(found: Dispersion | None) -> list[tuple[str, str]]:
    """For ε and for μ, a row for the model and one for each of its terms."""
    facts = []
    for of, model in _models(found):
        symbol, kinds = _SYMBOLS[of], dict.fromkeys(FORMS[each.kind].title for each in model.terms)
        constants = [f"{symbol}{'∞' if model.terms else '′'} = {_text(model.limit)}"]
        if model.constant_loss:
            loss = f"{symbol}″ = {_text(model.constant_loss)}"
            constants.append(phrase("constant {loss}", loss=loss) if kinds else loss)
        verdict = "" if found and found.fits else phrase(" (DOES NOT FIT)")
        title = joined(phrase(" and "), kinds) or phrase("constant")
        facts.append((phrase("Model of {symbol}", symbol=symbol), title + verdict + ": " + listed(constants)))
        for number, term in enumerate(model.terms, 1):
            texts = (
                f"{name.symbol.format(symbol)} = {_text(each, name.unit)}" for name, each in _shown(term, of)
            )
            label = phrase("Term {number}", number=number) + (
                f", {FORMS[term.kind].title}" if len(kinds) > 1 else ""
            )
            facts.append(
                (
                    phrase("{label} of {symbol}", label=label, symbol=symbol)
                    if found and found.mu
                    else label,
                    ", ".join(texts),
                )
            )
    return facts


def formulas_text(found: Dispersion | None) -> str:
    kinds = dict.fromkeys(term.kind for _, model in _models(found) for term in model.terms)
    return sentences(
        *(
            phrase("A {title} term adds {formula}.", title=FORMS[kind].title, formula=FORMULAS[kind])
            for kind in kinds
        )
    )


@np.errstate(all="ignore")
def model_curves(result: Result) -> dict[str, RealArray]:
    """The model at the result's frequencies in SI units, named as in `Result.quantities`; or empty."""
    if (found := result.dispersion) is None:
        return {}
    k0, eps = wavenumber(result.frequency), found.eps.at(result.frequency)
    curves = material_curves(k0, eps, found.mu.at(result.frequency) if found.mu else np.ones_like(eps))
    if result.settings.method == "sheet":
        curves |= film_curves(k0, eps, result.thickness)
    return {name: curve.values for name, curve in curves.items()}


def _models(found: Dispersion | None) -> list[tuple[str, MaterialModel]]:
    return [(of, each) for of, each in (("eps", found.eps), ("mu", found.mu)) if each] if found else []


def _shown(term: Term, of: str) -> Iterator[tuple[_Name, Estimate]]:
    for name, estimate in term.parameters.items():
        if of == "eps" or name != "conductivity":
            yield _NAMES[name], estimate


def _model_keys(model: MaterialModel, of: str) -> dict[str, Any]:
    terms = [
        {"model": term.kind} | _pairs({name.key.format(of): each for name, each in _shown(term, of)})
        for term in model.terms
    ]
    constants = {f"{of}_inf": model.limit, "constant_loss": model.constant_loss or Estimate(0.0, 0.0)}
    return {"model": model.name, **_pairs(constants), "terms": terms}


def _pairs(estimates: dict[str, Estimate]) -> dict[str, float]:
    return {
        prefix + key: number
        for key, estimate in estimates.items()
        for prefix, number in zip(("", "u_"), estimate, strict=True)
    }


def _text(estimate: Estimate, unit: str = "") -> str:
    scale = 1.0
    if unit == "Hz":
        unit, scale = hertz_unit(estimate.value)
    elif unit == "s":
        unit, scale = ("ns", 1e9) if estimate.value >= 1e-9 else ("ps", 1e12)
    return plus_minus(estimate.value * scale, COVERAGE * estimate.uncertainty * scale, unit)

"""Warnings about a fitted model: that it misses the curves, or that the band leaves a parameter open."""

from collections.abc import Iterator

from nrw.values.arrays import RealArray
from nrw.values.dispersion import FORMS, Dispersion, MaterialModel, Term
from nrw.values.phrases import joined, listed, phrase, sentences
from nrw.values.result import Finding
from nrw.values.wording import band_text

MISFIT, UNDETERMINED = "dispersion-misfit", "dispersion-undetermined"

# Beyond this share of a parameter, its error is no longer linear and its uncertainty is only a guide.
_LARGEST_SHARE = 0.25
_LARGEST_OF_ALPHA = 0.15
_WORDS = {
    "delta": phrase("strength"),
    "tau": phrase("time"),
    "alpha": "α",
    "frequency": phrase("frequency"),
    "width": phrase("width"),
    "conductivity": phrase("conductivity"),
    "plasma_frequency": phrase("plasma frequency"),
}

TOO_FEW_POINTS = Finding(
    (UNDETERMINED,),
    phrase(
        "Too few points are good to fit a dispersion model. Sweep more points, or put right what is flagged."
    ),
)


def check_dispersion(found: Dispersion, choice: str, frequency: RealArray) -> tuple[Finding, ...]:
    models = {symbol: each for symbol, each in (("ε", found.eps), ("μ", found.mu)) if each}
    title = next((form.title for kind, form in FORMS.items() if kind == choice), "")
    if not found.fits:
        message = sentences(
            phrase(
                "The {title} model does not fit: it misses the curves by {misfit:.1f} times what noise and "
                "stray echoes explain, so its parameters are only a guide.",
                title=title,
                misfit=found.misfit,
            )
            if title
            else phrase(
                "No dispersion model fits: the best one misses the curves by {misfit:.1f} times what noise "
                "and stray echoes explain, so its parameters are only a guide.",
                misfit=found.misfit,
            ),
            phrase("If the curves only ripple about it, check the thickness and the echoes."),
            phrase("Otherwise try the model auto, or use a narrower band.")
            if title
            else phrase("Otherwise use a narrower band."),
        )
        return (Finding((MISFIT,), message),)
    if title and not any(each.terms for each in models.values()):
        message = phrase(
            "No {title} term shows in {band}: a constant fits as well, and is given in its place. Measure a "
            "wider band or a thicker sample, or try the model auto.",
            title=title,
            band=band_text(frequency),
        )
        return (Finding((UNDETERMINED,), message),)
    if loose := [text for symbol, each in models.items() for text in _loose(each, symbol)]:
        message = phrase(
            "The band {band} does not determine {parameters}. The model holds inside the band, but do not "
            "quote these parameters or use it outside. Measure a wider band.",
            band=band_text(frequency),
            parameters=joined("; ", loose),
        )
        return (Finding((UNDETERMINED,), message),)
    return ()


def _loose(model: MaterialModel, symbol: str) -> Iterator[str]:
    for number, term in enumerate(model.terms, 1):
        if names := [_WORDS.get(name, name) for name in term.parameters if _is_loose(term, name)]:
            parameters = listed(names, phrase(" and "))
            title = FORMS[term.kind].title
            which = (
                phrase("term {number} ({title})", number=number, title=title)
                if len(model.terms) > 1
                else phrase("the {title} term", title=title)
            )
            yield phrase(
                "the {parameters} of {term} of {symbol}", parameters=parameters, term=which, symbol=symbol
            )


def _is_loose(term: Term, name: str) -> bool:
    value, uncertainty = term.parameters[name]
    return not uncertainty <= (_LARGEST_OF_ALPHA if name == "alpha" else _LARGEST_SHARE * value)


def of_dispersion(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    return tuple(each for each in findings if each.codes[0] in (MISFIT, UNDETERMINED))

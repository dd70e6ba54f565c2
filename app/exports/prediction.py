"""A prediction, with all that is to be said of it."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from app.exports.absorber import absorber_facts
from app.exports.facts import Facts
from app.exports.readouts import COVERAGE, frequency_text, hertz_unit, length_plus_minus, plus_minus
from app.exports.record import Status, verdict_text
from app.exports.stack import StackRow, angle_text, typed_text
from nrw.prediction.outcome import Loss, Losses, Prediction
from nrw.values.phrases import listed, phrase, recalled, uncapitalised
from nrw.values.result import Finding
from nrw.values.wording import band_text, length_text


@dataclass(frozen=True, eq=False)
class PredictionRecord:
    """Every text here may come from a user, and is written out as plain text."""

    prediction: Prediction
    origins: tuple[str, ...]
    """Where each measured layer came from. Empty for a typed one."""
    sample: str = ""
    operator: str = ""
    date: datetime = field(default_factory=lambda: datetime.now().astimezone())
    simulated: bool = False
    notes: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()
    """The files that no output may replace."""

    @property
    def all_findings(self) -> tuple[Finding, ...]:
        return self.prediction.findings

    @property
    def status(self) -> Status:
        return "warned" if self.all_findings else "ok"

    @property
    def verdict(self) -> str:
        return verdict_text(len(self.all_findings))


def loss_text(loss: Loss) -> str:
    return plus_minus(float(loss.db), COVERAGE * float(loss.uncertainty), "dB")


def named_losses(losses: Losses) -> dict[str, Loss]:
    """By title, the chief one first."""
    both = {phrase("One-way loss"): losses.one_way, phrase("Reflection loss"): losses.reflection}
    return {title: each for title, each in both.items() if each}


def figures(prediction: Prediction) -> Facts:
    """The headline."""
    facts = [(title, loss_text(each)) for title, each in named_losses(prediction.over_band).items()]
    if prediction.frequency.size > 1:
        if least := prediction.least_loss_frequency:
            unit, scale = hertz_unit(least.value)
            text = plus_minus(least.value * scale, COVERAGE * least.uncertainty * scale, unit)
            at_an_end = phrase("{frequency}, the end of the band", frequency=frequency_text(least.value))
            facts.append((phrase("Least loss at"), at_an_end if math.isnan(least.uncertainty) else text))
        facts += absorber_facts(prediction.absorber)
    if best := prediction.best:
        value, doubt = best.thickness
        text = phrase("{length}, the end of the range", length=length_text(value))
        facts.append(
            (
                phrase("Best thickness of layer {layer}", layer=best.layer),
                text if math.isnan(doubt) else length_plus_minus(value, doubt),
            )
        )
        facts += [
            (phrase("{title} with that", title=title), loss_text(x))
            for title, x in named_losses(best.over_band).items()
        ]
    return facts


def prediction_basis(prediction: Prediction) -> str:
    frequency, stack = prediction.frequency, prediction.stack
    band = (
        phrase("over {band}", band=band_text(frequency))
        if frequency.size > 1
        else phrase("at {frequency}", frequency=frequency_text(frequency[0]))
    )
    parts = [phrase("Predicted {band}", band=band), angle_text(stack.angle, stack.polarisation)]
    return listed([*parts, phrase("on metal")] if stack.metal else parts)


def layer_rows(record: PredictionRecord) -> list[StackRow]:
    stack = record.prediction.stack
    return [
        StackRow(
            phrase("Layer {number}", number=number),
            ply.layer.name,
            ply.layer.thickness,
            ply.u_thickness(stack.tolerances),
            origin or typed_text(ply.layer.eps, ply.layer.mu),
        )
        for number, (ply, origin) in enumerate(zip(stack.plies, record.origins, strict=True), 1)
    ]


def budget_of(loss: Loss) -> dict[str, float]:
    """Each input's part of the standard uncertainty, largest first."""
    parts = ((name, float(part)) for name, part in loss.budget.items() if part > 0)
    return dict(sorted(parts, key=lambda each: -each[1]))


def budget_facts(prediction: Prediction) -> Facts:
    """For each loss, the inputs with the largest shares of its variance."""
    facts = []
    for title, loss in named_losses(prediction.over_band).items():
        shares = [(name, (part / float(loss.uncertainty)) ** 2) for name, part in budget_of(loss).items()][:3]
        if largest := listed(
            recalled(name) + f" ({share * 100:.0f} %)" for name, share in shares if share >= 0.005
        ):
            facts.append((phrase("Budget of the {title}", title=uncapitalised(title)), largest))
    return facts


def angle_rows(prediction: Prediction) -> list[list[str]]:
    """A header, and then the losses over the band at every 15°."""
    curves = {
        listed((title, f"{polarisation.upper()} (dB)")): named_losses(losses)[title]
        for title in named_losses(prediction.over_band)
        for polarisation, losses in prediction.against_angle.items()
    }
    return [[phrase("Angle"), *curves]] + [
        [f"{degrees:g}°", *(plus_minus(x.db[at], COVERAGE * x.uncertainty[at]) for x in curves.values())]
        for at, degrees in enumerate(round(math.degrees(each), 6) for each in prediction.angles)
        if degrees % 15 == 0
    ]

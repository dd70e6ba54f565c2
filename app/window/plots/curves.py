"""ε and μ against frequency, with earlier samples and the uncorrected result laid under them."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.exports import Record
from app.exports.dispersion import model_curves
from app.exports.readouts import COVERAGE, Readout, frequency_unit, headline, plain_curves
from app.window.plots.grid import ChartGrid, Frame, Key
from app.window.plots.marks import Marks
from app.window.plots.trace import MODEL, Trace
from nrw.values.phrases import phrase
from nrw.values.result import Result

MOST_EARLIER = 4
"""As many as there are colours left to tell them apart."""
_LEAST_SPAN = {"eps_real": 0.02, "mu_real": 0.02, "refractive_index": 0.01, "tan_delta": 0.001}


@dataclass(frozen=True)
class CurveOptions:
    loss_as_tangent: bool = False
    plain: bool = False
    earlier: Sequence[tuple[str, Result]] = ()
    brief: bool = False
    """Only the first two curves, where room is short."""


class CurvePlots(ChartGrid):
    def show_record(self, record: Record, options: CurveOptions) -> None:
        result, earlier = record.result, options.earlier[-MOST_EARLIER:]
        hidden = "eps_imag" if options.loss_as_tangent else "tan_delta"
        shown = [each for each in headline(result, terahertz=record.terahertz) if each.name != hidden]
        shown = shown[:2] if options.brief else shown
        unit, scale = frequency_unit(result.frequency)
        frames = [Frame(f"{each.label}  " + each.title, _LEAST_SPAN.get(each.name, 0.004)) for each in shown]
        self.arrange(frames, columns=1 if len(shown) < 4 else 2, axis=phrase("Frequency"), unit=unit)

        x, plain = result.frequency * scale, plain_curves(result) if options.plain else {}
        model = model_curves(result)

        def traces(readout: Readout) -> list[Trace]:
            quantity, factor = result.quantities[readout.name], readout.scale
            lines = [
                Trace(x, quantity.values * factor, 0, False, quantity.uncertainty * factor, result.flags)
            ]
            for series, (_, other) in enumerate(earlier, 1):
                if readout in headline(other, terahertz=record.terahertz):
                    values = other.quantities[readout.name].values * factor
                    lines.append(Trace(other.frequency * scale, values, series, True, flags=other.flags))
            if readout.name in plain:
                lines.append(Trace(x, plain[readout.name] * factor, None, True, flags=result.flags))
            if readout.name in model:
                lines.append(Trace(x, model[readout.name] * factor, MODEL, True))
            return lines

        keys = [
            Key(record.sample or phrase("Result")),
            Key(phrase("Uncertainty, k = {k}", k=COVERAGE), shape="band"),
        ]
        keys += [] if result.good.all() else [Key(phrase("Flagged, left out"), shape="cross")]
        keys += [Key(phrase("Model"), MODEL)] if model else []
        keys += [Key(phrase("Plain, no fit"), None)] if plain else []
        keys += [Key(name, series) for series, (name, _) in enumerate(earlier, 1)]
        self.show_traces(
            [traces(each) for each in shown], keys, [Marks.of(record, each.name) for each in shown]
        )

"""The uncertainty that a plan can reach, shown before anything is captured."""

from functools import partial

from PySide6.QtWidgets import QFrame

from app.exports.facts import budget_shares, headline_lengths
from app.exports.readouts import COVERAGE, headline, rounded
from app.processes import aside
from app.session.plan import Plan
from app.window.errands import Errands
from app.window.result.details import FactTable
from app.window.widgets.parts import Label, column
from app.workflow.layers import forecast_for
from nrw import Result
from nrw.model.cables import NO_EMPTY
from nrw.values.phrases import phrase, recalled, sentences

_BASIS = phrase("Before any capture, at k = {k}, with the beam and the drift taken out.", k=COVERAGE)
_ONE_ANTENNA = phrase("Before any capture, at k = {k}. It allows for typical drift of the cable.", k=COVERAGE)


class Forecast(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self.setFixedWidth(290)
        self.errands = Errands(newest_only=True)
        self.figures, self.remark = FactTable(), Label(role="muted", wrap=True)
        title = Label(phrase("Uncertainty within reach"), "heading")
        self.setLayout(column(title, self.figures, self.remark, None, margin=12))

    def show_plan(self, plan: Plan) -> None:
        self.figures.setEnabled(False)
        self.remark.setText(phrase("Working it out…"))
        show = partial(self._show_result, _ONE_ANTENNA if plan.one_antenna else _BASIS)
        self.errands.run(partial(aside, forecast_for, plan), show, self.withdraw)

    def withdraw(self, reason: str) -> None:
        self.errands.forget()
        self.figures.show_facts([])
        self.remark.setText(reason)

    def _show_result(self, basis: str, result: Result | None) -> None:
        if result is None:
            self.withdraw(phrase("Choose a band to see it."))
            return
        if lengths := headline_lengths(result):
            self.figures.show_facts([(name, f"±{text.partition('±')[2]}") for name, text in lengths])
            self.figures.setEnabled(True)
            self.remark.setText(basis)
            return
        readouts, facts = headline(result), []
        chief = result.quantities[readouts[0].name]
        for each in readouts:
            expanded = COVERAGE * result.quantities[each.name].u_median * each.scale
            facts.append((each.symbol, f"± {rounded(expanded, expanded)} {each.unit}".rstrip()))
        share = COVERAGE * chief.u_median / abs(chief.median) * 100 if chief.median else 0.0
        facts[0] = (facts[0][0], f"{facts[0][1]}  ({share:.2g} %)")
        self.figures.show_facts(facts)
        self.figures.setEnabled(True)
        remarks = [basis]
        largest = list(budget_shares(chief))[:1]
        if basis is not _ONE_ANTENNA or largest != [NO_EMPTY]:  # Its name holds advice for two antennas.
            remarks += [phrase("Largest part: {name}.", name=recalled(name)) for name in largest]
        if not result.good.all():
            remarks.append(
                phrase(
                    "Expect {share:.0f} % of the band to be flagged.",
                    share=max(100 * (1 - result.good.mean()), 1),
                )
            )
        self.remark.setText(sentences(*remarks))

"""The uncertainty that a plan can reach, shown before anything is captured."""

from functools import partial

from PySide6.QtWidgets import QFrame

from app.exports.facts import budget_shares
from app.exports.readouts import COVERAGE, headline, rounded
from app.session.plan import Plan
from app.window.errands import Errands
from app.window.result.details import FactTable
from app.window.widgets.parts import Label, column
from app.workflow.layers import forecast_for
from nrw import Result


class Forecast(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self.setFixedWidth(290)
        self.errands = Errands(newest_only=True)
        self.figures, self.remark = FactTable(), Label(role="muted", wrap=True)
        title = Label("Uncertainty within reach", "heading")
        self.setLayout(column(title, self.figures, self.remark, None, margin=12))

    def show_plan(self, plan: Plan) -> None:
        self.figures.setEnabled(False)
        self.remark.setText("Working it out…")
        self.errands.run(partial(forecast_for, plan), self._show_result, self.withdraw)

    def withdraw(self, reason: str) -> None:
        self.errands.forget()
        self.figures.show_facts([])
        self.remark.setText(reason)

    def _show_result(self, result: Result | None) -> None:
        if result is None:
            self.withdraw("Choose a band to see it.")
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
        remarks = [f"Before any capture, at k = {COVERAGE}, with the beam and the drift taken out."]
        remarks += [f"Largest part: {name}." for name in list(budget_shares(chief))[:1]]
        if not result.good.all():
            remarks.append(
                f"Expect {max(100 * (1 - result.good.mean()), 1):.0f} % of the band to be flagged."
            )
        self.remark.setText(" ".join(remarks))

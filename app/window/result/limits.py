"""The question that sets the limits."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QGridLayout, QWidget

from app.criteria import parse_end
from app.exports.conformity import DECISION_RULE, LIMITABLE, marker_readouts
from app.exports.record import Record
from app.language import tr
from app.window.widgets.dialogs import Question
from app.window.widgets.fields import Field
from app.window.widgets.parts import Label
from nrw import InputError
from nrw.values.criteria import THICKNESS, Limit
from nrw.values.phrases import phrase


class LimitsDialog(Question):
    """A row for each quantity that was measured, or that has a limit already."""

    def __init__(
        self,
        owner: QWidget,
        record: Record,
        limits: Sequence[Limit],
        act: Callable[[tuple[Limit, ...]], object],
    ) -> None:
        names = [each.name for each in marker_readouts(record)]
        names += [] if THICKNESS in record.medians.assumed else [THICKNESS]
        ends = {name: (_field(name, lowest=True), _field(name, lowest=False)) for name in names}
        for limit in limits:
            name = limit.quantity
            low, high = ends.setdefault(name, (_field(name, lowest=True), _field(name, lowest=False)))
            low.show_value(limit.low)
            high.show_value(limit.high)
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(12)
        for place, heading in enumerate((phrase("Lowest"), phrase("Highest")), 2):
            grid.addWidget(Label(heading, "muted"), 0, place)
        for index, (name, fields) in enumerate(ends.items(), 1):
            readout = LIMITABLE[name]
            for place, part in enumerate(
                (Label(readout.label, "heading"), Label(readout.title, "muted"), *fields)
            ):
                grid.addWidget(part, index, place)
        about = phrase("Each limit judges each marker. With no marker, it judges the median.")
        super().__init__(
            owner,
            tr("Limits"),
            Label(about, wrap=True),
            grid,
            Label(DECISION_RULE, "small", wrap=True),
            yes=phrase("Apply"),
            act=lambda: act(self._limits()),
        )
        self.ends = ends
        self.setMinimumWidth(600)
        for low, _ in list(ends.values())[:1]:
            low.setFocus()

    def _limits(self) -> tuple[Limit, ...]:
        limits = []
        for name, fields in self.ends.items():
            low, high = (each.value() for each in fields)
            try:
                limits += [] if low is None and high is None else [Limit(name, low, high)]
            except InputError as error:
                raise InputError(
                    phrase("{name}: {error}", name=LIMITABLE[name].symbol, error=error)
                ) from error
        return tuple(limits)


def _field(name: str, *, lowest: bool) -> Field[float | None]:
    readout = LIMITABLE[name]
    title = tr("Lowest {name}", name=readout.symbol) if lowest else tr("Highest {name}", name=readout.symbol)
    return Field(
        title,
        lambda text: parse_end(name, text, "mm"),
        lambda x: "" if x is None else f"{x * readout.scale:.8g}",
        tr("no limit"),
        110,
    )

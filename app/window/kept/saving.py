"""Saving the bench and the recipe of a measurement, each under a name."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from app.language import tr
from app.session.kept import checked_name
from app.session.shelves import BENCHES, RECIPES
from app.window.errands import Errands
from app.window.kept.choices import remember_use
from app.window.widgets.dialogs import Question
from app.window.widgets.fields import form, text_field
from app.window.widgets.parts import Label
from app.workflow.keeping import bench_of, recipe_of
from app.workflow.workflow import Workflow
from nrw import InputError
from nrw.values.phrases import listed, phrase, sentences


class SaveDialog(Question):
    """It stays open until all is on disk. Replacing takes a second press, on a button that says so."""

    def __init__(
        self, owner: QWidget, workflow: Workflow, errands: Errands, saved: Callable[[str, str], object]
    ) -> None:
        """`saved` is given the names of the bench and the recipe. One that was not saved is empty."""
        leave = tr("Leave it empty to save none")
        bench, recipe = text_field(phrase("Bench"), leave), text_field(phrase("Recipe"), leave)
        sheets = QCheckBox(tr("Keep the sweeps of the front and back layers"))
        same = Label(
            phrase("They are then not captured again, so the very same sheets must be used."),
            "small",
            wrap=True,
        )
        fields = form(
            (phrase("Bench"), bench),
            ("", Label(phrase("The analyser, the sweep, the beam and the calibration."), "small", wrap=True)),
            (phrase("Recipe"), recipe),
            ("", Label(phrase("The stack, the method, the frequencies and the limits."), "small", wrap=True)),
            ("", sheets),
            ("", same),
        )
        super().__init__(owner, phrase("Save for another day"), fields, yes=phrase("Save"), act=self._save)
        self.bench, self.recipe, self.sheets = bench, recipe, sheets
        self._workflow, self._errands, self._saved = workflow, errands, saved
        self._agreed: list[str] = []
        self._is_open = True
        self.finished.connect(self._note_closing)
        self.setMinimumWidth(600)
        snapshot = workflow.snapshot
        sheets.setChecked(True)
        for each in (sheets, same):
            each.setVisible(any(step.kind in ("front", "back") and step.trace for step in snapshot.steps))
        for field in (bench, recipe):
            field.textEdited.connect(self._ask_afresh)
        bench.setFocus()

    def _note_closing(self) -> None:
        self._is_open = False

    def _ask_afresh(self) -> None:
        self._agreed = []
        self.yes.setText(tr("Save"))
        self.notice.say("")

    def _try(self) -> None:
        try:
            self._save()
        except InputError as error:
            self.notice.say(str(error))

    def _save(self) -> None:
        bench, recipe = (text and checked_name(text) for text in (self.bench.value(), self.recipe.value()))
        if not (bench or recipe):
            raise InputError(phrase("Give a name to the bench, to the recipe, or to both."))
        taken = [phrase("the bench “{name}”", name=bench)] if BENCHES.holds(bench) else []
        taken += [phrase("the recipe “{name}”", name=recipe)] if RECIPES.holds(recipe) else []
        if taken != self._agreed:
            self._agreed = taken
            self.yes.setText(tr("Replace"))
            self.notice.say(
                phrase("This replaces what is saved already: {names}.", names=listed(taken)), "warning"
            )
            return
        self.yes.setEnabled(False)
        job = partial(_keep, self._workflow, bench, recipe, with_sheets=self.sheets.isChecked())
        self._errands.run(job, lambda _: self._done(bench, recipe), self._failed)

    def _done(self, bench: str, recipe: str) -> None:
        self._saved(bench, recipe)
        if self._is_open:
            self.accept()

    def _failed(self, why: str) -> None:
        if self._is_open:
            self.yes.setEnabled(True)
            self.notice.say(why)


def _keep(workflow: Workflow, bench_name: str, recipe_name: str, *, with_sheets: bool) -> None:
    """Both are made before either is written, so that a refusal saves neither."""
    evaluation, session = workflow.settled_evaluation(), workflow.session
    bench = bench_of(session, evaluation, bench_name) if bench_name else None
    recipe = recipe_of(session, evaluation, recipe_name, with_sheets=with_sheets) if recipe_name else None
    if bench:
        BENCHES.keep(bench, replace=True)
        remember_use(bench=bench.name)
    if recipe:
        RECIPES.keep(recipe, replace=True)
        remember_use(recipe=recipe.name)


def saved_text(bench: str, recipe: str) -> str:
    return sentences(
        phrase("The bench “{name}” is saved.", name=bench) if bench else "",
        phrase("The recipe “{name}” is saved.", name=recipe) if recipe else "",
        phrase("Next time, choose “Daily check” on the start screen."),
    )

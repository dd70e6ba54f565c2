"""Beginning a day: which bench, which recipe, and the first sample."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from app.language import translated
from app.practice.kept import calibrated_for_practice, practice_recipe, start_on_bench
from app.session.kept import KeptBench, Recipe
from app.session.plan import Plan
from app.session.preferences import load_preferences, new_session_folder
from app.session.shelves import BENCHES, RECIPES
from app.window.kept.choices import last_used, remember_use
from app.window.widgets.dialogs import Question
from app.window.widgets.fields import Choice, form, text_field
from app.window.widgets.parts import Label
from app.window.widgets.quantities import quantity_field
from app.workflow.keeping import sheet_alone
from app.workflow.kept_words import bench_text, recipe_text
from app.workflow.workflow import Workflow
from nrw import InputError
from nrw.values.phrases import phrase

_NONE = ""
_PRACTICE = " "  # No saved name is blank.


@dataclass(frozen=True)
class Day:
    """What the user has settled on. Its files are read only when it is begun, off the window's thread."""

    bench: str
    recipe: str
    sample: str
    thickness: float
    operator: str

    @property
    def has_bench(self) -> bool:
        return self.bench != _NONE

    def plan(self, recipe: Recipe | None = None) -> Plan:
        return (recipe or RECIPES.named(self.recipe)).plan_for(self.sample, self.thickness, self.operator)

    def begin(self) -> Workflow:
        if self.bench == _PRACTICE:
            bench, recipe = calibrated_for_practice()
        else:
            bench = BENCHES.named(self.bench)
            recipe = RECIPES.named(self.recipe) if self.recipe else sheet_alone(bench)
        plan = self.plan(recipe)
        folder = new_session_folder(f"{'practice ' * bench.practice}{plan.sample.name}")
        workflow = start_on_bench(folder, bench, plan, recipe.name)
        if not bench.practice:
            workflow.connect()
        return workflow


class DayDialog(Question):
    """It opens on the sample's name, with the last bench and recipe chosen, so Enter is all that it needs."""

    def __init__(self, owner: QWidget, then: Callable[[Day], object]) -> None:
        self._benches: dict[str, KeptBench] = {each.name: each for each in BENCHES.listed()}
        self._recipes = {each.name: each for each in RECIPES.listed()}
        self._then = then
        others = {_PRACTICE: phrase("Practice bench (simulated)")}
        others |= {_NONE: phrase("None: calibrate now")} if self._recipes else {}
        names = {name: name for name in self._benches} | others
        bench = Choice(phrase("Bench"), {name: translated(text) for name, text in names.items()})
        recipe = Choice[str](phrase("Recipe"), {})
        name, thickness = text_field(phrase("Name")), quantity_field(phrase("Thickness"), "mm")
        operator = text_field(phrase("Operator"))
        about = Label(role="small", wrap=True), Label(role="small", wrap=True)
        fields = form(
            (phrase("Bench"), bench),
            ("", about[0]),
            (phrase("Recipe"), recipe),
            ("", about[1]),
            (phrase("First sample"), name),
            (phrase("Thickness"), thickness),
            (phrase("Operator"), operator),
        )
        super().__init__(owner, phrase("Daily check"), fields, None, yes=phrase("Start"), act=self._start)
        self.bench, self.recipe, self.name, self.thickness = bench, recipe, name, thickness
        self.operator, self._about = operator, about
        self.setMinimumSize(720, 400)
        last = load_preferences().plan
        operator.show_value(last.operator if last else "")
        bench.show_value(last_used("bench") or next(iter(names)))
        bench.chosen.connect(self._show_bench)
        recipe.chosen.connect(self._show_recipe)
        self._show_bench()
        name.setFocus()

    def _show_bench(self) -> None:
        chosen = self.bench.value()
        if bench := self._benches.get(chosen):
            self._about[0].setText(bench_text(bench))
        elif chosen == _PRACTICE:
            self._about[0].setText(
                phrase("It is calibrated for you, and has drifted since. No analyser is needed.")
            )
        else:
            self._about[0].setText(phrase("The set-up opens with the recipe filled in."))
        names = {name: name for name in self._recipes}
        names |= {_NONE: translated(phrase("None: one sheet alone"))} if bench else {}
        self.recipe.offer({_PRACTICE: practice_recipe().name} if chosen == _PRACTICE else names)
        if (last := last_used("recipe")) is not None:
            self.recipe.show_value(last)
        self._show_recipe()

    def _show_recipe(self) -> None:
        recipe = self._chosen_recipe()
        self._about[1].setText(recipe_text(recipe, sheets_kept=self.recipe.value() == _PRACTICE))
        self.name.setPlaceholderText(recipe.plan.sample.name)
        if self.recipe.value() == _NONE:  # There is no usual thickness that Enter could take by mistake.
            self.thickness.clear()
        else:
            self.thickness.show_value(recipe.plan.sample.thickness)

    def _chosen_recipe(self) -> Recipe:
        if (name := self.recipe.value()) == _PRACTICE:
            return practice_recipe()
        return self._recipes[name] if name else sheet_alone(self._benches[self.bench.value()])

    def _start(self) -> None:
        bench, recipe = self.bench.value(), self.recipe.value()
        day = Day(bench, recipe, self.name.value(), self.thickness.value(), self.operator.value())
        day.plan(self._chosen_recipe())  # What is wrong with the thickness is said here.
        if bench in self._benches:
            remember_use(bench=bench, recipe=recipe)
        self._then(day)


def ask_for_day(owner: QWidget, then: Callable[[Day], object], refused: Callable[[str], object]) -> None:
    try:
        DayDialog(owner, then).open()
    except InputError as error:
        refused(str(error))

"""What a released program may rely on. Run this file as a module to print the present list."""

import dataclasses
import importlib
import inspect
from pathlib import Path

from app.cli.main import COMMANDS


def python_names():
    for package in ("nrw", "app", "drivers", "simulated_instrument"):
        module = importlib.import_module(package)
        for name in module.__all__:
            yield from _described(f"{package}.{name}", getattr(module, name))


def _described(path, thing):
    yield path
    if inspect.isclass(thing):
        fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        if not dataclasses.is_dataclass(thing) and "__init__" in vars(thing) and path not in _MADE_BY_OTHERS:
            yield from _described(path, thing.__init__)
        for name in dict.fromkeys([*fields, *vars(thing)]):
            if not name.startswith("_") and f"{path}.{name}" not in _PRIVATE:
                yield from _described(
                    f"{path}.{name}", getattr(thing, name, None) if name not in fields else None
                )
    elif inspect.isroutine(thing) and callable(thing):  # a cached property counts as a routine
        for place, each in enumerate(inspect.signature(thing).parameters.values()):
            if each.name != "self":
                yield f"{path}({each.name}{'' if each.kind is each.KEYWORD_ONLY else f' at {place}'})"


_MADE_BY_OTHERS = {"drivers.Analyser"}
_PRIVATE = {
    *("nrw.Layer.material", "nrw.Layer.same", "nrw.Layer.table", "nrw.Prediction.stack"),
    *("nrw.Result.groundwork", "nrw.Result.spread", "nrw.Tolerances.of_typed"),
    *("nrw.TwoPort.history", "nrw.TwoPort.leading"),
    "simulated_instrument.Simulator.calibrate_on_every_sweep",
    "simulated_instrument.Simulator.recall_calibration",
}


def command_line():
    for name in COMMANDS:
        command = importlib.import_module(f"app.cli.{name}").command
        yield f"slabscope {name}"
        yield from (
            f"slabscope {name} {flag}" for each in command.params for flag in each.opts if flag[0] == "-"
        )


def test_all_that_was_public_still_is_and_nothing_became_public_unlisted():
    listed = Path(__file__).with_name("public_surface.txt").read_text(encoding="utf-8").splitlines()
    assert set(listed) == {*python_names(), *command_line()}


if __name__ == "__main__":
    print(*dict.fromkeys([*python_names(), *command_line()]), sep="\n")

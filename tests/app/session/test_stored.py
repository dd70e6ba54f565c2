"""The stored formats. Run this file as a module to print their present keys."""

import dataclasses
import json
import re
import shutil
import typing
from datetime import date, datetime
from pathlib import Path

import pytest

from app.session import stored
from app.session.beams import BEAMS
from app.session.folder import SESSION
from app.session.home import settings_folder
from app.session.issued import ISSUE
from app.session.library import LIBRARY, read_library
from app.session.plan import Analysis
from app.session.preferences import PREFERENCES, load_preferences
from app.session.register import LABORATORY
from app.session.shelves import BENCHES, RECIPES
from app.session.store import Store
from app.workflow.evaluation import Evaluator
from nrw import Gate, Tolerances
from nrw.values.history import History
from tests.app.session.sessions import FORMAT_1, FORMAT_2, new_guide

HERE = Path(__file__).parent
HOME_1 = HERE / "format-1-home"
HOME_2 = HERE / "format-2-home"
DOCUMENTS = (SESSION, LIBRARY, PREFERENCES, BEAMS, BENCHES.document, RECIPES.document, LABORATORY, ISSUE)


def classes_in(hint):
    if dataclasses.is_dataclass(hint):
        yield hint
        parts = typing.get_type_hints(hint).values()
    else:
        yield from [hint] if isinstance(hint, type) else []
        parts = typing.get_args(hint)
    for part in parts:
        yield from classes_in(part)


def stored_classes():
    return list(dict.fromkeys(each for document in DOCUMENTS for each in classes_in(document.record)))


def type_text(hint):
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is typing.Literal:
        return " | ".join(map(repr, parts))
    if origin in (tuple, dict):
        return f"{origin.__name__}[{', '.join(map(type_text, parts))}]"
    return " | ".join(map(type_text, parts)) if origin else getattr(hint, "__name__", "...")


def keys():
    yield from (f"{document.file} has format {document.format}" for document in DOCUMENTS)
    for record in filter(dataclasses.is_dataclass, stored_classes()):
        for each in dataclasses.fields(record):
            default = "" if each.default is dataclasses.MISSING else f" = {each.default!r}"
            yield f"{record.__name__}.{each.name}: {type_text(each.type)}{default}"


def test_nothing_that_is_stored_comes_from_the_rest_of_the_program():
    foreign = {each for each in stored_classes() if each.__module__ not in (stored.__name__, "builtins")}
    assert foreign == {date, datetime}
    # A borrowed list of choices or a borrowed default would leave no class behind.
    assert not re.search(r"(from|import) (app|nrw)", Path(stored.__file__).read_text(encoding="utf-8"))


def test_the_stored_keys_are_those_of_their_format():
    """No key may go or change. A new one needs a new format, unless an older release may ignore it."""
    assert list(keys()) == (HERE / "stored_keys.txt").read_text(encoding="utf-8").splitlines()


def test_every_tolerance_of_the_engine_is_stored(tmp_path):
    names = [each.name for each in dataclasses.fields(Tolerances)]
    analysis = Analysis(tolerances=Tolerances(**{name: 1e-6 * (n + 1) for n, name in enumerate(names)}))
    session = new_guide(dataclasses.replace(new_guide().plan, analysis=analysis)).session
    store = Store(tmp_path, SESSION)
    store.write(session)
    store.unlock()
    assert store.read() == (session, ())


def test_all_that_is_known_of_a_sweep_is_kept_with_a_layer_unless_it_holds_only_on_its_day():
    kept = {each.name for each in dataclasses.fields(stored.Treatment)}
    assert {each.name for each in dataclasses.fields(History)} - kept == {"error_terms", "other_day"}


def within(old, new):
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    return all(map(within, old, new)) and len(old) == len(new) if isinstance(old, list) else old == new


@pytest.mark.parametrize(
    ("folder", "document"),
    [
        (FORMAT_1, SESSION),
        (HOME_1 / "library", LIBRARY),
        (FORMAT_2, SESSION),
        (HOME_2 / "library", LIBRARY),
        (HOME_2, BEAMS),
    ],
    ids=["session 1", "library 1", "session 2", "library 2", "beams 1"],
)
def test_all_that_a_released_file_holds_is_still_read_and_written(folder, document):
    old = json.loads((folder / document.file).read_bytes())
    del old["written_by"], old["format"]
    content, damage = Store(folder, document).read()
    assert damage == () and within(old, json.loads(document.encode(content)[0]))


def test_a_library_and_preferences_of_format_1_open():
    """Every release must pass this with the folder as it is. Never make the folder again."""
    shutil.copytree(HOME_1, settings_folder(), dirs_exist_ok=True)
    library, preferences = read_library(), load_preferences()
    pvc, empty = library.layers
    assert (library.damaged, pvc.name, pvc.data.sweep.frequency.size) == ((), "PVC", 33)
    assert (empty.name, empty.findings[0].codes) == ("空", ("empty-holder",))
    assert (preferences.address, preferences.model, preferences.window) == (
        "vna.lab",
        "zna",
        {"theme": "dark"},
    )
    assert (preferences.sessions_folder, *preferences.recent) == (
        Path("/data/sessions"),
        Path("/data/sessions/pad"),
    )
    plan = preferences.plan
    assert plan.analysis == Analysis(
        method="nonmagnetic", gate=Gate(1e-9, 1e-10), tolerances=Tolerances(noise=1e-3)
    )
    assert (plan.front[0].data, plan.whole, plan.operator) == (pvc.data, ("back",), "Bench 2")


def test_format_1_gets_the_ideal_bench_only_where_it_was_simulated_and_becomes_format_3(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    store = Store(folder, SESSION)
    session, _ = store.read()
    assert [each.plan.analysis.waist for each in session.samples] == [
        "none",
        "none",
    ] and not session.real_bench
    store.write(session)
    store.unlock()
    assert json.loads((folder / SESSION.file).read_bytes())["format"] == 3 and store.read() == (session, ())

    real = json.loads((FORMAT_1 / SESSION.file).read_bytes()) | {"practice": False}
    real["captures"][-1]["source"] = "analyser"
    (folder / SESSION.file).write_text(json.dumps(real), encoding="utf-8")
    assert [each.plan.analysis.waist for each in store.read()[0].samples] == ["none", None]


def test_a_session_of_format_2_opens_and_gives_its_results():
    """Every release must pass this with the folder as it is. Never make the folder again."""
    session, damage = Store(FORMAT_2, SESSION).read()
    measured, remembered, stated = (Evaluator().evaluate(session, index) for index in range(3))
    assert damage == () and (measured.beam_capture.setback, measured.beam_capture.travel) == (0, 0.06)
    assert measured.settings.waist.waists == pytest.approx((0.01, 0.01), rel=0.02)
    assert (remembered.beam_capture, remembered.settings.waist) == (None, session.samples[1].beam.beam)
    assert (stated.settings.waist, stated.settings.tolerances.tilt) == ((0.0101, 0.0099), 0.004)
    history = remembered.settings.front[0].capture.history
    assert (history.other_day, history.plate, history.emptied.sweeps > 1) == (True, 0.0, True)
    assert len(measured.verdicts["stack"].empties) == 2
    for each in (measured, remembered, stated):
        assert each.result.eps_real.median == pytest.approx(3.0, rel=0.005)


if __name__ == "__main__":
    print(*keys(), sep="\n")

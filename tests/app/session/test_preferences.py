from dataclasses import replace

import pytest

from app.practice.bench import paper_plan
from app.session.home import settings_folder
from app.session.plan import Analysis
from app.session.preferences import (
    Preferences,
    load_preferences,
    new_session_folder,
    remember,
    remember_session,
)


def test_the_analyser_and_the_plan_are_remembered_but_not_a_branch(tmp_path):
    plan = replace(paper_plan(), analysis=Analysis(method="nonmagnetic", branch=2))
    remember(window={"theme": "dark"})
    remember_session(tmp_path / "a", plan, "vna.lab", "zna")
    remember_session(tmp_path / "b", plan)
    remember_session(tmp_path / "a", plan)
    found = load_preferences()
    assert (found.address, found.model, found.window) == ("vna.lab", "zna", {"theme": "dark"})
    assert found.plan == replace(plan, analysis=Analysis(method="nonmagnetic"))
    assert found.recent == (tmp_path / "a", tmp_path / "b")


def test_damaged_preferences_are_begun_again_and_newer_ones_left_alone():
    path = settings_folder() / "preferences.json"
    path.write_text("{")
    assert load_preferences() == Preferences()
    remember(address="vna.lab")
    assert load_preferences().address == "vna.lab"
    path.write_text('{"format": 99}')
    remember(address="other")
    assert path.read_text() == '{"format": 99}'


def test_a_home_that_cannot_be_written_stops_nothing(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv("SLABSCOPE_HOME", str(tmp_path / "file" / "home"))
    remember(address="vna.lab")
    assert load_preferences().address == ""


@pytest.mark.parametrize(("name", "ending"), [("試料 1", "-試料-1"), ('../a:b*"', "-a-b"), ("", "-session")])
def test_a_new_sessions_folder_is_unused_and_has_a_safe_name(name, ending):
    folder = new_session_folder(name)
    assert folder.name.endswith(ending) and folder.parent == load_preferences().sessions_folder
    folder.mkdir(parents=True)
    assert new_session_folder(name).name == f"{folder.name}-2"

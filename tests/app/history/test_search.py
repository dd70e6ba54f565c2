import json
import shutil
from dataclasses import replace
from datetime import date

import pytest

from app.cli.main import main
from app.exports.job import Job
from app.history import search
from app.history.search import Query, catalogue
from app.session.folder import open_store
from app.session.home import settings_folder, usual_sessions_folder
from tests.app.history.past import saved
from tests.app.session.sessions import FORMAT_1, FORMAT_2


@pytest.fixture
def shelf():
    folder = usual_sessions_folder()
    saved(folder / "a", "Radome ＡＢＳ 1", 0, job=Job(customer="Acme Radar"))
    saved(folder / "2026" / "april" / "b", "Radome ABS 2", 3, job=Job(customer="ﾔﾏﾀﾞ電機"))
    saved(folder / "c", "Foam", 9, job=Job(customer="ACME Foams", item="grey absorber"))
    return folder


def names(folder, **query):
    return [each.sample for each in catalogue([folder]).search(Query(**query))]


def test_each_word_counts_whatever_its_case_or_width_and_the_newest_comes_first(shelf):
    assert names(shelf, name="abs radome") == ["Radome ABS 2", "Radome ＡＢＳ 1"]
    assert names(shelf, name="absorber") == ["Foam"]
    assert names(shelf, customer="ヤマダ") == ["Radome ABS 2"]
    assert names(shelf, customer="acme", name="radome") == ["Radome ＡＢＳ 1"]
    assert names(shelf, since=date(2026, 4, 4), until=date(2026, 4, 10)) == ["Foam", "Radome ABS 2"]
    assert names(shelf, since=date(2026, 4, 5), until=date(2026, 4, 9)) == []


def test_the_released_formats_are_found_and_left_as_they_are(tmp_path):
    for each in (FORMAT_1, FORMAT_2):
        shutil.copytree(each, tmp_path / each.name)
    before = {each: each.read_bytes() for each in tmp_path.rglob("*.*")}
    found = catalogue([tmp_path, tmp_path / "format-1"])
    assert [(x.folder.name, x.number) for x in found.search(Query("試料"))] == [
        ("format-2", 2),
        ("format-1", 2),
    ]
    assert len(found.entries) == 5 and all(x.captured and x.simulated for x in found.entries)
    assert not found.problems and before == {each: each.read_bytes() for each in tmp_path.rglob("*.*")}


def test_a_damaged_session_is_named_and_does_not_stop_the_search(shelf, capsys):
    for name, text in (("cut", '{"format": 3, "sam'), ("newer", '{"format": 99}')):
        (shelf / name).mkdir()
        (shelf / name / "session.json").write_text(text)
    (shelf / "c" / "session.json").write_text("")
    for _ in range(2):
        assert main(["find", "--json"]) == 0
        out, err = capsys.readouterr()
        assert len(json.loads(out)["measurements"]) == 3
        assert err.count("Warning") == 3 and "newer slabscope" in err and "spare copy" in err


def test_the_index_saves_reading_but_never_decides_what_is_found(shelf, monkeypatch):
    first, read, reading = catalogue([shelf]), [], search._read
    monkeypatch.setattr(search, "_read", lambda folder: read.append(folder) or reading(folder))
    assert catalogue([shelf]) == first and not read
    (index,) = (settings_folder() / "cache").iterdir()
    for text in (b"", b'{"x": 1}', index.read_bytes()[:-20]):
        index.write_bytes(text)
        assert catalogue([shelf]) == first

    store = open_store(shelf / "a")
    session = store.read()[0]
    store.write(session.with_sample(replace(session.sample, job=Job(customer="Acme Sonar"))))
    store.unlock()
    shutil.rmtree(shelf / "c")
    assert [each.customer for each in catalogue([shelf]).search(Query(customer="acme"))] == ["Acme Sonar"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["find", "--since", "04/01/2026"], "not a date"),
        (["find", "--since", "2026-02-30"], "not a date"),
        (["find", "--since", "2026年5月1日", "--until", "2026/4/1"], "earlier date first"),
        (["find", "nowhere"], "not a folder"),
        (["compare"], "Say which"),
        (["compare", "--name", "nothing"], "No measurement matches"),
        (["compare", f"{FORMAT_1}:3"], "no sample 3"),
        (["compare", str(FORMAT_1), "-o", "table.doc"], "table.doc"),
        (["compare", str(FORMAT_1), "-o", str(FORMAT_1 / "session.json")], "would be lost"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, words, capsys):
    assert main(arguments) == 2
    assert words in capsys.readouterr().err

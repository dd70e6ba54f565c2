import errno
import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import StorageError
from app.practice.bench import paper_plan
from app.session.datafile import DataFile
from app.session.folder import create_store, next_capture_number, open_store, read_session
from app.session.plan import Analysis, LayerPlan
from app.workflow.evaluation import Evaluator
from app.workflow.guide import Guide
from app.workflow.steps import steps_for
from nrw import Gate, InputError, Tolerances, waveguide
from tests.app.session.sessions import FORMAT_1, captured, finished, new_guide, random_sweep
from tests.studies import kills


@pytest.fixture
def saved(tmp_path):
    session = finished(new_guide()).session
    create_store(tmp_path / "測定 1", session).unlock()
    return tmp_path / "測定 1", session


def edit(folder, change):
    body = json.loads((folder / "session.json").read_text(encoding="utf-8"))
    change(body)
    (folder / "session.json").write_text(json.dumps(body), encoding="utf-8")


def test_a_session_of_format_1_opens_and_gives_its_results():
    """Every release must pass this with the folder as it is. Never make the folder again."""
    session, damage = read_session(FORMAT_1)
    assert (damage, len(session.captures)) == ((), 8)
    first, second = (Evaluator().evaluate(session, index) for index in range(2))
    plan = second.sample.plan
    assert [layer.source for layer in plan.layers] == ["measure", "known", "measure", "file"]
    assert (plan.sample.name, plan.operator, plan.analysis.method) == ("試料 2", "Bench 2", "nonmagnetic")
    assert (plan.calibration.plate_thickness, plan.analysis.tolerances.thickness) == (6.35e-3, 5e-6)
    assert plan.analysis.band == (61e9, None)
    assert first.checks[0].check.passed and session.is_simulated(first.sample)
    for evaluation in (first, second):
        assert evaluation.result.eps_real.median == pytest.approx(3.0, rel=0.005)


def test_a_session_comes_back_exactly_also_from_a_copy_with_other_line_ends(saved, tmp_path):
    folder, session = saved
    shutil.move(folder, tmp_path / "copy")
    for path in (tmp_path / "copy").rglob("*.s2p"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    again, damage = read_session(tmp_path / "copy")
    assert (again, damage) == (session, ())
    for old, new in zip(session.captures, again.captures, strict=True):
        assert np.array_equal(old.sweep.s, new.sweep.s)


@given(
    name=st.text(max_size=20),
    thickness=st.floats(1e-9, 1),
    eps=st.builds(complex, st.floats(0.1, 1e6), st.floats(-1e6, 0)),
    gate=st.sampled_from([None, "auto", Gate(1e-9), Gate(2e-9, -1e-10)]),
)
def test_any_plan_comes_back_exactly(tmp_path_factory, name, thickness, eps, gate):
    weak = replace(random_sweep(1), weak_calibration=np.arange(5) == 3)
    layer = LayerPlan(name, thickness, source="library", eps=eps, data=DataFile.of(weak, sample=name))
    analysis = Analysis(gate=gate, fixture=waveguide("WR90"), tolerances=Tolerances(noise=thickness))
    session = new_guide(replace(paper_plan(), front=(layer,), analysis=analysis, notes=name)).session
    folder = tmp_path_factory.mktemp("session")
    create_store(folder, session).unlock()
    again, damage = read_session(folder)
    assert (again, damage) == (session, ())
    assert again.sample.plan.front[0].data.sweep.weak_calibration.tolist() == [0, 0, 0, 1, 0]


@pytest.mark.parametrize(("start", "stop"), [(9e3, 1e6), (750e9, 1.1e12)])
@pytest.mark.parametrize("scale", [0.0, 1e-9, 1e3])
def test_whatever_an_analyser_sent_can_be_read_back(tmp_path, start, stop, scale):
    sweep = random_sweep(0, start, stop)
    data = DataFile.of(sweep.with_s(scale * sweep.s), raw=True)
    data.path_in(tmp_path).parent.mkdir()
    data.path_in(tmp_path).write_bytes(data.text)
    again = data.read_from(tmp_path).sweep
    assert np.array_equal(again.frequency, sweep.frequency) and np.array_equal(again.s, scale * sweep.s)


@pytest.mark.parametrize(
    "spoil",
    [
        Path.unlink,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes().rsplit(b"\n", 2)[0] + b"\n"),
        lambda path: path.write_bytes(path.read_bytes().replace(b" -", b" ", 1)),
        lambda path: path.write_bytes(pickle.dumps([1])),
    ],
    ids=["missing", "empty", "a row short", "one sign", "a pickle"],
)
def test_a_damaged_capture_is_named_and_the_rest_opens(saved, spoil):
    spoil(saved[0] / "captures" / "005-front.s2p")
    session, (damage,) = read_session(saved[0])
    assert "captures/005-front.s2p" in damage
    assert [capture.number for capture in session.captures if not capture.intact] == [5]


def test_a_damaged_retake_does_not_bring_back_the_capture_that_it_replaced(tmp_path):
    create_store(tmp_path, captured(finished(new_guide()).gone_to("thru")).session).unlock()
    (tmp_path / "captures" / "008-thru.s2p").unlink()
    assert Guide(read_session(tmp_path)[0]).current.kind == "thru"


def test_a_capture_restored_from_a_backup_counts_again_even_after_further_saves(saved):
    path = saved[0] / "captures" / "001-thru.s2p"
    backup = path.read_bytes()
    path.unlink()
    store = open_store(saved[0])
    store.write(store.read()[0])
    store.unlock()
    path.write_bytes(backup)
    assert read_session(saved[0]) == (saved[1], ())


@pytest.mark.parametrize(
    "text",
    [b"", b'{"format": 1, "sam', b"\xff\xfe\x00", b"[]", b'{"format": 1}', b"[" * 10**5, b"1" * 10**4],
    ids=range(7),
)
def test_a_damaged_list_is_named_and_its_spare_copy_opens(saved, text):
    (saved[0] / "session.json").write_bytes(text)
    session, (damage,) = read_session(saved[0])
    assert session == saved[1] and "session.json is damaged" in damage
    (saved[0] / "session.json.bak").unlink()
    with pytest.raises(InputError, match=r"session\.json is damaged"):
        read_session(saved[0])


def test_no_wrong_value_in_the_list_gives_a_traceback(saved):
    folder, chance = saved[0], np.random.default_rng(0)
    (folder / "session.json.bak").unlink()
    whole, refused = (folder / "session.json").read_bytes(), 0

    def mutate(node):
        key = chance.choice(list(node)) if isinstance(node, dict) else chance.integers(len(node))
        if isinstance(node[key], dict | list) and node[key] and chance.random() < 0.9:
            mutate(node[key])
        else:
            values = [None, -1, 0, 1e308, float("nan"), "", "\0", [], {}, True, 10**400]
            node[key] = values[chance.integers(len(values))]

    for _ in range(80):
        (folder / "session.json").write_bytes(whole)
        edit(folder, mutate)
        try:
            guide = Guide(read_session(folder)[0])
            assert guide.current.key in [step.key for step in steps_for(guide.plan, guide.line_lengths)]
        except InputError:
            refused += 1
    assert refused > 40


def test_a_newer_format_is_refused_and_left_alone(saved):
    edit(saved[0], lambda body: body.update(format=99))
    with pytest.raises(InputError, match="format 99, from a newer slabscope"):
        read_session(saved[0])
    shutil.rmtree(saved[0] / "captures")
    with pytest.raises(InputError, match="newer"):
        create_store(saved[0], saved[1])


@pytest.mark.parametrize("name", ["../out.s2p", "captures/../../out.s2p", "captures\\..\\..\\out.s2p", "{}"])
def test_a_session_can_name_no_file_outside_its_folder(saved, name):
    folder = saved[0]
    outside = shutil.copy(folder / "captures" / "001-thru.s2p", folder.parent / "out.s2p")
    edit(folder, lambda body: body["captures"][0]["data"].update(file=name.format(outside)))
    session, (damage,) = read_session(folder)
    assert not session.captures[0].intact and "is not used" in damage


def test_a_link_leads_neither_a_read_nor_a_write_outside(saved, tmp_path):
    folder, path = saved[0], saved[0] / "captures" / "001-thru.s2p"
    outside = Path(shutil.move(path, tmp_path / "out.s2p"))
    before = outside.read_bytes()
    (folder / "session.json.bak").unlink()
    try:
        path.symlink_to(outside)
        (folder / "session.json.bak").symlink_to(outside)
    except OSError:
        pytest.skip("this user may not make links")
    store = open_store(folder)
    session, _ = store.read()
    store.write(session)
    store.unlock()
    assert not session.captures[0].intact
    assert outside.read_bytes() == before


def test_a_new_session_replaces_nothing(saved, tmp_path):
    fresh = new_guide().session
    with pytest.raises(InputError, match="already holds a session"):
        create_store(saved[0], fresh)
    (tmp_path / "result.csv").write_text("mine")
    with pytest.raises(InputError, match=r"result\.csv"):
        create_store(tmp_path, fresh)
    with pytest.raises(InputError, match="is a file"):
        create_store(tmp_path / "result.csv", fresh)
    with pytest.raises(StorageError):
        create_store(tmp_path / "result.csv" / "below", fresh)


def test_a_file_left_by_a_kill_is_never_written_over(saved):
    (saved[0] / "captures" / "012-stack.s2p").write_text("not listed")
    assert next_capture_number(*saved) == 13


def test_a_read_only_folder_still_opens(saved, monkeypatch):
    def deny(*_, **__):
        raise PermissionError

    monkeypatch.setattr("filelock.FileLock.acquire", deny)
    store = open_store(saved[0])
    assert store.read() == (saved[1], ())
    with pytest.raises(StorageError, match="read-only"):
        store.write(saved[1])


def test_a_killed_measurement_reopens_with_every_confirmed_capture(tmp_path):
    confirmed, lost, damaged, _ = kills.run(tmp_path, kills=2, seed=0)
    assert confirmed >= 2
    assert (lost, damaged) == (0, 0)


def test_a_folder_that_cannot_be_looked_at_gets_a_message(saved, monkeypatch):
    def deny(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "exists", deny)
        with pytest.raises(InputError, match="cannot be read: Permission denied"):
            read_session(saved[0])
        with pytest.raises(StorageError, match="Cannot write"):
            create_store(saved[0] / "new", saved[1])


def test_choosing_a_damaged_layer_again_mends_its_copy_but_a_capture_is_never_replaced(tmp_path):
    layer = LayerPlan("Glass", 1e-3, source="file", data=DataFile.of(random_sweep(1)))
    session = captured(new_guide(replace(paper_plan(), front=(layer,)))).session
    store = create_store(tmp_path, session)
    for path in tmp_path.rglob("*.s2p"):
        path.write_bytes(b"oops")
    store.write(session)
    store.unlock()
    again, (damage,) = read_session(tmp_path)
    assert "captures/001-thru.s2p" in damage
    assert np.array_equal(again.sample.plan.front[0].data.sweep.s, random_sweep(1).s)


def test_a_capture_whose_numbers_look_like_angles_is_read_back_as_written(tmp_path):
    sweep = random_sweep(0).with_s(np.full((5, 2, 2), 0.5 + 20j))
    data = DataFile.of(sweep, "captures/001-thru.s2p", raw=True)
    data.path_in(tmp_path).parent.mkdir()
    data.path_in(tmp_path).write_bytes(data.text)
    assert np.array_equal(data.read_from(tmp_path).sweep.s, sweep.s)

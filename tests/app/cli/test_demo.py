"""The demo, and the commands that start from its folder."""

import contextlib
import io
import json
import shutil

import numpy as np
import pytest

from app.cli.main import main
from app.session.folder import open_store, read_session


def curves(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(6), encoding="utf-8-sig")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder, out, err = tmp_path_factory.mktemp("demo") / "デモ 1", io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        patch.setattr("app.cli.window.why_no_window", lambda: "Install libxcb-cursor0.")
        assert main(["demo", "--out", str(folder)]) == 0
    return folder, out.getvalue(), err.getvalue()


@pytest.fixture
def session(demo, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "app.report.page.html_file", lambda record: record.sample.encode()
    )  # It takes a second.
    return shutil.copytree(demo[0], tmp_path / "session")


def test_the_demo_is_within_one_per_cent_of_what_is_in_the_holder(demo):
    found = curves(demo[0] / "result.csv")
    assert found[[0, -1], 0].tolist() == [60e9, 90e9]
    assert np.median(np.abs(found[:, 1] / 3.0 - 1)) < 0.01
    assert np.median(found[:, 2]) == pytest.approx(0.09, abs=0.003)


def test_with_no_window_it_says_why_shows_both_results_and_names_the_report(demo):
    folder, out, err = demo
    assert err.startswith("Install libxcb-cursor0.\nGoing on in the terminal.")
    assert "Move the port 2 antenna back 1.00 mm" in err and "Warning" not in err
    assert "% plain" in out and "% corrected" in out
    assert out.rstrip().endswith(str(folder / "report.html"))
    assert "Simulated" in (folder / "report.html").read_text(encoding="utf-8")


def test_the_demo_does_not_write_over_a_session(demo, capsys):
    assert main(["demo", "--no-window", "--out", str(demo[0])]) == 2
    assert "already holds a session" in capsys.readouterr().err


def test_a_replay_gives_the_sessions_result_and_leaves_it_untouched(session, tmp_path, capsys):
    before = {path: path.read_bytes() for path in session.rglob("*.*")}
    assert main(["replay", str(session), "--no-window", "--json", "--out", str(tmp_path / "again")]) == 0
    assert json.loads(capsys.readouterr().out)["gaps_m"] == pytest.approx([50e-6, 30e-6], abs=2e-6)
    np.testing.assert_allclose(
        curves(tmp_path / "again" / "result.csv"), curves(session / "result.csv"), rtol=1e-9
    )
    assert {path: path.read_bytes() for path in session.rglob("*.*")} == before


def test_report_computes_the_same_result_from_the_captures_alone(demo, session):
    (session / "result.csv").unlink()
    (session / "report.html").unlink()
    assert main(["report", str(session)]) == 0
    assert (session / "result.csv").read_bytes() == (demo[0] / "result.csv").read_bytes()
    assert (session / "report.html").read_text() == "Mouse pad"


def test_report_saves_a_change_unless_it_writes_elsewhere(session, tmp_path):
    assert (
        main(["report", str(session), "--fit", "none", "--waist", "none", "-o", str(tmp_path / "plain.csv")])
        == 0
    )
    assert np.median(curves(tmp_path / "plain.csv")[:, 1]) > 3.05
    assert read_session(session)[0].sample.plan.analysis.fit == ("gaps", "offset")
    assert main(["report", str(session), "--method", "nonmagnetic"]) == 0
    assert (curves(session / "result.csv")[:, 3] == 1).all()
    assert read_session(session)[0].sample.plan.analysis.method == "nonmagnetic"


def test_report_writes_over_no_capture_and_into_no_open_session(session, capsys):
    for named in (session, session / "session.json"):
        assert main(["report", str(named), "-o", str(session / "captures" / "008-stack.s2p")]) == 2
    store = open_store(session)
    assert main(["report", str(session)]) == 1
    store.unlock()
    assert "open in another slabscope" in capsys.readouterr().err


@pytest.mark.parametrize("command", [["report"], ["replay", "--no-window"]])
def test_a_missing_or_damaged_session_gets_one_message(command, session, capsys):
    assert main([*command, str(session / "nowhere")]) == 2
    assert "does not exist" in capsys.readouterr().err
    (session / "captures" / "008-stack.s2p").write_text("oops")
    assert main([*command, str(session)]) == 2
    assert "008-stack.s2p is damaged" in capsys.readouterr().err

from app.session.folder import read_session
from tests.app.cli.test_measure import OWN, Technician, measure, simulator  # noqa: F401


def test_by_hand_enter_does_not_accept_a_failed_capture(measure, tmp_path, monkeypatch):  # noqa: F811
    monkeypatch.setattr(Technician, "isatty", lambda _: True)
    monkeypatch.setattr("app.cli.terminal._discard_typed_ahead", lambda: None)
    options = [*OWN, "--waist", "none", "--front", "0.97mm", "--out", tmp_path]
    status, _, err = measure(options, "reflect", "", "", "r", "reflect", "a", "q")
    assert (status, err.count("a accepts it")) == (130, 4)
    assert [each.step for each in read_session(tmp_path)[0].captures] == ["check", "check"]
    assert err.rindex("a accepts it") < err.index("Step 2 of")

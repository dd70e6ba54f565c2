import pytest


@pytest.fixture(autouse=True)
def no_reports(monkeypatch):
    """A report takes a second to draw. The tests of the commands see to it that it is written."""
    monkeypatch.setattr("app.workflow.archive.write_outputs", lambda *_, **__: ())

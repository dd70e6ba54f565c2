"""What every test shares: the measured data, a private home for settings, and Qt where it can load."""

import importlib
import os
from pathlib import Path

# Test processes run side by side; threads in the linear algebra would only fight each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["SLABSCOPE_LANGUAGE"] = "en"

import pytest
from hypothesis import settings

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

try:
    importlib.import_module("PySide6.QtWidgets")
except ImportError as error:
    if os.environ.get("SLABSCOPE_REQUIRE_QT"):
        raise
    QT_FAULT = str(error)
else:
    QT_FAULT = ""
    pytest_plugins = ["pytestqt.plugin"]


def pytest_ignore_collect(collection_path):
    return True if QT_FAULT and collection_path.match("tests/app/window") else None


def pytest_terminal_summary(terminalreporter):
    if QT_FAULT:
        terminalreporter.write_line(f"The window's tests were left out, since Qt cannot load: {QT_FAULT}")


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the measured data in ../shared/data are not beside this checkout")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep tests away from the user's own settings and layer library."""
    monkeypatch.setenv("SLABSCOPE_HOME", str(tmp_path_factory.mktemp("home")))

import sys

import pytest

from app.window.launch import prepare_application
from tests.app.window.user import User


@pytest.fixture(scope="module", autouse=True)
def styled(qapp, tmp_path_factory):
    interval = sys.getswitchinterval()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLABSCOPE_HOME", str(tmp_path_factory.mktemp("home")))
        prepare_application()
    yield
    sys.setswitchinterval(interval)


@pytest.fixture
def arrive(qtbot, private_home):
    """Starts the program. `qtbot` fails the test on an exception in any slot."""
    users = []

    def start(**options):
        users.append(User(**options))
        return users[-1]

    yield start
    for user in users:
        user.leave()


@pytest.fixture
def user(arrive):
    return arrive()

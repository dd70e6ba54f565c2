"""A layer from a file that states its uncertainties keeps them in the session."""

from dataclasses import replace

import numpy as np
import pytest

from app.files import read_file
from app.session.folder import SESSION
from app.session.store import Store
from app.workflow.layers import from_file, stored_layer
from nrw import FREE_SPACE, InputError
from tests.app.session.sessions import new_guide


@pytest.fixture
def saved(tmp_path):
    names = ("S1,1", "S2,1", "S1,2", "S2,2")
    parts = ("Mag", "u(Mag)", "Phase (°)", "u(Phase) (°)")
    rows = [["Frequency (Hz)", *(f"{name} {part}" for name in names for part in parts)]]
    for step, frequency in enumerate(np.linspace(60e9, 90e9, 7)):
        values = [
            (size, 0.001 * (place + 1), -9.0 * step, 0.3) for place, size in enumerate((0.3, 0.9, 0.9, 0.3))
        ]
        rows.append([frequency, *np.ravel(values)])
    path = tmp_path / "front.txt"
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    store = Store(tmp_path / "session", SESSION)
    store.write(new_guide(replace(new_guide().plan, front=(from_file(path, "Front", 1e-3),))).session)
    store.unlock()
    return read_file(path).capture.history.errors, store


def front_of(store):
    session, damage = store.read()
    return session.sample.plan.front[0], damage


def test_they_are_the_same_after_reopening(saved):
    stated, store = saved
    layer, damage = front_of(store)
    kept = stored_layer(layer, FREE_SPACE, "bench").capture.history.errors
    assert damage == () and len(stated) == 4
    assert [each.name for each in kept] == [each.name for each in stated]
    np.testing.assert_array_equal([each.relative for each in kept], [each.relative for each in stated])


def test_their_loss_does_not_pass_for_a_smaller_uncertainty(saved):
    _, store = saved
    front_of(store)[0].treatment.errors[0].data.path_in(store.folder).unlink()
    with pytest.raises(InputError, match="uncertainty, is damaged"):
        stored_layer(front_of(store)[0], FREE_SPACE, "bench")

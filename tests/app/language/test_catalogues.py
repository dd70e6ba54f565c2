"""Every marked text has its translation, and the translation says that a model made it."""

import pytest

from nrw.values.phrases import Source
from tests.translations import TRANSLATED, areas, entries, faults, file_of, marked


@pytest.mark.parametrize("language", TRANSLATED)
@pytest.mark.parametrize("area", areas())
def test_no_translation_is_missing_stale_or_has_other_placeholders(language, area):
    assert faults(marked(area), entries(language, area)) == []
    assert "model-made" in file_of(language, area).read_text("utf-8")


def test_a_new_text_and_a_changed_placeholder_are_both_found():
    present = entries("ja", "workflow")
    with_name = Source("front layer ({name})")
    present[with_name].string = "前面層（{label}）"
    assert faults({**marked("workflow"), Source("Nobody translated this."): []}, present) == [
        "other placeholders: 'front layer ({name})'",
        "missing: 'Nobody translated this.'",
    ]

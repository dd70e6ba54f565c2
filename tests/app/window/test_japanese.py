"""Every screen and dialog in Japanese: no English is left."""

from pathlib import Path

from app.session.preferences import remember
from tests.app.language.english import english_in
from tests.app.window.tour import PARTS

# What the practice bench, the simulator and the tour give as a user or an analyser would.
NAMES = (
    *(
        "Mouse pad",
        "Polycarbonate",
        "polycarbonate",
        "Absorber",
        "Paint",
        "Bumper",
        "Practice bench",
        "measurements",
    ),
    *("Keysight", "Technologies", "Anritsu", "VectorStar", "ShockLine", "Copper Mountain", "FieldFox"),
    *("Sample", "Reference", "thin", "not an address"),  # In a dotTHz file, and typed by mistake.
)


def test_no_screen_has_english_left(arrive, monkeypatch, tmp_path):
    monkeypatch.setattr("app.language.choice._chosen", "ja")
    monkeypatch.setenv("SLABSCOPE_LANGUAGE", "ja")
    monkeypatch.chdir(tmp_path)
    remember(sessions_folder=Path("measurements"))
    user, left = arrive(), {}
    for part in PARTS:
        for screen in part(user):
            for text in english_in(user.texts(), NAMES):
                left.setdefault(text, screen)
    assert not left, "\n".join(f"{screen}: {text}" for text, screen in left.items())

"""What is remembered from one run to the next. It is a convenience, so no failure here stops any work."""

import itertools
import os
import re
import tempfile
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from app.language import LANGUAGES, system_language
from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder, usual_sessions_folder
from app.session.packing import Keep, Load, packed, unpacked
from app.session.plan import Plan
from app.session.store import Store
from nrw import InputError

_MOST_RECENT = 10


@dataclass(frozen=True, kw_only=True)
class Preferences:
    address: str = ""
    model: str | None = None
    plan: Plan | None = None
    sessions_folder: Path = field(default_factory=usual_sessions_folder)
    recent: tuple[Path, ...] = ()
    window: dict[str, str] = field(default_factory=dict)


def _packed(preferences: Preferences, keep: Keep) -> stored.Preferences:
    return stored.Preferences(
        address=preferences.address,
        model=preferences.model,
        plan=packed(preferences.plan, keep),
        sessions_folder=str(preferences.sessions_folder),
        recent=tuple(map(str, preferences.recent)),
        window=preferences.window,
    )


def _unpacked(preferences: stored.Preferences, load: Load) -> Preferences:
    return Preferences(
        address=preferences.address,
        model=preferences.model,
        plan=unpacked(preferences.plan, load),
        sessions_folder=Path(preferences.sessions_folder or usual_sessions_folder()),
        recent=tuple(map(Path, preferences.recent)),
        window=preferences.window,
    )


PREFERENCES = Document("preferences", 3, stored.Preferences, _packed, _unpacked)


def load_preferences() -> Preferences:
    try:
        preferences, _ = _store().read()
    except InputError:
        return Preferences()
    layers = preferences.plan.layers if preferences.plan else ()
    whole = all(each.data is None or each.data.sweep is not None for each in layers)
    return preferences if whole else replace(preferences, plan=None)


def remember(**changes: Any) -> None:
    _store().write_if_possible(lambda: replace(load_preferences(), **changes), patience=0.05)


def preferred_language() -> str:
    """The one last chosen in the window, or else the system's."""
    chosen = load_preferences().window.get("language", "")
    return chosen if chosen in LANGUAGES else system_language()


def remember_session(folder: Path, plan: Plan, address: str | None = None, model: str | None = None) -> None:
    """What belongs to one sample, such as an overruled branch, is not carried on to the next session."""
    recent = (folder, *(each for each in load_preferences().recent if each != folder))[:_MOST_RECENT]
    plan = replace(plan, notes="", analysis=replace(plan.analysis, branch=None, eps_estimate=None))
    remember(recent=recent, plan=plan, **({"address": address, "model": model} if address else {}))


def new_session_folder(sample_name: str) -> Path:
    """A folder that does not exist yet, with a name that every system accepts."""
    name = re.sub(r"[^\w-]+", "-", sample_name).strip("-")[:40] or "session"
    parent, stem = load_preferences().sessions_folder, f"{date.today().isoformat()}-{name}"
    if not _can_be_made(parent):
        parent = Path(tempfile.gettempdir()) / "slabscope"
    names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
    return next(parent / each for each in names if not (parent / each).exists())


def _can_be_made(folder: Path) -> bool:
    nearest = next((each for each in (folder, *folder.parents) if os.access(each, os.F_OK)), None)
    return nearest is not None and os.access(nearest, os.W_OK | os.X_OK)


def _store() -> Store[Preferences]:
    return Store(settings_folder(), PREFERENCES)

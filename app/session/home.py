"""Where the user's own files are kept. SLABSCOPE_HOME puts all of them in one folder of their choice."""

import os
from pathlib import Path

import platformdirs


def settings_folder() -> Path:
    return _chosen_home() or platformdirs.user_data_path("slabscope", appauthor=False)


def usual_sessions_folder() -> Path:
    home = _chosen_home()
    return home / "sessions" if home else platformdirs.user_documents_path() / "slabscope"


def _chosen_home() -> Path | None:
    return Path(home).absolute() if (home := os.environ.get("SLABSCOPE_HOME")) else None

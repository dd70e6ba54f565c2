"""`slabscope replay`: a saved session, played through the simulated analyser."""

from functools import partial
from pathlib import Path

import click

from app.cli.watching import session_options, show_or_watch
from app.practice.replay import start_replay
from app.session.preferences import new_session_folder


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
@session_options
def command(folder: Path, no_window: bool, out: Path | None, as_json: bool) -> None:
    """Play a saved session again, through VISA.

    The simulated analyser serves the raw captures in DIR to the same driver and the same steps. DIR is only
    read; the replay is saved as a session of its own.
    """
    start = partial(start_replay, folder, out or new_session_folder("replay"))
    show_or_watch(start, no_window=no_window, as_json=as_json)

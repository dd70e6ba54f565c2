"""The meter for squaring the plate or a sheet, as one line that moves."""

from rich.console import Console
from rich.live import Live
from rich.text import Text

from app.cli.printing import readable
from app.cli.terminal import read_line, say
from app.workflow.workflow import Workflow
from nrw.values.phrases import phrase

_WIDTH = 40


def show_meter(workflow: Workflow) -> None:
    """Until Enter is pressed, which captures nothing."""
    say("  " + phrase("Turn it about each axis until the bar is longest. Enter ends the meter."))
    workflow.reset_peak()
    console = Console(stderr=True)
    with Live(get_renderable=lambda: _line(workflow), console=console, refresh_per_second=10):
        read_line()
    say()


def _line(workflow: Workflow) -> Text:
    live = workflow.snapshot.live
    if (reading := live.squareness if live else None) is None:
        return Text("  " + readable(phrase("Nothing in the holder reflects.")))
    bar = "#" * round(_WIDTH * reading.share)
    below = phrase("{level:5.2f} dB below the peak", level=abs(reading.decibels))
    words = f"  [{bar:<{_WIDTH}}] {readable(below)}"
    return Text(words, style="bold green" if reading.at_peak else "bold")

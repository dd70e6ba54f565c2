"""`slabscope doctor`: tries the driver on an analyser, and writes down every word that passed."""

import platform
import time
from contextlib import closing
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import click

import drivers
from app.cli.analyser_options import ADDRESS, check_one_path, model_option, wiring_options
from app.cli.options import FILE
from app.exports.plain_text import printable
from app.files.atomic import write_atomically
from drivers.checkup import check_up
from nrw import InputError

_COLOURS = {"ok": "green", "note": "yellow", "failed": "red", "skipped": None}


@click.command("doctor")
@click.argument("resource", type=ADDRESS)
@click.option(
    "-o", "--output", type=FILE, help="The transcript (.txt or .log) [slabscope-doctor-DATE-TIME.txt]."
)
@wiring_options
@model_option
def command(
    resource: str,
    output: Path | None,
    ports: tuple[int, ...] | None,
    channel: int | None,
    one_path: bool,
    model: str | None,
) -> None:
    """Try each command that the driver needs.

    The analyser is left as it was found. The transcript holds its address, name and settings, and no data.
    """
    check_one_path(ports, one_path)
    now, started = datetime.now().astimezone(), time.monotonic()
    output = output or Path(f"slabscope-doctor-{now:%Y%m%d-%H%M%S}.txt")
    if output.suffix.lower() not in (".txt", ".log"):
        raise InputError(f"The transcript is plain text. End the name {output} with .txt or .log.")
    packages = ", ".join(f"{name} {version(name)}" for name in ("slabscope", "pyvisa", "pyvisa-py"))
    lines = [
        packages,
        f"Python {platform.python_version()} on {platform.platform()}",
        f"{now:%Y-%m-%d %H:%M %z}",
        "",
    ]
    _write(output, lines)  # A place that cannot be written should fail before the analyser is touched.

    def record(line: str) -> None:
        lines.append(f"{time.monotonic() - started:8.3f} {printable(line)}")

    def connect() -> drivers.Analyser:
        return drivers.connect(
            resource, model, transcript=record, ports=ports or (1, 2), channel=channel or 1
        )

    failed = []
    try:
        with closing(check_up(connect, "forward" if one_path else None)) as trials:
            for trial in trials:
                verdict, text = f"{trial.verdict:<8}", printable(f"{trial.title}: {trial.detail}")
                click.echo(click.style(verdict, fg=_COLOURS[trial.verdict]) + text)
                lines += [verdict + text, ""]
                failed += [trial.title] if trial.verdict == "failed" else []
    finally:
        _write(output, lines)
        click.echo(f"The transcript is {output}")
    if failed:
        raise drivers.InstrumentError(
            f"Not everything worked: {', '.join(failed)}. If the advice above does not help, send the "
            "transcript to slabscope's maintainers."
        )


def _write(path: Path, lines: list[str]) -> None:
    write_atomically(path, "".join(f"{line}\n" for line in lines).encode())

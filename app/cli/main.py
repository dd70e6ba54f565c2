"""The `slabscope` command: finds each subcommand, and turns failures into a message and an exit status."""

import importlib
import io
import signal
import sys
import threading

import click

from app.cli.status import EXIT_BAD_INPUT, EXIT_FAILURE, EXIT_INTERRUPTED
from app.errors import StorageError
from app.language import LANGUAGES, VARIABLE, translated, use_language
from drivers.errors import InstrumentError
from nrw import InputError
from nrw.values.phrases import recalled

# Each is a module of this folder with a `command`. Only the one asked for is loaded, to start quickly.
COMMANDS = (
    "demo",
    "extract",
    "measure",
    "bench",
    "recipe",
    "log",
    "sweep",
    "doctor",
    "simulate",
    "replay",
    "report",
    "issue",
    "find",
    "compare",
    "control",
    "tds",
    "predict",
    "paper",
    "shortcut",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"app.cli.{cmd_name}").command if cmd_name in COMMANDS else None


@click.group(
    cls=_Commands, invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(package_name="slabscope")
@click.option(
    "--language",
    type=click.Choice(list(LANGUAGES), case_sensitive=False),
    envvar=VARIABLE,
    show_envvar=True,
    help="Of the window, the steps, the warnings and the report. Japanese (ja) is model-made. "
    "Without this, the language last chosen in the window, or else the system's.",
)
@click.pass_context
def slabscope(context: click.Context, language: str | None) -> None:
    """Permittivity and permeability of one layer in a stack. With no command, opens the window."""
    use_language(language or importlib.import_module("app.session.preferences").preferred_language())
    if context.invoked_subcommand is None:
        importlib.import_module("app.cli.window").open_start_screen()


def main(arguments: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page has no ε; a pipe gets UTF-8, and a console does what it can.
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    if threading.current_thread() is threading.main_thread():
        # Being told to end is like Ctrl-C: the analyser is put back and the session is closed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return slabscope.main(arguments, prog_name="slabscope", standalone_mode=False) or 0
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "slabscope"
        return _fail(f"{error.format_message()} See '{path} --help'.", EXIT_BAD_INPUT)
    except InputError as error:
        return _fail(str(error), EXIT_BAD_INPUT)
    except InstrumentError as error:
        return _fail(recalled(str(error)), EXIT_FAILURE)
    except StorageError as error:
        return _fail(str(error), EXIT_FAILURE)
    except (click.Abort, KeyboardInterrupt):
        return _fail("Interrupted.", EXIT_INTERRUPTED)


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {translated(message)}", err=True)
    return status

"""`slabscope sweep`: one sweep of an analyser, saved as Touchstone."""

import sys
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import click

import drivers
from app.cli.analyser_options import ADDRESS, check_band, model_option, sweep_options, wiring_options
from app.cli.options import FILE
from app.cli.printing import warn
from app.files import touchstone_text
from app.files.atomic import storage_error, write_atomically
from app.files.writing import SWITCH_TERMS_COMMENT, switch_terms_as_two_port
from drivers.checkup import LOOKS_ONE_PATH, looks_one_path
from drivers.wiring import PARAMETERS, numbered
from nrw import InputError, TwoPort
from nrw.values.wording import band_text
from simulated_instrument import is_simulated

T = TypeVar("T")

_ATTEMPTS = 3


@click.command("sweep")
@click.argument("resource", type=ADDRESS)
@click.option(
    "-o",
    "--output",
    type=FILE,
    required=True,
    help="The Touchstone file to write: .s2p, or .s1p for S11 alone.",
)
@sweep_options
@click.option(
    "--corrected/--raw",
    default=None,
    help="With the analyser's own calibration, or without [with it if it is on].",
)
@click.option(
    "--switch-terms", type=FILE, help="Save them too (.s2p), for TRL. Do this on the thru. It implies --raw."
)
@wiring_options
@model_option
def command(
    resource: str,
    output: Path,
    corrected: bool | None,
    switch_terms: Path | None,
    ports: tuple[int, ...] | None,
    channel: int | None,
    one_path: bool,
    model: str | None,
    **settings: Any,
) -> None:
    """Save one sweep of an analyser.

    RESOURCE is a VISA resource, host:port, or a host name. The analyser is left as it was found.
    """
    check_band(settings["start"], settings["stop"])
    _check_targets(output, switch_terms)
    if switch_terms and corrected:
        raise InputError("Corrected data need no switch terms. Leave out --corrected or --switch-terms.")
    paths = _paths(output, ports, one_path=one_path, switch_terms=switch_terms is not None)
    with drivers.connect(resource, model, ports=ports or (1, 2), channel=channel or 1) as analyser:
        corrected = False if switch_terms else corrected
        taken = _persevere(analyser, lambda: analyser.configure(corrected=corrected, paths=paths, **settings))
        for note in analyser.notes:
            warn(note)
        if corrected is None and not taken.corrected:
            warn("The analyser's calibration is off, so these data are raw, and need a calibration.")
        sweep = _persevere(analyser, lambda: _sweep_with_progress(analyser, taken.averages))
        if taken.paths == "both" and looks_one_path(sweep.s):
            warn(LOOKS_ONE_PATH)
        _save(output, TwoPort(sweep.frequency, sweep.s), analyser, taken)
        click.echo(f"Saved {_description(taken)} in {output}")
        if switch_terms:
            _save_switch_terms(switch_terms, analyser, taken)


def _check_targets(output: Path, switch_terms: Path | None) -> None:
    """Before the sweep, which may be long."""
    for path in (output, switch_terms) if switch_terms else (output,):
        if path.suffix.lower() not in ((".s2p", ".s1p") if path is output else (".s2p",)):
            raise InputError(f"A sweep is saved as Touchstone. End the name {path} with .s2p.")
        try:
            path.parent.stat()
        except OSError as error:
            raise storage_error(path, error) from error
    if switch_terms and switch_terms.resolve() == output.resolve():
        raise InputError(f"The switch terms would overwrite the sweep in {output}. Give them another name.")


def _paths(
    output: Path, ports: tuple[int, ...] | None, *, one_path: bool, switch_terms: bool
) -> drivers.Paths | None:
    reflection = output.suffix.lower() == ".s1p"
    if switch_terms and (reflection or one_path):
        raise InputError("Switch terms need both ports to drive. Leave out --switch-terms.")
    if reflection:
        return "reflection"
    if ports and len(ports) == 1:
        raise InputError("One port gives only S11. Save it as .s1p, or give two ports, as in --ports 1,2.")
    return "forward" if one_path else None


def _persevere(analyser: drivers.Analyser, step: Callable[[], T]) -> T:
    """Try again after a fault of the link, as long as the analyser can be reached."""
    for _ in range(_ATTEMPTS - 1):
        try:
            return step()
        except drivers.LinkError:
            analyser.reconnect()
            warn("The link failed, and is back. Trying again.")
    return step()


def _sweep_with_progress(analyser: drivers.Analyser, averages: int) -> drivers.Sweep:
    quiet = not sys.stderr.isatty() or analyser.sweep_time < 1
    with click.progressbar(length=averages, label="Sweeping", file=sys.stderr, hidden=quiet) as bar:
        return analyser.sweep(lambda _done, _total: bar.update(1))


def _save_switch_terms(path: Path, analyser: drivers.Analyser, settings: drivers.SweepSettings) -> None:
    terms = _persevere(analyser, analyser.switch_terms)
    if terms is None:
        cause = drivers.NO_SWITCH_TERMS if settings.paths == "both" else "One path has no switch terms."
        warn(f"{path} was not written. {cause}")
        return
    _save(path, switch_terms_as_two_port(analyser.frequency, terms), analyser, settings, SWITCH_TERMS_COMMENT)
    click.echo(f"Saved the switch terms in {path}")


def _save(
    path: Path, sweep: TwoPort, analyser: drivers.Analyser, settings: drivers.SweepSettings, *remarks: str
) -> None:
    power = "not reported" if settings.power is None else f"{settings.power:g} dBm"
    ports = analyser.ports[:1] if settings.paths == "reflection" else analyser.ports
    swept = ", ".join(PARAMETERS[settings.paths])
    comments = [
        *remarks,
        f"Analyser: {analyser.identity}",
        f"Date: {datetime.now().astimezone().isoformat(timespec='seconds')}",
        f"IF bandwidth: {settings.if_bandwidth:g} Hz; averages: {settings.averages}; power: {power}",
        f"Swept: {swept} on {numbered('port', ports)}, channel {analyser.channel}",
        *([f"Calibration: {settings.calibration.in_words}"] if settings.calibration else []),
        *analyser.notes,
    ]
    text = touchstone_text(
        sweep,
        comments,
        one_port=settings.paths == "reflection",
        raw=not settings.corrected,
        simulated=is_simulated(analyser.identity),
    )
    write_atomically(path, text.encode())


def _description(settings: drivers.SweepSettings) -> str:
    kind = "corrected" if settings.corrected else "raw"
    return f"{settings.points} {kind} points over {band_text((settings.start, settings.stop))}"

"""The one way in for S-parameter files. It goes by their content, never by their extension."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from app.files.citi import is_citi, read_citi
from app.files.delimited import read_delimited
from app.files.hints import DataFormat, Hints, Ports, parameter_name, parse_columns
from app.files.stated import Stated, read_stated
from app.files.table import split_head
from app.files.text import open_text
from app.files.touchstone import read_touchstone
from app.files.touchstone_header import is_touchstone
from app.files.traces import USUAL_BAND, Traces
from nrw import InputError, TwoPort
from nrw.values.history import History

if TYPE_CHECKING:
    import skrf


@dataclass(frozen=True, kw_only=True)
class Reading(Stated):
    """A file's two-port data, with what the file states."""

    capture: TwoPort
    notes: tuple[str, ...] = ()
    """How the file was understood, where that is not plain."""


def read_file(path: str | Path, hints: Hints | None = None, *, ports: Ports | None = None) -> Reading:
    """Raises InputError, naming the file, the line and the cause."""
    hints = hints or Hints()
    hints = replace(hints, ports=ports) if ports else hints
    traces, stated = read_traces(Path(path), hints)
    capture, notes = _two_port(Path(path), traces, hints.ports)
    if stated.plane_wave:
        capture = replace(capture, history=History(plate=0.0, other_day=True, plane_wave=True))
    return Reading(capture=capture, notes=traces.notes + notes, **vars(stated))


def read_capture(path: Path, hints: Hints) -> Reading:
    """A file that is meant to show a sample or a standard, and so must reach radio frequencies."""
    reading = read_file(path, hints)
    top = reading.capture.frequency[-1]
    if top < USUAL_BAND[0] and not hints.frequency_unit:
        raise InputError(
            f"{path} ends at {top / 1e3:.4g} kHz, far too low to show a sheet's ε. If its unit is wrong, "
            "give the true one with --frequency-unit."
        )
    return reading


def read_network(
    path: str | Path,
    *,
    ports: tuple[int, int] | None = None,
    frequency_unit: str | None = None,
    data_format: DataFormat | None = None,
    columns: str | None = None,
) -> "skrf.Network":
    """Any file that `slabscope extract` reads, as a two-port network, or as a one-port if it is one.

    Unlike `skrf.Network(path)`, it never unpickles. Notes on how the file was understood are in the
    network's `comments`.

    Args:
        ports: The two ports to take from a larger file, or (2, 1) to turn a two-port round.
        frequency_unit: "Hz", "kHz", "MHz", "GHz" or "THz", for a file that is silent or plainly wrong.
        data_format: "ri", "ma" or "db", likewise.
        columns: The parameters of a table that does not name them, such as "S11,S21".

    Raises:
        InputError: With a message that names the file, the line and the cause.
    """
    import skrf  # Slow to load, and no command needs it for reading.

    named = parse_columns(columns) if columns else ()
    hints = Hints(ports=ports, frequency_unit=frequency_unit, data_format=data_format, columns=named)
    traces, _ = read_traces(Path(path), hints)
    if len(_ports_in(traces)) == 1:
        (s,), notes = traces.values.values(), traces.notes
    else:
        capture, notes = _two_port(Path(path), traces, hints.ports)
        s, notes = capture.s, traces.notes + notes
    frequency = skrf.Frequency.from_f(traces.frequency.copy(), unit="Hz")
    return skrf.Network(frequency=frequency, s=s.copy(), name=Path(path).name, comments="\n".join(notes))


def read_traces(path: Path, hints: Hints) -> tuple[Traces, Stated]:
    """Every S-parameter in a file, of however many ports."""
    with open_text(path) as file:
        head, body = split_head(file.lines)
        read = read_citi if is_citi(head) else read_touchstone if is_touchstone(head) else read_delimited
        traces = read(file, head, body, hints)
        stated, notes = read_stated(file, head)
    return replace(traces, notes=traces.notes + notes), stated


def _ports_in(traces: Traces) -> list[int]:
    return sorted({port for name in traces.values for port in name})


def _two_port(path: Path, traces: Traces, asked: Ports | None) -> tuple[TwoPort, tuple[str, ...]]:
    ports = _choose_ports(path, traces, asked)
    front, back = ports
    if (back, front) not in traces.values:
        remedy = f"give --ports {back},{front}" if ports in traces.values else "save S11 and S21 too"
        raise InputError(
            f"{path} has no {parameter_name((back, front))}, the transmission. To use it, {remedy}."
        )
    absent = np.zeros(traces.frequency.size, complex)
    s = np.array([[traces.values.get((to, source), absent) for source in ports] for to in ports])
    note = f"Ports {front} and {back} of {path.name} are taken as ports 1 and 2."
    plain = ports == (1, 2) and asked in (None, ports)
    return TwoPort(traces.frequency, s.transpose(2, 0, 1), path.name), () if plain else (note,)


def _choose_ports(path: Path, traces: Traces, asked: Ports | None) -> Ports:
    present = _ports_in(traces)
    listed = ", ".join(map(str, present))
    if len(present) == 1:
        raise InputError(f"{path} has one port, so it holds no transmission. Save S11 and S21 (.s2p).")
    if asked and set(asked) <= set(present):
        return asked[0], asked[1]
    if len(present) > 2:
        if asked:
            raise InputError(
                f"{path} has ports {listed}, and not both {asked[0]} and {asked[1]}. Check --ports."
            )
        present = sorted({port for name, trace in traces.values.items() if trace.any() for port in name})
    if len(present) != 2:
        raise InputError(f"{path} has ports {listed}. Choose the two on the sample, as in --ports 1,2.")
    return present[0], present[1]

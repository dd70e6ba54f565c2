"""The one way in for S-parameter files. It goes by their content, never by their extension."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from app.files.axis import USUAL_BAND, refuse_other_axis
from app.files.citi import is_citi, read_citi
from app.files.corrections import for_ports
from app.files.delimited import read_delimited
from app.files.hints import DataFormat, Hints, Ports, parameter_name, parse_columns
from app.files.mdif import is_mdif, read_mdif
from app.files.solvers import NAME_ONLY_RENORMALISED
from app.files.stated import Stated, read_stated
from app.files.table import split_head
from app.files.text import open_text
from app.files.touchstone import read_touchstone
from app.files.touchstone_header import is_touchstone
from app.files.traces import Traces
from nrw import InputError, TwoPort, average
from nrw.captures.origin import require_frequency_sweep
from nrw.captures.reference import Reference
from nrw.values.arrays import ComplexArray
from nrw.values.history import History, KnownError
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.waves.scattering import S11, S22, traces_of

if TYPE_CHECKING:
    import skrf

# MDIF has an option line too, so it comes before Touchstone.
_FORMATS = ((is_citi, read_citi), (is_mdif, read_mdif), (is_touchstone, read_touchstone))


@dataclass(frozen=True, kw_only=True)
class Reading(Stated):
    """A file's data, with what the file states. One-port data have zeros for all but S11."""

    capture: TwoPort
    notes: tuple[str, ...] = ()
    """How the file was understood, where that is not plain."""
    findings: tuple[Finding, ...] = ()
    """What the file itself gives cause to warn of."""
    reference: Reference | None = None
    """Where the data may have been renormalised: what the file says of that."""


def read_file(
    path: str | Path, hints: Hints | None = None, *, ports: tuple[int, ...] | None = None
) -> Reading:
    """Raises InputError, naming the file, the line and the cause."""
    hints = hints or Hints()
    hints = replace(hints, ports=ports) if ports else hints
    traces, stated = read_traces(Path(path), hints)
    ports, notes = _ports_and_notes(Path(path), traces, hints.ports)
    capture = _two_port(Path(path), traces, ports)
    if stated.plane_wave:
        capture = replace(
            capture, history=replace(capture.history, plate=0.0, other_day=True, plane_wave=True)
        )
    reference = _reference(traces, stated, ports)
    if stated.solver:
        notes += (
            phrase(
                "{name} is from {solver}, and so has no beam, tilt or drift in it.",
                name=capture.name,
                solver=stated.solver,
            ),
        )
    elif reference and np.ptp(reference.ohms):
        notes += (
            phrase(
                "The ports of {name} have different reference impedances, which are not changed.",
                name=capture.name,
            ),
        )
    stated = replace(stated, corrections=for_ports(stated.corrections, ports, _ports_in(traces)))
    return Reading(capture=capture, notes=traces.notes + notes, reference=reference, **vars(stated))


def read_capture(path: Path, hints: Hints) -> Reading:
    """A file that is meant to show a sample or a standard, and so must reach radio frequencies."""
    reading = read_file(path, hints)
    require_frequency_sweep(reading.capture)
    top = reading.capture.frequency[-1]
    if top < USUAL_BAND[0] and not hints.frequency_unit:
        raise InputError(
            phrase(
                "{path} ends at {top:.4g} kHz, far too low to show a sheet's ε. If its unit is wrong, give "
                "the true one with --frequency-unit.",
                path=path,
                top=top / 1000.0,
            )
        )
    return reading


def read_network(
    path: str | Path,
    *,
    ports: tuple[int, ...] | None = None,
    frequency_unit: str | None = None,
    data_format: DataFormat | None = None,
    columns: str | None = None,
) -> "skrf.Network":
    """Any file that `slabscope extract` reads, as a two-port network, or as a one-port if it is one.

    Unlike `skrf.Network(path)`, it never unpickles. Notes on how the file was understood are in the
    network's `comments`.

    Args:
        ports: The two ports to take from a larger file, (2, 1) to turn a two-port round, or one
            port, as (2,), for its reflection alone.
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
    chosen, notes = _ports_and_notes(Path(path), traces, hints.ports)
    s, notes = _two_port(Path(path), traces, chosen).s[:, : len(chosen), : len(chosen)], traces.notes + notes
    frequency = skrf.Frequency.from_f(traces.frequency.copy(), unit="Hz")
    return skrf.Network(frequency=frequency, s=s.copy(), name=Path(path).name, comments="\n".join(notes))


def read_traces(path: Path, hints: Hints) -> tuple[Traces, Stated]:
    """Every S-parameter in a file, of however many ports."""
    with open_text(path) as file:
        head, body = split_head(file.lines)
        refuse_other_axis(file, head)
        read = next((read for fits, read in _FORMATS if fits(head)), read_delimited)
        traces = read(file, head, body, hints)
        stated, notes = read_stated(file, head)
    return replace(traces, notes=traces.notes + notes), stated


def _ports_in(traces: Traces) -> list[int]:
    return sorted({port for name in traces.values for port in name})


def _two_port(path: Path, traces: Traces, ports: tuple[int, ...]) -> TwoPort:
    """One port's reflection becomes S11, and the other parameters count as not measured."""

    def matrices(values: Mapping[Ports, ComplexArray]) -> ComplexArray:
        s = np.zeros((*next(iter(values.values())).shape, 2, 2), complex)
        for (row, to), (column, source) in product(enumerate(ports), repeat=2):
            s[..., row, column] = values.get((to, source), 0)
        return s

    if traces.repeats:
        return average([TwoPort(traces.frequency, each, path.name) for each in matrices(traces.repeats)])
    errors = _stated_errors(traces_of(matrices(traces.uncertainty))) if traces.uncertainty else ()
    return TwoPort(traces.frequency, matrices(traces.values), path.name, history=History(errors=errors))


def _stated_errors(uncertainty: ComplexArray) -> tuple[KnownError, ...]:
    """They come mostly from the calibration, so none is taken to average out over points or directions."""
    reflections = np.isin(np.arange(4), (S11, S22))[:, None]
    return tuple(
        KnownError(phrase("stated in the file"), part * rows)
        for part in (uncertainty.real + 0j, 1j * uncertainty.imag)
        for rows in (reflections, ~reflections)
    )


def _reference(traces: Traces, stated: Stated, ports: tuple[int, ...]) -> Reference | None:
    """None where the data are known to be referred to the wave, by a solver or by a calibration."""
    calibrated = stated.corrections or (stated.planes and not stated.solver)
    if traces.reference is None or stated.own_impedance or calibrated:
        return None
    places = [min(port, traces.reference.shape[1]) - 1 for port in (ports[0], ports[-1])]
    ohms, listed = traces.reference[:, places], traces.port_impedances
    if not (ohms > 0).all():
        return None
    # HFSS lists the impedances that the data are referred to, and may leave its option line as it was.
    if (
        listed is not None
        and (listed[:, places] > 0).all()
        and not np.allclose(listed[:, places], ohms, rtol=1e-3)
    ):
        return Reference(ohms, stated.solver, ports_own=listed[:, places])
    return Reference(ohms, stated.solver, renormalised=stated.solver in NAME_ONLY_RENORMALISED)


def _ports_and_notes(
    path: Path, traces: Traces, asked: tuple[int, ...] | None
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    ports = _choose_ports(path, traces, asked)
    front, back = ports[0], ports[-1]
    if (back, front) not in traces.values and (
        (front, back) in traces.values or (front, front) not in traces.values
    ):
        remedy = (
            phrase("give --ports {back},{front}", back=back, front=front)
            if (front, back) in traces.values
            else phrase("check --ports")
        )
        raise InputError(
            phrase(
                "{path} has no {parameter}. To use it, {remedy}.",
                path=path,
                parameter=parameter_name((back, front)),
                remedy=remedy,
            )
        )
    note = phrase(
        "Ports {front} and {back} of {name} are taken as ports 1 and 2.",
        front=front,
        back=back,
        name=path.name,
    )
    if len(ports) == 1:
        note = phrase(
            "Only the reflection {parameter} of {name} is used, as S11.",
            parameter=parameter_name((front, front)),
            name=path.name,
        )
    plain = ports == tuple(_ports_in(traces)) == (1,) or (ports == (1, 2) and asked in (None, ports))
    return ports, () if plain else (note,)


def _choose_ports(path: Path, traces: Traces, asked: tuple[int, ...] | None) -> tuple[int, ...]:
    present = _ports_in(traces)
    listed = ", ".join(map(str, present))
    if asked and set(asked) <= set(present):
        return tuple(asked)
    if asked and len(present) > len(asked):
        missing = (
            phrase("both {first} and {second}", first=asked[0], second=asked[1]) if asked[1:] else asked[0]
        )
        raise InputError(
            phrase(
                "{path} has ports {ports}, and not {missing}. Check --ports.",
                path=path,
                ports=listed,
                missing=missing,
            )
        )
    if len(present) > 2:
        present = sorted({port for name, trace in traces.values.items() if trace.any() for port in name})
    if len(present) not in (1, 2):
        raise InputError(
            phrase(
                "{path} has ports {ports}. Choose the two on the sample, as in --ports 1,2, or the one port "
                "of a reflection.",
                path=path,
                ports=listed,
            )
        )
    return tuple(present)

"""`slabscope simulate`: a simulated analyser for any client to talk to."""

import contextlib
import re
import signal
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import click

from app.cli.analyser_options import PORTS
from app.cli.options import FILE, LENGTH, NUMBER, TIME, Parsed, one_of
from app.files import read_file
from drivers.errors import InstrumentError
from nrw import InputError
from nrw.values.arrays import RealArray
from simulated_instrument import MODELS, Bench, MeasuredSample, RealBench, Scene, Simulator
from simulated_instrument.bench import USUAL_NOISE
from simulated_instrument.cabling import CALIBRATIONS, MAX_CHANNEL, CalibrationName
from simulated_instrument.dialects import DIALECTS
from simulated_instrument.dialects.replies import DATA_FORMS, DataForm
from simulated_instrument.faults import FAULT_KINDS, FaultKind
from simulated_instrument.links import LINKS, LinkName
from simulated_instrument.simulator import LOOPBACK


@dataclass(frozen=True, eq=False)
class _Offer:
    """What can go in the holder, by name, and the analyser that suits it."""

    scenes: Mapping[str, Scene]
    first: str
    frequency: RealArray | None = None
    calibrated: bool = False
    real: RealBench | None = None


class _Ageing(Simulator):
    def place(self, name: str) -> None:
        """The standards find the bench new. By the time of anything else it has drifted."""
        super().place(name)
        self.bench.age(float(name not in ("thru", "reflect", "line")))


def _parse_fault(text: str) -> tuple[str, int]:
    match = re.fullmatch(rf"({'|'.join(FAULT_KINDS)})(?::([0-9]{{1,9}}))?", text.strip().lower())
    if not match:
        raise InputError(f"'{text}' is not a fault. Give one of {', '.join(FAULT_KINDS)}, as in drop:100.")
    return match[1], int(match[2] or 0)


@click.command("simulate")
@click.option("--model", type=one_of(*MODELS), default="pna", help="Whose commands it takes [pna].")
@click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    metavar="N",
    help="The TCP port; 0 picks a free one [the model's].",
)
@click.option("--host", default=LOOPBACK, metavar="ADDRESS", help="Where to listen [this computer only].")
@click.option("--link", type=one_of(*LINKS), default="socket", help="The protocol [socket].")
@click.option(
    "--data", type=one_of(*DATA_FORMS), help="The best form of numbers that it sends [the model's]."
)
@click.option("--ports", type=PORTS, default="1,2", help="Where the bench is. A faces the front [1,2].")
@click.option(
    "--channel", type=click.IntRange(1, MAX_CHANNEL), default=1, metavar="N", help="The bench's channel [1]."
)
@click.option("--one-path", is_flag=True, help="Only port A drives, so S12 and S22 are noise.")
@click.option("--sample", type=FILE, help="Put this measured two-port in the holder, with the correction on.")
@click.option("--replay", type=FILE, metavar="DIR", help="Serve the captures of this saved session.")
@click.option("--calibrated", is_flag=True, help="Give the analyser a calibration of its own.")
@click.option("--calibration", type=one_of(*CALIBRATIONS), help="Give it this one, which may be too little.")
@click.option(
    "--real", is_flag=True, help="A real bench for E band, with a beam, tilt and drift [an ideal one]."
)
@click.option(
    "--cable-ends",
    is_flag=True,
    help="With --real: the analyser is calibrated at its cable ends, as for GRL.",
)
@click.option("--sweep-time", type=TIME, help="Such as 100ms [from the points and the IF bandwidth].")
@click.option(
    "--noise", type=NUMBER, default=USUAL_NOISE, help=f"Rms, at 1 kHz IF bandwidth [{USUAL_NOISE:g}]."
)
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="Of the noise [0].")
@click.option(
    "--drift", type=LENGTH, default=0.0, help="The path that port 2 gains each sweep, such as 0.1um."
)
@click.option(
    "--fault",
    "faults",
    type=Parsed("KIND[:N]", _parse_fault),
    multiple=True,
    help=f"Strike once after N messages: {', '.join(FAULT_KINDS)}. Repeatable.",
)
def command(
    model: str,
    port: int | None,
    host: str,
    link: LinkName,
    data: DataForm | None,
    ports: tuple[int, ...],
    channel: int,
    one_path: bool,
    sample: Path | None,
    replay: Path | None,
    calibrated: bool,
    calibration: CalibrationName | None,
    real: bool,
    cable_ends: bool,
    sweep_time: float | None,
    noise: float,
    seed: int,
    drift: float,
    faults: tuple[tuple[FaultKind, int], ...],
) -> None:
    """Run a simulated analyser until Ctrl-C.

    The first line printed is its VISA resource. Type a name to change what is in its holder.
    """
    if noise < 0 or (sweep_time or 0) < 0:
        raise InputError("Neither --noise nor --sweep-time can be negative.")
    if real and (sample or replay):
        raise InputError("Measured data have been through a real bench already. Leave out --real.")
    if cable_ends and not real:
        raise InputError("--cable-ends is for the real bench. Add --real.")
    offer = _real_offer(calibrated, cable_ends) if real else _offer(sample, replay, calibrated)
    if port is None:
        port = LINKS[link].usual_port
    if port is None:
        port = DIALECTS[model].usual_port
    try:
        simulator = (_Ageing if real else Simulator)(
            Bench(seed=seed, noise=noise, drift=drift, real=offer.real),
            model,
            sweep_time=sweep_time,
            calibrated=calibration or offer.calibrated,
            frequency=offer.frequency,
            scenes=offer.scenes,
            host=host,
            port=port,
            link=link,
            data=data,
            ports=ports,
            channel=channel,
            one_path=one_path,
        )
    except ValueError as error:
        raise InputError(str(error)) from error
    except (OSError, TypeError) as error:  # TypeError is what a host name that cannot be encoded gives.
        cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise InstrumentError(
            f"Cannot listen on port {port} of {host}: {cause}. "
            "Check the address, or give --port 0 for a free port."
        ) from error
    with simulator, contextlib.suppress(KeyboardInterrupt):
        simulator.place(offer.first)
        for kind, after in faults:
            simulator.inject(kind, after=after)
        click.echo(simulator.resource)
        if not simulator.is_local:
            _say("Warning: anyone who can reach this computer can control the simulator.")
        _say(f"Simulating {DIALECTS[model].identity}. Ctrl-C stops it.")
        _follow_keyboard(simulator, list(offer.scenes))
        while True:
            time.sleep(1)


def _offer(sample: Path | None, replay: Path | None, calibrated: bool) -> _Offer:
    if sample and replay:
        raise InputError("The holder takes --sample or --replay, not both.")
    if sample:
        capture = read_file(sample).capture
        scenes = {"sample": Scene(MeasuredSample(capture.frequency, capture.s)), "empty": Scene()}
        return _Offer(scenes, "sample", capture.frequency, calibrated=True)
    if replay:
        return _recorded(replay)
    from app.practice.bench import paper_scenes  # It brings the whole workflow, which is slow to load.

    return _Offer(paper_scenes(), "stack", calibrated=calibrated)


def _real_offer(calibrated: bool, cable_ends: bool) -> _Offer:
    from app.practice.bench import E_BAND, paper_scenes  # Likewise.

    real = RealBench(sum(E_BAND) / 2, cable_ends=cable_ends)
    return _Offer(paper_scenes(with_beam=True), "stack", calibrated=calibrated or cable_ends, real=real)


def _recorded(folder: Path) -> _Offer:
    from app.practice.replay import recordings  # Likewise.

    found, corrected = recordings(folder)
    first = next(iter(found))
    return _Offer(
        {name: Scene(each) for name, each in found.items()}, first, found[first].frequency, corrected
    )


def _follow_keyboard(simulator: Simulator, names: list[str]) -> None:
    """Until the input ends. An empty line takes the next thing in turn."""
    if sys.platform != "win32":
        # Otherwise reading the terminal would suspend a simulator that was started in the background.
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    _say(f"In the holder: {simulator.placed}. Press Enter for the next, or type one of {', '.join(names)}.")
    with contextlib.suppress(OSError, UnicodeDecodeError):
        for line in sys.stdin or ():
            name = line.strip().lower() or names[(names.index(simulator.placed) + 1) % len(names)]
            if name in names:
                simulator.place(name)
                _say(f"In the holder: {name}.")
            else:
                _say(f"Type one of {', '.join(names)}.")


def _say(text: str) -> None:
    click.echo(text, err=True)

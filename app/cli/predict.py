"""`slabscope predict`: what a stack of measured or typed layers will do."""

from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.options import FILE, FREQUENCY, LENGTH, NUMBER, Parsed, one_of
from app.cli.summary import print_prediction
from app.errors import StorageError
from app.exports.plain_text import printable
from app.formats import PREDICTION_FORMATS, check_target, export_prediction
from app.prediction import Predictor, Request, parse_best_thickness, parse_stack_layer
from app.prediction.request import USUAL_POINTS
from nrw import Tolerances
from nrw.values.settings import METHODS

_USUAL = Tolerances()


@click.command("predict", short_help="What a stack of measured or typed layers will do.")
@click.option(
    "--layer",
    "layers",
    type=Parsed("LEN:SOURCE", parse_stack_layer),
    multiple=True,
    required=True,
    help="The thickness, a colon, and the layer's ε (or ε:μ), a file of it alone, a saved result, a session "
    "folder or its name in the library. Repeat it in order from the source of the wave.",
)
@click.option("--back", type=one_of("metal"), help="Give metal for a mirror behind the last layer.")
@click.option(
    "--from", "lowest", type=FREQUENCY, help="The band, such as 76GHz [that of the measured layers]."
)
@click.option("--to", "highest", type=FREQUENCY, help="Its upper end.")
@click.option("--points", type=int, default=USUAL_POINTS, metavar="N", help=f"In the band [{USUAL_POINTS}].")
@options.slant_options
@click.option(
    "--best-thickness",
    type=Parsed("N:LEN..LEN", parse_best_thickness),
    help="Find the thickness of layer N with the least loss, as in 1:2.5mm..3.9mm. On metal: the least "
    "reflection.",
)
@click.option("--method", type=one_of(*METHODS), help="To find ε and μ from a measured file [as it needs].")
@options.waist_option
@click.option(
    "--u-thickness", type=LENGTH, help=f"Standard uncertainty of each [{_USUAL.thickness * 1e6:g}um]."
)
@click.option("--u-known-eps", type=NUMBER, help=f"Of the ε′ typed for a layer [{_USUAL.known_eps:.0%}].")
@click.option("--u-known-loss", type=NUMBER, help=f"Of the tan δ typed for a layer [{_USUAL.known_loss:g}].")
@options.label_options
@click.option(
    "-o",
    "--output",
    "outputs",
    type=FILE,
    multiple=True,
    help=f"Write the prediction: {', '.join(PREDICTION_FORMATS)}. Repeatable.",
)
@options.json_option
def command(outputs: tuple[Path, ...], as_json: bool, **given: Any) -> None:
    """The one-way loss and the reflection of a stack, against frequency and against angle.

    A measured layer may be given another thickness than it was measured in. If its file does not state that
    one, put both, as in 3.5mm:0.97mm:front.s2p.

    \b
      slabscope predict --layer 3mm:bumper.s2p --layer 30um:7.5-0.2j
          --from 76GHz --to 81GHz --best-thickness 1:2.5mm..3.9mm -o bumper.html
    """
    for path in outputs:
        check_target(path, prediction=True)
    record = Predictor().record(_request(given))
    for path in outputs:
        check_target(path, inputs=record.inputs, prediction=True)
    print_prediction(record, as_json=as_json)
    failures = []
    for path in outputs:
        try:
            export_prediction(record, path)
        except StorageError as error:
            failures.append(str(error))
        else:
            click.echo(f"Wrote {printable(str(path))}", err=True)
    if failures:
        raise StorageError(" ".join(failures))


def _request(given: dict[str, Any]) -> Request:
    stated = {name: given.pop(f"u_{name}") for name in ("thickness", "known_eps", "known_loss")}
    tolerances = Tolerances(**{name: value for name, value in stated.items() if value is not None})
    band, metal = (given.pop("lowest"), given.pop("highest")), given.pop("back") == "metal"
    chosen = {name: value for name, value in given.items() if value is not None}
    return Request(band=band, metal=metal, tolerances=tolerances, **chosen)

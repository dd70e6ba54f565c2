"""Repeats in a terminal: the options that plan them, and the questions at the result."""

import re
from collections.abc import Sequence

import click

from app.cli.options import Parsed
from app.cli.terminal import ask, say
from app.exports import Record
from app.exports.readouts import headline
from app.exports.repeats import anisotropy_text, repeat_table
from app.quantities import parse_length, plain_characters
from app.session.repeats import RepeatPlan, placed_again
from app.workflow.workflow import Workflow
from nrw import InputError
from nrw.values.phrases import joined, phrase

_AGAIN, _ROTATE = "again", "rotate"


def parse_repeat(text: str) -> str | float:
    """One of the two words, or the thickness of another specimen."""
    if (word := plain_characters(text).strip().lower()) in (_AGAIN, _ROTATE):
        return word
    try:
        thickness = parse_length(text)
    except InputError as error:
        raise InputError(
            phrase(
                "'{text}' is no repeat. Give again, rotate, or a specimen's thickness such as 0.81mm.",
                text=text,
            )
        ) from error
    RepeatPlan(thickness)
    return thickness


def parse_numbers(text: str) -> tuple[int, ...]:
    plain = plain_characters(text).strip().lower()
    if plain == "none":
        return ()
    if not re.fullmatch(r"[0-9]{1,4}([ ,]+[0-9]{1,4})*", plain):
        raise InputError(
            phrase(
                "'{text}' names no repeats. Give their numbers, such as 2 or 2,4, or give none.", text=text
            )
        )
    return tuple(map(int, re.findall("[0-9]+", plain)))


repeat_option = click.option(
    "--repeat",
    "repeats",
    type=Parsed("again|rotate|LEN", parse_repeat),
    multiple=True,
    help="Capture the sample once more, and give the mean: placed again, rotated by 90° to show anisotropy, "
    "or as another specimen of this thickness. Repeatable.",
)
leave_out_option = click.option(
    "--leave-out",
    type=Parsed("N[,N]|none", parse_numbers),
    help="Leave just these repeats out of the mean. Their captures are kept.",
)


def planned(asked: Sequence[str | float], earlier: Sequence[RepeatPlan] = ()) -> tuple[RepeatPlan, ...]:
    repeats = list(earlier)
    for each in asked:
        is_word = isinstance(each, str)
        repeats.append(
            placed_again(repeats, rotating=each == _ROTATE) if is_word else RepeatPlan(float(each))
        )
    return tuple(repeats)


def tell_of_repeats(record: Record) -> None:
    """The chief value of each, which is enough to choose one to leave out."""
    if table := repeat_table(record):
        header, *rows = table
        symbol = (
            headline(record.result)[0].symbol if record.result.settings.eps is None else phrase("thickness")
        )
        for row in rows:
            name = header[0] + " " + row[0] if row[0].isdigit() else row[0]
            say("  " + joined("  ", filter(None, (name + ": " + symbol + " " + row[2], row[-1]))))
    if shown := anisotropy_text(record):
        say("  " + shown)


def ask_for_repeat(workflow: Workflow) -> None:
    prompt = phrase("Type again, rotate (by 90°), or another specimen's thickness (Enter goes back):")
    while typed := ask(prompt):
        try:
            workflow.set_repeats(planned([parse_repeat(typed)], workflow.session.sample.repeats))
        except InputError as error:
            say("  " + str(error), "red")
        else:
            return


def ask_what_to_leave_out(workflow: Workflow) -> None:
    while typed := ask(phrase("The numbers of the repeats to leave out, or none (Enter goes back):")):
        try:
            workflow.leave_out(parse_numbers(typed))
        except InputError as error:
            say("  " + str(error), "red")
        else:
            return

"""`slabscope recipe`: what is measured, and how it is judged, kept under a name."""

from pathlib import Path

import click

from app.cli.kept import evaluated, replace_option, say_listed
from app.session.shelves import RECIPES
from app.workflow.keeping import recipe_of
from app.workflow.kept_words import recipe_text


@click.group(short_help="List, save and delete recipes.")
def command() -> None:
    """A recipe holds the stack, method, frequencies and limits of a measurement.

    'slabscope measure --recipe NAME' measures another sample in the same way.
    """


@command.command("list")
def list_recipes() -> None:
    """Show the saved recipes."""
    say_listed({each.name: recipe_text(each) for each in RECIPES.listed()}, "recipe")


@command.command()
@click.argument("name")
@click.argument("session", type=Path)
@replace_option
@click.option("--no-sheets", is_flag=True, help="Capture the front and back layers again on each day.")
def save(name: str, session: Path, replace: bool, no_sheets: bool) -> None:
    """Save the recipe of the measurement in the folder SESSION."""
    recipe = recipe_of(*evaluated(session), name, with_sheets=not no_sheets)
    RECIPES.keep(recipe, replace=replace)
    say_listed({recipe.name: recipe_text(recipe)}, "recipe")


@command.command()
@click.argument("name")
def delete(name: str) -> None:
    """Delete a recipe. Measurements that used it stay whole."""
    RECIPES.delete(name)

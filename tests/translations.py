"""Keeps the translation files in step with the source.

python -m tests.translations               how much is missing in each area
python -m tests.translations AREA...       lists what is missing, stale or wrong there
python -m tests.translations --update AREA adds empty entries for new text, and drops stale ones
"""

import ast
import io
import re
import string
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import click
import jinja2
from babel.messages import Catalog, Message
from babel.messages.pofile import read_po, write_po

from app.language import LANGUAGES
from nrw.values.phrases import Source

ROOT = Path(__file__).resolve().parents[1]
TRANSLATED = [each for each in LANGUAGES if each != "en"]
# Each marker, and what its first arguments are.
MARKERS = {
    "phrase": ("template",),
    "tr": ("template",),
    "phrase_in": ("context", "template"),
    "counted": ("template", "plural"),
}
_MARKERS_FROM = ("nrw.values.phrases", "app.language", "drivers.wording")
_HEADER = """\
# slabscope in {name}: the text of {area}.
# This translation is model-made. No native speaker has checked it.
msgid ""
msgstr ""
"Project-Id-Version: slabscope\\n"
"Language: {language}\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"
"Plural-Forms: {plural_forms}\\n"

"""


def area_of(file: Path) -> str:
    """Each folder of `app` is an area, and so is each other package."""
    parts = file.relative_to(ROOT).parts
    return parts[1] if parts[0] == "app" and len(parts) > 2 else parts[0]


def source_files() -> list[Path]:
    folders = (ROOT / each for each in ("app", "drivers", "nrw"))
    found = (file for folder in folders for file in folder.rglob("*"))
    return sorted(
        file for file in found if file.suffix == ".py" or (file.parent.name == "templates" and file.is_file())
    )


@cache
def marked(area: str) -> dict[Source, list[str]]:
    """Every marked text of an area, with the files that hold it."""
    found: dict[Source, list[str]] = {}
    for file in (each for each in source_files() if area_of(each) == area):
        name = file.relative_to(ROOT).as_posix()
        for source in dict.fromkeys(_in_python(file) if file.suffix == ".py" else _in_template(file)):
            found.setdefault(source, []).append(name)
    return found


def areas() -> list[str]:
    with_files = {file.stem for file in (ROOT / "app" / "language").glob("*/*.po")}
    return sorted({area for area in set(map(area_of, source_files())) if marked(area)} | with_files)


def _in_python(file: Path) -> Iterator[Source]:
    nodes = list(ast.walk(ast.parse(file.read_bytes())))
    imports = (each for each in nodes if isinstance(each, ast.ImportFrom))
    ours = {name.name for each in imports if each.module in _MARKERS_FROM for name in each.names}
    markers = MARKERS.keys() if file.name == "phrases.py" else MARKERS.keys() & ours
    calls = (each for each in nodes if isinstance(each, ast.Call))
    for call in sorted(calls, key=lambda each: (each.lineno, each.col_offset)):
        if not isinstance(call.func, ast.Name) or call.func.id not in markers:
            continue
        if file.parent.name == "language" and ast.unparse(call) == "phrase(template, **values)":
            continue
        texts = [each.value if isinstance(each, ast.Constant) else None for each in call.args]
        yield _source(call.func.id, texts, [each.arg for each in call.keywords], f"{file}:{call.lineno}")


def _in_template(file: Path) -> Iterator[Source]:
    for call in jinja2.Environment().parse(file.read_text("utf-8")).find_all(jinja2.nodes.Call):
        if isinstance(call.node, jinja2.nodes.Name) and call.node.name in MARKERS:
            texts = [each.value if isinstance(each, jinja2.nodes.Const) else None for each in call.args]
            yield _source(call.node.name, texts, [each.key for each in call.kwargs], f"{file}:{call.lineno}")


def _source(marker: str, texts: list, given: list[str | None], place: str) -> Source:
    literals = dict(zip(MARKERS[marker], texts, strict=False))
    if not all(isinstance(each, str) for each in literals.values()):
        raise ValueError(f"{place}: {marker}() takes a literal, with the values given by name.")
    source = Source(**literals)
    wanted = {name for name, _, _ in fields(source.plural or source.template)} - {"count"}
    if None not in given and wanted != set(given) - {"count"}:
        raise ValueError(f"{place}: the text needs {sorted(wanted)}, but is given {given}.")
    return source


def fields(template: str) -> set[tuple[str, str | None, str | None]]:
    return {parts[1:] for parts in string.Formatter().parse(template) if parts[1] is not None}


def file_of(language: str, area: str) -> Path:
    return ROOT / "app" / "language" / language / f"{area}.po"


def entries(language: str, area: str) -> dict[Source, Message]:
    if not (file := file_of(language, area)).exists():
        return {}
    with file.open("rb") as stream:
        messages = [each for each in read_po(stream, abort_invalid=True) if each.id]
    return {
        Source(each.id[0], each.context, each.id[1])
        if each.pluralizable
        else Source(each.id, each.context): each
        for each in messages
    }


def forms(message: Message) -> tuple[str, ...]:
    return tuple(message.string) if message.pluralizable else (message.string,)


def faults(sources: dict[Source, list[str]], present: dict[Source, Message]) -> list[str]:
    found = [f"stale: {each.template!r}" for each in present if each not in sources]
    for source in sources:
        message = present.get(source)
        if message is None or not all(forms(message)):
            found.append(f"missing: {source.template!r}")
        elif message.fuzzy:
            found.append(f"fuzzy: {source.template!r}")
        elif not all(_fits(each, source) for each in forms(message)):
            found.append(f"other placeholders: {source.template!r}")
    return found


def _fits(translation: str, source: Source) -> bool:
    try:
        used = fields(translation)
    except ValueError:
        return False
    # A translation may give the number where English says only "it" or "they".
    optional = {("count", "", None)} if source.plural else set()
    return used | optional == fields(source.plural or source.template) | optional


def update(language: str, area: str, given: dict[Source, str] | None = None) -> None:
    """What another area has translated already is copied from there. `given` overrules both."""
    stems = [file.stem for file in file_of(language, area).parent.glob("*.po")]
    known = {
        source: message
        for each in (*stems, area)
        for source, message in entries(language, each).items()
        if all(forms(message))
    }
    catalog = Catalog(locale=language)
    for source, places in marked(area).items():
        old, new = known.get(source), (given or {}).get(source)
        text = (new,) if new else forms(old) if old else ("",) * catalog.num_plurals
        message = catalog.add(
            (source.template, source.plural) if source.plural else source.template,
            text if source.plural else text[0],
            locations=[(each, None) for each in places],
            user_comments=old.user_comments if old else (),
            context=source.context,
        )
        message.flags = {"python-brace-format"} if fields(source.plural or source.template) else set()
        message.flags |= {"fuzzy"} if old and old.fuzzy and not new else set()
    stream = io.BytesIO()
    write_po(stream, catalog, width=0, omit_header=True, include_lineno=False)
    header = _HEADER.format(
        name=catalog.locale.english_name, area=area, language=language, plural_forms=catalog.plural_forms
    )
    body = re.sub(r"\n+\Z", "\n", stream.getvalue().decode())
    file_of(language, area).parent.mkdir(exist_ok=True)
    file_of(language, area).write_text(header + body, "utf-8", newline="\n")


@click.command(help=__doc__)
@click.argument("chosen", metavar="[AREA]...", nargs=-1)
@click.option("--update", "updating", is_flag=True, help="Rewrite the areas' files to match the source.")
def main(chosen: tuple[str, ...], updating: bool) -> None:
    if unknown := set(chosen) - set(areas()):
        raise click.UsageError(f"There is no area {min(unknown)}. The areas are {', '.join(areas())}.")
    for language in TRANSLATED:
        for area in chosen or areas():
            if updating:
                update(language, area)
            found = faults(marked(area), entries(language, area))
            click.echo(f"{language}/{area}.po: {len(marked(area))} texts, {len(found)} to mend")
            for each in found if chosen else ():
                click.echo(f"  {each}")


if __name__ == "__main__":
    main()

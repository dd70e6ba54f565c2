"""The manual is short, its examples run, its links hold, and it leaves out no command or warning."""

import ast
import importlib.util
import io
import re
import shlex
import shutil
from urllib.parse import unquote

import click
import pytest

import drivers
from app.cli import simulate
from app.cli.main import COMMANDS, main, slabscope
from app.language import LANGUAGES
from app.language.translation import catalogue
from simulated_instrument import Bench, Simulator
from tests.manual import PAGES, ROOT, Technician, examples, prose, read, write_example_files

MOST_WORDS = 17_000
ENGLISH = [page for page in PAGES if page.parent.name != "ja"]
SHORTENED = {"--every 30s --for 2h": "--every 1s --for 1s", "--points 401": "--points 101"}
# A translation's examples are run only where they differ from those of the English page.
WITH_EXAMPLES = [
    page
    for page in PAGES
    if examples(page) and (page in ENGLISH or examples(page) not in map(examples, ENGLISH))
]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def commands(group=slabscope):
    for name in group.list_commands(None):
        yield (command := group.get_command(None, name))
        if isinstance(command, click.Group):
            yield from commands(command)


def options_of(*some):
    return {name for each in some for option in each.params for name in option.opts + option.secondary_opts}


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    write_example_files(folder := tmp_path_factory.mktemp("examples"))
    return folder


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_the_examples_of_each_page_run_with_no_warning(page, example_files, tmp_path, monkeypatch):
    def ask_its_name_and_stop(simulator, _names):
        drivers.connect(simulator.resource).close()
        raise KeyboardInterrupt

    bench, said = Bench(), io.StringIO()
    monkeypatch.chdir(shutil.copytree(example_files, tmp_path / "work"))
    monkeypatch.setattr("sys.stdin", Technician(bench, said.getvalue))
    monkeypatch.setattr("sys.stderr", said)
    monkeypatch.setattr(simulate, "_follow_keyboard", ask_its_name_and_stop)
    with Simulator(bench, sweep_time=0, calibrated=True) as simulator:
        for language, code in examples(page):
            for written, meant in {**SHORTENED, "TCPIP0::vna.lab::5025::SOCKET": simulator.resource}.items():
                code = code.replace(written, meant)
            if language == "python":
                exec(code, names := {})
                assert not getattr(names.get("result"), "warnings", ()), code
            else:
                assert main(shlex.split(code)[1:]) == 0, f"{code}\n{said.getvalue()}"
                warned = re.search("Warning: (?!Simulated data)", said.getvalue())
                assert not warned, f"{code}\n{said.getvalue()}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_command_and_option_in_the_text_exists(page):
    every_option = options_of(slabscope, *commands()) | {"--help"}
    for quoted in re.findall(r"`([^`]+)`", prose(page)):
        words = quoted.removeprefix("slabscope ").split()
        named = set(re.findall(r"(?<!\S)--[a-z-]+", quoted))
        if words[0] in COMMANDS:
            command = slabscope.get_command(None, words[0])
            parts = commands(command) if isinstance(command, click.Group) else ()
            assert named <= options_of(command, *parts) | {"--help"}, quoted
        elif quoted.startswith("slabscope ") or (quoted.startswith("--") and "development" not in page.name):
            assert named <= every_option, quoted
            assert words[0].startswith("--") or words[0] == "COMMAND", quoted
    for module in re.findall(r"python -m (tests(?:\.[a-z_]+)+)", read(page)):
        assert importlib.util.find_spec(module), module


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert unquote(anchor) in slugs, f"{target}#{anchor}"


def test_the_manual_lists_every_command():
    table = "".join(re.findall(r"^\| (`.*?) \|", read(ROOT / "docs" / "command-line.md"), re.MULTILINE))
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted(COMMANDS)


def test_every_command_and_option_has_help():
    for command in (slabscope, *commands()):
        assert command.help, command.name
        for option in (each for each in command.params if isinstance(each, click.Option)):
            assert re.fullmatch(r"[A-Zε].*[.\]]", option.help or ""), (command.name, option.opts)


def warning_codes(source):
    """The words that a module gives to a finding or a suspect, or names as a parameter's `mistake`."""
    tree = ast.parse(source)
    constants = {ast.unparse(each.targets[0]): each.value for each in tree.body if type(each) is ast.Assign}
    for node in ast.walk(tree):
        places = []
        if isinstance(node, ast.Call):
            is_finding = re.search(r"(Finding|Suspect)$", ast.unparse(node.func))
            places = node.args[:1] if is_finding else []
            places += [each.value for each in node.keywords if each.arg in ("mistake", "codes")]
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in ("mistake", "code", "codes"):
            places = [node.value]
        while places:
            match places.pop():
                case ast.Tuple(elts=parts):
                    places += parts
                case ast.IfExp(body=one, orelse=other):
                    places += [one, other]
                case ast.Name(id=name) if name in constants:
                    places.append(constants[name])
                case ast.Constant(value=str(code)) if code:
                    yield code


def test_every_code_of_a_warning_is_in_the_manual():
    modules = [each for package in ("nrw", "app") for each in (ROOT / package).rglob("*.py")]
    sources = [text for text in map(read, modules) if re.search("Finding|Suspect|mistake", text)]
    codes = {code for source in sources for code in warning_codes(source)}
    codes.remove("extra-path")  # Only a suspect's name: its warning gets the code of a cause.
    assert len(codes) > 55
    for page in (ROOT / "docs").glob("*/warnings.md"):
        assert sorted(code for code in codes if f"`{code}`" not in read(page)) == [], name_of(page)
    assert (ROOT / "docs" / "tasks" / "warnings.md").exists()


@pytest.mark.parametrize("page", sorted((ROOT / "docs" / "tasks").glob("*.md")), ids=name_of)
def test_a_task_page_and_its_translation_have_the_same_steps_and_the_windows_words(page):
    twin, texts = ROOT / "docs" / "ja" / page.name, catalogue("ja").forms
    outlines = [re.findall(r"^(?:#+|[0-9]\.|-|!)", read(each), re.MULTILINE) for each in (page, twin)]
    assert outlines[0] == outlines[1]
    for one, known in (
        (page, [each.template for each in texts]),
        (twin, [each[0] for each in texts.values()]),
    ):
        bold = re.findall(r"\*\*(.+?)\*\*", " ".join(read(one).split()))
        known += [*LANGUAGES.values(), "…"]
        assert bold and [each for each in bold if not any(text.startswith(each) for text in known)] == []


def test_the_english_manual_is_short():
    assert sum(len(read(page).split()) for page in ENGLISH) <= MOST_WORDS


def test_ci_runs_the_test_command_of_the_readme():
    command = read(ROOT / ".ci" / "run").splitlines()[-1]
    assert command in read(ROOT / "README.md").splitlines()

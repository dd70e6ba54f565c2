"""Every example in the manual runs, every link leads somewhere, and every warning is explained."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from app.cli.main import main
from app.files import touchstone_text
from nrw import TwoPort
from simulated_instrument import Bench, Film, Plate, RealBench, Simulator, Slab, Stack
from simulated_instrument.pulses import Spectrometer
from tests.app.session.sessions import FORMAT_1
from tests.scenes import E_BAND, PAD, POLYCARBONATE, PVC, Scene

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FREQUENCY = E_BAND[::4]
SHEET = Slab(2e-3, 2.6 - 0.02j)


def read(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Each Python block, and each line of a shell block that runs slabscope."""
    for language, body in re.findall(r"^```(python|sh)\n(.*?)^```", read(page), re.DOTALL | re.MULTILINE):
        if language == "python":
            yield language, body
        else:
            yield from ((language, line) for line in body.splitlines() if line.startswith("slabscope "))


@pytest.fixture(scope="module")
def example_files(tmp_path_factory):
    folder, scene, bench = tmp_path_factory.mktemp("examples"), Scene(FREQUENCY), Bench()
    for name, capture in {
        "stack": scene.capture(PVC, PAD, POLYCARBONATE),
        "front": scene.capture(PVC),
        "back": scene.capture(POLYCARBONATE),
        "sheet": scene.capture(SHEET),
        "film": scene.capture(Film(120), PVC),
    }.items():
        (folder / f"{name}.s2p").write_text(touchstone_text(capture), encoding="utf-8")
    standards = {"thru": [None], "reflect": [Plate(6.35e-3)], "line": [None, 1e-3], "raw": [Stack([SHEET])]}
    for name, placed in standards.items():
        bench.place(*placed)
        raw = TwoPort(FREQUENCY, bench.measure(FREQUENCY).raw)
        (folder / f"{name}.s2p").write_text(touchstone_text(raw, raw=True), encoding="utf-8")
    for name, term in zip(("forward", "reverse"), bench.measure(FREQUENCY).switch_terms, strict=True):
        rows = (f"{hertz} {value.real} {value.imag}\n" for hertz, value in zip(FREQUENCY, term, strict=True))
        (folder / f"{name}.s1p").write_text("# Hz S RI R 50\n" + "".join(rows))
    real = Bench(real=RealBench(75e9, waist_power=0.0))
    real.age()
    for name, content in {"before": None, "real": Stack([SHEET]), "after": None}.items():
        real.place(content)
        corrected = TwoPort(FREQUENCY, real.measure(FREQUENCY).corrected)
        (folder / f"{name}.s2p").write_text(touchstone_text(corrected), encoding="utf-8")
    spectrometer = Spectrometer()
    spectrometer.transmission(Stack([Slab(1e-3, 3.8 - 0.02j)])).save(folder / "sample.txt")
    spectrometer.transmission().save(folder / "reference.txt")
    shutil.copytree(FORMAT_1, folder / "session")
    return folder


@pytest.mark.parametrize("page", [each for each in PAGES if any(examples(each))], ids=lambda page: page.name)
def test_the_examples_of_each_page_run_with_no_warning(page, example_files, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(example_files, tmp_path / "work"))
    with Simulator(Bench(), sweep_time=0, calibrated=True) as simulator:
        for language, code in examples(page):
            code = code.replace("TCPIP0::vna.lab::5025::SOCKET", simulator.resource)
            if language == "python":
                exec(code, {})
            else:
                assert main(shlex.split(code)[1:]) == 0, code
            warned = bool(re.search(r"^Warning: .*\]$", capsys.readouterr().err, re.MULTILINE))
            # Warnings of a result end in their codes. One example shows what happens without the fit.
            assert warned == ("--fit none" in code), code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_every_code_of_a_warning_is_in_the_manual():
    source = "".join(read(each) for package in ("nrw", "app") for each in (ROOT / package).rglob("*.py"))
    codes = re.findall(r'(?:Finding|Suspect)\(\s*\(\s*"([a-z-]+)"', source)
    manual = read(ROOT / "docs" / "warnings.md") + read(ROOT / "docs" / "terahertz.md")
    assert len(set(codes)) > 25
    assert [code for code in codes if f"`{code}`" not in manual] == []


def test_ci_runs_the_test_command_of_the_readme():
    command = read(ROOT / ".ci" / "run").splitlines()[-1]
    assert command in read(ROOT / "README.md").splitlines()

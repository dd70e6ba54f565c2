import base64
import io
import re
from dataclasses import replace
from functools import cache
from html.parser import HTMLParser
from itertools import pairwise

import pytest
from fontTools.ttLib import TTFont

from app.report.drawing import WIDTH, stack_drawing
from app.report.page import html_file
from nrw import Layer
from tests.app.exports import records


class Page(HTMLParser):
    """The tags of a report, and the text of each of its sections."""

    def __init__(self, record):
        super().__init__()
        self.source = html_file(record).decode("utf-8")
        self.tags, self.links, self.sections, self._section = [], [], {}, "head"
        self.feed(self.source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name.endswith(("src", "href"))]
        if tag in ("section", "header"):
            self._section = dict(attrs).get("id", tag)

    def handle_data(self, data):
        self.sections[self._section] = f"{self.sections.get(self._section, '')} {data.strip()}"


@cache
def page(kind):
    return Page(kind())


def simulated():
    return replace(records.warned(), simulated=True)


def japanese():
    return records.with_text("電波吸収シート")


def test_the_result_comes_first_then_the_warnings_and_last_the_place_to_sign():
    order = ["result", "warnings", "curves", "spots", "stack", "budget", "bench", "calibration", "conditions"]
    found = [name for name in page(simulated).sections if name != "notes"]
    assert found == ["head", "header", *order, "signatures"]


def test_the_report_holds_all_that_is_needed_to_judge_and_sign_it():
    sections, result = page(records.three_layers).sections, records.three_layers().result
    value, expanded, plain = map(float, re.search(r"ε′ +(\S+) ± (\S+) +(\S+)", sections["result"]).groups())
    assert value == pytest.approx(3.0, abs=0.01) and abs(plain - 3) > 0.03
    assert expanded == pytest.approx(2 * result.eps_real.u_median, rel=0.05)
    assert float(re.search(r"Gap 1: +(\S+) ± \S+ µm", sections["stack"])[1]) == pytest.approx(50, abs=3)
    assert sum(
        map(int, re.findall(r"(\d+) %", sections["budget"].partition("Combined")[0]))
    ) == pytest.approx(100, abs=3)
    for name, texts in {
        "header": ["Mouse pad", "Bench 2", "2026-04-01 12:00 UTC+09:00"],
        "result": ["k = 2", "tan δ"],
        "stack": ["PVC", "Polycarbonate", "3.080 ± 0.020 mm"],
        "calibration": ["11:00", "12:00", "Pass", "dB", "°"],
        "conditions": ["N5227B", "nonmagnetic", "Runner-up"],
        "budget": ["Thickness of the layer", "Placement 20 µm"],
        "signatures": ["Bench 2", "slabscope 0."],
    }.items():
        assert [text for text in texts if text not in sections[name]] == []


@pytest.mark.parametrize("kind", [records.three_layers, japanese])
def test_the_report_needs_no_other_file(kind):
    assert all(link.startswith("#") for link in page(kind).links)
    assert set(re.findall(r"url\((#|data:|.)", page(kind).source)) <= {"#", "data:"}
    assert not {"script", "link", "iframe"} & set(page(kind).tags)


def test_simulated_data_and_warnings_are_marked_at_the_top_on_each_page_and_by_the_signature():
    marked, clean = page(simulated), page(records.three_layers)
    assert "Simulated" in marked.sections["header"] and "1 warning" in marked.sections["result"]
    assert (
        records.SWAPPED.message in marked.sections["warnings"] and "left-out" in marked.sections["warnings"]
    )
    assert re.search("@bottom-center.*SIMULATED.*WARNINGS", marked.source)
    assert re.search("Simulated.*1 warning", marked.sections["signatures"])
    assert not re.search("Simulated|SIMULATED|WARNINGS", clean.source)


@pytest.mark.parametrize("kind", [records.opaque, records.without_values])
def test_a_result_with_no_good_point_is_struck_out(kind):
    report = page(kind)
    assert '<body class="unusable">' in report.source and "spots" not in report.sections
    assert all("Do not use" in report.sections[name] for name in ("result", "signatures"))
    assert not re.search(r"\b(nan|inf)\b", " ".join(report.sections.values()))


def test_a_film_leads_with_its_sheet_resistance():
    found = re.search(r"Rs +(\S+) ± \S+ Ω/sq", page(records.film).sections["result"])
    assert float(found[1]) == pytest.approx(120, rel=0.01)


def test_a_users_text_is_never_markup():
    marked_up = Page(records.with_text(records.MARKUP))
    assert marked_up.tags == page(japanese).tags
    for name in ("header", "warnings", "stack", "conditions", "notes", "signatures"):
        assert records.MARKUP in marked_up.sections[name]


def test_japanese_names_bring_their_own_glyphs():
    embedded = re.search(r"base64,([^)]+)\)", page(japanese).source)[1]
    assert set(TTFont(io.BytesIO(base64.b64decode(embedded))).getBestCmap()) == set(
        map(ord, "電波吸収シート")
    )
    assert "@font-face" not in page(records.three_layers).source


@pytest.mark.parametrize("count", [0, 1, 4, 30])
def test_the_drawing_keeps_any_number_of_layers_apart_and_in_order(count):
    record = records.resonant()
    layers = tuple(Layer.known(2.0, 10.0 ** -(2 + n % 5), name="長い名前" * 20) for n in range(count))
    settings = replace(record.result.settings, front=layers, back=layers[:1])
    thicknesses = tuple(each.thickness for each in (*layers, settings, *layers[:1]))
    result = replace(record.result, settings=settings, thicknesses=thicknesses)
    sheets = stack_drawing(replace(record, result=result)).sheets
    assert [n for n, sheet in enumerate(sheets) if sheet.tested] == [count]
    assert sheets[0].x > 130 and sheets[-1].x + sheets[-1].width < WIDTH - 130
    for left, right in pairwise(sheets):
        assert left.x < left.x + left.width < right.x
        assert 6 * len(left.label.lines[0]) < right.label.x - left.label.x

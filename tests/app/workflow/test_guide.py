from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.practice.bench import paper_plan
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, SweepPlan
from app.workflow.bands import BANDS, band_named
from app.workflow.steps import line_lengths
from nrw import InputError
from tests.app.session.sessions import captured, finished, new_guide
from tests.app.workflow.rig import ideal

PLAN = ideal(paper_plan())
GLASS, FOAM = LayerPlan("Glass", 1e-3), LayerPlan("Foam", 2e-3)
KNOWN = LayerPlan("PTFE", 0.5e-3, source="known", eps=2.05)


def kinds(**changes):
    return [step.kind for step in new_guide(replace(PLAN, **changes)).steps if step.takes_capture]


def test_the_steps_come_in_the_order_of_the_bench():
    guide, seen = new_guide(), []
    while guide.current.takes_capture:
        seen.append(guide.current.kind)
        guide = captured(guide)
    assert seen == ["thru", "reflect", "line", "check", "front", "back", "stack"]
    assert guide.current.kind == "result"


def test_steps_drop_out_for_absent_and_known_layers_and_with_the_calibration():
    assert kinds(front=(), back=(KNOWN,)) == ["thru", "reflect", "line", "check", "stack"]
    assert kinds(front=(), calibration=CalibrationPlan(kind="thru-plate"))[:3] == ["thru", "reflect", "check"]
    assert kinds(back=(), calibration=CalibrationPlan(kind="analyser")) == ["check", "front", "stack"]


def test_a_side_is_captured_sheet_by_sheet_or_whole_but_never_across_a_known_sheet():
    assert kinds(front=(GLASS, FOAM)).count("front") == 2
    assert kinds(front=(GLASS, FOAM), whole=("front",)).count("front") == 1
    assert kinds(front=(GLASS, KNOWN, FOAM), whole=("front",)).count("front") == 2


@pytest.mark.parametrize(("band", "travel"), [("E", "1.00 mm"), ("k", "3.37 mm"), ("WR1.0", "81 µm")])
def test_the_line_is_a_quarter_wave_at_the_centre_of_the_band(band, travel):
    band = band_named(band)
    guide = captured(new_guide(replace(PLAN, sweep=replace(PLAN.sweep, start=band.start, stop=band.stop))), 2)
    assert f"Move the port 2 antenna back {travel}" in guide.current.instruction


def test_every_preset_needs_one_line_and_a_wide_band_several():
    assert {len(line_lengths(PLAN.calibration, (band.start, band.stop))) for band in BANDS} == {1}
    assert kinds(sweep=SweepPlan(start=10e9, stop=110e9)).count("line") == 2


def test_whatever_step_follows_a_moved_antenna_says_to_bring_it_back():
    after_line = captured(new_guide(), 3)
    assert after_line.current.instruction.startswith("Move the port 2 antenna forward")
    assert after_line.skipped().current.instruction.startswith("Move the port 2 antenna forward")
    assert "antenna" not in captured(after_line).current.instruction


def test_a_retake_adds_a_capture_and_returns_to_where_the_work_stood():
    done = finished(new_guide())
    again = captured(done.gone_to("reflect"))
    assert again.current.kind == "result"
    assert again.taken["reflect"].number == 8
    assert again.session.captures[:7] == done.session.captures


def test_the_next_sample_costs_one_capture_and_forgets_the_overruled_branch():
    first = finished(new_guide(replace(PLAN, analysis=Analysis(branch=1))))
    second = first.with_next_sample("B", 1e-3)
    assert (second.current.kind, second.plan.analysis.branch) == ("stack", None)
    assert captured(second).current.kind == "result"
    assert second.session.samples[0] == first.session.sample


def test_calibrating_again_for_a_later_sample_leaves_the_earlier_ones_as_measured():
    second = captured(finished(new_guide()).with_next_sample("B", 1e-3).gone_to("thru"))
    assert (second.with_sample_selected(0).taken["thru"].number, second.taken["thru"].number) == (1, 8)


@pytest.mark.parametrize(
    "change", [{"stop": 80e9}, {"points": 201}, {"if_bandwidth": 100.0}, {"power": -3.0}]
)
def test_another_sweep_needs_another_calibration_and_changing_back_loses_nothing(change):
    done = finished(new_guide(replace(PLAN, sweep=replace(PLAN.sweep, power=-5.0))))
    other = done.with_plan(replace(done.plan, sweep=replace(done.plan.sweep, **change)))
    assert (other.taken, other.current.kind) == ({}, "thru")
    assert captured(other, **change).with_plan(done.plan).taken == done.taken


def test_averaging_names_and_order_leave_the_captures_in_force():
    done = finished(new_guide(PLAN))
    changed = replace(
        PLAN, sweep=replace(PLAN.sweep, averages=8), front=PLAN.back, back=(replace(PLAN.front[0], name="A"),)
    )
    assert done.with_plan(changed).current.kind == "result"


def test_raw_and_corrected_captures_never_stand_in_for_each_other():
    done = finished(new_guide(PLAN))
    assert done.with_plan(replace(PLAN, calibration=CalibrationPlan(kind="analyser"))).taken == {}
    assert (
        done.with_plan(replace(PLAN, calibration=CalibrationPlan(kind="thru-plate"))).current.kind
        == "reflect"
    )


def test_adopting_another_sweep_keeps_the_finished_sample():
    done = finished(new_guide())
    adopted = done.with_sweep_adopted(replace(done.reference.conditions, points=51))
    assert (adopted.current.kind, adopted.plan.sweep.points) == ("thru", 51)
    assert adopted.with_sample_selected(0).current.kind == "result"


def test_a_capture_that_lands_after_its_sample_was_left_is_not_given_to_the_next():
    waiting = captured(new_guide(), 6)
    late = captured(waiting).session.captures[-1]
    moved_on = waiting.with_next_sample("B", 1e-3).with_capture(late, waiting.plan.sample.id)
    assert "stack" not in moved_on.taken and late in moved_on.session.captures


def test_only_the_check_can_be_skipped():
    assert new_guide().skipped().current.kind == "thru"
    assert captured(new_guide(), 3).skipped().current.kind == "front"


MOVES = {
    "capture": lambda guide: captured(guide) if guide.current.takes_capture else guide,
    "other analyser": lambda guide: (
        captured(guide, analyser="Other") if guide.current.takes_capture else guide
    ),
    "retake": lambda guide: guide.gone_to("thru"),
    "skip": lambda guide: guide.skipped(),
    "next": lambda guide: guide.with_next_sample("N", 1e-3),
    "first": lambda guide: guide.with_sample_selected(0),
    "points": lambda guide: guide.with_plan(replace(guide.plan, sweep=replace(guide.plan.sweep, points=51))),
    "afresh": lambda guide: guide.begun_afresh(PLAN),
}


@given(st.lists(st.sampled_from([*MOVES, *["capture"] * 6]), max_size=30))
def test_no_moves_lose_a_capture_or_mix_settings(moves):
    guide = new_guide(PLAN)
    for move in moves:
        before, guide = guide.session.captures, MOVES[move](guide)
        assert guide.session.captures[: len(before)] == before
        assert len({capture.conditions for capture in guide.taken.values()}) <= 1


@pytest.mark.parametrize(
    "make",
    [
        lambda: SweepPlan(start=90e9, stop=60e9),
        lambda: SweepPlan(points=1),
        lambda: LayerPlan("A", 0.0),
        lambda: LayerPlan("A", 1e-3, source="file"),
        lambda: CalibrationPlan(line_lengths=(-1e-3,)),
        lambda: replace(PLAN, back=PLAN.front),
        lambda: replace(PLAN, analysis=Analysis(branch=1, eps_estimate=3)),
        lambda: band_named("Z"),
    ],
)
def test_an_impossible_plan_is_refused_before_any_capture(make):
    with pytest.raises(InputError):
        make()

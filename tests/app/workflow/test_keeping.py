"""A bench and a recipe from one day to the next, on the standard real bench."""

import shutil
from dataclasses import replace

import pytest

from app.files.atomic import write_atomically
from app.practice.examples import EXAMPLES
from app.practice.placements import true_stack
from app.session.folder import create_store, read_session
from app.session.shelves import BENCHES, RECIPES
from app.workflow.empties import why_wanted
from app.workflow.evaluation import Evaluator
from app.workflow.keeping import bench_of, recipe_of, session_on
from app.workflow.outputs import record_of
from nrw import InputError
from nrw.values.criteria import Criteria, Limit, Marker
from tests.app.workflow.rig import real_plan
from tests.studies.daily_check import BANDS, NIGHTS, first_day, outcome, second_day
from tests.two_days import Day, real_bench

CRITERIA = Criteria((Marker(77e9, 77e9),), (Limit("eps_real", 2.9, 3.1),))
PLAN = real_plan(criteria=CRITERIA, operator="Day one", notes="Of one sample")


@pytest.fixture(scope="module")
def first():
    day = Day.calibrated(real_bench(PLAN, 3), PLAN)
    while day.guide.current.kind != "stack":
        day.capture()
    return day.session, day.evaluation()


@pytest.fixture(scope="module")
def kept(first):
    return bench_of(*first, "E band"), recipe_of(*first, "Pad")


def morning(bench, plan, decibels=0.0):
    rig = real_bench(plan, 3)
    rig.age(1.5)
    rig.drift_by(0.0, decibels)
    return Day(rig, session_on(bench, plan, "Pad"))


def codes(evaluation):
    return {code for each in evaluation.findings for code in each.codes}


def test_two_captures_give_a_verdict_and_the_session_is_whole_without_the_bench(kept, tmp_path):
    BENCHES.keep(kept[0])
    RECIPES.keep(kept[1])
    day = morning(BENCHES.named("e  BAND"), RECIPES.named("pad").plan_for("Lot 7"))
    assert (day.guide.plan.operator, day.guide.plan.notes) == ("", "")
    assert day.guide.current.instruction == "Empty the holder."
    assert day.guide.skipped().current.kind == "check"
    day.capture()
    day.capture(content=true_stack(PLAN))
    assert day.guide.current.kind == "result"
    create_store(tmp_path, day.session).unlock()
    shutil.rmtree(BENCHES.folder.parent)

    session, damage = read_session(tmp_path)
    evaluation = Evaluator().evaluate(session, 0)
    record = record_of(session, evaluation)
    assert (damage, record.status, record.judgement.outcome) == ((), "ok", "pass")
    eps = record.result.eps_real
    assert abs(eps.median - 3.0) < 2 * eps.u_median < 0.03
    assert (record.conditions["Saved bench"], record.beam_remembered) == ("E band", True)
    assert not why_wanted(day.guide, evaluation.checks, session.captures[-1].taken)
    assert day.guide.with_next_sample("Lot 8", 0.8e-3).current.kind == "stack"


def test_a_calibration_that_no_good_check_has_confirmed_warns(kept):
    day = morning(kept[0], replace(kept[1].plan, front=(), back=()), decibels=-0.4)
    day.capture("stack")
    assert codes(day.evaluation()) == {"calibration-not-confirmed"}
    assert not day.check().passed
    assert codes(day.evaluation()) == {"calibration-not-confirmed", "drift"}
    with pytest.raises(InputError, match="last check of the calibration failed"):
        bench_of(day.session, day.evaluation(), "E band")


def test_one_new_standard_is_never_joined_to_the_kept_ones(kept):
    day = morning(kept[0], kept[1].plan)
    day.capture("thru")
    assert (day.guide.kept, day.guide.current.kind, day.evaluation().correction) == (None, "reflect", None)


def test_another_sweep_does_not_use_the_kept_calibration(kept):
    guide = morning(kept[0], kept[1].plan).guide
    other = guide.with_plan(replace(guide.plan, sweep=replace(guide.plan.sweep, points=51)))
    assert (other.kept, other.current.kind) == (None, "thru")


@pytest.mark.parametrize(
    ("example", "kind", "steps"),
    [
        ("thicknesses", "analyser", ["check", "also", "stack"]),
        ("one-path", "thru-plate", ["check", "stack"]),
        ("metal", "thru-plate", ["thru", "reflect", "stack"]),
    ],
)
def test_each_kind_of_bench_has_its_daily_steps(example, kind, steps):
    plan = EXAMPLES[example].plan()
    plan = replace(plan, sweep=PLAN.sweep, calibration=replace(plan.calibration, kind=kind))
    day = Day.calibrated(real_bench(plan, 3), plan)
    if not plan.one_antenna:
        day.capture()
    day, asked = morning(bench_of(day.session, day.evaluation(), "b"), plan), []
    assert day.guide.reference.bench == "b"  # So another analyser or sweep is refused.
    while day.guide.current.takes_capture:
        asked.append(day.guide.current.kind)
        day.capture()
    assert asked == steps


def test_a_recipe_can_leave_its_sheets_to_be_captured_again(first, kept):
    day = morning(kept[0], recipe_of(*first, "Pad", with_sheets=False).plan)
    day.capture()
    assert day.guide.current.kind == "front"


def test_a_recipe_that_does_not_suit_the_bench_is_refused_before_any_capture(kept):
    bench, plan = kept[0], kept[1].plan
    last = bench.captures[-1]
    wider = replace(bench, captures=(replace(last, conditions=replace(last.conditions, stop=110e9)),))
    real = replace(bench, captures=(replace(last, source="analyser"),))
    for other, words in ((wider, "PVC was measured in 60–90 GHz"), (real, "PVC was measured on a simulated")):
        with pytest.raises(InputError, match=words):
            session_on(other, plan)
    with pytest.raises(InputError, match="outside the sweep"):
        session_on(bench, replace(plan, criteria=Criteria((Marker(24e9, 24e9),))))


def test_benches_are_listed_replaced_and_deleted_with_their_files(kept):
    bench = kept[0]
    BENCHES.keep(bench)
    BENCHES.keep(replace(bench, name="Twin"))
    with pytest.raises(InputError, match="already a bench named"):
        BENCHES.keep(replace(bench, name="twin"))
    BENCHES.keep(replace(bench, name="twin", address="moved"), replace=True)
    assert [(each.name, each.address) for each in BENCHES.listed()] == [("twin", "moved"), ("E band", "")]
    BENCHES.delete("Twin")
    assert BENCHES.named("E band") == bench
    with pytest.raises(InputError, match="Choose from: E band"):
        BENCHES.delete("Twin")
    BENCHES.delete("E band")
    assert not list(BENCHES.folder.rglob("*.s2p"))


def test_a_damaged_standard_is_refused_and_saving_again_mends_it(kept):
    BENCHES.keep(kept[0])
    path = BENCHES.folder / kept[0].captures[1].data.file
    path.write_text(path.read_text(encoding="utf-8").replace("1", "2"), encoding="utf-8")
    with pytest.raises(InputError, match="one of its files is damaged"):
        BENCHES.named("E band")
    BENCHES.keep(kept[0], replace=True)
    assert all(each.intact for each in BENCHES.named("E band").captures)


def test_a_kill_before_any_write_leaves_the_old_bench_or_the_new_one(kept, monkeypatch):
    day = Day.calibrated(real_bench(PLAN, 4), PLAN)
    old, new, found = kept[0], bench_of(day.session, day.evaluation(), "E band"), []

    def write(path, data):
        found.append(BENCHES.named("E band"))  # As the next program would find it.
        write_atomically(path, data)

    BENCHES.keep(old)
    monkeypatch.setattr("app.session.store.write_atomically", write)
    BENCHES.keep(new, replace=True)
    assert found == [old] * 5 + [new]


def test_an_echo_too_faint_for_the_daily_check_does_not_lead_the_gaps_astray():
    first, stack = first_day(BANDS["K"], 1008)
    evaluation = first.evaluation()
    kept = bench_of(first.session, evaluation, "b"), recipe_of(first.session, evaluation, "r")
    day = second_day(first.guide.plan, 1008, NIGHTS["antennas reflect 10 % more"], *kept)
    assert day.check(None).passed
    error, covered, _ = outcome(day, stack)
    assert abs(error) < 0.01 and covered

"""How fast a thousand sessions are searched, how a control chart decides, and what a kill leaves of a report.

python -m tests.studies.history [search] [control] [kills]
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from app.history.search import Query, catalogue
from app.session.folder import open_store
from app.session.issued import issued_reports
from app.workflow import issuing
from nrw.conformity.control import broken_rules, control_limits
from tests.app.history.past import LABORATORY, saved
from tests.app.session.sessions import FORMAT_2


def search(folder):
    """Each session has three samples and eleven captures. The times are of the processor."""
    text = (FORMAT_2 / "session.json").read_text(encoding="utf-8")
    for number in range(1000):
        (session := folder / "sessions" / str(number)).mkdir(parents=True)
        (session / "session.json").write_text(text.replace("Mouse pad", f"Pad {number}"), encoding="utf-8")
    for name in ("with no index", "with the index"):
        start = time.process_time()
        known = catalogue([folder / "sessions"])
        print(f"{len(known.entries)} samples {name}: {time.process_time() - start:.2f} s")
    start = time.process_time()
    found = known.search(Query("pad 999"))
    print(f"One query, with {len(found)} found: {1e3 * (time.process_time() - start):.0f} ms")


def control(_, trials=2000):
    """The share of 20 later normal values that is marked, and of charts that catch a step within 10."""
    chance = np.random.default_rng(7)
    for baseline in (5, 10, 20):
        marked, caught = [], {1: [], 2: [], 4: []}
        for _ in range(trials):
            values = chance.normal(size=baseline + 20)
            limits = control_limits(values, baseline)
            marked += map(bool, broken_rules(values, limits)[baseline:])
            for step, outcomes in caught.items():
                moved = values + step * (np.arange(values.size) >= baseline)
                outcomes.append(any(broken_rules(moved, limits)[baseline : baseline + 10]))
        steps = ", ".join(f"{step}σ {np.mean(each):.0%}" for step, each in caught.items())
        print(f"Baseline {baseline}: false alarms {np.mean(marked):.1%} of points; steps caught: {steps}")


def kills(folder, count=20):
    """The files are quick to make here, so that most kills fall in or near a write."""
    session, chance, confirmed = saved(folder / "session"), random.Random(0), set()
    for _ in range(count):
        command = [sys.executable, "-m", "tests.studies.history", "issue", str(session)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as program:
            first = program.stdout.readline()
            assert first, "the program could not issue a report"
            time.sleep(chance.uniform(0, 0.3))
            program.kill()
            confirmed |= {line.strip() for line in (first, *program.stdout) if line.endswith("\n")}
    reports = issued_reports(session)
    lost = confirmed - {each.issue.name for each in reports if each.is_intact}
    wrong = sum(b.issue.replaces != a.issue.revision for a, b in pairwise(reports))
    print(
        f"{count} kills, {len(reports)} revisions: {len(lost)} lost, "
        f"{sum(not each.is_intact for each in reports)} damaged, {wrong} that name the wrong one before them"
    )


def issue_until_killed(folder):
    issuing._files = lambda record: dict.fromkeys((".html", ".pdf"), record.issue.name.encode() * 10_000)
    session = open_store(folder).read()[0]
    record = issuing.finished_record(folder, session, 0)
    while True:
        changed = replace(record, job=replace(record.job, item=str(time.time_ns())))
        print(
            issuing.issue_report(folder, session, 0, changed, LABORATORY, "item").report.issue.name,
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["issue"]:
        issue_until_killed(Path(sys.argv[2]))
    studies = {each.__name__: each for each in (search, control, kills)}
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SLABSCOPE_HOME"] = scratch
        for name in sys.argv[1:] or studies:
            studies[name](Path(scratch))

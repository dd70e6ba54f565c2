"""Kill a measuring program at random moments, and see that every capture it had confirmed is there again.

The program captures as fast as it can and changes its plan in between, so most kills fall in or near a write.
Each session is killed and resumed several times.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from app.practice.bench import open_session
from app.session.folder import open_store
from tests.app.workflow.rig import DEADLINE, practice, quick_plan

_KILLS_OF_A_SESSION = 5


def run(folder, kills, seed):
    """How many captures were confirmed and lost, and how many files damaged and cut off."""
    chance, confirmed, lost, damaged = random.Random(seed), set(), set(), 0
    for _ in range(kills):
        command = [sys.executable, "-m", "tests.studies.kills", "measure", str(folder)]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[2]
        ) as program:
            first = program.stdout.readline()
            assert first, "the program could not open the session and capture"
            time.sleep(chance.uniform(0, 0.6))
            program.kill()
            confirmed |= {line for line in (first, *program.stdout) if line.endswith("\n")}
        store = open_store(folder)
        session, damage = store.read()
        store.unlock()
        lost |= confirmed - {
            f"{each.number} {each.data.sha256}\n" for each in session.captures if each.intact
        }
        damaged += len(damage)
    listed = {data.file for each in session.captures for data in (each.data, each.switch_terms) if data}
    unlisted = {f"captures/{path.name}" for path in folder.glob("captures/*.s2p")} - listed
    return len(confirmed), len(lost), damaged, len(unlisted) + len(list(folder.rglob("*.partial")))


def _measure_until_killed(folder):
    resumed = (folder / "session.json").exists()
    workflow = open_session(folder, sweep_time=0.01) if resumed else practice(folder, quick_plan())
    while True:
        if workflow.snapshot.current.kind == "result":
            workflow.next_sample("Next", 1e-3)
        plan = workflow.wait_for(lambda now: now.can_capture, DEADLINE).plan
        workflow.practice.place(workflow.practice.choices()[0])
        workflow.capture()
        workflow.wait_for(lambda now: not now.capturing, DEADLINE)
        last = workflow.session.captures[-1]
        print(last.number, last.data.sha256, flush=True)
        workflow.set_plan(replace(plan, notes=f"After capture {last.number}"))


if __name__ == "__main__":
    if sys.argv[1:2] == ["measure"]:
        _measure_until_killed(Path(sys.argv[2]))
    figures = []
    for number in range(100 // _KILLS_OF_A_SESSION):
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["SLABSCOPE_HOME"] = scratch
            figures.append(run(Path(scratch) / "session", _KILLS_OF_A_SESSION, number))
    confirmed, lost, damaged, cut_off = map(sum, zip(*figures, strict=True))
    print(f"100 kills: {confirmed} captures confirmed, {lost} lost, {damaged} files damaged")
    print(f"{cut_off} files were left by writes that a kill cut off")

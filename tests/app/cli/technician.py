"""Someone at the terminal, who does at a simulated bench what each step says."""

import json
from dataclasses import replace

from app.cli.main import main
from app.practice.placements import placements_for, scene_of
from app.workflow.workflow import Workflow


class Technician:
    """Stands in for the keyboard. Each of `answers` is typed, or is a part of the label of a mistake to make.

    Once they are used up, each step is done rightly. `truth` turns the plan into what is on the bench.
    """

    def __init__(self, bench, monkeypatch, capsys):
        self.bench, self._capsys = bench, capsys
        self.workflow, self.truth, self._answers = None, lambda plan: plan, []
        connect = Workflow.connect

        def joined(workflow, *address):
            self.workflow = workflow
            connect(workflow, *address)

        monkeypatch.setattr(Workflow, "connect", joined)
        monkeypatch.setattr("sys.stdin", self)
        monkeypatch.setattr("app.report.page.html_file", lambda _: b"report")  # It takes a second.

    def measure(self, *options, answers=()):
        """The exit status, the summary if there is one, and what was said."""
        self._answers = list(answers)
        status = main(["measure", *map(str, options), "--json"])
        out, err = self._capsys.readouterr()
        return status, json.loads(out) if out else None, err

    def isatty(self):
        return False

    def readline(self):
        answer = self._answers.pop(0) if self._answers else ""
        if len(answer) == 1:
            return f"{answer}\n"
        snapshot = self.workflow.snapshot
        if snapshot.current.takes_capture:
            self.put_in(snapshot, answer)
        return "\n"

    def put_in(self, snapshot, label):
        plan = self.truth(snapshot.plan)
        own = {layer.id: layer for layer in plan.layers}
        step = snapshot.current
        holder = tuple(replace(own[each.id], thickness=each.thickness) for each in step.holder)
        choices = placements_for(replace(step, holder=holder), plan, 0.0)
        scene = scene_of(next(each for each in choices if label in each.label), plan)
        self.bench.place(scene.content, scene.travel)

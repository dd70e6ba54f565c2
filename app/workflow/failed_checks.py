"""Which capture has failed its check, so that the guide stays on its step."""

from app.workflow.evaluation import Evaluation

_OF_THE_ANALYSER = ("no-switch-terms",)


def failed_step(captured: str, before: Evaluation | None, after: Evaluation) -> str | None:
    """The step just `captured`, or else an earlier one whose fault has only now come to light."""
    known = _failed(before) if before else {}
    new = [key for key, number in _failed(after).items() if known.get(key) != number]
    # The stack's warnings are read with its result.
    return captured if captured in new else next((key for key in new if key != "stack"), None)


def _failed(evaluation: Evaluation) -> dict[str, int]:
    """The number of each capture that taking it again may mend. It does not mend the analyser's faults."""
    return {
        key: verdict.capture.number
        for key, verdict in evaluation.verdicts.items()
        if any(
            each not in verdict.capture.findings and each.codes != _OF_THE_ANALYSER
            for each in verdict.findings
        )
    }

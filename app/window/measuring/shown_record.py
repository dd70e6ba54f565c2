"""A live or captured result, with every warning that bears on it."""

from dataclasses import replace

from app.exports import Record
from app.workflow.snapshot import Snapshot
from nrw import Result
from nrw.values.phrases import phrase


def shown_record(snapshot: Snapshot, result: Result, saved: Record | None = None) -> Record:
    """`saved` is the record of the stack's capture, which the report is made from.

    A live sweep that is in order must not hide a fault of that capture.
    """
    criteria = snapshot.plan.criteria
    if saved is not None and result is snapshot.result:
        return replace(saved, result=result, criteria=criteria)
    of_capture = snapshot.step("stack").findings
    before_capture = tuple(each for each in snapshot.findings if each not in of_capture)
    if saved is None:
        return Record(
            result,
            snapshot.plan.sample.name,
            simulated=snapshot.simulated,
            calibration_checks=tuple((each.taken, each.check) for each in snapshot.checks),
            findings=before_capture,
            criteria=criteria,
        )
    of_capture = saved.repeats.mean.findings if saved.repeats else of_capture
    seen_live = {each.codes for each in result.findings}
    carried = [
        replace(each, message=phrase("Of the saved capture: {message}", message=each.message))
        for each in of_capture
        if each.codes not in seen_live
    ]
    live = replace(result, findings=(*result.findings, *carried))
    return replace(saved, result=live, findings=before_capture, criteria=criteria)

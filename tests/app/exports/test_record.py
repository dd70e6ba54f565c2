from dataclasses import replace

from tests.app.exports import records


def test_a_clean_measurement_is_ok():
    assert records.three_layers().status == "ok"


def test_a_warning_from_outside_the_result_counts_once():
    record = replace(records.three_layers(), findings=(records.SWAPPED, records.SWAPPED))
    assert (record.status, record.all_findings) == ("warned", (records.SWAPPED,))


def test_only_the_latest_calibration_check_counts():
    passed, failed = ((records.NOON, records.holder_check(level)) for level in (1.0, 1.1))
    assert replace(records.three_layers(), calibration_checks=(failed, passed)).status == "ok"
    drifted = replace(records.three_layers(), calibration_checks=(passed, failed))
    assert (drifted.status, drifted.all_findings) == ("warned", failed[1].findings)


def test_a_live_sweep_that_has_moved_is_warned_of():
    record = records.three_layers()
    record = replace(record, result=replace(record.result, provisional=True))
    assert [each.codes for each in record.all_findings] == [("provisional",)]


def test_a_result_with_no_good_point_is_unusable():
    assert records.opaque().status == "unusable"
    assert records.opaque().verdict.startswith("Do not use")

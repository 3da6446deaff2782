from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulator
from simulator import CaseError
from simulator.readings import ReadOptions
from simulator.runs.plan import prepare
from tests.support.jobs import comparison, dated, elapsed, run_here
from worker.errors import ConflictError, NotFoundError
from worker.service import Conflict
from worker.service.merging import merge


def stored(service, revision=None):
    return as_dict(service.series.readings("crown", revision))


def as_dict(series):
    return dict(zip(series.time_list(), series.value.tolist(), strict=True))


def test_an_import_appends_and_an_overlapping_one_changes_nothing(service):
    service.series.add("crown", dated(["2024-03-02", "2024-03-03T09:30:00.25"], [20, 30]))
    download = dated(["1969-03-01", "2024-03-02"], [10, 20])
    report = service.series.add("crown", download, "march.csv")
    assert (report.added, report.unchanged, report.conflicts) == (1, 1, ())
    info = report.series
    assert (info.count, info.unit, info.dated, info.revision) == (3, "kPa", True, 2)
    assert info.first == datetime(1969, 3, 1, tzinfo=UTC)
    assert info.last == datetime(2024, 3, 3, 9, 30, 0, 250_000, tzinfo=UTC)
    assert list(stored(service).values()) == [10, 20, 30]

    again = service.series.add("crown", download)
    assert (again.added, again.unchanged) == (0, 2)
    assert service.series.list() == (service.series.get("crown"),) == (info,)


def test_a_conflict_is_reported_and_overwrites_only_when_asked(service):
    service.series.add("crown", elapsed([1, 2], [10, 20]))
    report = service.series.add("crown", elapsed([2, 3], [21, 30]))
    assert (report.added, report.conflict_count, report.replaced) == (1, 1, 0)
    assert report.conflicts == (Conflict(2, stored=20, offered=21),)
    assert stored(service) == {1: 10, 2: 20, 3: 30}

    report = service.series.add("crown", elapsed([2, 3], [21, 30]), replace=True)
    assert (report.added, report.conflict_count, report.replaced) == (0, 0, 1)
    assert stored(service) == {1: 10, 2: 21, 3: 30}
    assert stored(service, 2) == {1: 10, 2: 20, 3: 30}
    assert stored(service, 1) == {1: 10, 2: 20}
    with pytest.raises(NotFoundError, match="revisions 1 to 3"):
        stored(service, 4)


def test_other_units_are_converted_and_rounding_is_no_conflict(service):
    service.series.add("crown", elapsed([0.1 + 0.2], [98.0665]))
    report = service.series.add("crown", elapsed([0.3, 1], [10, 20], "tf/m2"))
    assert (report.unchanged, report.added, report.converted_from) == (1, 1, "tf/m2")
    assert stored(service)[1] == pytest.approx(196.133)


def test_readings_that_do_not_fit_are_refused_whole(service):
    service.series.add("crown", elapsed([1], [10]))
    for readings, cause in [
        (elapsed([2], unit="kN"), 'in "kPa", and these readings are in "kN"'),
        (elapsed([2], unit="degC"), 'in "degC"'),
        (elapsed([2], unit=None), "Give their unit"),
        (elapsed([2], unit="k\x00Pa"), "cannot be printed"),
        (dated(["2024-03-01"], [1]), "has elapsed times, and these readings have dates"),
        (elapsed([]), "no readings"),
        (elapsed(np.arange(2, 2_000_002)), "limit is 2,000,000"),
    ]:
        with pytest.raises(CaseError, match=cause):
            service.series.add("crown", readings)
    for name in ["", " crown", "a/b", "..", "a\x00", "x" * 101]:
        with pytest.raises(CaseError, match="series"):
            service.series.add(name, elapsed([1]))
    assert stored(service) == {1: 10}


def test_imports_at_the_same_moment_lose_nothing(service):
    with ThreadPoolExecutor(6) as pool:
        reports = pool.map(lambda day: service.series.add("crown", elapsed([1, day])), range(2, 14))
    assert sum(report.added for report in reports) == 13
    assert list(stored(service)) == list(range(1, 14))


downloads = st.dictionaries(st.integers(1, 12), st.integers(0, 2))


@given(downloads, downloads, st.booleans())
def test_a_merge_is_the_union_of_two_dictionaries(old, new, overwrite):
    before, offered = (elapsed(sorted(d), [d[day] for day in sorted(d)]) for d in (old, new))
    merged = merge(before, offered, overwrite)
    expected = old | new if overwrite else new | old
    assert list(as_dict(merged.whole).items()) == sorted(expected.items())
    assert old | as_dict(merged.changes) == expected
    assert merged.added + merged.unchanged + merged.conflict_count == len(new)


def test_a_job_is_reproduced_after_its_series_has_grown_and_been_corrected(
    service, settings, database
):
    service.series.add("crown", elapsed(range(1, 40)))
    first = service.jobs.submit(comparison())
    service.series.add("crown", elapsed(range(30, 60), [300] * 30), replace=True)
    again, latest = service.jobs.rerun(first.id), service.jobs.submit(comparison())
    run_here(settings, database)

    assert [job.series_revision for job in (first, again, latest)] == [1, 1, 2]
    used = service.jobs.case(first.id, readings=True)
    assert used["readings"]["time"] == list(range(1, 40))
    result = service.jobs.result(first.id)
    assert result == service.jobs.result(again.id) == simulator.run(used)
    assert result != service.jobs.result(latest.id)
    assert service.jobs.get(first.id).monitoring == result.summary["status"]
    assert "readings.revision" in [each.name for each in service.jobs.diff(first.id, latest.id)]


def test_the_age_of_the_readings_is_judged_as_of_the_first_submission(service):
    service.series.add("crown", elapsed(range(1, 40)))
    first = service.jobs.submit(comparison())
    assert service.jobs.rerun(first.id).series_as_of == first.series_as_of
    now = service.jobs.stored_now(["crown"])
    for case in (service.jobs.case(first.id, readings=True), prepare(comparison()).filled(now)):
        as_of = datetime.fromisoformat(case["readings"]["as_of"])
        assert abs(as_of - first.created_at).total_seconds() < 60
    own = comparison() | {"readings": {"series": "crown", "as_of": "2024-03-01"}}
    assert prepare(own).filled(now)["readings"]["as_of"] == "2024-03-01"


def test_a_case_is_checked_against_its_series_at_once(service):
    with pytest.raises(CaseError, match=r"readings\.series: There is no stored series"):
        service.jobs.submit(comparison())
    service.series.add("crown", elapsed(range(1, 40), unit="degC"))
    with pytest.raises(CaseError, match="degC"):
        service.jobs.submit(comparison())


def test_a_series_is_deleted_only_when_nothing_needs_it(service):
    service.series.add("crown", elapsed(range(1, 40)))
    job = service.jobs.cancel(service.jobs.submit(comparison()).id)
    service.schedules.add("weekly", comparison(), "0 6 * * MON")
    with pytest.raises(ConflictError, match="schedules"):
        service.series.delete("crown")
    service.schedules.remove("weekly")
    with pytest.raises(ConflictError, match="jobs"):
        service.series.delete("crown")
    service.jobs.delete(job.id)
    service.series.delete("crown")
    assert service.series.list() == ()


def test_a_stored_gauge_that_has_died_is_a_note_in_a_file_that_has_other_readings(service):
    def download(*rows):
        text = "\n".join(["Day,Crown (kPa),Invert (kPa),Spare (kPa)", *rows]).encode()
        done = service.series.add_all([("log.csv", lambda: text)], "", ReadOptions())
        return {entry.name: (entry, report and report.outcome) for entry, report in done.items}

    download("1,200,210,NAN", "2,201,211,NAN")
    found = download("3,202,NAN,NAN", "4,203,NAN,NAN")
    assert [outcome for _, outcome in found.values()] == ["updated", "unchanged", None]
    dead, _ = found["Invert"]
    assert (dead.problems, len(dead.notes)) == ([], 1)
    assert dead.notes[0].startswith("In this file there are no readings")
    assert not any(outcome for _, outcome in download("5,NAN,NAN,NAN", "6,NAN,NAN,NAN").values())

"""Revisions, runs on request and on new readings, notes, and what is told of a kept tunnel."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import chain

import numpy as np
import pytest
from sqlalchemy import delete, update

from simulator import CaseError
from simulator.readings import ReadOptions
from simulator.reports.concerns import Concern
from tests.support.cases import metro, normal
from tests.support.fixtures import ONE_DATABASE
from tests.support.jobs import comparison, dated, elapsed, forecast, run_here
from tests.support.monitoring import true_pressure
from tests.support.receivers import YEARLY, set_gauge, watched
from worker.errors import ConflictError, NotFoundError
from worker.queue import firing
from worker.queue.firing import fire_due
from worker.queue.wording import message, subject
from worker.store import deliveries, schedules, series, tables
from worker.store.columns import Now

TODAY = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
BUILT = TODAY - timedelta(days=300)


def soon(**later):
    """A moment after the pause that follows an import."""
    return datetime.now(UTC) + timedelta(seconds=5, **later)


@pytest.fixture
def told(service, database):
    """Gives the notices stored since it was last called."""
    with database.write() as connection:
        deliveries.register_receivers(connection, ["key"])
    seen = []

    def new_notices():
        stored = [item.notice for item in service.schedules.undelivered(limit=99).items][::-1]
        new, seen[:] = stored[len(seen) :], stored
        return new

    return new_notices


@pytest.fixture
def run(service, settings, database):
    def run_now(name="t"):
        job = service.schedules.run(name)
        run_here(settings, database)
        return service.jobs.get(job.id)

    return run_now


def store(service, name, *, until=0, scale=1.0):
    """Store daily readings of the true load times `scale`, to so many days ago."""
    days = np.arange(1, 301 - until)
    noise = np.random.default_rng(sum(name.encode())).normal(0, 0.3, len(days))
    times = [(BUILT + timedelta(int(day))).replace(tzinfo=None) for day in days]
    service.series.add(name, dated(times, scale * true_pressure(days) + noise), replace=True)


def rings(limit="2000 kPa", **gauges):
    spread = {"relaxation.beta": normal(0.16, 0.01), "uncertainty.samples": 32}
    listed = [{"name": ring, "readings.series": names} for ring, names in gauges.items()]
    whole = {"kind": "comparison", "limit.pressure": limit, "tunnel.built": BUILT.isoformat()}
    return metro({**whole, **spread, "sections": listed})


def test_an_edit_is_a_revision_and_each_run_records_its_own(service, run):
    service.schedules.add("t", forecast(cover=25), by="ann", comment="As designed")
    first = run()
    edited = service.schedules.edit("t", case=forecast(cover=27), comment="Surveyed", by="bob")
    assert service.schedules.overview("t").outdated
    second = run()
    assert (first.schedule_revision, second.schedule_revision, edited.revision) == (1, 2, 2)
    assert second.headline != first.headline
    assert not service.schedules.overview("t").outdated
    assert [(r.revision, r.by, r.comment, r.changes) for r in service.schedules.revisions("t")] == [
        (2, "bob", "Surveyed", ["Cover from 25 to 27"]),
        (1, "ann", "As designed", []),
    ]
    assert [service.schedules.case("t", n) for n in (1, 2)] == [forecast(), forecast(cover=27)]
    with pytest.raises(NotFoundError, match="1 to 2 only"):
        service.schedules.case("t", 3)


def test_an_ok_says_each_reason_why_it_may_be_out_of_date(service, database, run):
    def change(table, **values):
        with database.write() as connection:
            connection.execute(update(table).values(values))

    for name in "ab":
        store(service, name, until=1)
    service.schedules.add("t", rings(A="a", B="b"))
    for words, outdate in [
        ("Readings have come in", lambda: store(service, "a")),
        ("Readings have come in", lambda: store(service, "b")),
        ("have been stale", lambda: change(tables.standings, stale_at=Now(-1))),
        ("revision 2 has not", lambda: service.schedules.edit("t", case=rings(A="a"))),
        ("was cancelled", lambda: service.jobs.cancel(service.schedules.run("t").id)),
        ("clayload 0.2.0", lambda: change(tables.jobs, version="0.2.0")),
        ("has been deleted", lambda: service.jobs.prune(0)),
    ]:
        assert run().monitoring == "ok"
        assert service.schedules.overview("t").cautions == ()
        outdate()
        (caution,) = service.schedules.overview("t").cautions
        assert words in caution


@ONE_DATABASE
def test_a_refused_or_empty_edit_makes_no_revision(service):
    added = service.schedules.add("t", forecast(), YEARLY)
    for field, edit in {
        "tunnel.cover": {"case": forecast(cover=-1)},
        "cron": {"cron": "often", "case": forecast(cover=30)},
        "timezone": {"timezone": "Mars/Olympus"},
        "on_readings": {"on_readings": True},
        "comment": {"comment": "x" * 5001},
    }.items():
        with pytest.raises(CaseError, match=f"^{field}"):
            service.schedules.edit("t", **edit)
    assert service.schedules.edit("t", case=forecast(), cron=YEARLY) == added
    assert service.schedules.case("t") == forecast()


@ONE_DATABASE
def test_the_timetable_can_come_and_go_and_an_edit_ends_no_pause(service, database):
    added = service.schedules.add("t", forecast())
    assert (added.cron, added.next_run, added.paused) == (None, None, False)
    assert fire_due(database, soon(days=999)) == []
    assert service.schedules.edit("t", cron=YEARLY).next_run.month == 1
    service.schedules.pause("t")
    for cron in ("0 6 1 2 *", "", "0 6 1 3 *"):
        assert service.schedules.edit("t", cron=cron).paused
    assert service.schedules.resume("t").next_run.month == 3
    assert service.schedules.edit("t", cron="").next_run is None
    assert service.schedules.revisions("t")[0].changes == ["Timetable removed (was 0 6 1 3 *)"]


def test_of_two_edits_from_one_revision_one_is_refused_and_says_what_it_would_undo(service):
    service.schedules.add("t", forecast())

    def edit(cover):
        try:
            return service.schedules.edit("t", case=forecast(cover=cover), revision=1, by="ann")
        except ConflictError as error:
            return str(error)

    with ThreadPoolExecutor(4) as pool:
        refusals = [each for each in pool.map(edit, range(26, 30)) if isinstance(each, str)]
    cover = service.schedules.case("t")["tunnel"]["cover"]
    assert len(refusals) == 3
    assert all("by ann" in each and f"Cover from 25 to {cover}" in each for each in refusals)


def test_an_edit_moves_the_hold_on_series(service):
    for name in ("old", "new"):
        service.series.add(name, elapsed(range(1, 9)))
    service.schedules.add("t", comparison("old"))
    service.schedules.edit("t", case=comparison("new"))
    service.series.delete("old")
    with pytest.raises(ConflictError):
        service.series.delete("new")


@ONE_DATABASE
def test_a_schedule_that_an_older_server_added_can_be_edited(service, database):
    service.schedules.add("t", forecast(), YEARLY)
    with database.write() as connection:
        connection.execute(delete(tables.schedule_revisions))
        connection.execute(delete(tables.standings))
    assert service.schedules.overview("t").status is None
    service.schedules.edit("t", case=forecast(cover=30))
    assert [each.revision for each in service.schedules.revisions("t")] == [2, 1]
    assert service.schedules.case("t", 1) == forecast()


def test_asking_twice_makes_one_run_but_an_outdated_run_gives_way(service):
    service.series.add("crown", elapsed(range(1, 9)))
    service.schedules.add("t", comparison())
    service.schedules.pause("t")
    with ThreadPoolExecutor(4) as pool:
        assert len({job.id for job in pool.map(service.schedules.run, ["t"] * 4)}) == 1
    service.schedules.edit("t", case=comparison() | {"name": "Renamed"})
    service.schedules.run("t")
    service.series.add("crown", elapsed([9]))
    assert service.schedules.run("t", "ann").submitted_by == "ann"
    runs = [
        (j.status, j.schedule_revision, j.series_revision) for j in service.schedules.history("t")
    ]
    assert runs == [("queued", 2, 2), ("cancelled", 2, 1), ("cancelled", 1, 1)]


@ONE_DATABASE
def test_slots_that_pass_during_a_run_make_one_run_after_it(service, settings, database):
    first = service.schedules.add("t", forecast(), "0 * * * *").next_run
    hours = [first + timedelta(hours=hour) for hour in range(4)]
    assert [len(fire_due(database, hour)) for hour in hours] == [1, 0, 0, 0]
    run_here(settings, database)
    assert [len(fire_due(database, hours[-1])) for _ in range(2)] == [1, 0]


def logger(*days):
    rows = "".join(f"{day},{250 + day},{251 + day}\n" for day in days)
    return "logger.csv", f"Elapsed (day),a (kPa),b (kPa)\n{rows}".encode


def take(service, *files):
    return service.series.add_all(files, "", ReadOptions())


def test_an_import_starts_one_run_and_those_that_come_meanwhile_one_more(
    service, settings, database
):
    take(service, logger(1, 2, 3))
    service.schedules.add("t", watched(A="a", B="b"), on_readings=True)
    service.schedules.add("unasked", watched(A="a", B="b"))
    take(service, logger(2, 3))
    service.series.add("elsewhere", elapsed([1, 2]))
    assert fire_due(database, soon()) == []

    take(service, logger(4))
    assert service.schedules.get("t").run_pending
    with ThreadPoolExecutor(4) as pool:
        (first,) = chain(*pool.map(fire_due, [database] * 4, [soon()] * 4))
    for day in (5, 6, 7):
        take(service, logger(day))
        assert fire_due(database, soon()) == []
    run_here(settings, database)
    (second,) = fire_due(database, soon())
    run_here(settings, database)
    assert fire_due(database, soon(days=1)) == []
    assert service.jobs.revisions(first.id) == {"a": 2, "b": 2}
    assert service.jobs.revisions(second.id) == {"a": 5, "b": 5}


def test_readings_that_come_while_a_run_is_being_asked_for_are_still_run(
    service, settings, database, monkeypatch
):
    take(service, logger(1, 2, 3))
    service.schedules.add("t", watched(), on_readings=True)
    prepare_job = firing.prepare_job

    def overtaken(*arguments, **options):
        draft = prepare_job(*arguments, **options)
        monkeypatch.setattr(firing, "prepare_job", prepare_job)
        take(service, logger(4))
        assert fire_due(database, soon())
        return draft

    monkeypatch.setattr(firing, "prepare_job", overtaken)
    service.schedules.run("t")
    run_here(settings, database)
    fire_due(database, soon())
    run_here(settings, database)
    assert service.schedules.overview("t").job.series_revision == 2


@ONE_DATABASE
def test_no_run_sees_half_an_import(service, database):
    take(service, logger(1, 2, 3))
    service.schedules.add("t", watched(A="a", B="b"), "* * * * *", on_readings=True)
    with database.write() as connection:
        schedules.set_next_run(connection, "t", datetime.now(UTC))
    fired = []

    def second_file():
        fired.extend(fire_due(database, soon()))
        return logger(5)[1]()

    take(service, logger(4), ("next.csv", second_file))
    assert fired == []
    (job,) = fire_due(database, soon())
    assert service.jobs.revisions(job.id) == {"a": 3, "b": 3}


@ONE_DATABASE
def test_an_import_that_dies_or_never_ends_still_starts_a_run(service, database):
    take(service, logger(1, 2, 3))
    service.schedules.add("t", watched(), on_readings=True)
    with database.write() as connection:
        schedules.readings_arriving(connection, "a")
    (job,) = fire_due(database, soon(minutes=1))
    service.jobs.cancel(job.id)
    with database.write() as connection:
        schedules.readings_arriving(connection, "a")
        schedules.change(connection, "t", held_until=soon(hours=1))
    assert [len(fire_due(database, soon(minutes=minutes))) for minutes in (9, 11)] == [0, 1]


@ONE_DATABASE
def test_readings_that_come_during_a_pause_run_on_resuming(service, database):
    take(service, logger(1, 2, 3))
    service.schedules.add("t", watched(A="a", C="later"), on_readings=True)
    service.schedules.pause("t")
    service.series.add("later", elapsed([1, 2, 3]))
    assert fire_due(database, soon()) == []
    service.schedules.resume("t")
    assert len(fire_due(database, soon())) == 1


def test_an_opened_ring_is_in_no_list_and_goes_with_its_run(service, run, settings, database):
    set_gauge(service, "a", "ok")
    service.schedules.add("t", watched(A="a", B="a"))
    for remove in (lambda job: service.jobs.delete(job.id), lambda job: service.jobs.prune(0)):
        whole = run()
        ring = service.jobs.section(whole.id, "B")
        run_here(settings, database)
        assert service.jobs.result(ring.id).provenance["name"] == "B"
        assert service.jobs.list().items == service.jobs.list(kind="comparison").items == (whole,)
        remove(whole)
        with pytest.raises(NotFoundError):
            service.jobs.get(ring.id)


def test_pruning_clears_a_ring_that_outlived_its_run_and_no_other(service, database, run):
    set_gauge(service, "a", "ok")
    service.schedules.add("t", watched(A="a"))
    lost, kept = (service.jobs.section(run().id, "A") for _ in range(2))
    with database.write() as connection:  # as if the ring was opened during the deletion
        connection.execute(delete(tables.jobs).where(tables.jobs.c.id == lost.section_of))
    assert service.jobs.prune(1) == 0
    assert service.jobs.get(kept.id)
    with pytest.raises(NotFoundError):
        service.jobs.get(lost.id)


@ONE_DATABASE
def test_a_ring_that_changes_is_named_although_the_counts_do_not(service, run):
    changes = []
    for name in "ab":
        set_gauge(service, name, "ok")
    service.schedules.add("t", watched(A="a", B="b"))
    for statuses in (("ok", "ok"), ("alert", "ok"), ("alert", "ok"), ("ok", "alert")):
        for name, status in zip("ab", statuses, strict=True):
            set_gauge(service, name, status)
        run()
        changes.append(service.schedules.last_change("t"))
    assert changes == ["", "A to alert", "no change of status", "B to alert; A to ok"]


@ONE_DATABASE
def test_a_bad_note_is_refused(service, run):
    set_gauge(service, "a", "ok")
    service.schedules.add("t", watched(Ring1="a"))
    run()
    for expected, note in {
        "^text": (" ",),
        "limit is 5,000": ("x" * 5001,),
        'did you mean "Ring1"': ("Seen", "Ring 1"),
        "no watch or alert": ("Seen", "Ring1", True),
    }.items():
        with pytest.raises(CaseError, match=expected):
            service.schedules.add_note("t", *note)
    with pytest.raises(NotFoundError):
        service.schedules.add_note("other", "Seen")
    assert service.schedules.notes("t") == ()


def test_an_acknowledgement_stands_until_its_ring_gains_a_reason(service, run, told):
    for name in "ab":
        store(service, name, until=1, scale=1.3)
    service.schedules.add("t", rings(A="a", B="b"))
    first = run()
    note = service.schedules.add_note("t", "Grouting", "A", True, "ann", first.id)
    service.schedules.add_note("t", "A plain note")
    told()

    store(service, "a", scale=1.32)  # The numbers in its reasons move.
    assert run().monitoring == "alert"
    assert service.schedules.overview("t").acknowledged == {"A": note}
    assert told() == []
    with pytest.raises(ConflictError, match="newer result"):
        service.schedules.add_note("t", "Seen", "B", True, job=first.id)

    service.schedules.edit("t", case=rings("100 kPa", A="a", B="b"))
    run()
    assert service.schedules.overview("t").acknowledged == {}
    assert [(n.acknowledge, n.lapsed) for n in service.schedules.notes("t", "A")] == [
        (False, False),
        (True, True),
    ]
    assert len(service.schedules.notes("t", "B")) == 1
    (notice,) = told()
    assert subject(notice) == "t: still alert, 1 acknowledged alarm worse"
    ((ring, _, words),) = notice.events
    assert (ring, "limit of 100 kPa" in words, "above the band" in words) == ("A", True, False)


@pytest.mark.parametrize("ring", ["A", None])
@ONE_DATABASE
def test_a_further_rise_on_an_acknowledged_alert_is_told_once_however_slowly_it_comes(
    service, run, told, ring
):
    case = rings(A="a")
    if ring is None:
        case["readings"] = {"series": case.pop("sections")[0]["readings.series"]}
    store(service, "a", scale=1.3)
    service.schedules.add("t", case)
    run()
    service.schedules.add_note("t", "Grouting", ring, acknowledge=True)
    told()
    news = []
    for scale in (1.36, 1.42, 1.48, 1.49):
        store(service, "a", scale=scale)
        run()
        news.append(told())
    assert [len(each) for each in news] == [0, 0, 1, 0]
    ((_, kind, words),) = news[2][0].events
    loads = [float(each) for each in re.search(r"risen from (\d+) to (\d+) kPa", words).groups()]
    assert kind == "worse"
    assert loads == pytest.approx(true_pressure([300]) * np.array([1.3, 1.48]), rel=0.01)
    assert service.schedules.overview("t").acknowledged == {}


@ONE_DATABASE
def test_acknowledging_the_whole_covers_only_the_alarms_that_there_were(service, run):
    for name, status in zip("abc", ("alert", "alert", "ok"), strict=True):
        set_gauge(service, name, status)
    service.schedules.add("t", watched(A="a", B="b", C="c"))
    run()
    service.schedules.add_note("t", "Seen", acknowledge=True)
    for name, status in (("a", "ok"), ("a", "alert"), ("c", "alert")):
        set_gauge(service, name, status)
        run()
    overview = service.schedules.overview("t")
    assert ([each.status for each in overview.concerns], [*overview.acknowledged]) == (
        ["alert"] * 3,
        ["B"],
    )


@ONE_DATABASE
def test_a_result_stored_by_an_earlier_release_can_be_acknowledged(service, database, run):
    set_gauge(service, "a", "alert")
    service.schedules.add("t", watched())
    run()
    with database.write() as connection:
        connection.execute(update(tables.standings).values(concerns=None))
    note = service.schedules.add_note("t", "Seen", acknowledge=True)
    assert service.schedules.overview("t").acknowledged == {"": note}


@ONE_DATABASE
def test_a_ring_on_alert_that_loses_a_gauge_is_told_once(service, run, told):
    for name in "abc":
        store(service, name, until=20, scale=1.3)
    case = rings(A=["a", "b", "c"])
    service.schedules.add("t", case | {"readings": {"as_of": (TODAY - timedelta(20)).isoformat()}})
    assert run().monitoring == "alert"
    told()
    for name in "ab":
        store(service, name, scale=1.3)
    service.schedules.edit("t", case=case)
    run()
    run()
    (notice,) = told()
    assert subject(notice) == "t: still alert, 1 new gauge fault"
    assert "- A: c has been silent since" in message(notice, None, False, 5000).body
    assert service.schedules.overview("t").concerns[0].faulty_gauges == {"c": "silent"}


def test_a_dead_logger_starts_a_run_by_itself_and_is_told_on_alert(
    service, settings, database, run, told
):
    store(service, "a", scale=1.3)
    for name, asked in (("t", True), ("only when asked", False)):
        service.schedules.add(name, rings(A="a"), on_readings=asked)
        assert run(name).monitoring == "alert"
    told()
    assert service.schedules.get("t").last_reading == TODAY
    assert fire_due(database, TODAY + timedelta(days=2.9)) == []
    later = TODAY + timedelta(days=3.1)
    (job,) = fire_due(database, later)
    with database.write() as connection:
        named = tables.jobs.c.id == job.id
        connection.execute(update(tables.jobs).where(named).values(series_as_of=later))
    run_here(settings, database)
    (notice,) = told()
    assert subject(notice) == "t: still alert, stale readings"
    assert "- A: The series is stale" in message(notice, None, False, 5000).body
    assert fire_due(database, later + timedelta(days=99)) == []


@pytest.mark.parametrize(
    ("days_ago", "stale"),
    [([70, 40, 10], False), ([70, 70, 40, 40, 10, 10], False), ([42, 41, 11, 10], True)],
    ids=["monthly", "two files a month", "daily with one outage"],
)
@ONE_DATABASE
def test_staleness_goes_by_how_often_the_readings_arrive(service, database, run, days_ago, stale):
    for revision, ago in enumerate(days_ago, 1):
        store(service, "a", until=10 + len(days_ago) - revision)
        with database.write() as connection:
            latest = update(tables.revisions).where(tables.revisions.c.revision == revision)
            connection.execute(latest.values(imported_at=Now(-86_400 * ago)))
    service.schedules.add("t", rings(A="a"))
    run()
    assert any(each.stale for each in service.schedules.overview("t").concerns) == stale


@ONE_DATABASE
def test_a_test_message_needs_somebody_to_tell(service, request):
    service.schedules.add("t", forecast())
    with pytest.raises(ConflictError, match="Nobody would be told"):
        service.schedules.send_test("t")
    told = request.getfixturevalue("told")
    service.schedules.send_test("t", "ann")
    worded = message(*told(), None, False, 5000)
    assert (worded.subject, worded.body[:25]) == ("clayload: a test", "This is a test, from ann.")


def test_a_series_of_many_imports_is_read_from_its_last_whole_copy(service, monkeypatch):
    monkeypatch.setattr(series, "WHOLE_EVERY", 4)
    monkeypatch.setattr(series, "_REVISIONS_UP_TO", series._REVISIONS_UP_TO.limit(2))
    expected, rng = [{}], np.random.default_rng(4)
    for _ in range(10):
        new = {int(day): rng.uniform(200, 300) for day in np.sort(rng.choice(19, 3, False)) + 1}
        service.series.add("a", elapsed(list(new), list(new.values())), replace=True)
        expected.append(expected[-1] | new)
    for revision in range(1, 11):
        read = service.series.readings("a", revision)
        assert dict(zip(read.time, read.value, strict=True)) == expected[revision]
    unpacked = []
    monkeypatch.setattr(
        series, "unpack", lambda blob, f=series.unpack: unpacked.append(1) or f(blob)
    )
    service.series.readings("a")
    assert len(unpacked) == 3


@pytest.mark.parametrize(
    ("status", "levels", "gauges", "worse"),
    [
        ("watch", {"band": "watch"}, {}, False),
        ("alert", {"band": "alert"}, {}, True),
        ("watch", {"rate": "watch"}, {}, True),
        ("error", {"error": "error"}, {}, True),
        ("watch", {"band": "watch"}, {"a": "frozen"}, False),
        ("watch", {"band": "watch"}, {"a": "silent"}, True),
        ("watch", {"band": "watch"}, {"b": "frozen"}, True),
    ],
)
def test_what_counts_as_worse_than_an_acknowledged_watch(status, levels, gauges, worse):
    seen = Concern("A", "watch", {"band": "watch", "fall": "watch"}, {}, {"a": "frozen"})
    assert bool(Concern("A", status, levels, {}, gauges, gauges).gains(seen)) == worse

"""A store that a release made opens whole, shows, exports and carries on."""

import html
import io
import json
import re
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import psycopg
import pytest
from sqlalchemy import MetaData, create_engine

import simulator
from simulator.reports import MEDIA_TYPES, figures
from simulator.reports.figures import drawings
from tests.released import stores
from tests.support.jobs import finished, run_here
from tests.support.receivers import fire, set_gauge
from tests.support.web import AS_BROWSER, served
from worker.errors import SchemaError
from worker.queue.wording import message
from worker.service import Service
from worker.settings import Settings
from worker.store import leases, tables, workers
from worker.store.columns import Now

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/sqlite.sql"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def dump(release, settings):
    """The released store, loaded into the empty database and not yet migrated."""
    path = release / ("sqlite.sql" if settings.database_file else "postgresql.sql")
    if settings.database_file:
        settings.home.mkdir()
        with closing(sqlite3.connect(settings.database_file)) as connection:
            connection.executescript(path.read_text("utf-8"))
    else:
        with psycopg.connect(settings.database_url) as connection:
            connection.execute(path.read_text("utf-8"))
    return path


@pytest.fixture
def server_settings(tmp_path, postgres, redis_server):
    return Settings(tmp_path / "home", postgres.new_database(), redis_server.url)


@pytest.fixture
def service(dump, settings):
    with Service(settings) as service:
        upgrade(service)
        yield service


def upgrade(service):
    """As an operator would: the embedded database upgrades itself."""
    if not service.settings.database_file:
        service.upgrade()
    service.check()


def bare_engine(settings):
    """A way into the store that upgrades nothing."""
    url = settings.database_url or f"sqlite:///{settings.database_file}"
    return create_engine(url.replace("postgresql:", "postgresql+psycopg:"))


def named(service, name):
    (job,) = service.jobs.list(search=name).items
    return job


def test_every_row_comes_through_the_migrations(dump, settings):
    engine = bare_engine(settings)
    (released := MetaData()).reflect(engine)

    def rows():
        with engine.connect() as connection:
            return {
                name: connection.execute(table.select().order_by(*table.primary_key)).all()
                for name, table in released.tables.items()
                if name not in ("alembic_version", "workers")
            }

    before = rows()
    with Service(settings) as service:
        upgrade(service)
    assert rows() == before
    assert all(before.values())
    engine.dispose()


@pytest.mark.parametrize("release", RELEASES[:1], ids=lambda folder: folder.name)
def test_no_upgrade_is_made_under_a_live_worker_of_the_release(dump, settings):
    engine = bare_engine(settings)
    old = {"name": "old", "version": "0.1.0", "concurrency": 1, "started_at": Now()}
    with engine.begin() as connection:
        connection.execute(tables.workers.insert().values(seen_at=Now(600), **old))
    with Service(settings) as service:
        with pytest.raises(SchemaError, match=r"a worker of clayload 0\.1\.0 is using it: old"):
            upgrade(service)
        with engine.begin() as connection:
            workers.sign_off(connection, "old")
        upgrade(service)
    engine.dispose()


def test_a_schedule_stands_at_its_last_result_for_the_next_to_be_compared_with(service, database):
    with database.read() as connection:
        found = {row.schedule: row for row in connection.execute(tables.standings.select())}
    assert found.keys() == {schedule.name for schedule in service.schedules.list()}
    last = service.jobs.list(schedule="weekly", status="succeeded").items[0]
    assert last.monitoring
    assert found["weekly"].status == last.monitoring


def test_everything_reads_as_the_release_read_it(dump, service):
    released = json.loads(dump.with_suffix(".json").read_text("utf-8"))
    found = stores.contents(service)
    assert found.keys() == released.keys()
    for name, fields in released.items():
        assert {field: found[name][field] for field in fields} == fields, name


@pytest.fixture(scope="module")
def pictures():
    return {}


@pytest.fixture
def drawn_once(pictures, monkeypatch):
    """Draw the same figures of the same result only once, whichever page or store asks."""
    draw = figures._sheet

    def sheet(result, chosen, title=""):
        def to_bytes(extension):
            key = repr((result.to_dict(), [each.title for each in chosen], title, extension))
            if key not in pictures:
                pictures[key] = draw(result, chosen, title).to_bytes(extension)
            return pictures[key]

        return SimpleNamespace(to_bytes=to_bytes)

    monkeypatch.setattr(figures, "_sheet", sheet)


@pytest.mark.slow
@pytest.mark.usefixtures("drawn_once")
def test_every_result_exports_and_every_page_shows(service):
    with served(service) as client:

        def get(address, **options):
            reply = client.get(address, **options)
            assert reply.status_code == 200, f"{address}: {reply.text}"
            return reply

        for address in ("", "readings/crown", "readings/lab", "schedules", "schedules/weekly"):
            get(f"/{address}", headers=AS_BROWSER)
        for job in stores.every_job(service):
            page = get(f"/jobs/{job.id}", headers=AS_BROWSER).text
            assert job.name in page.replace("&#39;", "'")
            assert f'kind = "{job.kind}"' in get(f"/jobs/{job.id}/case").text
            if job.status != "succeeded":
                continue
            result, address = service.jobs.result(job.id), f"/api/v1/jobs/{job.id}/result"
            shown = set(re.findall(rf"/jobs/{job.id}/figures/([\w.-]+)", page))
            assert shown == set(drawings(result)) != set()
            for name in shown:
                check_export("svg", get(f"/jobs/{job.id}/figures/{name}").content, result)
            for form in MEDIA_TYPES:
                if form != "toml" or job.kind == "calibration":
                    check_export(form, get(address, params={"format": form}).content, result)
            for name, table in result.tables.items():
                text = get(address, params={"format": "csv", "table": name}).text
                assert text.splitlines()[0].lstrip("\ufeff").split(",") == list(table)


@pytest.mark.slow
def test_each_schedule_shows_its_figures_and_rings_and_can_be_edited(service):
    with served(service) as client:
        for schedule in service.schedules.list():
            client.get(f"/schedules/{schedule.name}/edit").raise_for_status()
            page = client.get(f"/schedules/{schedule.name}").raise_for_status().text
            for address in set(re.findall(r'(?:<img src="|href="(?=[^"]+/ring\?))(/[^"]+)', page)):
                client.get(html.unescape(address)).raise_for_status()


def check_export(form, content, result):
    match form:
        case "json":
            assert simulator.Result.from_json(content) == result
        case "png":
            assert content.startswith(b"\x89PNG")
        case "svg":
            assert ElementTree.fromstring(content).findall(".//{*}text")
        case "xlsx":
            sheets = [n for n in zipfile.ZipFile(io.BytesIO(content)).namelist() if "/sheet" in n]
            assert len(sheets) > len(result.tables)
        case "html":
            assert result.provenance["case_sha256"] in content.decode()
        case "txt":
            assert result.provenance["name"] in content.decode()
        case "toml":
            assert b'kind = "' in content
        case _:
            assert len(content.splitlines()) > 1


@pytest.mark.slow
def test_a_worker_runs_the_queued_jobs_and_joins_no_old_parts(release, service):
    for schedule in service.schedules.list():
        service.schedules.pause(schedule.name)
    queued, split = service.jobs.list(status="queued").items, named(service, "Half done")
    assert (len(queued), split.status, split.version) == (2, "running", release.name)
    with service.child_worker(2):
        *done, split = [finished(service, job) for job in (*queued, split)]
    for job in done:
        assert (job.status, job.version) == ("succeeded", simulator.__version__), job.error
        expected = simulator.run(service.jobs.case(job.id, readings=True))
        assert service.jobs.result(job.id).summary == pytest.approx(expected.summary)
    if release.name == simulator.__version__:
        assert split.status == "succeeded"
    else:
        assert split.error == (
            f"This job was split into parts by clayload {release.name}, and cannot be carried "
            f"on by {simulator.__version__}. Rerun it."
        )


@pytest.mark.parametrize("release", RELEASES[:1], ids=lambda folder: folder.name)
def test_a_claim_leaves_a_split_job_with_its_release(service, database):
    """Else a process that died before refusing the job would let the next one join its parts."""
    split = named(service, "Half done")
    for job in service.jobs.list(status="queued").items:
        service.jobs.cancel(job.id)
    with database.write() as connection:
        assert leases.claim(connection, "killed", 1, -1).job.id == split.id
    assert service.jobs.get(split.id).version == split.version != simulator.__version__


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda folder: folder.name)
def test_a_tunnel_and_its_undelivered_message_carry_on(service, settings, database):
    (waiting,) = service.schedules.undelivered("tunnel", limit=9).items
    assert "Ring 240" in message(waiting.notice, None, False, 9999).body
    ((job, statuses),) = service.schedules.statuses("tunnel")
    assert statuses == {"Ring 120": "ok", "Ring 240": "alert"}
    assert service.jobs.revisions(job.id) == {"R120": 1, "R240": 1}
    assert (job.schedule_revision, len(service.schedules.revisions("tunnel"))) == (1, 1)
    assert service.schedules.add_note("tunnel", "Seen", "Ring 240", True).acknowledge
    assert b"Of 2 rings: 1 on alert and 1 in order" in service.monitoring_report("tunnel")

    service.schedules.pause("weekly")
    for status in ("queued", "running"):
        for other in service.jobs.list(status=status).items:
            service.jobs.cancel(other.id)
    set_gauge(service, "R240", "ok")
    fire(service, database, "tunnel")
    run_here(settings, database)
    newest, _ = service.schedules.undelivered("tunnel", limit=9).items
    assert [list(change[:3]) for change in newest.notice.changes] == [["Ring 240", "alert", "ok"]]


def test_schedules_keys_and_series_carry_on(service, database):
    (cancelled,) = service.jobs.list(status="cancelled").items
    case = service.jobs.case(cancelled.id)
    assert service.jobs.submit(case, stores.IDEMPOTENCY_KEY) == cancelled

    stored = service.series.readings("crown")
    later = replace(stored, time=np.array(["2022-06-01"], "M8[us]"), value=stored.value[-1:])
    assert service.series.add("crown", later).series.count == len(stored) + 1

    weekly = service.schedules.get("weekly")
    fired = fire(service, database)
    assert service.schedules.history("weekly") == (fired, weekly.latest)
    assert fired.series_revision == 3

"""Series and schedules."""

from urllib.parse import quote

import pytest

from tests.support.cases import METRO, metro
from tests.support.web import AWKWARD_NAMES, LOGGER_FILE, fields_in, upload

JANUARY = "Date,Crown (kPa)\n2024-01-01,100\n2024-01-02,NaN\n2024-01-03,102.5\n"
LATER = "Date,Crown (kPa)\n2024-01-01,100\n2024-01-03,999\n2024-01-04,103\n"


def counts(reply):
    return [reply.json()[key] for key in ("added", "unchanged", "replaced", "conflict_count")]


def test_uploads_add_to_a_series_and_overwrite_nothing_unasked(api):
    first = upload(api, "crown", JANUARY)
    assert counts(first) == [2, 0, 0, 0]
    assert [row["line"] for row in first.json()["skipped"]] == [3]
    assert counts(upload(api, "crown", JANUARY)) == [0, 2, 0, 0]

    later = upload(api, "crown", LATER)
    assert counts(later) == [1, 1, 0, 1]
    assert later.json()["conflicts"] == [
        {"time": "2024-01-03T00:00:00Z", "stored": 102.5, "offered": 999}
    ]
    assert api.get("/api/v1/series/crown/readings").json()["value"] == [100, 102.5, 103]
    assert counts(upload(api, "crown", LATER, replace="true")) == [0, 2, 1, 0]
    assert api.get("/api/v1/series/crown/readings?revision=1").json() == {
        "time": ["2024-01-01T00:00:00Z", "2024-01-03T00:00:00Z"],
        "value": [100, 102.5],
        "unit": "kPa",
    }
    assert api.get("/api/v1/series/crown/readings?revision=9").status_code == 404
    assert [each["count"] for each in api.get("/api/v1/series").json()] == [3]
    assert api.delete("/api/v1/series/crown").status_code == 204
    assert api.get("/api/v1/series/crown").status_code == 404


@pytest.mark.parametrize("text", [JANUARY, "Time (h),Crown\n12,-1.5\n36,2\n"])
def test_a_series_as_csv_reads_back_the_same(idle, text):
    upload(idle, "one", text)
    upload(idle, "two", idle.get("/api/v1/series/one/readings?format=csv").text)
    one, two = (idle.get(f"/api/v1/series/{name}/readings").json() for name in ("one", "two"))
    assert one == two
    assert len(one["value"]) == 2


def test_an_upload_names_what_it_lacks(idle):
    logger = LOGGER_FILE.read_text()
    assert fields_in(upload(idle, "crown", logger)) == ["column"]
    assert fields_in(upload(idle, "crown", logger, colunm="Crown")) == ["colunm"]
    assert fields_in(upload(idle, "a/b", JANUARY)) == ["name"]
    assert fields_in(idle.post("/api/v1/series", data={"name": "crown"})) == ["file"]
    assert upload(idle, "crown", logger, column="crown", date_order="").json()["gauge"] == "Crown"


def test_a_job_keeps_its_series_from_being_deleted(idle):
    upload(idle, "crown", LOGGER_FILE.read_text(), column="Crown")
    case = metro({"kind": "comparison", "tunnel.built": "2019-03-04", "readings.series": "crown"})
    job = idle.post("/api/v1/jobs", json=case).headers["location"]
    assert idle.get(f"{job}/case?readings=true").json()["readings"]["value"][0] == 373.8
    assert idle.delete("/api/v1/series/crown").status_code == 409


def test_a_schedule_is_added_paused_resumed_and_removed(api):
    new = {"name": "weekly", "cron": "30 6 * * MON", "timezone": "Asia/Tokyo", "case": METRO}
    reply = api.post("/api/v1/schedules", json=new)
    schedule = reply.headers["location"]
    assert reply.status_code == 201
    assert reply.json()["next_run"].endswith("T21:30:00Z")
    assert api.get("/api/v1/schedules").json() == [reply.json()]
    assert api.get(f"{schedule}/case").json() == METRO
    assert api.post("/api/v1/schedules", json=new).status_code == 409
    assert api.post(f"{schedule}/pause").json()["next_run"] is None
    assert api.post(f"{schedule}/resume").json() == reply.json()
    assert api.delete(schedule).status_code == 204
    assert api.get(schedule).status_code == 404


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"cron": "often"}, "cron"),
        ({"cron": 5}, "cron"),
        ({"timezone": "Mars/Olympus"}, "timezone"),
        ({"name": ""}, "name"),
        ({"zone": "UTC"}, "zone"),
        ({"case": metro({"tunnel.cover": -1})}, "tunnel.cover"),
    ],
)
def test_a_bad_schedule_is_refused_by_field(idle, change, field):
    new = {"name": "daily", "cron": "0 6 * * *", "case": METRO} | change
    assert fields_in(idle.post("/api/v1/schedules", json=new)) == [field]


def test_any_name_is_its_own_address(idle):
    for name in AWKWARD_NAMES:
        upload(idle, name, JANUARY)
        assert idle.get(f"/api/v1/series/{quote(name)}").json()["name"] == name
        new = {"name": name, "cron": "0 6 * * *", "case": METRO}
        address = idle.post("/api/v1/schedules", json=new).headers["location"]
        assert idle.get(address).json()["name"] == name


def test_a_series_may_be_named_by_a_number(idle):
    case = metro({"kind": "comparison", "tunnel.built": "2019-03-04", "readings.series": 412})
    assert fields_in(idle.post("/api/v1/jobs", json=case)) == ["readings.series"]
    upload(idle, "412", LOGGER_FILE.read_text(), column="Crown")
    assert idle.post("/api/v1/jobs", json=case).json()["series"] == "412"

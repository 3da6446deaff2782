"""What the pages do that needs no browser."""

import html
import re

import numpy as np
import pytest

import simulator
from simulator.cases.documents import parse_document
from simulator.errors import CaseError
from simulator.io.bundled import example_names
from tests.support.cases import metro
from tests.support.web import AS_BROWSER, LOGGER_FILE, submitted, upload
from worker.errors import NotFoundError
from worker.web.pages import uploads
from worker.web.pages.cadence import cron_from_choices
from worker.web.pages.charts import minmax_indices
from worker.web.templating import cron_text


@pytest.mark.parametrize("name", example_names())
def test_every_example_opens_and_has_a_result_page(live, finished, name):
    assert "Run the case" in live.get("/form", params={"example": name}).text
    page = live.get(f"/jobs/{finished(name)}").text
    assert re.search(r'<p class="answer">[^<]*\d', page)
    figure = live.get(re.search(r'<img src="([^"]+)"', page)[1])
    assert figure.headers["content-type"] == "image/svg+xml"


def test_a_downloaded_case_runs_without_the_service(live, finished):
    upload(live, "for download", LOGGER_FILE.read_text(), column="Crown")
    case = {"kind": "comparison", "tunnel.built": "2019-03-04", "readings.series": "for download"}
    job = finished(metro(case))
    local = simulator.run(parse_document(live.get(f"/jobs/{job}/case").content))
    assert local.summary == live.get(f"/api/v1/jobs/{job}/result").json()["summary"]


def test_the_job_list_pages_and_keeps_its_filter(idle):
    for number in range(30):
        submitted(idle, metro({"name": f"{'other' if number == 1 else 'ring'} {number}"}))
    first = idle.get("/?search=ring").text
    older = html.unescape(re.search(r'href="([^"]+)">Older jobs', first)[1])
    assert re.findall(r">(\w+ \d+)</a>", idle.get(older).text) == [
        f"ring {n}" for n in (4, 3, 2, 0)
    ]
    assert "No job fits" in idle.get("/?status=alert").text


def test_what_is_missing_gets_a_page_that_says_so(idle):
    for path in ("/jobs/abcdef", "/readings/x", "/schedules/x", "/uploads/x", "/form?job=abcd"):
        reply = idle.get(path, headers=AS_BROWSER)
        assert reply.status_code == 404
        assert "<h1>There is nothing here</h1>" in reply.text


@pytest.mark.parametrize(
    ("content", "status", "words"),
    [
        (b"", 422, "empty"),
        (b"%PDF-1.7", 422, "convert it to CSV"),
        (b"Date,P\n01/02/2024,1\n03/04/2024,2\n", 422, "needs a setting"),
        (b"Date,P\n2024-01-01,1\n", 200, "Store 1 reading<"),
        (b"Date,P\n2024-01-01,5\n2024-01-02,5\n", 200, "Store 2 readings"),
    ],
)
def test_any_upload_gets_a_preview_or_a_reason(idle, content, status, words):
    reply = idle.post("/uploads", files={"file": ("a.csv", content)}, follow_redirects=True)
    assert reply.status_code == status
    assert words in reply.text


def test_old_uploads_make_room(monkeypatch):
    monkeypatch.setattr(uploads, "MOST_BYTES", 10)
    held = uploads.Uploads()
    first, second, third = (held.add([(name, b"12"), ("z", b"34")]) for name in "abc")
    assert [(name, read()) for name, read in held.get(second)] == [("b", b"12"), ("z", b"34")]
    monkeypatch.setattr(uploads, "KEPT_SECONDS", 0)
    for key in (first, third):
        with pytest.raises(NotFoundError):
            held.get(key)


def test_thinning_a_series_keeps_its_ends_and_spikes():
    values = np.random.default_rng(1).normal(size=500_000)
    values[[1234, 400_001]] = 50, -50
    picks = minmax_indices(values)
    assert {0, 1234, 400_001, 499_999} <= set(picks)
    assert len(picks) <= 2002


def test_plain_choices_become_cron():
    choices = {"time": "06:05", "weekday": "FRI", "cron": "*/5 * * * *"}
    crons = [
        cron_from_choices(choices | {"repeat": r})
        for r in ("hourly", "daily", "weekly", "monthly", "cron")
    ]
    assert crons == ["0 * * * *", "5 6 * * *", "5 6 * * FRI", "5 6 1 * *", "*/5 * * * *"]
    assert cron_text(crons[2]) == "At 06:05 on Friday"
    with pytest.raises(CaseError, match="time of day"):
        cron_from_choices({"repeat": "daily", "time": "24:00"})

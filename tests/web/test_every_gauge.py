"""Taking every gauge of an upload, by the API and by the pages."""

import re

APRIL = b"Date,Crown (kPa),<b>T (degC),Dead (kPa)\n" + b"".join(
    b"2024-04-%d,%d,12,NAN\n" % (day, 1810 if day == 15 else 168 + day) for day in range(13, 19)
)
MAY = b"Date,Crown (kPa)\n2024-04-18,190\n2024-05-01,191\n"
FILES = [("file", ("april.csv", APRIL)), ("file", ("may.csv", MAY))]


def test_the_api_lists_what_became_of_each(idle):
    reply = idle.post("/api/v1/series", files=FILES, data={"all": "true", "prefix": "9 "})
    items = reply.json()["items"]
    assert [(item["name"], item["outcome"]) for item in items] == [
        ("9 Crown", "new"),
        ("9 <b>T", "new"),
        ("9 Dead", "not stored"),
        ("9 Crown", "conflicts"),
    ]
    assert "1810 at 2024-04-15 lies far" in items[0]["report"]["warnings"][0]
    assert "no readings" in items[2]["problems"][0]["message"]
    assert idle.get("/api/v1/series/9 Crown").json()["count"] == 7


def test_the_api_asks_for_a_name_or_all(idle):
    for form in ({}, {"all": "true", "name": "a"}, {"name": "a"}):
        assert idle.post("/api/v1/series", files=FILES, data=form).status_code == 422


def test_the_pages_show_every_gauge_and_then_store_them(idle):
    preview = idle.post("/uploads", files=FILES, follow_redirects=True)
    assert "lies far from the others" in preview.text
    assert "Store all 2 gauges" in preview.text
    assert idle.get("/api/v1/series").json() == []
    form = {"all": "yes", "prefix": "9-"}
    assert idle.post(preview.url.path, data=form | {"prefix": "a/"}).status_code == 422
    stored = idle.post(preview.url.path, data=form).text
    assert re.findall(r'badge \w+">([a-z ]+)</span></td>', stored) == [
        *("new", "new", "not stored", "conflicts")
    ]
    assert "<b>" not in preview.text + stored
    assert "Replaced: 1" in idle.post(preview.url.path, data=form | {"replace": "yes"}).text
    assert "lies far from the others" in idle.get("/readings/9-Crown").text

"""A whole tunnel in the pages: from a logger's file to a schedule, and what must be refused."""

import html
import re

import pytest
from playwright.sync_api import expect

from simulator.cases.documents import toml_text
from simulator.runs.sections.statuses import statuses_of
from tests.support.cases import METRO, metro
from tests.support.tunnel import logger_csv, rings, rings_csv
from tests.support.web import AS_BROWSER, AWKWARD_NAMES, LOGGER_FILE
from tests.web.test_journeys import PHONE, choose_file, field, fire, follow, press, run
from worker.web.forms.values import values_of


def upload_logger(page, text):
    page.goto("/readings")
    choose_file(page, "Logger file", "logger.csv", text)
    press(page, "Read the file")
    press(page, "Store all")
    expect(page.locator("#stored")).to_contain_text("new readings stored")


def fill_in_the_tunnel(page):
    field(page, "Name").fill("Synthetic tunnel")
    field(page, "Diameter").fill("6")
    ground = page.locator("#ground")
    field(ground, "Unit weight").fill("19.5")
    field(ground, "Friction angle").fill("24")
    field(ground, "Surcharge").fill("10")
    field(ground, "Water table").fill("3")
    page.locator("#readings summary", has_text="Stale after").click()
    field(page, "Stale after").fill("100 year")


def test_a_tunnel_goes_from_its_logger_file_to_a_weekly_recalibration(visit, live, live_service):
    three = rings(3)
    page = visit(live)
    page.set_default_timeout(120_000)
    upload_logger(page, logger_csv(three, weeks=140))
    page.goto("/new")
    follow(page, "Calibrate a whole tunnel")
    fill_in_the_tunnel(page)
    listed = rings_csv(three) + "Ring 999,2400,20,2019-09-02,R999\n"
    choose_file(page, "Sections file", "rings.csv", listed.replace("Cover", "Covr"))
    press(page, "Read the sections")
    expect(page.get_by_role("alert")).to_contain_text("did you mean tunnel.cover?")
    choose_file(page, "Sections file", "rings.csv", listed)
    press(page, "Read the sections")
    expect(page.get_by_role("status")).to_contain_text(
        "4 sections (Ring 100, Ring 500, Ring 900, …)"
    )
    job = run(page)

    result = live_service.jobs.result(job)
    assert list(statuses_of(result).values()) == ["ok", "ok", "ok", "error"]
    expect(page.locator("#status")).to_contain_text("Ring 999, no result: ")
    expect(page.locator("#sections tbody").first).to_contain_text(
        re.compile("Ring 999.*R999", re.S)
    )
    page.wait_for_load_state()
    assert page.get_by_alt_text("along the tunnel").evaluate("image => image.naturalWidth")
    press(page, "Ring 500")
    expect(page.get_by_role("heading", name="Calibrated inputs")).to_be_visible()
    expect(page.locator(".heading")).to_contain_text("series R500, revision 1")
    alone = live_service.jobs.result(page.url.rpartition("/")[2])
    assert {name: result.tables["sections"][name][1] for name in alone.summary} == alone.summary

    follow(page, "Synthetic tunnel")
    assert page.url.endswith(f"/jobs/{job}")
    follow(page, "Run it on a schedule")
    field(page, "Name of the schedule").fill("Whole tunnel")
    press(page, "Add the schedule")
    expect(page.locator(".heading")).to_contain_text("series")
    fire(live_service, "Whole tunnel", 2)
    upload_logger(page, logger_csv(three))
    fire(live_service, "Whole tunnel", 1)
    page.goto("/schedules/Whole tunnel")
    marks = page.locator("#history tbody tr").first
    expect(marks).to_contain_text("Ring 900")
    assert [mark.get_attribute("aria-label") for mark in marks.get_by_role("img").all()] == [
        "OK",
        "Alert",
    ]
    expect(page.get_by_role("region", name="Runs")).to_contain_text("Ring 900: OK → Alert")
    page.set_viewport_size(PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    follow(page, "What changed")
    expect(page.get_by_role("region", name="Sections")).to_contain_text("above the expected band")


def test_a_long_list_is_paged_and_searched_and_any_name_opens(live, finished):
    names = [*AWKWARD_NAMES, *(f"Ring {number}" for number in range(205))]
    job = finished(metro(sections=[{"name": name} for name in names]))

    def listed(page):
        return list(map(html.unescape, re.findall(r'name="section" value="([^"]*)"', page)))

    first = live.get(f"/jobs/{job}").text
    assert "<script>alert" not in first
    rest = live.get(html.unescape(re.search(r'href="([^"]+)">Next sections', first)[1])).text
    assert listed(first) + listed(rest) == names
    assert (
        listed(live.get(f"/jobs/{job}/sections", params={"search": "ring 204"}).text) == names[-1:]
    )
    assert "No section fits" in live.get(f"/jobs/{job}/sections?status=alert").text
    for name in AWKWARD_NAMES:
        opened = live.post(f"/jobs/{job}/sections", data={"section": name}).headers["location"]
        again = live.post(f"/api/v1/jobs/{job}/sections", params={"name": name}).json()
        assert (again["name"], f"/jobs/{again['id']}") == (name, opened)
    assert live.post(f"/api/v1/jobs/{job}/sections?name=none").status_code == 422
    assert live.get(f"/jobs/{finished('metro')}/sections", headers=AS_BROWSER).status_code == 404


def test_the_form_keeps_its_sections_until_they_are_removed(idle):
    values = values_of(metro(sections=[{"name": "A", "tunnel.cover": 20}]))
    assert "1 section (A), with" in idle.post("/form", data=values | {"action": "add:stages"}).text
    assert "1 section" not in idle.post("/form", data=values | {"action": "no-sections"}).text
    assert idle.post("/form", data=values | {"sections": "[oops"}).status_code == 422


def test_the_editor_takes_the_file_of_sections_as_an_attachment(idle):
    text = toml_text(METRO | {"sections": {"file": "elsewhere.csv", "date_order": "dmy"}})
    attached = {"sections_file": ("rings.csv", "Ring;Built\nA;03/04/2019\n")}
    job = idle.post("/editor", data={"text": text}, files=attached).headers["location"]
    assert idle.get(f"/api/v1{job}/case").json()["sections"] == [
        {"name": "A", "tunnel.built": "2019-04-03"}
    ]


@pytest.mark.parametrize("way", ["text", "table", "readings", "attached"])
def test_no_file_that_a_case_or_its_sections_name_is_opened(idle, tmp_path, way):
    listed, attached = tmp_path / "rings.csv", {"readings_file": ("a.csv", LOGGER_FILE.read_text())}
    listed.write_text("name\nA\n")
    case = metro({"kind": "comparison", "tunnel.built": "2019-03-04", "readings.column": "Crown"})
    if way == "attached":
        attached["sections_file"] = ("rings.csv", f"name,readings.file\nA,{LOGGER_FILE}\n")
    else:
        own = [{"readings.file": str(LOGGER_FILE)}]
        case["sections"] = {"text": str(listed), "table": {"file": str(listed)}, "readings": own}[
            way
        ]
        assert "opens no files" in idle.post("/api/v1/jobs", json=case).text
    reply = idle.post("/editor", data={"text": toml_text(case)}, files=attached)
    assert reply.status_code == 422
    assert re.search("opens no files|attach this file", reply.text)

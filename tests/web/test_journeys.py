"""What an engineer does in the pages, in a real browser."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

import simulator
from simulator.io.bundled import example_text
from simulator.reports.answer import answer_of
from simulator.reports.digits import shown_change
from tests.support.cases import METRO, metro, normal
from tests.support.servers import until
from tests.support.web import AWKWARD_NAMES, LOGGER_FILE, TOKEN, served, submitted, upload
from worker.service import Service
from worker.store import schedules
from worker.store.database import Database
from worker.web.templating import url

PHONE = {"width": 360, "height": 740}


def press(page, name):
    page.get_by_role("button", name=name).click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def field(place, label):
    return place.get_by_label(label, exact=True)


def run(page):
    """Run the case on the page, wait for its result, and give the job's id."""
    press(page, "Run the case")
    expect(page.locator(".answer")).to_be_visible()
    return page.url.rpartition("/")[2]


def saved(page, name):
    with page.expect_download() as download:
        follow(page, name)
    return download.value


def choose_file(page, label, name, text):
    content = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    field(page, label).set_input_files(content)


def comparison_on(series):
    return metro({"kind": "comparison", "tunnel.built": "2019-03-04", "readings.series": series})


def test_an_example_is_changed_put_right_run_and_read(visit, live, live_service):
    page = visit(live)
    page.goto("/")
    follow(page, "New case")
    follow(page, re.compile("A metro tunnel in stiff clay"))
    cover = field(page, "Cover")
    cover.fill("25")
    expect(cover).to_have_accessible_description("m From the ground surface to the crown.")
    cover.fill("82 kPa")
    field(page, "Shape").select_option("Box")
    expect(field(page, "Diameter")).to_be_hidden()
    field(page, "Width").fill("8")
    press(page, "Add a layer")
    layer = page.get_by_role("group", name="Layer 2")
    expect(field(layer, "Thickness")).to_be_focused()
    field(layer, "Thickness").fill("2")
    field(layer, "Unit weight").fill("1900")
    press(page, "Remove stage 1")
    press(page, "Run the case")

    expect(page.get_by_role("alert")).to_contain_text("3 things to put right")
    expect(cover).to_have_value("82 kPa")
    expect(cover).to_have_accessible_description(re.compile("this needs a length"))
    expect(field(layer, "Unit weight")).to_have_accessible_description(re.compile("1900 kg/m3"))
    follow(page, "Height")
    page.keyboard.type("5")
    cover.fill("82 ft")
    field(layer, "Unit weight").fill("1900 kg/m3")
    page.get_by_label("Beta, β: exact or a distribution").select_option("Normal")
    page.get_by_label("Beta, β: mean").fill("0,16")
    page.get_by_label("Beta, β: std dev.").fill("0.02")
    job = run(page)

    case = live_service.jobs.case(job)
    assert case["tunnel"] == {
        "shape": "box",
        "width": 8,
        "height": 5,
        "cover": "82 ft",
        "built": "2019-03-04",
    }
    assert case["ground"]["overlying"][1] == {"thickness": 2, "unit_weight": "1900 kg/m3"}
    assert case["relaxation"]["beta"] == normal("0,16", 0.02)
    assert "stages" not in case
    local = simulator.run(case)
    expect(page.locator(".answer")).to_have_text(answer_of(local).text)
    expect(page.locator(".answer")).to_contain_text("90 % band")
    page.wait_for_load_state()
    assert page.get_by_alt_text("Pressure on the lining").evaluate("image => image.naturalWidth")
    assert saved(page, "Excel workbook").path().read_bytes().startswith(b"PK")
    page.get_by_text("Tables", exact=True).click()
    assert saved(page, "Load history").path().read_text().startswith("time_day,")
    follow(page, "Calculation report")
    expect(page.locator("body")).to_contain_text(local.provenance["case_sha256"])


def test_a_job_is_watched_cancelled_copied_and_deleted(visit, live, live_service):
    slow = {"relaxation.beta": normal(0.16, 0.02), "uncertainty.samples": 2_000_000}
    job = submitted(live, metro(slow | {"time.points": 1000, "name": "slow"}))
    page = visit(live)
    page.goto(f"/jobs/{job}")
    expect(page.locator("output")).to_have_text(re.compile(r"[1-9]\d? %"))
    press(page, "Cancel the job")
    expect(page.get_by_role("heading", name="The job was cancelled")).to_be_visible()

    follow(page, "Copy to a new case")
    expect(field(page, "Samples")).to_have_value("2000000")
    field(page, "Samples").fill("64")
    copy = run(page)
    assert live_service.jobs.case(copy) == live_service.jobs.case(job) | {
        "uncertainty": {"samples": 64}
    }
    field(page, "What differs from").select_option(job)
    press(page, "Show")
    expect(page.get_by_role("row", name="uncertainty.samples 2000000 64")).to_be_visible()

    page.goto(f"/jobs/{job}")
    press(page, "Delete the job…")
    page.get_by_role("dialog").get_by_role("button", name="Delete the job").click()
    expect(page.get_by_role("heading", name="Jobs")).to_be_visible()
    assert live.get(f"/api/v1/jobs/{job}").status_code == 404


def test_other_kinds_are_pasted_or_uploaded(visit, live):
    page = visit(live)
    page.goto("/new")
    follow(page, "Paste or upload a case")
    field(page, "Case").fill('kind = "k0"\n[ground]\nfriction_angel = 30')
    press(page, "Run the case")
    expect(page.get_by_role("alert")).to_contain_text("did you mean friction_angle?")
    field(page, "Case").fill(field(page, "Case").input_value().replace("angel", "angle"))
    run(page)
    expect(page.locator(".answer")).to_contain_text("0.5")

    page.goto("/editor")
    choose_file(page, "Or a case file", "wall.toml", "\ufeff" + example_text("seismic"))
    run(page)
    expect(page.get_by_role("heading", level=1)).to_contain_text("earthquake")


def test_a_logger_file_is_stored_compared_and_calibrated(visit, live, live_service):
    page = visit(live)
    page.goto("/readings")
    field(page, "Logger file").set_input_files(LOGGER_FILE)
    press(page, "Read the file")
    expect(page.get_by_role("link", name="Temperature")).to_be_visible()
    follow(page, "Crown")
    expect(page.locator("#skipped tbody tr")).to_have_count(LOGGER_FILE.read_text().count("NAN"))
    field(page, "Name of the series").fill("Ring 412 crown")
    press(page, "Store")
    count = live_service.series.get("Ring 412 crown").count
    expect(page.locator("#stored")).to_contain_text(f"{count:,} new readings stored")

    field(page, "Tunnel and ground from").select_option("example:metro")
    press(page, "Compare")
    expect(field(page, "Stored series")).to_have_value("Ring 412 crown")
    result = live_service.jobs.result(run(page))
    expect(page.locator("#status h2")).to_contain_text(f"{answer_of(result).verdict}. ")
    expect(page.locator("#status li")).to_have_text(result.tables["reasons"]["reason"])

    follow(page, "Copy to a new case")
    press(page, "Calibrate")
    expect(page.get_by_role("button", name="Calibrate", pressed=True)).to_be_focused()
    result = live_service.jobs.result(run(page))
    assert result.kind == "calibration"
    for warning in result.warnings:
        expect(page.locator(".note", has_text=warning).first).to_be_visible()
    calibrated = simulator.run(saved(page, re.compile("^Calibrated case")).path())
    follow(page, "Forecast with the calibrated case")
    assert live_service.jobs.result(run(page)).summary == calibrated.summary


def test_a_file_that_leaves_things_open_is_settled_and_conflicts_are_shown(visit, idle):
    upload(idle, "P", "Date,P (kPa)\n2024-02-01,1\n")
    page = visit(idle)
    page.goto("/readings/P")
    choose_file(page, "Logger file", "march.csv", "Date,P\n01/02/2024,1.5\n03/04/2024,2\n")
    press(page, "Read the file")
    expect(field(page, "Order in dates")).to_have_attribute("aria-invalid", "true")
    field(page, "Order in dates").select_option("Day, month, year")
    press(page, "Read again")
    expect(page.locator("#read")).to_contain_text("2024-04-03")
    field(page, "Unit of the readings").fill("kPa")
    expect(page.get_by_role("button", name="Store")).to_be_disabled()
    press(page, "Read again")
    press(page, "Store 2 readings")
    expect(page.locator("#conflicts")).to_contain_text("1 conflict")
    assert idle.get("/api/v1/series/P/readings").json()["value"] == [1, 2]
    press(page, "Take the file's values")
    expect(page.locator("#stored")).to_contain_text("Replaced: 1")
    assert idle.get("/api/v1/series/P/readings").json()["value"] == [1.5, 2]


def fire(service, name, hours_ago):
    """Move a schedule's next run into the past, and wait for the worker to do it."""
    due = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=hours_ago)
    runs = len(service.schedules.history(name))
    database = Database(service.settings)
    with database.write() as connection:
        schedules.set_next_run(connection, name, due)
    database.close()
    until(lambda: len(service.schedules.history(name)) > runs, what="the schedule to fire")
    return service.jobs.wait(service.schedules.history(name)[0].id)


def test_a_schedule_is_added_followed_paused_and_removed(visit, live, live_service, finished):
    lines = LOGGER_FILE.read_text().splitlines()
    upload(live, "growing", "\n".join(lines[:200]), column="Crown")
    page = visit(live, timezone_id="Asia/Tokyo")
    page.goto(f"/jobs/{finished(comparison_on('growing') | {'kind': 'calibration'})}")
    follow(page, "Run it on a schedule")
    press(page, "Add the schedule")
    expect(field(page, "Name of the schedule")).to_have_attribute("aria-invalid", "true")
    field(page, "Name of the schedule").fill("Weekly check")
    field(page, "On").select_option("Friday")
    press(page, "Add the schedule")
    expect(page.locator(".heading")).to_contain_text("At 06:00 on Friday (Asia/Tokyo)")

    first = fire(live_service, "Weekly check", 2)
    upload(live, "growing", "\n".join(lines), column="Crown")
    second = fire(live_service, "Weekly check", 1)
    chief = next(iter(second.headline))
    move = abs(shown_change(second.headline, chief, second.headline[chief] - first.headline[chief]))
    follow(page, "Schedules")
    entry = page.get_by_role("listitem").filter(has_text="Weekly check")
    expect(entry).to_contain_text(second.monitoring, ignore_case=True)
    expect(entry).to_contain_text(re.compile(rf"[+−]{move:.3g}\b") if move else "(no change)")
    follow(page, "Weekly check")
    expect(page.get_by_role("region", name="Runs").locator("tbody tr")).to_have_count(2)
    expect(page.locator("#status")).to_contain_text("stale")
    assert page.locator("#trend img").evaluate("image => image.naturalWidth")
    follow(page, "What changed")
    expect(page.get_by_role("row", name="readings.revision 1 2")).to_be_visible()

    page.go_back()
    press(page, "Pause")
    expect(page.get_by_role("status")).to_contain_text("Paused")
    assert live_service.schedules.get("Weekly check").paused
    press(page, "Resume")
    expect(page.locator(".facts")).to_contain_text(re.compile(r"Next run.*06:00"))
    press(page, "Remove the tunnel…")
    page.get_by_role("dialog").get_by_role("button", name="Remove").click()
    expect(page.get_by_role("heading", name="Schedules")).to_be_visible()
    assert live.get("/api/v1/schedules/Weekly check").status_code == 404


def test_a_forecast_is_run_by_keyboard_alone(visit, live, live_service):
    page = visit(live)

    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                assert target.evaluate("e => getComputedStyle(e).outlineStyle") == "solid"
                return
        pytest.fail(f"Tab never reached {target}")

    page.goto("/new")
    tab_to(page.get_by_role("link", name="A metro tunnel in stiff clay"))
    page.keyboard.press("Enter")
    tab_to(field(page, "Cover"))
    page.keyboard.type("31 m\n")
    expect(page.locator(".answer")).to_be_visible()
    case = live_service.jobs.case(page.url.rpartition("/")[2])
    assert case["tunnel"]["cover"] == "31 m"
    assert len(case["ground"]["overlying"]) == len(case["stages"]) == 1


def test_the_form_works_with_no_script(visit, idle):
    page = visit(idle, java_script_enabled=False)
    page.goto("/form?example=metro-uncertain")
    expect(page.get_by_label("Floor: likeliest")).to_be_visible()
    press(page, "Run the case")
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    expect(page.locator("#no-worker")).to_be_visible()


def test_signing_in_leads_back_to_the_page_that_was_asked_for(visit, embedded_settings):
    with Service(replace(embedded_settings, token=TOKEN)) as service, served(service) as client:
        page = visit(client)
        page.goto("/form?example=trapdoor")
        field(page, "Access token").fill("guess")
        press(page, "Sign in")
        expect(page.get_by_role("alert")).to_contain_text("not this server's token")
        field(page, "Access token").fill(TOKEN)
        press(page, "Sign in")
        expect(field(page, "Width")).to_have_value("10 cm")
        press(page, "Run the case")
        press(page, "Cancel the job")
        press(page, "Sign out")
        page.goto("/")
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


@pytest.mark.parametrize("name", [AWKWARD_NAMES[0], AWKWARD_NAMES[2] + AWKWARD_NAMES[3] + "W" * 70])
def test_on_a_phone_every_page_fits_is_labelled_and_shows_names_as_text(
    visit, live, live_service, finished, name
):
    upload(live, name, LOGGER_FILE.read_text(), column="Crown")
    job = finished(comparison_on(name) | {"name": name})
    live_service.schedules.add(name, METRO, "0 6 1 1 *")
    preview = live.post(
        "/uploads", data={"name": name}, files={"file": ("<b>.csv", LOGGER_FILE.read_text())}
    )
    page = visit(live, viewport=PHONE)

    def check():
        page.wait_for_load_state()
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], page.url
        assert page.evaluate("document.scripts.length") == 1
        assert (
            page.evaluate(
                """[...document.querySelectorAll("input:not([type=hidden]), select, textarea, img")]
                .filter(e => !(e.labels?.length || e.ariaLabel || e.alt)).map(e => e.outerHTML)"""
            )
            == []
        )
        assert (
            page.evaluate(
                "(ids => ids.filter((id, at) => ids.indexOf(id) < at))"
                "([...document.querySelectorAll('[id]')].map(e => e.id))"
            )
            == []
        )

    for path in (
        *("/", "/set-up", "/set-up?step=rings", url("schedules", name, "edit")),
        *("/new", "/editor", "/new-schedule", f"/form?job={job}"),
        f"/jobs/{job}/changes?since={finished('comparison')}",
        f"{preview.headers['location']}&column=Crown",
    ):
        page.goto(path)
        check()
    for path in ("/jobs", "/readings", "/schedules"):
        page.goto(path)
        check()
        follow(page, name)
        expect(page.get_by_role("heading", level=1)).to_have_text(name)
        check()

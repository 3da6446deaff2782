"""Keeping a tunnel, in a real browser: from an empty store to the message about a new load."""

import re
import shutil
from dataclasses import replace

from playwright.sync_api import expect

from simulator.io.bundled import bundled_folder
from tests.support.kept_tunnel import DEAD, WRONG_FACTOR, cells
from tests.support.receivers import Webhook
from tests.support.servers import until
from tests.support.web import served
from tests.web.test_journeys import PHONE, choose_file, field, follow, press
from worker.service import Service

SAMPLES = bundled_folder("examples")
RINGS = ("Demo 200", "Demo 500", "Demo 600")  # a wrong factor, a load to come, and a dead cell


def three_rings(name):
    lines = (SAMPLES / name).read_text("utf-8").splitlines()
    return "\n".join(
        line for line in lines if not line.startswith("Demo") or line.startswith(RINGS)
    )


def set_up(page):
    page.goto("/")
    follow(page, "Set up a tunnel")
    field(page, "Logger file").set_input_files(SAMPLES / "synthetic-cells.csv")
    press(page, "Read the file")
    press(page, "Store all 48 gauges")
    follow(page, "Next: the rings")
    choose_file(page, "Sections file", "rings.csv", three_rings("synthetic-cell-rings.csv"))
    press(page, "Next: register")
    expect(page.get_by_role("status")).to_contain_text("3 sections")  # shown before moving on
    press(page, "Next: register")
    choose_file(page, "Register of gauges", "cells.csv", three_rings("synthetic-register.csv"))
    press(page, "Read the register")
    press(page, "Next: ground")
    expect(field(page, "Cover")).to_have_count(0)  # the rings give it
    field(page, "Diameter").fill("6")
    field(page, "Friction angle").fill("24")
    press(page, "Next: lining and levels")
    expect(page.get_by_role("alert")).to_contain_text("Unit weight: missing")
    field(page, "Unit weight").fill("20")
    field(page, "Water table").fill("12")
    press(page, "Next: lining and levels")
    field(page, "Limit on pressure").fill("380")
    field(page, "Warning level").fill("290")
    field(page, "Design life").fill("50 year")
    press(page, "Next: timing")
    field(page, "Name of the tunnel").fill("Eastgate")
    field(page, "Repeat").select_option("At no set time")
    field(page, "Stale after").fill("a while")
    press(page, "Keep the tunnel, and run it")
    expect(field(page, "Stale after")).to_have_attribute("aria-invalid", "true")
    field(page, "Stale after").fill("100 year")  # the samples end in 2024
    press(page, "Keep the tunnel, and run it")


def row(page, ring):
    return page.locator("#rings tbody").filter(has_text=ring)


def is_drawn(page, words):
    page.wait_for_load_state()
    return page.get_by_alt_text(words).evaluate("image => image.naturalWidth") > 0


def fits_a_phone(page):
    page.wait_for_load_state()  # a click does not wait for the next page's styles
    page.set_viewport_size(PHONE)
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_from_an_empty_store_to_the_report_a_correction_and_a_message(
    visit, embedded_settings, tmp_path
):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    with (
        Webhook() as hook,
        Service(replace(embedded_settings, inbox=inbox, notify=(hook.url,))) as service,
        service.child_worker(2),
        served(service) as client,
    ):
        page, token = visit(client), service.tokens.add("site engineer", "engineer")
        page.goto("/")
        field(page, "Access token").fill(token)
        press(page, "Sign in")
        set_up(page)
        expect(row(page, "Demo 500")).to_contain_text("OK")
        expect(page.locator("#status")).to_contain_text(f"{DEAD}: silent")
        expect(page.locator("#gauge-warnings")).to_contain_text(WRONG_FACTOR)
        expect(page.locator("#nobody-told")).to_have_count(0)
        assert is_drawn(page, "along the tunnel")

        page.locator("#rings").get_by_role("link", name="Demo 600").click()
        follow(page, "Last 3 months")
        expect(field(page, "From")).to_have_value("2024-07-31")
        assert is_drawn(page, "Each gauge's readings")
        assert is_drawn(page, "The forecast")
        field(page, "Note").fill("The invert's cable was cut.")
        press(page, "Acknowledge the alarm")
        expect(page.locator("#status")).to_contain_text("Acknowledged by site engineer")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Watch")

        follow(page, "Eastgate")
        follow(page, "Monitoring report")
        expect(page.locator("body")).to_contain_text("The invert's cable was cut.")
        expect(page.locator("body")).to_contain_text(DEAD)

        page.goto("/schedules/Eastgate")
        page.locator("#rings").get_by_role("link", name="Demo 200").click()
        follow(page, "Correct a factor")
        true_factor = next(cell[3] for cell in cells() if cell[0] == WRONG_FACTOR)
        field(page, f"{WRONG_FACTOR}: factor").fill(f"{true_factor} kPa/digit")
        field(page, "Why").fill("From the calibration sheet")
        press(page, "Save the revision")
        expect(page.locator("#revisions li").first).to_contain_text(
            re.compile(rf"site engineer.*calibration sheet.*Demo 200, gauge {WRONG_FACTOR}", re.S)
        )
        expect(page.locator("#gauge-warnings")).to_have_count(0)
        expect(row(page, "Demo 200")).to_contain_text("OK")
        assert len(service.schedules.revisions("Eastgate")[0].changes) == 1

        (inbox / "notes.csv").write_bytes(b"%PDF-1.7\n")
        shutil.copy(SAMPLES / "synthetic-cells-next.csv", inbox)
        until(
            lambda: any("Demo 500: alert" in message["message"] for message in hook.taken),
            120,
            "the message about the new load",
        )
        page.goto("/")
        expect(page.get_by_role("region", name="Eastgate")).to_contain_text(
            re.compile(r"Alert\s+Demo 500.*Acknowledged", re.S)
        )
        expect(page.locator("#inbox-faults")).to_contain_text("notes.csv")
        assert fits_a_phone(page)
        follow(page, "Schedules")
        expect(page.get_by_role("listitem")).to_contain_text("Demo 500 to alert")
        follow(page, "Eastgate")
        press(page, "Send a test message")
        until(lambda: any("test" in title.lower() for title in hook.titles), what="the test")
        assert fits_a_phone(page)
        # Three runs, and none of the rings that were opened.
        assert [job.schedule_revision for job in service.jobs.list().items] == [2, 2, 1]

        viewer = visit(client, viewport=PHONE)
        viewer.goto("/schedules/Eastgate")
        field(viewer, "Access token").fill(service.tokens.add("client", "viewer"))
        press(viewer, "Sign in")
        follow(viewer, "Demo 500")
        expect(viewer.locator("#readings")).to_be_visible()
        expect(viewer.get_by_role("button")).to_have_text(["Sign out", "Show"])
        assert fits_a_phone(viewer)

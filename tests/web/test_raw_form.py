"""Raw readings through the form, in a real browser."""

import pytest
from playwright.sync_api import expect

from simulator.io.bundled import example_text
from simulator.readings import read_columns


def test_raw_series_are_converted_from_the_form(visit, live, live_service):
    data = example_text("synthetic-vibrating-wire.csv").encode()
    for series in read_columns(data, "logger.csv", ["Crown", "Temperature"]):
        live_service.series.add(f"raw-{series.name}", series)
    page = visit(live)

    def field(label):
        return page.get_by_label(label, exact=True)

    def run():
        page.get_by_role("button", name="Run the case").click()

    page.goto("/form?example=raw-gauge")
    expect(field("Spans to leave out")).to_have_value("2022-01-10 to 2022-02-01")
    run()
    expect(page.get_by_text("Reset of 2021-06-03", exact=True)).to_be_visible()

    page.goto("/form?example=raw-gauge")
    field("Stored series").select_option("raw-Crown")
    field("Unit").fill("")
    field("Thermal factor, K").fill("fit")
    run()
    expect(page.get_by_text("a thermal factor needs temperatures").first).to_be_visible()
    field("Temperature").select_option("raw-Temperature")
    run()
    expect(page.locator(".answer")).to_be_visible()
    result = live_service.jobs.result(page.url.rpartition("/")[2])
    assert result.summary["thermal_factor_kpa"] == pytest.approx(0.9, abs=0.05)

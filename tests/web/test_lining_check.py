"""From a load's page to a check of its lining and back, in a real browser."""

import pytest
from playwright.sync_api import expect

from simulator.readings import series_from_lists
from tests.support.cases import metro
from tests.support.ring import HINGED, ring

LINING = {
    "lining.thickness": "300 mm",
    "lining.modulus": "33 GPa",
    "lining.concrete_strength": "30 MPa",
    "lining.reinforcement": "1000 mm2/m",
    "lining.bar_depth": "50 mm",
    "ring.lateral_ratio": "0.6; 1",
    "ring.subgrade_modulus": "10 MN/m3",
}
AS_LIMIT = "Use the capacity as a forecast's limit"


def run(page, service):
    page.get_by_role("button", name="Run the case").click()
    expect(page.locator(".answer")).to_be_visible()
    return service.jobs.result(page.url.rpartition("/")[2])


def checked(page, service, job):
    page.goto(f"/jobs/{job}")
    page.get_by_role("link", name="Check the lining").click()
    for name, text in LINING.items():
        page.locator(f'[name="{name}"]').fill(text)
    return run(page, service)


def test_a_forecasts_lining_is_checked_and_gives_it_a_limit(visit, live, live_service, finished):
    page, job = visit(live), finished("metro")
    forecast, result = live_service.jobs.result(job), checked(page, live_service, job)
    assert result.summary["final_kpa"] == pytest.approx(forecast.summary["arch_final_kpa"])
    assert result.warnings == []
    expect(page.locator("#status")).to_contain_text("The lining holds")
    page.get_by_role("link", name=AS_LIMIT).click()
    again = run(page, live_service)
    assert again.summary["limit_kpa"] == pytest.approx(result.summary["capacity_kpa"], abs=0.01)
    assert again.summary["arch_final_kpa"] == forecast.summary["arch_final_kpa"]


def test_a_calibration_is_checked_under_the_top_of_its_band(visit, live, live_service, finished):
    page, job = visit(live), finished("calibration")
    top = live_service.jobs.result(job).summary["ensemble_final_kpa_p95"]
    result = checked(page, live_service, job)
    assert top <= result.summary["final_kpa"] < top + 0.011
    assert result.warnings == []
    page.get_by_role("link", name=AS_LIMIT).click()
    expect(page.locator('[name="relaxation.alpha"]')).to_be_visible()


@pytest.mark.parametrize("typed", [False, True], ids=["stored", "typed"])
def test_a_comparison_takes_its_lining_and_checks_it_under_the_readings(
    visit, live, live_service, finished, typed
):
    days, values = [1, 10, 100], [373, 383, 395]
    readings = {"time": days, "value": values, "unit": "kPa", "time_unit": "day"}
    if not typed:
        live_service.series.add("lined", series_from_lists(days, values))
        readings = {"series": "lined", "unit": "kPa"}
    page, job = visit(live), finished(metro(kind="comparison", readings=readings))
    page.goto(f"/jobs/{job}")
    page.get_by_role("link", name="Add the lining").click()
    expect(page.locator('[name="lining.steel_strength"]')).to_have_attribute(
        "placeholder", "500 MPa"
    )
    drawn = {"lining.concrete_strength": "C30/37", "lining.reinforcement": "H16@200"}
    for name, text in (LINING | drawn).items():
        page.locator(f'[name="{name}"]').fill(text)
    summary = run(page, live_service).summary
    assert 0 < summary["current_utilisation"] < summary["overall_utilisation"] < 1
    expect(page.get_by_text("Not checked: the vertical load")).to_be_visible()
    expect(page.get_by_role("link", name="Add the lining")).to_have_count(0)
    assert "1005.31 mm²/m" in page.content()


def test_a_load_that_is_not_offered_is_refused(live, finished):
    job = finished("stiff-clay")
    assert "check-lining?load=creep" in live.get(f"/jobs/{job}").text
    codes = [live.get(f"/jobs/{job}/check-lining?load={x}").status_code for x in ("creep", "x")]
    assert codes == [200, 404]
    assert live.get(f"/jobs/{job}/add-lining").status_code == 404


def test_a_hinge_is_an_alert_in_the_list_and_offers_no_limit(live, finished):
    job = finished(ring(HINGED, {"name": "Hinged"}))
    listed = live.get("/", params={"search": "Hinged"}).text
    assert ("no capacity" in listed, "badge alert" in listed) == (True, True)
    page = live.get(f"/jobs/{job}").text
    assert "A hinge forms" in page
    assert ("capacity-as-limit" in page, "not reached" in page) == (False, False)
    assert live.get(f"/jobs/{job}/capacity-as-limit").status_code == 404


def test_a_trapdoor_and_a_sweep_have_no_lining_to_check(live, finished):
    for case in ("trapdoor", metro(sweep={"tunnel.cover": [20, 25]})):
        job = finished(case)
        assert "check-lining" not in live.get(f"/jobs/{job}").text
        assert live.get(f"/jobs/{job}/check-lining").status_code == 404

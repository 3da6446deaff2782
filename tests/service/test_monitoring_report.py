"""The shipped tunnel, and the monitoring report."""

import base64
import re
import shutil
from datetime import UTC, date, datetime

import pytest

from simulator.io.bundled import example_text
from simulator.readings import ReadOptions, series_from_lists
from simulator.reports import monitoring_report
from simulator.runs.plan import prepare
from tests.support import kept_tunnel, register
from tests.support.jobs import forecast, run_here
from tests.support.monitoring import SPARSE, true_pressure
from tests.support.receivers import set_gauge, watched
from worker.errors import ConflictError
from worker.service import Service
from worker.service.example import NAME
from worker.settings import Settings
from worker.store.database import Database


def text_of(html):
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]+>", " ", html, flags=re.S).split())


def part(html, name):
    return text_of(re.search(rf'<section id="{name}".*?</section>', html, re.S)[0])


def figures(html):
    return [base64.b64decode(each).decode() for each in re.findall('svg.xml;base64,([^"]+)', html)]


def report(service, name="t", since=None):
    return service.monitoring_report(name, since).decode()


@pytest.fixture(scope="module")
def shipped(tmp_path_factory):
    """The service with the shipped tunnel run and annotated, and its report."""
    settings = Settings(tmp_path_factory.mktemp("shipped"))
    with Service(settings) as service:
        assert service.load_example() == service.load_example()
        run_here(settings, Database(settings))
        service.schedules.add_note(NAME, "Piling nearby", "Demo 400", True, "ann")
        yield service, report(service, NAME)


@pytest.mark.parametrize(("name", "text"), kept_tunnel.sample_files().items(), ids=lambda v: v[:24])
def test_the_sample_files_are_what_their_generator_gives(name, text):
    assert example_text(name) == text


@pytest.mark.slow
def test_the_shipped_tunnel_shows_its_planted_faults_and_no_other(shipped):
    service, _ = shipped
    found = {
        c.section: (c.status, c.faulty_gauges) for c in service.schedules.overview(NAME).concerns
    }
    assert found == {
        "Demo 400": ("alert", {}),
        "Demo 200": ("watch", {}),
        "Demo 300": ("watch", {kept_tunnel.DRIFTING: "falling away"}),
        "Demo 600": ("watch", {kept_tunnel.DEAD: "silent"}),
    }
    later = "synthetic-cells-next.csv"
    service.series.add_all([(later, example_text(later).encode)], "", ReadOptions())
    ring = prepare(prepare(service.schedules.case(NAME)).section("Demo 500"))
    assert ring.on(service.jobs.stored_now(ring.series)).run().summary["status"] == "alert"


@pytest.mark.slow
def test_the_report_has_each_rings_true_load_and_plots_of_those_that_are_not_ok(shipped):
    service, html = shipped
    whole = text_of(html)
    assert "Period 2023-06-07 to 2024-10-31" in whole
    assert "Verdict: Alert. Of 6 rings: 1 on alert, 3 on watch and 2 in order." in whole
    assert re.search(r"Demo 400 Alert .* Acknowledged [\d-]+, ann Demo ", part(html, "action"))
    for ring in (100, 400, 500):
        row = rf"Demo {ring} \d+ \w+ 2024-10-31 (\d+) \d+ \+[\d.]+ \d+ \d+ to \d+ .*? 0\.\d\d / "
        age = (kept_tunnel.LAST_READ - kept_tunnel.built(ring)).days
        load = float(re.search(row, part(html, "rings"))[1])
        assert load == pytest.approx(kept_tunnel.true_mean(ring, age), abs=2)
    assert all(each in part(html, "gauges") for each in (kept_tunnel.DRIFTING, kept_tunnel.DEAD))
    assert sorted(re.findall(r'alt="(Demo \d+): Load', html)) == [
        f"Demo {n}00" for n in (2, 3, 4, 6)
    ]
    assert ["Piling nearby" in each for each in figures(html)].count(True) == 1
    assert not re.search(r"\b(readings|monitoring)\.[a-z]", whole)
    assert not re.search("(?i)ensemble|RMSE", " ".join([whole, *map(text_of, figures(html))]))
    assert f"{kept_tunnel.WRONG_FACTOR} In doubt" in part(html, "gauges")
    assert f"doubtful factor or zero in {kept_tunnel.WRONG_FACTOR}" in whole
    assert not re.search(r"No chance (\d\d|[5-9])", part(html, "rings"))
    assert len(service.jobs.list().items) == 1


@pytest.mark.slow
def test_the_report_prints_on_two_pages_and_one_for_each_ring_that_is_not_ok(shipped):
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is missing: apt-get install chromium")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(viewport={"width": 672, "height": 900})  # A4 less its margins
        page.emulate_media(media="print")
        page.set_content(shipped[1])
        assert page.evaluate(
            "[...document.querySelectorAll('table')].every(t => t.offsetWidth <= 672)"
        )
        printed = page.pdf(format="A4")
    assert len(re.findall(rb"/Type\s*/Page\b", printed)) == 6


@pytest.fixture
def kept(embedded_settings):
    with Service(embedded_settings) as service:

        def run(case):
            service.schedules.add("t", case)
            service.schedules.run("t")
            run_here(embedded_settings, Database(embedded_settings))

        set_gauge(service, "a", "ok")
        yield service, run


def test_an_ok_says_what_it_does_not_cover_and_when_it_is_out_of_date(kept):
    service, run = kept
    run(watched("<i>Crown"))
    html = report(service)
    assert "Verdict: OK. The load is 408 kPa" in text_of(html)
    assert "No limit is set, and the lining is not checked." in html
    assert html.count("No limit is set") == 1
    assert ("<i>Crown" in html, 'class="warnings"' in html) == (False, False)

    set_gauge(service, "a", "alert")
    service.schedules.edit("t", case=watched("Crown"), comment="Renamed")
    html = report(service)
    assert "revision 2 has not been assessed" in html
    assert "Readings have come in since" in html
    assert "Revision 2. Renamed" in part(html, "notes")
    assert "None in this period" in part(report(service, since=date(2999, 1, 1)), "notes")


def test_a_ring_with_no_result_or_no_room_for_plots_is_still_accounted_for(kept, monkeypatch):
    service, run = kept
    monkeypatch.setattr(monitoring_report, "MOST_PLOTTED", 1)
    set_gauge(service, "b", "alert")
    run(watched(Fine="a", Lost="absent", **{f"R{n}": "b" for n in range(7)}))
    html = report(service)
    assert "7 on alert, 1 with no result and 1 in order" in html
    assert "And 2 more" in part(html, "action")
    assert re.search(r"R6 Alert .* Lost No result .*absent", part(html, "unplotted"))


@pytest.mark.slow
def test_a_stopped_logger_takes_one_row_and_hides_no_other_finding(kept):
    service, run = kept
    low = [f"{0.7 * value} kPa" for value in true_pressure(SPARSE)]
    service.series.add("b", series_from_lists(SPARSE.tolist(), low))
    run(watched(**{f"R{n}": "a" for n in range(7)}, Low="b") | {"readings": {"as_of": "30 year"}})
    assert service.schedules.overview("t").concerns[0].section == "Low"
    listed = part(report(service), "action")
    assert re.search(r"Low Watch .* 7 rings Watch The readings of 7 rings are not up", listed)
    assert "more, which follow" not in listed


@pytest.mark.parametrize(
    ("finding", "plain"),
    [
        (
            "The readings lie about 9 kPa from the arch model, and 1.5 kPa from the better of the"
            " empirical law and a hyperbola. Remove monitoring.model, to forecast by all laws.",
            "The readings lie about 9 kPa from the arch model.",
        ),
        (
            "The RMSE of the arch is 9 kPa; that of the better of two is 1.5 kPa. Set time.until.",
            "Readings lie about 9 kPa from the arch.",
        ),
    ],
)
def test_a_finding_is_put_in_the_clients_words(finding, plain):
    assert monitoring_report._for_client(finding) == plain


def test_a_case_with_no_readings_has_no_monitoring_report(kept):
    service, run = kept
    run(forecast())
    with pytest.raises(ConflictError, match="calculation report"):
        report(service)


def report_of(*shares, **keys):
    """The report of a comparison whose gauges read these shares of the forecast."""
    values = [(share * true_pressure(SPARSE)).tolist() for share in shares]
    readings = {"time": SPARSE.tolist(), "value": values, "unit": "kPa"}
    result = prepare(register.CASE | {"readings": readings, **keys}).run()
    now = datetime.now(UTC)
    context = monitoring_report.Context("t", now, now, "job", 1)
    return monitoring_report.render(result, context).decode()


@pytest.mark.parametrize(
    ("shares", "reached"), [((1, 1), "No –"), ((1.3, 1.3), "Now –"), ((1, 1.3), "Now by a gauge")]
)
def test_readings_over_the_limit_have_reached_it_whatever_the_forecast(shares, reached):
    assert f" 500 {reached}" in part(report_of(*shares, limit={"pressure": 500}), "rings")


def test_a_lining_with_no_capacity_is_not_given_a_number():
    lining = {"thickness": 0.1, "modulus": "30 GPa", "concrete_strength": "C20/25"}
    html = report_of(1, lining=lining, ring={"lateral_ratio": 0.2, "subgrade_modulus": 0})
    assert "no capacity / no capacity" in part(html, "rings")


def test_the_period_starts_with_the_first_reading_however_a_date_was_typed():
    sections = [{"name": "A", "tunnel.built": "2020/1/5"}]
    assert "Period 2020-01-06 to 2022-10-01" in text_of(report_of(1, 1, sections=sections))
    # The result does not date a lone gauge's first reading, which may be years after building.
    assert "Period To 2022-10-01" in text_of(report_of(1, sections=sections))

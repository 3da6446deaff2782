import base64
import re
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import simulator
from simulator.analyses.registry import kind_of
from simulator.io.bundled import bundled_folder, example_names
from simulator.reports import export
from simulator.reports.answer import answer_of
from simulator.reports.figures import drawings
from simulator.reports.inputs import input_rows
from simulator.reports.labels import reader_rows
from tests.support.cases import metro

NAMES = ["<script>alert(1)</script>", "=1+1", "$x^{", '"><img src=x>', "</title></style>{{ 7*7 }}"]


class Page(HTMLParser):
    """A report's tags, its pictures by title, and its text."""

    def __init__(self, result):
        super().__init__()
        self.tags, self.images, self.pieces = [], {}, []
        self.source = export(result, "html").decode()
        self.feed(self.source)
        self.text = " ".join(" ".join(self.pieces).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        if tag == "img":
            kind, _, content = dict(attrs)["src"].partition(";base64,")
            assert kind in ("data:image/svg+xml", "data:image/png")
            self.images[dict(attrs)["alt"]] = base64.b64decode(content, validate=True)

    def handle_data(self, data):
        self.pieces.append(data)

    def holds(self, text):
        return " ".join(text.split()) in self.text

    def words_in(self, title):
        return " ".join(ElementTree.fromstring(self.images[title]).itertext())


def example(name):
    return simulator.run(bundled_folder("examples") / f"{name}.toml")


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_every_example_has_a_whole_self_contained_report(name):
    result = example(name)
    page, kind = Page(simulator.Result.from_json(result.to_json())), kind_of(result)
    wanted = [
        *result.warnings,
        *kind.limits,
        *(equation.source for equation in kind.equations),
        answer_of(result).text,
        *(f"{row.label} {row.text}" for row in reader_rows(result)),
        *(row["typed"] for row in result.provenance["inputs"] if row["typed"]),
        *(field for field, _, _ in input_rows(result)),
        f"clayload version {simulator.__version__}",
        result.provenance["case_sha256"],
    ]
    assert [text for text in wanted if not page.holds(text)] == []
    assert {drawing.title for drawing in drawings(result).values()} <= set(page.images)
    has_sketch = result.kind not in ("k0", "shear-test", "relaxation-test")
    assert any(title.startswith("Sketch") for title in page.images) == has_sketch
    assert not {"script", "link", "iframe", "object", "a"} & set(page.tags)
    assert not re.search(r"url\(|@import|https?:", page.source)


def test_inputs_stand_as_typed_and_in_si():
    page = Page(simulator.run(metro({"ground.unit_weight": "120 pcf"})))
    assert page.holds("ground.unit_weight 120 pcf 18.8505 kN/m3")
    assert page.holds("tunnel.length default 1 m")
    assert page.holds("Yielding width B 11.05 m")


def test_the_sketch_carries_the_cases_dimensions():
    tunnel = Page(simulator.run(metro())).words_in("Sketch")
    assert all(words in tunnel for words in ("Cover 25 m", "d = 6 m", "B = 11.05 m", "3 m down"))
    wall = Page(example("seismic")).words_in("Sketch")
    assert all(words in wall for words in ("H = 6 m", "β = 10°", "kh = 0.2"))


def test_a_sweep_is_sketched_at_its_first_sound_run():
    page = Page(simulator.run(metro(sweep={"tunnel.cover": [2, 12, 20]})))
    assert "Cover 12 m" in page.words_in("Sketch, in run 2 of the sweep")
    assert page.holds("as thick as tunnel.cover")


def test_a_sweep_with_no_sound_run_still_has_a_report():
    sweep = {"wall.height": [40, 50]}
    ground = {"unit_weight": 16, "friction_angle": 25, "cohesion": 15, "slope": 20}
    result = simulator.run(
        {"kind": "seismic", "ground": ground, "earthquake": {"kh": 0.2}, "sweep": sweep}
    )
    assert Page(result).holds("2 of 2 runs have no result")
    assert export(result, "xlsx").startswith(b"PK")


def test_a_long_table_is_thinned_and_says_so():
    page = Page(
        simulator.run(metro(sweep={"tunnel.cover": {"from": 9, "to": 30, "steps": 50_000}}))
    )
    assert page.holds("31 of 50000 rows")
    assert len(page.source) < 500_000


def test_a_long_history_does_not_lengthen_the_report():
    assert len(Page(simulator.run(metro({"time.points": 50_000}))).source) < 500_000


def test_what_rests_on_a_gauge_has_three_figures():
    result = example("comparison")
    page, summary = Page(result), result.summary
    assert page.holds(f"Current rate {summary['rate_kpa_per_year']:.3g} kPa/year")
    assert not re.search(r"\d\.\d{3,} kPa", page.text.partition("Values for checking")[2])
    assert "T00:00" not in page.text
    month = summary["limit_at_rate_date"][:7]
    assert page.holds(
        f"sound yes {summary['current_kpa']:.0f} {summary['rate_kpa_per_year']:.2f} {month}"
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_users_text_stays_text(name):
    plain = Page(simulator.run(metro(name="Plain", sweep={"tunnel.shape": ["circle", "egg"]})))
    page = Page(simulator.run(metro(name=name, sweep={"tunnel.shape": ["circle", name]})))
    assert page.tags == plain.tags
    assert name in page.pieces
    assert page.holds(f"{name}: calculation report")


def test_the_same_result_gives_the_same_bytes():
    assert export(example("sand"), "html") == export(example("sand"), "html")


@pytest.mark.slow
def test_in_a_browser_it_loads_nothing_and_its_first_page_has_the_answer_and_a_figure():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs Chromium on PATH (Debian: apt-get install chromium)")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=quiet)
        tab = browser.new_page(viewport={"width": 672, "height": 900})  # A4 less its margins
        requests = []
        tab.on("request", lambda request: requests.append(request.url))
        tab.emulate_media(media="print")
        for name in ("calibration", "metro-sweep", "seismic", "ring", "tunnel"):
            tab.set_content(export(example(name), "html").decode())
            assert tab.evaluate("document.documentElement.scrollWidth") <= 672, name
            assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            # A4 less its margins is 994 pixels high.
            foot = "document.querySelector('{}').getBoundingClientRect().bottom".format
            assert tab.evaluate(foot("#answer")) < tab.evaluate(foot("img")) < 994, name
        browser.close()
    assert [url for url in requests if not url.startswith("data:")] == []

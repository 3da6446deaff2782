"""The form holds a case exactly, or says that it cannot."""

import html
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulator
from simulator.cases import paths
from simulator.cases.documents import parse_document
from simulator.cases.monitoring import ComparisonCase
from simulator.readings import ReadOptions
from tests.support.cases import METRO, forecasts, metro, normal
from tests.support.web import submitted
from worker.web.pages.form_layout import groups
from worker.web.pages.form_values import (
    after_action,
    beyond_the_form,
    controls_of,
    document_of,
    values_of,
)

CONTROLS = [each.path for group in groups() for each in controls_of(group, 1)]


def test_every_input_of_the_schema_has_a_field():
    inputs = {
        path
        for path in paths.all_paths(ComparisonCase)
        if not any(other.startswith(f"{path}.") for other in paths.all_paths(ComparisonCase))
    }
    of_files = {*vars(ReadOptions()), "file", "time", "value", "source", "notes"} - {"unit"}
    assert inputs - set(CONTROLS) == {"kind", "name", "sweep", *(f"readings.{k}" for k in of_files)}
    assert len(CONTROLS) == len(set(CONTROLS))


@given(forecasts())
def test_a_forecast_comes_back_from_the_form_with_the_same_result(case):
    assert beyond_the_form(case) == []
    assert simulator.run(document_of(values_of(case))).tables == simulator.run(case).tables


def test_distributions_stages_and_odd_numbers_come_back_as_typed():
    case = metro(
        {
            "name": "412",
            "ground.overlying.0.unit_weight": normal("18,5 kN/m³", 1e-5),
            "ground.surcharge": 0,
            "stages": [
                {"at": "2030-01-01", "water_table": -2},
                {"at": 9, "surcharge": "1 000 psf"},
            ],
            "time": {"at": [1, "1,5 year"]},
        }
    )
    assert document_of(values_of(case)) == case


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        ({"sweep": {"relaxation.beta": [0.1]}}, "sweep"),
        ({"name": "two\nlines"}, "name"),
        ({"tunnel.height": 3}, "tunnel.height"),
        ({"ground.water": "Combined"}, "ground.water"),
        ({"tunnel.cover": normal(25, 1) | {"distribution": "Normal"}}, "tunnel.cover.mean"),
        ({"ground.colour": "blue"}, "ground.colour"),
        ({"readings.series": "crown"}, "readings.series"),
        ({"kind": "sand"}, "kind"),
    ],
)
def test_what_the_form_cannot_show_is_noticed(change, lost):
    assert lost in beyond_the_form(metro(change))


def test_rows_are_added_removed_and_closed_up():
    values = {"stages.0.at": "1", "stages.1.at": "", "stages.2.at": "3", "stages.10.at": "4"}
    assert list(after_action(values, "run").values()) == ["1", "3", "4"]
    assert after_action(values, "remove:stages.0") == {
        "stages.0.at": "",
        "stages.1.at": "3",
        "stages.2.at": "4",
    }
    assert after_action({}, "add:stages") == {"stages.0.at": ""}


def test_a_hidden_field_is_not_sent_on():
    values = values_of(METRO) | {"tunnel.shape": "trapdoor", "tunnel.width": "4"}
    values |= {"readings.series": "crown", "tunnel.cover.mean": "9"}
    assert document_of(values) == metro(tunnel={"shape": "trapdoor", "width": 4, "cover": "25 m"})


def test_a_sweep_is_copied_as_text_with_nothing_lost(idle):
    case = metro({"sweep": {"tunnel.cover": [20, 30], "relaxation.beta": [0.1]}})
    page = idle.get("/form", params={"job": submitted(idle, case)}).text
    text = html.unescape(re.search(r"<textarea[^>]*>(.*)</textarea>", page, re.S)[1])
    assert parse_document(text) == case
    assert list(parse_document(text)["sweep"]) == list(case["sweep"])


def test_a_long_list_of_readings_is_carried_past_the_form_and_the_editor(idle):
    readings = {"time": list(range(1, 500)), "value": [400.125] * 499, "unit": "kPa"}
    case = metro({"kind": "comparison", "readings": readings})
    origin = {"job": submitted(idle, case)}
    page = idle.get("/form", params=origin).text
    assert "The 499 readings of the original" in page
    assert "400.125" not in page

    sent = values_of(case) | {"aside": "499"}
    editor = idle.post("/form", params=origin, data=sent | {"action": "text"}).text
    text = html.unescape(re.search(r"<textarea[^>]*>(.*)</textarea>", editor, re.S)[1])
    for address, data in (("/form", sent), ("/editor", {"text": text, "aside": "499"})):
        job = idle.post(address, params=origin, data=data).headers["location"]
        assert idle.get(f"/api/v1{job}/case").json() == case


def test_sending_a_page_twice_queues_one_job_unless_it_was_changed(idle):
    sent = values_of(METRO) | {"page_key": "one page"}
    jobs = [
        idle.post("/form", data=data).headers["location"]
        for data in (sent, sent, sent | {"tunnel.cover": "26"})
    ]
    assert jobs[0] == jobs[1] != jobs[2]


_NAMES = st.sampled_from([*CONTROLS, "kind", "name", "aside", "stages.7.at", "stages.0"])
_PARTS = st.sampled_from(["", ".distribution", ".mean"])
_TEXTS = st.text(max_size=8) | st.sampled_from(["normal", "calibration", "0", "1e99", "box"])
_ACTIONS = ["run", "text", "add:stages", "add:tunnel", "remove:stages.0", "remove:x", ""]


@given(st.dictionaries(st.builds(str.__add__, _NAMES, _PARTS), _TEXTS), st.sampled_from(_ACTIONS))
def test_nothing_typed_into_the_form_breaks_it(live, changes, action):
    sent = values_of(METRO) | changes | {"action": action}
    assert live.post("/form", data=sent).status_code in (200, 303, 422)

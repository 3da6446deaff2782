"""Nothing typed in the form is lost or altered on the way to another kind, or in a list."""

from html.parser import HTMLParser
from itertools import permutations

import pytest
from starlette.testclient import TestClient

from simulator import CaseError
from simulator.analyses.registry import MODULES
from simulator.runs.plan import prepare
from tests.support.cases import metro
from worker.service import Service
from worker.settings import Settings
from worker.web.app import create_app
from worker.web.forms.layout import all_groups, related_kinds
from worker.web.forms.values import controls_of, document_of, values_of

PAIRS = [(a, b) for a, b in permutations(MODULES, 2) if b in related_kinds(a)]


class Fields(HTMLParser):
    """What a browser would send of a page's form."""

    def __init__(self, page):
        super().__init__()
        self.values, self._select, self._area = {}, None, None
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = given.get("name")
        if tag == "input" and name and given.get("type") != "file":
            if given.get("type") != "checkbox" or "checked" in given:
                self.values[name] = given.get("value") or ""
        elif tag == "select":
            self._select = name
        elif tag == "option" and ("selected" in given or self._select not in self.values):
            self.values[self._select] = given["value"]
        self._area = name if tag == "textarea" else None

    def handle_data(self, text):
        if self._area:
            self.values[self._area], self._area = text.strip(), None


@pytest.fixture(scope="module")
def change(tmp_path_factory):
    with Service(Settings(tmp_path_factory.mktemp("home"))) as service:
        client = TestClient(create_app(service), base_url="http://127.0.0.1")

        def change(values, kind):
            reply = client.post("/form", data=values | {"action": f"kind:{kind}"})
            assert reply.status_code == 200, reply.text
            return Fields(reply.text).values

        yield change


def filled(kind):
    """A value in every box, and a distribution over an old number wherever one is taken."""
    values = {"kind": kind}
    for group in all_groups(kind):
        values |= {group.switch: "on"} if group.switch else {}
        for each in controls_of(group, 1):
            if each.hints.series or each.choices or group.path == "sweep":
                continue
            values[each.path] = "0.4"
            if each.uncertain:
                spread = {"distribution": "uniform", "low": "0.05", "high": "0.15"}
                values |= {f"{each.path}.{key}": text for key, text in spread.items()}
    return values


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "other"), PAIRS)
def test_a_case_comes_back_whole_from_every_other_kind(change, kind, other):
    before = change(filled(kind), kind)
    assert document_of(change(change(before, other), kind)) == document_of(before)


def test_a_distribution_is_refused_by_a_kind_that_takes_none(change):
    spread = {"distribution": "uniform", "low": 0.05, "high": 0.15}
    typed = values_of(metro({"relaxation.floor": spread})) | {"relaxation.floor": "0.4"}
    ring = document_of(change(typed, "ring"))
    assert ring["relaxation"]["floor"] == spread
    with pytest.raises(CaseError, match=r"relaxation\.floor: this takes one value"):
        prepare(ring)


@pytest.mark.parametrize("typed", ["15,25", "15,25,35", "15.5,25"])
@pytest.mark.parametrize("box", ["sweep.0.values", "time.at"])
def test_commas_between_the_values_of_a_list_are_refused(box, typed):
    values = values_of(metro({"time": None, "sweep": {"tunnel.cover": [20]}})) | {box: typed}
    with pytest.raises(CaseError, match=r'semicolons, as "15(\.5)?; 25'):
        prepare(document_of(values))


def test_decimal_commas_between_semicolons_are_read():
    values = values_of(metro({"sweep": {"tunnel.cover": [20]}})) | {"sweep.0.values": "15,25; 16,5"}
    assert prepare(document_of(values)).run().tables["runs"]["tunnel.cover"] == [15.25, 16.5]

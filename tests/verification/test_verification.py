from dataclasses import replace
from pathlib import Path

import pytest

from simulator.mechanics import sand
from simulator.verification import Row, verification_rows

PAGE = Path(__file__).parents[2] / "docs" / "verification.md"


@pytest.fixture(scope="module")
def rows():
    return verification_rows()


def test_every_published_value_is_met(rows):
    assert [row for row in rows if not row.passed] == []
    assert len({row.source.partition(",")[0] for row in rows}) == 6


def test_the_page_holds_exactly_these_rows(rows):
    lines = [Row.HEADINGS, ["---"] * len(Row.HEADINGS), *(row.cells() for row in rows)]
    table = "".join(f"| {' | '.join(cells)} |\n" for cells in lines)
    assert f"\n\n{table}\n" in PAGE.read_text("utf-8"), f"The table should read:\n\n{table}"


def test_a_fault_in_an_equation_shows_as_a_miss(monkeypatch):
    area = sand.SpiralZone.half_area
    monkeypatch.setattr(sand.SpiralZone, "half_area", property(lambda z: 1.005 * area.fget(z)))
    missed = [row for row in verification_rows() if not row.passed]
    assert "Half area/B²" in [row.quantity for row in missed]
    assert missed[0].cells()[-1] == "NO"


def test_a_value_that_is_not_a_number_is_a_miss(rows):
    assert replace(rows[0], value=float("nan")).to_dict()["passed"] is False


def test_whatever_rests_on_the_clays_unit_weight_is_marked(rows):
    loads = [row for row in rows if row.unit == "kgf"]
    assert [(row.back_figured, row.measured) for row in loads] == [(True, False), (True, True)]

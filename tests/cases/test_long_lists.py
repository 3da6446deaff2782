"""Long lists in a case: refused quickly past the limit, and otherwise copied as short ones are."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator import CaseError
from simulator.cases import documents
from simulator.cases.documents import parse_document, plain_document
from simulator.cases.long_lists import MOST_ITEMS

NUMBERS = "1, -2.5e-3,\n 0.1, " * 1000


@pytest.mark.parametrize("ending", ["]\nb = ?", "\n01]", "\n1,,]"])
def test_a_fault_in_or_after_a_long_list_has_its_line(ending):
    with pytest.raises(CaseError, match="line 1002"):
        parse_document(f"a = [{NUMBERS}{ending}")


@pytest.mark.parametrize("form", ["[time]\nat = [{}]", '{{"time": {{"at": [{}1]}}}}'])
def test_an_endless_list_is_refused_unparsed(form, monkeypatch):
    monkeypatch.setattr(documents, "tomllib", None)
    monkeypatch.setattr(documents, "json", None)
    with pytest.raises(CaseError, match=r"^at: too many items.*2,000,000"):
        parse_document(form.format("1," * (MOST_ITEMS + 1)))
    with pytest.raises(CaseError, match="2,000,000 tables and lists"):
        parse_document(form.format("{}," * (MOST_ITEMS + 1)))


def test_what_stands_in_quotes_is_not_counted():
    for sign in ",{":
        assert len(parse_document('{"a": ["' + sign * (MOST_ITEMS + 1) + '"]}')["a"]) == 1


def test_a_table_of_endless_keys_is_refused():
    with pytest.raises(CaseError, match="ground: past the limit of 10,000 keys"):
        plain_document({"ground": dict.fromkeys(range(10_001))})


ODD = st.sampled_from([math.nan, -math.inf, 2**63, -(2**63), np.float64(1), (1,), {1: 2}, True])
VALUES = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=2) | ODD,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=1), inner),
    max_leaves=4,
)


@pytest.mark.slow
@settings(max_examples=60)
@given(VALUES)
def test_a_long_list_is_copied_as_a_short_one_is(value):
    (short,), long = (plain_document({"a": [value] * count})["a"] for count in (1, 300))
    assert repr(long) == repr([short] * 300)
    assert not isinstance(short, list | dict) or len({*map(id, long), id(value)}) == 301


@pytest.mark.parametrize("bad", ["\ud800", {"\ud800": 1}, {1j}])
def test_what_a_case_cannot_hold_is_found_in_a_long_list(bad):
    with pytest.raises(CaseError):
        plain_document({"a": [1] * 300 + [bad]})

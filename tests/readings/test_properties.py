import csv
import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulator.errors import CaseError
from simulator.readings import ReadOptions, list_gauges, series_from_lists
from tests.support.readings import pairs, read

STAMPS = {
    "%Y-%m-%dT%H:%M:%SZ": None,
    "%Y/%m/%d %H:%M": None,
    "%d %b %Y %H:%M": None,
    "%B %d, %Y %I:%M %p": None,
    "%Y-%m-%d|%H:%M:%S": None,
    "%d/%m/%Y %H:%M": "dmy",
    "%d.%m.%y|%H:%M": "dmy",
    "%m/%d/%Y %I:%M:%S %p": "mdy",
    "%y/%m/%d %H:%M": "ymd",
}


@st.composite
def dialects(draw):
    """A file, the readings in it, how many rows hold none, and the options that describe it."""
    minutes = draw(st.lists(st.integers(0, 10**7), min_size=3, max_size=12, unique=True))
    stamp = draw(st.sampled_from(sorted(STAMPS)))
    if stamp.startswith("%y"):  # only the order of the rows tells these from day first
        minutes.sort(reverse=draw(st.booleans()))
    decimal, places = draw(st.sampled_from(".,")), draw(st.integers(1, 4))
    grouping = draw(st.sampled_from(["", ","]))
    buffer = io.StringIO()
    writer = csv.writer(
        buffer,
        delimiter=draw(st.sampled_from(",;\t|")),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
    )
    writer.writerows(draw(st.sampled_from([[], [["Ring 412"], []], [["Serial", 17]]])))
    writer.writerow([*["Date", "Time"][: stamp.count("|") + 1], "Crown (kN/m²)", "Remark"])
    expected, gaps = [], 0
    for minute in minutes:
        moment = datetime(2005, 1, 1) + timedelta(minutes=minute)
        value = draw(st.integers(-900 * 10**places, 5000 * 10**places)) / 10**places
        text = f"{value:{grouping}.{places}f}"
        if decimal == ",":
            text = text.translate(str.maketrans(".,", ",."))
        if expected and draw(st.integers(0, 5)) == 0:
            text, gaps = draw(st.sampled_from(["", "NAN", "-9999"])), gaps + 1
        else:
            expected.append((f"{moment.isoformat()}Z", value))
        remark = draw(st.sampled_from(["", "wet; cold, dark", 'a 6" pipe', "two\nlines"]))
        writer.writerow([*moment.strftime(stamp).split("|"), text, remark])
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    options = {"date_order": STAMPS[stamp], "decimal": decimal}
    return buffer.getvalue().encode(encoding), sorted(expected), gaps, options


@pytest.mark.slow
@given(dialects())
@settings(max_examples=200, deadline=None)
def test_a_series_comes_back_from_any_dialect_or_an_option_is_asked_for(dialect):
    data, expected, gaps, options = dialect
    series = read(data, **options)
    assert (pairs(series), len(series.skipped), series.unit) == (expected, gaps, "kN/m²")
    try:
        outcome = pairs(read(data))
    except CaseError as error:
        outcome = error.problems[0].field
    assert outcome in (expected, "date_order", "decimal")


def assert_sound(series):
    assert len(series) == len(series.time) > 0
    assert np.isfinite(series.value).all()
    assert (series.time[1:] > series.time[:-1]).all()


SCRAPS = st.binary(max_size=3) | st.sampled_from([b'"', b",", b"\n", b" ", b":", b"9999", b"e9"])


@pytest.mark.slow
@given(dialects(), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 9), SCRAPS), max_size=8))
@settings(max_examples=300, deadline=None)
def test_damaged_bytes_give_a_series_or_a_case_error(dialect, edits):
    data = bytearray(dialect[0])
    for place, length, scrap in edits:
        start = place % (len(data) + 1)
        data[start : start + length] = scrap
    try:
        gauge = list_gauges(bytes(data), "f")[0]
        series = read(bytes(data), column=gauge.name, timezone="Europe/London")
    except CaseError:
        return
    assert_sound(series)


ENTRIES = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=8) | st.dates()


@given(st.lists(st.tuples(ENTRIES, ENTRIES), max_size=6), st.sampled_from([None, "s", "year"]))
@settings(deadline=None)
def test_every_inline_entry_is_a_reading_or_is_reported(entries, time_unit):
    time, value = [entry[0] for entry in entries], [entry[1] for entry in entries]
    try:
        series = series_from_lists(time, value, ReadOptions(time_unit=time_unit))
    except CaseError:
        return
    assert_sound(series)
    assert len(series) + len(series.skipped) == len(entries)

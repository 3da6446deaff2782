"""However a table tells its gauges apart, they never run into one series."""

import pytest

from simulator.errors import CaseError
from simulator.readings import ReadOptions, files, list_gauges, read_all, read_columns
from tests.support.readings import daily, pairs, read, refusal, skipped

ONE = ["2024-04-13,181", "2024-04-20,183", "2024-04-27,186"]
TWO = ["2024-04-14,342", "2024-04-21,344", "2024-04-28,347"]
HEAD = "Date,Pressure (kPa)"


def lines(*rows):
    return "\n".join([*rows, ""])


def in_turn(template, a, b):
    return [
        template.format(n, r)
        for pair in zip(ONE, TWO, strict=True)
        for n, r in zip((a, b), pair, strict=True)
    ]


def in_runs(a, b, again=None):
    return [
        f"{name if again is None or not place else again},{row}"
        for name, rows in ((a, ONE), (b, TWO))
        for place, row in enumerate(rows)
    ]


def titled(a, b, head=HEAD):
    return lines(a, HEAD, *ONE, "", b, *filter(None, [head]), *TWO)


LAYOUTS = {
    "unknown heading, codes": (lines(f"Mérőhely,{HEAD}", *in_turn("{},{}", "K1", "K2")), "K2"),
    "unknown heading, words": (lines(f"Wo,{HEAD}", *in_turn("{},{}", "First", "Sohle")), "Sohle"),
    "name after the value": (lines(f"{HEAD},Wo", *in_turn("{1},{0}", "Top", "Side")), "Side"),
    "numbers in turn": (lines(f"Adr,{HEAD}", *in_turn("{},{}", 101, 102)), "102"),
    "no header": (lines(*in_turn("{},{}", "K1", "K2")), "K2"),
    "one after another": (lines(f"Wo,{HEAD}", *in_runs("Top", "Side")), "Side"),
    "merged cells": (lines(f"Cell,{HEAD}", *in_runs("K1", "K2", "")), "K2"),
    "merged, unknown heading": (lines(f"Wo,{HEAD}", *in_runs("Top", "Side", "")), "Side"),
    "ditto marks": (lines(f"Cell,{HEAD}", *in_runs("K1", "K2", "〃")), "K2"),
    "a second key": (lines(f"Ring,Wo,{HEAD}", *in_turn("R1,{},{}", "Top", "Side")), "Side"),
    "titles": (titled("Gauge K1", "Gauge K2"), "K2"),
    "titles that go on": (titled("K1 installed in March", "K2 installed in April"), "K2"),
    "plain titles": (titled("Crown", "Invert"), "Invert"),
    "long titles": (titled(*(f"Readings of the cell at the {x}" for x in ("top", "side"))), "side"),
    "under a project's title": (titled("Eastbound drive\nCrown", "Invert"), "Invert"),
    "titles with a key": (titled("Sensor:,K1\nPage:,1", "Sensor:,K2\nPage:,2"), "K2"),
    "serial numbers": (titled("Serial_number:\n1001", "Serial_number:\n1002"), "1002"),
    "comments": (titled("# sensor: K1", "# sensor: K2"), "K2"),
    "titles with units": (titled("Cell K1 (kPa)", "Cell K2 (kPa)"), "K2"),
    "no second header": (titled("Cell K1", "Cell K2", ""), "K2"),
    "titles under the header": (lines(HEAD, "Crown", *ONE, "Invert", *TWO), "Invert"),
    "titles under each header": (lines(HEAD, "K1", *ONE, HEAD, "K2", *TWO), "K2"),
    "two loggers": (titled("TOA5,north,CR6", "TOA5,south,CR6"), "south"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_gauges_are_two_series(layout):
    text, name = LAYOUTS[layout]
    problem = refusal(text)
    assert (problem.field, name in problem.message) == ("column", True)
    series = read(text, column=name)
    assert (series.value.tolist(), series.doubts) == ([342, 344, 347], ())
    both = [each.read.value.tolist() for each in read_all(text.encode(), "f").gauges]
    assert both == [[181, 183, 186], [342, 344, 347]]


LATER = ["2024-05-04,188", "2024-05-11,189"]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Downloaded 2024-04-28", "Downloaded 2024-05-12"),
        ("Page 1", "Page 2"),
        ("April 2024", "May 2024"),
        ("Cell K1", "CELL K1"),
        ("Cell K1", "Cell K1 (continued)"),
        ("Cell K1", ""),
        ("Eastbound drive", "Logger reset"),
        ("", "Tunnel flooded"),
        ("Node ID,7\nFw version,2.5", "Node ID,7\nFw version,2.6"),
        ("Operator: first shift", "Operator: second shift"),
        ("TOA5,north,CR6,11", "TOA5,north,CR6,12"),
    ],
)
def test_downloads_of_one_gauge_are_one_series(first, second):
    series = read(lines(first, HEAD, *ONE, second, HEAD, *LATER))
    assert (series.name, series.value.tolist()) == ("Pressure", [181, 183, 186, 188, 189])


def test_a_title_that_differs_in_some_other_way_is_named():
    series = read(lines("Wo: top", HEAD, *ONE, "Wo: side", HEAD, *LATER))
    assert '"Wo: side"' in series.notes[0]


def test_times_on_the_right_of_each_gauge():
    assert pairs(read(lines("A,Days,B,Days", "181,1,342,2"), column="B")) == [(2, 342)]


@pytest.mark.parametrize(("heading", "a", "b"), [("Wo", "K1", "K2"), ("Cell at", "top", "side")])
def test_one_gauge_s_rows_may_follow_another_s_in_time(heading, a, b):
    text = daily(f"{a},181", f"{a},182", f"{b},342", f"{b},344", header=f"Date,{heading},P")
    assert read(text, column=b).value.tolist() == [342, 344]


def test_a_column_that_may_name_gauges_is_named():
    text = daily("a,1", "a,2", "b,3", "b,4", header="Date,Wo,P")
    series = read(text)
    assert len(series) == 4
    assert '"Wo" holds "a", "b"' in series.notes[0]
    assert len(read(text.replace("Wo", "Read by")).notes) == 1


def test_a_name_that_changes_after_the_first_thousand_rows():
    rows = [f"{name},{day},{level}" for name, level in (("a", 1), ("b", 9)) for day in range(1200)]
    assert read(lines("Wo,Days,P", *rows), column="b").value.tolist() == [9] * 1200


def test_a_forgotten_name_is_not_filled_in():
    series = read(daily("K1,1", "K1,2", ",9", "K1,3", header="Date,Cell,P"))
    assert (series.value.tolist(), skipped(series)) == ([1, 2, 3], {4: "names no gauge"})


def test_a_date_that_is_written_once_for_several_gauges():
    text = lines("Date,Cell,P", "2024-04-13,K1,1", ",K2,5", "2024-04-14,K1,2", ",K2,6")
    assert pairs(read(text, column="K2")) == [
        ("2024-04-13T00:00:00Z", 5),
        ("2024-04-14T00:00:00Z", 6),
    ]


@pytest.mark.parametrize(
    "header",
    [
        "K1,,K2,\nday,kPa,day,kPa",
        "K1,,K2,,Other\nday,kPa,day,kPa,",
        "K1,,K2,,Remarks\nDays,Load (kPa),Days,Load (kPa),",
        "K1,,K2,\nt (d),p (kPa),t (d),p (kPa)",
        ",K1,,K2\nd,kPa,d,kPa",
        "K1,K1,K2,K2\nTime (day),Load (kPa),Time (day),Load (kPa)",
        "K1,,K2,\nTime,Load,Time,Load\nday,kPa,day,kPa",
        "K1 (kPa),,K2 (kPa),\nDays,Load,Days,Load",
    ],
)
def test_a_name_over_a_pair_of_columns_gives_the_load(header):
    series = read(lines(header, "1,181,2,342", "5,183,6,344"), column="K2")
    assert (pairs(series), series.unit) == ([(2, 342), (6, 344)], "kPa")


def test_a_second_column_of_elapsed_times_is_not_passed_over():
    text = lines("Days,A,Age (h),B", "1,181,30,342", "5,183,70,344")
    assert refusal(text, column="B").field == "time_column"
    same = lines("Days,A,Age (h),B", "1,181,24,342", "5,183,120,344")
    assert pairs(read(same, column="B")) == [(1, 342), (5, 344)]


def test_times_that_are_asked_for_as_readings_are_named():
    assert "seems to hold times" in read(daily("1,5", header="Date,Days,P"), column="2").notes[0]


def test_a_gauge_that_only_a_later_header_names():
    text = daily(1, 2) + "Date,Crown (kPa),Invert (MPa)\n2024-05-01,3,9\n"
    assert '"Invert"' in read(text).notes[0]
    assert pairs(read(text, column="Invert")) == [("2024-05-01T00:00:00Z", 9)]
    assert [gauge.unit for gauge in list_gauges(text.encode(), "f")] == ["kPa", "MPa"]


WIDE = daily('1,"1,234",7,', '2,"1,250",8,', header="Date,A,Doubtful (kPa),Temp,Spare")


@pytest.mark.parametrize("cells_in_a_pass", [1, 1000])
def test_every_gauge_is_read_whatever_becomes_of_another(monkeypatch, cells_in_a_pass):
    monkeypatch.setattr(files, "_CELLS_IN_A_PASS", cells_in_a_pass)
    gauges, notes = read_all(WIDE.encode(), "f", ReadOptions(unit="psi"))
    found = dict(gauges)
    assert isinstance(found.pop("Doubtful"), CaseError)
    assert {name: (s.value.tolist(), s.unit) for name, s in found.items()} == {
        "A": ([1, 2], "psi"),
        "Temp": ([7, 8], None),
    }
    assert notes == ['Columns that hold no readings: "Spare".']


def test_several_columns_come_in_the_order_asked_for():
    found = read_columns(WIDE.encode(), "f", ["temp", "A", "4"])
    assert [series.value[0] for series in found] == [7, 1, 7]

"""Every way of laying out the same three readings gives the same series."""

import json

import pytest

from simulator.readings import Gauge, list_gauges
from tests.support.readings import TIMES, VALUES, daily, pairs, read, refusal, skipped

A, B, C = "2024-04-03 09:30", "2024-04-15 21:00", "2024-05-01 00:00"
ROWS = f"{A},101.5\n{B},-2.25\n{C},1234.5\n"
CLEAN = "Date,Crown (kPa)\n" + ROWS


def each(template, header):
    rows = [
        template.format(t=time, d=time[:10], c=time[11:], v=value, n=n)
        for n, (time, value) in enumerate(zip((A, B, C), VALUES, strict=True), 1)
    ]
    return "\n".join([header, *rows, ""])


FORMS = {
    "clean": CLEAN,
    "mark before quotes": ('"Date","Crown (kPa)"\n' + ROWS).encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows-1252": ("Mesuré à 20 °C\n" + CLEAN).encode("cp1252"),
    "shift-jis": ("日時,天端土圧（kPa）\n" + ROWS).encode("cp932"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "padded with zeros": CLEAN + "\x1a\0\0\0",
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": f'Date,Crown (kPa)\n{A},"101,5"\n{B},"-2,25"\n{C},"1.234,5"\n',
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "pipes": CLEAN.replace(",", " | "),
    "spaces round cells": each(' "{t}" ,  {v} ', " Date , Crown (kPa) "),
    "titles": "Ring 412, eastbound\nInstalled,2024-01-05\nSerial,1234\n\n" + CLEAN,
    "title like a reading": "2024-06-01,412\n" + CLEAN,
    "comments above": "# logger 7\n# Date,Crown (kPa)\n" + ROWS,
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "empty columns": each(",{t},,{v},", ",Date,,Crown (kPa),"),
    "short rows": "Date,Crown (kPa),Remark\n" + ROWS,
    "line break in a remark": each('{t},"one,\n""two""",{v}', "Date,Remark,Crown (kPa)"),
    "stray quote": f'Date,Crown (kPa),Note\n{A},101.5,"loose\n{B},-2.25,\n{C},1234.5,"ok"\n',
    "ditto marks": each('{t},{v},"', "Date,Crown (kPa),Note"),
    "remark past the header": each("{t},{v},fine, thanks", "Date,Crown (kPa),Note"),
    "square brackets": "Date,Crown [kPa]\n" + ROWS,
    "unit as a suffix": "Date,crown_kPa\n" + ROWS,
    "unit row": "Date,Crown\n,kPa\n" + ROWS,
    "unit row with a format": "Date,Crown\nyyyy-mm-dd,(kPa)\n" + ROWS,
    "unit row above": ",kPa\nDate,Crown\n" + ROWS,
    "unit in a title": "Unit: kPa\nDate,Crown\n" + ROWS,
    "unit in each cell": each("{t},{v} kPa", "Date,Crown"),
    "unit column": each("{t},{v},kPa", "Date,Crown,Unit"),
    "date and time apart": each("{d},{c},{v}", "Date,Time,Crown (kPa)"),
    "time before date": each("{c},{v},{d}", "Time,Crown (kPa),Date"),
    "hhmm column": "Date,Time,P (kPa)\n2024-04-03,930,101.5\n2024-04-15,2100,-2.25\n"
    "2024-04-30,2400,1234.5\n",
    "date in parts": "Year,Month,Day,Hour,Minute,P (kPa)\n2024,4,3,9,30,101.5\n"
    "2024,4,15,21,0,-2.25\n2024,5,1,0,0,1234.5\n",
    "day of the year": "Year,DOY,hhmm,P (kPa)\n2024,94,930,101.5\n2024,106,2100,-2.25\n"
    "2024,122,0,1234.5\n",
    "date, hour and minute": "Date,Hour,Minute,P (kPa)\n2024-04-03,9,30,101.5\n"
    "2024-04-15,21,0,-2.25\n2024-05-01,0,0,1234.5\n",
    "dates across": f"Gauge,{A},{B},{C}\nCrown (kPa),101.5,-2.25,1234.5\n",
    "each line in one cell": each('"{t},{v}"', '"Date,Crown (kPa)"'),
    "a dash under the unit": "Date,Crown (kPa)\n-,-\n" + ROWS,
    "who read it": each("{t},{v},reader {n}", "Date,Real-time load (kPa),Name"),
    "row numbers": each("{n},{t},{v}", "No.,Date,Crown (kPa)"),
    "unnamed row numbers": each("{n},{t},{v}", ",Date,Crown (kPa)"),
    "row names with no heading": each("{n},{t},{v}", "Date,Crown (kPa)"),
    "elapsed days too": each("{t},{n},{v}", "Date,Days,Crown (kPa)"),
    "a fixed date too": each("2024-01-01,{t},{v}", "Date installed,Read,Crown (kPa)"),
    "one named gauge": each("PC1,{t},{v}", "Sensor,Date,Value (kPa)"),
    "newest first": f"Date,Crown (kPa)\n{C},1234.5\n{B},-2.25\n{A},101.5\n",
    "aligned": each("{t}  {v:>12}", "Date               Crown (kPa)"),
    "aligned with a rule": each("{d}  {c}  {v:>8}", "Date        Time   Crown load (kPa)\n--- ---"),
    "single spaces": each("{t} {v}", "Date Time Crown (kPa)"),
    "full width": CLEAN.translate({ord(c): ord(c) + 0xFEE0 for c in "0123456789.-:"}),
    "typographic": CLEAN.replace("-2.25", "−2.25").replace("1234.5", "1\u202f234.5"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_series(form):
    assert json.loads(json.dumps(read(FORMS[form]).to_dict())) == {
        "time": TIMES,
        "value": VALUES,
        "unit": "kPa",
        "skipped": [],
    }


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", "    "])
def test_two_columns_with_no_header(delimiter):
    series = read(ROWS.replace(",", delimiter))
    assert (series.time_list(), series.value.tolist(), series.unit) == (TIMES, VALUES, None)


def test_spaces_with_decimal_commas():
    assert pairs(read("0,5 12,5\n1,5 13,5\n", time_unit="day")) == [(0.5, 12.5), (1.5, 13.5)]


ALIGNED = """\
Date          Crown   Invert
2024-04-13    101.5    201.5
2024-04-14             202.5
2024-04-15    103.5
"""


def test_a_gap_in_aligned_text_does_not_move_the_next_gauge():
    assert read(ALIGNED, column="Crown").value.tolist() == [101.5, 103.5]
    assert read(ALIGNED, column="Invert").value.tolist() == [201.5, 202.5]


def test_a_gap_in_unaligned_text_is_not_guessed():
    series = read("Date Crown Invert\n2024-04-13 1.5 2.5\n2024-04-14 2.6\n", column="Crown")
    assert series.value.tolist() == [1.5]
    assert "a cell is missing" in skipped(series)[3]


TWO = daily("1,10", "2,20", header="Date,Crown (kPa),Invert [tf/m2]")


@pytest.mark.parametrize("name", ["Invert", " INVERT ", "invert [tf/m2]", "Invert (tf/m²)", "3"])
def test_a_gauge_is_chosen_by_name_or_position(name):
    series = read(TWO, column=name)
    assert (series.name, series.value.tolist(), series.unit) == ("Invert", [10, 20], "tf/m2")


def test_several_gauges_are_listed():
    problem = refusal(TWO)
    assert problem.field == "column"
    assert '"Crown", "Invert"' in problem.message
    assert list_gauges(TWO.encode(), "f") == [Gauge("Crown", "kPa"), Gauge("Invert", "tf/m2")]
    assert 'did you mean "Crown"' in refusal(TWO, column="Crwon").message


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Date,P,P", ["column 2", "column 3"]),
        ("Date,P (kPa),P (psi)", ["P (kPa)", "P (psi)"]),
        ("Date,101,102", ["101", "102"]),
        ("Date,N,S", ["N", "S"]),
        ("Date,Crown (east),Crown (west)", ["Crown (east)", "Crown (west)"]),
        (",Ring 1,Ring 2\nDate,Crown,Crown", ["Ring 1 Crown", "Ring 2 Crown"]),
        ("Date,Ring 1,\n,Crown,Invert", ["Ring 1 Crown", "Ring 1 Invert"]),
    ],
)
def test_each_listed_name_chooses_its_own_column(header, names):
    text = daily("1.5,10", "2.5,20", header=header)
    assert [gauge.name for gauge in list_gauges(text.encode(), "f")] == names
    assert [read(text, column=name).value[0] for name in names] == [1.5, 10]


@pytest.mark.parametrize(("heading", "a", "b"), [("Gauge", "A", "B"), ("Sensor ID", "7", "8")])
def test_gauges_one_below_another_are_kept_apart(heading, a, b):
    text = daily(f"{a},1.5", f"{b},10", f"{a},2.5", header=f"Date,{heading},Load (kN)")
    assert refusal(text).field == "column"
    series = read(text, column=a.lower())
    assert (series.value.tolist(), series.unit, series.skipped) == ([1.5, 2.5], "kN", ())


def test_stacked_gauges_are_found_by_their_shared_times():
    text = "Date,Where,P\n" + "".join(
        f"2024-04-{day},{name},{day + step}\n"
        for day in (13, 14)
        for name, step in (("top", 0), ("side", 50))
    )
    assert read(text, column="side").value.tolist() == [63, 64]


def test_a_gauge_that_starts_after_the_first_rows_is_offered():
    text = "Days,A,B\n" + "".join(f"{day},1,\n" for day in range(1500)) + "1500,1,7\n"
    assert [gauge.name for gauge in list_gauges(text.encode(), "f")] == ["A", "B"]
    assert pairs(read(text, column="B")) == [(1500, 7)]


def test_the_time_column_can_be_named():
    text = "P,Q,When\n5,7,1\n6,8,2\n"
    assert refusal(text).field == "time_column"
    assert pairs(read(text, time_column="when", time_unit="day", column="Q")) == [(1, 7), (2, 8)]


@pytest.mark.parametrize("header", ["Days,A,Days,B", "Time (h),A,Time (day),B"])
def test_tables_side_by_side_keep_their_own_times(header):
    assert pairs(read(f"{header}\n1,1,5,10\n2,2,6,20\n", column="B")) == [(5, 10), (6, 20)]


def test_a_second_column_of_dates_with_another_name_is_not_guessed():
    text = daily("1,2024-05-13,10", "2,2024-05-14,20", header="Date,A,Checked,B")
    assert read(text, column="A").time_list()[0] == "2024-04-13T00:00:00Z"
    assert refusal(text, column="B").field == "time_column"
    assert read(text, column="B", time_column="Checked").time_list()[0] == "2024-05-13T00:00:00Z"


def test_steady_whole_readings_under_gauge_are_not_its_name():
    text = daily("100,2", "100,2", header="Date,Gauge,Temp")
    assert [gauge.name for gauge in list_gauges(text.encode(), "f")] == ["Gauge", "Temp"]


def test_a_stacked_gauge_is_the_same_in_any_letter_case():
    text = daily("PC1,1.5", "pc1,2.5", header="Date,Sensor,P")
    assert read(text).value.tolist() == [1.5, 2.5]

import io
import re
import zipfile
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import simulator
from simulator.io.bundled import bundled_folder, example_names
from simulator.reports import export, workbook
from simulator.reports.labels import heading
from tests.support.cases import metro

NAMES = ["=1+1", "{=1+1}", "<script>", "$x^{", "http://localhost/", "007", "<r><t>a & b</t></r>"]


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))


def example(name):
    return simulator.run(bundled_folder("examples") / f"{name}.toml")


def as_excel_holds(value):
    if isinstance(value, float):
        return pytest.approx(value, rel=1e-15, abs=0)
    return value


def chart_of(result):
    """The chart, and the headings and rows of its points."""
    sheet = opened(result)["Chart"]
    (chart,) = sheet._charts
    _, headings, *rows = sheet.values
    return chart, headings, rows


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_every_example_has_all_its_values_and_a_chart(name):
    result = example(name)
    book = opened(result)
    summary = {row[3]: row[1] for row in book["Summary"].values}
    for key, value in result.summary.items():
        if not key.endswith("date"):
            assert summary[key] == as_excel_holds(value)
    assert result.provenance["case_sha256"] in [row[1] for row in book["Summary"].values]
    for title, table in result.tables.items():
        if not any(table.values()):
            continue
        columns = zip(*book[title.replace("_", " ").capitalize()].values, strict=True)
        for (key, values), (top, *cells) in zip(table.items(), columns, strict=True):
            assert top == heading(result, key)
            if not key.endswith("date"):
                assert cells == list(map(as_excel_holds, values))
    assert len(book["Chart"]._charts[0].series) >= 1
    assert book["Method"].max_row > 3


def test_units_dates_and_inputs():
    book = opened(example("metro"))
    rows = [row[:3] for row in book["Summary"].values]
    assert ("Overburden", 541.5, "kPa") in rows
    assert [row[1].year for row in rows if row[0] == "Arch reaches the limit on"] == [2047]
    assert book["History"]["B2"].value == datetime(2019, 3, 5)
    assert ("time.until", "120 year", "day", 43830) in list(book["Inputs"].values)


def test_a_forecast_is_charted_on_log_time_without_t_equal_to_0():
    chart, headings, rows = chart_of(simulator.run(metro(time={"at": [0, 2, 30, 400]})))
    assert headings == ("Time (day)", "Overburden (kPa)", "Arch (kPa)", "Terzaghi (kPa)")
    assert [row[0] for row in rows] == [2, 30, 400]
    assert chart.x_axis.scaling.logBase == 10
    assert chart.series[1].yVal.numRef.f == "Chart!$C$3:$C$5"


def test_a_kind_with_no_table_is_charted_by_its_headline():
    _, headings, rows = chart_of(replace(example("sand"), tables={}))
    assert headings[1] == "Murayama, pressure (kPa)"
    assert rows[0][3] == 346


@pytest.mark.parametrize("name", NAMES)
def test_a_users_text_stays_text(name):
    result = simulator.run(metro(name=name, sweep={"tunnel.shape": ["circle", name]}))
    content = export(result, "xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content))
    for cell in (book["Summary"]["A1"], book["Runs"]["A3"], book["Chart"]["A4"]):
        assert (cell.value, cell.data_type) == (name, "s")
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        sheets = [parts.read(part) for part in parts.namelist() if "worksheets/sheet" in part]
    assert not any(re.search(rb"<f[ >]|hyperlink", sheet) for sheet in sheets)


def test_a_table_past_excels_limit_goes_on_over_further_sheets(monkeypatch):
    assert workbook.MOST_SHEET_ROWS + 1 == 2**20
    monkeypatch.setattr(workbook, "MOST_SHEET_ROWS", 80)
    result = simulator.run(metro())
    book = opened(result)
    sheets = [list(book[name].values) for name in ("History", "History 2", "History 3")]
    assert [rows[0][0] for rows in sheets] == ["Time (day)"] * 3
    days = [row[0] for rows in sheets for row in rows[1:]]
    assert days == pytest.approx(result.tables["history"]["time_day"], rel=1e-15)


def test_the_chart_of_a_long_table_is_thinned_and_says_so():
    result = simulator.run(metro())
    table = {"time_day": [float(day) for day in range(1, 5001)], "arch_kpa": [1.5] * 5000}
    book = opened(replace(result, tables={"history": table}))
    note, _, *rows = book["Chart"].values
    assert note[0].startswith("2000 of 5000 rows")
    assert (rows[0][0], rows[-1][0], book["History"].max_row) == (1, 5000, 5001)


def test_a_table_may_share_its_name_with_another_sheet():
    book = opened(replace(example("k0"), tables={"summary": {"x_m": [1.0], "y_m": [2.0]}}))
    assert list(book["Summary 2"].values) == [("X (m)", "Y (m)"), (1, 2)]

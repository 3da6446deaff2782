"""Words that look as if they gave a gauge, a unit or a zone and do not, and the reverse."""

import pytest

from simulator.readings import list_gauges
from tests.support.readings import daily, read, refusal

HEADER = "Date,Crown (kPa)\n"
MAY = "2023-05-01 09:00,181\n2023-05-02 09:00,182\n"
JUNE = "2023-06-01 09:00,190\n2023-06-02 09:00,191\n"
NINE = "2023-05-01T09:00:00Z"


def blocks(first, second):
    return f"{first}\n{HEADER}{MAY}\n{second}\n{HEADER}{JUNE}"


@pytest.mark.parametrize(
    ("first", "second", "column"),
    [
        ("Cell No. 1", "Cell No. 2", "Cell No. 2"),
        ("No.1", "No.2", "No.2"),
        ("North end", "South end", "South end"),
        ("Cell 2001", "Cell 2002", "Cell 2002"),
        ("Service tunnel PC1", "Service tunnel PC2", "PC2"),
        ("PC1 May 2023", "PC2 June 2023", "PC2"),
    ],
)
def test_titles_of_two_gauges_part_them(first, second, column):
    assert refusal(blocks(first, second)).field == "column"
    assert read(blocks(first, second), column=column).value.tolist() == [190, 191]


@pytest.mark.parametrize(
    "titles",
    [
        ("Ring 9 crown", "Ring 9 crown (cont.)"),
        ("Readings for May", "Readings for June"),
        ("Plot Title: Ring9_May", "Plot Title: Ring9_June"),
        ("Weekly report W18", "Weekly report W22"),
        ("Before grouting", "After grouting"),
        ("Manual readings", "Logger readings"),
    ],
)
def test_titles_of_two_stretches_of_one_gauge_join_them(titles):
    assert read(blocks(*titles)).value.tolist() == [181, 182, 190, 191]


@pytest.mark.parametrize("event", ["TBM passed ring 420", "Excavation of section 2"])
def test_an_event_between_readings_starts_no_gauge(event):
    assert len(read(f"{HEADER}{MAY}{event}\n{JUNE}")) == 4


def test_a_row_worded_as_the_first_title_starts_a_gauge():
    text = f"Load at section 1\n{HEADER}{MAY}Load at section 2\n{JUNE}"
    assert len(list_gauges(text.encode(), "ring.csv")) == 2


@pytest.mark.parametrize(
    "title", ["Units: kPa, MPa", "Name: Crown\nUnit: kPa\nName: Invert", "Overburden (kPa),400"]
)
def test_a_gauge_does_not_take_the_unit_of_something_else(title):
    text = f"{title}\n" + daily("181,0.2", "182,0.3", header="Date,Crown,Invert")
    assert read(text, column="Invert").unit is None


@pytest.mark.parametrize(
    "header",
    [
        "Date,crown.mpa",
        "Date,Crown_Pa_avg",
        "Date,Crown (mca)",
        "Date,Crown (кгс/см2)",
        "All readings are psi\nDate,Crown",
    ],
)
def test_the_option_does_not_relabel_a_stated_unit(header):
    assert refusal(daily(26.5, 26.7, header=header), unit="kPa").field == "unit"


@pytest.mark.parametrize("heading", ["Cell (700 kPa)", "Cell (2 MPa)", "Crown (PA1)"])
def test_a_range_or_a_name_in_brackets_is_no_unit(heading):
    text = daily(181, 182, header=f"Date,{heading}")
    assert (read(text).unit, read(text, unit="kPa").unit) == (None, "kPa")


@pytest.mark.parametrize(
    "text",
    [
        f"Time series of ring 4 (WEST)\n{HEADER}{MAY}",
        f"Dates checked by JST\n{HEADER}{MAY}",
        f"Export time: 10:00 PDT\n{HEADER}{MAY}",
        f"Date (EAST),Crown\n{MAY}",
        "Date,Side,Crown\n" + MAY.replace(",", ",WEST,"),
        "Date,Read by,Crown\n" + MAY.replace(",", ",JST,"),
        "time_jst,Crown\n2023-05-01 18:00,181\n",
        "LC2,2023,121,9,0,0,3.01,8123.4\nLC2,2023,121,10,30,0,3.01,8120.4\n",
        "Timestamp,Crown\n0105202309,181\n1405202309,182\n",
    ],
)
def test_the_first_reading_is_at_nine(text):
    column = "8" if text.startswith("LC2") else "Crown"
    assert read(text, column=column).time_list()[0] == NINE


def test_numbered_time_columns_are_not_taken_for_one_another():
    text = "t1,PC1,t2,PC2\n1,181,2,342\n5,183,6,344\n9,186,11,347\n"
    assert refusal(text, column="PC2", time_unit="day").field == "time_column"
    assert read(text, column="PC2", time_column="t2", time_unit="day").time_list() == [2, 6, 11]


def test_depths_that_take_turns_are_gauges():
    text = daily("5.5,181", "9,190", "5.5,182", "9,191", header="Date,Depth (m),Pressure (kPa)")
    assert read(text, column="9").value.tolist() == [190, 191]


def test_codes_that_recur_among_the_remarks_are_named():
    text = daily("181,PC1", "190,PC2", "183,PC1", "191,PC2", header="Date,Crown (kPa),Comment")
    assert '"PC1", "PC2"' in " ".join(read(text).notes)

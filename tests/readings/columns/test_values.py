import pytest

from tests.support.readings import daily, read, refusal, skipped

MISSING = "NAN INF -inf N.C. --- dry #N/A -7999 -9999 -9999.0 -99999 -999999 -2147483648 9.9e37"


@pytest.mark.parametrize("mark", ["", "-999", *MISSING.split()])
def test_marks_for_no_reading_are_never_values(mark):
    series = read(daily(mark, 1.5, mark, 2.5))
    assert series.value.tolist() == [1.5, 2.5]
    assert list(skipped(series)) == [2, 4]
    assert all(row.reason.startswith("no reading") for row in series.skipped)


def test_a_load_that_passes_through_a_likely_code_is_kept():
    assert read(daily(-990, -999, -1004)).value.tolist() == [-990, -999, -1004]


@pytest.mark.parametrize("text", ["1_0", "12.5 est", "<0.1", "1.2.3", "10³", "12 13", "1e999"])
def test_what_is_nearly_a_number_is_reported(text):
    assert skipped(read(daily(1.5, text, 2.5))) == {3: f'"{text}" is not a number'}


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ['"1,234.5"', '"1,234"', '"1,234,567"'], [1234.5, 1234, 1234567]),
        (",", ["998", "1.002"], [998, 1.002]),
        (",", ["+1.5E+2", ".5", "'2.5", "3.5-"], [150, 0.5, 2.5, -3.5]),
        (";", ["1.234,5", "1.234", "998"], [1234.5, 1234, 998]),
        (";", ["1,234", "1,250"], [1.234, 1.25]),
        (";", ["1.234", "1.25"], [1.234, 1.25]),
        (";", ["12,5", "12.7"], [12.5, 12.7]),
        (";", ["1'234.5", "1 234,5"], [1234.5, 1234.5]),
        ("\t", ["1,234", "0,998"], [1.234, 0.998]),
    ],
)
def test_decimal_and_thousands_marks(delimiter, cells, values):
    assert read(daily(*cells, delimiter=delimiter)).value.tolist() == values


@pytest.mark.parametrize(
    ("delimiter", "cell", "mark"),
    [(",", '"1,234"', ","), ("\t", "1,234", ","), (";", "1.234", ".")],
)
def test_a_mark_that_may_be_either_is_refused(delimiter, cell, mark):
    text = daily(998, cell, delimiter=delimiter)
    problem = refusal(text)
    assert problem.field == "decimal"
    assert "line 3" in problem.message
    assert read(text, decimal=mark).value[1] == 1.234
    assert read(text, decimal=".,".replace(mark, "")).value[1] == 1234


def test_another_column_settles_the_decimal_mark():
    text = daily("1.234;20,5", header="Date,P,T", delimiter=";")
    assert read(text, column="P").value.tolist() == [1234]


def test_a_decimal_comma_in_a_comma_separated_file_does_not_lose_its_decimals():
    text = daily("12,5", "13,75")
    assert refusal(text).field == "decimal"
    assert read(text, decimal=",").value.tolist() == [12.5, 13.75]


def test_the_unit_option_fills_a_gap_but_never_overrules():
    assert read(daily(1, header="Date,Crown")).unit is None
    assert read(daily(1, header="Date,Crown"), unit="psi").unit == "psi"
    assert read(daily(1), unit="kN/m2").unit == "kPa"
    assert refusal(daily(1), unit="MPa").field == "unit"
    assert read(daily(1, header="Date,Wall (N)"), unit="kPa").unit == "kPa"


def test_mixed_units_are_converted_or_refused():
    series = read(daily("100 kPa", "0.2 MPa", "300 kPa", header="Date,Crown"))
    assert (series.value.tolist(), series.unit) == (pytest.approx([100, 200, 300]), "kPa")
    assert "line 3" in refusal(daily("100 kPa", "2 kN", "3 kPa", header="Date,Crown")).message


def test_one_cell_does_not_lend_its_unit_to_the_others():
    text = daily(100, "0.2 MPa", header="Date,Crown")
    assert refusal(text).field == "unit"
    assert read(text, unit="kPa").value.tolist() == pytest.approx([100, 200])


def test_unquoted_thousands_in_a_comma_separated_file():
    text = daily("1,234.5", 998.5)
    assert refusal(text).field == "decimal"
    assert read(text, decimal=".").value.tolist() == [1234.5, 998.5]


def test_a_heading_and_a_unit_row_that_disagree_are_refused():
    text = daily(1.5, header="Date,Crown (kPa)\n,MPa")
    assert refusal(text).field == "unit"
    assert read(text, unit="MPa").unit == "MPa"


def test_a_unit_with_a_multiplier_is_not_taken_at_face_value():
    assert read(daily(1.5, header="Date,Crown x10 (kPa)")).unit is None


def test_one_stray_mark_does_not_multiply_a_column_by_a_thousand():
    assert refusal(daily("101.234", "101,5", "101.768", delimiter="\t")).field == "decimal"

"""Every row below the header is a reading or is reported, with its line."""

import pytest

from tests.support.readings import daily, read, refusal, skipped


def test_repeats_are_merged_and_conflicts_reported():
    series = read(daily(1, 2) + "2024-04-13,1.0\n2024-04-14,9\n")
    assert series.value.tolist() == [1, 2]
    assert skipped(series) == {
        4: "repeats line 2",
        5: "conflicts with line 3: 9 here, 2 there, at the same time",
    }


def test_comments_and_footers():
    series = read(daily(1, 2) + "# 2024-04-15,3\n2024-04-16,4\n\nMean,2.3\n,7\nEnd of data\n")
    assert series.value.tolist() == [1, 2, 4]
    assert list(skipped(series)) == [4, 7, 8, 9]


def test_lines_are_counted_through_a_quoted_line_break():
    text = daily('1,"two\nlines"', "NAN,", header="Date,Crown,Note")
    assert list(skipped(read(text))) == [4]


def test_a_reading_swallowed_by_two_stray_quotes_is_reported():
    series = read(daily('1,"loose', "2,", '3,pipe 6"', "4,", header="Date,Crown,Note"))
    assert series.value.tolist() == [1, 4]
    assert list(skipped(series)) == [3, 4]


def test_a_second_download_may_move_columns_and_change_units():
    first = daily("100,7", "200,8", header="Date,Crown (kPa),Invert (kPa)")
    series = read(first + "\ufeffDate,Invert (kPa),Crown (MPa)\n2024-05-01,9,0.3\n", column="Crown")
    assert series.value.tolist() == pytest.approx([100, 200, 300])
    assert skipped(series) == {4: "a repeated header"}


def test_rows_under_another_gauge_s_header_are_not_taken():
    series = read(daily(1, 2) + "Date,Invert (kPa)\n2024-05-01,9\nDate,Crown (kPa)\n2024-05-02,3\n")
    assert series.value.tolist() == [1, 2, 3]
    assert "header on line 4" in skipped(series)[5]


def test_a_remark_between_rows_is_not_a_header():
    series = read(daily(1) + "Time lost,logger reset\n2024-05-01,2\n")
    assert series.value.tolist() == [1, 2]


@pytest.mark.parametrize("end", ["2024-05-01,1", "2024-05-01,103.", '2024-05-01,"103', "2024-05-0"])
def test_a_last_line_that_was_cut_short(end):
    series = read(daily(101.5, 102.5) + end)
    assert series.value.tolist() == [101.5, 102.5]
    assert list(skipped(series)) == [4]


def test_a_round_last_value_is_not_taken_for_a_cut():
    assert read(daily(101.5, 102.5) + "2024-05-01,103").value[-1] == 103


def test_two_lines_run_together_are_not_a_reading():
    series = read(daily(101.5, "102024-04-15,103.5", 104.5, 105.5))
    assert series.value.tolist() == [101.5, 104.5, 105.5]
    assert list(skipped(series)) == [3]


def test_a_gauge_with_no_readings_is_refused_with_the_reason():
    assert 'line 2 (no reading: "NAN")' in refusal(daily("NAN", "NAN")).message


def test_words_between_the_header_and_the_first_reading_are_reported():
    assert list(skipped(read(daily(1.5, header="Date,Crown\nnot read,no access")))) == [2]


def test_a_last_line_cut_inside_its_date():
    assert list(skipped(read("Crown,Date\n1.5,2024-04-13\n2.5,2024-04-1"))) == [3]


@pytest.mark.parametrize("header", ["Days,Crown", "Date,Crown"])
def test_a_gauge_that_is_dead_for_its_first_thousands_of_rows(header):
    times = range(45000, 47000)
    series = read(f"{header}\n" + "".join(f"{time},NAN\n" for time in times) + "47000,5\n")
    assert (series.value.tolist(), len(series.skipped)) == ([5], 2000)

import pytest

from tests.support.readings import dated, pairs, read, refusal, skipped


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2024-11-5 9:30:01", "2024-11-05T09:30:01"),
        ("2025/12/22 15:52", "2025-12-22T15:52:00"),
        ("2024-04-15T09:30:00.25", "2024-04-15T09:30:00.250000"),
        ("2024-04-15T09:30:00+09:00", "2024-04-15T00:30:00"),
        ("2024-04-15 09:30 -0530", "2024-04-15T15:00:00"),
        ("2024-04-15 09:30:00 UTC+1", "2024-04-15T08:30:00"),
        ("2024-04-15 09:30 BST", "2024-04-15T08:30:00"),
        ("2024-12-31 24:00", "2025-01-01T00:00:00"),
        ("2024-02-28 2400", "2024-02-29T00:00:00"),
        ("15.04.2024 09.30", "2024-04-15T09:30:00"),
        ("4/15/2024 12:05 AM", "2024-04-15T00:05:00"),
        ("4/15/2024 12:05:00 PM", "2024-04-15T12:05:00"),
        ("4/15/2024, 9:30 p.m.", "2024-04-15T21:30:00"),
        ("09:30 15/04/2024", "2024-04-15T09:30:00"),
        ("15/04/91", "1991-04-15T00:00:00"),
        ("3 Apr 2024", "2024-04-03T00:00:00"),
        ("03-APR-24 09:30", "2024-04-03T09:30:00"),
        ("Wednesday, April 3rd, 2024", "2024-04-03T00:00:00"),
        ("Wed Apr 3 09:30:00 2024", "2024-04-03T09:30:00"),
        ("3. März 2024", "2024-03-03T00:00:00"),
        ("2024年4月3日 9時30分", "2024-04-03T09:30:00"),
        ("令和6年4月3日", "2024-04-03T00:00:00"),
        ("2024-04", "2024-04-01T00:00:00"),
        ("Apr 2024", "2024-04-01T00:00:00"),
        ("20240403", "2024-04-03T00:00:00"),
        ("202404030930", "2024-04-03T09:30:00"),
        ("20240403T093000Z", "2024-04-03T09:30:00"),
        ("45385.395833", "2024-04-03T09:30:00"),
        ("45385,5", "2024-04-03T12:00:00"),
        ("1712136600", "2024-04-03T09:30:00"),
        ("1712136600000", "2024-04-03T09:30:00"),
    ],
)
def test_ways_of_writing_a_date(text, expected):
    assert read(dated(text)).time_list() == [expected + "Z"]


def days(series):
    return [time[:10] for time in series.time_list()]


def test_one_order_holds_for_the_whole_column():
    assert days(read(dated("03/04/1991", "15/04/1991"))) == ["1991-04-03", "1991-04-15"]
    assert days(read(dated("03/04/1991", "04/15/1991"))) == ["1991-03-04", "1991-04-15"]


def test_the_date_that_settles_the_order_may_come_last_and_have_no_reading():
    rows = [f"03/04/1991 {minute // 60}:{minute % 60:02}" for minute in range(1400)]
    assert set(days(read(dated(*rows) + "15/04/1991;NAN\n"))) == {"1991-04-03"}


def test_dates_that_fit_both_orders_are_refused():
    text = dated("01/01/2024", "03/04/2024")
    problem = refusal(text)
    assert problem.field == "date_order"
    assert '"03/04/2024" on line 3 may be 03 April 2024 or 04 March 2024' in problem.message
    assert days(read(text, date_order="mdy"))[1] == "2024-03-04"
    assert days(read(dated("03/04/2024", header="Date (dd/mm/yyyy)"))) == ["2024-04-03"]


def test_dates_in_opposite_orders_are_refused():
    text = dated("15/04/2024", "04/16/2024")
    assert refusal(text).field == "date_order"
    assert list(skipped(read(text, date_order="dmy"))) == [3]


def test_two_digit_years():
    running = dated("30/04/24", "01/05/24", "02/05/24")
    assert days(read(running)) == ["2024-04-30", "2024-05-01", "2024-05-02"]
    assert refusal(dated("13/04/24", "14/04/24")).field == "date_order"
    # Read day first, these three years of monthly readings would all fall in 2001.
    monthly = [f"{year}/{month:02}/01" for year in (22, 23, 24) for month in range(1, 13)]
    assert refusal(dated(*monthly)).field == "date_order"
    text = dated("24/04/13", "24/04/14")
    assert refusal(text).field == "date_order"
    assert days(read(text, date_order="ymd")) == ["2024-04-13", "2024-04-14"]


def test_day_and_month_swapped_by_a_spreadsheet():
    text = dated("2024-03-04", "2024-11-04", "15/04/2024", "2024-02-05")
    assert refusal(text).field == "date_order"
    expected = ["2024-04-03", "2024-04-11", "2024-04-15", "2024-05-02"]
    assert days(read(text, date_order="dmy")) == expected


@pytest.mark.parametrize("bad", ["2024-02-30", "2024-04-14 25:00", "2024-04-14 9:61", "soon", "7"])
def test_an_impossible_date_is_reported_even_on_the_first_row(bad):
    assert skipped(read(dated(bad, "2024-04-15", "2024-04-16"))) == {2: f'"{bad}" is not a date'}


def test_the_zone_applies_only_to_times_without_one():
    text = dated("2024-01-15 12:00", "2024-07-15 12:00", "2024-08-15 12:00Z")
    hours = [time[11:13] for time in read(text, timezone="europe/london").time_list()]
    assert hours == ["12", "11", "12"]
    assert "Times with no zone were taken as UTC." in read(text).notes
    assert refusal(text, timezone="../etc").field == "timezone"
    stated = dated("2024-01-15 12:00", header="Time (UTC+9)")
    assert read(stated).time_list() == ["2024-01-15T03:00:00Z"]


def test_an_abbreviation_shared_by_several_zones_needs_the_option():
    text = dated("2024-01-15 12:00 CST")
    assert refusal(text).field == "timezone"
    assert read(text, timezone="+08:00").time_list() == ["2024-01-15T04:00:00Z"]


@pytest.mark.parametrize("step", [1, -1])
def test_the_hour_that_comes_twice_is_placed_by_the_order_of_rows(step):
    clocks = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"][::step]
    series = read(dated(*(f"2024-10-27 {clock}" for clock in clocks)), timezone="Europe/London")
    expected = ["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]
    assert [time[11:16] for time in series.time_list()] == expected
    assert series.value.tolist() == [1, 2, 3, 4, 5, 6][::step]


def test_local_times_that_cannot_be_placed_are_reported():
    text = dated("2024-03-31 01:30", "2024-06-01 12:00", "2024-10-27 01:30")
    reasons = skipped(read(text, timezone="Europe/London"))
    assert "does not exist" in reasons[2]
    assert "came twice" in reasons[4]


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Time (min)", ("0", "720", "2160")),
        ("days", ("0", "0,5", "1,5")),
        ("Elapsed hours", ("0", "12", "36")),
        ("t [s]", ("0", "43200", "129600")),
        ("time_h", ("0", "12", "36")),
        ("Time", ("0 s", "720 min", "1.5 days")),
        ("Elapsed", ("0:00:00", "12:00:00", "36:00:00")),
        ("Time (mm:ss)", ("0:00", "720:00", "2160:00")),
    ],
)
def test_elapsed_time_is_converted_to_days(header, times):
    series = read(dated(*times, header=header))
    assert not series.dated
    assert pairs(series) == [(0, 1), (0.5, 2), (1.5, 3)]


def test_elapsed_time_needs_one_unit():
    assert refusal(dated(0, 12, header="Time")).field == "time_unit"
    assert read(dated(0, 12, header="Time"), time_unit="h").time_list() == [0, 0.5]
    assert refusal(dated(0, 12, header="Time (min)"), time_unit="h").field == "time_unit"
    assert refusal(dated(0, 12, header="Time"), time_unit="kPa").field == "time_unit"


def test_a_time_unit_keeps_large_numbers_from_being_dates():
    assert read(dated(43200, 64800, header="Time (s)")).time_list() == [0.5, 0.75]
    assert read(dated(43200, 64800, header="Time"), time_unit="s").time_list() == [0.5, 0.75]


def test_times_of_day_with_no_date_are_refused():
    assert refusal(dated("22:00", "23:00", "00:00", header="Time")).field == "time_column"


@pytest.mark.parametrize("header", ["Elapsed", "Time"])
def test_numbers_that_only_might_be_dates_need_a_time_unit(header):
    assert refusal(dated(25000, 30000, header=header)).field == "time_unit"


def test_a_date_written_once_holds_for_the_times_below_it():
    series = read(dated("13/04/2024;09:00", ";12:00", "14/04/2024;09:00", header="Date;Time"))
    assert series.time_list()[1] == "2024-04-13T12:00:00Z"


def test_a_column_of_offsets():
    series = read(dated("2024-04-13 10:00;+09:00", header="Date;Time zone"))
    assert series.time_list() == ["2024-04-13T01:00:00Z"]


def test_elapsed_time_beside_dates_is_not_a_time_of_day():
    series = read(dated("2024-04-13;0", "2024-04-14;120", header="Date;Time"))
    assert series.time_list()[1] == "2024-04-14T00:00:00Z"

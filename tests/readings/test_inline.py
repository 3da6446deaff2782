from datetime import UTC, date, datetime

import pytest

from simulator.errors import CaseError
from simulator.readings import ReadOptions, series_from_lists
from tests.support.readings import dated, pairs, read, skipped


def test_elapsed_times_are_days_unless_they_say_otherwise():
    series = series_from_lists([2, "720 min", "1,5", 0.25], [4, "2,5", 3.0, 1])
    assert pairs(series) == [(0.25, 1), (0.5, 2.5), (1.5, 3), (2, 4)]
    options = ReadOptions(time_unit="h", unit="psi")
    series = series_from_lists([12, "1 day"], [1, 2], options)
    assert (series.time_list(), series.unit) == ([0.5, 1], "psi")


def test_a_large_number_is_never_a_spreadsheet_date():
    assert series_from_lists([36525], [1]).time_list() == [36525]


def test_dates_as_text_and_as_objects():
    time = [date(2024, 4, 3), datetime(2024, 7, 1, 9, tzinfo=UTC), "15/04/2024 12:00"]
    series = series_from_lists(time, [1, 2, 3], ReadOptions(timezone="+02:00"))
    expected = ["2024-04-02T22:00:00Z", "2024-04-15T10:00:00Z", "2024-07-01T09:00:00Z"]
    assert series.time_list() == expected


def test_missing_values_and_repeats_are_reported_by_place():
    series = series_from_lists([1, 2, 3, 4, 5, 1, 1], [7, None, -9999, float("nan"), True, 7, 8])
    assert pairs(series) == [(1, 7)]
    assert list(skipped(series)) == [2, 3, 4, 5, 6, 7]


def test_a_file_s_series_comes_back_unchanged():
    series = read(dated("2024-04-03 09:30:00.000125", "2024-04-04"))
    assert pairs(series_from_lists(series.time_list(), series.value.tolist())) == pairs(series)


@pytest.mark.parametrize(
    ("time", "value", "field"),
    [
        ([1, 2], [1], "value"),
        ([], [], "value"),
        ([1], [10**400], "value"),
        (["2024-04-03", 45000], [1, 2], "time"),
        ([1] * 200 + ["2024-04-03"], [1] * 201, "time"),
        (["03/04/2024"], [1], "date_order"),
    ],
)
def test_refusals_name_their_field(time, value, field):
    with pytest.raises(CaseError) as error:
        series_from_lists(time, value)
    assert [problem.field for problem in error.value.problems] == [field]

"""Times that take several cells, or an unusual form, rewritten as one cell."""

import re
from collections.abc import Callable
from datetime import date, timedelta

from simulator.readings.columns.cells import parse_number, text_of
from simulator.readings.columns.dates import number_as_date, split_stamp
from simulator.readings.table import Cell

# The cells of a time, in order, to one cell.
Join = Callable[[list[Cell]], Cell]


def first(cells: list[Cell]) -> Cell:
    return cells[0]


def then(day: Join, count: int, rest: Join) -> Join:
    """The date in the first `count` cells, at the time of day in the others."""

    def join(cells: list[Cell]) -> Cell:
        text = text_of(day(cells[:count]))
        if text.isdecimal() and (found := number_as_date(float(text))):
            text = found[0]
        if ":" in text:
            text = split_stamp(text)[0]
        return f"{text} {rest(cells[count:])}".strip()

    return join


def with_offset(stamp: Join) -> Join:
    """A time stamp with the offset from UTC in the last cell."""
    return lambda cells: f"{text_of(stamp(cells[:-1]))} {text_of(cells[-1])}"


def from_year_month_day(cells: list[Cell]) -> Cell:
    year, month, day = map(text_of, cells)
    century = "" if len(year) != 2 else "19" if year >= "69" else "20"
    return f"{century}{year}-{month}-{day}"


def from_day_of_year(cells: list[Cell]) -> Cell:
    text = " ".join(map(text_of, cells))
    match = re.fullmatch(r"((?:19|20)[0-9]{2}) ([0-9]{1,3})", text)
    found = date(int(match[1]), 1, 1) + timedelta(int(match[2]) - 1) if match else None
    return str(found) if match and found and found.year == int(match[1]) else f"day {text}"


def from_decimal_year(cells: list[Cell]) -> Cell:
    number = parse_number(cells[0])
    if number is None or not 1900 <= number.value < 2200:
        return text_of(cells[0])
    year = int(number.value)
    length = date(year + 1, 1, 1) - date(year, 1, 1)
    return str(date(year, 1, 1) + timedelta(round(length.days * (number.value - year))))


def from_clock_parts(cells: list[Cell]) -> Cell:
    return ":".join(map(text_of, cells))


def from_hhmm(cells: list[Cell]) -> Cell:
    text = text_of(cells[0])
    return text and text.zfill(4)


def from_hours(hours_in_one: int) -> Join:
    """A time of day from a number of hours (1) or a fraction of a day (24)."""

    def join(cells: list[Cell]) -> Cell:
        number = parse_number(cells[0])
        if number is None or not 0 <= number.value <= 24:
            return text_of(cells[0])
        minutes, seconds = divmod(round(number.value * hours_in_one * 3600), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"

    return join


def from_minutes_and_seconds(cells: list[Cell]) -> Cell:
    match = re.fullmatch(r"([0-9]{1,6}):([0-5][0-9](?:\.[0-9]+)?)", text_of(cells[0]))
    return int(match[1]) + float(match[2]) / 60 if match else cells[0]

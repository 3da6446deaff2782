"""Which columns of a table hold the time, and in what form."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from simulator.errors import CaseError, quote
from simulator.readings.columns.builder import require_same_time_unit
from simulator.readings.columns.cells import Kind, plain, text_of
from simulator.readings.columns.dates import number_as_date, parse_clock, parse_offset, split_stamp
from simulator.readings.columns.labels import (
    fold,
    is_time_name,
    is_time_unit,
    time_unit_named,
    words,
)
from simulator.readings.series import ReadOptions
from simulator.readings.tables import joined_times as joined
from simulator.readings.tables.sample import Sampled, choose, is_counter, listing

_YEAR, _MONTH, _DAY = "year|yyyy|yr|jahr|年", "month|mm|mo|monat|月", "day|dd|tag|日"
_HOUR, _MINUTE, _SECOND = "hour|hh|hr|stunde|時", "minute|min|mi|分", "second|sec|ss|秒"
_DAY_OF_YEAR = "doy|day( of year)?|julian( day)?|j ?day"
_TIME_OF_DAY = "(time|hour|uhrzeit|zeit|heure|hora|時刻)( hhmm)?|hhmm"
_ZONE_COLUMN = "time ?zone|tz|zone|utc offset"
_ZONE = re.compile(
    r"\b(?:UTC|GMT) ?[-+][0-9:]+|\b(?:UTC|GMT|JST|CET)\b"
    r"|\b(?:Africa|America|Asia|Australia|Europe|Pacific)/[\w/-]+"
)


@dataclass(frozen=True)
class Timing:
    """The time's columns and, if it takes work, how their cells `join` into one."""

    columns: tuple[Sampled, ...]
    dated: bool
    unit: str | None = None
    join: joined.Join | None = None
    notes: tuple[str, ...] = ()
    zone: str | None = None

    @property
    def heading(self) -> str:
        return " ".join(f"{column.label} {column.hint}" for column in self.columns)

    @property
    def date_order(self) -> str | None:
        """The order that a heading such as `Date (dd/mm/yyyy)` states."""
        text = fold(self.heading).replace("tt", "dd").replace("jjjj", "yy").replace("aaaa", "yy")
        match = re.search(r"\b([dmy])\1*[-/. ]([dmy])\2*[-/. ]([dmy])\3*\b", text)
        order = "".join(match.groups()) if match else None
        return order if order in ("dmy", "mdy", "ymd") else None


def find_timing(columns: list[Sampled], options: ReadOptions) -> Timing:
    """The time of a table's rows. Dates are preferred to elapsed times."""
    if options.time_column:
        chosen = choose(options.time_column, columns, "time_column")
    else:
        chosen = _likeliest(columns, options)
    timing = _in_parts(columns)
    if not timing or (
        chosen not in timing.columns and (options.time_column or chosen.kind is Kind.DATE)
    ):
        timing = _in_one_column(chosen, columns, options)
    return _with_zone(_with_clock(timing, columns), columns) if timing.dated else timing


def _likeliest(columns: list[Sampled], options: ReadOptions) -> Sampled:
    if dates := [column for column in columns if column.kind is Kind.DATE]:
        # A date of installation repeats, and the date of a reading does not.
        return max(
            dates, key=lambda column: (len(set(column.cells)) > 1, is_time_name(column.label))
        )
    numeric = [column for column in columns if column.kind in (Kind.NUMBER, Kind.DURATION)]
    named = [
        column
        for column in numeric
        if is_time_name(column.label) or column.name == "t" or column.kind is Kind.DURATION
    ]
    named += [column for column in columns if column.kind is Kind.CLOCK]
    named += [column for column in numeric if column.unit and is_time_unit(column.unit)]
    if named:
        return named[0]
    rest = [column for column in numeric if not (column.label and is_counter(column))]
    if len(rest) > 1 and (
        (not rest[0].label and rest[0] is columns[0]) or options.time_unit or _date_form(rest[0])
    ):
        return rest[0]
    raise CaseError.at(
        "time_column",
        "no column holds dates or is named as a time; choose the time column from "
        + listing([column.title for column in columns]),
    )


def _named(columns: list[Sampled], *patterns: str) -> tuple[Sampled, ...]:
    """A column for each pattern, up to the first that has none."""
    found: list[Sampled] = []
    for pattern in patterns:
        fitting = [c for c in columns if c.cells and re.fullmatch(pattern, words(c.name))]
        if not fitting:
            break
        found.append(fitting[0])
    return tuple(found)


def _in_parts(columns: list[Sampled]) -> Timing | None:
    if len(parts := _named(columns, _YEAR, _MONTH, _DAY)) == 3:
        return Timing(parts, dated=True, join=joined.from_year_month_day)
    if len(parts := _named(columns, _YEAR, _DAY_OF_YEAR)) == 2:
        return Timing(parts, dated=True, join=joined.from_day_of_year)
    return None


def _in_one_column(chosen: Sampled, columns: list[Sampled], options: ReadOptions) -> Timing:
    dates = [column for column in columns if column.kind is Kind.DATE]
    if chosen.kind is Kind.CLOCK:
        if not dates or not _is_time_of_day(chosen):
            return _stopwatch(chosen, options)
        return Timing((dates[0], chosen), True, join=joined.then(joined.first, 1, joined.first))
    if chosen.kind is Kind.DATE:
        notes = (f"The times are those in {quote(chosen.title)}.",) if dates[1:] else ()
        return Timing((chosen,), dated=True, notes=notes)

    unit = chosen.unit or (chosen.name if len(chosen.name) > 1 else "")
    unit = (time_unit_named(unit) or unit) if is_time_unit(unit) else ""
    form = None if options.time_unit else _date_form(chosen)
    if form and (not unit or (unit == "s" and "1970" in form)):
        return Timing((chosen,), dated=True, notes=(f"{quote(chosen.title)} was read as {form}.",))
    if unit:
        require_same_time_unit(unit, options.time_unit)
    if unit == "year" and min(chosen.numbers, default=0) > 1900:
        return Timing((chosen,), dated=True, join=joined.from_decimal_year)
    return Timing((chosen,), dated=False, unit=unit or options.time_unit)


def _date_form(column: Sampled) -> str | None:
    """The form of date that a column's numbers have, if they are dates."""
    name = words(column.label)
    forms = [found[1] for number in column.numbers if (found := number_as_date(number))]
    if not forms or re.search(r"\b(elapsed|duration|age)\b", name):
        return None
    if re.search(r"\bdat|fecha|日付|日時", name):
        return forms[0] if 2 * len(forms) > len(column.numbers) else None
    # With no heading to say so, only the numbers of the years 1982 to 2064 are taken as dates.
    usual = all(30_000 <= number < 60_000 or number > 1e7 for number in column.numbers)
    return forms[0] if usual and len(forms) == len(column.numbers) else None


def _is_time_of_day(column: Sampled) -> bool:
    return not re.search("elapsed|duration", words(column.label))


def _with_clock(timing: Timing, columns: list[Sampled]) -> Timing:
    """Dates, with the columns that hold their times of day if there are any."""
    dates = timing.columns[-1]
    others = [column for column in columns if column not in timing.columns]
    if timing.join is None:
        clocks = [parse_clock(split_stamp(plain(text_of(cell)))[1]) for cell in dates.cells]
        if any(clock and clock.time for clock in clocks) or any(n % 1 for n in dates.numbers):
            return timing
    elif dates.kind is Kind.CLOCK:
        return timing

    def extended(clock: tuple[Sampled, ...], join: joined.Join, *notes: str) -> Timing:
        join = joined.then(timing.join or joined.first, len(timing.columns), join)
        return Timing(timing.columns + clock, True, join=join, notes=timing.notes + notes)

    if len(parts := _named(others, _HOUR, _MINUTE, _SECOND)) > 1:
        return extended(parts, joined.from_clock_parts)
    for column in sorted(others, key=lambda column: abs(column.index - dates.index - 0.5)):
        if column.kind is Kind.CLOCK and _is_time_of_day(column):
            return extended((column,), joined.first)
        if column.kind is Kind.NUMBER and (found := _numeric_clock(column, dates)):
            return extended((column,), found[0], f"{quote(column.title)} was read as {found[1]}.")
    return timing


def _numeric_clock(column: Sampled, dates: Sampled) -> tuple[joined.Join, str] | None:
    """How a column of numbers gives times of day, unless it looks like elapsed time."""
    numbers, name = column.numbers, words(column.name)
    if min(numbers) < 0 or not re.fullmatch(f"{_TIME_OF_DAY}|{_HOUR}", name.removesuffix(" hhmm")):
        return None
    days_repeat = len(set(dates.cells)) < len(dates.cells)
    if re.fullmatch(_HOUR, name) or (time_unit_named(column.unit or "") == "hour" and days_repeat):
        if max(numbers) <= 24:
            return joined.from_hours(1), "the hour of the day"
    elif numbers[0] == 0 and numbers == sorted(numbers) and not days_repeat:
        return None
    if column.unit:
        return None
    if max(numbers) < 1:
        return joined.from_hours(24), "a fraction of the day"
    if all(re.fullmatch(r"[0-2]?[0-9]\.[0-5][0-9]", text_of(cell)) for cell in column.cells):
        return joined.first, "hours and minutes"
    if all(n % 100 < 60 and n <= 2400 and n % 1 == 0 for n in numbers) and max(numbers) >= 100:
        return joined.from_hhmm, "hours and minutes"
    return None


def _with_zone(timing: Timing, columns: list[Sampled]) -> Timing:
    """Dates, with the zone that a heading such as `Time (UTC+9)`, or a column, states."""
    for column in _named(columns, _ZONE_COLUMN):
        zones = set(map(text_of, column.cells))
        if column.kind is Kind.NUMBER or any(parse_offset(zone) is None for zone in zones):
            if len(zones) == 1 and _ZONE.fullmatch(zone := zones.pop()):
                return replace(timing, zone=zone)
        else:
            join = joined.with_offset(timing.join or joined.first)
            return replace(timing, columns=(*timing.columns, column), join=join)
    match = _ZONE.search(re.sub("_(?=UTC|GMT|JST|CET)", " ", timing.heading))
    return replace(timing, zone=match[0]) if match else timing


def _stopwatch(column: Sampled, options: ReadOptions) -> Timing:
    """Times such as 36:00:00, with no date: time since the start."""
    times = [clock.time for cell in column.cells if (clock := parse_clock(plain(text_of(cell))))]
    steps = {later > earlier for earlier, later in pairwise(times) if later != earlier}
    if len(steps) > 1:
        raise CaseError.at(
            "time_column",
            f"{quote(column.title)} holds times of day, and no column holds their dates; "
            "choose a time column with dates or elapsed times",
        )
    in_minutes = time_unit_named(options.time_unit or column.unit or "") == "min"
    if in_minutes or re.search(r"(?<![:\w])mm:ss", fold(f"{column.label} {column.hint}")):
        return Timing((column,), dated=False, unit="min", join=joined.from_minutes_and_seconds)
    note = f"{quote(column.title)} was read as hours and minutes since the start."
    return Timing((column,), dated=False, unit=options.time_unit, notes=(note,))

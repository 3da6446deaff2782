"""Which columns of a table hold the time, and in what form."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from simulator.errors import CaseError, quote
from simulator.readings.columns.builder import require_same_time_unit
from simulator.readings.columns.cells import Kind, plain, text_of
from simulator.readings.columns.dates import is_half_of_day, parse_clock, parse_offset, split_stamp
from simulator.readings.columns.labels import (
    fold,
    is_time_name,
    is_time_unit,
    time_unit_named,
    words,
)
from simulator.readings.columns.zones import zone_in
from simulator.readings.series import ReadOptions
from simulator.readings.tables import joined_times as joined
from simulator.readings.tables.header import Header
from simulator.readings.tables.numbered_dates import counted_dates, date_form, require_likely_epoch
from simulator.readings.tables.sample import Sampled, choose, is_counter, is_time, listing

_YEAR = "year|yyyy|yy|yr|jahr|année|annee|año|anno|ano|jaar|年|년|年份"
_MONTH = "month|mm|mo|mon|monat|mois|mes|mese|mês|maand|月|월|月份"
_DAY = "day|dd|tag|jour|día|dia|giorno|dag|日|일"
_HOUR = "hours?|hh|hr|stunde|heure|hora|ora|uur|時|时|시"
_MINUTE = "minutes?|min|mi|mm|minuto|分|분"
_SECOND = "seconds?|secs?|ss|sekunde|秒|초"
_DAY_OF_YEAR = "doy|day( of year)?|julian( day)?|j ?day"
_TIME_OF_DAY = (
    "(time( of day)?|clock|hour|uhrzeit|zeit|heure|hora|時刻|時間|时间|时刻)( hhmm(ss)?)?|hhmm(ss)?"
    "|hour minute|hr ?min"
)
_HOUR_WORDS = re.compile(r"(1?[0-9]|2[0-4]|0[0-9]) ?(h|uhr|o.?clock)", re.IGNORECASE)
_ZONE_COLUMN = "time ?zone|tz|zone|(utc|gmt|tz) offset|zeitzone|时区"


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
        match = match or re.search(r"\b([dy]|m(?=mdd))\1+([dm])\2([dmy])\3", text)
        order = "".join(match.groups()) if match else None
        return order if order in ("dmy", "mdy", "ymd") else None


def find_timing(columns: list[Sampled], options: ReadOptions, header: Header) -> Timing:
    """The time of a table's rows. Dates are preferred to elapsed times."""
    if not (options.time_column or options.time_unit) and (bare := _in_bare_parts(columns)):
        return bare
    timing = _in_parts(columns)
    if options.time_column:
        chosen = choose(options.time_column, columns, "time_column")
    elif timing and all(column.kind is not Kind.DATE for column in columns):
        chosen = timing.columns[0]
    else:
        chosen = _likeliest(columns, options)
    if not timing or (
        chosen not in timing.columns and (options.time_column or chosen.kind is Kind.DATE)
    ):
        timing = _in_one_column(chosen, columns, options, header)
    if not timing.dated:
        return timing
    return _with_zone(_with_half(_with_clock(timing, columns), columns), columns)


def may_be_time_of_day(column: Sampled, timing: Timing) -> bool:
    """Whether a column that was not used could give a finer time than the one that was."""
    if column.kind is Kind.CLOCK:
        return _is_time_of_day(column) and not _has_clock(timing)
    is_named = re.fullmatch(f"{_TIME_OF_DAY}|{_HOUR}|{_MINUTE}", words(column.name))
    is_elapsed = column.unit and column.numbers == sorted(column.numbers)
    return bool(is_named) and not is_elapsed and not _has_clock(timing)


def _has_clock(timing: Timing) -> bool:
    """Whether the stamps that a timing gives have times of day."""
    rows = zip(*(column.cells[:50] for column in timing.columns), strict=False)
    stamps = (text_of((timing.join or joined.first)(list(cells))) for cells in rows)
    return any((clock := parse_clock(split_stamp(plain(s))[1])) and clock.time for s in stamps)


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
    for column in columns:
        if column.kind is Kind.TEXT and is_time_name(column.label) and not options.time_unit:
            raise _unreadable(column)
    rest = [column for column in numeric if not (column.label and is_counter(column))]
    if len(rest) > 1 and (
        (not rest[0].label and rest[0] is columns[0]) or options.time_unit or date_form(rest[0])
    ):
        return rest[0]
    raise CaseError.at(
        "time_column",
        "no column holds dates or is named as a time; choose the time column from "
        + listing([column.title for column in columns]),
    )


def _unreadable(column: Sampled) -> CaseError:
    cell = quote(text_of(column.cells[0]))
    return CaseError.at(
        "time_column",
        f"{cell} on line {column.line}, under {quote(column.title)}, cannot be read as a date or "
        "a time; write it as 2024-04-03 09:30, or choose another time column",
    )


def _named(columns: list[Sampled], *patterns: str) -> tuple[Sampled, ...]:
    """A column for each pattern, up to the first that has none."""
    found: list[Sampled] = []
    for pattern in patterns:
        fitting = [c for c in columns if c.cells and re.fullmatch(pattern, words(c.name))]
        # "mm" is a minute only straight after the hour.
        is_minute = pattern == _MINUTE and found
        fitting = [
            c
            for c in fitting
            if not is_minute or words(c.name) != "mm" or c.index == found[-1].index + 1
        ]
        if not fitting:
            break
        found.append(fitting[0])
    return tuple(found)


def _in_parts(columns: list[Sampled]) -> Timing | None:
    if len(parts := _named(columns, _YEAR, _MONTH, _DAY)) == 3:
        return Timing(parts, dated=True, join=joined.from_year_month_day)
    if len(parts := _named(columns, _YEAR, _DAY_OF_YEAR)) == 2:
        return Timing(parts, dated=True, join=joined.from_day_of_year)
    parts = _named(columns, _YEAR, _MONTH)
    is_only = all(column in parts or not is_time(column) for column in columns)
    if len(parts) == 2 and is_only and min(parts[0].numbers, default=0) > 1900:
        return Timing(parts, dated=True, join=joined.from_year_month_day)
    return None


def _in_bare_parts(columns: list[Sampled]) -> Timing | None:
    """A date in parts with no headings, as loggers write it after their name or number."""
    if any(column.label or column.kind is Kind.DATE for column in columns):
        return None

    def run(start: int, *ranges: tuple[int, int]) -> tuple[Sampled, ...]:
        """As many columns from `start` as hold whole numbers in these ranges, bar the last."""
        fits = (
            c.kind is Kind.NUMBER
            and _nearly_all([n % 1 == 0 and least <= n <= most for n in c.numbers])
            for c, (least, most) in zip(columns[start:-1], ranges, strict=False)
        )
        return tuple(columns[start : start + len(list(takewhile(bool, fits)))])

    year, sixty = (1969, 2068), (0, 59)
    for start in range(min(3, len(columns))):
        by_month = run(start, year, (1, 12), (1, 31), (0, 24), sixty, sixty)
        by_day = run(start, year, (1, 366), (0, 2400), sixty)
        if len(by_month) >= 3:
            parts = by_month if len(by_month) > 4 else by_month[:3]
            join: joined.Join = joined.from_year_month_day
            join = joined.then(join, 3, joined.from_clock_parts) if parts[3:] else join
            if len(by_month) == 4 and _repeats(parts):
                parts, join = by_month, joined.then(join, 3, joined.from_hours(1))
            form = ", ".join(("year", "month", "day", "hour", "minute", "second")[: len(parts)])
        elif len(by_day) >= 3 and _nearly_all([n % 100 < 60 for n in by_day[2].numbers]):
            parts = by_day
            join = joined.then(joined.from_day_of_year, 2, joined.from_hhmm)
            form = ", ".join(("year", "day of the year", "hhmm", "second")[: len(parts)])
        else:
            continue
        note = f"Columns {parts[0].index + 1} to {parts[-1].index + 1} were read as {form}."
        return Timing(parts, dated=True, join=join, notes=(note,))
    return None


def _nearly_all(flags: list[bool]) -> bool:
    """Whether all are true, but for a footer or a damaged row."""
    return flags[0] and flags.count(False) <= (len(flags) > 3) + len(flags) // 100


def _repeats(columns: tuple[Sampled, ...]) -> bool:
    rows = list(zip(*(column.cells for column in columns), strict=False))
    return len(set(rows)) < len(rows)


def _in_one_column(
    chosen: Sampled, columns: list[Sampled], options: ReadOptions, header: Header
) -> Timing:
    if chosen.kind is Kind.TEXT and set(chosen.kinds) == {Kind.TEXT}:
        raise _unreadable(chosen)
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
    if not options.time_unit and (counted := counted_dates(chosen, columns, options, header)):
        return Timing(counted.columns, dated=True, join=counted.join, notes=(counted.note,))
    form = None if options.time_unit else date_form(chosen)
    if form and (not unit or (unit == "s" and "1970" in form)):
        require_likely_epoch(chosen, form)
        return Timing((chosen,), dated=True, notes=(f"{quote(chosen.title)} was read as {form}.",))
    if unit:
        require_same_time_unit(unit, options.time_unit)
    if unit == "year" and min(chosen.numbers, default=0) > 1900:
        return Timing((chosen,), dated=True, join=joined.from_decimal_year)
    return Timing((chosen,), dated=False, unit=unit or options.time_unit)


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
    elif dates.kind is Kind.CLOCK or (len(timing.columns) < 3 and _has_clock(timing)):
        return timing

    def extended(clock: tuple[Sampled, ...], join: joined.Join, *notes: str) -> Timing:
        join = joined.then(timing.join or joined.first, len(timing.columns), join)
        return Timing(timing.columns + clock, True, join=join, notes=timing.notes + notes)

    if len(parts := _named(others, _HOUR, _MINUTE, _SECOND)) > 1:
        return extended(parts, joined.from_clock_parts)
    for column in sorted(others, key=lambda column: abs(column.index - dates.index - 0.5)):
        if column.kind is Kind.CLOCK and _is_time_of_day(column):
            return extended((column,), joined.first)
        is_named = re.fullmatch(f"{_TIME_OF_DAY}|{_HOUR}", words(column.name))
        in_words = column.cells and all(_HOUR_WORDS.fullmatch(text_of(c)) for c in column.cells)
        if is_named and in_words and (_repeats(timing.columns) or column.kind is Kind.TEXT):
            return extended((column,), joined.from_hour_words)
        if column.kind is Kind.NUMBER and (found := _numeric_clock(column, dates)):
            return extended((column,), found[0], f"{quote(column.title)} was read as {found[1]}.")
    return timing


def _numeric_clock(column: Sampled, dates: Sampled) -> tuple[joined.Join, str] | None:
    """How a column of numbers gives times of day, unless it looks like elapsed time."""
    numbers, name = column.numbers, words(column.name)
    if min(numbers) < 0 or not re.fullmatch(f"{_TIME_OF_DAY}|{_HOUR}", name.removesuffix(" hhmm")):
        return None
    days_repeat = len(set(dates.cells)) < len(dates.cells)
    is_hour = re.fullmatch(_HOUR, name) and (days_repeat or name != "hours")
    if is_hour or (time_unit_named(column.unit or "") == "hour" and days_repeat):
        if max(numbers) <= 24:
            return joined.from_hours(1), "the hour of the day"
    elif numbers[0] == 0 and numbers == sorted(numbers) and not days_repeat:
        return None
    if column.unit or name == "hours":
        return None
    if max(numbers) < 1:
        return joined.from_hours(24), "a fraction of the day"
    if all(re.fullmatch(r"[0-2]?[0-9]\.[0-5][0-9]", text_of(cell)) for cell in column.cells):
        return joined.first, "hours and minutes"
    if all(n % 100 < 60 and n <= 2400 and n % 1 == 0 for n in numbers) and max(numbers) >= 100:
        return joined.from_hhmm, "hours and minutes"
    if max(numbers) >= 10_000 and all(parse_clock(f"{n:06.0f}") and n <= 240_000 for n in numbers):
        return joined.from_hhmmss, "hours, minutes and seconds"
    if days_repeat and max(numbers) <= 24 and all(n % 1 == 0 for n in numbers):
        return joined.from_hours(1), "the hour of the day"
    return None


def _with_half(timing: Timing, columns: list[Sampled]) -> Timing:
    """Dates and times of day, with the column that says AM or PM if there is one."""
    for column in columns:
        halves = sum(is_half_of_day(text_of(cell)) for cell in column.cells)
        if column not in timing.columns and 2 * halves > len(column.cells):
            if not _has_clock(timing):
                note = f"{quote(column.title)} was not used, since no column gives the hour."
                return replace(timing, notes=(*timing.notes, note))
            join = joined.with_half(timing.join or joined.first)
            return replace(timing, columns=(*timing.columns, column), join=join)
    return timing


def _with_zone(timing: Timing, columns: list[Sampled]) -> Timing:
    """Dates, with the zone that a heading such as `Time (UTC+9)`, or a column, states."""
    for column in columns:
        if column in timing.columns or not column.cells:
            continue
        name, zones = words(column.name), set(map(text_of, column.cells))
        is_named = bool(re.fullmatch(_ZONE_COLUMN, name))
        # Under "Zone" alone, "A" and "2" are parts of the site.
        is_zone = (is_named and name != "zone") or (
            column.kind is Kind.TEXT and len(zones) < 9 and all(zone_in(z) == z for z in zones)
        )
        is_offset = column.kind is not Kind.NUMBER and all(
            parse_offset(z) is not None for z in zones
        )
        is_hours = column.kind is Kind.NUMBER and all(abs(n) <= 14 for n in column.numbers)
        if (is_offset and (is_named or is_zone)) or (is_zone and is_hours):
            join = joined.with_offset(timing.join or joined.first)
            return replace(timing, columns=(*timing.columns, column), join=join)
        if is_zone:
            return replace(
                timing,
                columns=(*timing.columns, column),
                zone=" or ".join(sorted(zones)),
                join=joined.without_last(timing.join or joined.first),
            )
    return replace(timing, zone=zone_in(timing.heading))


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

"""Which columns of a table hold the time, and in what form."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from simulator.errors import CaseError, quote
from simulator.readings.builder import require_same_time_unit
from simulator.readings.cells import Kind, parse_number, plain, text_of
from simulator.readings.dates import number_as_date, parse_clock, split_stamp
from simulator.readings.labels import fold, is_time_name, is_time_unit, time_unit_named, words
from simulator.readings.sample import Sampled, choose, is_counter, listing
from simulator.readings.series import ReadOptions
from simulator.readings.table import Cell

_PARTS = (
    "year|yyyy|yr|jahr|年",
    "month|mm|mo|monat|月",
    "day|dd|tag|日",
    "hour|hh|hr|stunde|時",
    "minute|min|mi|分",
    "second|sec|ss|秒",
)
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
    join: Callable[..., Cell] | None = None
    note: str | None = None

    @property
    def date_order(self) -> str | None:
        """The order that a heading such as `Date (dd/mm/yyyy)` states."""
        text = fold(self._heading).replace("tt", "dd").replace("jjjj", "yy").replace("aaaa", "yy")
        match = re.search(r"\b([dmy])\1*[-/. ]([dmy])\2*[-/. ]([dmy])\3*\b", text)
        order = "".join(match.groups()) if match else None
        return order if order in ("dmy", "mdy", "ymd") else None

    @property
    def zone(self) -> str | None:
        """The zone that a heading such as `Time (UTC+9)` states."""
        match = _ZONE.search(re.sub("_(?=UTC|GMT|JST|CET)", " ", self._heading))
        return match[0] if match else None

    @property
    def _heading(self) -> str:
        return " ".join(f"{column.label} {column.hint}" for column in self.columns)


def find_timing(columns: list[Sampled], options: ReadOptions) -> Timing:
    """The time of a table's rows. Dates are preferred to elapsed times."""
    if options.time_column:
        chosen = choose(options.time_column, columns, "time_column")
    else:
        chosen = _likeliest(columns, options)
    parts = _date_parts(columns)
    if parts and (chosen in parts or (chosen.kind is not Kind.DATE and not options.time_column)):
        return Timing(parts, dated=True, join=_from_parts)
    if chosen.kind is Kind.CLOCK:
        dates = [column for column in columns if column.kind is Kind.DATE]
        return _dates(dates[0], [chosen]) if dates else _stopwatch(chosen, options)
    if chosen.kind is Kind.DATE:
        return _dates(chosen, columns)

    unit = chosen.unit or (chosen.name if len(chosen.name) > 1 else None)
    unit = unit if unit and is_time_unit(unit) else None
    forms = [number_as_date(number) for number in chosen.numbers]
    if forms and 2 * forms.count(None) < len(forms) and forms[0] and not options.time_unit:
        form = forms[0][1]
        if unit is None or (time_unit_named(unit) or unit) in ("s", "ms") * ("1970" in form):
            return _dates(chosen, columns, f"{quote(chosen.title)} was read as {form}.")
    if unit:
        require_same_time_unit(unit, options.time_unit)
    if time_unit_named(unit or "") == "year" and min(chosen.numbers, default=0) > 1900:
        return Timing((chosen,), dated=True, join=_from_year)
    return Timing((chosen,), dated=False, unit=unit or options.time_unit)


def _likeliest(columns: list[Sampled], options: ReadOptions) -> Sampled:
    if dates := [column for column in columns if column.kind is Kind.DATE]:
        # A date of installation repeats, and the date of a reading does not.
        return max(dates, key=lambda column: (len(set(column.cells)), is_time_name(column.label)))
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
        not rest[0].label or options.time_unit or all(map(number_as_date, rest[0].numbers))
    ):
        return rest[0]
    raise CaseError.at(
        "time_column",
        "no column holds dates or is named as a time; choose the time column from "
        + listing([column.title for column in columns]),
    )


def _dates(dates: Sampled, columns: list[Sampled], note: str | None = None) -> Timing:
    """A column of dates, with the column that holds their times of day if there is one."""
    clocks = [parse_clock(split_stamp(plain(text_of(cell)))[1]) for cell in dates.cells]
    if not any(clock and clock.time for clock in clocks):
        for column in sorted(columns, key=lambda column: abs(column.index - dates.index - 0.5)):
            if column is not dates and (to_clock := _clock_reader(column, dates)):
                return Timing((dates, column), True, join=_with_clock(to_clock), note=note)
    others = [c for c in columns if c.kind is Kind.DATE and c is not dates]
    if others and note is None:
        note = f"The times are those in {quote(dates.title)}."
    return Timing((dates,), dated=True, note=note)


def _clock_reader(column: Sampled, dates: Sampled) -> Callable[[Cell], str] | None:
    if column.kind is Kind.CLOCK:
        return None if re.search("elapsed|duration", words(column.label)) else text_of
    numbers, name = column.numbers, words(column.name)
    if column.kind is not Kind.NUMBER or not numbers or min(numbers) < 0 or column.unit:
        return None
    if re.fullmatch(_PARTS[3], name) and max(numbers) <= 24:
        return lambda cell: _hours_as_clock(cell, 1)
    if not re.fullmatch(r"(time|hour|uhrzeit|zeit|heure|hora|時刻)?( ?hhmm)?", name or "-"):
        return None
    texts = [text_of(cell) for cell in column.cells]
    if all(re.fullmatch(r"[0-2]?[0-9]\.[0-5][0-9]", text) for text in texts) and max(numbers) > 1:
        return text_of
    if max(numbers) < 1:
        return lambda cell: _hours_as_clock(cell, 24)
    if all(number % 100 < 60 and number <= 2400 and number % 1 == 0 for number in numbers):
        days_repeat = len(set(dates.cells)) < len(dates.cells)
        if days_repeat or "hhmm" in column.label.lower() or max(numbers) >= 100:
            return lambda cell: text_of(cell).zfill(4) if text_of(cell) else ""
    return None


def _hours_as_clock(cell: Cell, hours_in_one: int) -> str:
    number = parse_number(cell)
    if number is None or not 0 <= number.value <= 24:
        return text_of(cell)
    minutes, seconds = divmod(round(number.value * hours_in_one * 3600), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _with_clock(to_clock: Callable[[Cell], str]) -> Callable[[Cell, Cell], Cell]:
    def join(day: Cell, time: Cell) -> Cell:
        text = text_of(day)
        if text.isdecimal() and (found := number_as_date(float(text))):
            text = found[0]
        if ":" in text:
            text = split_stamp(text)[0]
        return f"{text} {to_clock(time)}".strip()

    return join


def _date_parts(columns: list[Sampled]) -> tuple[Sampled, ...]:
    """The columns of year, month, day and perhaps hour, minute and second."""
    parts: list[Sampled] = []
    for pattern in _PARTS:
        found = [c for c in columns if re.fullmatch(pattern, words(c.name)) and c not in parts]
        if not found:
            break
        parts.append(found[0])
    if len(parts) == 3:
        parts += [column for column in columns if column.kind is Kind.CLOCK][:1]
    return tuple(parts) if len(parts) >= 3 else ()


def _from_parts(*cells: Cell) -> Cell:
    year, month, day, *clock = map(text_of, cells)
    if len(clock) == 1 and ":" not in clock[0]:
        clock = [clock[0]] if len(clock[0]) == 4 else [clock[0], "0"]
    year = year if len(year) != 2 else ("19" if year >= "69" else "20") + year
    return f"{year}-{month}-{day} {':'.join(clock)}".strip()


def _from_year(cell: Cell) -> Cell:
    number = parse_number(cell)
    if number is None or not 1900 <= number.value < 2200:
        return text_of(cell)
    year = int(number.value)
    length = date(year + 1, 1, 1) - date(year, 1, 1)
    return str(date(year, 1, 1) + timedelta(round(length.days * (number.value - year))))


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
    heading = fold(f"{column.label} {column.hint}")
    in_minutes = time_unit_named(options.time_unit or column.unit or "") == "min"
    if in_minutes or re.search(r"(?<![:\w])mm:ss", heading):
        return Timing((column,), dated=False, unit="min", join=_from_minutes)
    note = f"{quote(column.title)} was read as hours and minutes since the start."
    return Timing((column,), dated=False, unit=options.time_unit, note=note)


def _from_minutes(cell: Cell) -> Cell:
    match = re.fullmatch(r"([0-9]{1,6}):([0-5][0-9](?:\.[0-9]+)?)", text_of(cell))
    return int(match[1]) + float(match[2]) / 60 if match else cell

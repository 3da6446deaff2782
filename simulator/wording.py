"""Numbers, shares, ages, dates and lists as text. Every message and page takes them from here."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from simulator.units.conversion import DAYS_PER_YEAR

NO_VALUE = "–"
_AGE_UNITS = (("year", DAYS_PER_YEAR), ("day", 1.0), ("hour", 1 / 24), ("minute", 1 / 1440))
_ROUNDING = 1e-9
_MOST_NAMED = 6


def number_text(value: object, figures: int = 5) -> str:
    """Round a value to so many significant figures, for reading.

    There are no thousands marks, which some read as decimals. A truth value is "yes" or "no".
    """
    if value is None:
        return NO_VALUE
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if 10**figures <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.{figures}g}"


def share_text(share: float) -> str:
    """Word a fraction or a chance as a percentage: "37 %", "5.3 %", "99.6 %".

    It has a decimal under 10 % and near 100 %, and a small chance never reads as none, nor a
    large one as certainty.
    """
    if 0 < share < 0.0005:
        return "under 0.1 %"
    if 0.9995 <= share < 1 - _ROUNDING:
        return "over 99.9 %"
    places = 1 if abs(share) < 0.1 or 0.99 < share < 1.01 else 0
    return f"{round(100 * float(share), places) + 0.0:g} %"


def age_text(days: float) -> str:
    """Word an age or a duration (days) to three figures: "10 years", "55 minutes"."""
    fitting = ((name, size) for name, size in _AGE_UNITS if days >= size * (1 - _ROUNDING))
    name, size = next(fitting, _AGE_UNITS[-1]) if days else ("day", 1.0)
    number = f"{float(f'{days / size:.3g}'):g}"
    return f"{number} {name}{'' if number == '1' else 's'}"


def day_text(day: float, start: datetime | None) -> str:
    """Word an age (days) as its date if t = 0 has the date `start`, or else as "day 400"."""
    if start is None:
        return f"day {number_text(float(day), 4)}"
    return (start + timedelta(days=float(day))).date().isoformat()


def dated_age_text(day: float, start: datetime | None) -> str:
    """Word an age (days), and its date if t = 0 has the date `start`: "10 years (2029-03-03)"."""
    return age_text(day) + (f" ({day_text(day, start)})" if start else "")


def count_text(count: int, noun: str) -> str:
    """Word a count of things whose plural takes an s: "1 gauge", "1,200 readings"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def natural_key(name: str) -> list[tuple[int, str]]:
    """Return the key that sorts names as people do, by their numbers: R120 before R1080."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(parts)]


def list_text(items: Iterable[str], conjunction: str = "and") -> str:
    """Join words as a sentence does: "a", "a and b", "a, b and c"."""
    *first, last = list(items) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def some_text(names: Sequence[str], noun: str) -> str:
    """Name a few things, or count many: "R1 and R2", "40 rings"."""
    return list_text(names) if len(names) <= _MOST_NAMED else count_text(len(names), noun)

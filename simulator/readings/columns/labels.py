"""What a column's heading says: its name, its unit and its role."""

import math
import re
import unicodedata
from functools import lru_cache

from simulator.units import Dimension, dimension_of, factor
from simulator.units.instruments import instrument_unit

# Units that gauges report, but that clayload never converts.
_OTHER_UNITS = re.compile(
    r"% ?(rh)?|m?v|mv/v|volts?|ma|k?(ohms?|ω)|mm/m|m ?(a?od|bgl|asl)|l/(s|min)|ppm|counts?"
)
_TIME_UNITS = {
    "day": "d day days tag tage jour jours día días dia dias giorni dagen 日 日数 経過日数",
    "hour": "h hr hrs hour hours stunden heures horas ore",
    "min": "min mins minute minutes minuten minutos 分",
    "s": "s sec secs second seconds sekunden 秒",
    "week": "wk week weeks",
    "month": "month months",
    "year": "yr yrs year years jahre 年",
}
_TIME_UNIT = {word: unit for unit, words in _TIME_UNITS.items() for word in words.split()}
_BRACKETS = re.compile(r"[(\[{（［【<]([^(\[{（［【<]*?)[)\]}）］】>]")
_SUFFIX = re.compile(r"(.*?\S)(?:\s+in\s+|\s*[,:/]\s*|[\s_-]+)([^\s_]+)")
_TIME_NAME = re.compile(
    r"\b(date|time|datetime|timestamp|tmstamp|ts|elapsed|age|epoch|duration|datum|zeit|uhrzeit"
    r"|zeitstempel|fecha|hora|tiempo|temps|heure|tempo|ora|tijd|hhmm|hhmmss)\b"
    r"|日時|日付|時刻|時間|経過|月日|測定日|計測日|日期|时间"
)
_SCALED = re.compile(r"(?:\bx|×|\*) ?10")
_LOAD_DIMENSIONS = (Dimension.PRESSURE, Dimension.FORCE, Dimension.LINE_LOAD)


def fold(text: str) -> str:
    """Text for comparison, whatever its letter case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def words(text: str) -> str:
    """A heading as lower-case words: `ElapsedTime_h` is `elapsed time h`."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[\W_]+", " ", text))


def time_unit_named(text: str) -> str | None:
    """The unit that a word such as `days`, `Stunden` or `hrs` stands for."""
    return _TIME_UNIT.get(fold(text))


def is_time_unit(text: str) -> bool:
    return time_unit_named(text) is not None or _dimension(text) is Dimension.TIME


def is_unit(text: str) -> bool:
    """Whether text is a unit, convertible or not."""
    if time_unit_named(text) or instrument_unit(text) or _OTHER_UNITS.fullmatch(fold(text)):
        return True
    return _dimension(text) is not None


def is_time_name(label: str) -> bool:
    """Whether a heading announces dates or elapsed times."""
    name = words(_BRACKETS.sub("", label))
    return bool(_TIME_NAME.search(name) or (len(name) > 1 and time_unit_named(name)))


def ratio(unit: str, target: str) -> float | None:
    """How many of `target` make one `unit`, or None if they cannot be converted."""
    dimension = _dimension(unit)
    if dimension is None or dimension is not _dimension(target):
        one, other = (instrument_unit(each) or fold(each) for each in (unit, target))
        return 1.0 if one == other else None
    return factor(unit, dimension) / factor(target, dimension)


def same_unit(unit: str, other: str) -> bool:
    return unit == other or math.isclose(ratio(unit, other) or 0, 1)


def unit_in(cell: str) -> str | None:
    """The text of a cell that is meant to hold a unit, without its brackets."""
    text = cell.strip().strip("()[]（）").strip()
    return None if text in ("", "-", "--", "–", "—") else text


def split_label(label: str) -> tuple[str, str | None]:
    """A heading's name and unit: `Crown (kPa)`, `Crown [tf/m2]`, `Crown_kPa`, `Time, min`."""
    # "Crown x10 (kPa)" may have been multiplied by ten, or may need to be.
    if len(label) > 200 or _SCALED.search(_BRACKETS.sub(_unless_digits, label)):
        return label, None
    for match in reversed(list(_BRACKETS.finditer(label))):
        if is_unit(unit := match[1].strip().removeprefix("in ")):
            name = " ".join(f"{label[: match.start()]} {label[match.end() :]}".split())
            return name or label, unit
    if _is_load_unit(label):
        return label, label
    if suffixed := _SUFFIX.fullmatch(label):
        name, unit = suffixed.groups()
        if (
            _is_load_unit(unit)
            or unit in ("mm", "%")
            or _is_instrument_unit(unit)
            or label.endswith("_m")
            or (time_unit_named(unit) and (is_time_name(name) or name == "t"))
        ):
            return name, unit
    return label, None


def _unless_digits(bracket: re.Match[str]) -> str:
    """`Hz² × 10⁻³` is a unit, not a scale."""
    return "" if instrument_unit(bracket[1]) else bracket[0]


def _is_instrument_unit(text: str) -> bool:
    """Without brackets, `Crown strain` and `Cell DG` are names."""
    is_word = fold(text) == "strain" or (len(text) < 4 and text.isascii() and fold(text) != "hz")
    return instrument_unit(text) is not None and (not is_word or text in ("uE", "ue", "dg"))


def _is_load_unit(text: str) -> bool:
    """Without brackets, `Cell N`, `Cell PA` and `Cross bar` are names, not units."""
    if len(text) < 2 or (len(text) == 2 and text not in ("kN", "KN", "kn", "MN", "Pa", "tf")):
        return False
    return _dimension(text) in _LOAD_DIMENSIONS


@lru_cache(maxsize=4096)
def _dimension(text: str) -> Dimension | None:
    return dimension_of(text) if 0 < len(text) <= 24 and not text[0].isdigit() else None

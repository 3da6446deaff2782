"""Words, units and rounded numbers for a result's names and values."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any, NamedTuple

from simulator.analyses.registry import get_kind
from simulator.reports.digits import band_width, rounded
from simulator.result import Result, Table, has_no_capacity
from simulator.runs.sections.statuses import sectioned
from simulator.units.conversion import DAYS_PER_YEAR
from simulator.wording import age_text, number_text, share_text

# A longer ending comes before any that it ends with.
_UNITS = {
    "_kpa_per_year": "kPa/year",
    "_kn_per_m3": "kN/m³",
    "_knm_per_m": "kN·m/m",
    "_kn_per_m": "kN/m",
    "_kpa": "kPa",
    "_kn": "kN",
    "_m2": "m²",
    "_m": "m",
    "_day": "day",
    "_deg": "°",
}
_PERCENTILE = re.compile(r"(.+)_p(\d\d)")
_SHARES = ("_exceedance", "_probability", "_overburden_ratio")
_SECTION_COUNT_LABELS = {
    "alert_sections": "On alert",
    "watch_sections": "On watch",
    "ok_sections": "OK",
    "failed_sections": "With no result",
}
_OF_A_CAPACITY = ("capacity_kpa", "capacity_mean_radial_kpa", "reserve")
_GAUGE_FIGURES = 3
_LEVELS = ("limit_kpa", "warning_kpa")  # the user's own, and so not rounded further
_NOT_REACHED = "not reached"
_RECORD_LABELS = {"version": "clayload version", "case_sha256": "SHA-256 of the case"}


class SummaryRow(NamedTuple):
    """One line of a summary, ready to read."""

    name: str
    label: str
    value: str  # "9108 days"
    rounded: str  # the same in a handier unit, if there is one: "24.9 years"
    band: tuple[tuple[str, str], ...]  # each percentile's name and value: ("5 %", "3 years")

    @property
    def value_text(self) -> str:
        """The value, in both units."""
        return _with_brackets(self.value, self.rounded)

    @property
    def band_text(self) -> str:
        """The percentiles on one line."""
        return "; ".join(f"{share}: {value}" for share, value in self.band)

    @property
    def text(self) -> str:
        """The value, with any percentiles on a second line."""
        return f"{self.value_text}\n{self.band_text}".rstrip("\n")


def title_of(result: Result) -> str:
    """Return the case's own name, or else what kind of result this is."""
    return str(result.provenance.get("name") or kind_title(result))


def kind_title(result: Result) -> str:
    """Word what kind of result this is: "Forecast: sweep"."""
    study = ": sweep" if swept(result) else ", by section" if sectioned(result) else ""
    return get_kind(result.kind).title + study


def swept(result: Result) -> dict[str, int]:
    """Return the swept inputs, each with its number of values; empty unless it is a sweep."""
    return dict(result.provenance.get("swept", {}))


def inputs_of(result: Result) -> dict[str, Any]:
    """Return the case's values in base units, by dotted path."""
    return {row["field"]: row["value"] for row in result.provenance["inputs"]}


def unit_of(name: str) -> str:
    """Return the unit that a summary name or a column's name ends in; empty if it has none."""
    base = match[1] if (match := _PERCENTILE.fullmatch(name)) else name
    return next((unit for ending, unit in _UNITS.items() if base.endswith(ending)), "")


def label_of(kind: str, name: str) -> str:
    """Return the words for a summary name, a table or a column, without its unit."""
    labels = {**_SECTION_COUNT_LABELS, **get_kind(kind).given({name: None}).labels}
    if name in labels or "." in name:
        return labels.get(name, name)
    if match := _PERCENTILE.fullmatch(name):
        return f"{label_of(kind, match[1])}, {int(match[2])} %"
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    return name.removesuffix(ending).replace("_", " ").capitalize()


def column_unit(result: Result, name: str) -> str:
    """Return the unit of a column, which in a sweep or a tunnel may be an input."""
    if name not in swept(result) and name not in result.provenance.get("varied", ()):
        return unit_of(name)
    return str(next(row["unit"] for row in result.provenance["inputs"] if row["field"] == name))


def heading(result: Result, name: str) -> str:
    """Word a column's or an axis's heading: its label, and its unit in brackets."""
    unit = column_unit(result, name)
    return label_of(result.kind, name) + (f" ({unit})" if unit else "")


def column_texts(name: str, values: list[Any], figures: int = 4) -> list[str]:
    """Word a column's values, to the same decimal place where their sizes are alike."""
    sizes = [abs(value) for value in values if isinstance(value, float) and value]
    if name in ("check", "form"):  # a name such as second_order; a sentence stays as it is
        return [text.replace("_", " ") if text.isidentifier() else text for text in values]
    if name == "weight":
        return [share_text(value) for value in values]
    if name.endswith((*_SHARES, "utilisation")):
        return [value_text(name, value, figures) for value in values]
    if not sizes or min(sizes) < 1e-3 * max(sizes) or not 1e-3 <= max(sizes) < 1e9:
        return [number_text(value, figures + 1) for value in values]
    places = max(figures - 1 - math.floor(math.log10(max(sizes))), 0)
    return [f"{v:.{places}f}" if isinstance(v, float) else number_text(v) for v in values]


def value_text(name: str, value: Any, figures: int = 5) -> str:
    """Word a summary value with its unit. A long time is given in years too."""
    return _with_brackets(*_value_parts(name, value, figures))


def _with_brackets(text: str, other_unit: str) -> str:
    return f"{text} ({other_unit})" if other_unit else text


def _value_parts(name: str, value: Any, figures: int = 5) -> tuple[str, str]:
    if name == "governing_check" and value:
        return value.replace("_", " "), ""
    if name == "stale_date" and value:
        return value[:10], ""
    if value is None or isinstance(value, str | bool):
        return number_text(value), ""
    if has_no_capacity(name, value):
        return "no capacity", ""
    if name.endswith(("utilisation", "reserve")):  # one that is under 1 never reads as 1
        return f"{value if value >= 1 else min(value, 0.999):.3f}", ""
    if name.endswith(_SHARES):
        return share_text(value), ""
    unit, text = unit_of(name), number_text(value, figures)
    if unit != "day":
        return text + unit if unit in ("", "°") else f"{text} {unit}", ""
    if value > 1e4 * DAYS_PER_YEAR:
        return "after more than 10000 years", ""
    days = f"{text} day{'' if text == '1' else 's'}"
    return days, age_text(value) if value >= DAYS_PER_YEAR or 0 < value < 1 else ""


def without_false_capacities(result: Result, table: Table) -> Table:
    """Blank the capacity of each row that fails at once, where 0.2.0 stored its first load."""
    if "capacity_kpa" not in table:
        return table
    failed = table.get("fails_at_once") or repeat(result.summary.get("fails_at_once"))
    rows = zip(table["capacity_kpa"], failed, strict=False)
    return table | {"capacity_kpa": [None if fails else value for value, fails in rows]}


def reader_figures(result: Result) -> int:
    """Return the significant figures worth reading: 3 if they rest on a gauge, or else 4.

    A checker who repeats a calculation by hand needs the fourth.
    """
    return _GAUGE_FIGURES if "last_reading_day" in result.summary else 4


def reader_rows(result: Result) -> Iterator[SummaryRow]:
    """Yield the summary's lines for a page or a report, less the status, which the answer gives.

    A long time that rests on a gauge is given in years alone.
    """
    figures = reader_figures(result)
    for row in summary_rows(result, figures):
        if row.name not in ("status", "status_reasons"):
            in_years = row.rounded and figures == _GAUGE_FIGURES
            yield row._replace(value=row.rounded, rounded="") if in_years else row


def summary_rows(result: Result, figures: int = 5) -> Iterator[SummaryRow]:
    """Yield the summary's lines. Percentiles join the line of the value that they belong to."""
    summary = result.summary
    for name, value in summary.items():
        match = _PERCENTILE.fullmatch(name)
        no_limit = "limit_" in name and summary.get("limit_kpa", 0) is None
        if (
            no_limit
            or (name in _OF_A_CAPACITY and (value is None or summary.get("fails_at_once")))
            or (name.endswith("_date") and value is None)
            or (match and match[1] in summary)
        ):
            continue
        parts = (
            (_NOT_REACHED, "")
            if _is_never_reached(name, value)
            else _supported_parts(summary, name, 5 if name in _LEVELS else figures)
        )
        band = tuple(
            (f"{share} %", _percentile_text(summary, key))
            for share in (5, 50, 95)
            if (key := f"{name}_p{share:02}") in summary
        )
        label = label_of(result.kind, name)
        if name.endswith("_final_kpa") and summary.get("final_day") is not None:
            label += f" at {age_text(summary['final_day'])}"
        yield SummaryRow(name, label, *parts, band)


def _is_never_reached(name: str, value: Any) -> bool:
    return value is None and ("limit_day" in name or name in ("capacity_day", "limit_at_rate_day"))


def _percentile_text(values: Mapping[str, Any], name: str) -> str:
    value, width = values[name], band_width(values, name)
    if _is_never_reached(name[:-4], value):
        return _NOT_REACHED
    if value and unit_of(name) == "day":
        return age_in(values, name)
    return number_text(rounded(value, width)) if width and value else number_text(value, 4)


def age_in(values: Mapping[str, Any], name: str) -> str:
    """Word one of a summary's ages, with no more digits than its band supports."""
    days, width = values[name], band_width(values, name)
    size = DAYS_PER_YEAR if days >= DAYS_PER_YEAR else 1.0
    return age_text(size * rounded(days / size, width / size) if width else days)


def headline_text(values: Mapping[str, Any], name: str, figures: int = 5) -> str:
    """Word a summary value with its unit, and no more digits than its band supports."""
    return _with_brackets(*_supported_parts(values, name, figures))


def _supported_parts(values: Mapping[str, Any], name: str, figures: int = 5) -> tuple[str, str]:
    value = values.get(name)
    if name.endswith("_limit_date") and value:
        days = band_width(values, name.replace("_date", "_day")) or 0
        return value[: 4 if days > 2 * DAYS_PER_YEAR else 7 if days > 60 else None], ""
    if not isinstance(value, float) or not (width := band_width(values, name)):
        return _value_parts(name, value, figures)
    if name.endswith(_SHARES):
        return f"{number_text(rounded(100 * value, 100 * width))} %", ""
    text, other_unit = _value_parts(name, rounded(value, width))
    return text, other_unit and age_in(values, name)


def record_rows(result: Result, *without: str) -> Iterator[tuple[str, str]]:
    """Yield what traces a report to its run: the version, the checksum and the like, labelled."""
    for name, value in result.provenance.items():
        if name not in ("name", *without) and isinstance(value, str | int | float):
            yield _RECORD_LABELS.get(name, name.replace("_", " ").capitalize()), str(value)

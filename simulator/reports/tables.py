"""Choosing a result's tables and rows."""

from collections.abc import Container, Iterator, Mapping
from datetime import datetime
from itertools import chain
from typing import Any, NamedTuple

from simulator.analyses.registry import kind_of
from simulator.errors import CaseError, quote
from simulator.reports.digits import band_width, rounded
from simulator.reports.inputs import shown_column
from simulator.reports.labels import (
    column_texts,
    inputs_of,
    label_of,
    reader_figures,
    reader_rows,
    swept,
    unit_of,
    value_text,
    without_false_capacities,
)
from simulator.reports.tunnel import Tunnel
from simulator.result import Result, Table
from simulator.runs.sections.statuses import sectioned
from simulator.wording import age_text, day_text, number_text

_LONGEST_LIST = 200
_FIGURES = {
    "chainage_m": 10,
    "warning_kpa": 4,
    "limit_kpa": 4,
    "current_kpa": 3,
    "highest_gauge_kpa": 3,
    "rate_kpa_per_year": 2,
}
# A tunnel's table is wide.
_SHORT_HEADINGS = {
    "current_kpa": "Now (kPa)",
    "highest_gauge_kpa": "Top gauge (kPa)",
    "rate_kpa_per_year": "Rate (kPa/year)",
    "warning_kpa": "Warning (kPa)",
    "limit_at_rate_date": "Limit at that rate",
}
_NOT_IN_BRIEF = (
    *("chainage_m", "warning_kpa", "rate_kpa_per_year", "limit_at_rate_date", "_day"),
    *("_rmse_kpa", "_bias_kpa", "current_utilisation"),
)


class Excerpt(NamedTuple):
    """A table as text for reading. `note` says so if rows were left out."""

    name: str
    title: str
    headings: list[str]
    rows: list[tuple[str, ...]]
    numeric: list[bool]
    note: str


def row_count(table: Table) -> int:
    """Count a table's rows."""
    return len(next(iter(table.values()), ()))


def named_table(result: Result, name: str | None) -> Table:
    """Return the table of that name, by default the main one. `summary` gives the summary."""
    name = name or next(iter(result.tables), "summary")
    if name == "summary":
        return {"name": list(result.summary), "value": list(result.summary.values())}
    if name not in result.tables:
        choices = ", ".join([*result.tables, "summary"])
        raise CaseError.at("table", f"{quote(name)} is not in this result, which has {choices}")
    return result.tables[name]


def excerpts(result: Result, most_rows: int, *, whole: bool = False) -> Iterator[Excerpt]:
    """Yield the tables and columns that the kind chooses to show, thinned to `most_rows`.

    Unless they are wanted `whole`, they lose the columns and digits that tell a reader nothing.
    """
    if sectioned(result):
        tunnel = Tunnel(result)
        yield overview(result, tunnel, most_rows)
        yield from _reasons(tunnel, most_rows)
        if faulty := tunnel.faulty_gauges():
            faulty = faulty if whole else _telling(result, faulty)
            yield excerpt(result, "gauges", faulty, most_rows)._replace(title="Faulty gauges")
        return
    for name, table in _chosen(result, _shown(result)):
        if whole or name == "conversion":  # a checker repeats that by hand, from the gauge's sheet
            yield excerpt(result, name, table, most_rows)
        else:
            yield excerpt(result, name, _telling(result, table), most_rows, reader_figures(result))


def _telling(result: Result, table: Table) -> Table:
    """Drop empty columns, and ages beside their dates. Give a limit's day as its month."""
    built = inputs_of(result).get("tunnel.built")
    told = {}
    for name, values in table.items():
        dated = name.endswith("_day") and f"{name[:-4]}_date" in table
        if dated or all(value is None for value in values):
            continue
        if name == "limit_at_rate_day" and built and not swept(result):
            start = datetime.fromisoformat(built)
            told["limit_at_rate_date"] = [d and day_text(d, start)[:7] for d in values]
        else:
            told[name] = values
    return told


def main_excerpt(result: Result, most_rows: int) -> Excerpt:
    """Return the one table that goes with the answer: the kind's `brief`, or else its first."""
    if sectioned(result):
        return overview(result, Tunnel(result), most_rows, brief=True)
    brief = {} if swept(result) else kind_of(result).brief
    if "summary" in brief:
        return _summary_excerpt(result, brief["summary"])
    for name, table in chain(_chosen(result, brief), _chosen(result, _shown(result))):
        return _thinned(result, name, table, most_rows, reader_figures(result))
    return _summary_excerpt(result, result.summary)


def _shown(result: Result) -> Mapping[str, tuple[str, ...]]:
    """Return the tables to show and their columns: the kind's choice, or a sweep's main ones."""
    kind = kind_of(result)
    if inputs := swept(result):
        runs = result.tables["runs"]
        wanted = [*inputs, *kind.headline, "error"]
        return {"runs": tuple(c for c in wanted if any(v is not None for v in runs.get(c, ())))}
    return kind.shown or dict.fromkeys(result.tables, ())


def _chosen(result: Result, shown: Mapping[str, tuple[str, ...]]) -> Iterator[tuple[str, Table]]:
    """Yield those of these tables that have rows, each with the listed columns or else all."""
    for name, columns in shown.items():
        if row_count(table := without_false_capacities(result, result.tables.get(name, {}))):
            yield name, {column: table[column] for column in columns or table if column in table}


def _summary_excerpt(result: Result, names: Container[str]) -> Excerpt:
    rows: list[tuple[str, ...]] = [
        (row.label, row.text) for row in reader_rows(result) if row.name in names
    ]
    return Excerpt("summary", "Summary", ["Result", "Value"], rows, [False, True], "")


def overview(result: Result, tunnel: Tunnel, most_rows: int, *, brief: bool = False) -> Excerpt:
    """Tabulate a tunnel's sections, the worst first, down to `most_rows`, without reasons.

    A `brief` one of rings with readings has the columns that fit across a terminal.
    """
    whole = {name: values[:most_rows] for name, values in tunnel.overview().items()}
    rows = [dict(zip(whole, row, strict=True)) for row in zip(*whole.values(), strict=True)]
    left_out = ("reasons", *(_NOT_IN_BRIEF if brief and "current_kpa" in whole else ()))
    table = {name: values for name, values in whole.items() if not name.endswith(left_out)}
    shown = excerpt(result, "sections", table, most_rows)
    headings, columns = list(shown.headings), list(zip(*shown.rows, strict=True))
    for place, name in enumerate(table):
        if name in _SHORT_HEADINGS:
            headings[place] = _SHORT_HEADINGS[name]
        elif name.endswith("_day"):
            headings[place] = label_of(result.kind, name)
        elif name.endswith(("_p05", "_p95")) and name[:-4] in table:
            headings[place] = f"{int(name[-2:])} %" + (
                f" ({unit})" if (unit := unit_of(name)) else ""
            )
        elif "current_kpa" in table and name.endswith(("_final_kpa", "_limit_probability")):
            headings[place] = "Forecast (kPa)" if name.endswith("_kpa") else "Chance of limit"
        columns[place] = tuple(
            _section_cell(row, name) or text for row, text in zip(rows, columns[place], strict=True)
        )
    more = f"The worst {most_rows:,} of {len(tunnel.names):,}; CSV, JSON and the workbook have all."
    return shown._replace(
        title="Sections, the worst first",
        headings=headings,
        rows=list(zip(*columns, strict=True)),
        note=more if len(tunnel.names) > most_rows else "",
    )


def _reasons(tunnel: Tunnel, most_rows: int) -> Iterator[Excerpt]:
    rows: list[tuple[str, ...]] = [
        (tunnel.names[row], tunnel.words[tunnel.statuses[row]], tunnel.reasons[row])
        for row in tunnel.worst_first[:most_rows]
        if tunnel.reasons[row]
    ]
    if rows:
        title = "Reasons" if tunnel.judged else "Remarks"
        yield Excerpt("reasons", title, ["Name", "Status", title], rows, [False] * 3, "")


def _section_cell(row: Mapping[str, Any], name: str) -> str | None:
    """Word a cell that needs its own rounding; return None to keep its column's."""
    value = row[name]
    if value is None and name.endswith(("_day", "_date")):
        return "not reached" if row.get("limit_kpa") or row.get("capacity_kpa") else None
    if name == "limit_at_rate_date":
        return str(value)[:7]
    if not isinstance(value, float):
        return value if isinstance(value, str) else None
    if name.endswith("_day"):
        return age_text(value)
    if name in _FIGURES:
        return number_text(value, _FIGURES[name])
    if name.endswith("utilisation"):
        return value_text(name, value, 3)
    width = band_width(row, name)
    return number_text(rounded(value, width)) if width else None


def excerpt(result: Result, name: str, table: Table, most_rows: int, figures: int = 4) -> Excerpt:
    """Word evenly spaced rows of a table, with the first and the last.

    Rows that have names, such as checks or inputs, do not stand for their neighbours: all stay.
    """
    count = row_count(table)
    if count <= _LONGEST_LIST and all(isinstance(v, str) for v in next(iter(table.values()))):
        most_rows = count
    return _thinned(result, name, table, most_rows, figures)


def _thinned(result: Result, name: str, table: Table, most_rows: int, figures: int) -> Excerpt:
    count = row_count(table)
    picks = list(range(count))
    if count > most_rows:
        picks = [round(step * (count - 1) / (most_rows - 1)) for step in range(most_rows)]
    shown = {
        c: shown_column(result, c, [values[row] for row in picks]) for c, values in table.items()
    }
    columns = {column: values for column, (_, values) in shown.items()}
    return Excerpt(
        name,
        label_of(result.kind, name),
        [words for words, _ in shown.values()],
        list(zip(*(column_texts(*column, figures) for column in columns.items()), strict=True)),
        [not any(isinstance(value, str) for value in values) for values in columns.values()],
        f"{len(picks)} of {count} rows; CSV, JSON and the workbook have them all."
        if count > most_rows
        else "",
    )

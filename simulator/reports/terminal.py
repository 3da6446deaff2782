"""A result as tables that a person can take in at a terminal."""

import io
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from simulator.analyses.registry import get_kind
from simulator.reports.labels import kind_title, summary_rows, title_of
from simulator.reports.tables import Excerpt, excerpt, excerpts, named_table
from simulator.result import Result

_MOST_ROWS = 16
_MOST_ROWS_ASKED_FOR = 2000


def result_view(result: Result, table: str | None = None) -> Iterator[RenderableType]:
    """The title, the chosen tables and the summary; or, if one is named, that table alone."""
    if table not in (None, "summary"):
        yield _excerpt(excerpt(result, table, named_table(result, table), _MOST_ROWS_ASKED_FOR))
        return
    yield plain(title_of(result), "bold")
    if title_of(result) != kind_title(result):
        yield plain(kind_title(result), "dim")
    tables = [] if table else list(excerpts(result, _MOST_ROWS))
    closing = get_kind(result.kind).closing
    for part in (
        *(_excerpt(shown) for shown in tables if shown.name not in closing),
        pairs((row.label, row.text) for row in summary_rows(result)),
        *(_excerpt(shown) for shown in tables if shown.name in closing),
    ):
        yield Text()
        yield part


def result_text(result: Result, table: str | None = None) -> str:
    """What `result_view` shows, with the warnings, as plain text."""
    out = io.StringIO()
    console = Console(file=out, width=120, color_system=None)
    for part in result_view(result, table):
        console.print(part)
    for warning in result.warnings:
        console.print(plain(f"Warning: {warning}"))
    return out.getvalue()


def plain(text: str, style: str = "") -> Text:
    """Text that neither Rich nor the terminal takes for markup or commands."""
    return Text("".join(c if c.isprintable() or c == "\n" else " " for c in text), style=style)


def pairs(rows: Iterable[tuple[str, str]]) -> Table:
    """Labels with their values."""
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(overflow="fold")
    table.add_column(overflow="fold")
    for label, text in rows:
        table.add_row(plain(label), plain(text))
    return table


def grid(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool] = ()
) -> Table:
    """Rows under headings. In a narrow terminal a cell folds; it is never cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = list(rows)
    for index, name in enumerate(headings):
        right = index < len(numeric) and numeric[index]
        longest = max((len(row[index]) for row in rows), default=0)
        table.add_column(
            plain(name),
            justify="right" if right else "left",
            overflow="fold",
            min_width=min(longest, 12),
        )
    for row in rows:
        table.add_row(*map(plain, row))
    return table


def _excerpt(shown: Excerpt) -> Table:
    table = grid(shown.headings, shown.rows, shown.numeric)
    table.title, table.title_justify = plain(shown.title, "bold"), "left"
    table.caption, table.caption_justify = plain(shown.note, "dim") or None, "left"
    return table

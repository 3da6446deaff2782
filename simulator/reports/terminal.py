"""A result as a person can take it in at a terminal."""

import io
from collections.abc import Iterator

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from simulator.analyses.registry import kind_of
from simulator.reports.answer import Answer, answer_of
from simulator.reports.grid import Grid, pairs, plain
from simulator.reports.labels import kind_title, summary_rows, title_of
from simulator.reports.tables import Excerpt, excerpt, excerpts, main_excerpt, named_table
from simulator.result import Result
from simulator.runs.sections.statuses import sectioned

MOST_LINES = 40
"""The length of the brief view with its warnings. A warning is never left out to keep to it."""

_MOST_ROWS, _FEWEST_ROWS = 16, 5
_MOST_SECTIONS = 30
_MOST_SECTIONS_EXPLAINED = 5
_MOST_ROWS_ASKED_FOR = 2000
_COLOURS = {"ok": "green", "watch": "yellow", "alert": "red"}


def brief_view(result: Result, answer: Answer, width: int) -> list[RenderableType]:
    """Lay out the answer and one table in `MOST_LINES` of this width, with room for warnings.

    The table gives way first, and then a tunnel's lesser reasons, since the table has each status.
    """
    console = Console(file=io.StringIO(), width=width)
    # A terminal folds a warning at its edge, and not between words.
    room = MOST_LINES - sum(-(-len(f"Warning: {text}") // width) for text in answer.warnings)
    rows, explained = _MOST_ROWS, _MOST_SECTIONS_EXPLAINED
    while True:
        parts = [plain(title_of(result), "bold"), *_opening(result, answer, explained)]
        parts += [Text(), _excerpt(main_excerpt(result, rows))]
        parts += [Text(), plain("Add --all-results for the other tables, and every value.", "dim")]
        if (over := len(console.render_lines(Group(*parts), pad=False)) - room) <= 0:
            return parts
        if rows > _FEWEST_ROWS:
            rows = max(rows - min(over, 3), _FEWEST_ROWS)
        elif explained > 1 and sectioned(result):
            explained -= 1
        else:
            return parts


def result_view(result: Result, table: str | None = None) -> Iterator[RenderableType]:
    """Yield the answer, the chosen tables and the summary; or, if one is named, that table."""
    if table not in (None, "summary"):
        yield _excerpt(excerpt(result, table, named_table(result, table), _MOST_ROWS_ASKED_FOR))
        return
    yield plain(title_of(result), "bold")
    if title_of(result) != kind_title(result):
        yield plain(kind_title(result), "dim")
    yield from _opening(result, answer_of(result), None)
    most = _MOST_SECTIONS if sectioned(result) else _MOST_ROWS
    tables = [] if table else list(excerpts(result, most, whole=True))
    closing = kind_of(result).closing
    parts: tuple[RenderableType, ...] = (
        *(_excerpt(shown) for shown in tables if shown.name not in closing),
        pairs((row.label, row.text) for row in summary_rows(result)),
        *(_excerpt(shown) for shown in tables if shown.name in closing),
    )
    for part in parts:
        yield Text()
        yield part


def result_text(result: Result, table: str | None = None) -> str:
    """Return what `result_view` shows, with the warnings, as plain text."""
    out = io.StringIO()
    console = Console(file=out, width=120, color_system=None)
    for part in result_view(result, table):
        console.print(part)
    for warning in result.warnings:
        console.print(plain(f"Warning: {warning}"))
    return out.getvalue()


def _opening(result: Result, answer: Answer, explained: int | None) -> Iterator[RenderableType]:
    """Yield the answer, with the reasons of so many sections.

    With None there are no reasons, for a view in which the tables give them.
    """
    if answer.status:
        verdict = plain(f"{answer.verdict}.", f"bold {_COLOURS[answer.status]}")
        yield Text.assemble(verdict, plain(f" {answer.action}"))
    yield plain(answer.text)
    if answer.reasons and explained:
        bullets = Table.grid(padding=(0, 1))
        bullets.add_column()
        bullets.add_column(overflow="fold")
        for reason in (answer.with_reasons(explained) if sectioned(result) else answer).reasons:
            bullets.add_row("-", plain(reason))
        yield bullets
    yield from map(plain, answer.provisos)


def _excerpt(shown: Excerpt) -> Group:
    note = [plain(shown.note, "dim")] if shown.note else []
    return Group(plain(shown.title, "bold"), Grid(shown.headings, shown.rows, shown.numeric), *note)

"""Rows of cells: what every format is turned into."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

# A float is a number that was stored as one, so its decimal mark is not in doubt.
Cell = str | float
Row = tuple[int, list[Cell]]


class Unreadable(list[Cell]):
    """Stands for the cells of a line that could not be split into any."""

    def __init__(self, reason: str) -> None:
        super().__init__()
        self.reason = reason


@dataclass(frozen=True)
class Table:
    """A text file, a sheet or a logger's array.

    `rows` starts a fresh pass over (line, cells), so a large file is never held as cells.
    `names` are the columns' names, where the format fixes them and the rows hold no header.
    `open_ended` marks text with no final line break, whose last line may have been cut short.
    `height` is roughly how many rows it has. `assumed_western` marks text that was taken as
    Windows-1252 with nothing to say so.
    """

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    names: tuple[str, ...] | None = None
    delimiter: str | None = None
    open_ended: bool = False
    height: int = 0
    hidden: bool = False
    note: str | None = None
    assumed_western: bool = False


def cell_at(cells: list[Cell], index: int) -> Cell:
    """Return a row's cell, which is empty if the row is too short."""
    return cells[index] if index < len(cells) else ""

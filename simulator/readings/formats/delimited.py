"""Text files as tables: finding the delimiter, and splitting lines with it."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice, repeat
from typing import cast

from simulator.errors import CaseError
from simulator.io.decoding import encoding_of, wide_codec
from simulator.readings.columns.cells import Kind, kind_of
from simulator.readings.columns.labels import is_time_name
from simulator.readings.formats.aligned import SpacedColumns, split_spaced
from simulator.readings.limits import HEAD_ROWS, MAX_COLUMNS, MAX_LINE, MAX_ROWS, past_limit
from simulator.readings.table import Cell, Row, Table, Unreadable
from simulator.readings.tables.shape import is_reading

_LONGEST_REMARK = 100  # lines
_MOST_TITLES_WITH_NUMBERS = 3  # a judgement
_SAMPLE_CHARACTERS = 200_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_WRAPPED = re.compile(r'"(?:[^"]|"")*+"')
_PADDING = "\0\x1a\ufeff"
_DELIMITERS = ("\t", ";", "|", ",", "，", "；")


def text_table(
    data: bytes, encoding: str | None, choose: Callable[[list[str]], str | None] | None = None
) -> Table:
    """Return the table in a delimited or space-aligned text file.

    `choose` picks the delimiter from the first lines, for a table that does not hold readings.
    """
    codec, is_guess = encoding_of(data, encoding)
    if (height := max(data.count(b"\n"), data.count(b"\r"))) > MAX_ROWS + HEAD_ROWS:
        raise past_limit("the file", MAX_ROWS, "rows")
    lines = partial(_lines, data, codec)
    head, size = [], 0
    for line in islice(lines(), HEAD_ROWS):
        head.append(line)
        if (size := size + len(line)) > _SAMPLE_CHARACTERS:
            break
    if re.match(r"\s*<(\?xml|!doctype|html|table)", "".join(head[:5]), re.IGNORECASE):
        raise CaseError.at("", "this is a web page or XML; save it as a workbook or as CSV")
    if _is_wrapped(head):
        lines = partial(_unwrapped, lines)
        head = list(islice(lines(), len(head)))
    open_ended = not data[-4096:].rstrip(b"\0\x1a ").endswith((b"\n", b"\r"))
    delimiter = (choose or _delimiter)(head)
    rows: Callable[[], Iterator[Row]]
    if delimiter is None:
        if any(len(line.split()) > MAX_COLUMNS for line in head):
            raise past_limit("a line", MAX_COLUMNS, "columns")
        rows = partial(_spaced_rows, lines, SpacedColumns(head))
    else:
        rows = partial(_delimited_rows, lines, delimiter, b'"' in data)
    return Table(
        rows,
        note=f"The encoding was guessed to be {codec}." if is_guess else None,
        delimiter=delimiter,
        open_ended=open_ended,
        height=height,
        assumed_western=codec == "cp1252" and not encoding,
    )


def up_to_last_break(data: bytes) -> bytes:
    """Return text without the line that it ends in, if that has no line break."""
    codec = wide_codec(data) or "utf-8"
    ends = [0]
    for mark in ("\n".encode(codec), "\r".encode(codec)):
        start = data.rfind(mark)
        while start > 0 and start % len(mark):  # the halves of two other characters
            start = data.rfind(mark, 0, start + len(mark) - 1)
        ends += [start + len(mark)] if start >= 0 else []
    return data[: max(ends)]


def _lines(data: bytes, codec: str) -> Iterator[str]:
    return chain.from_iterable(_batches(data, codec))


def _batches(data: bytes, codec: str) -> Iterator[list[str]]:
    """Yield the lines many at a time, which is far quicker than one by one."""
    stream = io.TextIOWrapper(io.BytesIO(data), codec, errors="replace")
    count = 0
    while text := stream.read(MAX_LINE // 2):
        text += "" if text.endswith("\n") else stream.readline(MAX_LINE + 1)
        lines = text.removesuffix("\n").split("\n")
        count += len(lines)
        if len(lines[-1]) + text.endswith("\n") > MAX_LINE:
            yield lines[:-1]
            raise past_limit(f"line {count}", MAX_LINE, "characters")
        # Joined files keep their byte-order marks, and a logger pads with zeros.
        is_padded = any(mark in text for mark in _PADDING)
        yield [line.strip(_PADDING) for line in lines] if is_padded else lines


def _is_wrapped(head: list[str]) -> bool:
    """Return whether a spreadsheet has saved each whole line as one quoted cell."""
    wrapped = sum(_WRAPPED.fullmatch(line) is not None for line in head)
    return 2 * wrapped > sum(map(bool, head))


def _unwrapped(lines: Callable[[], Iterator[str]]) -> Iterator[str]:
    for line in lines():
        yield line[1:-1].replace('""', '"') if _WRAPPED.fullmatch(line) else line


def _delimiter(head: list[str]) -> str | None:
    """Return the delimiter that turns most lines into readings, or None for spaces."""
    if head and (declared := _DECLARED.fullmatch(head[0].strip(" "))) and declared[1] not in ' "':
        return declared[1]
    text = "\n".join(head)
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text]
    found: dict[str | None, list[list[Cell]]] = {
        delimiter: [cells for _, cells in _split(head, delimiter) if is_reading(cells)]
        for delimiter in present
    }
    spaced = map(split_spaced, head)
    found[None] = [cells for cells in spaced if is_reading(cells) and not _is_prose(cells)]
    if not any(found[delimiter] for delimiter in present):
        for delimiter in present:
            if _ends_in_header(head, delimiter, found[None]):
                return delimiter
    most = max(map(len, found.values()))
    if not most:
        return max(present, key=text.count, default=None)
    best = next(delimiter for delimiter, rows in found.items() if len(rows) >= most / 2)
    # "0,5 12,5" splits at its commas too, but leaves "5 12" between them.
    if best == "," and len(found[None]) == most and _has_text(found[","]) > _has_text(found[None]):
        return None
    return best


def _ends_in_header(head: list[str], delimiter: str, spaced: list[list[Cell]]) -> bool:
    """Return whether a file is a header with this delimiter, under a few titles that hold numbers.

    `spaced` has the lines that look like readings when they are split at their spaces.
    """
    last = next((line for line in reversed(head) if line.strip(f" {delimiter}")), "")
    names = last.split(delimiter)
    is_header = len(names) > 1 and {*map(kind_of, names)} <= {Kind.TEXT, Kind.EMPTY}
    most = _MOST_TITLES_WITH_NUMBERS if any(map(is_time_name, names)) else 1
    are_titles = len(spaced) <= most and all(Kind.TEXT in map(kind_of, cells) for cells in spaced)
    return is_header and are_titles


def _is_prose(cells: list[Cell]) -> bool:
    """Return whether a line is a sentence that happens to hold some numbers."""
    kinds = list(map(kind_of, cells))
    is_wordy = kinds.count(Kind.TEXT) > max(4, len(kinds) / 2)
    return is_wordy and kinds[0] is Kind.TEXT and Kind.DATE not in kinds


def _has_text(rows: list[list[Cell]]) -> bool:
    return any(kind_of(cell) is Kind.TEXT for cells in rows for cell in cells)


def _spaced_rows(lines: Callable[[], Iterator[str]], columns: SpacedColumns) -> Iterator[Row]:
    return enumerate(map(columns.split, lines()), 1)


def _delimited_rows(
    lines: Callable[[], Iterator[str]], delimiter: str, has_quotes: bool
) -> Iterator[Row]:
    plain = cast("Iterator[Row]", enumerate(map(str.split, lines(), repeat(delimiter)), 1))
    for row in _split(lines(), delimiter) if has_quotes else plain:
        if len(row[1]) > MAX_COLUMNS and any(row[1][MAX_COLUMNS:]):
            raise past_limit(f"line {row[0]}", MAX_COLUMNS, "columns")
        yield row


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """Split lines by the rules of CSV, but let no stray quote swallow the lines after it."""
    source = enumerate(lines, 1)
    ahead: deque[tuple[int, str]] = deque()
    opens = re.compile(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*+$')
    closes = re.compile(rf'(?:[^"]|"")*+" *(?:$|{re.escape(delimiter)})')
    feed: list[str] = []
    reader = csv.reader(iter(feed.pop, None), delimiter=delimiter, skipinitialspace=True)
    while item := ahead.popleft() if ahead else next(source, None):
        number, line = item
        if '"' not in line:
            yield number, cast("list[Cell]", line.split(delimiter))
            continue
        if not line.count('"') % 2:
            feed.append(line)
            try:
                cells = cast("list[Cell]", next(reader))
            except (IndexError, csv.Error):  # the reader wanted a further line
                cells = _split_quoted(line, delimiter)
            yield number, cells
            continue
        inside: list[tuple[int, str]] = []
        while line.count('"') % 2 and opens.search(line) and len(line) < MAX_LINE:
            ahead.extend(islice(source, _LONGEST_REMARK - len(ahead)))
            end = next((i for i, (_, text) in enumerate(ahead) if text.count('"') % 2), None)
            # A quote alone in the last cell of both lines is a ditto mark.
            ditto = delimiter + '"'
            if end is None or not closes.match(ahead[end][1]) or ahead[end][1].endswith(ditto):
                break
            more = [ahead.popleft() for _ in range(end + 1)]
            line = "\n".join([line, *(text for _, text in more)])
            inside += more
        yield number, _split_quoted(line, delimiter)
        for later, text in inside:
            if is_reading(list(text.split(delimiter))):
                yield later, Unreadable(f"inside a quoted cell that starts on line {number}")


def _split_quoted(line: str, delimiter: str) -> list[Cell]:
    try:
        cells = next(csv.reader((line,), delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return Unreadable("its quotes cannot be read")
    if line.count('"') % 2 and line.endswith('"' + cells[-1]):
        # The last cell's quote is never closed, so its end may be lost: keep it from being read.
        cells[-1] += "…"
    return cast("list[Cell]", cells)

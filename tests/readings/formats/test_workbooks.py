import io
import random
import struct
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from simulator.errors import CaseError
from simulator.readings import Gauge, limits, list_gauges
from tests.support.readings import TIMES, VALUES, pairs, read, refusal, skipped

MOMENTS = [datetime.fromisoformat(text[:-1]) for text in TIMES]
SERIALS = [(moment - datetime(1899, 12, 30)) / timedelta(1) for moment in MOMENTS]
HEADER = ["Date", "Crown (kPa)"]
TABLE = [HEADER, *zip(MOMENTS, VALUES, strict=True)]
FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "dd/mm/yyyy", time: "hh:mm", timedelta: "[h]:mm"}


def xlsx(sheets, corner=(0, 0), hidden=(), **settings):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, **settings}) as book:
        formats = {kind: book.add_format({"num_format": code}) for kind, code in FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for line, row in enumerate(rows, corner[0]):
                for column, cell in enumerate(row, corner[1]):
                    sheet.write(line, column, cell, formats.get(type(cell)))
    return buffer.getvalue()


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def ods():
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    rows = [row(*(cell("string", "string-value", name) for name in HEADER))] + [
        row(cell("date", "date-value", moment.isoformat()), cell("float", "value", value))
        for moment, value in TABLE[1:]
    ]
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="Ring">'
        f"{''.join(rows)}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": content,
        }
    )


def xlsb():
    def record(kind, body=b""):
        name = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
        return name + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(0x81) + record(0x94, struct.pack("<4I", 0, 3, 0, 1)) + record(0x91)
    for line, row in enumerate([HEADER, *zip(SERIALS, VALUES, strict=True)]):
        sheet += record(0, struct.pack("<I", line) + bytes(21))
        for column, cell in enumerate(row):
            kind, body = (6, wide(cell)) if line == 0 else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<2I", column, 0) + body)
    entry = record(0x9C, struct.pack("<2I", 0, 1) + wide("rId1") + wide("Ring"))
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return zipped(
        {
            "_rels/.rels": links.format(kinds + "officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(0x83) + entry + record(0x90) + record(0x9D) + record(0x84),
            "xl/_rels/workbook.bin.rels": links.format(kinds + "worksheet", "worksheets/s.bin"),
            "xl/worksheets/s.bin": sheet + record(0x92) + record(0x82),
        }
    )


def xls():
    def record(kind, body=b""):
        return struct.pack("<2H", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<2H", 0x600, kind) + bytes(12))

    def book(offset):
        return start(5) + record(0x85, struct.pack("<IH2B", offset, 0, 4, 0) + b"Ring") + record(10)

    stream = book(len(book(0))) + start(0x10)
    for line, row in enumerate([HEADER, *zip(SERIALS, VALUES, strict=True)]):
        for column, cell in enumerate(row):
            place = struct.pack("<3H", line, column, 0)
            if line == 0:
                stream += record(0x204, place + struct.pack("<HB", len(cell), 0) + cell.encode())
            else:
                stream += record(0x203, place + struct.pack("<d", cell))
    stream = (stream + record(10)).ljust(4096, b"\0")

    # A compound file of 512-byte sectors: the allocation table, the directory, then the stream.
    def entry(name, kind, child, sector, size):
        text = (name + "\0").encode("utf-16-le")
        links = struct.pack("<H2B3i", len(text), kind, 1, -1, -1, child)
        return text.ljust(64, b"\0") + links + bytes(36) + struct.pack("<iQ", sector, size)

    header = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16)
    header += struct.pack("<5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chain = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = [header.ljust(512, b"\xff"), chain.ljust(512, b"\xff"), directory.ljust(512, b"\0")]
    return b"".join(sectors) + stream


BOOKS = {
    "xlsx": lambda: xlsx({"Ring": TABLE}),
    "xlsx from 1904": lambda: xlsx({"Ring": TABLE}, date_1904=True),
    "xlsx with notes": lambda: xlsx({"Notes": [["Read weekly"]], "Ring": TABLE, "Empty": []}),
    "xlsx with a hidden sheet": lambda: xlsx({"Ring": TABLE, "Old": TABLE}, hidden=["Old"]),
    "xlsx with mixed cells": lambda: xlsx(
        {"Ring": [HEADER, [MOMENTS[0], "101,5"], [SERIALS[1], -2.25], ["1 May 2024", 1234.5]]}
    ),
    "xlsx with date and time apart": lambda: xlsx(
        {"Ring": [["Date", "Time", HEADER[1]], *([m.date(), m.time(), v] for m, v in TABLE[1:])]}
    ),
    "ods": ods,
    "xls": xls,
    "xlsb": xlsb,
}


@pytest.mark.parametrize("kind", BOOKS)
def test_each_workbook_gives_the_same_series(kind):
    expected = {"time": TIMES, "value": VALUES, "unit": "kPa", "skipped": []}
    assert read(BOOKS[kind]()).to_dict() == expected


def test_lines_are_the_sheet_s_own_row_numbers():
    series = read(xlsx({"Ring": [*TABLE, ["Mean", 444.6]]}, corner=(4, 2)), column="4")
    assert (series.value.tolist(), list(skipped(series))) == (VALUES, [9])


def test_a_stored_number_is_never_in_doubt():
    rows = [["Elapsed", "P"], [timedelta(hours=12), 998], [timedelta(hours=36), 1.002]]
    assert pairs(read(xlsx({"Ring": rows}), decimal=",")) == [(0.5, 998), (1.5, 1.002)]


def test_several_sheets_are_chosen_by_name():
    data = xlsx({"East": TABLE, "West": [["Date", "Invert"], [MOMENTS[0], 7]]})
    assert list_gauges(data, "f") == [Gauge("Crown", "kPa", "East"), Gauge("Invert", None, "West")]
    problem = refusal(data)
    assert problem.field == "sheet"
    assert '"East" with "Crown"; "West" with "Invert"' in problem.message
    assert read(data, sheet="west").value.tolist() == [7]
    assert read(data, column="invert").value.tolist() == [7]
    assert refusal(data, sheet="North").field == "sheet"


def test_a_sheet_that_declares_or_fills_too_many_cells_is_refused():
    data = xlsx({"Ring": TABLE})
    assert "declared cells" in refusal(edited(data, b"A1:B4", b"A1:XFD1048576")).message
    assert "limit of 20,000,000 cells" in refusal(edited(data, b'"B4"', b'"XFD1048576"')).message


def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    assert "bytes unpacked" in refusal(xlsx({"Ring": TABLE})).message


def test_an_archive_that_is_no_workbook_is_refused():
    assert "ZIP archive" in refusal(zipped({"ring.csv": "1,2"})).message


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls", "xlsb"])
def test_a_damaged_workbook_is_read_or_refused_and_never_crashes(kind):
    whole, chance = BOOKS[kind](), random.Random(5)
    assert "damaged" in refusal(whole[: len(whole) // 8]).message
    for _ in range(6):
        data = bytearray(whole)
        for _ in range(12):
            data[chance.randrange(8, min(len(data), 2000))] = chance.randrange(256)
        try:
            series = read(bytes(data))
        except CaseError:
            continue
        assert 1 <= len(series) <= 3

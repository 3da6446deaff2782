"""Notes on a schedule or on one of its sections, and the acknowledgements among them.

An acknowledgement keeps the concerns that it covers, each as it stood at the latest run. Whatever
changes those holds the lock on the schedule's row in `standings`.
"""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Row, insert, select, update

from simulator.reports.concerns import Concern
from worker.store.columns import Now, pack_document, storable, unpack_document
from worker.store.records import Note
from worker.store.tables import notes

_COLUMNS = (
    *notes.c["number", "section", "text", "author", "created_at", "acknowledges"],
    (notes.c.acknowledges & notes.c.covers.is_(None)).label("lapsed"),
)


def pack_concerns(concerns: Mapping[str, Concern]) -> bytes:
    """Pack concerns into a blob."""
    return pack_document({name: vars(concern) for name, concern in concerns.items()})


def unpack_concerns(blob: bytes | None) -> dict[str, Concern]:
    """Return the concerns in a blob, by section."""
    return {name: Concern(**each) for name, each in unpack_document(blob).items()} if blob else {}


def add(
    connection: Connection,
    schedule: str,
    section: str | None,
    text: str,
    by: str | None,
    covers: Mapping[str, Concern],
) -> Note:
    """Store a note, which acknowledges the concerns that it `covers`, if there are any."""
    row = {
        "schedule": schedule,
        "section": section,
        "text": storable(text),
        "author": by and storable(by),
        "acknowledges": bool(covers),
        "covers": pack_concerns(covers) if covers else None,
    }
    added = insert(notes).values(created_at=Now()).returning(*_COLUMNS)
    return _note(connection.execute(added, row).one())


def of_schedule(connection: Connection, schedule: str, section: str | None) -> tuple[Note, ...]:
    """Return all of a schedule's notes, or those of one section and of the whole; newest first."""
    query = select(*_COLUMNS).where(notes.c.schedule == schedule).order_by(notes.c.number.desc())
    if section is not None:
        query = query.where((notes.c.section == storable(section)) | notes.c.section.is_(None))
    return tuple(map(_note, connection.execute(query)))


def acknowledged(connection: Connection, schedule: str) -> dict[str, Note]:
    """Return, for each section whose status is acknowledged, the latest note that does so."""
    return {
        section: _note(row)
        for row in _standing(connection, schedule)
        for section in unpack_document(row.covers)
    }


def review(
    connection: Connection, schedule: str, now: Mapping[str, Concern]
) -> dict[str, list[str]]:
    """End each acknowledgement whose section is `ok` again, or worse. Return how each is worse.

    One that stands is narrowed to the present concern, so that a reason which goes and comes back
    counts as new.
    """
    worse: dict[str, list[str]] = {}
    for row in _standing(connection, schedule):
        covered = {n: seen for n, seen in unpack_concerns(row.covers).items() if n in now}
        gains = {name: now[name].gains(seen) for name, seen in covered.items()}
        kept = {n: now[n].as_baseline(seen) for n, seen in covered.items() if not gains[n]}
        worse |= {name: words for name, words in gains.items() if words}
        covers = pack_concerns(kept) if kept else None
        connection.execute(update(notes).where(notes.c.number == row.number).values(covers=covers))
    return worse


def _standing(connection: Connection, schedule: str) -> list[Row[*tuple[Any, ...]]]:
    query = select(*_COLUMNS, notes.c.covers).order_by(notes.c.number)
    return list(
        connection.execute(query.where(notes.c.schedule == schedule, notes.c.covers.is_not(None)))
    )


def _note(row: Row[*tuple[Any, ...]]) -> Note:
    return Note(
        row.number, row.section, row.text, row.author, row.created_at, row.acknowledges, row.lapsed
    )

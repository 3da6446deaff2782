"""Stored series, as a pile of revisions that is only ever added to."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ColumnElement, Connection, delete, exc, func, insert, select, true

from simulator.errors import quote
from simulator.readings import Series
from worker.errors import ConflictError, NotFoundError
from worker.store.columns import Now, pack, storable, unpack
from worker.store.records import SeriesInfo
from worker.store.tables import jobs, revisions, schedules, series


def pack_readings(time: NDArray[Any], value: NDArray[np.float64]) -> bytes:
    """Readings as a blob: all the times, then all the values, eight little-endian bytes each."""
    dated = time.dtype.kind == "M"
    return pack(time.astype(_time_type(dated)).tobytes() + value.astype("<f8").tobytes())


def moment(time: np.generic) -> datetime | float:
    """One of a series' times, as a moment in UTC or as days."""
    plain: datetime | float = time.item()
    return plain.replace(tzinfo=UTC) if isinstance(plain, datetime) else plain


def append(
    connection: Connection, seen: SeriesInfo | None, whole: Series, changes: bytes, source: str
) -> bool:
    """Add the revision whose packed `changes` turn the series `seen` into `whole`.

    Returns False, and changes nothing, if the series is no longer as it was seen.
    """
    connection.execute(select(series.c.name).where(_named(whole.name)).with_for_update())
    if find(connection, whole.name) != seen:
        return False
    if seen is None:
        try:
            with connection.begin_nested():
                new = {"name": whole.name, "unit": whole.unit, "dated": whole.dated}
                connection.execute(insert(series), new)
        except exc.IntegrityError:
            return False
    ends = whole.time[[0, -1]]
    connection.execute(
        insert(revisions).values(imported_at=Now()),
        {
            "series": whole.name,
            "revision": seen.revision + 1 if seen else 1,
            "source": storable(source),
            "total": len(whole),
            "span": (ends.astype(str) if whole.dated else ends).tolist(),
            "data": changes,
        },
    )
    return True


def find(connection: Connection, name: str) -> SeriesInfo | None:
    """The series as it stands, if there is one."""
    return next(iter(_described(connection, _named(name))), None)


def get(connection: Connection, name: str) -> SeriesInfo:
    """The series as it stands."""
    info = find(connection, name)
    if info is None:
        raise NotFoundError(f"There is no stored series named {quote(name)}.")
    return info


def every(connection: Connection) -> tuple[SeriesInfo, ...]:
    """All series, by name."""
    return _described(connection, true())


def count(connection: Connection) -> int:
    """How many series there are."""
    return connection.execute(select(func.count()).select_from(series)).scalar_one()


def readings(connection: Connection, name: str, revision: int | None = None) -> Series:
    """The readings as they stood at a revision, by default the latest."""
    info = get(connection, name)
    revision = info.revision if revision is None else revision
    if not 1 <= revision <= info.revision:
        raise NotFoundError(f"The series {quote(name)} has revisions 1 to {info.revision} only.")
    query = select(revisions.c.data).where(
        revisions.c.series == info.name, revisions.c.revision <= revision
    )
    blobs = connection.scalars(query.order_by(revisions.c.revision.desc()))
    halves = [np.frombuffer(unpack(blob), "<f8").reshape(2, -1) for blob in blobs]
    times, values = np.concatenate(halves or [np.empty((2, 0))], axis=1)
    # The newest revision comes first, so the first reading at each time is the corrected one.
    time, first = np.unique(times.view(_time_type(info.dated)), return_index=True)
    return Series(info.name, time, values[first], info.unit)


def remove(connection: Connection, name: str) -> None:
    """Delete a series, unless a schedule or a stored job needs it."""
    connection.execute(select(series.c.name).where(_named(name)).with_for_update())
    name = get(connection, name).name
    in_use = select(revisions.c.revision).where(revisions.c.series == name)
    connection.execute(in_use.with_for_update())
    for table in (schedules, jobs):
        users = connection.scalar(select(func.count()).where(table.c.series == name))
        if users:
            raise ConflictError(
                f"The series {quote(name)} is used by {users} of the {table.name}. "
                "Remove those first."
            )
    connection.execute(delete(series).where(_named(name)))


def _time_type(dated: bool) -> str:
    return "<M8[us]" if dated else "<f8"


def _named(name: str) -> ColumnElement[bool]:
    return series.c.name == storable(name)


def _described(connection: Connection, condition: ColumnElement[bool]) -> tuple[SeriesInfo, ...]:
    each = revisions.alias()
    latest = select(func.max(each.c.revision)).where(each.c.series == series.c.name)
    query = (
        select(series, *revisions.c["total", "span", "revision", "imported_at"])
        .join_from(series, revisions)
        .where(condition, revisions.c.revision == latest.scalar_subquery())
        .order_by(series.c.name)
    )
    found = []
    for row in connection.execute(query):
        first, last = map(moment, np.array(row.span, _time_type(row.dated)))
        found.append(
            SeriesInfo(
                row.name, row.unit, row.dated, row.total, first, last, row.revision, row.imported_at
            )
        )
    return tuple(found)

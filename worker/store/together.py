"""Several writes in one round trip."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, Insert, Update


class Together:
    """Writes to different tables, none of which needs to see another's effect.

    PostgreSQL takes them as one statement. SQLite has no round trips to save, and takes each alone.
    No parameter may have the name of a column.
    """

    def __init__(self, *writes: Insert | Update) -> None:
        self._each = writes
        *others, last = writes
        self._joined = (last.add_cte(*(each.cte() for each in others)),)

    def execute(self, connection: Connection, parameters: Mapping[str, Any]) -> None:
        """Make every write."""
        for statement in self._joined if connection.dialect.name == "postgresql" else self._each:
            connection.execute(statement, parameters)

"""kombu's SQLAlchemy transport, fitted for the embedded broker."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import sqlalchemy as sql
from kombu.transport.sqlalchemy.models import metadata
from sqlalchemy import URL, Engine, create_engine, delete, event
from sqlalchemy.orm import Session, sessionmaker

from worker.store.sqlite import set_up_lock

_POLL_SECONDS = 0.1
_BUSY_SECONDS = 2


@cache
def _open(file: str) -> tuple[Engine, sessionmaker[Session]]:
    engine = create_engine(
        URL.create("sqlite", database=file),
        connect_args={"timeout": _BUSY_SECONDS},
        max_overflow=-1,
    )
    # A message that a power cut loses is published again, so a commit need not wait for the disk.
    event.listen(engine, "connect", lambda raw, _: raw.execute("PRAGMA synchronous = NORMAL"))
    with set_up_lock(Path(file)), engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        metadata.create_all(connection)
    return engine, sessionmaker(engine)


class Channel(sql.Channel):
    """A channel that creates its tables under a lock, and deletes each delivered message."""

    connection: Any

    @property
    def _file(self) -> str:
        return str(self.connection.client.transport_options["file"])

    def _open(self) -> tuple[Engine, sessionmaker[Session]]:
        return _open(self._file)

    def _new_queue(self, queue: str, **options: Any) -> None:
        self._open()
        with set_up_lock(Path(self._file)):
            super()._new_queue(queue, **options)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        # Looking first spares an idle worker the write lock.
        if not self._size(queue):
            raise Empty
        message = super()._get(queue)
        self.session.execute(delete(self.message_cls).filter_by(visible=False))
        self.session.commit()
        return message

    def basic_ack(self, delivery_tag: str, multiple: bool = False) -> None:
        """Acknowledge a message, and look for the next one at once."""
        super().basic_ack(delivery_tag, multiple)
        if self.connection:  # the channel is closed if the broker was lost while the job ran
            self.connection.poll_soon()


class Transport(sql.Transport):
    """A transport that polls from the worker's event loop.

    That gives it the same process pool as Redis. In the pool that Celery uses for other transports
    the processes share a lock, and if one is killed while idle the rest wait for ever.
    """

    Channel = Channel
    polling_interval = _POLL_SECONDS
    implements = sql.Transport.implements.extend(asynchronous=True)
    cycle: Any
    _loop: Any = None

    def register_with_event_loop(self, connection: object, loop: Any) -> None:
        """Have the event loop poll for messages at a fixed interval."""
        self._loop = loop
        loop.call_repeatedly(_POLL_SECONDS, self._poll)

    def poll_soon(self) -> None:
        """Poll on the next pass of the event loop, without waiting for the interval."""
        if self._loop:
            self._loop.call_soon(self._poll)

    def _poll(self) -> None:
        with suppress(Empty):
            while True:
                self.cycle.get(self._deliver)

"""Whether a job submitted now would run, found out quickly whatever the servers do."""

import secrets
from dataclasses import dataclass

from worker.errors import UnavailableError
from worker.queue.broker import Broker
from worker.store import workers
from worker.store.database import Database
from worker.store.shared_call import SharedCall

NO_WORKER = "No worker is alive. Start one with `clayload worker`."
_DATABASE_SECONDS = 3.5
_SILENT = "The database cannot be used: it does not answer"


@dataclass(frozen=True)
class Health:
    """Whether a job submitted now would run, and if not, why."""

    ready: bool
    database: bool
    broker: bool
    workers: int
    problems: tuple[str, ...]


class Checkup:
    """Tries the database and the broker side by side. Threads may share one."""

    def __init__(self, database: Database, broker: Broker) -> None:
        self._database = database
        self._broker = broker
        self._roll_call = SharedCall(self._try_database)

    def __call__(self) -> Health:
        outcome = self._roll_call.start()
        problems, broker = [], True
        try:
            self._broker.check()
        except UnavailableError as error:
            broker = False
            problems.append(str(error))
        try:
            alive, trouble = outcome.within(_DATABASE_SECONDS)
        except TimeoutError:
            alive, trouble = 0, _SILENT
        if trouble:
            problems.insert(0, trouble)
        elif not alive:
            problems.append(NO_WORKER)
        return Health(not problems, not trouble, broker, alive, tuple(problems))

    def _try_database(self) -> tuple[int, str | None]:
        alive = 0
        try:
            self._database.check()
            with self._database.read() as connection:
                alive = len(workers.alive(connection))
            if not alive:
                try_a_heartbeat(self._database)
        except UnavailableError as error:
            return alive, str(error)
        return alive, self._database.shortage()


def try_a_heartbeat(database: Database) -> None:
    """Raise UnavailableError if none can be written, in which case workers only look dead."""
    name = secrets.token_hex(8)
    with database.write() as connection:
        workers.beat(connection, name, 1)
        workers.sign_off(connection, name)

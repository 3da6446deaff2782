"""Whether a job submitted now would run, found out quickly whatever the servers do."""

import secrets
from dataclasses import dataclass
from functools import partial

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
        self._broker = broker
        self._roll_call = SharedCall(partial(roll_call, database))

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


def roll_call(database: Database) -> tuple[int, str | None]:
    """How many workers are alive, and what is wrong with the database, if anything."""
    alive = 0
    try:
        database.check()
        with database.read() as connection:
            alive = len(workers.alive(connection))
        if not alive:
            # A worker that cannot write its heartbeat would only look dead.
            with database.write() as connection:
                name = secrets.token_hex(8)
                workers.beat(connection, name, 1)
                workers.sign_off(connection, name)
    except UnavailableError as error:
        return alive, str(error)
    return alive, database.shortage()

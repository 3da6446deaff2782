"""What each worker does once a second, outside its pool, so that no job can hold it up."""

import logging
import os
import time
from collections import deque
from collections.abc import Callable, Collection
from contextlib import suppress

from worker.errors import UnavailableError
from worker.queue.app import KILL_AFTER_SECONDS
from worker.queue.broker import MOST_NUDGES, Broker
from worker.queue.courier import CourierProcess
from worker.queue.execution import overran
from worker.queue.firing import fire_due
from worker.settings import Settings
from worker.store import leases, workers
from worker.store.columns import now
from worker.store.database import Database
from worker.store.leases import LeaseLostError

ROUND_SECONDS = 1.0
_BREAK_SECONDS = 3
_LENIENT_SECONDS = 2

log = logging.getLogger(__name__)


class Housekeeper:
    """One worker's chores. Every one is safe to do on many workers at once.

    `processes` gives the ids of the live processes in this worker's pool.
    """

    def __init__(
        self,
        settings: Settings,
        name: str,
        concurrency: int,
        processes: Callable[[], Collection[int]],
    ) -> None:
        self._settings = settings
        self._name = name
        self._concurrency = concurrency
        self._processes = processes
        self._database = Database(settings)
        self._broker = Broker(settings)
        self._courier = CourierProcess(settings)
        self._trouble: set[str] = set()
        self._last_beat: float | None = None
        self._lenient_until = 0.0
        self._breaks: deque[tuple[float, float]] = deque(maxlen=1000)  # each one's start and end

    def do_round(self) -> None:
        """Do each chore. One that fails stops no other, and a lasting fault is logged once."""
        trouble: set[str] = set()
        chores = (self._beat, self._check_processes, self._expire, self._fire, self._top_up)
        for chore in (*chores, self._courier.ensure):
            try:
                chore()
            except Exception as error:
                known = isinstance(error, UnavailableError)
                if str(error) not in self._trouble | trouble:
                    log.warning("%s", error, exc_info=not known)
                trouble.add(str(error))
                if known and chore == self._beat:
                    break
        if self._trouble and not trouble:
            log.info("All is well again")
        self._trouble = trouble

    def sign_off(self) -> None:
        """Stop counting as a live worker."""
        with self._database.write() as connection:
            workers.sign_off(connection, self._name)

    def holdings(self) -> list[leases.Holding]:
        """The steps that this worker's processes have claimed."""
        with self._database.read() as connection:
            return leases.held_by(connection, self._name)

    def hand_back(self) -> None:
        """Put this worker's steps back in the queue for others."""
        for holding in self.holdings():
            with suppress(LeaseLostError), self._database.write() as connection:
                leases.hand_back(connection, holding.lease)

    def disconnect(self) -> None:
        """Close the database connections. The next chore opens new ones."""
        self._database.close()

    def _beat(self) -> None:
        with self._database.write() as connection:
            workers.beat(connection, self._name, self._concurrency)
        # While the database was away or the machine asleep, nobody could renew a lease. Give the
        # holders time to do so, or the break would cost every running job an attempt.
        clock = time.time()
        if self._last_beat is not None and clock - self._last_beat > _BREAK_SECONDS:
            self._breaks.append((self._last_beat, clock))
            # Not twice running, or rounds that are always slow would never expire anything.
            lenient = not self._lenient_until
            self._lenient_until = time.monotonic() + _LENIENT_SECONDS if lenient else 0
        elif time.monotonic() > self._lenient_until:
            self._lenient_until = 0
        self._last_beat = clock

    def _check_processes(self) -> None:
        """Release the steps of this worker's processes that are dead, frozen or past the limit."""
        limit = self._settings.time_limit_seconds
        for holding in self.holdings():
            dead = holding.pid not in self._processes()
            # Celery kills a process that overruns, but its timers stand still without the broker.
            if self._without_breaks(holding.held_seconds) >= limit + (
                0 if dead else KILL_AFTER_SECONDS
            ):
                release, reason = leases.fail, overran(self._settings)
            elif dead:
                release, reason = leases.retry, "its process died, perhaps for lack of memory"
            elif holding.lapsed and _is_frozen(holding.pid):
                release, reason = leases.retry, "its process was frozen"
            else:
                continue
            with suppress(LeaseLostError), self._database.write() as connection:
                release(connection, holding.lease, reason)

    def _without_breaks(self, seconds: float) -> float:
        """So many seconds up to now, less those in which a step could only wait."""
        since = time.time() - seconds
        return seconds - sum(max(end - max(start, since), 0) for start, end in self._breaks)

    def _expire(self) -> None:
        # A break since this round's heartbeat is not noticed until the next one.
        witness = leases.Witness(self._name, _BREAK_SECONDS)
        while time.monotonic() >= self._lenient_until:
            with self._database.write() as connection:
                holding = leases.expire(connection, self._settings.lease_seconds, witness)
            if holding is None:
                return
            log.warning("Took a job back from %s, which has stopped answering", holding.worker)

    def _fire(self) -> None:
        with self._database.read() as connection:
            moment = now(connection)
        fire_due(self._database, moment)

    def _top_up(self) -> None:
        """Keep a nudge in the broker for each step at the head of the queue, and no more."""
        with self._database.read() as connection:
            waiting = leases.waiting(connection, MOST_NUDGES)
        self._broker.nudge(waiting[self._broker.depth() :])


def _is_frozen(pid: int) -> bool:
    """Whether a child of this process has been stopped by a signal, where the system tells."""
    with suppress(AttributeError, ChildProcessError):
        return os.waitid(os.P_PID, pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    return False

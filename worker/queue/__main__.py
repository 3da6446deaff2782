"""`python -m worker.queue`: a worker, with its settings from the environment."""

import argparse
import os
import sys

from worker.start_up import defer_full_collections

_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_FOREIGN_SETTINGS = (
    *("CELERY_", "KOMBU_", "C_BENCH", "C_STRICT_APP", "C_WARN_APP"),
    *("FORKED_BY_MULTIPROCESSING", "REMAP_SIGTERM"),
)


def main() -> None:
    """Check the settings and the database, then run a worker until it is stopped."""
    parser = argparse.ArgumentParser(prog="python -m worker.queue", description=__doc__)
    parser.add_argument("--concurrency", type=int, default=1, help="jobs to run at once")
    parser.add_argument("--parent", type=int, help="stop when this process has gone")
    arguments = parser.parse_args()

    # The pool has a process for each core already. NumPy reads these once, when it is imported.
    os.environ.update(dict.fromkeys(_THREAD_SETTINGS, "1"))
    # Celery and its parts read these all over. Any that are set were meant for another project.
    for name in [name for name in os.environ if name.startswith(_FOREIGN_SETTINGS)]:
        del os.environ[name]
    defer_full_collections()
    from simulator.errors import ClayloadError
    from worker.queue.notifier import register_addresses
    from worker.queue.supervisor import Supervisor
    from worker.settings import Settings
    from worker.store.database import Database

    try:
        settings = Settings.from_env()
        database = Database(settings)
        database.check()
        register_addresses(database, settings)
        database.close()
    except ClayloadError as error:
        sys.exit(str(error))
    Supervisor(settings, arguments.concurrency, arguments.parent).run()


if __name__ == "__main__":
    main()

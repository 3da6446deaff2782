"""The long fault run, on private servers and embedded: `python -m benchmarks.faults`.

It stops at the first broken guarantee, and leaves that run's home folder, with the workers' log.
It needs root, to mount the small disk that it fills.
"""

import argparse
import shutil
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from tests.support.disks import Disk
from tests.support.fault_run import FaultRun
from tests.support.servers import Postgres, Redis
from worker.service import Service
from worker.settings import Settings

MODES = ("servers", "embedded")


def one_run(mode: str, seed: int, jobs: int, rounds: int) -> None:
    home = Path(tempfile.mkdtemp(prefix="clayload-faults-"))
    print(f"{mode}, seed {seed}, in {home}", flush=True)
    started = time.monotonic()
    with ExitStack() as stack:
        disk = stack.enter_context(Disk(1024))
        if mode == "embedded":
            run = FaultRun(disk.holding(Settings(home)), seed, disk)
        else:
            postgres, redis = map(stack.enter_context, (Postgres(True, disk), Redis()))
            settings = Settings(home, postgres.new_database(), redis.url)
            stack.enter_context(Service(settings)).upgrade()
            run = FaultRun(settings, seed, disk, postgres, redis)
        tally = run.run(jobs, rounds)
    shutil.rmtree(home)
    counts = ", ".join(f"{count} {name}" for name, count in tally.items())
    print(f"  every guarantee held, in {time.monotonic() - started:.0f} s: {counts}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[2, 3, 4])
    parser.add_argument("--modes", choices=MODES, nargs="+", default=MODES)
    parser.add_argument("--jobs", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=4, help="how often each fault happens")
    arguments = parser.parse_args()
    for seed in arguments.seeds:
        for mode in arguments.modes:
            one_run(mode, seed, arguments.jobs, arguments.rounds)


if __name__ == "__main__":
    main()

"""A real worker on which a job misbehaves as its name says: `python -m tests.support.saboteur`.

die        kills its own process
raise      raises an exception that nobody expects
spin       never ends
deaf       never ends, and ignores the signal for the time limit
slow N     takes N seconds longer
hog N      lets no other thread run for N seconds
hold GATE  waits until the file GATE is in the home folder; in a sweep, from the third part on
"""

import ctypes
import os
import signal
import time
from pathlib import Path

from simulator.runs.plan import Plan
from worker.queue.__main__ import main


def misbehave(name, progress):
    word, _, rest = (name or "").partition(" ")
    if word == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if word == "raise":
        raise ZeroDivisionError("on purpose")
    if word == "deaf":
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
    while word in ("spin", "deaf"):
        time.sleep(0.02)
    if word == "slow":
        time.sleep(float(rest))
    if word == "hog":
        ctypes.PyDLL(None).sleep(int(rest))
    while word == "hold" and not Path(os.environ["CLAYLOAD_HOME"], rest).exists():
        progress(0.5)
        time.sleep(0.02)


def sabotage():
    honest_run, honest_part = Plan.run, Plan.run_part

    def run(plan, progress):
        misbehave(plan.name, progress)
        return honest_run(plan, progress)

    def run_part(plan, index, progress):
        if index >= 2:
            misbehave(plan.name, progress)
        return honest_part(plan, index, progress)

    Plan.run, Plan.run_part = run, run_part


if __name__ == "__main__":
    sabotage()
    main()

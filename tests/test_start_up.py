import subprocess
import sys

import pytest

PROGRAM = """
import gc
from worker.start_up import defer_full_collections

usual, kept = gc.get_threshold(), []
defer_full_collections()
assert gc.get_threshold() > usual
before = gc.get_stats()[2]["collections"]
while gc.get_stats()[2]["collections"] == before:
    kept.append([[] for _ in range(1000)])
assert gc.get_threshold() == usual
"""


@pytest.mark.slow
def test_a_program_that_runs_for_long_collects_as_often_as_any_other():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True, timeout=120)

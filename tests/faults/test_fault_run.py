"""The short form of the fault run. The long one is `python -m benchmarks.faults`."""

import pytest

from tests.support.fault_run import FaultRun
from tests.support.servers import PASSWORD

pytestmark = pytest.mark.slow


def test_no_job_is_lost_on_postgresql_and_redis(server_settings, postgres, redis_server):
    tally = FaultRun(server_settings, 1, postgres, redis_server).run(500)
    assert tally["faults"] == 9
    assert tally["succeeded"] > 400
    assert PASSWORD not in (server_settings.home / "workers.log").read_text()


def test_no_job_is_lost_in_embedded_mode(embedded_settings):
    tally = FaultRun(embedded_settings, 1).run(500)
    assert tally["faults"] == 5
    assert tally["succeeded"] > 400

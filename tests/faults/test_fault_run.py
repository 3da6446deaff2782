"""The short form of the fault run. The long one is `python -m benchmarks.faults`."""

import pytest

from tests.support.fault_run import FaultRun
from tests.support.servers import PASSWORD
from worker.service import Service
from worker.settings import Settings

pytestmark = pytest.mark.slow


def test_no_job_is_lost_on_postgresql_and_redis(tmp_path, disk, postgres_on_disk, redis_server):
    settings = Settings(tmp_path, postgres_on_disk.url(), redis_server.url)
    with Service(settings) as service:
        service.upgrade()
    tally = FaultRun(settings, 1, disk, postgres_on_disk, redis_server).run(500)
    assert tally["faults"] == 11
    assert tally["succeeded"] > 400
    assert PASSWORD not in (settings.home / "workers.log").read_text()


def test_no_job_is_lost_in_embedded_mode(embedded_settings, disk):
    tally = FaultRun(disk.holding(embedded_settings), 1, disk).run(500)
    assert tally["faults"] == 6
    assert tally["succeeded"] > 400

"""Cases, readings and small aids for tests of the service."""

import numpy as np

from simulator.readings import Series
from simulator.runs.plan import prepare
from tests.support.cases import metro
from tests.support.servers import until


def forecast(name="Ring 412", cover=25, **more):
    return metro({"name": name, "tunnel.cover": cover}, **more)


def split_sweep(name="Sweep", steps=300):
    """A sweep that is large enough to be split into several parts."""
    axes = {
        "tunnel.cover": {"from": 15, "to": 35, "steps": steps},
        "relaxation.beta": {"from": 0.04, "to": 0.16, "steps": 200},
    }
    case = forecast(name, sweep=axes)
    assert prepare(case).parts >= 3
    return case


def comparison(series="crown"):
    return forecast("Crown gauge", kind="comparison", readings={"series": series})


def elapsed(days, values=None, unit="kPa"):
    """A series of synthetic readings, by default rising with the logarithm of time."""
    time = np.array(days, dtype=float)
    value = 250 + 20 * np.log10(time) if values is None else np.array(values, dtype=float)
    return Series("gauge", time, value, unit)


def dated(times, values, unit="kPa"):
    return Series("gauge", np.array(times, "datetime64[us]"), np.array(values, dtype=float), unit)


def finished(service, job):
    """Wait for a job, without ever starting a worker for it."""
    until(lambda: service.jobs.get(job.id).finished, what=f"job {job.name} to finish")
    return service.jobs.get(job.id)


def running(service, job):
    until(lambda: service.jobs.get(job.id).status == "running", what=f"job {job.name} to start")


def event_types(service, job):
    return [event.type for event in service.jobs.events(job.id)]


def run_here(settings, database):
    """Run every queued step in this process, as a worker's pool would."""
    from worker.queue.execution import Executor
    from worker.store import leases

    while True:
        with database.read() as connection:
            if not leases.waiting(connection, 1):
                return
        Executor(settings, database, "test").run_next()

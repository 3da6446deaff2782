"""Servers for the tests of the API and the pages."""

import shutil

import pytest

from simulator.io.bundled import bundled_folder
from simulator.runs.sources import load_case
from tests.support.servers import until
from tests.support.web import served
from worker.service import Service
from worker.settings import Settings

_QUIET_BROWSER = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def api(service):
    """An empty service with no worker, in each mode."""
    with served(service) as client:
        yield client


@pytest.fixture
def idle_service(embedded_settings, with_store):
    with Service(with_store(embedded_settings)) as service:
        yield service


@pytest.fixture
def idle(idle_service):
    """An empty embedded service with no worker."""
    with served(idle_service) as client:
        yield client


@pytest.fixture(scope="package")
def live_service(tmp_path_factory):
    with Service(Settings(tmp_path_factory.mktemp("live"))) as service, service.child_worker(2):
        until(service.workers, what="the worker to start")
        yield service


@pytest.fixture(scope="package")
def live(live_service):
    """A service with a worker, which the tests share."""
    with served(live_service) as client:
        yield client


@pytest.fixture(scope="package")
def finished(live_service):
    """Gives the id of a job that has succeeded, for a case or an example's name."""

    def run(case):
        key = case if isinstance(case, str) else None
        if key:
            case = load_case(bundled_folder("examples") / f"{key}.toml")
        job = live_service.jobs.wait(live_service.jobs.submit(case, key).id, timeout=120)
        assert job.status == "succeeded", job.error
        return job.id

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is missing. On Debian: apt-get install chromium")
    expect.set_options(timeout=40_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET_BROWSER)


@pytest.fixture
def visit(browser):
    """Opens a server's pages. The test fails on a script error, a breach of the page's policy, a
    dialogue box, a missing file, or a request to any other address."""
    contexts, faults = [], []

    def open_page(client, **options):
        address = str(client.base_url).rstrip("/")
        contexts.append(browser.new_context(base_url=address, **options))
        page = contexts[-1].new_page()

        def on_request(request):
            if not request.url.startswith((f"{address}/", "data:")):
                faults.append(request.url)

        def on_response(response):
            if response.status >= (500 if response.request.is_navigation_request() else 400):
                faults.append(f"{response.status} {response.url}")

        def on_console(message):
            if message.type == "error" and "Failed to load resource" not in message.text:
                faults.append(message.text)

        page.on("request", on_request)
        page.on("response", on_response)
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []

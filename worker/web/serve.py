"""Running the web server, with a worker beside it."""

import errno
import logging
import signal
import socket
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import uvicorn

from simulator.errors import CaseError, quote
from worker.errors import UnavailableError
from worker.queue.logs import configure_logging
from worker.service import Service
from worker.settings import Settings
from worker.web.app import create_app
from worker.web.http.origins import is_loopback
from worker.web.results import renderer
from worker.web.templating import url

_SHORTEST_SAFE_TOKEN = 16
_GRACE_SECONDS = 5
_WORKER_START_SECONDS = 20
_RESTART_SECONDS = 3

log = logging.getLogger(__name__)


def serve(settings: Settings, host: str, port: int, worker: bool, demo: bool = False) -> None:
    """Serve until Ctrl-C or SIGTERM. Port 0 is any free port. Call it from the main thread.

    With `demo`, the synthetic tunnel is kept, and a browser is opened on its page.
    """
    host = host.strip().strip("[]")
    if not 0 <= port <= 65535:
        raise CaseError.at("port", f"{port} is not from 0 to 65535")
    if not (is_loopback(host) or _needs_token(settings)):
        raise CaseError.at(
            "host",
            f"other machines may reach {quote(host)}, so serving there needs a token. "
            "Add one with `clayload tokens add`, set CLAYLOAD_TOKEN, or leave the host out.",
        )
    configure_logging(settings)
    if settings.token and len(settings.token) < _SHORTEST_SAFE_TOKEN:
        log.warning("CLAYLOAD_TOKEN could be guessed: give it 32 random characters or more.")
    with _listen(host, port) as listener, Service(settings) as service:
        service.check()
        page = url("schedules", service.load_example().name) if demo else None
        with _stop_request() as stop, http_server(service, listener) as server:

            def stopping() -> bool:
                server.should_exit |= stop.is_set()
                return server.should_exit

            def announce() -> None:
                if not stopping():
                    print(f"clayload is serving at {_address(listener)}", flush=True)
                    if page:
                        _show_demo(_address(listener) + page)
                    log.info("Press Ctrl-C to stop.")

            if worker:
                _keep_a_worker(service, stopping, announce)
            else:
                announce()
                _wait(stopping)


@contextmanager
def http_server(service: Service, listener: socket.socket) -> Iterator[uvicorn.Server]:
    """Answer requests, in a thread, for the length of the block."""
    config = uvicorn.Config(
        create_app(service),
        log_config=None,
        access_log=False,  # it would show query strings, where a token may have been put
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=_GRACE_SECONDS + 1,
    )
    server = uvicorn.Server(config)
    # The threads that answer requests become daemons with it, so none keeps a stopped server alive.
    thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
    thread.start()
    try:
        _wait(lambda: server.started or not thread.is_alive())
        if not server.started:
            raise UnavailableError("The web server did not start; its log says why.")
        yield server
    finally:
        server.should_exit = True
        thread.join(_GRACE_SECONDS)
        renderer.stop_all()
        thread.join()


def _show_demo(address: str) -> None:
    print(f"The synthetic tunnel is at {address}", flush=True)
    # Some browsers do not return until they are closed.
    threading.Thread(target=webbrowser.open, args=(address,), name="browser", daemon=True).start()


def _needs_token(settings: Settings) -> bool:
    with Service(settings) as service:
        return service.tokens.required()


def _keep_a_worker(
    service: Service, stopping: Callable[[], bool], on_first_start: Callable[[], None]
) -> None:
    status = _run_worker(service, stopping, on_first_start)
    while not stopping():
        log.warning("The worker ended with status %s. Starting another.", status)
        _wait(stopping, _RESTART_SECONDS)
        try:
            status = None if stopping() else _run_worker(service, stopping, lambda: None)
        except UnavailableError as error:
            log.warning("%s", error)


def _run_worker(
    service: Service, stopping: Callable[[], bool], on_start: Callable[[], None]
) -> int | None:
    with service.child_worker() as process:

        def over() -> bool:
            return stopping() or process.poll() is not None

        with suppress(UnavailableError):
            _wait(lambda: over() or bool(service.workers()), _WORKER_START_SECONDS)
        on_start()
        _wait(over)
        return process.poll()


def _wait(done: Callable[[], bool], seconds: float = float("inf")) -> None:
    deadline = time.monotonic() + seconds
    while not done() and time.monotonic() < deadline:
        time.sleep(0.05)


@contextmanager
def _stop_request() -> Iterator[threading.Event]:
    stop = threading.Event()
    earlier = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=512)
    except (OSError, TypeError, ValueError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise UnavailableError(
                f"Port {port} is in use, perhaps by another `clayload serve`. "
                "Choose another with --port; 0 takes any free one."
            ) from None
        raise UnavailableError(f"Cannot listen on {quote(host)}, port {port}: {error}") from None
    # Connections inherit this. Without it each small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

"""Finding out who a request comes from, and throttling those who send wrong tokens."""

import asyncio
import math
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from starlette.exceptions import HTTPException
from starlette.requests import Request

from worker.errors import UnavailableError
from worker.service import Identity, Service
from worker.service.tokens import OPERATOR
from worker.web.http import sessions

ANYBODY = Identity(None, "engineer")
"""Every caller of a server that needs no token."""

# Judgements: enough tries for a person who mistypes, and far too few for guessing.
MOST_WRONG_TOKENS = 10
THROTTLE_SECONDS = 60
_MOST_REMEMBERED = 10_000
# These must be answered while the database hangs. With the health check's own wait, this is the
# 4 s within which /readyz answers.
_URGENT_PATHS = ("/readyz", "/metrics", "/static/")
_PATIENCE_SECONDS = 0.4


class Throttle:
    """Counts each address's wrong tokens over a sliding window. It belongs to the event loop."""

    def __init__(self) -> None:
        self._failures: OrderedDict[str, deque[float]] = OrderedDict()

    def wait(self, address: str) -> int:
        """Return the seconds until the address may try again; 0 if it may now."""
        times = self._failures.get(address, deque())
        if len(times) < MOST_WRONG_TOKENS:
            return 0
        return max(math.ceil(times[0] + THROTTLE_SECONDS - time.monotonic()), 0)

    def count(self, address: str) -> None:
        """Count a wrong token against the address."""
        self._failures.setdefault(address, deque(maxlen=MOST_WRONG_TOKENS)).append(time.monotonic())
        self._failures.move_to_end(address)
        if len(self._failures) > _MOST_REMEMBERED:
            self._failures.popitem(last=False)


class Callers:
    """Asks the store who each caller is, so that revoking and signing out take effect at once.

    While the store cannot answer, its last answer for that caller stands. So an outage does not
    sign anybody out, and the health checks and a half-typed form still get their replies. Such a
    request has `request.state.outage` set, and `Guard` keeps it from the store, which may come
    back meanwhile. A store that is only slow is waited for.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        self._token_required = bool(service.settings.token)
        self._throttle = Throttle()
        self._last_known: OrderedDict[tuple[str, str], Identity] = OrderedDict()
        self._lock = threading.Lock()
        self._last_outage = -math.inf, ""  # when a look-up last failed, and why
        # Threads of its own, since the routes' may all be waiting for a database that hangs.
        self._threads = ThreadPoolExecutor(4, "callers")

    async def by_token(self, request: Request, token: str) -> Identity | None:
        """Return whose a token is, or None. Raises a 429 for an address that is throttled.

        A named token cannot be guessed, and passes even then: a neighbour's mistakes must not keep
        a logger's readings out. CLAYLOAD_TOKEN may be guessable, so it waits with the wrong ones.
        """
        tokens, address = self._service.tokens, request.client.host if request.client else ""
        found: Identity | None = OPERATOR
        if not tokens.is_operator(token):
            found = await self._ask(request, ("token", token), partial(tokens.holder, token))
        if found in (None, OPERATOR) and (seconds := self._throttle.wait(address)):
            message = f"Too many wrong tokens came from your address. Try again in {seconds} s."
            raise HTTPException(429, message, {"Retry-After": str(seconds)})
        if found is None:
            self._throttle.count(address)
        return found

    async def by_cookie(self, request: Request) -> Identity | None:
        """Return who has signed in with the request's cookie, if anybody has."""
        if (cookie := sessions.cookie_of(request, self._service)) is None:
            return None
        look_up = partial(self._service.tokens.session_holder, cookie)
        return await self._ask(request, ("cookie", cookie), look_up)

    async def without_token(self, request: Request) -> Identity | None:
        """Return `ANYBODY` if the server needs no token, or else None."""
        if not self._token_required:  # once it is, it stays so
            required = self._service.tokens.required
            if not await self._ask(request, ("", ""), lambda: None if required() else ANYBODY):
                self._token_required = True
        return None if self._token_required else ANYBODY

    async def _ask(
        self, request: Request, key: tuple[str, str], look_up: Callable[[], Identity | None]
    ) -> Identity | None:
        """Run a look-up in the store. Only a request for an urgent path may stop waiting."""
        known = self._last_known.get(key)
        urgent = known and request.scope["path"].startswith(_URGENT_PATHS)
        answer = asyncio.wrap_future(
            self._threads.submit(self._look_up, key, look_up, time.monotonic())
        )
        try:
            return await asyncio.wait_for(answer, _PATIENCE_SECONDS if urgent else None)
        except (UnavailableError, TimeoutError) as error:
            if known is None:
                raise
            if isinstance(error, UnavailableError):
                request.state.outage = str(error)
            return known

    def _look_up(
        self, key: tuple[str, str], look_up: Callable[[], Identity | None], asked_at: float
    ) -> Identity | None:
        """Ask the store and remember its answer, even if nobody waits for it any longer.

        When one look-up fails, so do those queued behind it, which would each wait as long again.
        """
        failed_at, cause = self._last_outage
        if failed_at > asked_at:
            raise UnavailableError(cause)
        try:
            found = look_up()
        except UnavailableError as error:
            self._last_outage = time.monotonic(), str(error)
            raise
        with self._lock:
            if not found:
                self._last_known.pop(key, None)
                return None
            self._last_known[key] = found
            self._last_known.move_to_end(key)
            if len(self._last_known) > _MOST_REMEMBERED:
                self._last_known.popitem(last=False)
        return found


def bearer_token(request: Request) -> str | None:
    """Return the token in the Authorization header, if it has one."""
    scheme, _, offered = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        return None
    return offered.encode("latin-1").strip().decode(errors="surrogateescape")

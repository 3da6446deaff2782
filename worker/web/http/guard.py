"""Who may ask for what. Every request passes here before its body is read."""

import asyncio
import logging
from contextlib import suppress
from urllib.parse import urlencode

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from simulator.errors import quote
from worker.errors import UnavailableError
from worker.service import Identity
from worker.store.database import assumed_outage
from worker.web.http import origins
from worker.web.http.callers import ANYBODY, Callers, bearer_token
from worker.web.http.failures import failure, wants_page

OPEN_PATHS = frozenset({"/healthz", "/readyz", "/sign-in"})
_READING = ("GET", "HEAD", "OPTIONS")
_OPEN_PATH_SECONDS = 2  # a probe is answered even if the store cannot say who sent it
_ROLE_WORDS = {"viewer": "may only read", "logger": "may only add readings"}
_CROSS_SITE = "The request did not come from one of this server's own pages, so it was refused."
_PROXY_HINT = (
    " If a proxy is in front, have it pass the Host header (in nginx: proxy_set_header Host "
    "$http_host), or set CLAYLOAD_PUBLIC_URL to the address that people open."
)

log = logging.getLogger(__name__)


def may(role: str, method: str, path: str) -> bool:
    """Whether a role may make a request. A route that changes anything is the engineer's alone."""
    if role == "viewer":
        return method in _READING or path == "/sign-out"
    if role == "logger":
        return (method, path) == ("POST", "/api/v1/series")
    return role == "engineer"


class Guard:
    """Refuses what lacks a token, is beyond the token's role, or comes from another site.

    In `request.state` it sets `caller`, which is None only on the open paths; `signed_in`, for a
    caller known by a cookie; and `exposed`, if a proxy leads to a server that needs no token.
    """

    def __init__(self, app: ASGIApp, callers: Callers, public_url: str | None) -> None:
        self._app = app
        self._callers = callers
        self._public_url = public_url
        self._has_warned = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Refuse the request, or pass it on."""
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        refusal = await self._refusal(request)
        with assumed_outage(request.state.outage):
            await (refusal or self._app)(scope, receive, send)

    async def _refusal(self, request: Request) -> Response | None:
        request.state.caller, request.state.signed_in, request.state.outage = None, False, None
        path = request.scope["path"]
        try:
            if path not in OPEN_PATHS:
                await self._identify(request)
            elif path != "/healthz":
                with suppress(TimeoutError, UnavailableError, HTTPException):
                    await asyncio.wait_for(self._identify(request), _OPEN_PATH_SECONDS)
        except UnavailableError as error:
            log.warning("%s", error)  # the caller is unknown, so is not told where it is
            return failure(request, 503, "The database cannot be used at present.")
        except HTTPException as error:
            return failure(request, error.status_code, error.detail, headers=error.headers)
        caller: Identity | None = request.state.caller
        if caller is None and path not in OPEN_PATHS:
            return _ask_for_token(request)
        reason = (
            (caller == ANYBODY and self._unprotected_fault(request))
            or self._cross_site_fault(request)
            or (caller and path not in OPEN_PATHS and _role_fault(request, caller))
        )
        return failure(request, 403, reason) if reason else None

    async def _identify(self, request: Request) -> None:
        caller = await self._callers.without_token(request)
        if caller is None and (token := bearer_token(request)) is not None:
            caller = await self._callers.by_token(request, token)
        if caller is None:
            caller = await self._callers.by_cookie(request)
            request.state.signed_in = caller is not None
        request.state.caller = caller

    def _unprotected_fault(self, request: Request) -> str | None:
        """Say why a server that needs no token refuses the request, if it does."""
        request.state.exposed = origins.is_forwarded(request.headers)
        if request.state.exposed and not self._has_warned:
            self._has_warned = True
            log.warning(
                "A request came through a proxy, and no token is set: whoever can reach the proxy "
                "can read, change and delete everything. Add one with `clayload tokens add`."
            )
        if not origins.addressed_to_loopback(request.headers):
            return "With no token set, this server answers only as localhost or 127.0.0.1."
        return _CROSS_SITE if origins.has_foreign_origin(request.headers) else None

    def _cross_site_fault(self, request: Request) -> str | None:
        """Say why a change is taken for a cross-site request forgery, if it is."""
        if request.method in _READING:
            return None
        own = origins.sent_by_own_page(request.headers, self._public_url)
        if own or (own is None and not request.state.signed_in):
            return None
        return _CROSS_SITE + ("" if "sec-fetch-site" in request.headers else _PROXY_HINT)


def _role_fault(request: Request, caller: Identity) -> str | None:
    if may(caller.role, request.method, request.scope["path"]):
        return None
    return f"The token {quote(caller.name)} is a {caller.role}'s, and {_ROLE_WORDS[caller.role]}."


def _ask_for_token(request: Request) -> Response:
    if not wants_page(request):
        message = "This needs a token, in the header Authorization: Bearer TOKEN."
        return failure(request, 401, message, headers={"WWW-Authenticate": "Bearer"})
    wanted = request.scope["raw_path"] + b"?" + request.scope["query_string"]
    query = f"?{urlencode({'next': wanted.rstrip(b'?')})}" if request.method == "GET" else ""
    return RedirectResponse(f"/sign-in{query}", 303)

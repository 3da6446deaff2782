"""The API and the pages as one application."""

import asyncio

from fastapi import APIRouter, FastAPI
from starlette.types import ASGIApp, Receive, Scope, Send

from simulator._version import __version__
from worker.service import Service
from worker.store.shared_call import SharedCall
from worker.web import api, assets, pages
from worker.web.api.openapi import describe_cases
from worker.web.http import failures
from worker.web.http.callers import Callers
from worker.web.http.guard import Guard
from worker.web.http.limits import HEAVY_AT_ONCE, BodyLimit
from worker.web.http.metrics import Metrics
from worker.web.http.traffic import RequestLog
from worker.web.pages.uploads import Uploads
from worker.web.results import figures
from worker.web.results.cache import ResultCache, Results

# Every application shares these, since FastAPI analyses a route anew wherever it is included.
_ROUTER = APIRouter(generate_unique_id_function=lambda route: route.name)
_ROUTER.include_router(api.router)
_ROUTER.include_router(pages.router, include_in_schema=False)
_ROUTER.include_router(assets.router, include_in_schema=False)


def create_app(service: Service) -> FastAPI:
    """Build the application, guarded by the service's tokens if it has any."""
    app = FastAPI(
        title="clayload",
        summary="Forecast the load on a tunnel lining in clay.",
        version=__version__,
        docs_url=None,  # both of FastAPI's viewers load scripts from another host
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.service = service
    app.state.health = SharedCall(service.health)
    app.state.callers = Callers(service)
    app.state.uploads = Uploads()
    app.state.metrics = Metrics(service)
    app.state.heavy_work = asyncio.Semaphore(HEAVY_AT_ONCE)
    app.state.results = Results(service, ResultCache(app.state.heavy_work))

    app.router.routes.insert(0, figures.ROUTE)
    app.router.routes.extend(_ROUTER.routes)
    describe_cases(app, is_secured=service.tokens.required)
    failures.install(app)

    # The last one added is the first to see a request.
    app.add_middleware(_head_as_get)
    app.add_middleware(BodyLimit)
    app.add_middleware(Guard, callers=app.state.callers, public_url=service.settings.public_url)
    app.add_middleware(RequestLog, metrics=app.state.metrics, redact=service.settings.redact)
    return app


def _head_as_get(app: ASGIApp) -> ASGIApp:
    """Answer HEAD wherever GET is answered. The server, which still sees HEAD, sends no body."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        head = scope.get("method") == "HEAD"
        await app({**scope, "method": "GET"} if head else scope, receive, send)

    return answer

"""Turning an error into a reply: JSON for a program, a page for a person."""

import json
from collections.abc import Iterator, Mapping, Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from simulator.errors import CaseError, ClayloadError, Problem, quote
from simulator.io.files import shortage
from worker.errors import ConflictError, NotFoundError, UnavailableError
from worker.web.templating import render

_STATUSES = {NotFoundError: 404, ConflictError: 409, UnavailableError: 503}
_TITLES = {
    403: "That is not allowed",
    404: "There is nothing here",
    409: "That cannot be done now",
    413: "That is too large",
    422: "That cannot be used",
    429: "Wait a moment",
    500: "Something went wrong",
    503: "The service is not available",
}


def install(app: FastAPI) -> None:
    """Register the handlers that give every expected error the same form."""
    for error in (ClayloadError, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(error, _explain)


def wants_page(request: Request) -> bool:
    """Whether a browser is asking for something to show."""
    return "text/html" in request.headers.get("accept", "")


def failure(
    request: Request,
    status: int,
    detail: str,
    problems: Sequence[Problem] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    """Build the reply to a request that cannot be met: a page for a browser, or else JSON."""
    response: Response
    if wants_page(request):
        title = _TITLES.get(status, HTTPStatus(status).phrase)
        response = render(request, "failure.html", status, title=title, detail=detail)
    else:
        errors = [{"field": each.field, "message": each.message} for each in problems]
        content = json.dumps({"detail": detail, "errors": errors})
        response = Response(content, status, media_type="application/json")
    response.headers.update(headers or {})
    return response


def disk_full_reply(request: Request, error: Exception) -> Response | None:
    """Return a 503 if the error comes of a full disk. Uploads and workbooks pass through files."""
    cause = shortage(error)
    if cause is None:
        return None
    return failure(request, 503, f"The server cannot write a temporary file (TMPDIR): {cause}")


async def _explain(request: Request, error: Exception) -> Response:
    # FastAPI calls any error in reading a form a fault in the form.
    if isinstance(error, HTTPException) and (reply := disk_full_reply(request, error)):
        return reply
    if isinstance(error, RequestValidationError):
        error = CaseError(_problems_in(error))
    if isinstance(error, CaseError):
        return failure(request, 422, str(error), error.problems)
    if isinstance(error, HTTPException):
        return failure(request, error.status_code, error.detail, headers=error.headers)
    status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), 400)
    return failure(request, status, str(error))


def _problems_in(error: RequestValidationError) -> Iterator[Problem]:
    for detail in error.errors():
        field = ".".join(map(str, detail["loc"][1:] or detail["loc"]))
        if detail["type"] == "missing":
            yield Problem(field, "missing")
        else:
            yield Problem(field, f"{quote(detail['input'])} is not allowed. {detail['msg']}")

"""Filling in the pages' templates. Whatever is put into one is escaped."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote, urlencode

from cronsim import CronSim
from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from simulator._version import __version__
from simulator.analyses.registry import get_kind
from simulator.reports.digits import shown_change
from simulator.reports.labels import headline_text, label_of, value_text
from simulator.reports.tunnel import STATUS_WORDS
from simulator.wording import age_text, count_text, number_text
from worker.service.schedules import LONGEST_TEXT


def url(*steps: str, **query: Any) -> str:
    """Build an address on this server. A step may be any text; empty query values are dropped."""
    given = urlencode({name: value for name, value in query.items() if value})
    return "/" + "/".join(quote(step, safe="") for step in steps) + (given and f"?{given}")


def render(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    """Fill in a template with `values`, and return it as a page with that HTTP status."""
    context: Mapping[str, Any] = {
        "caller": getattr(request.state, "caller", None),
        "exposed": getattr(request.state, "exposed", False),
        "signed_in": getattr(request.state, "signed_in", False),
        "no_worker": getattr(request.state, "no_worker", False),
        **values,
    }
    page = _TEMPLATES.get_template(template).render(context)
    return HTMLResponse(page.encode(errors="replace"), status)


def cron_text(cron: str) -> str:
    """Word a cron expression in English."""
    return CronSim(cron, datetime.now(UTC)).explain()


def _ago(moment: datetime) -> str:
    """Word how long ago a moment was, in whole minutes, hours or days."""
    age = datetime.now(UTC) - moment
    units = (timedelta(days=1), timedelta(hours=1), timedelta(minutes=1))
    if (unit := next((each for each in units if abs(age) >= each), None)) is None:
        return "just now"
    words = age_text(abs(age) // unit * unit / timedelta(days=1))
    return f"{words} ago" if age > timedelta() else f"{words} in the future"


def _reading_time(time: datetime | float) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if isinstance(time, datetime) else f"day {number_text(time)}"


_TEMPLATES = Environment(
    loader=PackageLoader("worker.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {
    "url": url,
    "version": __version__,
    "label_of": label_of,
    "value_text": value_text,
    "headline_text": headline_text,
    "shown_change": shown_change,
    "cron_text": cron_text,
    "status_words": STATUS_WORDS,
    "longest_note": LONGEST_TEXT,
}
# The same test is in pages.js. A date counts, since it needs no unit either.
_TEMPLATES.tests["stating_a_unit"] = re.compile(r"[^-+\d\s.,;eE]|\d-\d").search
_TEMPLATES.filters |= {
    "kind_title": lambda kind: get_kind(kind).title,
    "ago": _ago,
    "number": number_text,
    "reading_time": _reading_time,
    "counted": count_text,
}

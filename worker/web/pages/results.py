"""A result as its page shows it."""

from dataclasses import dataclass

from fastapi import APIRouter, Response

from simulator.analyses.registry import get_kind
from simulator.errors import quote
from simulator.reports.figures import Drawing, draw_sheet, drawings
from simulator.reports.labels import SummaryRow, kind_title, summary_rows, swept
from simulator.reports.tables import Excerpt, excerpts, row_count
from simulator.result import Result
from worker.errors import NotFoundError
from worker.web.downloads import download
from worker.web.needs import HeavyTurn, TheService

_MOST_ROWS = 20
_MOST_CARDS = 6
_IN_THE_BANNER = ("status", "status_reasons")
_MOST_ROWS_AS_SVG = 20_000

router = APIRouter()


@dataclass(frozen=True)
class ResultView:
    """A result's parts, chosen and worded. `reasons` are those of its monitoring status."""

    result: Result
    title: str
    cards: list[SummaryRow]
    summary: list[SummaryRow]
    reasons: list[str]
    warnings: list[str]
    figures: dict[str, Drawing]
    tables: list[Excerpt]
    limits: tuple[str, ...]


def result_view(result: Result) -> ResultView:
    """What the page shows of a result of any kind."""
    kind = get_kind(result.kind)
    rows = {row.name: row for row in summary_rows(result) if row.name not in _IN_THE_BANNER}
    chief = rows if swept(result) else kind.headline
    reasons = result.tables.get("reasons", {}).get("reason", [])
    return ResultView(
        result=result,
        title=kind_title(result),
        cards=[rows[name] for name in chief if name in rows][:_MOST_CARDS],
        summary=list(rows.values()),
        reasons=reasons,
        warnings=[text for text in result.warnings if not any(each in text for each in reasons)],
        figures=dict(drawings(result)),
        tables=[table for table in excerpts(result, _MOST_ROWS) if table.name != "reasons"],
        limits=kind.limits,
    )


@router.get("/jobs/{job_id}/figures/{name}")
def figure(service: TheService, job_id: str, name: str, _: HeavyTurn) -> Response:
    result = service.jobs.result(job_id)
    drawing = drawings(result).get(name)
    if drawing is None:
        raise NotFoundError(f"This result has no figure {quote(name)}.")
    rows = max(map(row_count, result.tables.values()), default=0)
    extension = "svg" if rows <= _MOST_ROWS_AS_SVG else "png"
    response = download(draw_sheet(result, [drawing], extension), extension, name)
    response.headers["Cache-Control"] = "private, max-age=3600"  # a result never changes
    return response

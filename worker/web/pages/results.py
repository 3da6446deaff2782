"""A result as its page shows it."""

from dataclasses import dataclass, replace

from simulator.analyses.registry import kind_of
from simulator.analyses.ring import joins
from simulator.reports.answer import Answer, answer_of
from simulator.reports.concerns import rows_by_section
from simulator.reports.figures import drawings
from simulator.reports.inputs import input_rows
from simulator.reports.labels import SummaryRow, kind_title, reader_rows
from simulator.reports.tables import Excerpt, excerpts
from simulator.result import Result
from simulator.runs.rows import SEPARATOR
from simulator.runs.sections.statuses import row_reasons, sectioned, sections_of
from simulator.wording import count_text
from worker.service import Job, Service
from worker.web.pages.sections import SectionList
from worker.web.results.cache import Results

_MOST_ROWS = 20
_MOST_SECTIONS_EXPLAINED = 5
_MOST_GAUGE_WARNINGS = 10


@dataclass(frozen=True)
class ResultView:
    """A result's parts, chosen and worded.

    `result` has lost the rows of its tables. `gauge_warnings` are those that name a gauge, which a
    tunnel's summary of its warnings may leave out. `figures` gives each one's title and height.
    """

    result: Result
    title: str
    answer: Answer
    summary: list[SummaryRow]
    inputs: list[tuple[str, str | None, str]]
    gauge_warnings: list[str]
    figures: dict[str, tuple[str, float]]
    tables: list[Excerpt]
    limits: tuple[str, ...]
    next_steps: list[joins.NextStep]
    sections: SectionList | None

    @property
    def dated(self) -> bool:
        """Whether the result's ages have dates."""
        inputs = self.result.provenance["inputs"]
        return any(each["field"] == "tunnel.built" and each["value"] for each in inputs)


async def result_view(results: Results, job: Job) -> ResultView:
    """Return what the page shows of a job's result, of any kind."""
    return await results.cached(job, _view)


def _view(job_id: str, service: Service) -> ResultView:
    result = service.jobs.result(job_id)
    kind = kind_of(result)
    answer, whole = answer_of(result), sectioned(result)
    return ResultView(
        result=replace(result, tables={name: {} for name in result.tables}),
        title=kind_title(result),
        answer=answer.with_reasons(_MOST_SECTIONS_EXPLAINED) if whole else answer,
        summary=list(reader_rows(result)),
        inputs=list(input_rows(result)),
        gauge_warnings=_gauge_warnings(result, list(answer.warnings)),
        figures={name: (each.title, each.height) for name, each in drawings(result).items()},
        tables=[] if whole else [t for t in excerpts(result, _MOST_ROWS) if t.name != "reasons"],
        limits=kind.limits,
        next_steps=joins.next_steps(result),
        sections=SectionList.of(result) if whole else None,
    )


def _gauge_warnings(result: Result, warnings: list[str]) -> list[str]:
    """Pick out the warnings about one of a ring's several gauges, such as a doubtful factor."""
    rings = [("", warnings)]
    if table := sections_of(result):
        rows = zip(table["name"], table["warnings"], row_reasons(table), strict=True)
        rings = [
            (name, [text for text in texts.split(SEPARATOR) if text not in reasons])
            for name, texts, reasons in rows
            if texts
        ]
    gauges = rows_by_section(result, "gauges")
    found = [
        f"{ring}: {text}" if ring else text
        for ring, texts in rings
        for text in texts
        if gauges[ring][1:] and any(row["gauge"] in text for row in gauges[ring])
    ]
    if more := len(found[_MOST_GAUGE_WARNINGS:]):
        found[_MOST_GAUGE_WARNINGS:] = [f"And {count_text(more, 'more such warning')}."]
    return found

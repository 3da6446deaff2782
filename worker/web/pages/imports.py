"""From an uploaded logger file to a stored series."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from fastapi import APIRouter, Request, Response

from simulator.errors import CaseError, ClayloadError, Problem
from simulator.readings import Gauge, ReadOptions, list_gauges, read_series
from worker.service import Service
from worker.web.needs import HeavyTurn, TheService
from worker.web.pages.charts import series_chart
from worker.web.pages.forms import Posted, file_in, go_to, problems_of, texts_in
from worker.web.pages.readings import series_page
from worker.web.templating import render, url

_SKIPS_LISTED = 200

router = APIRouter()


@router.post("/uploads")
def upload(request: Request, form: Posted, _: HeavyTurn) -> Response:
    chosen = file_in(form, "file")
    if chosen is None:
        raise CaseError.at("", "Choose a file to upload.")
    key = request.app.state.uploads.add(chosen.filename, chosen.file.read())
    return go_to(url("uploads", key, name=texts_in(form).get("name")))


@router.get("/uploads/{key}")
def preview(
    request: Request, service: TheService, key: str, _: HeavyTurn, name: str = ""
) -> Response:
    return _preview(request, service, key, name)


@router.post("/uploads/{key}")
def store(request: Request, service: TheService, key: str, form: Posted, _: HeavyTurn) -> Response:
    """Store what the preview showed: its options come back in the query."""
    sent, options = texts_in(form), _options(request.query_params)
    filename, data = request.app.state.uploads.get(key)
    name = sent.get("name", "")
    try:
        read = read_series(data, filename, ReadOptions(**options))
        report = service.series.add(name, read, filename, replace=bool(sent.get("replace")))
    except ClayloadError as error:
        return _preview(request, service, key, name, problems_of(error))
    return series_page(request, service, name, report, url("uploads", key, **options))


def _preview(
    request: Request, service: Service, key: str, name: str, refusal: Sequence[Problem] = ()
) -> Response:
    filename, data = request.app.state.uploads.get(key)
    options = _options(request.query_params)
    gauges: list[Gauge] = []
    read, problems = None, tuple[Problem, ...]()
    try:
        gauges = list_gauges(data, filename, ReadOptions(**options | {"sheet": None}))
        if len(gauges) < 2 or options["column"]:
            read = read_series(data, filename, ReadOptions(**options))
    except CaseError as error:
        problems = error.problems
    skipped = read.skipped if read else ()
    return render(
        request,
        "preview.html",
        422 if problems or refusal else 200,
        key=key,
        name=name,
        filename=filename,
        options=options,
        gauges=gauges,
        read=read,
        chart=series_chart(read) if read else None,
        skipped=skipped[:_SKIPS_LISTED],
        problems=problems,
        refusal=refusal,
        stored=service.series.list(),
    )


def _options(query: Mapping[str, str]) -> dict[str, Any]:
    return {option.name: query.get(option.name) or None for option in fields(ReadOptions)}

"""Routes for stored series of readings."""

from typing import Annotated, Literal

from fastapi import APIRouter, Form, Query, Response, UploadFile
from pydantic import BaseModel, ConfigDict, Field
from pydantic_core import to_json

from simulator.readings import ReadOptions, read_series
from simulator.readings.series import DateOrder
from simulator.reports.delimited import series_csv
from worker.service import SeriesInfo
from worker.web.api.bodies import renaming
from worker.web.api.models import Import, Readings
from worker.web.downloads import download
from worker.web.needs import HeavyTurn, TheService

_SKIPS_LISTED = 100

router = APIRouter(prefix="/series", tags=["series"])


class SeriesUpload(BaseModel):
    """A logger's file, the series to add it to, and whatever the file leaves open."""

    model_config = ConfigDict(extra="forbid")

    name: str = Field(description="The series. It is made if it is new.")
    file: UploadFile
    replace: bool = Field(False, description="Overwrite stored readings that differ.")
    column: str | None = Field(None, description="The gauge, by name or position.")
    time_column: str | None = Field(None, description="The column of dates or elapsed times.")
    sheet: str | None = None
    unit: str | None = Field(None, description="The readings' unit, if the file has none.")
    time_unit: str | None = Field(None, description="The unit of elapsed times, likewise.")
    date_order: DateOrder | None = None
    timezone: str | None = Field(None, description="For times with no zone; by default UTC.")
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


@router.post("")
def import_readings(
    service: TheService,
    upload: Annotated[SeriesUpload, Form(media_type="multipart/form-data")],
    _: HeavyTurn,
) -> Import:
    """Add one gauge's readings to a series. Sending the same file again changes nothing."""
    options = ReadOptions(**upload.model_dump(exclude={"name", "file", "replace"}))
    filename = upload.file.filename or ""
    read = read_series(upload.file.file.read(), filename, options)
    with renaming("series", "name"):
        report = service.series.add(upload.name, read, filename, upload.replace)
    return Import(
        **vars(report),
        gauge=read.name,
        skipped_count=len(read.skipped),
        skipped=list(read.skipped[:_SKIPS_LISTED]),
        notes=list(read.notes),
    )


@router.get("")
def list_series(service: TheService) -> tuple[SeriesInfo, ...]:
    """All series, by name."""
    return service.series.list()


@router.get("/{name}")
def get_series(service: TheService, name: str) -> SeriesInfo:
    """One series' unit, size and span."""
    return service.series.get(name)


@router.get("/{name}/readings", responses={200: {"model": Readings, "content": {"text/csv": {}}}})
def get_readings(
    service: TheService,
    name: str,
    _: HeavyTurn,
    extension: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
    revision: Annotated[
        int | None, Query(ge=1, le=10**9, description="By default the latest.")
    ] = None,
) -> Response:
    """The readings, as they stand or as they stood at a revision."""
    series = service.series.readings(name, revision)
    if extension == "json":
        times, values = series.time_list(), series.value.tolist()
        content = to_json({"time": times, "value": values, "unit": series.unit})
    else:
        content = series_csv(series).encode()
    return download(content, extension, name)


@router.delete("/{name}", status_code=204)
def delete_series(service: TheService, name: str) -> None:
    """Delete a series that no schedule or stored job uses."""
    service.series.delete(name)

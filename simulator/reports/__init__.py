"""Result in; table, CSV, JSON, workbook, figure or page out."""

from importlib import import_module

from simulator.errors import CaseError, quote
from simulator.result import Result

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv; charset=utf-8",
    "txt": "text/plain; charset=utf-8",
    "png": "image/png",
    "svg": "image/svg+xml",
    "html": "text/html; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def export(
    result: Result, extension: str, *, table: str | None = None, figure: str | None = None
) -> bytes:
    """The result as a file of one of MEDIA_TYPES.

    `table` picks a CSV's table, by default the first. `figure` picks one figure, by default all
    of them on one sheet.
    """
    match extension:
        case "json":
            return result.to_json().encode()
        case "csv":
            from simulator.reports.delimited import result_csv

            return result_csv(result, table).encode()
        case "txt":
            from simulator.reports.terminal import result_text

            return result_text(result, table).encode()
        case "png" | "svg":
            from simulator.reports import figures

            return figures.render(result, extension, figure)
        case "html" | "xlsx":
            module = import_module(f"{__name__}.{'page' if extension == 'html' else 'workbook'}")
            content: bytes = module.render(result)
            return content
    raise CaseError.at("format", f"{quote(extension)} is not one of {', '.join(MEDIA_TYPES)}")

"""The calculation report: one HTML page that prints well, with no scripts and nothing external."""

import base64
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from simulator.analyses.registry import kind_of
from simulator.reports import MEDIA_TYPES
from simulator.reports.answer import answer_of
from simulator.reports.figures import Drawing, draw_sheet, drawings
from simulator.reports.figures.sketch import sketch
from simulator.reports.inputs import input_rows, shown_column
from simulator.reports.labels import kind_title, reader_rows, record_rows, title_of
from simulator.reports.tables import Excerpt, excerpt, excerpts, row_count
from simulator.reports.tunnel import Tunnel
from simulator.result import Result
from simulator.runs.sections.statuses import sectioned
from simulator.runs.sections.table import MOST_SECTIONS
from simulator.wording import number_text

_MOST_ROWS = 31
_SECTIONS_ON_PAGE_ONE = 4
_COLUMNS_ACROSS = 6  # beside the sections' names
# A figure of very many points is smaller, and quicker to open, as a picture.
_LARGEST_SVG = 400_000


class Image(NamedTuple):
    """A figure for a page: its title, and the `data:` address that holds it."""

    title: str
    address: str


def render(result: Result) -> bytes:
    """Return the calculation report in UTF-8. The same result always gives the same bytes."""
    kind, answer = kind_of(result), answer_of(result)
    is_tunnel = sectioned(result)  # a tunnel's report leaves out no section
    drawn = _worst_sketch(Tunnel(result)) if is_tunnel else sketch(result)
    page = template("report.html").render(
        title=title_of(result),
        kind_title=kind_title(result),
        answer=answer.with_reasons(_SECTIONS_ON_PAGE_ONE) if is_tunnel else answer,
        sketch=drawn and image_of(result, drawn),
        inputs=list(input_rows(result)),
        equations=kind.equations,
        summary=list(reader_rows(result)),
        tables=list(excerpts(result, MOST_SECTIONS if is_tunnel else _MOST_ROWS)),
        figures=[image_of(result, drawing) for drawing in drawings(result).values()],
        limits=kind.limits,
        record=list(record_rows(result, "calibrated_case_note")),
        appendix=list(_by_section(result)) if is_tunnel else [],
        version=result.provenance["version"],
        checksum=result.provenance["case_sha256"],
    )
    return page.encode()


@cache
def template(name: str) -> Template:
    """Return one of the reports' templates, in which all text is escaped."""
    environment = Environment(
        loader=PackageLoader("simulator.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def image_of(result: Result, drawing: Drawing) -> Image:
    """Draw a figure to be embedded in a page."""
    extension = "svg"
    if len(content := draw_sheet(result, [drawing], extension)) > _LARGEST_SVG:
        content = draw_sheet(result, [drawing], extension := "png")
    encoded = base64.b64encode(content).decode()
    return Image(drawing.title, f"data:{MEDIA_TYPES[extension]};base64,{encoded}")


def _worst_sketch(tunnel: Tunnel) -> Drawing | None:
    """Sketch the worst section that can be drawn."""
    for row in tunnel.worst_first:
        if alone := tunnel.alone(row):
            drawing = sketch(alone)
            return drawing and drawing._replace(title=f"{drawing.title} at {tunnel.names[row]}")
    return None


def _by_section(result: Result) -> Iterator[Excerpt]:
    """Yield a tunnel's appendix: the inputs that each section replaces, and its warnings."""
    tunnel = Tunnel(result)
    inputs = {
        name: [number_text(value, 7) for value in shown_column(result, name, values)[1]]
        for name, values in tunnel.inputs().items()
    }
    names = [*inputs][1:]
    blocks = -(-len(names) // _COLUMNS_ACROSS)
    for block in range(blocks):
        chosen = names[block * len(names) // blocks : (block + 1) * len(names) // blocks]
        columns = {name: inputs[name] for name in ("name", *chosen)}
        part = excerpt(result, "inputs_by_section", columns, MOST_SECTIONS)
        yield part._replace(title=f"{part.title}, continued") if block else part
    if row_count(warnings := tunnel.own_warnings()):
        yield excerpt(result, "further_warnings_by_section", warnings, MOST_SECTIONS)

"""Figures of a result, as PNG or SVG.

A kind's figures are in the module of its name, which offers `figures(result)`. A kind with no
such module gets a plain plot of its main table.
"""

import io
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module, util
from typing import TYPE_CHECKING, NamedTuple

from simulator.errors import CaseError, quote
from simulator.reports.labels import swept, title_of
from simulator.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_WIDTH = 8.0
_DRAWING = threading.Lock()  # Matplotlib's settings are global


class Drawing(NamedTuple):
    """One figure: its title, what draws it, and its height in inches on a sheet 8 wide."""

    title: str
    draw: Callable[["FigureBase", Result], None]
    height: float = 4.8


def drawings(result: Result) -> Mapping[str, Drawing]:
    """The result's figures by name, the chief one first."""
    name = "sweep" if swept(result) else result.kind.replace("-", "_")
    module = f"{__name__}.{name}" if util.find_spec(f"{__name__}.{name}") else f"{__name__}.plain"
    found: Mapping[str, Drawing] = import_module(module).figures(result)
    return found


def render(result: Result, extension: str, name: str | None = None) -> bytes:
    """The figure of that name or, by default, all of them on one sheet, under the case's name."""
    available = drawings(result)
    if name is not None and name not in available:
        choices = ", ".join(available)
        raise CaseError.at("figure", f"{quote(name)} is not in this result, which has {choices}")
    chosen = [available[name]] if name else list(available.values())
    return draw_sheet(result, chosen, extension, title_of(result))


def draw_sheet(result: Result, chosen: Sequence[Drawing], extension: str, title: str = "") -> bytes:
    """Figures one above another, as a PNG or an SVG that is the same on every run."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from simulator.reports.figures.style import SETTINGS

    out = io.BytesIO()
    heights = [drawing.height for drawing in chosen]
    with _DRAWING, rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        sheet = Figure(figsize=(_WIDTH, sum(heights)), layout="constrained")
        canvases = sheet.subfigures(len(chosen), 1, squeeze=False, height_ratios=heights)[:, 0]
        for canvas, drawing in zip(canvases, chosen, strict=True):
            canvas.suptitle(drawing.title, x=0.01, ha="left", fontsize=11)
            drawing.draw(canvas, result)
        if title:
            line = " ".join(title.split())
            line = line if len(line) <= 70 else f"{line[:69]}…"
            sheet.suptitle(line, x=0.01, ha="left", fontsize=12, fontweight="bold")
        metadata = {"Date": None, "Creator": None} if extension == "svg" else {"Software": None}
        sheet.savefig(out, format=extension, dpi=140, metadata=metadata)
    return out.getvalue()

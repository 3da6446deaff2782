"""A Matplotlib figure that keeps clayload's look wherever it is drawn."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from simulator.reports.figures.style import SETTINGS

_DPI = 140
_DRAWING = threading.RLock()  # Matplotlib's settings are global


@contextmanager
def styled() -> Iterator[None]:
    """The shared look, for the length of a block. The user's own settings come back after it."""
    with _DRAWING, rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


class Sheet(Figure):
    """Matplotlib makes ticks and chooses fonts only as it draws, so drawing needs the look too."""

    def draw(self, renderer: RendererBase) -> None:
        with styled():
            super().draw(renderer)

    def savefig(self, *args: Any, **options: Any) -> None:
        with styled():
            super().savefig(*args, **{"dpi": _DPI, **options})

    def to_bytes(self, extension: str) -> bytes:
        """A PNG or an SVG that is the same on every run."""
        out = io.BytesIO()
        metadata = {"Date": None, "Creator": None} if extension == "svg" else {"Software": None}
        self.savefig(out, format=extension, metadata=metadata)
        return out.getvalue()

    def _repr_png_(self) -> bytes:
        """What a notebook shows. By itself it shows figures only once pyplot has been used."""
        return self.to_bytes("png")

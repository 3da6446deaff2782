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
from matplotlib.layout_engine import ConstrainedLayoutEngine

from simulator.reports.figures.style import SETTINGS

_DPI = 140
_DRAWING = threading.RLock()  # Matplotlib's settings are global


@contextmanager
def styled() -> Iterator[None]:
    """Apply the shared look for the length of a block, and then restore the user's settings."""
    with _DRAWING, rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


class Sheet(Figure):
    """A figure that applies the shared look whenever it is drawn.

    Matplotlib makes ticks and chooses fonts only as it draws, so styling it once is not enough.
    """

    _is_saving = False

    def draw(self, renderer: RendererBase) -> None:
        """Draw the figure in the shared look."""
        with styled():
            # Saving draws twice: first only to lay the figure out, and then with no layout engine.
            engine = self.get_layout_engine()
            if self._is_saving and isinstance(engine, ConstrainedLayoutEngine):
                engine.execute(self)
            else:
                super().draw(renderer)

    def savefig(self, *args: Any, **options: Any) -> None:
        """Save the figure in the shared look, by default at 140 dpi."""
        with styled():
            super().savefig(*args, **{"dpi": _DPI, **options})

    def to_bytes(self, extension: str) -> bytes:
        """Return the figure as a PNG or an SVG that is the same on every run."""
        out = io.BytesIO()
        metadata = {"Date": None, "Creator": None} if extension == "svg" else {"Software": None}
        self._is_saving = True
        try:
            self.savefig(out, format=extension, metadata=metadata)
        finally:
            self._is_saving = False
        return out.getvalue()

    def _repr_png_(self) -> bytes:
        """Return the picture for a notebook, which otherwise needs pyplot to show a figure."""
        return self.to_bytes("png")

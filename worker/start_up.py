"""Sparing a program of clayload's the garbage collections that would slow its start and its end."""

import atexit
import gc
from functools import cache

_PATIENCE = 20  # a judgement: enough to see a web server through its imports


@cache
def defer_full_collections() -> None:
    """Put off the first full collection, and leave out those at exit.

    Each walks all that the libraries have loaded and frees next to nothing. Together they are a
    quarter of a short command's time. After the first, collections are as frequent as ever.
    """
    young, middle, old = gc.get_threshold()

    def restore(phase: str, info: dict[str, int]) -> None:
        if info["generation"] == 2:
            gc.set_threshold(young, middle, old)

    gc.set_threshold(young, middle, old * _PATIENCE)
    gc.callbacks.append(restore)
    atexit.register(gc.freeze)

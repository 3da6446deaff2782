"""The science of clayload, usable without the service. Only the names in `__all__` are public."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulator._version import __version__
from simulator.errors import CaseError, ClayloadError

if TYPE_CHECKING:
    from simulator.result import Result

__all__ = ["CaseError", "ClayloadError", "Result", "__version__", "run"]


def run(case: Mapping[str, Any] | str | os.PathLike[str]) -> "Result":
    """Work out a case, given as a mapping or as the path of a TOML or JSON file.

    A readings file is looked for beside the case file, or from the current folder for a mapping.
    Bad input raises `CaseError`.
    """
    from simulator.cases.documents import plain_document
    from simulator.runs.plan import prepare
    from simulator.runs.sources import load_case, with_file_read

    if isinstance(case, str | os.PathLike):
        return prepare(load_case(case)).run()
    return prepare(with_file_read(plain_document(case), Path())).run()


def __getattr__(name: str) -> Any:
    # Importing the package must not load NumPy: a worker first limits its BLAS threads.
    if name == "Result":
        from simulator.result import Result

        return Result
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

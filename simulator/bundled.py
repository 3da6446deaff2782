"""Folders that sit at the top of a checkout and inside the wheel."""

from pathlib import Path
from typing import Literal


def bundled_folder(name: Literal["examples", "migrations"]) -> Path:
    """Where the named folder is in this installation."""
    package = Path(__file__).resolve().parent
    packed = package / "_bundled" / name
    return packed if packed.is_dir() else package.parent / name

"""What lets a checker trace a report or a workbook to the run that made it."""

from collections.abc import Iterator

from simulator.result import Result

_WORDS = {"version": "clayload version", "case_sha256": "SHA-256 of the case"}


def record_rows(result: Result) -> Iterator[tuple[str, str]]:
    """The version, the checksum, and every other single value of the provenance, with labels."""
    for name, value in result.provenance.items():
        if name != "name" and isinstance(value, str | int | float):
            yield _WORDS.get(name, name.replace("_", " ").capitalize()), str(value)

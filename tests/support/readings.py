"""Short ways to read a file that a test has written."""

import pytest

from simulator.errors import CaseError
from simulator.readings import ReadOptions, read_series

TIMES = ["2024-04-03T09:30:00Z", "2024-04-15T21:00:00Z", "2024-05-01T00:00:00Z"]
VALUES = [101.5, -2.25, 1234.5]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_series(data, "ring.csv", ReadOptions(**options))


def refusal(content, **options):
    """The one problem for which a file is refused."""
    with pytest.raises(CaseError) as error:
        read(content, **options)
    (problem,) = error.value.problems
    return problem


def pairs(series):
    return list(zip(series.time_list(), series.value.tolist(), strict=True))


def skipped(series):
    return {row.line: row.reason for row in series.skipped}


def daily(*values, header="Date,Crown (kPa)", delimiter=","):
    """A file with these values on days from 13 April 2024."""
    rows = [f"2024-04-{day}{delimiter}{value}" for day, value in enumerate(values, 13)]
    return "\n".join([header.replace(",", delimiter), *rows, ""])


def dated(*times, header="Date"):
    """A file with the values 1, 2, 3… at these times."""
    return f"{header};Crown\n" + "".join(f"{time};{n}\n" for n, time in enumerate(times, 1))

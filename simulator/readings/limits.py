"""The largest input that is read."""

MAX_BYTES = 200_000_000
MAX_ROWS = 2_000_000

"""Very long lists in a case's text, which are read or refused quickly."""

import json
import re
import secrets
import tomllib
from contextlib import suppress
from typing import Any

from simulator.errors import CaseError

MOST_ITEMS = 2_000_000  # in the longest list that any case takes
_LONG_TEXT = 10_000
# Strings and comments, for the patterns that must pass over them.
QUOTED = re.compile(
    r"(\"{3}.*?\"{3}|'{3}.*?'{3}|\"(?:[^\"\\\n]|\\.)*+\"?|'[^'\n]*+'?|#[^\n]*)", re.S
)
_QUOTED_OR_NUMBERS = re.compile(
    rf"{QUOTED.pattern}|\[[ \t\n]*+[0-9-][0-9eE+., \t\n-]{{{_LONG_TEXT},}}+\]", re.S
)
_FLAT_LIST = re.compile(rf"\[[^\[\]{{}}]{{{MOST_ITEMS},}}+")


def refuse_the_endless(text: str, where: str) -> None:
    """Refuse, by counting, what would take long to parse and is past every limit."""

    def past_limit(text: str, signs: str) -> bool:
        def many(text: str) -> bool:
            return sum(map(text.count, signs)) > MOST_ITEMS

        return many(text) and many(QUOTED.sub("", text) if re.search("[\"'#]", text) else text)

    if past_limit(text, "[{"):
        raise CaseError.at(where, f"more than the limit of {MOST_ITEMS:,} tables and lists")
    for found in _FLAT_LIST.finditer(text):
        if past_limit(found[0], ","):
            before = text[max(found.start() - 200, 0) : found.start()]
            key = re.search(r"""([\w.-]+)["']?\s*[=:]\s*\Z""", before)
            message = f"too many items; no list may pass the limit of {MOST_ITEMS:,}"
            raise CaseError.at(key[1] if key else where, message)


def parse_toml(text: str) -> dict[str, Any]:
    """What tomllib gives. It is slow on long lists of numbers, so JSON's parser reads those."""
    lists: dict[str, tuple[float, ...]] = {}
    stem = f"0.{secrets.randbits(128)}e"

    def set_aside(found: re.Match[str]) -> str:
        if found[1] is None:
            with suppress(ValueError):
                numbers = json.loads(found[0][:-1].rstrip().removesuffix(",") + "]")
                lists[stand_in := f"{stem}{len(lists)}"] = tuple(numbers)
                return f"{stand_in} "
        return found[0]

    if len(text) > _LONG_TEXT:
        shorter = _QUOTED_OR_NUMBERS.sub(set_aside, text)
        with suppress(tomllib.TOMLDecodeError):  # it would give the wrong line
            if lists:
                return tomllib.loads(shorter, parse_float=lambda x: lists.get(x) or float(x))
    return tomllib.loads(text)

"""The exceptions that clayload raises on purpose."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

_LONGEST_QUOTE = 60
# What an item is called in those lists of a case that hold more than plain values.
_ITEMS = {"cases": "case", "stages": "stage", "overlying": "layer"}
_ITEMS |= {"resets": "reset", "exclude": "span"}
_ITEMS |= dict.fromkeys(("series", "column", "value", "temperature"), "gauge")
_LISTS = "|".join([*_ITEMS, r"(?:readings(?:\.gauge)?|time|ring)\.\w+", "p", "q"])
# An index, unless the field is a file's name.
_INDEX = re.compile(rf"\b({_LISTS})\.(\d+)\b(?!\.(?:toml|json|csv|xlsx|txt|dat)\b)")
_ROW = re.compile(r"\b(?:sections|gauges)\.\d+")


class ClayloadError(Exception):
    """The root of every error whose message is written for the user."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is (a dotted field, a file or a line) and why."""

    field: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.field else self.message

    @property
    def place(self) -> str:
        """The field as a person reads it. A program goes by `field`."""
        return place_text(self.field)


@dataclass(frozen=True)
class RowProblem(Problem):
    """A fault in one of a case's sections or gauges, which `row` names: 'section "R120"'."""

    row: str

    @classmethod
    def of(cls, problem: Problem, key: str, index: int, typed: object) -> "RowProblem":
        """Lay a fault at the row `typed`, which stands at `index` of the list `key`."""
        name, noun = typed.get("name") if isinstance(typed, Mapping) else None, key[:-1]
        named = type(name) in (str, int) and str(name).strip()
        row = f"{noun} {quote(named)}" if named else f"{ordinal(index)} {noun}"
        return cls(f"{key}.{index}.{problem.field}".rstrip("."), problem.message, row)

    @property
    def place(self) -> str:
        """The field, with the row's name in place of its index."""
        before, after = _ROW.split(self.field, 1) if _ROW.search(self.field) else (self.field, "")
        return place_text(before) + self.row + (after and f", {place_text(after[1:])}")


class EmptyColumn(Problem):
    """The fault of a column that is sound but holds no reading, as a dead gauge's does."""


class CaseError(ClayloadError, ValueError):
    """Bad input. `problems` lists every fault that was found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    @classmethod
    def at(cls, field: str, message: str) -> "CaseError":
        """Make the error for a single fault."""
        return cls([Problem(field, message)])

    def renamed(self, name_of: Callable[[str], str]) -> "CaseError":
        """Return the same faults, each under the name that the caller's user knows it by."""
        return CaseError(replace(each, field=name_of(each.field)) for each in self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def ordinal(index: int) -> str:
    """Word an index from 0 as people count: "1st", "12th"."""
    number = index + 1
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10)
    return f"{number}{ending or 'th'}"


def place_text(path: str) -> str:
    """Word a dotted path without its indexes: `stages.1.at` is "2nd stage, at"."""

    def item(match: re.Match[str]) -> str:
        key, nth = match[1], ordinal(int(match[2]))
        noun = _ITEMS.get(key.rpartition(".")[2], "entry")
        return f"\0{nth} {noun}\0" if key in _ITEMS else f"{key}\0{nth} {noun}\0"

    parts = _INDEX.sub(item, path).split("\0")
    if len(parts) == 1 or re.search(r"\bsweep\.", path):  # a sweep's key stands as it was typed
        return path
    return ", ".join(filter(None, (part.strip(".") for part in parts))).replace(": , ", ": ")


def one_line(text: str) -> str:
    """Replace each line break, control code or other unprintable character by a space."""
    return "".join(char if char.isprintable() else " " for char in text)


def quote(value: object) -> str:
    """Word a user's value for a message: quoted if text, printable and short."""
    text = f'"{value}"' if isinstance(value, str) else "null" if value is None else str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[: _LONGEST_QUOTE - 1] + "…"
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)

"""One line of the verification table."""

import math
from dataclasses import asdict, dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Row:
    """A published value beside clayload's. `tolerance` is absolute, in the row's unit."""

    HEADINGS: ClassVar = ("Source", "Quantity", "Printed", "clayload", "Tolerance", "Notes", "Met")

    source: str
    quantity: str
    printed: float
    value: float
    tolerance: float
    unit: str = ""
    measured: bool = False  # the printed value is a measurement, not a calculation
    back_figured: bool = False  # an input is not printed, and was worked back from the answer
    formula: bool = False  # the paper prints an equation, which is evaluated apart from clayload
    second_hand: bool = False  # the source was not to hand, and another's quotation of it is used

    @property
    def passed(self) -> bool:
        """Whether clayload's value is within the tolerance of the printed one."""
        return abs(self.value - self.printed) <= self.tolerance

    def to_dict(self) -> dict[str, Any]:
        """The row with every digit, for JSON and CSV."""
        return asdict(self) | {"passed": self.passed}

    def cells(self) -> tuple[str, ...]:
        """The row as text under HEADINGS. Numbers go one place past the tolerance's first."""
        places = max(1 - math.floor(math.log10(self.tolerance) + 1e-9), 0)
        marks = {
            "measured": self.measured,
            "back-figured input": self.back_figured,
            "formula": self.formula,
            "second-hand": self.second_hand,
        }
        return (
            self.source,
            f"{self.quantity} ({self.unit})" if self.unit else self.quantity,
            f"{round(self.printed, places):.10g}",
            f"{self.value:.{places}f}",
            f"{self.tolerance:.{places}f}".rstrip("0").rstrip(".")
            if places
            else f"{self.tolerance:g}",
            ", ".join(mark for mark, applies in marks.items() if applies),
            "yes" if self.passed else "NO",
        )

"""A gauge's numbers: which of them are a logger's codes, and the one unit of the rest."""

import numpy as np
from numpy.typing import NDArray

from simulator.errors import CaseError, quote
from simulator.readings.columns.labels import is_unit, same_unit
from simulator.readings.columns.number_column import Floats
from simulator.units import UnitError
from simulator.units.instruments import convert

Mask = NDArray[np.bool_]

_CODES = (-6999, -7999, -9999, -9999.9, -9999.99, -99999, -999999, -9999999, -2147483648)
# A real load could pass through these, so they are codes only when no other reading is near.
_LIKELY_CODES = (
    *(-999, -999.25, -999.9, -999.99, -32767, -32768),
    *(6999, 7999, 9999, 9999.9, 32767, 65535, 99999, 999999, 2147483647),
)
_NEAR = 0.2


def logger_codes(values: Floats) -> Mask:
    """Which values stand for no reading."""
    codes: Mask = np.isin(values, _CODES) | (np.abs(values) >= 1e30)
    likely = np.isin(values, _LIKELY_CODES)
    others = values[~codes & ~likely]
    for code in np.unique(values[likely]):
        if not (np.abs(others - code) <= _NEAR * abs(code)).any():
            codes |= values == code
    return codes


def to_one_unit(
    values: Floats,
    rows: dict[str | None, Mask],
    given: str | None,
    lines: NDArray[np.int64],
    notes: list[str],
    *,
    blanks_follow: bool,
) -> str | None:
    """Convert `values` in place to the unit that most of them have, and return it.

    `rows` masks the values in each unit, and `given` is the unit option. If `blanks_follow`,
    values with no unit take that of the others, provided that those agree.
    """
    stated = {unit: mask for unit, mask in rows.items() if unit is not None}
    if not stated:
        return given
    main = max(stated, key=lambda unit: int(stated[unit].sum()))

    def first(unit: str | None) -> int:
        return int(lines[np.argmax(rows[unit])])

    if None in rows and blanks_follow and all(same_unit(unit, main) for unit in stated):
        notes.append(f"Rows with no unit, such as line {first(None)}, were taken to be in {main}.")
    elif None in rows and given is None:
        raise CaseError.at(
            "unit",
            f"line {first(main)} is in {quote(main)}, but line {first(None)} has no unit; "
            "give the unit of the values that have none",
        )
    elif None in rows and given is not None:
        main = given

    if given is not None and not any(same_unit(given, unit) for unit in (main, *stated)):
        # A lone capital may be no unit at all: "Wall (N)" is the north wall.
        if len(stated) > 1 or (is_unit(main) and not (len(main) == 1 and main.isupper())):
            raise CaseError.at(
                "unit",
                f"the readings are in {quote(main)}, not {quote(given)}; "
                "give a unit only for readings that have none",
            )
        notes.append(f"The unit {given} was used in place of the file's {quote(main)}.")
        return given

    for unit, mask in stated.items():
        if same_unit(unit, main):
            continue
        try:
            values[mask] = convert(values[mask], unit, main)
        except UnitError:
            raise CaseError.at(
                "",
                f"line {first(unit)} is in {quote(unit)}, which cannot be converted to the "
                f"{quote(main)} of the other readings",
            ) from None
        notes.append(f"Readings in {unit}, such as line {first(unit)}, were converted to {main}.")
    return main

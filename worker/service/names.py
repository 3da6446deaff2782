"""The names that users give to series and schedules."""

from simulator.errors import CaseError, quote

_LONGEST = 100


def check_name(field: str, name: str) -> None:
    """Refuse a name that could not be shown, typed again or used in an address."""
    if not 1 <= len(name) <= _LONGEST:
        fault = f"must have 1 to {_LONGEST} characters"
    elif not name.isprintable():
        fault = "holds a character that cannot be printed"
    elif name != name.strip():
        fault = "must not start or end with a space"
    elif "/" in name or name in (".", ".."):
        fault = 'must not hold "/", or be "." or ".."'
    else:
        return
    raise CaseError.at(field, f"{quote(name)} {fault}")

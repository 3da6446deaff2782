"""The starter cases that ship with clayload."""

import difflib

from simulator.bundled import bundled_folder
from simulator.errors import CaseError, quote


def example_names() -> dict[str, str]:
    """Each example's name, with the description on its first line."""
    return {
        path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(bundled_folder("examples").glob("*.toml"), key=lambda path: path.stem)
    }


def example_text(name: str) -> str:
    """The TOML of the example with that name."""
    names, wanted = example_names(), name.strip().lower().removesuffix(".toml")
    if wanted not in names:
        near = difflib.get_close_matches(wanted[:40], names, n=1)
        advice = f"did you mean {near[0]}?" if near else f"there are {', '.join(names)}"
        raise CaseError.at("example", f"{quote(name)} is not an example; {advice}")
    return (bundled_folder("examples") / f"{wanted}.toml").read_text("utf-8")

"""The answer of many runs: a tunnel's sections, or a sweep."""

from collections import Counter
from collections.abc import Mapping, Sequence

from simulator.analyses.registry import kind_of
from simulator.reports.answer.sentences import sentences
from simulator.reports.concerns import Concern
from simulator.reports.labels import inputs_of, label_of, value_text
from simulator.reports.tunnel import STATUS_WORDS, Tunnel, limit_chances
from simulator.result import Result
from simulator.runs.sections.statuses import ERROR, STATUSES, row_statuses
from simulator.wording import count_text, list_text, some_text

_STATES = {"alert": "on alert", ERROR: "with no result", "watch": "on watch", "ok": "in order"}


def tally_text(statuses: Sequence[str], noun: str, *, judged: bool = True) -> str:
    """Word how many have each status: "Of 10 rings: 1 on alert and 9 in order."."""
    states = _STATES if judged else _STATES | {"ok": "worked out"}
    count = Counter(statuses)
    if len(statuses) == 1:
        return f"One {noun}, {states[statuses[0]]}."
    if count["ok"] == len(statuses):
        every = f"Both {noun}s" if len(statuses) == 2 else f"All {count_text(len(statuses), noun)}"
        return f"{every} are {states['ok']}."
    counts = (f"{count[each]:,} {states[each]}" for each in STATUSES if count[each])
    return f"Of {count_text(len(statuses), noun)}: {list_text(counts)}."


def tunnel_text(result: Result) -> str:
    """Word how a tunnel's sections stand, and the answer of the worst that has a result."""
    tunnel = Tunnel(result)
    noun = "ring" if "last_reading_day" in tunnel.table else "section"
    tally = tally_text(tunnel.statuses, noun, judged=tunnel.judged)
    if (row := tunnel.worst) is None:
        return tally
    own = {name: cells[row] for name, cells in tunnel.table.items() if cells[row] is not None}
    answer = sentences(result.kind, inputs_of(result) | own)
    which = "worst" if tunnel.ranked else "first"
    which += " with a result" if ERROR in tunnel.statuses else ""
    return f"{tally} The {which} is {tunnel.names[row]}. {answer}"


def reasons_by_section(concerns: Mapping[str, Concern]) -> list[str]:
    """Word each section's gravest finding. Sections that are only stale share one line."""
    stale = [name for name, concern in concerns.items() if concern.only_stale]
    lines = []
    for name, concern in concerns.items():
        if not (stale[1:] and concern.only_stale):
            first, *others = concern.findings.values()
            more = f" And {count_text(len(others), 'more finding')}." if others else ""
            lines.append(f"{name}, {STATUS_WORDS[concern.status].lower()}: {first}{more}")
    if stale[1:]:
        lines.append(f"The readings of {some_text(stale, 'ring')} are not up to date.")
    return lines


def sweep_text(result: Result) -> str:
    """Word how a sweep's runs stand, the range of its main value, and how many reach the limit."""
    runs = result.tables["runs"]
    text = tally_text(row_statuses(runs), "run", judged="status" in runs)
    for name in kind_of(result).headline:
        if numbers := [value for value in runs.get(name, ()) if isinstance(value, float)]:
            ends = dict.fromkeys(value_text(name, end(numbers), 3) for end in (min, max))
            text += f" {label_of(result.kind, name)}: {' to '.join(ends)}."
            break
    if "status" not in runs and (reaching := sum(map(bool, limit_chances(runs)))):
        text += f" The limit may be reached in {count_text(reaching, 'run')}."
    return text

"""The answer that a result opens with, in the terminal, on its page and in its report.

It is worked out from the result alone, so a result that an earlier release stored has one too.
"""

from dataclasses import dataclass, replace

from simulator.analyses.registry import get_kind, kind_of
from simulator.reports.answer.sentences import peaks_of, sentences
from simulator.reports.answer.studies import reasons_by_section, sweep_text, tunnel_text
from simulator.reports.concerns import WHOLE, Concern, concerns_of
from simulator.reports.labels import inputs_of, swept
from simulator.reports.tunnel import STATUS_WORDS
from simulator.result import Result
from simulator.runs.sections.statuses import ERROR, sectioned
from simulator.wording import some_text

# What to do about a lining that is being designed, which has no readings to look at.
_FOR_A_DESIGN = {
    "alert": "Strengthen the lining, or review its load.",
    "watch": "Settle what follows before you rely on it.",
}


@dataclass(frozen=True)
class Answer:
    """What a reader needs first.

    `status` is None for a result that judges nothing, and `action` is then empty. `reasons` are
    for the status, the gravest first; a tunnel has one for each section that is not `ok`.
    `provisos` must be read with the answer. `warnings` are those that the reasons do not repeat.
    """

    text: str
    status: str | None = None
    action: str = ""
    reasons: tuple[str, ...] = ()
    provisos: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        """The status in a word, such as "OK"; empty if there is none."""
        return STATUS_WORDS[self.status] if self.status else ""

    def with_reasons(self, most: int) -> "Answer":
        """Return the answer with its gravest reasons alone, and a count of the others."""
        if len(self.reasons) <= most + 1:
            return self
        return replace(
            self, reasons=(*self.reasons[:most], f"And {len(self.reasons) - most:,} more.")
        )


def answer_of(result: Result) -> Answer:
    """Word the answer of a result of any kind, or of a sweep or a tunnel."""
    status = result.summary.get("status")
    concerns = concerns_of(result) if status not in (None, "ok") else {}
    if sectioned(result):
        text, reasons = tunnel_text(result), reasons_by_section(concerns)
    elif swept(result):
        text, reasons = sweep_text(result), []
    else:
        text = sentences(result.kind, inputs_of(result) | result.summary | peaks_of(result))
        reasons = result.tables.get("reasons", {}).get("reason") or [
            concern.reasons for concern in concerns.values()
        ]
    warnings = tuple(each for each in result.warnings if not any(each in said for said in reasons))
    if concerns:
        action = _action(result, concerns)
    elif warnings:
        action = f"No check calls for a watch, but read the warning{'s' if warnings[1:] else ''}."
    else:
        action = "Nothing needs a look."
    notes = kind_of(result).notes
    return Answer(text, status, action if status else "", tuple(reasons), notes, warnings)


def _action(result: Result, concerns: dict[str, Concern]) -> str:
    """Say what to do about a result that is not `ok`."""
    if "readings" not in get_kind(result.kind).schema.model_fields:
        failed = all(concern.status == ERROR for concern in concerns.values())
        return "Correct the inputs." if failed else _FOR_A_DESIGN[result.summary["status"]]
    if WHOLE in concerns:
        return concerns[WHOLE].action
    listed = concerns.values()
    steps = {
        "have the engineer review {} now": [c.section for c in listed if c.status == "alert"],
        "correct the inputs of {}": [c.section for c in listed if c.status == ERROR],
        "restore the readings of {}": [c.section for c in listed if c.stale],
    }
    said = [step.format(some_text(names, "ring")) for step, names in steps.items() if names]
    if gauges := [gauge for concern in listed for gauge in concern.faulty_gauges]:
        said.append(f"check {some_text(gauges, 'gauge')}")
    action = "; ".join(said) or f"keep {some_text(list(concerns), 'ring')} under review"
    return f"{action[0].upper()}{action[1:]}."

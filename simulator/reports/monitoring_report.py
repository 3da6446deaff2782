"""The monitoring report: a kept tunnel's latest result, for the client. `page.py` is the checker's.

It is one HTML page that prints well, with no scripts and nothing external.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import accumulate
from textwrap import shorten
from typing import Any, NamedTuple

from simulator.cases.fields import When
from simulator.cases.monitoring import ENSEMBLE
from simulator.monitoring.gauges.health import FAULTS
from simulator.monitoring.selected_model import phrase_of, selected_model_in
from simulator.reports.answer import answer_of
from simulator.reports.concerns import (
    WHOLE,
    Concern,
    concerns_of,
    rows_by_section,
    rows_of,
    section_table,
)
from simulator.reports.figures import drawings
from simulator.reports.figures.dated import forecast_by_date, gauges_by_date
from simulator.reports.labels import headline_text, inputs_of, value_text
from simulator.reports.page import Image, image_of, template
from simulator.reports.tunnel import STATUS_WORDS
from simulator.result import NO_CAPACITY, Result
from simulator.runs.sections.statuses import ERROR, sectioned
from simulator.wording import (
    NO_VALUE,
    age_text,
    count_text,
    list_text,
    natural_key,
    number_text,
    share_text,
    some_text,
)

MOST_PLOTTED = 40
"""The most rings that get a page of plots. Each has to be worked out again for it."""

_ON_PAGE_ONE = 6  # rings that need action; with the figure, no more fit
_LETTERS_ON_PAGE_ONE = 260  # of the findings in one ring
_CHANGES_LISTED = 20  # of one revision
_LEAST_CHANCE = 0.001  # that the table shows
_POSSIBLE_CHANCE = 0.05  # from which the limit is not ruled out, as for a watch
_NO_LIMIT, _NO_LINING = "No limit is set on the load", "The strength of the lining is not checked"
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z])")
_CASE_KEY = re.compile(r"\b(readings|monitoring|tunnel|limit|lining|ring|time|ground)\.[a-z_]+")
_PLAIN_WORDS = {
    # As releases before 0.3.0 worded it.
    r"The RMSE of (.+?) is ([\d.e+-]+ kPa)(; that of .+? kPa)?": r"Readings lie about \2 from \1",
    r", and [\d.e+-]+ kPa from the better of the empirical law and a hyperbola": "",
    r"The series is stale: its last": "The last",
}

_Row = dict[str, Any]


class Remark(NamedTuple):
    """A note or a revision. `section` is None for the whole tunnel, and `lines` are its changes."""

    at: datetime
    by: str | None
    section: str | None
    label: str
    text: str
    lines: Sequence[str] = ()


@dataclass(frozen=True)
class Context:
    """What the report says besides the result. Moments are in the zone that they are shown in.

    `rings` has the full result of each ring that gets plots. `cautions` are reasons why the result
    may be out of date. The period starts at `since`, or else with the first reading.
    """

    name: str
    issued: datetime
    run_at: datetime
    job: str
    revision: int | None
    since: date | None = None
    rings: Mapping[str, Result] = field(default_factory=dict)
    notes: Sequence[Remark] = ()
    revisions: Sequence[Remark] = ()
    acknowledged: Mapping[str, Remark] = field(default_factory=dict)
    cautions: Sequence[str] = ()


class _Action(NamedTuple):
    name: str
    status: str
    findings: list[str]
    action: str
    seen: Remark | None
    rings: int = 1


class _RingPage(NamedTuple):
    needs: _Action
    images: list[Image]


def to_plot(result: Result) -> list[str]:
    """Return the rings of a tunnel that get a page of plots: those not `ok`, the gravest first."""
    concerns = concerns_of(result).values() if sectioned(result) else ()
    return [each.section for each in concerns if each.status != ERROR][:MOST_PLOTTED]


def render(result: Result, context: Context) -> bytes:
    """Return the monitoring report of a comparison or a calibration, in UTF-8."""
    title = str(result.provenance.get("name") or context.name)
    shared, concerns = inputs_of(result), concerns_of(result)
    rows = [shared | _given(row) for row in rows_of(section_table(result))]
    rows.sort(key=lambda row: (row.get("chainage_m", 0), natural_key(row["name"])))
    gauges = rows_by_section(result, "gauges")
    actions = {name: _action(each, title, context) for name, each in concerns.items()}
    rings = context.rings if sectioned(result) else {WHOLE: result}
    gauge_rows = [gauge for row in rows for gauge in gauges[row["name"]]]
    listed = _page_one(actions, concerns)
    status = str(result.summary.get("status") or "ok")
    life = _design_life(rows)
    page = template("monitoring.html").render(
        title=title,
        context=context,
        period=_period(rows, gauges, context.since),
        status=status,
        words=STATUS_WORDS,
        verdict=answer_of(result).text,
        unchecked=[*_unchecked(rows), *_doubts(gauge_rows)],
        actions=listed[:_ON_PAGE_ONE],
        more_actions=sum(each.rings for each in listed[_ON_PAGE_ONE:]),
        figure=_main_figure(result, context, life),
        life=life,
        rings=[_cells(row, title, concerns) for row in rows],
        placed=any("chainage_m" in row for row in rows),
        pages=[_ring_page(actions[n], n, rings[n], context) for n in actions if n in rings],
        unplotted=[each for name, each in actions.items() if name not in rings],
        faulty=[g for g in gauge_rows if g.get("health") in FAULTS or _is_in_doubt(g)],
        out_of_use=[g["gauge"] for g in gauge_rows if _is_out_of_use(g)],
        changes_listed=_CHANGES_LISTED,
        calibrated=result.kind == "calibration",
        models=list_text(dict.fromkeys(_method(_model(r)) for r in rows if "error" not in r)),
        version=result.provenance["version"],
        checksum=result.provenance["case_sha256"],
    )
    return page.encode()


def _given(row: _Row) -> _Row:
    return {name: value for name, value in row.items() if value is not None}


def _model(row: _Row) -> str:
    return selected_model_in(row)


def _method(model: str) -> str:
    laws = "a weighted set of laws for how load grows in clay"
    return laws if model == ENSEMBLE else phrase_of(model)


def _is_in_doubt(gauge: _Row) -> bool:
    return gauge.get("health") == "sound" and bool(gauge.get("finding"))


def _doubts(gauges: list[_Row]) -> Iterator[str]:
    """Yield which gauges count towards the loads although their factors are in doubt."""
    if names := [gauge["gauge"] for gauge in gauges if _is_in_doubt(gauge)]:
        yield f"The loads rest on a doubtful factor or zero in {some_text(names, 'gauge')}."


def _is_out_of_use(gauge: _Row) -> bool:
    return gauge.get("health") == "out of use"


def _period(rows: list[_Row], gauges: Mapping[str, list[_Row]], since: date | None) -> str:
    """Word the span of the readings: by dates if the case has them, or else by ages."""
    if dated := [row for row in rows if "last_reading_date" in row]:
        last = max(row["last_reading_date"] for row in dated)
        if since and since.isoformat() > last:
            return f"From {since}. The last reading is earlier, on {last}"
        first = max(min(_first_read(row, gauges[row["name"]]) for row in dated), since or date.min)
        return f"To {last}" if first == date.min else f"{first} to {last}"
    ages = [row["last_reading_day"] for row in rows if "last_reading_day" in row]
    return f"To {age_text(max(ages))} after building" if ages else "No readings"


def _first_read(row: _Row, gauges: list[_Row]) -> date:
    """Return the date of a ring's first reading, or `date.min` if the result does not give it."""
    days = [each["first_day"] for each in gauges if each.get("first_day") is not None]
    built = When().read(row["tunnel.built"])  # a section's is as it was typed
    if not days or not isinstance(built, datetime):
        return date.min
    return (built + timedelta(days=min(days))).date()


def _unchecked(rows: list[_Row]) -> Iterator[str]:
    """Yield what the verdict does not cover, each with the rings that it applies to."""
    judged = [row for row in rows if "error" not in row]
    gaps: dict[str, list[str]] = {}
    for row in judged:
        texts = [] if "limit_kpa" in row else [_NO_LIMIT]
        if "overall_utilisation" not in row:
            texts.append(_NO_LINING)
        elif row.get("not_checked"):
            texts.append(f"Not checked in the lining: {row['not_checked'].rstrip('.')}")
        for text in texts:
            gaps.setdefault(text, []).append(row["name"])
    for text, names in gaps.items():
        if len(names) < len(judged):
            yield f"{text} ({some_text(names, 'ring')})."
        elif text not in (_NO_LIMIT, _NO_LINING):  # the answer has said those
            yield f"{text}."


def _action(concern: Concern, title: str, context: Context) -> _Action:
    """Say what was found in a ring, and the usual next step for it."""
    findings = [
        text if concern.status == ERROR else _for_client(text) for text in concern.findings.values()
    ]
    seen = context.acknowledged.get(concern.section)
    return _Action(concern.section or title, concern.status, findings, concern.action, seen)


def _page_one(actions: Mapping[str, _Action], concerns: Mapping[str, Concern]) -> list[_Action]:
    """Return the rows of what needs action, in brief. Rings that are only stale share one."""
    stale = [name for name, each in concerns.items() if each.only_stale]
    rows = [_in_brief(each) for name, each in actions.items() if not stale[1:] or name not in stale]
    if stale[1:]:
        finding = f"The readings of {some_text(stale, 'ring')} are not up to date."
        name = count_text(len(stale), "ring")
        rows.append(_Action(name, "watch", [finding], "Restore their readings.", None, len(stale)))
    return rows


def _in_brief(needs: _Action) -> _Action:
    """Keep the findings that fit on page one, and count the rest."""
    lengths = accumulate(len(finding) for finding in needs.findings)
    kept = max(sum(length <= _LETTERS_ON_PAGE_ONE for length in lengths), 1)
    findings = [shorten(each, _LETTERS_ON_PAGE_ONE, placeholder="…") for each in needs.findings]
    if more := len(findings[kept:]):
        findings[kept:] = [f"And {count_text(more, 'more finding')}."]
    return needs._replace(findings=findings)


def _for_client(finding: str) -> str:
    """Put a finding in plain words, less its advice on the case's keys, which is for the keeper."""
    for pattern, plain in _PLAIN_WORDS.items():
        finding = re.sub(pattern, plain, finding)
    first, *rest = _SENTENCE_END.split(finding)
    return " ".join([first, *(each for each in rest if not _CASE_KEY.search(each))])


def _main_figure(result: Result, context: Context, life: str) -> Image:
    if sectioned(result):
        along = next(iter(drawings(result).values()))
        if any(error is None for error in result.tables["sections"]["error"]):
            along = along._replace(
                title=f"Load along the tunnel: now, and forecast at {life}", height=4.0
            )
        return image_of(result, along)
    return image_of(result, gauges_by_date(result, context.since, notes=_marks(context.notes)))


def _marks(notes: Sequence[Remark]) -> list[tuple[datetime, str]]:
    return [(note.at, note.text) for note in notes]


def _ring_page(needs: _Action, name: str, result: Result, context: Context) -> _RingPage:
    notes = [note for note in context.notes if note.section in (None, name)]
    figures = gauges_by_date(result, context.since, notes=_marks(notes)), forecast_by_date()
    return _RingPage(needs, [image_of(result, each) for each in figures])


def _design_life(rows: list[_Row]) -> str:
    lives = {row["final_day"] for row in rows if "final_day" in row}
    return age_text(lives.pop()) if len(lives) == 1 else "the design life"


def _cells(row: _Row, title: str, concerns: Mapping[str, Concern]) -> dict[str, str]:
    """Word a ring's line of the table."""
    concern = concerns.get(row["name"])
    cells = {
        "name": row["name"] or title,
        "status": concern.status if concern else "ok",
        "chainage": number_text(row.get("chainage_m"), 10),
        "read": row.get("last_reading_date") or _age(row.get("last_reading_day")),
        "load": _whole(row.get("current_kpa", row.get("last_reading_kpa"))),
        "highest": _whole(row.get("highest_gauge_kpa")),
        "rate": _signed(row.get("rate_kpa_per_year")),
        "limit": _whole(row.get("limit_kpa")),
        "used_now": _utilisation(row.get("current_utilisation")),
        "used_worst": _utilisation(row.get("overall_utilisation")),
        "check": str(row.get("governing_check", "")).replace("_", " "),
        **dict.fromkeys(("forecast", "reached"), NO_VALUE),
        **dict.fromkeys(("band", "chance"), ""),
    }
    return cells if "error" in row else cells | _forecast_cells(row, _model(row))


def _forecast_cells(row: _Row, model: str) -> dict[str, str]:
    def supported(name: str) -> str:
        return headline_text(row, name, 3).removesuffix(" kPa")

    final = f"{model}_final_kpa"
    cells = {"forecast": supported(final)}
    if f"{final}_p05" in row:
        cells["band"] = f"{supported(f'{final}_p05')} to {supported(f'{final}_p95')}"
    if "limit_kpa" in row:
        day, chance = row.get(f"{model}_limit_day"), row.get(f"{model}_limit_probability", 0)
        when = row.get(f"{model}_limit_date", "")[:4] or _age(day)
        unreached = "Possibly" if chance >= _POSSIBLE_CHANCE else "No"
        cells["reached"] = unreached if day is None else when
        cells["chance"] = f"chance {share_text(chance)}" if chance >= _LEAST_CHANCE else ""
        # The readings may be there already, whatever the forecast says.
        if row.get("current_kpa", 0) >= row["limit_kpa"]:
            cells |= {"reached": "Now", "chance": ""}
        elif row.get("highest_gauge_kpa", 0) >= row["limit_kpa"]:
            cells |= {"reached": "Now", "chance": "by a gauge"}
    return cells


def _age(days: float | None) -> str:
    return NO_VALUE if days is None else age_text(days)


def _whole(kpa: float | None) -> str:
    return number_text(kpa, 3)


def _signed(rate: float | None) -> str:
    return NO_VALUE if rate is None else f"{rate:+z.{0 if abs(rate) >= 10 else 1}f}"


def _utilisation(value: float | None) -> str:
    """Word a utilisation to two places, never rounding one across 1."""
    if value is None:
        return NO_VALUE
    if value >= NO_CAPACITY:
        return value_text("utilisation", value, 3)
    return f"{max(value, 1.01) if value > 1 else min(value, 0.99) if value < 1 else value:.2f}"

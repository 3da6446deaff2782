"""A notice in words. They are plain text, and what users wrote stays on its own line."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import quote

from worker.store.records import Notice

DEFAULT_URL = "http://127.0.0.1:8000"
"""Where `clayload serve` listens unless it is told otherwise."""

_LONGEST_NAME = 200
_LONGEST_REASON = 1000
_LONGEST_SECTION_REASON = 400
_JOINERS = "\u200c\u200d"  # not printable, but part of the spelling in some scripts
# Chat services read markup and mentions even in plain text, and no one escape suits them all.
_LOOKALIKES = str.maketrans("@<>[]*`~|#", "＠＜＞［］＊｀～｜＃")
_EMPHASIS = re.compile(r"(?<![^\W_])_|_(?![^\W_])")


@dataclass(frozen=True)
class Message:
    """What is sent. `level` is Apprise's type, by which services choose a colour or an icon."""

    subject: str
    body: str
    level: str


def subject(notice: Notice) -> str:
    """The schedule and its news, in one line."""
    changed = sum(notice.counts.values())
    news = []
    if notice.status == "failed":
        news.append("the run failed")
    elif notice.judged:
        news.append(_status(notice))
    if changed:
        news.append(f"{_sections(changed)} changed")
    return _line(f"{notice.schedule}: {', '.join(news) or 'every section has a result'}")


def message(notice: Notice, public_url: str | None, chat: bool, room: int) -> Message:
    """The message for a run. To fit `room` characters, sections lose reasons and then lines.

    The links stand above the reasons, where a service that cuts it shorter still leaves them.
    """
    text: Callable[[str], str] = _inert if chat else str
    site = public_url or DEFAULT_URL
    case = f" ({_line(notice.case, _LONGEST_NAME)})" if notice.case else ""
    head = [
        text(f"Schedule: {_line(notice.schedule)}{case}"),
        f"Run: {datetime.fromisoformat(notice.run_at):%Y-%m-%d %H:%M} UTC",
        f"Job: {site}/jobs/{notice.job}",
        f"History: {site}/schedules/{quote(notice.schedule, safe='')}",
    ]
    if notice.judged:
        first = notice.before is None and notice.status != "failed"
        head += ["", f"Status: {_status(notice)}{' (the first result)' * first}"]
        if notice.reason:
            head.append(text(f"Why: {_line(notice.reason, _LONGEST_REASON)}"))
    full = [text(_change(notice, *change)) for change in notice.changes]
    bare = [text(_change(notice, *change[:3], "")) for change in notice.changes]
    cuts = range(len(full), -1, -1)
    for lines in [*(full[:n] + bare[n:] for n in cuts), *(bare[:n] for n in cuts)]:
        if len(body := "\n".join(head + _listing(notice, lines))) <= room:
            break
    # A mail program would decode "=?…?=" in a subject.
    return Message(text(subject(notice)).replace("=?", "= ?"), body, _level(notice))


def trial(public_url: str | None) -> Message:
    """The message of `clayload notify test`."""
    body = (
        "This is a test. clayload will write here when a schedule's status changes or its run "
        f"fails.\nSchedules: {public_url or DEFAULT_URL}/schedules"
    )
    return Message("clayload: a test", body, "info")


def _status(notice: Notice) -> str:
    if notice.before == notice.status:
        return f"still {notice.status}"
    return notice.status + (f" (was {notice.before})" if notice.before else "")


def _listing(notice: Notice, lines: list[str]) -> list[str]:
    if not (changed := sum(notice.counts.values())):
        return []
    tally = ", ".join(f"{n:,} to {_word(notice, status)}" for status, n in notice.counts.items())
    rest = changed - len(lines)
    more = [f"Not listed: {_sections(rest)}. The job's page has every one."] if rest else []
    return ["", f"{_sections(changed)} changed: {tally}.", *lines, *more]


def _change(notice: Notice, name: str, before: str | None, after: str | None, why: str) -> str:
    was = f" (was {_word(notice, before)})" if before else ""
    line = f"- {_line(name, _LONGEST_NAME)}: {_word(notice, after)}{was}."
    return f"{line} {_line(why, _LONGEST_SECTION_REASON)}".rstrip()


def _word(notice: Notice, status: str | None) -> str:
    if status == "ok" and not notice.judged:
        return "worked out"
    return "no result" if status == "error" else status or "gone"


def _level(notice: Notice) -> str:
    if notice.status in ("failed", "alert"):
        return "failure"
    return "success" if notice.status == "ok" else "warning"


def _sections(count: int) -> str:
    return f"{count:,} section{'s' * (count != 1)}"


def _line(text: str, longest: int = _LONGEST_REASON) -> str:
    shown = "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)
    line = " ".join(shown.split())
    return line if len(line) <= longest else line[: longest - 1] + "…"


def _inert(text: str) -> str:
    return _EMPHASIS.sub("＿", text.translate(_LOOKALIKES))

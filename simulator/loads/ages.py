"""The times at which a forecast gives the load, and their dates."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simulator.arrays import Array, floats
from simulator.cases.forecast import LiningCase
from simulator.units.conversion import DAYS_PER_YEAR
from simulator.wording import age_text, day_text

_ROUND_AGES = (1 / 24, 1.0, 7.0, 30.0, *(DAYS_PER_YEAR * years for years in (1, 10, 50, 100)))
_MOST_CHOSEN = 12  # up to this many of the case's own times are all milestones


def history_days(case: LiningCase) -> Array:
    """Return the history's ages (days): the case's own, or log-spaced from t0 to the life."""
    if case.time.at is not None:
        return floats(sorted({case.age(moment) for moment in case.time.at}))
    first = case.t0 if case.t0 < case.last_day else case.last_day / 1000
    return np.geomspace(first, case.last_day, case.time.points)


class Timeline:
    """A case's history and milestones. `days` has the days of both, so that each is solved once."""

    def __init__(self, case: LiningCase) -> None:
        self._history = history_days(case)
        self._milestones = _milestone_days(case, self._history)
        self.days: Array = np.union1d(self._history, self._milestones)

    def tables(self, columns: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        """Make `history` and `milestones` from columns with a row for each of `days`."""

        def at(wanted: Array) -> dict[str, Any]:
            rows = np.searchsorted(self.days, wanted)
            return {name: values[rows] for name, values in columns.items()}

        ages = [age_text(day) for day in self._milestones]
        return {"history": at(self._history), "milestones": {"age": ages, **at(self._milestones)}}


def _milestone_days(case: LiningCase, days: Array) -> Array:
    """Choose the few ages that a person wants to read: round ones, the stages and the last."""
    if case.time.at is not None and len(days) <= _MOST_CHOSEN:
        return days
    chosen = {*_ROUND_AGES, *(case.age(stage.at) for stage in case.stages), days[0], days[-1]}
    return floats(sorted(day for day in chosen if days[0] <= day <= days[-1]))


def moment_text(day: float, built: datetime | None) -> str:
    """Word an age (days) as its date if the case tells it, or else as "1.5 years"."""
    return age_text(day) if built is None else day_text(day, built)


def dates_of(case: LiningCase, days: ArrayLike, name: str = "date") -> dict[str, Any]:
    """Return `{name: dates}` (UTC) for these ages; empty if the case has no date for t = 0.

    An age that is never reached has None for its date.
    """
    if case.tunnel.built is None:
        return {}
    built = np.datetime64(case.tunnel.built.replace(tzinfo=None), "s")
    finite = np.isfinite(floats(days))
    seconds = np.rint(np.where(finite, floats(days), 0) * 86_400).astype("timedelta64[s]")
    dates = np.asarray(np.datetime_as_string(built + seconds, unit="D"))
    if not finite.all():
        dates = dates.astype(object)
        dates[~finite] = None
    return {name: dates}

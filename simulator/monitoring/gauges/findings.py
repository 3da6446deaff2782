"""The checks of a ring's gauges against each other, in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from simulator.arrays import Array, Mask
from simulator.cases.monitoring import MonitoringCase
from simulator.monitoring.gauges.health import GaugeState
from simulator.status import Check
from simulator.wording import day_text, list_text

# These are judgements.
_UNLIKE = 0.5  # of the mean: half the range of gauges that disagree
_LEAST_RATIO, _MOST_RATIO = 0.5, 1.5  # of the others, beyond which a factor is in doubt
_STATEMENTS = {
    "silent": "is still read",
    "frozen": "is not frozen",
    "falling away": "does not fall away",
    "rising away": "does not rise away",
}


def fault_text(case: MonitoringCase, gauge: GaugeState) -> str:
    """Word a faulty gauge in brief: "R360_LS falling away since 2025-07-01"."""
    since = "" if gauge.since is None else f" since {day_text(gauge.since, case.tunnel.built)}"
    return f"{gauge.name} {gauge.health}{since}"


def finding_of(case: MonitoringCase, gauge: GaugeState) -> str:
    """Word what is wrong with a faulty gauge, and what has been done about it."""
    name = gauge.name[0].upper() + gauge.name[1:] if gauge.name == "the gauge" else gauge.name
    if gauge.since is None:
        return f"{name} is silent: it has no reading to use."
    text = f"{name} has been {gauge.health} since {day_text(gauge.since, case.tunnel.built)}"
    size = f"{abs(gauge.parted):.3g} kPa"
    if gauge.health == "rising away":
        done = "counts in the mean again" if gauge.rejoined else "stays in the mean"
        before = ", after it had fallen away" if gauge.rejoined else ""
        return f"{text}, by {size} from the others{before}. That may be real load, so it {done}."
    if gauge.health == "falling away":
        whom = list_text(gauge.tied_with) or "the others"
        either = "Either side may be at fault, so the higher is kept. " if gauge.tied_with else ""
        done = "stays in the mean, which would be lower without it"
        done = done if gauge.in_mean else "is left out of the mean from then"
        if gauge.rejoined:
            done = "is left out of the mean until the others stop; after that its drift is in it"
        return f"{text}, by {size} from {whom}. {either}It {done}."
    if gauge.health == "frozen":
        done = "" if gauge.counted == len(gauge.days) else " Its readings since are left out."
        text = f"{text}, at {gauge.current:.4g} kPa.{done}"
    else:
        text = f"{text}, when it read {gauge.current:.4g} kPa."
    way = "risen" if gauge.parted > 0 else "fallen"
    return f"{text} It had {way} {size} from the others." if gauge.parted else text


def health_checks(case: MonitoringCase, gauges: Sequence[GaugeState]) -> Iterator[Check]:
    """Yield a watch for each faulty gauge, or else one check that all are sound."""
    faulty = [gauge for gauge in gauges if gauge.faulty]
    for gauge in faulty:
        statement = f"{gauge.name} {_STATEMENTS[gauge.health]}"
        yield Check(statement, False, finding_of(case, gauge), "watch")
    if faulty:
        return
    if sum(gauge.in_mean for gauge in gauges) > 1:
        yield Check(
            "Every gauge is sound", True, "None is silent, frozen or parting from the rest."
        )
    else:
        finding = "It is not frozen. With no other beside it, a drift would not show."
        yield Check("The gauge is sound", True, finding)


def mean_checks(
    case: MonitoringCase, gauges: Sequence[GaugeState], days: Array, present: Sequence[Mask]
) -> Iterator[Check]:
    """Yield the checks of the gauges that make up a mean.

    `days` are the times of the mean, and `present` shows at which of them each gauge counts.
    """
    if len(gauges) < 2:
        return
    throughout, agreement = _read_throughout(case, gauges, days, present), _agreement(case, gauges)
    # Where a gauge is faulty, its own check says so, and these two must not seem to deny it.
    sound = not any(gauge.faulty for gauge in gauges)
    yield from (check for check in (throughout, agreement) if sound or not check.passed)
    if case.readings.quantity != "strain" and agreement.passed:
        yield from _factor_doubts(gauges)


def _read_throughout(
    case: MonitoringCase, gauges: Sequence[GaugeState], days: Array, present: Sequence[Mask]
) -> Check:
    statement, gaps = "Every gauge counts in the whole mean", []
    for gauge, has in zip(gauges, present, strict=True):
        # Clocks that differ leave a gauge just short of either end.
        lacking = days[1:-1][~has[1:-1]]
        if not gauge.in_mean:
            lacking = lacking[lacking < gauge.loads.days[-1]]
        if len(lacking):
            span = list_text(day_text(day, case.tunnel.built) for day in lacking[[0, -1]])
            gaps.append(f"{gauge.name} misses {len(lacking):,} times between {span}")
    if not gaps:
        return Check(statement, True, f"All {len(gauges)} were read throughout.")
    rule = "There a gauge is taken to keep its distance from the others, so the mean does not jump."
    return Check(statement, False, f"In the mean, {'; '.join(gaps)}. {rule}", note=True)


def _agreement(case: MonitoringCase, gauges: Sequence[GaugeState]) -> Check:
    statement = "The gauges agree"
    # A gauge that ended early shows only the small loads of that time.
    ended = ("silent", "out of use")
    whole = (g for g in gauges if g.counted == len(g.days) and g.health not in ended)
    typical = {gauge.name: float(np.median(gauge.pressure)) for gauge in whole}
    if len(typical) < 2:
        return Check(statement, True, "Fewer than two are in the mean now.")
    low, high = min(typical, key=typical.__getitem__), max(typical, key=typical.__getitem__)
    finding = (
        f"A typical reading runs from {typical[low]:.4g} kPa ({low}) to {typical[high]:.4g} kPa"
        f" ({high})."
    )
    if (typical[high] - typical[low]) / 2 <= _UNLIKE * abs(np.mean(list(typical.values()))):
        return Check(statement, True, finding)
    advice = "Check each gauge's zero, factor and sign."
    if case.readings.quantity == "strain":
        advice += " If this is bending, the mean needs as many gauges on each face."
        return Check(statement, False, f"{finding} {advice}")
    return Check(statement, False, f"{finding} {advice}", "watch")


def factor_statement(gauge: GaugeState) -> str:
    """Word the check that fails if a gauge's factor is in doubt."""
    return f"{gauge.name} reads about as much as the others"


def _factor_doubts(gauges: Sequence[GaugeState]) -> Iterator[Check]:
    """Warn of each gauge that reads over 1.5 times the others, or under half, most of the time."""
    for gauge in gauges:
        _, days, values = gauge.loads
        beside = [
            np.interp(days, other.loads.days, other.loads.values, left=np.nan, right=np.nan)
            for other in gauges
            if other is not gauge
        ]
        shared = ~np.isnan(beside).all(axis=0)
        rows = np.flatnonzero(shared)[:: max(np.count_nonzero(shared) // 200, 1)]
        if not len(rows):
            continue
        others = np.maximum(np.nanmedian(np.array(beside)[:, rows], axis=0), 1e-6)
        low, typical, high = np.percentile(values[rows] / others, [25, 50, 75])
        if low > _MOST_RATIO or high < _LEAST_RATIO:
            finding = (
                f"{gauge.name} steadily reads {typical:.2g} times the others. Check its factor and"
                " its zero."
            )
            yield Check(factor_statement(gauge), False, finding)

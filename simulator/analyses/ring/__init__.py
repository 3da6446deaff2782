"""The check of a lining: its forces as the load grows, and its cross-section's utilisation."""

from dataclasses import replace
from typing import Any

import numpy as np

from simulator.analyses.ring import about, domain, findings, tables
from simulator.analyses.ring.capacity import capacity
from simulator.analyses.ring.check_workings import check_workings
from simulator.analyses.ring.checks import Checks, Findings, refusing_unsettled
from simulator.analyses.ring.envelope import Assessment, Envelope
from simulator.analyses.ring.judgement import judged, stage_cautions, verdict
from simulator.analyses.ring.loading import Loading, States, lateral_ratios
from simulator.analyses.ring.structure import Structure, diameter_change, methods_of
from simulator.analyses.ring.workings import Governing, workings
from simulator.arrays import floats
from simulator.cases.ring import RingCase
from simulator.kind import Kind, Outcome, Progress, within
from simulator.loads.ages import Timeline, dates_of
from simulator.mechanics.bedded import UnsettledError
from simulator.result import reported
from simulator.status import joined
from simulator.wording import age_text, dated_age_text, list_text


def analyse(case: RingCase, progress: Progress) -> Outcome:
    """Check the lining at every time, stage, lateral ratio, point and combination."""
    with refusing_unsettled():
        return _analyse(case, progress)


def _analyse(case: RingCase, progress: Progress) -> Outcome:
    loading, timeline = Loading(case), Timeline(case)
    checks, states = Checks(loading), loading.states(timeline.days)
    assessment = Assessment(loading, checks.chosen, checks.design)
    envelope = assessment.envelope(states.crown, states.stage, within(progress, 0.0, 0.2))
    found = checks.under(states.crown, states.stage, within(progress, 0.2, 0.7))
    at = _governing(assessment, states, envelope)
    governing = tables.round_the_lining(assessment, at.crown, at.stage, at.ratio)
    methods, about_methods = _methods(checks, assessment, envelope)
    last = states.crown[-1], states.stage[-1]
    result = joined(
        _verdict_and_capacity(checks, states, found, within(progress, 0.7, 1.0)),
        _checks(checks, states, found),
        Outcome(
            _summary(assessment, states, envelope, at),
            {
                "methods": methods,
                "ratios": {"lateral_ratio": loading.ratios, **envelope.extremes(axis=1)},
                "workings": workings(assessment, at),
                "pressures": tables.pressures(assessment, *last),
                "forces": tables.forces(assessment, *last),
                "governing_forces": governing,
                "key_points": tables.key_points(governing, at.point),
            },
        ),
    )
    history = tables.history(assessment, states, envelope, timeline.days)
    if checks.design.cross_section:
        history |= tables.check_history(found, states, timeline.days)
    return joined(
        Outcome({}, timeline.tables(history)),
        judged(checks, found, states, result),
        result,
        Outcome({}, warnings=[*about_methods, *domain.cautions(loading)]),
    )


def _governing(assessment: Assessment, states: States, envelope: Envelope) -> Governing:
    ratio, state = worst = envelope.worst
    combinations = envelope.values.get("combination")
    return Governing(
        float(states.day[state]),
        int(states.stage[state]),
        float(states.crown[state]),
        assessment.loading.ratios[ratio],
        int(envelope.values["point"][worst]),
        0 if combinations is None else int(combinations[worst]),
    )


def _verdict_and_capacity(
    checks: Checks, states: States, found: Findings, progress: Progress
) -> Outcome:
    """Return the verdict and the capacity. Each stage's water gives its own; the least counts."""
    loading, section = checks.loading, checks.design.cross_section
    if section is None:
        return Outcome({"verdict": "not checked"})
    used, stages = found.overall, _stages(checks, states, found, progress)
    day, at_once = min(stages["capacity_day"]), bool(used[0] >= 1)
    if at_once:
        stages["capacity_kpa"] = [np.nan] * len(loading.spans)
    capacities, numbers = floats(stages["capacity_kpa"]), [span.stage for span in loading.spans]
    at_crown = Checks(loading.taken(as_mean=False)) if loading.as_mean else checks
    overburden = at_crown.under(loading.overburden[numbers], numbers)
    summary = {
        "verdict": verdict(used[0], used.max()),
        "overall_utilisation": reported(used.max()),
        "governing_check": found.governing,
        "overall_day": states.day[found.place(found.governing)[1]],
        "utilisation": reported(found.worst("section").utilisation),
        "hinge": findings.has_hinge(found),
        "fails_at_once": at_once,
        "capacity_kpa": capacities.min(),
        "reserve": np.min(capacities / np.maximum(stages["final_kpa"], 1e-9)),
        "capacity_day": day,
        **dates_of(loading.case, day, "capacity_date"),
        "overburden_utilisation": reported(overburden.worst("section").utilisation),
        "overburden_overall_utilisation": reported(overburden.overall.max()),
    }
    if loading.as_mean:
        summary["capacity_mean_radial_kpa"] = loading.to_load(capacities, numbers).min()
    staged = {"stages": stages} if loading.case.stages else {}
    warnings = [] if at_once else list(stage_cautions(stages))
    return Outcome(summary, {**staged, "diagram": tables.diagram(section)}, warnings)


def _stages(checks: Checks, states: States, found: Findings, progress: Progress) -> tables.Columns:
    """Return the table `stages`: each one's loads, its worst utilisation and its capacity."""
    loading, rows = checks.loading, []
    for index, span in enumerate(loading.spans):
        progress(index / len(loading.spans))
        own = states.stage == span.stage
        most = capacity(checks, span, states.crown[own & (found.overall >= 1)])
        rows.append(
            {
                "age": age_text(span.start),
                "time_day": span.start,
                "pore_pressure_kpa": loading.water_top[span.stage],
                "first_kpa": most.first_load,
                "final_kpa": states.crown[own][-1],
                "worst_utilisation": reported(found.by_check["section"].utilisation[:, own].max()),
                "overall_utilisation": reported(found.overall[own].max()),
                "capacity_kpa": most.pressure,
                "capacity_day": most.day,
            }
        )
    return tables.from_rows(rows)


def _checks(checks: Checks, states: States, found: Findings) -> Outcome:
    """Return the tables of the checks that ran, and `not_checked`."""
    summary = {"not_checked": list_text(findings.not_checked(checks))}
    if not found.by_check:
        return Outcome(summary)
    built = checks.loading.case.tunnel.built
    table = findings.checks_table(checks, found, states, lambda d: f"at {dated_age_text(d, built)}")
    steps = check_workings(checks, found, states)
    return Outcome(summary, {"checks": table, "check_workings": steps})


def _summary(
    assessment: Assessment, states: States, envelope: Envelope, at: Governing
) -> dict[str, Any]:
    loading, design = assessment.loading, assessment.design
    found: dict[str, Any] = {
        "governing_day": at.day,
        **dates_of(loading.case, at.day, "governing_date"),
        "governing_kpa": loading.crown_for(at.crown, at.stage, at.ratio),
        "governing_angle_deg": assessment.structure.angles[at.point],
        "governing_lateral_ratio": at.ratio,
    }
    if design.cross_section:
        found["governing_combination"] = design.combinations[at.combination].name
        found |= {n: v[envelope.worst] for n, v in envelope.values.items() if "design_" in n}
    found |= envelope.extremes()
    case = loading.case
    if case.lining.segments and case.tunnel.shape == "circle":
        jointed = _extremes_by(assessment, Structure(case, case.ring.method, jointed=True))
        found["jointed_diameter_change_m"] = jointed["diameter_change_m"]
    if design.earthquake:
        increment = design.earthquake.forces
        found["seismic_shear_strain"] = design.earthquake.strain
        found["seismic_shear_modulus_kpa"] = design.earthquake.shear_modulus
        found["seismic_moment_knm_per_m"] = increment.moment.max()
        found["seismic_thrust_kn_per_m"] = increment.thrust.max()
        found["seismic_diameter_change_m"] = diameter_change(increment).max()
    if loading.as_mean:
        found["final_mean_radial_kpa"] = loading.lining.pressure(str(loading.model), case.last_day)
    return found | {
        "method": case.ring.method,
        "first_kpa": states.crown[0],
        "greatest_kpa": states.crown.max(),
        "final_kpa": states.crown[-1],
        "overburden_kpa": loading.overburden[states.stage[-1]],
        "final_day": case.last_day,
    }


def _extremes_by(assessment: Assessment, structure: Structure) -> dict[str, Any]:
    """Return the extremes of the whole life, with another structure in place of the chosen one."""
    states = assessment.loading.states()
    return replace(assessment, structure=structure).envelope(states.crown, states.stage).extremes()


def _methods(
    checks: Checks, assessment: Assessment, envelope: Envelope
) -> tuple[tables.Columns, list[str]]:
    """Return the table `methods`, the chosen one first, and warnings about the others."""
    case, warnings = assessment.loading.case, []
    rows = [{"method": case.ring.method, "chosen": True, **envelope.extremes()}]
    for method in (each for each in methods_of(case) if each != case.ring.method):
        try:
            extremes = _extremes_by(assessment, Structure(case, method))
        except UnsettledError:
            warnings.append(f"The method {method} is left out: its springs do not settle.")
        else:
            rows.append({"method": method, "chosen": False, **extremes})
    table = tables.from_rows(rows)
    peaks = dict(zip(table["method"], table["peak_moment_knm_per_m"], strict=True))
    return table, [*findings.disagreement(checks, peaks), *warnings]


def effort(case: RingCase) -> float:
    """Estimate the seconds that one run takes. The factors are rough timings."""
    times = len(case.time.at) if case.time.at else case.time.points
    return len(lateral_ratios(case)) * (0.03 * (1 + len(case.stages)) + times * 2e-4)


KIND: Kind[RingCase] = Kind(
    title="Check of the lining",
    schema=RingCase,
    analyse=analyse,
    **about.words({}),
    words_for=about.words,
    check=domain.check,
    unused_keys=domain.unused_keys,
    effort=effort,
)

"""Figures of a comparison: the readings over the forecast, with their residuals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from simulator.arrays import Mask
from simulator.cases.monitoring import ENSEMBLE
from simulator.monitoring.selected_model import selected_model_in
from simulator.reports.figures import Drawing, forecast, gauges
from simulator.reports.figures.style import (
    GREEN,
    GREY,
    INK,
    RED,
    column,
    legend_below,
    log_time_axis,
    model_lines,
)
from simulator.reports.labels import age_in, inputs_of
from simulator.result import Result, Table

EMPIRICAL_LINE: dict[str, Any] = {"color": GREEN, "lw": 1.4, "linestyle": (0, (4, 1.5, 1, 1.5))}
_ENSEMBLE_LINE: dict[str, Any] = {"color": "#17324d", "linewidth": 2.4, "label": "Forecast"}


def figures(result: Result) -> dict[str, Drawing]:
    """List a comparison's figures: the record, the design life, and the chance of the limit."""
    found = {
        "readings": Drawing(f"Readings against the forecast: {status_of(result)}", _readings, 5.6),
        "history": Drawing("Readings and forecast over the design life", draw_history),
    }
    return found | exceedance_of(result) | gauges.figures(result)


def lines_of(table: Table) -> dict[str, dict[str, Any]]:
    """Return the line style of each load model in a table, and of the ensemble if it has one."""
    return ({ENSEMBLE: _ENSEMBLE_LINE} if "ensemble_kpa" in table else {}) | model_lines(table)


def _selected_model(result: Result) -> str:
    return selected_model_in(inputs_of(result) | result.summary)


def status_of(result: Result) -> str:
    """Word the status, for a title."""
    return f"status {result.summary['status']}"


def exceedance_of(result: Result) -> dict[str, Drawing]:
    """List the figure of the chance of being over the limit, if there is any chance."""
    history = result.tables["history"]
    if not any(any(history.get(f"{model}_exceedance", ())) for model in lines_of(history)):
        return {}
    return {"exceedance": Drawing("Chance that the load is over the limit", _exceedance, 3.0)}


def dots(count: int) -> dict[str, Any]:
    """Return the marker style for so many readings: the more, the smaller and paler."""
    size, alpha = (4.0, 0.9) if count < 100 else (2.4, 0.6) if count < 1500 else (1.6, 0.45)
    return {
        "marker": "o",
        "ls": "",
        "ms": size,
        "mew": 0,
        "alpha": alpha,
        "rasterized": count > 1500,
    }


def plot_readings(axes: Axes, table: Table, per_day: float = 1.0) -> None:
    """Plot the readings, with any spikes crossed. Times in days are multiplied by `per_day`."""
    time, measured = column(table, "time_day") * per_day, column(table, "measured_kpa")
    spike, style = _spikes(table), dots(len(time))
    axes.plot(time[~spike], measured[~spike], color=INK, label="Readings", zorder=1.8, **style)
    # A wild spike would flatten everything else, so it is marked at the edge.
    reach = max(np.ptp(measured[~spike]), 0.1 * np.abs(measured[~spike]).max())
    far = spike & (np.abs(measured - np.median(measured)) > 2 * reach)
    if (near := spike & ~far).any():
        axes.plot(time[near], measured[near], "x", color=RED, ms=5, mew=1, label="Spikes")
    if far.any():
        edge = np.where(measured[far] > np.median(measured), 0.98, 0.02)
        marks: dict[str, Any] = {
            "color": RED,
            "ms": 4,
            "mfc": "none",
            "label": "Spikes off the scale",
        }
        axes.plot(time[far], edge, "D", transform=axes.get_xaxis_transform(), **marks)


def _spikes(table: Table) -> Mask:
    """Mark the readings that a calibration left out or, in a comparison, far off the scale."""
    if "spike" in table:
        return np.array(table["spike"])
    size = np.abs(column(table, "measured_kpa"))
    return np.asarray(size > 5 * max(np.median(size), *table["band_high_kpa"]))


def _mark_events(axes: Axes, result: Result) -> None:
    """Mark where each step or ramp began. Results of releases before 0.3.0 list none."""
    for index, day in enumerate(result.tables.get("events", {}).get("onset_day", ())):
        label = None if index else "A step or ramp began"
        axes.axvline(day, color=GREY, lw=0.9, ls="-.", label=label, zorder=1.5)


def plot_band(axes: Axes, result: Result, label: str, per_day: float = 1.0) -> None:
    """Shade the band that the status goes by."""
    table = result.tables["residuals"]
    line = lines_of(table)[_selected_model(result)]
    low, high = column(table, "band_low_kpa"), column(table, "band_high_kpa")
    time, label = column(table, "time_day") * per_day, f"{line['label']}, {label}"
    axes.fill_between(time, low, high, color=line["color"], alpha=0.13, lw=0, label=label)


def draw_record(canvas: FigureBase, result: Result) -> Axes:
    """Draw the readings and curves above, and residuals below. Return the upper axes."""
    upper, lower = canvas.subplots(2, 1, sharex=True, height_ratios=(2.2, 1))
    table = result.tables["residuals"]
    days = column(table, "time_day")
    plot_readings(upper, table)
    _mark_events(upper, result)
    marker = "_" if len(days) == 1 else ""
    for model, line in lines_of(table).items():
        upper.plot(days, column(table, f"{model}_kpa"), marker=marker, **line)
    if result.summary["empirical_b_kpa"] is not None:
        upper.plot(days, column(table, "empirical_kpa"), label="Empirical law", **EMPIRICAL_LINE)
    model = _selected_model(result)
    line, residual = lines_of(table)[model], column(table, f"{model}_residual_kpa")
    spike = _spikes(table)
    lower.plot(days[~spike], residual[~spike], color=line["color"], **dots(len(days)))
    lower.axhline(0, color=GREY, lw=1)
    lower.set_ylabel(f"Reading − {line['label']} (kPa)")
    upper.set_ylabel("Pressure (kPa)")
    if len(days) == 1:
        lower.set_xlim(days[0] / 3, days[0] * 3)
    log_time_axis(lower)
    canvas.align_ylabels()
    return upper  # type: ignore[no-any-return]


def draw_history(canvas: FigureBase, result: Result) -> None:
    """Draw the readings on the forecast, to the design life."""
    axes = canvas.subplots()
    plot_readings(axes, result.tables["residuals"])
    _mark_events(axes, result)
    history, limit = _history_to_draw(result), result.summary["limit_kpa"]
    selected, lines, days = _selected_model(result), lines_of(history), column(history, "time_day")
    # Filled bands on one another turn to mud, so only the selected one is filled.
    for model in (each for each in lines if f"{each}_kpa_p05" in history):
        low, high = (np.array(history.pop(f"{model}_kpa_{p}"))[days > 0] for p in ("p05", "p95"))
        name, colour, shown = lines[model]["label"], lines[model]["color"], days[days > 0]
        if model == selected:
            label = f"{name}, 5 to 95 %"
            axes.fill_between(shown, low, high, color=colour, alpha=0.16, lw=0, label=label)
        elif selected != ENSEMBLE:
            axes.plot(shown, low, c=colour, lw=0.7, label=f"{name}, 5 and 95 %")
            axes.plot(shown, high, c=colour, lw=0.7)
    if ENSEMBLE in lines:
        axes.plot(days[days > 0], column(history, "ensemble_kpa")[days > 0], **_ENSEMBLE_LINE)
    forecast.plot_history(axes, history, limit)
    if ceiling := inputs_of(result).get("monitoring.ceiling"):
        axes.axhline(ceiling, color=GREY, lw=1, ls="--", label=f"Ceiling, {ceiling:.4g} kPa")
    single = {line["label"] for line in model_lines(history).values() if ENSEMBLE in lines}
    for drawn in [each for each in axes.lines if each.get_label() in single]:
        drawn.set(label=f"{drawn.get_label()}, if this law holds", linewidth=1.3)
        if np.isnan(drawn.get_ydata()).all():
            drawn.remove()
    day, line = result.summary[f"{selected}_limit_day"], lines[selected]
    if day is not None and day >= result.tables["residuals"]["time_day"][0]:
        label = f"{line['label']} at the limit: {age_in(result.summary, f'{selected}_limit_day')}"
        axes.plot(day, limit, "o", color=line["color"], mec="white", ms=8, label=label)
    log_time_axis(axes)
    legend_below(axes, columns=3)


def _history_to_draw(result: Result) -> Table:
    """Return the history. Beside the forecast by all laws, a model that is ruled out is blank."""
    history, laws = dict(result.tables["history"]), result.tables.get("laws", {})
    for law, verdict in zip(laws.get("law", ()), laws.get("verdict", ()), strict=True):
        if (
            f"{law}_kpa" in history
            and verdict == "ruled out"
            and _selected_model(result) == ENSEMBLE
        ):
            history[f"{law}_kpa"] = [None] * len(history["time_day"])
    return history


def _exceedance(canvas: FigureBase, result: Result) -> None:
    forecast.draw_exceedance(canvas, result, lines_of(result.tables["history"]))


def _readings(canvas: FigureBase, result: Result) -> None:
    axes = draw_record(canvas, result)
    plot_band(axes, result, "band for the status")
    legend_below(axes, columns=5)

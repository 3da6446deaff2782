"""Figures of a comparison: the readings over the forecast, with their residuals."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from simulator.loads.ages import age_text
from simulator.mechanics.arrays import Mask
from simulator.reports.figures import Drawing, forecast
from simulator.reports.figures.style import (
    GREEN,
    GREY,
    RED,
    column,
    legend_below,
    log_time_axis,
    model_lines,
)
from simulator.reports.labels import inputs_of
from simulator.result import Result, Table

INK = "#1d2125"
EMPIRICAL_LINE: dict[str, Any] = {"color": GREEN, "lw": 1.4, "linestyle": (0, (4, 1.5, 1, 1.5))}


def figures(result: Result) -> dict[str, Drawing]:
    """The record close up, the whole design life, and the chance of passing a limit."""
    found = {
        "readings": Drawing(f"Readings against the forecast: {status_of(result)}", _readings, 5.6),
        "history": Drawing("Readings and forecast over the design life", draw_history),
    }
    return found | exceedance_of(result)


def status_of(result: Result) -> str:
    """The status, for a title."""
    return f"status {result.summary['status']}"


def exceedance_of(result: Result) -> dict[str, Drawing]:
    """The forecast's figure of the chance of being over the limit, if there is any chance."""
    history = result.tables["history"]
    if not any(any(history.get(f"{model}_exceedance", ())) for model in model_lines(history)):
        return {}
    return {"exceedance": forecast.figures(result)["exceedance"]}


def dots(count: int) -> dict[str, Any]:
    """How to mark this many readings: the more, the smaller and paler."""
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
    """The readings, with any spikes crossed. `per_day` scales the time."""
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
    """Those that a calibration left out or, in a comparison, those far off the scale."""
    if "spike" in table:
        return np.array(table["spike"])
    size = np.abs(column(table, "measured_kpa"))
    return np.asarray(size > 5 * max(np.median(size), *table["band_high_kpa"]))


def plot_band(axes: Axes, result: Result, label: str, per_day: float = 1.0) -> None:
    """The band that the status goes by."""
    table = result.tables["residuals"]
    line = model_lines(table)[inputs_of(result)["monitoring.model"]]
    low, high = column(table, "band_low_kpa"), column(table, "band_high_kpa")
    time, label = column(table, "time_day") * per_day, f"{line['label']}, {label}"
    axes.fill_between(time, low, high, color=line["color"], alpha=0.13, lw=0, label=label)


def draw_record(canvas: FigureBase, result: Result) -> Axes:
    """Readings and curves above, residuals below. Gives the upper axes, to add to."""
    upper, lower = canvas.subplots(2, 1, sharex=True, height_ratios=(2.2, 1))
    table = result.tables["residuals"]
    days = column(table, "time_day")
    plot_readings(upper, table)
    for model, line in model_lines(table).items():
        upper.plot(days, column(table, f"{model}_kpa"), marker="_" * (len(days) == 1), **line)
    if result.summary["empirical_b_kpa"] is not None:
        upper.plot(days, column(table, "empirical_kpa"), label="Empirical law", **EMPIRICAL_LINE)
    model = inputs_of(result)["monitoring.model"]
    line, residual = model_lines(table)[model], column(table, f"{model}_residual_kpa")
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
    """The readings on the forecast, to the design life."""
    axes = canvas.subplots()
    plot_readings(axes, result.tables["residuals"])
    history, limit = dict(result.tables["history"]), result.summary["limit_kpa"]
    model = inputs_of(result)["monitoring.model"]
    lines = model_lines(history)
    # Filled bands on one another turn to mud, so the other models' are drawn by their edges.
    edges = {
        other: [np.array(history.pop(f"{other}_kpa_{level}")) for level in ("p05", "p95")]
        for other in lines
        if other != model and f"{other}_kpa_p05" in history
    }
    forecast.plot_history(axes, history, limit)
    days = column(history, "time_day")
    for other, pair in edges.items():
        line = lines[other]
        for edge, label in zip(pair, (f"{line['label']}, 5 and 95 %", None), strict=True):
            axes.plot(days[days > 0], edge[days > 0], c=line["color"], lw=0.7, label=label)
    day, line = result.summary[f"{model}_limit_day"], lines[model]
    if day is not None and day >= result.tables["residuals"]["time_day"][0]:
        label = f"{line['label']} at the limit: {age_text(day)}"
        axes.plot(day, limit, "o", color=line["color"], mec="white", ms=8, label=label)
    log_time_axis(axes)
    legend_below(axes, columns=5 if not edges and day is None else 4)


def _readings(canvas: FigureBase, result: Result) -> None:
    axes = draw_record(canvas, result)
    plot_band(axes, result, "band for the status")
    legend_below(axes, columns=5)

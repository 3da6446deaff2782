"""Figures of a calibration: the forecast with its bands, the fit, the back-test, the inputs."""

import numpy as np
from matplotlib.figure import FigureBase

from simulator.cases.monitoring import ENSEMBLE
from simulator.reports.figures import Drawing, gauges
from simulator.reports.figures.comparison import (
    EMPIRICAL_LINE,
    draw_history,
    draw_record,
    exceedance_of,
    lines_of,
    plot_band,
    plot_readings,
    status_of,
)
from simulator.reports.figures.style import GREY, PURPLE, column, legend_below, model_lines
from simulator.result import Result
from simulator.units.conversion import DAYS_PER_YEAR
from simulator.wording import share_text

_METHOD_LINES = {
    "empirical": {**EMPIRICAL_LINE, "label": "Empirical law"},
    "hyperbolic": {"color": PURPLE, "lw": 1.6, "linestyle": ":", "label": "Hyperbola"},
}
_TIME_UNITS = (("years", DAYS_PER_YEAR), ("days", 1.0), ("hours", 1 / 24))
_SYMBOLS = {"relaxation.alpha": "α", "relaxation.beta": "β", "relaxation.floor": "Floor"}
_PANELS_IN_A_ROW = 3


def figures(result: Result) -> dict[str, Drawing]:
    """List a calibration's figures: the forecast first, then what it rests on."""
    found = {"history": Drawing(f"Calibrated forecast: {status_of(result)}", draw_history)}
    if laws := result.tables.get("laws"):
        title = "The rival laws: weight, and final pressure if that law holds"
        found["laws"] = Drawing(title, _laws, 1.5 + 0.26 * len(laws["law"]))
    found["readings"] = Drawing("The fit to the readings", _readings, 5.2)
    if result.tables["backtest"]["method"]:
        title = "Back-test: fitted to the early readings, judged on the later ones"
        found["backtest"] = Drawing(title, _backtest, 4.2)
    rows = -(-len(_inputs(result)) // _PANELS_IN_A_ROW)
    title = "Inputs before and after calibration: median, and 5 to 95 %"
    found["parameters"] = Drawing(title, _parameters, 0.5 + 1.5 * rows)
    return found | exceedance_of(result) | gauges.figures(result)


def _readings(canvas: FigureBase, result: Result) -> None:
    legend_below(draw_record(canvas, result), columns=5)


def _laws(canvas: FigureBase, result: Result) -> None:
    table, summary = result.tables["laws"], result.summary
    weights, finals = canvas.subplots(1, 2, sharey=True, width_ratios=(1, 2.2))
    rows, colour = (
        np.arange(len(table["law"])),
        lines_of(result.tables["history"])[ENSEMBLE]["color"],
    )
    bars = weights.barh(rows, table["weight"], 0.6, color=colour)
    weights.bar_label(bars, [share_text(weight) for weight in table["weight"]], padding=3)
    weights.set(xlim=(0, 1.3 * max(table["weight"])), xticks=[], xlabel="Weight")
    weights.set_yticks(rows, table["title"])
    weights.invert_yaxis()
    band = [summary[f"ensemble_final_kpa_{level}"] for level in ("p05", "p95")]
    finals.axvspan(*band, color=colour, alpha=0.12, lw=0, label="Forecast, 5 to 95 %")
    colours = [
        colour if verdict in ("favoured", "possible") else "#b4bac0" for verdict in table["verdict"]
    ]
    finals.hlines(rows, table["final_kpa_p05"], table["final_kpa_p95"], colours, lw=2)
    finals.scatter(table["final_kpa"], rows, 22, colours, zorder=3)
    finals.set_xlabel("Final pressure: median, and 5 to 95 % (kPa)")
    for axes in (weights, finals):
        axes.grid(axis="y", visible=False)
    legend_below(finals)


def _backtest(canvas: FigureBase, result: Result) -> None:
    axes, table, scores = canvas.subplots(), result.tables["residuals"], result.tables["backtest"]
    days = column(table, "time_day")
    unit, size = next((u for u in _TIME_UNITS if days[-1] >= 1.9 * u[1]), _TIME_UNITS[-1])
    plot_readings(axes, table, 1 / size)
    plot_band(axes, result, "band for the status", 1 / size)
    for method, error in zip(scores["method"], scores["rmse_kpa"], strict=True):
        line = (lines_of(table) | _METHOD_LINES)[method]
        label = line["label"] + ("" if error is None else f", misfit {error:.3g} kPa")
        axes.plot(days / size, column(table, f"backtest_{method}_kpa"), **line | {"label": label})
    split = result.summary["backtest_split_day"] / size
    axes.axvline(split, color=GREY, lw=1)
    for text, side, gap in (("fitted", "right", -5), ("predicted", "left", 5)):
        foot = axes.get_xaxis_transform()
        axes.annotate(text, (split, 0), (gap, 14), foot, "offset points", ha=side, color=GREY)
    axes.set_xlabel(f"Time since building ({unit})")
    axes.set_ylabel("Pressure (kPa)")
    legend_below(axes, columns=3)


def _inputs(result: Result) -> list[str]:
    return list(dict.fromkeys(result.tables["parameters"]["parameter"]))


def _parameters(canvas: FigureBase, result: Result) -> None:
    table, inputs = result.tables["parameters"], _inputs(result)
    lines = model_lines(result.summary)
    across = min(len(inputs), _PANELS_IN_A_ROW)
    panels = canvas.subplots(-(-len(inputs) // across), across, squeeze=False, sharey=True).ravel()
    for axes, path in zip(panels, inputs, strict=False):
        rows = np.flatnonzero(np.array(table["parameter"]) == path)
        bars = [(0, "prior_", rows[0], GREY)]
        for row in rows:
            model = table["model"][row]
            bars.append((1 + list(lines).index(model), "", row, lines[model]["color"]))
        for place, prefix, row, colour in bars:
            low, middle, high = (table[prefix + level][row] for level in ("p05", "p50", "p95"))
            axes.plot(
                [low, high], [place, place], color=colour, lw=7, alpha=0.35, solid_capstyle="butt"
            )
            axes.plot(middle, place, "|", color=colour, ms=12, mew=2)
        unit = table["unit"][rows[0]]
        axes.set_xlabel(_SYMBOLS.get(path, path) + (f" ({unit})" if unit else ""))
        axes.set_yticks(
            range(1 + len(lines)), ["Prior", *(line["label"] for line in lines.values())]
        )
        axes.set_ylim(len(lines) + 0.6, -0.6)
        axes.grid(axis="y", visible=False)
        axes.locator_params(axis="x", nbins=5)
    for axes in panels[len(inputs) :]:
        axes.set_axis_off()

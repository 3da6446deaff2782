import io
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import simulator
from simulator import CaseError
from simulator.reports import export, figures
from tests.support.cases import METRO, metro, uniform

UNCERTAIN = metro({"relaxation.beta": uniform(0.1, 0.2), "uncertainty.samples": 512})


def axes_of(case, name):
    result, canvas = simulator.run(case), Figure(layout="constrained")
    figures.drawings(result)[name].draw(canvas, result)
    return result, canvas.axes[0]


def svg_text(result, **choice):
    return " ".join(ElementTree.fromstring(export(result, "svg", **choice)).itertext())


def test_the_history_has_both_models_the_overburden_and_the_limit_on_log_time():
    result, axes = axes_of(METRO, "history")
    lines = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    history = result.tables["history"]
    assert axes.get_xscale() == "log"
    for label in ("Arch", "Terzaghi", "Overburden"):
        assert lines[label] == history[f"{label.lower()}_kpa"]
    assert lines["Limit, 400 kPa"] == [400, 400]


def test_uncertainty_adds_a_fan_a_chance_and_a_ranking():
    result = simulator.run(UNCERTAIN)
    assert list(figures.drawings(result)) == ["history", "exceedance", "sensitivity"]
    assert "Arch, 5 to 95 %" in svg_text(result, figure="history")
    assert "relaxation.beta" in svg_text(result, figure="sensitivity")
    with pytest.raises(CaseError, match="has history, exceedance, sensitivity"):
        export(result, "png", figure="nope")


def test_one_swept_input_gives_lines_in_its_order():
    result, axes = axes_of(metro(sweep={"tunnel.cover": [30, 20, 25]}), "tunnel.cover")
    assert list(axes.lines[0].get_xdata()) == [20, 25, 30]
    assert list(axes.lines[0].get_ydata()) == sorted(result.tables["runs"]["arch_final_kpa"])


def test_two_swept_inputs_give_a_heat_map_with_the_first_along_x():
    sweep = {"tunnel.cover": [20, 25, 30], "relaxation.beta": [0.05, 0.16]}
    _, axes = axes_of(metro(sweep=sweep), "arch_final_kpa")
    assert axes.images[0].get_array()[1, 1] == pytest.approx(431.8949, abs=1e-4)
    assert axes.images[0].get_array().shape == (2, 3)
    assert axes.get_xlabel() == "tunnel.cover (m)"


@pytest.mark.parametrize(
    "case",
    [
        metro(time={"at": [0]}),
        metro(time={"at": [5]}),
        metro(time={"at": [0, 100, 101]}),
        UNCERTAIN | {"time": {"at": [0]}},
        metro(sweep={"arch.form": ["full", "$x^{", "simplified"]}),
        metro(sweep={"tunnel.cover": [25]}),
        metro(sweep={"tunnel.cover": [2, 20], "relaxation.t0": [1, 2], "arch.form": ["full", "x"]}),
    ],
)
def test_odd_results_still_draw(case):
    assert "Eastbound" in svg_text(simulator.run(case))


@pytest.mark.parametrize("name", ["$x^{", "$\\frac$", "<script>alert(1)</script>", "東行き & 1"])
def test_a_name_stays_text(name):
    result = simulator.run(metro(name=name))
    assert name in svg_text(result)
    assert export(result, "png").startswith(b"\x89PNG")


def test_a_saved_sheet_is_laid_out_as_matplotlib_would():
    result, plain = simulator.run(UNCERTAIN), io.BytesIO()
    figures.figure(result).savefig(plain, format="png", metadata={"Software": None})
    assert figures.render(result, "png") == plain.getvalue()


def test_a_figure_is_the_same_each_time():
    result = simulator.run(METRO)
    assert export(result, "svg") == export(result, "svg")

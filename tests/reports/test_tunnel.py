"""A tunnel's sections in the terminal, the figure, the report and the workbook."""

import io
from functools import cache

import openpyxl
import pytest

import simulator
from simulator.cases.documents import parse_document
from simulator.io.bundled import example_text
from simulator.reports import export
from simulator.reports.tunnel import Tunnel
from tests.support.cases import changed, metro
from tests.support.web import AWKWARD_NAMES


@cache
def dozen():
    """With one section spoilt, one judged by the other model, and the list out of order."""
    case = parse_document(example_text("tunnel"))
    case["sections"][0]["tunnel.cover"] = "-1 m"
    case["sections"][4]["monitoring.model"] = "terzaghi"
    case["sections"].reverse()
    return simulator.run(case)


def forecasts(*listed):
    return simulator.run(metro(sections=list(listed)))


def test_sections_are_listed_by_status_and_then_by_their_share_of_the_limit():
    shown = Tunnel(dozen()).overview()
    order = ["Alert", "No result", "Watch", "OK"]
    assert shown["status"] == sorted(shown["status"], key=order.index)
    assert set(shown["status"]) == set(order)
    by_name = dict(zip(shown["name"], shown["reasons"], strict=True))
    assert "above the band" in by_name["Ring 300"]
    assert by_name["Ring 100"].startswith("tunnel.cover: ")
    shares = Tunnel(forecasts({"name": "A"}, {"name": "B", "limit.pressure": 100})).overview()
    assert shares["name"] == ["B", "A"]


def test_the_figure_has_each_sections_own_load_at_its_chainage_marked_by_status():
    table = dozen().tables["sections"]
    (axes,) = simulator.figure(dozen(), "tunnel").axes
    lines = {line.get_label().partition(" (")[0]: line for line in axes.lines}
    drawn = {x: (y, word) for word in ("OK", "Watch", "Alert") for x, y in lines[word].get_xydata()}
    for row, at in enumerate(table["chainage_m"]):
        if not table["error"][row]:
            load = table[f"{table['monitoring.model'][row] or 'arch'}_final_kpa"][row]
            assert (drawn[at][0], drawn[at][1].lower()) == (load, table["status"][row])
    assert list(lines["No result"].get_xdata()) == [1000]
    assert list(lines["Overburden"].get_ydata()) == table["overburden_kpa"][-2::-1]
    assert set(lines["Limit"].get_ydata()) == {475}
    assert len({lines[word].get_marker() for word in ("OK", "Watch", "Alert", "No result")}) == 4
    (band,) = axes.collections
    assert list(band.get_segments()[-1][:, 1]) == [
        table[f"arch_final_kpa_{level}"][0] for level in ("p05", "p95")
    ]


def test_a_section_with_a_status_and_no_value_is_marked_in_the_figure():
    listed = [{"chainage": 10}, {"chainage": 20, "lining.concrete_strength": ""}]
    result = simulator.run(parse_document(example_text("ring")) | {"sections": listed})
    (axes,) = simulator.figure(result, "tunnel").axes
    lines = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert lines["Watch, no value (1)"] == [[20, 0.03]]


def test_a_forecast_over_its_limit_is_not_called_ok():
    text = export(forecasts({"name": "A", "limit.pressure": 100}), "txt").decode()
    assert "Worked out" in text
    assert "OK" not in text


@pytest.mark.slow
def test_the_report_and_the_workbook_leave_out_no_section_and_keep_names_as_text():
    names = [*AWKWARD_NAMES, *(f"Ring {number}." for number in range(250))]
    result = forecasts(*({"name": n, "tunnel.cover": 20 + i / 9} for i, n in enumerate(names)))
    page = export(result, "html").decode()
    assert all(page.count(f">{name}</td>") >= 2 for name in names[5:])
    assert "<script" not in page
    book = openpyxl.load_workbook(io.BytesIO(export(result, "xlsx")))
    assert [row[0] for row in book["Worst first"].values][1:] == names[::-1]
    assert {cell.data_type for cell in book["Sections"]["A"]} == {"s"}
    assert book["Sections"]["C1"].value == "tunnel.cover (m)"
    assert "The worst 30 of 255" in export(result, "txt").decode()


@pytest.mark.slow
def test_a_tunnel_in_which_no_section_has_a_result_can_still_be_shown():
    case = changed(metro(), {"kind": "comparison", "readings.time": [1, 2]})
    listed = [{"readings.value": [1]}, {"readings.value": [1, 2], "readings.unit": "m"}]
    result = simulator.run(case | {"sections": listed})
    assert result.summary["failed_sections"] == 2
    assert all(export(result, extension) for extension in ("txt", "svg", "xlsx", "html"))


def test_a_sections_model_is_shown_however_its_name_was_typed():
    def final_pressure(typed):
        case = parse_document(example_text("tunnel"))
        case["sections"] = [case["sections"][0] | {"monitoring.model": typed}]
        return Tunnel(simulator.run(case)).profiles[0].name

    assert final_pressure("Terzaghi") == final_pressure("terzaghi") == "terzaghi_final_kpa"

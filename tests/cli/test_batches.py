from pathlib import Path

import pytest

from tests.support.jobs import comparison, elapsed, forecast
from worker.service import Service


def test_several_cases_give_an_id_each_and_the_same_ones_under_a_key(clayload, case_file):
    files = [case_file(forecast(name), f"{name}.json") for name in "abc"]
    ran = clayload("submit", *files, "--idempotency-key", "monday")
    assert (ran.code, ran.err) == (0, "")
    shown = [clayload("jobs", "show", each, "--format", "json") for each in ran.out.splitlines()]
    assert [each.data["name"] for each in shown] == ["a", "b", "c"]
    assert clayload("submit", *files, "--idempotency-key", "monday") == ran
    assert clayload("submit", files[1], "--idempotency-key", "monday").code == 1


def test_each_fault_names_its_file_and_nothing_is_queued(clayload, case_file):
    case_file(forecast(), "good.json")
    case_file(forecast(cover="3 kPa"), "unit.json")
    Path("broken.toml").write_text("kind =")
    ran = clayload("submit", "broken.toml", "good.json", "absent.toml", "unit.json")
    assert (ran.code, ran.out) == (2, "")
    for words in ("broken.toml: not valid", "absent.toml: cannot", "unit.json: tunnel.cover: "):
        assert f"Error: {words}" in ran.err
    assert clayload("submit", "good.json", "unit.json").code == 2
    assert "--out: " in clayload("submit", "good.json", "good.json", "--out", "a.png").err
    assert clayload("jobs", "list", "--format", "json").data == []


@pytest.mark.slow
def test_waiting_for_a_batch_ends_with_its_worst_status(clayload, case_file):
    with Service() as service:
        service.series.add("crown", elapsed(range(1, 40), [900] * 39))
    files = [case_file(comparison(), "gauge.json"), *[case_file(forecast())] * 5]
    words = ["submit", *files, "--idempotency-key", "k"]
    ran = clayload(*words, "--fail-on", "alert")
    assert (ran.code, len(ran.out.split())) == (3, 6)
    assert "gauge.json" in ran.err
    jobs = clayload(*words, "--wait", "--format", "json").data
    assert [(job["id"], job["status"]) for job in jobs] == [
        (each, "succeeded") for each in ran.out.split()
    ]


@pytest.mark.slow
def test_tunnels_of_forecasts_pass_fail_on_together_as_they_do_alone(clayload, case_file):
    file = case_file(forecast() | {"sections": [{"name": "A"}]})
    assert clayload("submit", file, file, "--fail-on", "watch").code == 0


def test_a_fault_in_a_list_names_its_ring_or_counts_its_stage(clayload, case_file):
    case_file(forecast() | {"sections": [{"name": "R1", "tunnel.covr": 9}]}, "rings.json")
    case_file(forecast() | {"stages": [{"at": "soon", "surcharge": 5}]}, "stages.json")
    errors = clayload("submit", "rings.json", "stages.json").err
    assert 'Error: rings.json: section "R1", tunnel.covr: ' in errors
    assert "Error: stages.json: 1st stage, at: " in errors

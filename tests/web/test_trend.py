"""A schedule's chart, over runs from before and after calibrations had an ensemble."""

import base64
from datetime import UTC, datetime
from types import SimpleNamespace

from worker.web.pages.charts import trend_chart, trend_names


def run(day, model, middle):
    headline = {
        f"{model}_final_kpa": middle,
        f"{model}_final_kpa_p05": middle - 10,
        f"{model}_final_kpa_p95": middle + 20,
        f"{model}_limit_day": None,
        "status": "ok",
    }
    created = datetime(2026, 1, day, tzinfo=UTC)
    return SimpleNamespace(kind="calibration", headline=headline, created_at=created)


def test_the_ensemble_comes_first_and_the_older_runs_keep_their_own_panel():
    runs = [run(15, "ensemble", 433.0), run(8, "arch", 436.0), run(1, "arch", 437.0)]
    assert trend_names(runs)[::3] == ["ensemble_final_kpa", "arch_final_kpa"]
    svg = base64.b64decode(trend_chart(runs).partition(",")[2]).decode()
    assert svg.index("Forecast, final pressure, with its") < svg.index("Arch, final pressure if")

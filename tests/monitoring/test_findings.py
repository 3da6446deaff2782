"""Findings give dates where the case has them, name the gauge, and use an engineer's words."""

import re

import numpy as np
import pytest

import simulator
from tests.support.monitoring import jitter, true_pressure, with_readings

WEEKLY = np.arange(1.0, 731, 7)
SOUND = true_pressure(WEEKLY) + jitter(WEEKLY.size)
FROZEN = np.where(WEEKLY > 400, SOUND[57], SOUND)
BUILT = {"tunnel.built": "2019-03-04"}


def reasons(kind, value, changes):
    changes = {"readings.unit": "kPa", **changes}
    return simulator.run(with_readings(kind, WEEKLY, value, changes)).summary["status_reasons"]


@pytest.mark.parametrize(
    ("value", "changes", "dated", "undated"),
    [
        (SOUND[::-1], {}, r"since about 2019-\d\d-\d\d\.", r"since about \d+ days\."),
        (SOUND, {"limit.pressure": 425}, r"reached around 204\d, at an age", r"reached at 2\d"),
    ],
)
def test_a_reason_has_a_date_if_the_case_has_one(value, changes, dated, undated):
    assert re.search(dated, reasons("comparison", value, changes | BUILT))
    assert re.search(undated, reasons("comparison", value, changes))


@pytest.mark.slow
@pytest.mark.parametrize("model", ["ensemble", "arch"])
def test_no_warning_of_a_bad_record_is_in_a_statisticians_words(model):
    value = SOUND + 30 * np.sin(WEEKLY / 25) + 60 * (WEEKLY > 690)
    changes = {"limit.pressure": 480, "monitoring.model": model, **BUILT}
    result = simulator.run(with_readings("calibration", WEEKLY, value, changes))
    assert result.summary["status"] == "alert"
    assert not re.search("ensemble|RMSE|posterior|day \\d", " ".join(result.warnings))
    assert "prior" not in result.summary["status_reasons"]


def test_a_lone_gauge_goes_by_its_own_name_and_not_its_files():
    found = reasons("comparison", FROZEN, {"readings.source": "site, log.csv, Crown"})
    assert re.search(r"(^|\. )Crown has been frozen", found)


def test_a_tunnel_names_the_ring_of_a_gauge_whose_name_does_not():
    sections = [{"name": "R1"}, {"name": "R2", "readings.source": "R2_CR"}]
    sections += [{"name": "R3", "readings.source": "R30_CR"}]
    found = reasons("comparison", FROZEN, {"sections": sections})
    assert re.search(r"gauges: in R1, the gauge frozen .*; R2_CR frozen .*; in R3, R30_CR", found)

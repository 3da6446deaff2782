"""A median is shown with no more digits than its band supports."""

import pytest

from simulator.reports.digits import shown_change
from simulator.reports.labels import headline_text


def banded(low, middle, high, name="ensemble_final_kpa"):
    return {name: middle, f"{name}_p05": low, f"{name}_p50": middle, f"{name}_p95": high}


@pytest.mark.parametrize(
    ("band", "text"),
    [
        ((301.2, 353.71, 478.3), "350 kPa"),
        ((341.2, 353.71, 378.3), "354 kPa"),
        ((352.2, 353.71, 355.3), "353.7 kPa"),
        ((353.71, 353.71, 353.71), "353.71 kPa"),
        ((0.0, 8.3712, 478.3), "8.4 kPa"),
        ((0.0, 0.0, 478.3), "0 kPa"),
        ((11200.0, 12345.6, 15000.0), "12300 kPa"),
    ],
)
def test_the_wider_the_band_the_fewer_the_digits(band, text):
    assert headline_text(banded(*band), "ensemble_final_kpa") == text


def test_the_same_pressure_in_other_terms_and_the_day_of_a_limit():
    values = banded(301.2, 353.71, 478.3) | banded(2000.0, 9108.3, None, "ensemble_limit_day")
    values |= {"ensemble_final_kn": 3537.1, "ensemble_limit_date": "2044-02-10"}
    assert headline_text(values, "ensemble_final_kn") == "3500 kN"
    assert headline_text(values, "ensemble_limit_day") == "9100 days (25 years)"
    assert headline_text(values, "ensemble_limit_date") == "2044"


def test_a_plain_forecast_beside_its_band_keeps_the_digits_that_a_checker_needs():
    values = banded(400.0, 430.2, 460.0, "arch_final_kpa") | {"arch_final_kpa": 431.8949}
    assert headline_text(values, "arch_final_kpa") == "431.89 kPa"


def test_a_move_is_the_difference_of_what_is_shown():
    values = banded(341.2, 353.71, 378.3)
    assert [shown_change(values, "ensemble_final_kpa", move) for move in (0.1, -2.9)] == [0, -3]

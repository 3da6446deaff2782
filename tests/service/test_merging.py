import numpy as np
import pytest

from simulator.errors import CaseError
from simulator.readings import Series
from worker.service.merging import merge


def one(day, value, unit):
    return Series("crown", np.array([day], float), np.array([value], float), unit)


@pytest.mark.parametrize(
    ("stored", "offered", "value", "converted"),
    [("digits", "Hz", 3000, 9000), ("Hz", "dg", 6250, 2500), ("degC", "°F", 50, 10)],
)
def test_a_later_download_is_converted_by_formula(stored, offered, value, converted):
    merged = merge(one(1, 5, stored), one(2, value, offered), overwrite=False)
    assert merged.whole.value.tolist() == pytest.approx([5, converted])


def test_raw_readings_do_not_join_loads():
    with pytest.raises(CaseError, match="digits"):
        merge(one(1, 5, "kPa"), one(2, 9000, "digits"), overwrite=False)

import pytest

from simulator.readings import MAX_ROWS, files
from tests.support.readings import daily, read, refusal


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (" \n\n", "empty"),
        ("Date,Crown (kPa)\n", "no rows with a time and a value"),
        ("Dear colleague,\nthe logger is flooded.\n", "no rows with a time and a value"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "binary"),
        (b"%PDF-1.7\n", "PDF"),
        ("<html><table>", "web page"),
        ("x" * 200_000, "100,000 characters"),
        ("1," * 3000, "2,000 columns"),
        ("1,2\n" * (MAX_ROWS + 2000), "2,000,000 rows"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(content, cause):
    problem = refusal(content)
    assert problem.field == ""
    assert problem.message.startswith("ring.csv: ")
    assert cause in problem.message


def test_a_file_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 10)
    assert "10 bytes" in refusal(daily(1)).message


@pytest.mark.parametrize("option", ["date_order", "decimal", "timezone", "time_unit", "encoding"])
def test_a_bad_option_is_named_and_a_blank_one_is_not_set(option):
    assert refusal(daily(1), **{option: "nonsense"}).field == option
    assert len(read(daily(1), **{option: " "})) == 1

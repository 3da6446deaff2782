"""Time and peak memory of reading a million synthetic rows: `python -m benchmarks.readings`.

Each reading runs in a fresh process. The baseline is the standard library's `csv` with
`datetime.fromisoformat` and `float` on the clean file, which checks nothing.
"""

import csv
import io
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

from simulator.readings import ReadOptions, read_series, series_from_lists

ROWS = 1_000_000
GAUGES = 100
EVERY_GAUGE_TARGET = 2  # the time for as many readings of one gauge
MEMORY_TARGET_MB = 500
GROWTH_TARGET = 12  # the time for ten times the rows


def readings(count: int) -> Iterator[tuple[datetime, float]]:
    start = datetime(2015, 1, 1)
    return ((start + timedelta(minutes=5 * i), 100 + i % 9973 / 100) for i in range(count))


def write_text(path: Path, header: str, lines: Iterator[str], encoding: str = "utf-8") -> None:
    with path.open("w", encoding=encoding) as file:
        file.write(header + "\n")
        file.writelines(line + "\n" for line in lines)


def clean(path: Path, count: int) -> None:
    write_text(path, "Date,Crown (kPa)", (f"{t},{p:.2f}" for t, p in readings(count)))


def european(path: Path, count: int) -> None:
    lines = (f"{t:%d/%m/%Y;%H:%M};{p:.2f}".replace(".", ",") for t, p in readings(count))
    write_text(path, "Date;Time;Crown (kPa)", lines, "utf-16")


def toa5(path: Path, count: int) -> None:
    header = '"TOA5","Ring"\n"TIMESTAMP","RECORD","Crown","T"\n"TS","RN","kPa","degC"\n"","","",""'
    lines = (f'"{t}",{i},{p:.2f},14.2' for i, (t, p) in enumerate(readings(count)))
    write_text(path, header, lines)


def repeated(path: Path, count: int) -> None:
    lines = (f"{t},{p:.2f}" for _ in range(10) for t, p in readings(count // 10))
    write_text(path, "Date,Crown (kPa)", lines)


def wide(path: Path, count: int) -> None:
    header = "Date," + ",".join(f"Cell {n} (kPa)" for n in range(GAUGES))
    rows = readings(count // GAUGES)
    write_text(
        path, header, (f"{t}" + "".join(f",{p + n:.2f}" for n in range(GAUGES)) for t, p in rows)
    )


def stacked(path: Path, count: int) -> None:
    rows = readings(count // GAUGES)
    lines = (f"{t},PC{n},{p + n:.2f}" for t, p in rows for n in range(GAUGES))
    write_text(path, "Date,Sensor,Pressure (kPa)", lines)


def workbook(path: Path, count: int) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"constant_memory": True, "default_date_format": "d/m/yy"}) as b:
        sheet = b.add_worksheet()
        sheet.write_row(0, 0, ["Date", "Crown (kPa)"])
        for line, row in enumerate(readings(count), 1):
            sheet.write_row(line, 0, row)


def baseline(path: Path) -> Callable[[], int]:
    rows = csv.reader(io.StringIO(path.read_text().partition("\n")[2]))
    return lambda: len([(datetime.fromisoformat(t), float(p)) for t, p in rows])


def from_file(path: Path) -> Callable[[], int]:
    def read() -> int:
        series = read_series(path.read_bytes(), path.name, ReadOptions(column="Crown"))
        return len(series) + len(series.skipped)

    return read


def imported(path: Path) -> Callable[[], int]:
    """Every gauge, read and stored in a new SQLite file."""
    from worker.service import Service
    from worker.settings import Settings

    service = Service(Settings(Path(f"{path}-home")))

    def add() -> int:
        done = service.series.add_all([(path.name, path.read_bytes)], "", ReadOptions())
        return sum(report.added for _, report in done.items if report)

    return add


def from_lists(path: Path) -> Callable[[], int]:
    series = read_series(path.read_bytes(), path.name)
    times, values = series.time_list(), series.value.tolist()
    return lambda: len(series_from_lists(times, values))


def measure(prepare: Callable[[Path], Callable[[], int]], path: Path) -> tuple[int, float, float]:
    """Rows accounted for, seconds, and the peak MB of this process plus that of its child."""
    work = prepare(path)
    start = time.perf_counter()
    rows = work()
    seconds = time.perf_counter() - start
    both = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = sum(resource.getrusage(who).ru_maxrss for who in both)
    return rows, seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main() -> int:
    cases = {
        "baseline": (clean, ROWS, baseline),
        "clean CSV, a tenth": (clean, ROWS // 10, from_file),
        "clean CSV": (clean, ROWS, from_file),
        "UTF-16, day first, decimal commas": (european, ROWS, from_file),
        "TOA5": (toa5, ROWS, from_file),
        "nine rows in ten repeated": (repeated, ROWS, from_file),
        "xlsx": (workbook, ROWS, from_file),
        "inline ISO texts": (clean, ROWS, from_lists),
        "import, one gauge": (clean, ROWS, imported),
        "import, 100 gauges side by side": (wide, ROWS, imported),
        "import, 100 gauges stacked": (stacked, ROWS, imported),
    }
    taken, met = {}, True
    spawn = multiprocessing.get_context("spawn")
    print(f"{'':36}{'rows':>10}{'seconds':>9}{'× baseline':>12}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        for name, (write, count, prepare) in cases.items():
            path = Path(folder, f"{write.__name__}-{count}")
            if not path.exists():
                write(path, count)
            with ProcessPoolExecutor(1, spawn) as pool:
                rows, taken[name], peak = pool.submit(measure, prepare, path).result()
            ratio = taken[name] / taken["baseline"]
            print(f"{name:36}{rows:>10,}{taken[name]:>9.2f}{ratio:>12.1f}{peak:>9.0f}", flush=True)
            met &= rows == count and peak < MEMORY_TARGET_MB
    growth = taken["clean CSV"] / taken["clean CSV, a tenth"]
    print(f"Ten times the rows took {growth:.1f} times as long (target: {GROWTH_TARGET} or less).")
    every = max(taken[name] for name in taken if "100 gauges" in name) / taken["import, one gauge"]
    print(
        f"100 gauges took {every:.1f} times as long as one (target: {EVERY_GAUGE_TARGET} or less)."
    )
    met &= every <= EVERY_GAUGE_TARGET
    return 0 if met and growth <= GROWTH_TARGET else 1


if __name__ == "__main__":
    sys.exit(main())

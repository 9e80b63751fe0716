"""The table reader on a large French file and on a logbook, beside pandas told exactly how to read them."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Row, best_seconds, from_the_prompt
from mse.tables.read import read_table
from mse.tables.series import read_series

OURS = "import sys, mse; mse.check(sys.argv[1])"
PANDAS = (
    "import sys, pandas; pandas.read_csv(sys.argv[1], sep=';', decimal=',', thousands='.', "
    "parse_dates=[0], dayfirst=True)"
)
SUM_LOGBOOK = (
    "import sys; from mse.tables.read import read_table; from mse.tables.series import read_series; "
    "read_series(read_table(sys.argv[1]), step='month')"
)
PANDAS_LOGBOOK = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['date'])"


def write_logbook(path: Path, count: int) -> None:
    """Ten years of 1,000 boats' sales, with three grades a trip, each of which repeats the trip's effort."""
    rng = np.random.default_rng(0)
    trip, grade = np.divmod(np.arange(count), 3)
    day, boat = np.divmod(np.sort(rng.choice(3650 * 1000, trip[-1] + 1, replace=False))[trip], 1000)
    catch_kg = rng.gamma(2, 20, count).round(1)
    columns = {
        "date": np.datetime64("2010-01-01") + day,
        "vessel": np.array([f"PT-{each:04}" for each in range(1000)])[boat],
        "port": np.array(["Olhao", "Tavira", "Sagres", "Lagos"])[boat % 4],
        "grade": np.array(["<1 kg", "1-2 kg", ">2 kg"])[grade],
        "catch_kg": catch_kg,
        "effort": rng.integers(50, 900, trip[-1] + 1)[trip],
        "value_eur": (catch_kg * (5 + grade)).round(2),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def logbook_rows(folder: str, count: int = 1_000_000) -> Iterator[Row]:
    path = Path(folder, "logbook.csv")
    write_logbook(path, count)
    seconds = best_seconds(lambda: read_series(read_table(path), step="month"))
    baseline = best_seconds(lambda: pd.read_csv(path, parse_dates=["date"]))
    yield Row(
        f"Read a logbook of {count:,} rows and sum it to months, once Python has started",
        f"{seconds:.2f} s; {seconds / baseline:.1f}× pandas' time to read it",
        "2× pandas",
        seconds <= 2 * baseline,
    )
    (seconds, peak_gb), (baseline, _) = (
        min(from_the_prompt("-c", code, path) for _ in range(3)) for code in (SUM_LOGBOOK, PANDAS_LOGBOOK)
    )
    yield Row(
        "The same, from the prompt",
        f"{seconds:.1f} s, {peak_gb:.2f} GB; {seconds / baseline:.1f}× pandas",
        "2× pandas",
        seconds <= 2 * baseline,
    )


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        yield from logbook_rows(folder)
        for count in (100_000, 1_000_000):
            path = Path(folder, "large.csv")
            lines = (
                f"{n % 28 + 1}/{n % 12 + 1}/{1990 + n % 31};{n % 97 + 1}.{n % 1000:03};{n % 89},{n % 7}\n"
                for n in range(count)
            )
            path.write_text("Date;Captures (kg);CPUE\n" + "".join(lines), encoding="cp1252")
            (seconds, peak_gb), (baseline, _) = (from_the_prompt("-c", code, path) for code in (OURS, PANDAS))
            yield Row(
                f"Check {count:,} rows, from the prompt",
                f"{seconds:.1f} s, {peak_gb:.2f} GB; {seconds / baseline:.1f}× pandas",
            )

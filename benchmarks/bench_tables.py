"""The table reader on a large French file, beside pandas told exactly how to read it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Row, from_the_prompt

OURS = "import sys, mse; mse.check(sys.argv[1])"
PANDAS = (
    "import sys, pandas; pandas.read_csv(sys.argv[1], sep=';', decimal=',', thousands='.', "
    "parse_dates=[0], dayfirst=True)"
)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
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

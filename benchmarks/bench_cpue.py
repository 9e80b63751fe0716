"""`mse fit cpue` on a million trips of 1,000 vessels, beside the same model in plain pandas and glum."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Row, from_the_prompt, mse_command
from data.examples.make_cpue import logbook

PLAIN = """
import sys, glum, numpy, pandas
trips = pandas.read_csv(sys.argv[1])
factors = trips[["vessel", "gear", "port"]].assign(month=trips["date"].str[:7]).astype("category")
model = glum.GeneralizedLinearRegressor(family="poisson", alpha=0, drop_first=True)
model.fit(factors, trips["catch_kg"], offset=numpy.log(trips["effort"]))
"""


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "logbook.csv")
        # A boat makes at most one trip a day, so more are drawn than are kept.
        trips = logbook(np.random.default_rng(1), vessels=1000, years=10, trips=1_400_000)
        trips.sample(1_000_000, random_state=1).sort_index().to_csv(path, index=False)
        seconds, peak_gb = mse_command("fit", "cpue", path, "--out", "fit")
        plain_seconds, plain_gb = from_the_prompt("-c", PLAIN, path)
        yield Row(
            "Standardise 1,000,000 trips of 1,000 vessels over 120 months, with the report, from the prompt",
            f"{seconds:.0f} s, {peak_gb:.2f} GB; pandas and glum, for the estimates alone, {plain_seconds:.0f} s, "
            f"{plain_gb:.2f} GB",
            "Under 60 s and 2 GB",
            seconds < 60 and peak_gb < 2,
        )

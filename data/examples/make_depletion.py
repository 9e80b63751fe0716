"""Write the simulated examples of `mse fit depletion`: `python data/examples/make_depletion.py`."""

from pathlib import Path

import numpy as np
import pandas as pd

MORTALITY, CV = 0.1, 0.1
PULSE = (0.01, 0.01, 0.01, 0.06, 0.24, 0.35, 0.24, 0.06, 0.01, 0.01)


def season(year: int, n1: float, q: float, harvest_rate: float, rng: np.random.Generator) -> pd.DataFrame:
    """November to August, with a second pulse of a third of N1."""
    sd, half, numbers, rows = np.sqrt(np.log1p(CV**2)), np.exp(-MORTALITY / 2), n1, []
    for step, share in enumerate(PULSE):
        catch = harvest_rate * numbers * half
        after = (numbers * half - catch + share * n1 / 3) * half * rng.lognormal(0, sd)
        index = q * (numbers + after) / 2 * rng.lognormal(0, sd)
        rows.append([str(np.datetime64(f"{year}-11") + step), round(catch), round(index, 4)])
        numbers = after
    return pd.DataFrame(rows, columns=["date", "catch_n", "index"])


def examples() -> dict[str, pd.DataFrame]:
    """In the eight seasons, N1 follows the upwelling of the June before."""
    rng = np.random.default_rng(2010)
    one, years = season(2001, 1e8, 1e-7, 0.3, rng), np.arange(2001, 2009)
    upwelling = rng.lognormal(0, 0.35, (len(years), 12)).round(2)
    seasons = [
        season(year, 1e8 * june * rng.lognormal(0, 0.1), 1e-7 * rng.lognormal(0, 0.15), 0.3, rng)
        for year, june in zip(years, upwelling[:, 5], strict=True)
    ]
    months = {"year": years.repeat(12), "month": np.tile(np.arange(1, 13), len(years))}
    return {
        "depletion": one,
        "depletion_seasons": pd.concat(seasons),
        "depletion_upwelling": pd.DataFrame(months | {"index": upwelling.ravel()}),
    }


if __name__ == "__main__":
    for name, table in examples().items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False, lineterminator="\n")

"""Simulate sales notes: the last three years of octopus-landings.csv, scaled to four boats, by trip and grade."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

BOATS = {"Gaivota": 0.8, "Estrela": 0.9, "Aurora": 1.1, "Boa Fe": 1.2}
"""Each with its fishing power."""
PRICE_BY_GRADE = {"750-1000 g": 0.8, "1-2 kg": 1.0, "+2 kg": 1.25}
GRADES_FROM_G = [750, 1000, 2000, np.inf]
TRIPS_OVER_EFFORT = 1 / 150


def sales_notes(monthly, rng):
    """Weights are lognormal, with a log SD of 0.4. Catch rates and mean prices are the monthly table's."""
    rows = []
    for month in monthly[monthly["catch_kg"] > 0].itertuples():
        trips = max(round(month.effort * TRIPS_OVER_EFFORT), 1)
        shares = np.diff(norm.cdf(np.log(GRADES_FROM_G), np.log(month.mean_weight_g) + 0.05, 0.4))
        shares /= shares.sum()
        premium = np.array(list(PRICE_BY_GRADE.values()))
        prices = month.value_eur / month.catch_kg * premium / (shares @ premium)
        for slot in np.sort(rng.choice(28 * len(BOATS), trips, replace=False)):
            day, boat = divmod(slot, len(BOATS))
            name, power = list(BOATS.items())[boat]
            kilos = (
                month.catch_kg / month.effort * power * rng.lognormal(0, 0.2) * rng.dirichlet(100 * shares)
            )
            date = f"{month.year}-{month.month:02}-{day + 1:02}"
            rows += [
                (date, name, grade, round(kg, 1), round(price, 2))
                for grade, kg, price in zip(PRICE_BY_GRADE, kilos, prices, strict=True)
            ]
    return pd.DataFrame(rows, columns=["date", "boat", "grade", "catch_kg", "price_eur"])


if __name__ == "__main__":
    folder = Path(__file__).parent
    landings = pd.read_csv(folder / "octopus-landings.csv").tail(36).ffill()
    notes = sales_notes(landings, np.random.default_rng(1))
    notes.to_csv(folder / "sales-notes.csv", index=False, lineterminator="\n")

"""Simulate the example input of `cpue`: a falling stock, and a fleet whose better boats join over time."""

from pathlib import Path

import numpy as np
import pandas as pd

GEARS = {"pots": 1.0, "traps": 1.3}
PORTS = {"North": 0.9, "Bay": 1.0, "South": 1.15}


def true_index(year, month):
    """Kilos for each 100 pots. It falls by 10% a year from 2020, and peaks in January."""
    return 12 * 0.9 ** (year - 2020) * np.exp(0.35 * np.cos((month - 1) * np.pi / 6))


def logbook(rng, vessels=16, years=4, trips=1500, luck=0.15, drift=0.0):
    """About that many trips. The last boat to join is four times as good as the first to leave.

    A day, and a vessel's month, each have their own luck, with that log SD. Each vessel's power also takes a random
    walk, whose log SD is `drift` a year. One trip in twelve catches nothing.
    """
    days = pd.date_range("2020-01-01", f"{2019 + years}-12-31")
    vessel = rng.integers(vessels, size=trips)
    rank = vessel / (vessels - 1)
    # Each boat fishes for up to 0.8 of the series, and the better ones come later.
    start, end = np.clip([1.2 * rank - 0.5, 1.2 * rank + 0.3], 0, 1)
    day = (rng.uniform(start, end) * len(days)).astype(int)
    day, vessel = np.unique([day, vessel], axis=1)
    count, date = len(day), days[day]
    gear = (rng.random(count) < 0.2 + 0.5 * day / len(days)).astype(int)
    port = np.where(rng.random(count) < 0.8, vessel % 3, rng.integers(3, size=count))
    effort = rng.integers(2, 7, count)
    month = (12 * (date.year - 2020) + date.month - 1).to_numpy()

    def lucky(shape):
        return rng.lognormal(-(luck**2) / 2, luck, shape)

    walk = rng.normal(0, drift / np.sqrt(12), (vessels, 12 * years)).cumsum(axis=1)
    power = 4 ** (vessel / (vessels - 1) - 0.5) * np.exp(walk[vessel, month])
    power *= np.array([*GEARS.values()])[gear] * np.array([*PORTS.values()])[port]
    noise = lucky(len(days))[day] * lucky((vessels, 12 * years))[vessel, month]
    noise *= rng.gamma(8, 1 / 8, count) * (rng.random(count) > 1 / 12)
    catch_kg = true_index(date.year, date.month).to_numpy() * effort * power * noise
    return pd.DataFrame(
        {
            "date": date,
            "vessel": np.array([f"Simulated {number + 1}" for number in range(vessels)])[vessel],
            "gear": np.array([*GEARS])[gear],
            "port": np.array([*PORTS])[port],
            "effort": effort,
            "catch_kg": catch_kg.round(1),
        }
    )


if __name__ == "__main__":
    logbook(np.random.default_rng(1)).to_csv(Path(__file__).with_name("cpue.csv"), index=False)

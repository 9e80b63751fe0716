"""Write the simulated examples for `mse fit generalized` and `mse fit recruitment`.

The stock follows the Shepherd curve of the `asturias` scenario, in thousands of animals. It is fished about ten
times as hard as the real one, and its catches are far less noisy, so that each season shows its own size.
"""

from pathlib import Path

import numpy as np
import pandas as pd

B, Q, GAMMA, SIGMA = 2.5251, 311.37, 8.0132, 0.2
SPAWNERS_PER_RECRUIT = 2 / 3
M, K, ALPHA, BETA, CATCH_SD = 0.023, 4e-4, 1.1, 1.0, 0.03
SEASONS, WEEKS = range(2001, 2020), 30


def simulate(seed: int = 1) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Weekly catch and effort, and the true values of each season."""
    rng = np.random.default_rng(seed)
    weeks, truth, spawners = [], [], 240.0
    for season in SEASONS:
        recruits = B * spawners / (1 + (spawners / Q) ** GAMMA) * rng.lognormal(0, SIGMA)
        spawners = SPAWNERS_PER_RECRUIT * recruits * rng.lognormal(0, 0.1)
        numbers = 600 * rng.lognormal(0, 0.1)
        arrive, leave = rng.integers(4, 8), rng.integers(10, 14)
        truth.append((season, numbers, recruits, spawners, arrive, leave))
        catch = 0.0
        for week in range(1, WEEKS + 1):
            numbers = numbers * np.exp(-M) - catch * np.exp(-M / 2)
            numbers += recruits * (week == arrive) - spawners * (week == leave)
            effort = int(rng.integers(20, 100))
            catch = round(K * effort**ALPHA * numbers**BETA * np.exp(rng.normal(-M / 2, CATCH_SD)), 3)
            weeks.append((season, week, catch, effort))
    return (
        pd.DataFrame(weeks, columns=["year", "week", "catch", "effort"]).assign(season=lambda t: t["year"]),
        pd.DataFrame(truth, columns=["season", "N0", "recruits", "spawners", "recruit_at", "emigrate_at"]),
    )


if __name__ == "__main__":
    for table, name in zip(simulate(), ("generalized_weekly.csv", "recruitment.csv"), strict=True):
        table.round(3).to_csv(Path(__file__).with_name(name), index=False, lineterminator="\n")

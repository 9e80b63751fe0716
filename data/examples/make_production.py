"""Write production.csv: a simulated Schaefer stock that is fished down and then recovers."""

from pathlib import Path

import numpy as np

R, K, Q, INDEX_SD = 0.6, 10_000.0, 0.002, 0.1


def simulate(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Catch and index for 30 years, starting at K."""
    harvest_rate = np.interp(np.arange(30), [0, 12, 16, 20, 29], [0.05, 0.5, 0.5, 0.12, 0.25])
    biomass = [K]
    for rate in harvest_rate[:-1]:
        biomass.append(biomass[-1] * (1 + R * (1 - biomass[-1] / K) - rate))
    noise = np.random.default_rng(seed).lognormal(0, INDEX_SD, len(biomass))
    return harvest_rate * biomass, Q * np.array(biomass) * noise


if __name__ == "__main__":
    rows = [f"{1995 + y},{c:.1f},{i:.3f}\n" for y, (c, i) in enumerate(zip(*simulate(seed=1), strict=True))]
    Path(__file__).with_name("production.csv").write_text(
        "year,catch_t,cpue\n" + "".join(rows), encoding="utf-8"
    )

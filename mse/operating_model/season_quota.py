"""A year's quotas, where each season has its own."""

import numpy as np

from mse.core.arrays import Array


class SeasonQuotas:
    """What has been set and what has lapsed so far this year, in tonnes by replicate. Nothing rolls over."""

    def __init__(self) -> None:
        self.earlier_t: Array | float = 0.0
        """The quotas of the seasons that are over."""
        self.lapsed_t: Array | float = 0.0
        """What was left of them."""
        self.in_season = np.ones((12, 1, 1), bool)
        """The months of the management year over which the latest quota is spread."""

    def start_year(self, steps: range | None) -> None:
        """The first quota is for those months, or else for the year."""
        self.earlier_t = self.lapsed_t = 0.0
        if steps is not None:
            self._cover(steps)

    def start_season(self, steps: range, last_quota_t: Array, left_t: Array) -> None:
        """End the latest quota, of which so much was left."""
        self.earlier_t = self.earlier_t + last_quota_t
        self.lapsed_t = self.lapsed_t + left_t
        self._cover(steps)

    def _cover(self, steps: range) -> None:
        self.in_season = np.isin(np.arange(12), steps)[:, None, None]

"""A year's quotas, where each season has its own."""

import numpy as np

from mse.core.arrays import Array, Flags, sum_in_order
from mse.operating_model.outcomes import Outcomes


class SeasonQuotas:
    """What has been set and what has lapsed so far this year, in tonnes by replicate. Nothing rolls over."""

    def __init__(self) -> None:
        self.earlier_t: Array | float = 0.0
        """The quotas of the seasons that are over."""
        self.lapsed_t: Array | float = 0.0
        """What was left of them."""
        self._pursued_t: Array | float = 0.0
        self._shut_t: Array | float = 0.0
        self.in_season = np.ones((12, 1, 1), bool)
        """The months of the management year over which the latest quota is spread."""

    def start_year(self, steps: range | None) -> None:
        """The first quota is for those months, or else for the year."""
        self.earlier_t = self.lapsed_t = self._pursued_t = self._shut_t = 0.0
        if steps is not None:
            self._cover(steps)

    def start_season(self, steps: range, last_quota_t: Array, left_t: Array) -> None:
        """End the latest quota, of which so much was left."""
        self.earlier_t = self.earlier_t + last_quota_t
        self.lapsed_t = self.lapsed_t + left_t
        self._cover(steps)

    def take_up(self, steps: range, by_pool_t: Array, closed: Flags) -> None:
        """Note a season's quota ``[pool, replicate]``, where the policy has ``closed[month, segment, 1]``."""
        shut = closed[steps].all(axis=0)
        self._pursued_t = self._pursued_t + sum_in_order(by_pool_t)
        self._shut_t = self._shut_t + sum_in_order(by_pool_t * (shut if len(by_pool_t) > 1 else shut.all()))

    def shut_out(self, replicates: int) -> Outcomes:
        """The year's quota for seasons that the policy closes throughout, in tonnes and as a share."""
        shut_t = self._shut_t + np.zeros(replicates)
        share = np.divide(shut_t, self._pursued_t, out=np.zeros(replicates), where=shut_t > 0)
        return {"shut_out_t": shut_t, "shut_out": share}

    def _cover(self, steps: range) -> None:
        self.in_season = np.isin(np.arange(12), steps)[:, None, None]

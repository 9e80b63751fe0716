"""The days that one vessel may fish in a month, of which some may be closed."""

from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array


class Allowance(NamedTuple):
    """Each is ``[segment, replicate]``."""

    days: Array
    legal_share: Array
    """The share of those days that are open."""
    time_share: Array
    """The share of its ``max_days`` that a vessel can use: the open ones, and any closed ones that it fishes."""

    @classmethod
    def of(
        cls,
        days: Array,
        *,
        max_days: Array | None,
        open_share: Array,
        legal_share: Array,
        only_legal: bool,
        capacity: Array | float = 1.0,
    ) -> "Allowance":
        """From its part of the planned ``days``. ``max_days`` is shared between open days and closed ones.

        Limits on effort leave the share ``capacity`` of both.
        """
        legal_days = days * legal_share
        illegal_days = days * (1 - legal_share) * (not only_legal)
        time_share = np.ones_like(days)
        if max_days is not None:
            legal_days = np.minimum(legal_days, max_days * capacity * open_share)
            illegal_days = np.minimum(illegal_days, max_days * capacity * (1 - open_share))
            time_share = capacity * open_share + illegal_days / max_days
        days = legal_days + illegal_days
        return cls(days, np.divide(legal_days, days, out=np.ones_like(days), where=days > 0), time_share)


def part_open(open_share: Array) -> Array:
    """The open share of a part month, and 1 for any other. In a closed month, the plan alone limits the days."""
    return np.where(open_share > 0, open_share, 1.0)

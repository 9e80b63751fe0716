"""Months that are closed for some of their days, in the closed loop.

Arrays are ``[month of the management year, segment, replicate]``, with a single entry where all are alike.
"""

from collections.abc import Sequence

import numpy as np

from mse.core.arrays import Array, Flags, sum_in_order
from mse.core.calendars import DAYS_IN_MONTH, Calendar
from mse.operating_model.fishing import mean_over_days
from mse.operating_model.loop_layout import F_MONTH, FishingPlan
from mse.operating_model.model import OperatingModel


def mean_f(open_share: Array, open_f: Array, closed_f: Array | float) -> tuple[Array, Array]:
    r"""A month's F as the mean over its days, and the share of it that is legal.

    .. math:: F = s F_\mathrm{open} + (1 - s) F_\mathrm{closed}, \qquad \lambda = s F_\mathrm{open} / F

    Parameters
    ----------
    open_share : array
        The share :math:`s` of the month's days that are open.
    open_f, closed_f : array
        The F of a month that is open throughout, and the illegal F of one that is closed throughout.

    Returns
    -------
    f_month, legal_share : array
        :math:`F` and :math:`\lambda`. A month that is closed throughout has a :math:`\lambda` of 1, since its
        fishing is kept from quotas and reports by its being closed.
    """
    legal_f = open_share * open_f
    f_month = mean_over_days(open_share, open_f, closed_f)
    return f_month, np.divide(legal_f, f_month, out=np.ones_like(f_month), where=legal_f > 0)


def share_at_sea(open_share: Array, closed_season_share: Array) -> Array:
    """How much of a fished month counts towards a season: its open days, or all of it if the rest are poached."""
    return np.where((open_share > 0) & (closed_season_share == 0), open_share, 1.0)


def record_legal_shares(om: OperatingModel, plan: FishingPlan, months: range, under_quota: bool) -> None:
    """Note in ``om.legal_share`` what part of those months' fishing was legal, once they are fished."""
    for now in months:
        planned = plan.legal_share[now % 12]
        if planned.min() == 1:
            om.legal_share.pop(now, None)
        elif under_quota:
            # The quota holds back the legal fishing alone.
            illegal_f, f_month = plan.f_month[now % 12] * (1 - planned), om.truth.catch[now, :, F_MONTH]
            illegal = np.divide(illegal_f, f_month, out=np.zeros_like(f_month), where=f_month > 0)
            om.legal_share[now] = np.maximum(1 - illegal, 0)
        else:
            om.legal_share[now] = planned.copy()


def legal_part(om: OperatingModel, row: int, months: slice) -> Array:
    """A row of the truth's catch ``[month, métier, replicate]``, less what the closed days of open months gave."""
    taken = om.truth.catch[months, :, row]
    if not om.legal_share:
        return taken
    legal = taken.copy()
    for place, now in enumerate(range(months.start, months.stop)):
        if now in om.legal_share:
            legal[place] *= om.legal_share[now]
    return legal


def months_fished(om: OperatingModel, calendars: Sequence[Calendar], fished: Flags, advised: Array) -> Array:
    """A year's length ``[replicate]`` of the days that are open to a segment that ``fished`` in their month.

    ``advised`` is the share of those days that the advice left open.
    """
    shares = np.zeros((12, fished.shape[2]))
    for step, month in enumerate(om.timeline.calendar_months):
        is_open = np.array([each.open_days(month + 1) for each in calendars])
        open_to_some = (is_open[:, :, None] & fished[step][:, None]).any(axis=0)
        shares[step] = open_to_some.sum(axis=0) / DAYS_IN_MONTH[month]
    return sum_in_order(shares * advised[:, 0])

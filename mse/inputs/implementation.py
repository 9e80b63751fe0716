"""The ``[implementation]`` table: how fishing departs from the advice."""

from typing import Annotated

from pydantic import Field

from mse.inputs.base import PositiveNumber, ShareNumber, Spec, key
from mse.inputs.distributions import NonNegative, Positive, Share


class Implementation(Spec):
    """How fishing departs from what is advised. Left out, fishers do as they are told.

    The grid and the reference points apply all of it but the two CVs, which are noise from year to year.
    """

    quota_cv: NonNegative = key(
        0.0,
        name="the error in the quota taken",
        about="The CV of a yearly lognormal factor, with mean 1, on the TAC.",
    )
    effort_cv: NonNegative = key(
        0.0,
        name="the error in the effort applied",
        about="The CV of a yearly lognormal factor, with mean 1, on F.",
    )
    undersized_share: Share = key(
        0.0,
        name="the share of undersized animals that are kept",
        about="The share kept of the undersized animals caught, among those of at least "
        "`undersized_from_ratio` of the "
        "minimum size. They count in the yield, the value and the quota.",
    )
    undersized_from_ratio: ShareNumber = key(
        0.5,
        name="the smallest undersized animal worth keeping",
        about="Its weight as a share of the minimum size. Lighter animals are never kept.",
    )
    closed_season_share: Share = key(
        0.0,
        name="the share of fishing that goes on in a closure",
        about="F in a closed month, as a share of an open month's. "
        "It goes unreported, and does not count against a quota.",
    )
    effort_shift: Share = key(
        0.0,
        name="the share of lost effort that is made up",
        about="The share of the effort lost to closures, and to limits on months, days and vessels, that is made up "
        "in the time that is left. "
        "Only the closures that are known as the year starts count.",
    )
    area_shift: Share | None = key(
        None,
        name="the share of effort that an area's closure displaces",
        about="The share of a closed area's effort that moves to the open areas. Left out, it is 0.",
    )
    opening_rush: Positive | None = key(
        None,
        name="the rush when an area reopens",
        about="The multiple of an area's F from the day on which it reopens, for as long as it was closed "
        "and at most a month. Left out, it is 1.",
    )
    seasonal_f: Annotated[tuple[PositiveNumber, ...], Field(min_length=12, max_length=12)] | None = key(
        None,
        name="the seasonal pattern of fishing",
        about="Twelve values above 0, from January; close a month with `closed_months`. "
        "Scaled to a mean of 1, they multiply any F that is one number: a "
        "policy's, a rule's or today's. Under `effort`, twelve values in `today.f_month` take their place.",
    )
    max_f_month: Positive | None = key(
        None,
        name="the ceiling on fishing mortality",
        about="The most F that the fleet can apply. Left out, there is no ceiling, except "
        "one of 3 under a quota.",
        unit="per month",
    )

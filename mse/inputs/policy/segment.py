"""What a policy says of one fleet segment."""

from mse.inputs.base import Months, NonNegativeNumber, ShareNumber, Spec, key
from mse.inputs.closures import Spans


class SegmentPolicy(Spec):
    """What differs for one fleet segment."""

    min_weight_g: NonNegativeNumber | None = key(
        None, name="the segment's minimum size", about="A live weight, in place of the policy's.", unit="g"
    )
    closed_months: Months | None = key(
        None,
        name="the segment's closed months",
        about="They replace the policy's closed months and dates, and do not add to them.",
    )
    closed: Spans | None = key(
        None,
        name="the segment's closed dates",
        about="They add to the segment's `closed_months`, and likewise replace the policy's closure.",
    )
    quota_share: ShareNumber | None = key(
        None,
        name="the segment's share of the quota",
        about='Give one for every segment, summing to 1, with a `sharing` other than `"common"`. '
        "Left out, it is the segment's mean share of effort.",
    )

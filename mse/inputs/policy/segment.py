"""What a policy says of one fleet segment."""

from typing import Self

from pydantic import model_validator

from mse.inputs.base import Months, NonNegativeNumber, PositiveNumber, ShareNumber, Spec, key
from mse.inputs.closures import Spans
from mse.inputs.lengths import check_sizes


class SegmentPolicy(Spec):
    """What differs for one fleet segment."""

    min_weight_g: NonNegativeNumber | None = key(
        None, name="the segment's minimum size", about="A live weight, in place of the policy's.", unit="g"
    )
    min_length_mm: PositiveNumber | None = key(
        None, name="the segment's minimum length", about="In place of its `min_weight_g`.", unit="mm"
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

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        check_sizes(self)
        return self

"""A fleet's vessels as arrays, so that owners can think a year through before they lease quota."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mse.core.arrays import Array, Ints
from mse.inputs.fleet import Fleet
from mse.operating_model.vessels.vessel import CHEATING, COMPLYING, Vessel


class Intentions(NamedTuple):
    """What ``Vessel.plan`` would choose for a month, before it looks at the quota that it has left."""

    most_days: Array
    days_per_t_left: Array
    compliance: Ints


class VesselArrays(NamedTuple):
    """Every vessel of every replicate, in order. Rates are ``[compliance, segment, replicate]``, as the fleet's."""

    fleet: Fleet
    segment: Ints
    replicate: Ints
    skill: Array
    cost_per_day: Array
    max_days: Array
    crew_share: Array
    allocated_t: Array

    @classmethod
    def of(cls, fleet: Fleet, by_replicate: Sequence[Sequence[Sequence[Vessel]]]) -> "VesselArrays":
        """From each replicate's vessels by segment, once their quota is allocated."""
        rows = [
            (segment, replicate, vessel.skill, vessel.cost_per_day, vessel.allocated_t)
            for replicate, by_segment in enumerate(by_replicate)
            for segment, vessels in enumerate(by_segment)
            for vessel in vessels
        ]
        segment, replicate, skill, cost_per_day, allocated_t = np.array(rows).reshape(-1, 5).T.copy()
        of_segment = segment.astype(np.int64)
        max_days, crew_share = np.array([(s.max_days, s.crew_share) for s in fleet.segments.values()]).T
        return cls(
            fleet,
            of_segment,
            replicate.astype(np.int64),
            skill,
            cost_per_day,
            max_days[of_segment],
            crew_share[of_segment],
            allocated_t,
        )

    def intentions(
        self,
        allowed_days: Array,
        quota_share: Array,
        value_per_day: Array,
        most_per_day_t: Array,
        time_share: Array | None = None,
    ) -> Intentions:
        """``Vessel.plan`` for all at once. The days and the two shares are ``[segment, replicate]``."""
        fleet = self.fleet
        days = allowed_days[self.segment, self.replicate]
        compliance = np.full(len(days), COMPLYING)
        if fleet.behaviour != "fixed":
            revenue = self.own(value_per_day, COMPLYING)
            if fleet.inspection_chance is not None:
                after_fines = self.own(value_per_day, CHEATING) - self._fine
                compliance[after_fines > revenue] = CHEATING
                revenue = np.maximum(revenue, after_fines)
            margin = np.maximum(revenue - self.cost_per_day, 0)
            full_time = self.cost_per_day * fleet.full_time_margin
            share = np.divide(margin, full_time, out=np.sign(margin), where=full_time > 0)
            if time_share is not None:
                share = np.minimum(share, 1) * time_share[self.segment, self.replicate]
            days = np.minimum(days, self.max_days * share)
        most_t = self.own(most_per_day_t, compliance)
        share_of_left = np.maximum(quota_share[self.segment, self.replicate], 0)
        per_t = np.divide(share_of_left, most_t, out=np.zeros_like(most_t), where=most_t > 0)
        return Intentions(days, per_t, compliance)

    def own(self, rate: Array, compliance: Ints | int) -> Array:
        """Each vessel's own rate, from that of a day at average skill."""
        return rate[compliance, self.segment, self.replicate] * self.skill

    def margin_per_day(self, value_per_day: Array, compliance: Ints) -> Array:
        """A day's value less its running cost and expected fine."""
        return self.own(value_per_day, compliance) - self.cost_per_day - self._fine * (compliance == CHEATING)

    def effective_days(self, days: Array, compliance: Ints, shape: tuple[int, ...]) -> Array:
        """Days × skill, summed as ``[compliance, segment, replicate]``."""
        place = np.ravel_multi_index((compliance, self.segment, self.replicate), shape)
        return np.bincount(place, days * self.skill, minlength=np.prod(shape)).astype(float).reshape(shape)

    @property
    def _fine(self) -> float:
        return (self.fleet.inspection_chance or 0.0) * self.fleet.fine
